"""The spread of the time to failure under one policy."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from jmdesk.analysis.steps import round_step
from jmdesk.analysis.study import Study
from jmdesk.scenario import Policy, Scenario
from jmdesk.simulation.results import Estimate

QUANTILES = {"p10": 0.1, "p50": 0.5, "p90": 0.9}
_CYCLES = 20_000
_WORK = 6_000_000
_ROUNDS = 8
_LONGEST_CYCLE = 100_000
_FEWEST_FAILURES = 50
_MOST_BINS = 40


@dataclass(frozen=True)
class Outcomes:
    """`shares[i]` of the cycles fail between `edges[i]` and `edges[i + 1]`; the rest last longer. Both are
    empty, and the quantiles None, where too few cycles ended to tell."""

    cycles: int
    unfinished: int
    edges: tuple[float, ...]
    shares: tuple[float, ...]
    quantiles: dict[str, Estimate | None]

    def to_dict(self) -> dict[str, Any]:
        quantiles = {name: value and value.to_dict() for name, value in self.quantiles.items()}
        return {"cycles": self.cycles, **quantiles, "edges": list(self.edges), "shares": list(self.shares)}


def outcomes(scenario: Scenario, policy: Policy, study: Study) -> Outcomes:
    """Simulates whole life cycles plainly. Streams an `Outcomes` that sharpens."""
    from jmdesk.simulation.cycles import summarize_cycles

    def simulate() -> Outcomes:
        count, work = study.work(_CYCLES) // _ROUNDS, study.work(_WORK) // _ROUNDS
        seeds = np.random.default_rng(study.seed).integers(2**63, size=(_ROUNDS, count)).tolist()
        rounds = []
        for each in seeds:
            rounds.append(
                summarize_cycles(
                    scenario,
                    policy,
                    each,
                    max_inspections=_LONGEST_CYCLE,
                    work_limit=work,
                    control=study.control,
                )
            )
            cycles = np.concatenate(rounds)
            finished = cycles["finished"] > 0
            found = spread_of(cycles["failed_at"][finished], cycles["length"][~finished])
            study.tell(len(rounds) / _ROUNDS, "Simulating life cycles", found)
        return found

    return study.memory.recall(
        ("outcomes", scenario.fingerprint(), policy, study.effort, study.seed), simulate
    )


def spread_of(failures: np.ndarray, cut_off: np.ndarray) -> Outcomes:
    """`cut_off` holds the ages of cycles that were stopped unfailed. Nothing is said past the first."""
    count = len(failures) + len(cut_off)
    known = np.sort(failures[failures <= cut_off.min(initial=math.inf)])
    if len(known) < _FEWEST_FAILURES:
        return Outcomes(count, len(cut_off), (), (), dict.fromkeys(QUANTILES))
    end = known[min(len(known) - 1, int(0.98 * count))]
    bins = min(_MOST_BINS, math.isqrt(len(known)))
    width = round_step(end / bins)
    edges = width * np.arange(math.ceil(end / width) + 1 - bool(len(cut_off)))
    shares = np.histogram(known, edges)[0] / count
    quantiles = {name: _quantile(known, count, share) for name, share in QUANTILES.items()}
    return Outcomes(count, len(cut_off), tuple(edges.tolist()), tuple(shares.tolist()), quantiles)


def _quantile(ordered: np.ndarray, count: int, share: float) -> Estimate | None:
    """Its interval runs between the order statistics that the binomial distribution allows."""
    rank, reach = count * share, 1.96 * math.sqrt(count * share * (1 - share))
    ranks = int(rank), max(0, math.floor(rank - reach) - 1), math.ceil(rank + reach)
    return Estimate(*(float(ordered[each]) for each in ranks)) if ranks[2] < len(ordered) else None
