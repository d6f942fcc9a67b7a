"""The numeric inputs that an analysis can move, and scenarios and policies that follow a move."""

import difflib
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from jmdesk.errors import InputError
from jmdesk.scenario import FieldSpec, Policy, Scenario, Supplier, edited, spec_of, specs_of
from jmdesk.scenario.editing import value_at
from jmdesk.scenario.policy import LEVELS
from jmdesk.scenario.sections import plural

_TABLES = ("degradation", "imperfect_repair", "costs", "parts", "supply", "requirements")
# Away from their forms, these tables' labels do not say what they are.
_PREFIXES = {"costs": "Cost: ", "parts": "Parts: "}


@dataclass(frozen=True)
class Input:
    """`path` counts suppliers from 0, as edits do; `key` counts them from 1, as people and messages do."""

    path: str
    title: str
    spec: FieldSpec
    unit: str
    value: float | None

    @property
    def key(self) -> str:
        return re.sub(r"\.(\d+)\.", lambda match: f"[{int(match[1]) + 1}].", self.path)


def input_at(scenario: Scenario, path: str) -> Input:
    spec, (table, *rest) = spec_of(Scenario, path), path.split(".")
    prefix = f"{scenario.supplier_name(int(rest[0]))}: " if table == "suppliers" else _PREFIXES.get(table, "")
    title = f"{prefix}{spec.title[0].lower()}{spec.title[1:]}" if prefix else spec.title
    return Input(path, title, spec, plural(scenario.units.format(spec.unit)), value_at(scenario, path))


def numeric_inputs(scenario: Scenario) -> list[Input]:
    sections = {table: getattr(scenario, table) for table in _TABLES}
    tables: list[tuple[str, Any]] = [
        (table, type(each)) for table, each in sections.items() if each is not None
    ]
    tables += [(f"suppliers.{index}", Supplier) for index in range(len(scenario.suppliers))]
    return [
        input_at(scenario, f"{table}.{name}")
        for table, section in tables
        for name, spec in specs_of(section).items()
        if spec.kind in ("number", "probability", "whole") and (scenario.plant or not spec.plant_only)
    ]


def find_input(scenario: Scenario, key: str) -> Input:
    known = {each.key: each for each in numeric_inputs(scenario)}
    if key in known:
        return known[key]
    endings = [name for name in known if name.endswith(f".{key}")]
    nearest = (endings or difflib.get_close_matches(key[:80], known, 1, 0.0))[0]
    raise InputError(f'"{key[:80]}" is not a numeric input of this scenario; the nearest is "{nearest}"')


def bare(scenario: Scenario) -> Scenario:
    """Without the policies and results that would have to stay valid through an edit."""
    return scenario.model_copy(
        update={"policy": None, "baseline": None, "pinned": (), "last_optimization": None}
    )


def with_inputs(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    """Other inputs, with search bounds that follow the failure level. Raises `ScenarioError`."""
    old = scenario.degradation.failure_threshold
    new = changes.get("degradation.failure_threshold", old)
    followers = {
        f"search.{name}": [_following(end, old, new) for end in bounds]
        for name in LEVELS
        if new != old and new > 0 and (bounds := scenario.search.range_of(name))
    }
    return edited(bare(scenario), {**changes, **followers})


def carried_over(policy: Policy, old: Scenario, new: Scenario) -> Policy:
    """The nearest valid policy: levels stay at or below L, and the stock covers a preventive repair."""
    limits = old.degradation.failure_threshold, new.degradation.failure_threshold
    values: dict[str, Any] = {
        name: _following(getattr(policy, name), *limits)
        for name in LEVELS
        if getattr(policy, name) is not None
    }
    if values["preventive_threshold"] < limits[1] and not new.plant:
        values["max_stock"] = max(policy.max_stock, new.preventive_need)
    return policy.model_copy(update=values)


def _following(level: float, old_limit: float, new_limit: float) -> float:
    """A level at L means "never", and keeps that meaning when L moves."""
    return new_limit if level >= old_limit else min(level, new_limit)
