"""Choosing among the finalists, and proving the winner on random numbers that the search never saw."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from jmdesk.scenario import Policy
from jmdesk.search.descent import Descent
from jmdesk.search.levers import NEARLY_BINDING, Levers
from jmdesk.search.rounding import rounded
from jmdesk.search.space import REORDER, REPAIR, SCHEDULE, Ordering, Point, Valley
from jmdesk.search.surface import penalized
from jmdesk.search.trials import Bench, Trial, excess
from jmdesk.simulation.estimation.ratios import Ratio
from jmdesk.simulation.results import Evaluation

# The final interval must clear each requirement: 1.96 of its standard errors, and this many for bad luck.
_LUCK = 1.2
_ROUNDING = 2e-4
_NO_DIFFERENCE = 1e-4
_ATTEMPTS = 4
# What a unit of log loss adds to the log cost, at the least, where a requirement binds.
_USUAL_PRICE = 0.03
_RETREATS = 3
_SAFER = {REPAIR: (-0.04, -0.15), SCHEDULE: (-0.03, -0.09), REORDER: (-0.06, -0.15, -0.4)}
# The saving in log cost that is worth a further race, a retreat, a proof four times as long, and a retry.
_WORTH_A_RACE, _WORTH_A_RETREAT, _WORTH_A_LONG_PROOF, _WORTH_A_RETRY = 0.002, 0.004, 0.003, 0.001


@dataclass(frozen=True)
class _Check:
    """A close measurement. `bounds` is `trial.values` with each requirement at its interval's worse end."""

    trial: Trial
    result: Evaluation
    bounds: np.ndarray


@dataclass(frozen=True, eq=False)
class _Aim:
    """A place to try, and the values expected there with the margins that a proof of `work` needs."""

    descent: Descent
    basis: _Check
    work: float
    reluctance: float
    point: Point
    heights: np.ndarray

    def merit(self) -> float:
        return float(penalized(self.heights)) + self.reluctance

    @property
    def clears(self) -> bool:
        return bool(np.all(self.heights[1:] <= 1e-3))


class Winner(NamedTuple):
    """`unrounded` is where the search ended, and `rounding_loss` the share that rounding adds to the cost."""

    result: Evaluation
    unrounded: Policy
    rounding_loss: float


def confirm(bench: Bench, finalists: Sequence[Descent], work: float, seed: int) -> Winner:
    """Measure the finalists closely, aim just inside the requirements, round, and measure that afresh."""
    _simplify(bench, finalists, work / 60)
    return _Confirmation(bench, finalists, work, seed).run()


def _simplify(bench: Bench, finalists: Sequence[Descent], work: float) -> None:
    """Where T or a high K makes no difference, take the plainest value: an arbitrary one would only
    puzzle."""
    bench.begin_stage("Racing the finalists", work, 0, 0.74)
    for descent in finalists:
        for simpler in (_plain_store, _fewer_patches):
            point = descent.best.point
            options = [Point(bench.space.allowed(valley), point.at) for valley in simpler(point.valley)]
            if options := [option for option in options if option.valley != point.valley]:
                before, *trials = bench.measure([point, *options])
                if same := [
                    trial for trial in trials if np.all(trial.values <= before.values + _NO_DIFFERENCE)
                ]:
                    descent.best = replace(descent.best, point=same[0].point, policy=same[0].policy)


def _plain_store(valley: Valley) -> list[Valley]:
    return [valley._replace(ordering=Ordering.PLAIN)]


def _fewer_patches(valley: Valley) -> list[Valley]:
    return [
        valley._replace(max_imperfect=count) for count in (0, 1, 2, 3, 5, 7) if count < valley.max_imperfect
    ]


