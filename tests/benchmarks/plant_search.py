"""The normal search on plants: against the best known policies, and against thorough runs on generated ones.

Every other generated plant has requirements that its cheapest policy breaks. One long run judges each answer.
"""

import statistics
import sys

from jmdesk import optimize
from tests.benchmarks.search import judged
from tests.benchmarks.timing import timed
from tests.generated import generated_plant, with_binding_requirements
from tests.known import PLANT_BEST_KNOWN, known_scenario

_KNOWN_SEEDS = range(11, 16)
# The search's constants were chosen on lower seeds.
_GENERATED = range(100, 130)
_CLOSE = 0.005


def rows():
    return [*known(), *generated()]


def known():
    for name, best in PLANT_BEST_KNOWN.items():
        scenario = known_scenario(name)
        runs = [timed(optimize, scenario, seed=seed, threads=2) for seed in _KNOWN_SEEDS]
        verdicts = [judged(scenario, result.policy) for _, result in runs]
        gaps = [verdict.cost / best["cost_rate"]["mean"] - 1 for verdict in verdicts]
        good = sum(verdict.feasible and gap <= _CLOSE for verdict, gap in zip(verdicts, gaps, strict=True))
        result = f"{_seconds([seconds for seconds, _ in runs])}; {good} of {len(runs)}; {_gaps(gaps)}"
        yield f"{name}: feasible and within {_CLOSE:.1%} of the best known", result, "all", good == len(runs)


def generated():
    cases = [_case(seed) for seed in _GENERATED]
    solvable = [(normal, thorough) for _, normal, thorough in cases if normal.feasible or thorough.feasible]
    gaps = [
        normal.cost / thorough.cost - 1 if thorough.feasible else 0.0
        for normal, thorough in solvable
        if normal.feasible
    ]
    good = sum(gap <= _CLOSE for gap in gaps)
    result = f"{len(solvable)} solvable, {len(gaps)} feasible, {good} within {_CLOSE:.1%}; {_gaps(gaps)}"
    yield "Generated plants, normal against thorough", result, "all but 2", good >= len(solvable) - 2
    yield "Their time at normal effort", _seconds([seconds for seconds, _, _ in cases]), "about 10 s", None


def _case(seed):
    scenario = generated_plant(seed)
    if seed % 2:
        scenario = with_binding_requirements(scenario, optimize(scenario, effort="quick").policy, seed)
    seconds, normal = timed(optimize, scenario, threads=2)
    thorough = optimize(scenario, effort="thorough", seed=2)
    verdicts = [judged(scenario, result.policy) for result in (normal, thorough)]
    print(
        f"plant {seed}, {scenario.plant.size} assets, {seconds:.1f} s: {verdicts}",
        file=sys.stderr,
        flush=True,
    )
    return seconds, *verdicts


def _seconds(times):
    return f"median {statistics.median(times):.1f} s, longest {max(times):.1f} s"


def _gaps(gaps):
    return f"median {statistics.median(gaps):+.2%}, worst {max(gaps):+.2%}"
