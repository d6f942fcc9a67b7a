"""What a search streams while it runs, and what it returns."""

from dataclasses import dataclass
from typing import Literal

from jmdesk.scenario import Policy
from jmdesk.simulation.results import Estimate, Evaluation

Effort = Literal["quick", "normal", "thorough"]
EFFORTS: tuple[Effort, ...] = ("quick", "normal", "thorough")


@dataclass(frozen=True)
class Optimization(Evaluation):
    """The chosen policy, measured on random numbers that the search did not use.

    `feasible` means that each interval clears its requirement. `stopped` means that the search was
    cancelled and this is the best that it had found.
    """

    feasible: bool
    effort: str
    stopped: bool


@dataclass(frozen=True)
class Candidate:
    """A policy as the search measured it. `feasible` goes by the means, so it is only a guide."""

    policy: Policy
    cost_rate: Estimate
    availability: Estimate
    overhaul_survival: Estimate | None
    feasible: bool
    inspections: int


@dataclass(frozen=True)
class SearchProgress:
    """`tried` holds the candidates since the last report; `leaders` the best of each valley, best first."""

    fraction: float
    stage: str
    inspections: int
    tried: tuple[Candidate, ...]
    leaders: tuple[Candidate, ...]
