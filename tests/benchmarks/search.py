"""The search on the scenarios with a best known policy: time, cost and feasibility, beside Optuna."""

import statistics
from typing import NamedTuple

from jmdesk import evaluate, optimize
from tests.benchmarks.peers.optuna_search import optuna_policy
from tests.benchmarks.timing import gamma_draw_seconds, timed
from tests.known import BEST_KNOWN, known_scenario

SEEDS = 20
_OPTUNA_SEEDS = 3
CLOSE = 0.0025


class Verdict(NamedTuple):
    cost: float
    feasible: bool


def judged(scenario, policy):
    """A long run on random numbers that no search has used. No policy at all counts as infeasible."""
    if policy is None:
        return Verdict(float("inf"), False)
    result = evaluate(scenario, policy=policy, cycles=10**12, work_limit=20_000_000, seed=10**9)
    checks = result.checks(scenario.requirements)
    feasible = all(check.estimate and check.estimate.mean >= check.required for check in checks)
    return Verdict(result.cost_rate.mean, feasible)


def rows():
    found = []
    for name, best in BEST_KNOWN.items():
        scenario, known = known_scenario(name), best["cost_rate"]["mean"]
        seconds, draws, ours = [], [], []
        for seed in range(1, SEEDS + 1):
            taken, result = timed(optimize, scenario, seed=seed, threads=2)
            seconds.append(taken)
            draws.append(taken / gamma_draw_seconds() / 1e6)
            cost, feasible = judged(scenario, result.policy)
            ours.append(Verdict(cost, feasible and result.feasible))
        time, work = statistics.median(seconds), statistics.median(draws)
        good = sum(each.feasible and each.cost <= (1 + CLOSE) * known for each in ours)
        rivals = [judged(scenario, optuna_policy(scenario, 10 * time, seed)) for seed in range(_OPTUNA_SEEDS)]
        found += [
            (f"{name}: time", f"{time:.1f} s, {work:.0f} million draws", "≤ 130 million", work <= 130),
            (f"{name}: feasible and within {CLOSE:.2%}", f"{good} of {SEEDS}", "≥ 19", good >= SEEDS - 1),
            (f"{name}: cost against the best known", _summary(ours, known), "", None),
            (
                f"{name}: Optuna in ten times as long",
                _summary(rivals, known),
                "no better",
                _holds(ours, rivals),
            ),
        ]
    return found


def _summary(verdicts, known):
    gaps = [each.cost / known - 1 for each in verdicts if each.feasible]
    costs = f"median {statistics.median(gaps):+.2%}, worst {max(gaps):+.2%}; " if gaps else ""
    return f"{costs}{len(gaps)} of {len(verdicts)} feasible"


def _holds(ours, rivals):
    def cost(verdicts):
        return statistics.median(each.cost if each.feasible else float("inf") for each in verdicts)

    def share(verdicts):
        return statistics.mean(each.feasible for each in verdicts)

    return cost(ours) <= cost(rivals) and share(ours) >= share(rivals)
