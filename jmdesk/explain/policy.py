"""A policy in plain sentences."""

from jmdesk.formatting import count_text, percent
from jmdesk.scenario import VARIABLES, Policy, Scenario
from jmdesk.scenario.policy import SCHEDULES

# A variable that the sentences below do not mention gets one of its own.
_WORDED = {"preventive_threshold", "max_imperfect", *SCHEDULES, "reorder_level", "max_stock"}


def policy_sentences(scenario: Scenario, policy: Policy) -> list[str]:
    """When to inspect, when and how to repair, and when to order."""
    others = [
        f"{VARIABLES[name].label}: {VARIABLES[name].text(value, scenario.units)}."
        for name, value in policy.to_dict().items()
        if name not in _WORDED
    ]
    return [_inspecting(scenario, policy), _repairing(scenario, policy), _ordering(scenario, policy), *others]


def policy_values(scenario: Scenario, policy: Policy) -> list[tuple[str, str]]:
    """Each value as (title, value with its unit)."""
    values = policy.to_dict().items()
    return [(VARIABLES[name].title, VARIABLES[name].text(value, scenario.units)) for name, value in values]


def _inspecting(scenario: Scenario, policy: Policy) -> str:
    if policy.inspection_interval is not None:
        return f"Inspect every {scenario.units.duration_text(policy.inspection_interval)}."
    risk = percent(policy.failure_risk or 0)
    return f"Time each inspection so that the chance of failing before it is {risk}."


def _repairing(scenario: Scenario, policy: Policy) -> str:
    if policy.preventive_threshold >= scenario.degradation.failure_threshold:
        return "Make no preventive repairs: run the asset until it fails."
    when = "At every inspection"
    if policy.preventive_threshold > 0:
        when = f"When wear reaches {_level_text(scenario, policy.preventive_threshold)}"
    if policy.max_imperfect == 0:
        return f"{when}, renew the asset."
    repairs = count_text(policy.max_imperfect, "imperfect repair")
    return f"{when}, make an imperfect repair; after {repairs} since the last renewal, renew instead."


def _ordering(scenario: Scenario, policy: Policy) -> str:
    if policy.max_stock == 0:
        return "Keep no parts in store" + (
            "; order them after a failure." if scenario.parts.corrective else "."
        )
    top_up = f"Top the stock up to {count_text(policy.max_stock, 'part')}"
    limit = scenario.degradation.failure_threshold
    if policy.reorder_level == 0:
        return f"{top_up} at every inspection."
    occasions = []
    if policy.reorder_level < limit:
        occasions.append(f"wear after any repair is {_level_text(scenario, policy.reorder_level)} or more")
    needs_parts = scenario.parts.perfect or (scenario.parts.imperfect and policy.max_imperfect)
    if scenario.supply.order_when_short and needs_parts and policy.preventive_threshold < limit:
        occasions.append("it would not cover the next repair")
    return (
        f"{top_up} when {', or when '.join(occasions)}." if occasions else f"{top_up} only after a failure."
    )


def _level_text(scenario: Scenario, wear: float) -> str:
    text, reading = scenario.units.level_text(wear), scenario.gauge.reading_of(wear)
    return text if reading == wear else f"{text} (a reading of {scenario.units.level_text(reading, 5)})"
