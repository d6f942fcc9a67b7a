"""The search, stage by stage: look widely, descend the best valleys, race the finalists, confirm."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from jmdesk.control import Cancelled, Control
from jmdesk.errors import InputError
from jmdesk.formatting import estimate_text, percent
from jmdesk.scenario import Policy, Scenario
from jmdesk.search.confirmation import confirm
from jmdesk.search.descent import Descent, descend, survivors
from jmdesk.search.exploration import diverse, explore, other_rhythms
from jmdesk.search.results import EFFORTS, Optimization, SearchProgress
from jmdesk.search.scouting import scout
from jmdesk.search.space import Point, Space
from jmdesk.search.trials import Bench
from jmdesk.simulation.estimation.evaluation import measure
from jmdesk.simulation.estimation.sampling import Sampler
from jmdesk.simulation.measures import MEASURES
from jmdesk.simulation.options import DEFAULT_SEED, checked_seed, checked_threads
from jmdesk.simulation.results import Evaluation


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
_EXPLORED, _DESCENDED = 0.15, 0.7
_WORK_AFTER_STOP = 400_000


def optimize(
    scenario: Scenario,
    *,
    effort: str = "normal",
    seed: int | None = DEFAULT_SEED,
    threads: int | None = None,
    periodic: bool = False,
    starts: Iterable[Policy] = (),
    progress: Callable[[SearchProgress], None] | None = None,
    control: Control | None = None,
) -> Optimization:
    """Find the cheapest policy within `scenario.search` that meets the requirements, or else the closest.

    `periodic` searches a fixed interval in place of a risk, and `starts` are policies to search from as
    well. The same seed gives the same result on any number of threads. When cancelled, it returns the best
    so far, or raises `Cancelled` if there is none.
    """
    if effort not in EFFORTS:
        raise InputError(f"effort must be one of {', '.join(EFFORTS)}, not {effort!r}")
    seed, space, stopped = checked_seed(seed), Space(scenario, periodic=periodic), False
    with Sampler(scenario, seed, checked_threads(threads), control) as sampler:
        bench = Bench(sampler, space, progress)
        try:
            result = _search(bench, _PLANS[effort], seed, [space.point(policy) for policy in starts])
        except Cancelled:
            if not bench.leaders:
                raise
            stopped = True
    if stopped:
        result = measure(
            scenario,
            bench.leaders[0].policy,
            "stopped",
            _WORK_AFTER_STOP,
            seed=seed,
            threads=checked_threads(threads),
        )
    else:
        bench.begin_stage("Done", 0, 0, 1.0)
        bench.report([], stage_done=True)
    warnings = [*_verdicts(scenario, result, stopped), *space.bound_warnings(scenario, result.policy)]
    return Optimization(
        **vars(result) | {"warnings": (*warnings, *result.warnings)},
        feasible=result.meets(scenario.requirements),
        effort=effort,
        stopped=stopped,
    )


def _search(bench: Bench, plan: _Plan, seed: int, starts: Sequence[Point]) -> Evaluation:
    bench.begin_stage("Searching widely", plan.first_work, plan.first_trials, _EXPLORED)
    elites = explore(bench, np.random.default_rng(seed), plan.first_trials)
    starts = [*starts, *other_rhythms(bench, elites[0])]
    descents = [
        Descent(trial) for trial in (*diverse(elites, plan.rounds[0].valleys), *bench.measure(starts))
    ]
    newcomers: list[Descent] = []
    for index, round_ in enumerate(plan.rounds):
        if index:
            descents = survivors(descents, round_.valleys) + newcomers
        trials = len(descents) * round_.steps * _TRIALS_PER_STEP + round_.scouts
        until = _EXPLORED + (_DESCENDED - _EXPLORED) * (index + 1) / len(plan.rounds)
        bench.begin_stage("Refining the contenders", round_.work, trials, until)
        descents = descend(bench, descents, round_.steps)
        if round_.scouts:
            newcomers = scout(bench, descents, plan.rounds[index + 1].valleys, round_.scouts)[
                : round_.newcomers
            ]
    return confirm(bench, descents[: plan.finalists], plan.final_work, seed)


def _verdicts(scenario: Scenario, result: Evaluation, stopped: bool) -> list[str]:
    found = ["The search was stopped early; this is the best policy found so far."] if stopped else []
    if shortfalls := [
        f"{MEASURES[check.measure].label.lower()} is {estimate_text(check.estimate, as_percent=True)} "
        f"against a required {percent(check.required)}"
        for check in result.checks(scenario.requirements)
        if not check.met
    ]:
        opening = "It is not shown to meet the requirements"
        if not stopped:
            opening = "No policy was found that meets the requirements. This is the closest"
        found.append(f"{opening}: {', and '.join(shortfalls)}.")
    return found
