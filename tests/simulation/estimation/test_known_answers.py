import math

import numpy as np
import pytest
from scipy import integrate, special

from jmdesk import evaluate
from jmdesk.scenario import edited
from jmdesk.simulation.trace.cycles import summarize_cycles
from tests.known import REFERENCE, known_scenario, standard_error


def assert_agrees(estimate, mean, error=0.0, name=""):
    assert abs(estimate.mean - mean) <= 4 * math.hypot(standard_error(estimate), error), (
        name,
        estimate,
        mean,
    )


def run(scenario, work=4_000_000):
    return evaluate(scenario, cycles=10**9, work_limit=work)


@pytest.mark.parametrize("name", REFERENCE)
def test_every_reference_figure(name):
    result = run(known_scenario(name))
    for measure, expected in REFERENCE[name].items():
        found = getattr(result, measure)
        if "mean" in expected:
            found, expected = {measure: found}, {measure: expected}
        assert found.keys() == expected.keys()
        for key, figure in expected.items():
            assert_agrees(found[key], figure["mean"], figure["se"], key)


def test_the_markov_chain_solution():
    result = run(known_scenario("no-logistics"), 10_000_000)
    assert_agrees(result.cost_rate, 6.366914)
    assert_agrees(result.availability, 0.9865956)
    assert_agrees(result.cycle_length, 117.9402)
    assert_agrees(result.per_cycle["perfect"], 5.769964)
    assert_agrees(result.per_cycle["inspections"], 10)
    assert_agrees(result.reliability, 0.9)


@pytest.mark.parametrize("variance", [40, 1, 1e-3])
@pytest.mark.parametrize("interval", [7, 60])
def test_running_to_failure_against_quadrature(variance, interval):
    """The failure instant, from very jumpy wear to very smooth, inside short and long intervals."""
    changes = {
        "degradation.variance_rate": variance,
        "policy.preventive_threshold": 20,
        "policy.failure_risk": None,
        "policy.inspection_interval": interval,
        "requirements.overhaul_interval": 19.9,
    }
    result = run(edited(known_scenario("no-logistics"), changes))

    def survival(time):
        return special.gammainc(time / variance, 20 / variance)

    life = integrate.quad(survival, 0, 2000, points=[19, 20, 21, 100], limit=200)[0]
    cycle = interval * (1 + survival(interval * np.arange(1, 500)).sum())
    assert_agrees(result.time_to_failure, life)
    assert_agrees(result.availability, life / cycle)
    assert_agrees(result.overhaul_survival, survival(19.9))


@pytest.mark.parametrize("risk", [1e-6, 1e-3])
@pytest.mark.parametrize("variance", [20, 1, 1e-4])
def test_rare_failures_against_quadrature(risk, variance):
    """With a renewal at every inspection, each interval is the same and has a closed form."""
    changes = {
        "degradation.variance_rate": variance,
        "policy.preventive_threshold": 0,
        "policy.failure_risk": risk,
    }
    result = run(edited(known_scenario("no-logistics"), changes), 1_000_000)
    span = special.gdtrib(1, 1 - risk, 20 / variance) * variance
    failed_time = integrate.quad(
        lambda time: special.gammaincc(time / variance, 20 / variance),
        0,
        span,
        points=[0.99 * span],
        epsabs=0,
    )[0]
    assert result.availability.half_width < 0.05 * failed_time / span
    assert_agrees(result.availability, 1 - failed_time / span)
    cost = (10 + 90 * (1 - risk) + 100 * risk + 20 * failed_time) / span
    assert_agrees(result.cost_rate, cost)


def test_waiting_for_a_scarce_part_worked_by_hand(textbook):
    supplier = {"lead_time": 4, "probability": 0.25, "order_cost": 8}
    changes = {"policy.preventive_threshold": 20, "policy.max_stock": 0, "supply.retry_interval": 2}
    result = run(edited(textbook, changes | {"suppliers": [supplier]}), 1_000_000)
    # Three refusals on average, two periods apart, and then the lead time.
    downtime = result.cost_rates["downtime"].scaled(result.cycle_length.mean / 120)
    assert_agrees(downtime, 3 * 2 + 4)
    assert_agrees(result.per_cycle["ordinary_orders"], 1)
    assert result.supplier_shares == (1.0,)


@pytest.mark.parametrize("name", ["gearbox", "periodic", "scarce-parts"])
def test_plain_cycles_agree_with_the_reference_too(name):
    scenario, expected = known_scenario(name), REFERENCE[name]["cost_rate"]
    cycles = summarize_cycles(scenario, scenario.policy, range(30_000))
    rate = cycles["cost"].sum() / cycles["length"].sum()
    error = np.linalg.norm(cycles["cost"] - rate * cycles["length"]) / cycles["length"].sum()
    assert abs(rate - expected["mean"]) < 4 * math.hypot(error, expected["se"])
