"""The pumps have L = 15, M = 12, O = 7, T = 6, K = 1, s = 1, S = 2, Q = 1%, β = 2 and v₀ = 0.04."""

from datetime import date

from tests.known import known_scenario

MONDAY = date(2026, 3, 2)
PUMPS = known_scenario("slurry-pumps")
