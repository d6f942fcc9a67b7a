"""Choosing among the finalists, and proving the winner on random numbers that the search never saw."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from jmdesk.search.descent import Descent
from jmdesk.search.space import Point
from jmdesk.search.surface import penalized
from jmdesk.search.trials import Bench, Trial, excess
from jmdesk.simulation.measures import measure
from jmdesk.simulation.ratios import Ratio
from jmdesk.simulation.results import Evaluation

# The final interval must clear each requirement: 1.96 of its standard errors, and this many for bad luck.
_LUCK = 2.0
_ATTEMPTS = 3


@dataclass(frozen=True)
class _Aim:
    """A place to try, and the values expected there with the margins that the final interval needs."""

    point: Point
    heights: np.ndarray

    @property
    def merit(self) -> float:
        return float(penalized(self.heights))

    @property
    def promising(self) -> bool:
        return bool(np.all(self.heights[1:] < 0.25))


@dataclass(frozen=True)
class _Check:
    """A close measurement. `bounds` is `trial.values` with each requirement at its interval's worse end."""

    trial: Trial
    result: Evaluation
    bounds: np.ndarray


def confirm(bench: Bench, finalists: Sequence[Descent], work: float, seed: int) -> Evaluation:
    """Measure the finalists closely, aim just inside the requirements, and measure that policy afresh."""
    bench.begin_stage("Racing the finalists", work / 2, 0, 0.85)
    race = [_check(bench, descent.best.point, seed) for descent in finalists]
    bench.lead(check.trial for check in race)
    aims = [_aim(descent, check, work, 1.0) for descent, check in zip(finalists, race, strict=True)]
    bench.report([], stage_done=True)

    misses = []
    for attempt in range(1, _ATTEMPTS + 1):
        place = min(range(len(aims)), key=lambda place: aims[place].merit)
        if attempt > 1 and not aims[place].promising:
            break
        bench.begin_stage("Measuring the winner afresh", work, 0, 0.99)
        check = _check(bench, aims[place].point, seed)
        bench.lead([check.trial])
        if check.result.meets(bench.sampler.scenario.requirements):
            return check.result
        misses.append(check)
        aims[place] = _aim(finalists[place], check, work, 1.0 + attempt)
    return min(misses, key=lambda check: float(penalized(check.bounds))).result


def _check(bench: Bench, point: Point, seed: int) -> _Check:
    scenario, policy = bench.sampler.scenario, bench.space.policy(point)
    sample = bench.sample_closely(policy)
    trial, result = bench.trial(point, policy, sample), measure(scenario, policy, sample, seed)
    bench.report([trial])
    worst = [
        excess(Ratio(1 - (check.estimate.low if check.estimate else 0.0), 0.0, 1), check.required)[0]
        for check in result.checks(scenario.requirements)
        if check.required
    ]
    return _Check(trial, result, np.array([trial.values[0], *worst]))


def _aim(descent: Descent, check: _Check, final_work: float, caution: float) -> _Aim:
    """The surface gives the slopes, and the close measurement the height, from which to place the policy."""
    trial, surface = check.trial, descent.surface
    narrowing = math.sqrt(min(1.0, trial.work / final_work))
    luck = caution * _LUCK * math.hypot(1, narrowing) * np.r_[0, trial.errors[1:]]
    heights = trial.values + narrowing * (check.bounds - trial.values) + luck
    as_measured = _Aim(trial.point, heights)
    if surface is None or np.all(heights[1:] < -0.15):
        return as_measured
    here = surface.box.local(trial.point)
    shift = heights - surface.predict(here)[0]
    best = surface.best(shift, near=here)
    moved = _Aim(surface.box.point(best), surface.predict(best)[0] + shift)
    return min(as_measured, moved, key=lambda aim: aim.merit)
