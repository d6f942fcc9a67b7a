"""The optimum found again at each of several values of one input."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from jmdesk.analysis.comparison.alternatives import beats, measure_given
from jmdesk.analysis.comparison.saving import relative_change
from jmdesk.analysis.inputs import Input, carried_over, find_input, with_inputs
from jmdesk.analysis.study import Study
from jmdesk.analysis.verdicts import Verdict, brief_dict, verdict
from jmdesk.errors import InputError
from jmdesk.formatting import number
from jmdesk.scenario import Scenario, ScenarioError
from jmdesk.search.results import Optimization
from jmdesk.simulation.results import Estimate, Evaluation

MAX_VALUES = 25
_KEPT_WORK = 1_000_000


@dataclass(frozen=True)
class SweepPlan:
    source: Input
    values: tuple[float, ...]


@dataclass(frozen=True)
class SweepPoint:
    """`kept` measures the optimum of the stated inputs at this value, which shows what searching gains."""

    value: float
    result: Optimization
    kept: Evaluation
    kept_verdict: Verdict


@dataclass(frozen=True)
class Sweep:
    plan: SweepPlan
    points: tuple[SweepPoint, ...]

    def to_dict(self) -> dict[str, Any]:
        return {
            "key": self.plan.source.key,
            "points": [
                {"value": point.value, **point.result.to_dict(), "kept": brief_dict(point.kept)}
                for point in self.points
            ],
        }


def plan_sweep(scenario: Scenario, source: Input, values: Sequence[float]) -> SweepPlan:
    """Refuses at once any value that would not make a valid scenario."""
    distinct = sorted(set(values))
    if not 1 <= len(distinct) <= MAX_VALUES:
        raise InputError(f"a sweep takes from 1 to {MAX_VALUES} values, not {len(distinct):,}")
    for value in distinct:
        try:
            with_inputs(scenario, {source.path: value})
        except ScenarioError as error:
            raise InputError(f"the sweep cannot use {value:g}: {error.faults[0]}") from None
    return SweepPlan(source, tuple(map(source.spec.check, distinct)))


def parse_sweep(scenario: Scenario, text: str) -> SweepPlan:
    """From "KEY=V1,V2,…", or "KEY" for values around the stated one."""
    key, equals, listed = text.partition("=")
    source = find_input(scenario, key.strip())
    if not equals:
        return plan_sweep(scenario, source, spaced(source, *usual_range(scenario, source), 5))
    try:
        values = [float(value) for value in listed.split(",")]
    except ValueError:
        raise InputError(
            f'a sweep takes numbers between commas, as in {source.key}=1,2.5,4, not "{listed[:80]}"'
        ) from None
    return plan_sweep(scenario, source, values)


def usual_range(scenario: Scenario, source: Input) -> tuple[float, float]:
    """Half to one and a half times the stated value, or something sensible where that says nothing."""
    value, spec, wear = source.value, source.spec, scenario.degradation
    if source.path in ("requirements.availability", "requirements.overhaul_survival"):
        loss = 1 - value if value and value < 1 else 0.01
        ends = max(0.0, 1 - 1.5 * loss), 1 - loss / 2
    elif spec.kind == "whole":
        ends = max(0, (value or 0) - 2), min(spec.high, (value or 0) + 2)
    elif value:
        ends = max(spec.low, value / 2), min(spec.high, 1.5 * value)
    else:
        scales = {"{time}": wear.typical_life / 2, "{level}/{time}": wear.mean_speed}
        scales |= {"1/{level}": 1 / wear.failure_threshold, "{level}": wear.failure_threshold / 20}
        top = scales.get(spec.unit, 1.0)
        ends = (top / 5 if spec.low else 0.0), top
    return float(f"{ends[0]:.10g}"), float(f"{ends[1]:.10g}")


def spaced(source: Input, low: float, high: float, count: int) -> list[float]:
    values = np.linspace(low, high, count).tolist()
    return [round(value) if source.spec.kind == "whole" else float(f"{value:.10g}") for value in values]


def sweep(scenario: Scenario, optimum: Optimization, plan: SweepPlan, study: Study) -> Sweep:
    """Each search also starts from the optimum and from the last answer. Streams a growing `Sweep`."""
    found, latest, count = Sweep(plan, ()), optimum, len(plan.values)
    kept: Evaluation
    for place, value in enumerate(plan.values):
        step = study.part(place / count, (place + 1) / count, f"Optimizing at {number(value)}")
        if value == plan.source.value:
            moved, latest, kept = scenario, optimum, optimum
        else:
            moved = with_inputs(scenario, {plan.source.path: value})
            starts = [carried_over(each.policy, scenario, moved) for each in (optimum, latest)]
            latest = step.optimize(moved, starts=list(dict.fromkeys(starts)))
            work = study.work(_KEPT_WORK)
            kept = step.measure(moved, starts[0], work)
            # The change between two runs on the same random numbers is surer than either of them.
            change = relative_change(kept.cost_rate, step.measure(scenario, optimum.policy, work).cost_rate)
            if optimum.cost_rate.mean > 0:
                factor = Estimate(1 + change.mean, 1 + change.low, 1 + change.high)
                kept = replace(kept, cost_rate=factor.scaled(optimum.cost_rate.mean))
            if kept.cost_rate.mean < latest.cost_rate.mean or not latest.feasible:
                # A quick search can end worse than it began.
                closely = measure_given(moved, starts[0], step)
                if beats(moved, closely, latest):
                    kept = latest = closely
        point = SweepPoint(value, latest, kept, verdict(kept, moved.requirements))
        found = replace(found, points=(*found.points, point))
        step.tell(1.0, "", found)
    return found
