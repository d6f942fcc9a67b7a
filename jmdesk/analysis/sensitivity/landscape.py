"""The cost around a policy: along each of its values, and over repair level and inspection risk."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from jmdesk.analysis.inputs import carried_over
from jmdesk.analysis.study import Study
from jmdesk.analysis.verdicts import brief_dict, falls_short
from jmdesk.scenario import VARIABLES, Policy, Scenario
from jmdesk.simulation.results import Evaluation

TOLERANCE = 0.01
# The variables that are laid out by ratio, and the factor by which they reach to each side.
LOG_REACH = {"failure_risk": 30.0, "inspection_interval": 4.0}
_PROFILE_WORK = 200_000
_CELL_WORK = 60_000
_POINTS = 13
_HALVINGS = 4
_COLUMNS, _ROWS = 15, 11

Range = tuple[float, float]


@dataclass(frozen=True)
class Probe:
    """`excess` is its cost over the chosen policy's on the same random numbers, as a share."""

    result: Evaluation
    excess: float
    short: bool

    def value(self, name: str) -> float:
        return getattr(self.result.policy, name)

    def to_dict(self) -> dict[str, Any]:
        return {**brief_dict(self.result), "feasible": not self.short}


@dataclass(frozen=True)
class Profile:
    """One variable moves and the others stay. `near` is the unbroken range around the chosen value that
    costs at most 1% more; `usable` is the part of it that also meets the requirements."""

    name: str
    chosen: float
    probes: tuple[Probe, ...]
    near: Range
    usable: Range | None

    def to_dict(self) -> dict[str, Any]:
        return {
            "variable": self.name,
            "within_one_percent": list(self.near),
            "and_feasible": self.usable and list(self.usable),
            "points": [probe.to_dict() for probe in self.probes],
        }


@dataclass(frozen=True)
class CostMap:
    """`rows[i][j]` is for `schedules[i]` and `levels[j]`. While it streams, later rows are missing."""

    schedule: str
    levels: tuple[float, ...]
    schedules: tuple[float, ...]
    rows: tuple[tuple[Probe, ...], ...]
    chosen: Policy


class _Prober:
    def __init__(self, scenario: Scenario, chosen: Evaluation, study: Study, work: int) -> None:
        self._scenario, self._chosen, self._study, self._work = scenario, chosen, study, study.work(work)
        self._base = study.measure(scenario, chosen.policy, self._work)

    def at(self, changes: Sequence[dict[str, float]]) -> tuple[Probe, ...]:
        scenario = self._scenario
        policies = [self._chosen.policy.model_copy(update=each) for each in changes]
        cases = [(scenario, carried_over(policy, scenario, scenario)) for policy in policies]
        return tuple(map(self._probe, list(self._study.measure_each(cases, self._work))))

    def _probe(self, result: Evaluation) -> Probe:
        base, requirements = self._base, self._scenario.requirements
        excess = result.cost_rate.mean / base.cost_rate.mean - 1 if base.cost_rate.mean > 0 else 0.0
        # An optimum sits just inside its requirements; only its own closer measurement can tell.
        same_events = result.checks(requirements) == base.checks(requirements)
        return Probe(result, excess, falls_short(self._chosen if same_events else result, requirements))


def profiles(scenario: Scenario, chosen: Evaluation, study: Study) -> tuple[Profile, ...]:
    """One for each number in the policy. Streams the tuple as it grows."""
    stage = "Varying each value of the policy"
    names = [name for name in chosen.policy.to_dict() if VARIABLES[name].kind != "choice"]
    study.tell(0.0, stage)
    prober = _Prober(scenario, chosen, study, _PROFILE_WORK)
    found: tuple[Profile, ...] = ()
    for name in names:
        found += (_profile(scenario, chosen.policy, name, prober),)
        study.tell(len(found) / len(names), stage, found)
    return found


