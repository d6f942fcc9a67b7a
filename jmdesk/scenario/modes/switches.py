"""Turning the plant, the shutdowns or patching on and off, so that every policy and bound stays valid.

No value is made up. What a switch takes out is kept on a `Shelf`, and comes back with the opposite switch
unless it has been edited or no longer fits.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from jmdesk.scenario.editing import edited
from jmdesk.scenario.model import Scenario
from jmdesk.scenario.modes.restoring import Changes, applied_where_valid, restorations, title_of
from jmdesk.scenario.policy import VARIABLES, variables_of
from jmdesk.scenario.sections import MAX_PARTS


@dataclass(frozen=True)
class Switch:
    """`turn_on(scenario, earlier)` may draw on an earlier scenario that had it on, and gives None if it
    would need values that nobody has given."""

    is_on: Callable[[Scenario], bool]
    turn_on: Callable[[Scenario, Scenario | None], Changes | None]
    turn_off: Callable[[Scenario], Changes]


class Switched(NamedTuple):
    """`remarks` tell of values that had to change, or could not come back."""

    scenario: Scenario
    remarks: list[str]


class Shelf:
    """For each switch and each of its positions, the scenario as it last left it and as it then became."""

    def __init__(self) -> None:
        self._left: dict[tuple[Switch, bool], tuple[Scenario, Scenario]] = {}

    def holds(self, switch: Switch, on: bool) -> bool:
        return (switch, on) in self._left

    def flip(self, scenario: Scenario, switch: Switch) -> Switched | None:
        """None if that takes values which the planner has yet to give."""
        wanted = not switch.is_on(scenario)
        earlier, became = self._left.get((switch, wanted), (None, None))

        def turned(start: Scenario) -> Scenario | None:
            changes = switch.turn_on(start, earlier) if wanted else switch.turn_off(start)
            return None if changes is None else edited(start, changes)

        if (plain := turned(scenario)) is None:
            return None
        result, left_out = plain, list[str]()
        if earlier and became and (unedited := turned(became)):
            changes = restorations(plain, unedited, earlier)
            if plain.requirements.overhaul_interval and "plant.shutdown.interval" in changes:
                # The two are one date, which may have been edited meanwhile.
                changes["plant.shutdown.interval"] = plain.requirements.overhaul_interval
            result, left_out = applied_where_valid(plain, changes)
        self._left[switch, not wanted] = scenario, result
        remarks = list(_adjustments(scenario, earlier, result))
        policy, limit = result.policy, result.degradation.failure_threshold
        if switch is PLANT and not earlier and policy and 0 < policy.reorder_level < limit:
            remarks.append(_T_IN_A_PLANT if wanted else _T_IN_A_LIFE_CYCLE)
        if titles := list(dict.fromkeys(f"“{title_of(path)}”" for path in left_out)):
            remarks.append(f"Not brought back, since it conflicts with later edits: {', '.join(titles)}.")
        return Switched(result, remarks)


def _into_a_plant(scenario: Scenario, earlier: Scenario | None) -> Changes:
    """One asset, with what a life cycle supposes: hidden failures, no shutdowns and instant repairs."""
    limit = scenario.degradation.failure_threshold
    return {"plant": {"size": 1}, **_replacing(scenario, "reorder_level", 0, limit)}


def _into_a_life_cycle(scenario: Scenario) -> Changes:
    suppliers = [
        each.model_copy(update={"price": None, "lead_time_deviation": 0.0}) for each in scenario.suppliers
    ]
    return {
        "plant": None,
        "suppliers": suppliers,
        "requirements.overhaul_interval": scenario.overhaul_interval,
        **_clearing(scenario, "shutdown_threshold", "min_stock", "ask_first"),
        **_replacing(scenario, "reorder_level", scenario.degradation.failure_threshold, 0),
        **_stocking(scenario, scenario.preventive_need),
    }


def _with_shutdowns(scenario: Scenario, earlier: Scenario | None) -> Changes | None:
    interval = scenario.overhaul_interval or (earlier.shutdown_interval if earlier else None)
    return None if interval is None else shutdowns_every(interval)


def shutdowns_every(interval: float) -> Changes:
    """The shutdowns are then the overhauls of the requirement."""
    return {"plant.shutdown.interval": interval, "requirements.overhaul_interval": None}


def _without_shutdowns(scenario: Scenario) -> Changes:
    changes: Changes = {"plant.shutdown": {}, **_clearing(scenario, "shutdown_threshold")}
    if scenario.requirements.overhaul_survival is not None:
        changes["requirements.overhaul_interval"] = scenario.overhaul_interval
    return changes


def _with_patching(scenario: Scenario, earlier: Scenario | None) -> Changes | None:
    if earlier is None:
        return None
    need = max(scenario.parts.perfect, scenario.parts.imperfect)
    return {
        "imperfect_repair": earlier.imperfect_repair,
        **({} if scenario.plant else _stocking(scenario, need)),
    }


def _without_patching(scenario: Scenario) -> Changes:
    never = {f"{path}.max_imperfect": 0 for path, _ in policies_of(scenario)}
    return {"imperfect_repair": None, **never, "search.max_imperfect": None}


PLANT = Switch(lambda scenario: scenario.plant is not None, _into_a_plant, _into_a_life_cycle)
SHUTDOWNS = Switch(
    lambda scenario: scenario.shutdown_interval is not None, _with_shutdowns, _without_shutdowns
)
PATCHING = Switch(lambda scenario: scenario.can_be_patched, _with_patching, _without_patching)


def policies_of(scenario: Scenario) -> Iterator[tuple[str, Mapping[str, Any]]]:
    """The path and the values of every policy, and of the search bounds."""
    tables = {name: getattr(scenario, name) for name in ("policy", "baseline", "search")}
    tables |= {f"pinned.{index}.policy": each.policy for index, each in enumerate(scenario.pinned)}
    return ((path, dict(table)) for path, table in tables.items() if table is not None)


def _clearing(scenario: Scenario, *names: str) -> Changes:
    return {f"{path}.{name}": None for path, _ in policies_of(scenario) for name in names}


def _replacing(scenario: Scenario, name: str, old: float, new: float) -> Changes:
    """For T, since a store that is always topped up has T = 0 in a life cycle, and T = L in a plant."""
    return {
        f"{path}.{name}": new for path, values in policies_of(scenario) if values[name] in (old, (old, old))
    }


def _stocking(scenario: Scenario, need: int) -> Changes:
    """A life cycle reserves nothing, so its stock must cover a repair."""
    changes: Changes = {}
    for path, values in policies_of(scenario):
        if (stock := values["max_stock"]) is None:
            continue
        level = values["preventive_threshold"]
        fails = (level[-1] if isinstance(level, tuple) else level) == scenario.degradation.failure_threshold
        low, high = (min(end, MAX_PARTS) for end in (stock if isinstance(stock, tuple) else (stock, stock)))
        high = high if fails else max(high, need)
        changes[f"{path}.max_stock"] = (low, high) if isinstance(stock, tuple) else high
    return changes


_T_IN_A_PLANT = "T now reserves parts on top of the stock S, so the same values hold more parts."
_T_IN_A_LIFE_CYCLE = "T now only says when to top up to S, so the same values hold fewer parts."
_REASONS = {
    "reorder_level": "which here means the same: the store is always topped up",
    "max_stock": "the nearest that one life cycle allows",
}


def _adjustments(before: Scenario, earlier: Scenario | None, result: Scenario) -> Iterator[str]:
    """Of the current policy and the baseline. A value that merely came back needs no remark."""
    for table, owner in (("policy", "the current policy"), ("baseline", "the baseline")):
        for name, reason in _REASONS.items():
            old, kept, new = (
                getattr(getattr(each, table, None), name, None) for each in (before, earlier, result)
            )
            if new not in (old, kept):
                was, now = (VARIABLES[name].text(value, result.units) for value in (old, new))
                yield f"In {owner}, “{variables_of(result)[name].title}” went from {was} to {now}, {reason}."
