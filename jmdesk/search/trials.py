"""Measuring candidates for the search, ranking them, and reporting progress."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from jmdesk.scenario import Policy
from jmdesk.search.results import Candidate, SearchProgress
from jmdesk.search.space import Point, Space, Valley
from jmdesk.simulation.estimation.evaluation import estimator_for
from jmdesk.simulation.estimation.intervals import complement
from jmdesk.simulation.estimation.ratios import Ratio
from jmdesk.simulation.estimation.sampling import Batch, Sample, Sampler

# What a unit of log(loss / allowed loss) weighs against a unit of log cost: more than any real trade-off.
PENALTY = 20.0
# Within noise of a requirement, a typical trade-off applies instead.
_SOFT_PENALTY = 0.1
_ODD_INTERVAL = 0.001
_LEADERS = 12


@dataclass(frozen=True)
class Trial:
    """One measured point. `values` holds log cost rate, then for each requirement the log of its loss over
    the loss allowed, which is negative when it is met. `errors` holds their standard errors.

    `rhythm` is about how many inspections there are to a repair, up to 4. The cost dips at each.
    """

    point: Point
    policy: Policy
    values: np.ndarray
    errors: np.ndarray
    cost: Ratio
    lost_time: Ratio
    overhaul_loss: Ratio | None
    work: float
    rhythm: int
    merit: float

    @property
    def family(self) -> tuple[int, bool]:
        """Policies of different families are far apart, so that no walk leads from one to the other."""
        return self.rhythm, self.policy.max_imperfect > 0

    @property
    def is_safe(self) -> bool:
        return bool(np.all(self.values[1:] <= 0.3 * self.errors[1:]))

    def candidate(self) -> Candidate:
        return Candidate(
            policy=self.policy,
            cost_rate=self.cost.estimate(),
            availability=complement(self.lost_time.estimate()),
            overhaul_survival=complement(self.overhaul_loss.estimate()) if self.overhaul_loss else None,
            feasible=bool(np.all(self.values[1:] <= 0)),
            inspections=round(self.work),
        )


def handicap(policy: Policy, cost_error: float) -> float:
    """Of two policies that seem to cost the same, the surer wins, and then the simpler.
    A short run flatters a policy whose costs come in rare lumps."""
    interval = policy.inspection_interval or 0.0
    is_odd = float(f"{interval:.4g}") != interval  # a share of the time between shutdowns
    counts = policy.max_imperfect + policy.max_stock + (policy.ask_first == "cheapest")
    return cost_error + 1e-6 * counts + _ODD_INTERVAL * is_odd


def ranked(trials: Iterable[Trial]) -> list[Trial]:
    return sorted(trials, key=lambda trial: trial.merit)


class Bench:
    """Measures points. Within a stage all of them share their random numbers, and none is run twice."""

    def __init__(
        self, sampler: Sampler, space: Space, progress: Callable[[SearchProgress], None] | None
    ) -> None:
        self.sampler = sampler
        self.space = space
        self.leaders: list[Trial] = []
        self._progress = progress
        self.estimator = estimator_for(sampler.scenario)
        self.work_done = 0.0
        self._stages = 0
        self._span = (0.0, 0.0)
        self.begin_stage("", 0, 0, 0.0)

    def begin_stage(self, title: str, work_each: float, trials: float, until_fraction: float) -> None:
        """`trials` is about how many the stage will run, and `until_fraction` where its progress ends."""
        self._stages += 1
        self._title, self._work_each, self._expected = title, round(work_each), trials
        self._span = (self._span[1], max(self._span[1], until_fraction))
        self._known: dict[Policy, Trial] = {}

    def measure(self, points: Sequence[Point]) -> list[Trial]:
        policies = [self.space.policy(point) for point in points]
        new = {
            policy: point for policy, point in zip(policies, points, strict=True) if policy not in self._known
        }
        label, work = ("search", self._stages), self._work_each

        def run(policy: Policy) -> Trial:
            return self.trial(
                new[policy], policy, self.sampler.run(Batch(policy, label, work, 3 * work, rough=True))
            )

        fresh = self.sampler.map(run, new)
        self._known.update(zip(new, fresh, strict=True))
        self.report(fresh)
        trials = [self._known[policy] for policy in policies]
        return [Trial(**vars(trial) | {"point": point}) for trial, point in zip(trials, points, strict=True)]

    def sample_closely(self, policy: Policy) -> Sample:
        """The stage's work on one policy, spread over the threads."""
        return self.sampler.run_spread(policy, ("close", self._stages), self._work_each)

    def trial(self, point: Point, policy: Policy, sample: Sample) -> Trial:
        requirements = self.sampler.scenario.requirements
        cost, lost_time, loss, inspections_per_repair = self.estimator.headlines(policy, sample)
        scores = [(math.log(max(cost.mean, 1e-300)), cost.error / max(cost.mean, 1e-300))]
        if requirements.availability:
            scores.append(excess(lost_time, requirements.availability))
        if requirements.overhaul_survival:
            scores.append(excess(loss or Ratio(1.0, 0.0, 1), requirements.overhaul_survival))
        merit = scores[0][0] + handicap(policy, scores[0][1])
        for over, error in scores[1:]:
            merit += _SOFT_PENALTY * max(0.0, over) + PENALTY * max(0.0, over - min(1.5 * error, 0.3))
        values, errors = np.array(scores).T
        rhythm = round(min(4.0, inspections_per_repair))
        return Trial(point, policy, values, errors, cost, lost_time, loss, sample.work, rhythm, merit)

    def lead(self, trials: Iterable[Trial]) -> None:
        """Put these first among the leaders: they were measured more closely than any before."""
        best: dict[Valley, Trial] = {}
        for trial in [*ranked(trials), *self.leaders]:
            best.setdefault(trial.point.valley, trial)
        self.leaders = list(best.values())[:_LEADERS]

    def report(self, fresh: Sequence[Trial], *, stage_done: bool = False) -> None:
        self.work_done += sum(trial.work for trial in fresh)
        if not self.leaders:
            self.lead(fresh)
        if self._progress:
            start, end = self._span
            share = 1.0 if stage_done else min(1.0, len(self._known) / max(self._expected, 1))
            self._progress(
                SearchProgress(
                    fraction=start + share * (end - start),
                    stage=self._title,
                    inspections=round(self.work_done),
                    tried=tuple(trial.candidate() for trial in fresh),
                    leaders=tuple(trial.candidate() for trial in self.leaders),
                )
            )


def excess(loss: Ratio, required: float) -> tuple[float, float]:
    """The log of a loss over the loss allowed, and its standard error.

    Losses are compared as hazards, −log(1 − loss), which still differ when the loss is near 1.
    """
    allowed = max(-math.log(required), 1e-15)
    kept = max(1 - loss.mean, 1e-12)
    hazard = -math.log(kept) if loss.mean > 1e-6 else loss.mean
    # Far inside the requirement the exact loss is of no interest, and would only bend the fitted surface.
    floor = 0.02 * allowed
    return math.log((hazard + floor) / (allowed + floor)), min(1.0, loss.error / kept / (hazard + floor))