def _profile(scenario: Scenario, policy: Policy, name: str, prober: _Prober) -> Profile:
    centre = getattr(policy, name)
    probes: dict[float, Probe] = {}

    def add(values: Sequence[float]) -> None:
        fresh = sorted(set(values) - probes.keys())
        probes.update(zip(fresh, prober.at([{name: value} for value in fresh]), strict=True))

    def reach(accepts: Callable[[Probe], bool]) -> Range:
        """Halve the gap at each end of the accepted run of points."""
        for halving in range(_HALVINGS + 1):
            values = sorted(probes)
            low = high = values.index(centre)
            while low > 0 and accepts(probes[values[low - 1]]):
                low -= 1
            while high < len(values) - 1 and accepts(probes[values[high + 1]]):
                high += 1
            if halving < _HALVINGS:
                gaps = [values[max(low - 1, 0) : low + 1], values[high : high + 2]]
                add([_between(scenario, name, *gap) for gap in gaps if len(gap) == 2])
        return values[low], values[high]

    add([centre, *_grid(scenario, policy, name)])
    usable = None
    if not probes[centre].short:
        usable = reach(lambda probe: probe.excess <= TOLERANCE and not probe.short)
    near = reach(lambda probe: probe.excess <= TOLERANCE)
    return Profile(name, centre, tuple(probes[value] for value in sorted(probes)), near, usable)


def _grid(scenario: Scenario, policy: Policy, name: str) -> list[float]:
    spec, centre = VARIABLES[name], getattr(policy, name)
    limit = scenario.degradation.failure_threshold
    if VARIABLES[name].scale == "ratio":
        return _by_ratio(name, centre, _POINTS)
    if spec.scale == "level":
        return [_level(scenario, value) for value in np.linspace(0, limit, _POINTS)]
    if spec.kind != "whole":
        return np.linspace(*spec.bounds(scenario), _POINTS).tolist()
    lowest = 0
    if name == "max_stock" and policy.preventive_threshold < limit:
        lowest = max(scenario.parts.perfect, scenario.parts.imperfect)
    highest = min(spec.high, max(centre + 5, 2 * centre))
    return sorted({round(value) for value in np.linspace(lowest, highest, _POINTS).tolist()})


def _by_ratio(name: str, centre: float, count: int) -> list[float]:
    spec = VARIABLES[name]
    values = [
        float(f"{centre * LOG_REACH.get(name, 4.0) ** power:.2g}") for power in np.linspace(-1, 1, count)
    ]
    values[count // 2] = centre
    return sorted({value for value in values if spec.low <= value <= spec.high})


def _level(scenario: Scenario, value: float) -> float:
    """Rounded to what a planner would write down."""
    limit = scenario.degradation.failure_threshold
    if value >= limit:
        return limit
    return min(limit, round(float(value), -math.floor(math.log10(limit / 200))))


def _between(scenario: Scenario, name: str, low: float, high: float) -> float:
    if VARIABLES[name].scale == "ratio":
        return min(high, max(low, float(f"{math.sqrt(low * high):.2g}")))
    if VARIABLES[name].kind == "whole":
        return int(low + high) // 2
    middle = (low + high) / 2
    return min(high, max(low, _level(scenario, middle))) if VARIABLES[name].scale == "level" else middle


def cost_map(scenario: Scenario, chosen: Evaluation, study: Study) -> CostMap:
    """M against Q, or against the interval of a periodic policy. Streams a growing `CostMap`."""
    policy, stage = chosen.policy, "Mapping the cost"
    study.tell(0.0, stage)
    schedule = "failure_risk" if policy.failure_risk is not None else "inspection_interval"
    limit, centre = scenario.degradation.failure_threshold, policy.preventive_threshold
    gap = limit / 25
    steps = [step for step in range(-_COLUMNS, _COLUMNS + 1) if 0 <= centre + step * gap <= limit]
    nearest = sorted(steps, key=abs)[:_COLUMNS]
    levels = sorted({_level(scenario, centre + step * gap) if step else centre for step in nearest})
    schedules = _by_ratio(schedule, getattr(policy, schedule), _ROWS)
    found = CostMap(schedule, tuple(levels), tuple(schedules), (), policy)
    prober = _Prober(scenario, chosen, study, _CELL_WORK)
    for value in schedules:
        row = prober.at([{"preventive_threshold": level, schedule: value} for level in levels])
        found = replace(found, rows=(*found.rows, row))
        study.tell(len(found.rows) / len(schedules), stage, found)
    return found
