"""The bounds of the search: the user's own, or each variable's default."""

import math
from collections.abc import Mapping

from jmdesk.scenario import VARIABLES, Policy, Scenario, variables_of
from jmdesk.scenario.policy import LEVELS, Range


def default_bounds(scenario: Scenario) -> dict[str, Range]:
    return {name: variable.bounds(scenario) for name, variable in variables_of(scenario).items()}


def search_bounds(scenario: Scenario, *, periodic: bool = False) -> dict[str, Range]:
    """The range of each variable that is searched."""
    unused = "failure_risk" if periodic or scenario.search.periodic else "inspection_interval"
    return {
        name: scenario.search.range_of(name) or default
        for name, default in default_bounds(scenario).items()
        if name != unused
    }


def bound_warnings(scenario: Scenario, bounds: Mapping[str, Range], policy: Policy) -> list[str]:
    """A sentence for each value that sits on a bound which could be widened."""
    limit, plant, found = scenario.degradation.failure_threshold, scenario.plant, []
    fails = policy.preventive_threshold >= limit
    widest = {name: (variable.low, variable.high) for name, variable in VARIABLES.items()}
    widest |= dict.fromkeys(LEVELS, (0.0, limit))
    idle = {"max_imperfect"} if fails else set()
    if plant:
        longest = min(plant.longest_interval or math.inf, plant.shutdown.interval or math.inf)
        widest["inspection_interval"] = (plant.round_interval or 0.0, longest)
    elif fails:
        idle.add("reorder_level")
    else:
        widest["max_stock"] = (scenario.preventive_need, widest["max_stock"][1])
    if not (scenario.preventive_need or scenario.parts.corrective):
        idle |= {name for name, variable in VARIABLES.items() if variable.topic == "store"}
    for name, (low, high) in bounds.items():
        variable = VARIABLES[name]
        if low == high or name in idle or variable.kind == "choice":
            continue
        scale = math.log if variable.scale == "ratio" else float
        place = (scale(getattr(policy, name)) - scale(low)) / (scale(high) - scale(low))
        slack = 0.0 if variable.is_discrete else 0.01
        for side, bound, reached in (
            ("lower", low, place <= slack and low > widest[name][0]),
            ("upper", high, place >= 1 - slack and high < widest[name][1]),
        ):
            if reached:
                found.append(
                    f'"{variable.title}" sits on its {side} search bound of {bound:.4g}; '
                    "widening the bound may give a better policy."
                )
    return found
