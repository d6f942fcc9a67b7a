"""The normal search on generated scenarios, beside the thorough one and Optuna.

Every other scenario has requirements that its cheapest policy breaks. Each answer is judged by one long run.
"""

import statistics
import sys

from jmdesk import optimize
from tests.benchmarks.peers.optuna_search import optuna_policy
from tests.benchmarks.search import CLOSE, judged
from tests.benchmarks.timing import timed
from tests.generated import generated_scenario, with_binding_requirements

# The search's constants were chosen on lower seeds.
SEEDS = range(100, 130)


def rows():
    cases = [_verdicts(seed) for seed in SEEDS]
    solvable = [case for case in cases if any(verdict.feasible for verdict in case.values())]
    found = [
        ("Scenarios for which a feasible policy was found", f"{len(solvable)} of {len(cases)}", "", None)
    ]
    for searcher in cases[0]:
        gaps = [
            case[searcher].cost / min(each.cost for each in case.values() if each.feasible) - 1
            for case in solvable
            if case[searcher].feasible
        ]
        result = (
            f"{len(gaps)} feasible, {sum(gap <= CLOSE for gap in gaps)} within {CLOSE:.2%}, "
            f"{sum(gap <= 0.01 for gap in gaps)} within 1%; "
            f"median {statistics.median(gaps):+.2%}, worst {max(gaps):+.2%}"
        )
        found.append((f"{searcher}, against the best of the three", result, "", None))
    losses = sum(
        case["Optuna"].feasible
        and (not case["normal"].feasible or case["normal"].cost > (1 + CLOSE) * case["Optuna"].cost)
        for case in cases
    )
    found.append((f"Scenarios in which Optuna beats normal by {CLOSE:.2%}", str(losses), "0", not losses))
    return found


def _verdicts(seed):
    scenario = generated_scenario(seed)
    if seed % 2:
        scenario = with_binding_requirements(scenario, optimize(scenario, effort="quick").policy, seed)
    seconds, normal = timed(optimize, scenario, threads=2)
    policies = {
        "normal": normal.policy,
        "thorough": optimize(scenario, effort="thorough", seed=2).policy,
        "Optuna": optuna_policy(scenario, 10 * seconds, seed),
    }
    verdicts = {searcher: judged(scenario, policy) for searcher, policy in policies.items()}
    print(f"scenario {seed}, {seconds:.1f} s: {verdicts}", file=sys.stderr)
    return verdicts
