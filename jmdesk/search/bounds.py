"""The bounds of the search: the user's own, or each variable's default."""

from jmdesk.scenario import Scenario, variables_of
from jmdesk.scenario.policy import Range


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
