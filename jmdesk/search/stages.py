"""The search, stage by stage: look widely, descend the best valleys, look closer where need be, confirm."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from jmdesk.search.confirmation import Winner, confirm
from jmdesk.search.descent import Descent, descend, survivors, with_a_safe_one
from jmdesk.search.exploration import diverse, explore, other_rhythms
from jmdesk.search.levers import NEARLY_BINDING
from jmdesk.search.scouting import other_stores, scout
from jmdesk.search.space import Point
from jmdesk.search.trials import Bench


@dataclass(frozen=True)
class _Round:
    """The best `valleys` take some steps at `work` for each trial. Then `scouts` trials look at nearby
    valleys, and the best `newcomers` join the next round."""

    valleys: int
    steps: int
    work: int
    scouts: int = 0
    newcomers: int = 0


@dataclass(frozen=True)
class _Plan:
    """All work is counted in inspections."""

    first_trials: int
    first_work: int
    rounds: tuple[_Round, ...]
    finalists: int
    final_work: int


_PLANS = {
    "quick": _Plan(
        400,
        2_000,
        (_Round(6, 3, 5_000, 60, 2), _Round(2, 2, 15_000, 25, 1), _Round(1, 2, 50_000)),
        2,
        2_000_000,
    ),
    "normal": _Plan(
        700,
        3_000,
        (
            _Round(12, 3, 8_000, 280, 4),
            _Round(4, 2, 20_000, 100, 2),
            _Round(3, 2, 60_000, 30, 1),
            _Round(2, 2, 150_000),
        ),
        3,
        8_000_000,
    ),
    "thorough": _Plan(
        2_500,
        6_000,
        (
            _Round(32, 4, 12_000, 700, 8),
            _Round(12, 3, 40_000, 200, 4),
            _Round(6, 3, 120_000, 80, 2),
            _Round(2, 3, 500_000),
        ),
        4,
        30_000_000,
    ),
}
_TRIALS_PER_STEP = 14
_EXPLORED, _DESCENDED, _LOOKED_CLOSER = 0.15, 0.5, 0.65
_POLISHED = 0.72
# A round is sharp enough if a trial has these errors in log cost, and in the log of a loss that matters.
_COST_NOISE, _LOSS_NOISE = 0.004, 0.06
_LOSS_MATTERS = -1.2
_MOST_SHARPENING = 5
_CLOSER_LOOKS = 3
# In log cost: how far behind a neighbour may be before any of its values is tuned.
_RIVAL = 0.002
_CLOSER_SCOUTS = 36
_CLOSER_TRIALS = 300
# The scatter of log cost between trials at which a fit places the optimum well enough.
_SCATTER = 0.0012
_MOST_POLISH = 3
_CONTENDS = 0.01


def search(bench: Bench, effort: str, seed: int, starts: Sequence[Point]) -> Winner:
    plan, is_plant = _PLANS[effort], bench.sampler.scenario.plant is not None
    bench.begin_stage("Searching widely", plan.first_work, plan.first_trials, _EXPLORED)
    elites = explore(bench, np.random.default_rng(seed), plan.first_trials)
    chosen = diverse(elites, plan.rounds[0].valleys)
    descents = [Descent(trial) for trial in (*chosen, *other_rhythms(bench, elites), *bench.measure(starts))]
    newcomers: list[Descent] = []
    for index, round_ in enumerate(plan.rounds):
        if index:
            descents = survivors(descents, round_.valleys) + newcomers
        trials = len(descents) * round_.steps * _TRIALS_PER_STEP + round_.scouts
        until = _EXPLORED + (_DESCENDED - _EXPLORED) * (index + 1) / len(plan.rounds)
        bench.begin_stage("Refining the contenders", round_.work, trials, until)
        # A plant's leaders are polished later, once it is known which they are.
        descents = descend(bench, descents, 1 if is_plant and not round_.scouts else round_.steps)
        if round_.scouts:
            found = scout(bench, descents, plan.rounds[index + 1].valleys, round_.scouts)
            newcomers = with_a_safe_one([descents[0], *found[: round_.newcomers]], found)[1:]
        if index == len(plan.rounds) - 2:
            newcomers += other_stores(
                bench, min([descents[0], *newcomers], key=Descent.merit), plan.finalists - 1
            )
    work = plan.rounds[-1].work
    sharpening = _sharpening(bench, descents[0], work, plan)
    # Short trials flatter a policy that just misses a requirement, and so may have dropped the right valley.
    binds = np.any(descents[0].best.values[1:] > NEARLY_BINDING)
    if sharpening > 1.5 or binds or descents[0] in newcomers or is_plant:
        descents = _look_closer(bench, descents, work, sharpening)
    descents = _polished(bench, descents, work)
    return confirm(
        bench,
        with_a_safe_one(descents[: plan.finalists], descents),
        plan.final_work * math.sqrt(sharpening),
        seed,
    )


def _polished(bench: Bench, descents: list[Descent], work: float) -> list[Descent]:
    """Where trials share little of their luck, as in a plant, the last steps need longer ones."""
    leader = descents[0]
    needed = (leader.scatter / _SCATTER) ** 2 * work / _PLANS["normal"].rounds[-1].work
    if needed < 0.5 * work:
        return descents
    contenders = [each for each in descents[:3] if each.merit() < leader.merit() + _CONTENDS]
    contenders = with_a_safe_one(contenders, descents)
    for descent in contenders:
        descent.widen()
    bench.begin_stage(
        "Polishing", min(max(needed, work), _MOST_POLISH * work), 4 * _TRIALS_PER_STEP, _POLISHED
    )
    walked = _best_two_again(bench, descend(bench, contenders, 1))
    return [*walked, *(each for each in descents if each not in contenders)]


def _best_two_again(bench: Bench, descents: list[Descent]) -> list[Descent]:
    best = with_a_safe_one(descents[:2], descents)
    best = [best[0], *best[1:][-1:]]
    return _merged(descend(bench, best, 1), [each for each in descents if each not in best])


def _merged(first: list[Descent], second: list[Descent]) -> list[Descent]:
    return sorted(dict.fromkeys([*first, *second]), key=Descent.merit)


def _sharpening(bench: Bench, leader: Descent, work: float, plan: _Plan) -> float:
    """How many times the last round's work a trial needs. Short runs seldom meet a rare shortage, and so
    understate both its cost and their own error; one long run of the leader tells."""
    bench.begin_stage("Checking the leader", 10 * work, 0, _DESCENDED)
    point, policy = leader.best.point, leader.best.policy
    trial = bench.trial(point, policy, bench.sample_closely(policy))
    bench.report([trial])
    if np.any(trial.values[1:] > 0.5) and np.any(leader.best.values[1:] > 0.5):
        return 1.0  # out of reach, however closely it is measured
    wanted = np.r_[_COST_NOISE, np.where(trial.values[1:] > _LOSS_MATTERS, _LOSS_NOISE, np.inf)]
    # Each effort is judged as if its trials were as long as those of the normal one.
    errors = trial.errors * math.sqrt(trial.work / _PLANS["normal"].rounds[-1].work)
    # A plant's trials take longer, and its polish does part of this work.
    most = _MOST_SHARPENING / (2 if bench.sampler.scenario.plant else 1)
    return float(np.clip(np.max(errors / wanted) ** 2, 1, most))


def _look_closer(bench: Bench, descents: list[Descent], work: float, sharpening: float) -> list[Descent]:
    """Go on to nearby valleys for as long as that pays."""
    limit, work = bench.work_done + _CLOSER_TRIALS * work, work * sharpening
    for look in range(_CLOSER_LOOKS):
        until = _DESCENDED + (_LOOKED_CLOSER - _DESCENDED) * (look + 1) / _CLOSER_LOOKS
        bench.begin_stage("Looking closer", work, _CLOSER_SCOUTS + 3 * _TRIALS_PER_STEP, until)
        for descent, trial in zip(
            descents, bench.measure([each.best.point for each in descents]), strict=True
        ):
            descent.best = descent.levers.appraised(trial)
        leader, *others = descents = sorted(descents, key=Descent.merit)
        found = scout(bench, descents[:1], 1, _CLOSER_SCOUTS)
        rivals = [
            each for each in found[:2] if each.merit() < leader.merit() + _RIVAL + leader.best.errors[0]
        ]
        rivals = with_a_safe_one([leader, *rivals], sorted([*found, *others], key=Descent.merit))[1:]
        if not rivals and (look or sharpening < 1.5):
            break
        walked = descend(bench, [leader, *rivals], 1)
        descents = _merged(_best_two_again(bench, walked) if rivals else walked, others)
        descents = with_a_safe_one(descents[:4], descents)
        if descents[0] is leader or bench.work_done > limit:
            break
    return descents
