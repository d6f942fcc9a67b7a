"""Choosing among the finalists, and proving the winner on random numbers that the search never saw."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from jmdesk.search.descent import Descent
from jmdesk.search.space import Point
from jmdesk.search.surface import penalized
from jmdesk.search.trials import Bench, Trial
from jmdesk.simulation.measures import measure
from jmdesk.simulation.results import Evaluation

# The final interval must clear each requirement: 1.96 of its standard errors, and this many for bad luck.
_LUCK = 2.0
_ATTEMPTS = 3


@dataclass(frozen=True)
class _Aim:
    point: Point
    merit: float
    descent: Descent


def confirm(bench: Bench, finalists: Sequence[Descent], work: float, seed: int) -> Evaluation:
    """Measure the finalists closely, aim just inside the requirements, and measure that policy afresh."""
    scenario = bench.sampler.scenario
    bench.begin_stage("Racing the finalists", work / 2, 0, 0.85)
    checks = [_check(bench, descent.best.point, "race")[0] for descent in finalists]
    bench.lead(checks)
    aims = [_aim(descent, check, work, 1.0) for descent, check in zip(finalists, checks, strict=True)]
    bench.report([], stage_done=True)

    results = []
    for attempt in range(1, _ATTEMPTS + 1):
        aim = min(aims, key=lambda aim: aim.merit)
        bench.begin_stage("Measuring the winner afresh", work, 0, 0.99)
        check, result = _check(bench, aim.point, "confirm", seed)
        bench.lead([check])
        results.append((float(penalized(check.values + np.r_[0, 2 * check.errors[1:]])), result))
        if result.meets(scenario.requirements):
            return result
        aims[aims.index(aim)] = _aim(aim.descent, check, work, 1.0 + attempt)
        if min(aim.merit for aim in aims) > check.values[0] + 1:
            break
    return min(results, key=lambda scored: scored[0])[1]


def _check(bench: Bench, point: Point, purpose: str, seed: int = 0) -> tuple[Trial, Evaluation]:
    policy = bench.space.policy(point)
    sample = bench.sample_closely(policy, purpose)
    trial = bench.trial(point, policy, sample)
    bench.report([trial])
    return trial, measure(bench.sampler.scenario, policy, sample, seed)


def _aim(descent: Descent, check: Trial, final_work: float, caution: float) -> _Aim:
    """The surface gives the slopes, and the close measurement the height, from which to place the policy."""
    final_errors = check.errors * math.sqrt(check.work / final_work)
    margin = 1.96 * final_errors + caution * _LUCK * np.hypot(final_errors, check.errors)
    margin[0] = 0.0
    as_measured = _Aim(check.point, float(penalized(check.values + margin)), descent)
    surface = descent.surface
    if surface is None or np.all(check.values[1:] + margin[1:] < -0.15):
        return as_measured
    here = surface.box.local(check.point)
    shift = check.values - surface.predict(here)[0] + margin
    best = surface.best(shift, near=here)
    moved = _Aim(surface.box.point(best), float(penalized(surface.predict(best)[0] + shift)), descent)
    return min(as_measured, moved, key=lambda aim: aim.merit)