class _Confirmation:
    def __init__(self, bench: Bench, finalists: Sequence[Descent], work: float, seed: int) -> None:
        self._bench, self._work, self._seed = bench, work, seed
        trials = [descent.best for descent in finalists]
        self._hopeless = bool(np.any(trials[0].values[1:] > 0.1 + 3 * trials[0].errors[1:]))
        self._retreats = 0 if self._hopeless else _RETREATS
        may_bind = any(np.any(trial.values[1:] > -0.7) for trial in trials)
        self._race_work = work / (3 if may_bind else 8)
        self._aims: list[_Aim] = []
        self._sharpened: list[Descent] = []
        self._race([(descent, descent.best.point) for descent in finalists])

    def run(self) -> Winner:
        misses: list[_Check] = []
        while len(misses) < _ATTEMPTS:
            self._retreat_where_it_pays()
            aim = min(self._aims, key=_Aim.merit)
            if aim.clears and abs(aim.heights[0] - aim.basis.trial.values[0]) > _WORTH_A_RACE and not misses:
                self._aims.remove(aim)
                self._race([(aim.descent, aim.point)])
                aim = min(self._aims, key=_Aim.merit)
            if aim.clears and not misses and self._margin_cost(aim) > _WORTH_A_RACE:
                aim = self._measured_again(aim)
            if misses and not aim.clears and (self._hopeless or np.any(aim.heights[1:] > 0.25)):
                break
            self._bench.begin_stage("Rounding the winner", self._work / 20, 0, 0.88)
            point, _, loss = rounded(self._bench, aim.descent.levers, aim.point, aim.heights)
            roomy = np.all(aim.basis.bounds[1:] < -0.1)
            self._bench.begin_stage(
                "Measuring the winner afresh", self._work / 2 if roomy else aim.work, 0, 0.99
            )
            check = self._check(point)
            self._bench.lead([check.trial])
            if check.result.meets(self._bench.sampler.scenario.requirements):
                return Winner(check.result, self._bench.space.policy(aim.point), loss)
            misses.append(check)
            self._aims[self._aims.index(aim)] = self._aim(aim.descent, check, len(misses))
        closest = min(misses, key=lambda check: float(penalized(check.bounds))).result
        return Winner(closest, closest.policy, 0.0)

    def _margin_cost(self, aim: _Aim) -> float:
        """What the aim gives away for the doubt in its basis."""
        trial = aim.basis.trial
        return float(aim.heights[0] - aim.descent.levers.pull(trial.point, trial.values)[1][0])

    def _measured_again(self, aim: _Aim) -> _Aim:
        self._bench.begin_stage("Racing the finalists", min(aim.work, 2 * self._work), 0, 0.86)
        self._aims[self._aims.index(aim)] = self._aim(aim.descent, self._check(aim.point), 0)
        return min(self._aims, key=_Aim.merit)

    def _race(self, entries: Sequence[tuple[Descent, Point]]) -> None:
        self._bench.begin_stage("Racing the finalists", self._race_work, 0, 0.85)
        checks = [(descent, self._check(point)) for descent, point in entries]
        if not self._hopeless:
            self._sharpen_levers(checks)
        aims = [self._aim(descent, check, 0) for descent, check in checks]
        self._bench.lead(aim.basis.trial for aim in aims)
        self._bench.report([], stage_done=True)
        self._aims += aims

    def _sharpen_levers(self, checks: Sequence[tuple[Descent, _Check]]) -> None:
        """Of the two that may cost least once they are moved onto a requirement."""

        def hope(entry: tuple[Descent, _Check]) -> float:
            values = entry[1].trial.values
            return float(values[0] + _USUAL_PRICE * np.maximum(values[1:], 0).sum())

        best = min([*map(hope, checks), *(aim.merit() for aim in self._aims)])
        self._bench.begin_stage("Racing the finalists", self._work / 12, 0, 0.85)
        for descent, check in sorted(checks, key=hope)[:2]:
            binds = np.any(check.trial.values[1:] > NEARLY_BINDING)
            if binds and hope((descent, check)) < best + 0.01 and descent not in self._sharpened:
                descent.measure_levers(self._bench, check.trial.point)
                self._sharpened.append(descent)

    def _retreat_where_it_pays(self) -> None:
        """Short runs can miss a rare and costly shortage. A finalist that has one gives way to safer kin."""
        while self._retreats:
            safe = min((aim.heights[0] for aim in self._aims if aim.clears), default=math.inf)
            cheaper = [
                aim for aim in self._aims if not aim.clears and aim.heights[0] < safe - _WORTH_A_RETREAT
            ]
            if not cheaper:
                return
            unsafe = min(cheaper, key=_Aim.merit)
            self._retreats -= 1
            self._aims.remove(unsafe)
            self._race([(Descent(trial, unsafe.descent), trial.point) for trial in self._safer_than(unsafe)])

    def _safer_than(self, aim: _Aim) -> list[Trial]:
        space, point, levers = self._bench.space, aim.point, aim.descent.levers.shared()
        safer = [
            point.moved(axis, step)
            for axis in space.free_axes(point.valley)
            for step in _SAFER.get(axis, _SAFER[REPAIR])
        ]
        safer += [near for near in space.neighbours(point) if near.valley.max_stock >= point.valley.max_stock]

        def wary_merit(trial: Trial) -> float:
            return float(
                penalized(levers.pull(trial.point, trial.values + np.r_[0, 1.5 * trial.errors[1:]])[1])
            )

        self._bench.begin_stage("Looking for a safer policy", self._work / 8, 0, 0.85)
        trials = sorted(self._bench.measure([point, *safer]), key=wary_merit)
        return list({trial.policy: trial for trial in trials}.values())[:2]

    def _check(self, point: Point) -> _Check:
        bench = self._bench
        scenario, policy = bench.sampler.scenario, bench.space.policy(point)
        sample = bench.sample_closely(policy)
        trial, result = (
            bench.trial(point, policy, sample),
            bench.estimator.evaluation(policy, sample, self._seed),
        )
        bench.report([trial])
        worst = [
            excess(Ratio(1 - (check.estimate.low if check.estimate else 0.0), 0.0, 1), check.required)[0]
            for check in result.checks(scenario.requirements)
            if check.required
        ]
        return _Check(trial, result, np.array([trial.values[0], *worst]))

    def _aim(self, descent: Descent, check: _Check, misses: int) -> _Aim:
        """Place a policy by the levers' slopes and the close measurement's height."""
        trial, aims = check.trial, []
        # Levers that have missed twice are not to be trusted, which leads to a retreat.
        levers = descent.levers if misses < 2 else Levers.none(trial)
        for work, reluctance in ((self._work, 0.0), (4 * self._work, _WORTH_A_LONG_PROOF)):
            narrowing = math.sqrt(min(1.0, trial.work / work))
            luck = (1 + misses) * np.r_[0, _LUCK * math.hypot(1, narrowing) * trial.errors[1:] + _ROUNDING]
            heights = trial.values + narrowing * (check.bounds - trial.values) + luck
            reluctance += _WORTH_A_RETRY * misses**3
            aims.append(_Aim(descent, check, work, reluctance, *levers.pull(trial.point, heights)))
        return min(aims, key=_Aim.merit) if aims[-1].clears else aims[0]
