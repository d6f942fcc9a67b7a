"""Columns and words that several topics share."""

from collections.abc import Sequence
from typing import Any

from jmdesk.analysis.verdicts import Verdict, verdict
from jmdesk.formatting import UNKNOWN, supported_decimals
from jmdesk.presentation import cells
from jmdesk.presentation.cells import Cell, Marked
from jmdesk.scenario import VARIABLES, Policy, Scenario
from jmdesk.scenario.sections import plural
from jmdesk.simulation.results import Estimate, Evaluation

VERDICTS: dict[Verdict, Marked] = {
    "met": Marked("✓ Met", "good"),
    "close": Marked("≈ Too close to call", "warning"),
    "missed": Marked("✗ Not met", "error"),
}


def titled(title: str, unit: str) -> str:
    """ "Lead time (days)", or "Lead time (LT), days" when the title ends in a symbol."""
    if not unit:
        return title
    return f"{title}, {unit}" if title.endswith(")") else f"{title} ({unit})"


def cost_title(scenario: Scenario) -> str:
    return titled("Cost rate", scenario.units.cost_rate)


def time_title(scenario: Scenario, title: str) -> str:
    return titled(title, plural(scenario.units.time))


def money_decimals(amount: Estimate) -> int:
    """What the interval supports, but no small change on thousands."""
    return min(supported_decimals(amount), 0) if abs(amount.mean) >= 1_000 else supported_decimals(amount)


def has_requirements(scenario: Scenario) -> bool:
    asked = scenario.requirements
    return asked.availability is not None or asked.overhaul_survival is not None


def verdict_cell(scenario: Scenario, result: Evaluation) -> Cell:
    return VERDICTS[verdict(result, scenario.requirements)] if has_requirements(scenario) else "None stated"


def policy_unit(scenario: Scenario, name: str) -> str:
    return plural(scenario.units.format(VARIABLES[name].unit))


def policy_cell(name: str, value: Any) -> Cell:
    variable = VARIABLES[name]
    if value is None:
        return UNKNOWN
    if variable.kind == "choice":
        return variable.choices[value]
    return cells.significant(value, 6, percent=variable.kind == "probability")


def policy_columns(scenario: Scenario, policies: Sequence[Policy]) -> tuple[list[str], list[list[Cell]]]:
    """Headers and a row for each policy, with a column for each value that any of them has."""
    names = [name for name in VARIABLES if any(getattr(each, name) is not None for each in policies)]
    headers = [
        titled(VARIABLES[name].heading, "" if VARIABLES[name].is_discrete else policy_unit(scenario, name))
        for name in names
    ]
    return headers, [[policy_cell(name, getattr(each, name)) for name in names] for each in policies]


def capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]


def listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
