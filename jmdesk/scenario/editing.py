"""Changed copies of a scenario, validated like a file."""

from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel

from jmdesk.scenario.model import Scenario, parse_scenario
from jmdesk.scenario.policy import Policy
from jmdesk.scenario.today import Today, TodayAsset


def edited(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    """A copy with new values at dotted paths, such as {"costs.part": 20, "suppliers.0.name": "Depot"}.

    A value may be a whole section or a list of sections; None clears an optional field. Taking the plant
    away takes its `today` with it. Raises `ScenarioError` if the copy would not be valid.
    """
    keeps_plant = changes.get("plant", True) is not None
    data = scenario.model_dump(mode="json", exclude={"today"})
    data["today"] = scenario.today if keeps_plant else None
    for path, value in changes.items():
        *tables, last = (int(key) if key.isdigit() else key for key in path.split("."))
        table: Any = data
        for key in tables:
            if table[key] is None:
                table[key] = {}
            elif isinstance(table[key], BaseModel | tuple):
                table[key] = (list if isinstance(table[key], tuple) else dict)(table[key])
            table = table[key]
        table[last] = _plain(value)
    return parse_scenario(data)


def with_policy(scenario: Scenario, policy: Policy) -> Scenario:
    """With a policy that was found in place of its own, which becomes the baseline if there is none."""
    return edited(scenario, {"policy": policy, "baseline": scenario.baseline or scenario.policy})


def value_at(scenario: Scenario, path: str) -> Any:
    """The value at a dotted path; None inside a table that is absent."""
    value: Any = scenario
    for key in path.split("."):
        if value is not None:
            value = value[int(key)] if key.isdigit() else getattr(value, key)
    return value


def _plain(value: Any) -> Any:
    """Thousands of assets take long to validate, so those that no edit opens pass as they are."""
    if isinstance(value, Today | TodayAsset):
        return value
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json")
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value
