"""One long run of a plant, from a start that it soon forgets, cut into blocks that are nearly independent.

A fleet that starts new all at once wears in waves. So each asset is born on a date of its own, and the store
starts anywhere between s and S. The run is then left to settle before anything is counted.
"""

import math
from fractions import Fraction

import numpy as np

from jmdesk.scenario import Policy, Scenario
from jmdesk.simulation.kernels.plant.records import COLUMNS, Condition
from jmdesk.simulation.kernels.records import Line
from jmdesk.simulation.plant_runs import Outset, PlantRun, new_assets

# In memory spans. Births are the sum of three even draws over the first, which leaves no wave to speak of.
_BIRTHS, _SETTLING = 4.5, 2.0
_BLOCK, _ROUGH_BLOCK = 3.0, 1.0
_LEAST_BLOCKS = 8
_USUAL_BLOCKS = 64
# Of a long run's time, this share more goes to settling, so that any trace of the start fades as runs grow.
_SETTLING_SHARE = 0.02
# A period between overhauls that is longer than this many lives is not waited for.
_LONGEST_PERIOD = 200
# Lives that scatter by less than this share take over a block to drift apart.
_REGULAR_LIVES = 0.2
_FEW_PHASES, _MOST_PHASES = 60, 10_000


def counts_periods(scenario: Scenario) -> bool:
    """Whether runs are long enough to hold whole periods between overhauls."""
    return (scenario.overhaul_interval or math.inf) <= _LONGEST_PERIOD * scenario.degradation.mean_life


def memory_span(scenario: Scenario, policy: Policy) -> float:
    """About the longest time over which the plant's state bears on its future."""
    wear, plant = scenario.degradation, scenario.plant
    assert plant is not None
    life = wear.mean_life * (1 + wear.life_spread)
    patches = policy.max_imperfect * (policy.preventive_threshold < wear.failure_threshold)
    slowing = 1 + np.arange(1, patches + 1) * scenario.speed_increase / wear.mean_speed
    service = life * (1 + 0.35 * float(np.sum(1 / slowing))) + max(dict(plant.repair_time).values())
    if policy.inspection_interval and not plant.failure_is_evident:
        service = max(service, min(policy.inspection_interval, scenario.shutdown_interval or math.inf))
    spans = [service, (scenario.overhaul_interval or 0) / 2 * counts_periods(scenario)]
    if parts := max(scenario.preventive_need, scenario.parts.corrective):
        usual = [each for each in scenario.suppliers if each.probability > 0]
        refusal = math.prod(1 - each.probability for each in usual)
        slowest = max(each.lead_time + 2 * each.lead_time_deviation for each in usual)
        lot = policy.max_stock - (policy.min_stock or 0)
        spans += [
            slowest + scenario.retry_interval * refusal / (1 - refusal),
            lot / parts * service / plant.size / 2,
        ]
    return max(spans)


def run_blocks(
    run: PlantRun,
    scenario: Scenario,
    policy: Policy,
    key: np.uint64,
    work: float,
    cutoff: float,
    *,
    rough: bool,
    phase: float,
) -> tuple[np.ndarray, bool]:
    """Rows for about `work` looks, and whether the run settled and had its blocks before `cutoff`.

    `rough` blocks are too short for an honest interval, but fit the control variates in a short run. `phase`,
    from 0 to 1, picks how the rounds lie between the shutdowns.
    """
    span, period = memory_span(scenario, policy), _period(scenario, policy)
    random = np.random.default_rng(int(key))
    outset = _staggered(scenario, policy, span, phase, random)
    run.begin(outset, key)
    born = outset.clock + _BIRTHS * span
    # A random length, or the phase at which counting starts would be the same in every run.
    settled = _on_period(born + (_SETTLING + random.random()) * span * (0.5 if rough else 1), period)
    if not len(run.advance([born], cutoff / 2)):
        return _from_new(run, scenario, policy, key, cutoff / 2), False
    before, settling = run.work, run.advance([settled], cutoff / 2)
    if not len(settling):
        return _from_new(run, scenario, policy, key, cutoff / 2), False

    # How fast the store turns over shows only now, since it may be drawn on by rare failures alone.
    lot, used = policy.max_stock - (policy.min_stock or 0), settling[0, Line.PARTS_USED]
    while used < lot * _uses_parts(scenario) and run.work < min(work * (0.5 if rough else 4), cutoff / 8):
        settled = _on_period(2 * settled - born, period)
        used += run.advance([settled], cutoff)[:, Line.PARTS_USED].sum()
        span = span if rough else max(span, (settled - born) / (2 * _BLOCK))

    time = max(0.0, work - run.work) / max(run.work - before, 1.0) * (settled - born)
    if time * _SETTLING_SHARE > span:
        settled = _on_period(settled + time * _SETTLING_SHARE, period)
        run.advance([settled], cutoff)
    block = _on_period(max((_ROUGH_BLOCK if rough else _BLOCK) * span, time / _USUAL_BLOCKS), period)
    rows = run.advance(
        settled + block * np.arange(1, 4 * _USUAL_BLOCKS + 1), cutoff, enough=work, least=_LEAST_BLOCKS
    )
    if not len(rows):
        return _from_new(run, scenario, policy, key, cutoff / 2), False
    return rows, len(rows) >= _LEAST_BLOCKS


def _uses_parts(scenario: Scenario) -> bool:
    return bool(scenario.preventive_need or scenario.parts.corrective)


def _period(scenario: Scenario, policy: Policy) -> float:
    """Blocks hold a whole number of these, so that each has its fair share of the calendar."""
    return (scenario.overhaul_interval if counts_periods(scenario) else policy.inspection_interval) or 0.0


def _on_period(time: float, period: float) -> float:
    return math.ceil(time / period * (1 - 1e-9)) * period if period else time


def _staggered(
    scenario: Scenario, policy: Policy, span: float, phase: float, random: np.random.Generator
) -> Outset:
    assert scenario.plant is not None
    standings = new_assets(scenario, scenario.plant.size)
    standings["condition"] = Condition.IN_REPAIR
    standings["back_at"] = random.random((len(standings), 3)).mean(axis=1) * _BIRTHS * span
    least = policy.min_stock or 0
    on_hand = least + int(random.random() * (policy.max_stock - least + 1))
    if least == 0 and scenario.parts.perfect == 0:
        on_hand = 0  # urgent orders cover the failures, and the free stock seldom falls below 0
    last_shutdown = (
        0.0 if counts_periods(scenario) else -random.random() * (scenario.shutdown_interval or 0.0)
    )
    # Any period of the calendar, so that rounds meet shutdowns in every phase that they ever do.
    phases = _round_phases(scenario, policy)
    offset = phase if phases == math.inf else math.floor(phase * phases) / phases
    return Outset(
        standings,
        on_hand,
        last_shutdown=last_shutdown,
        round_origin=-offset * _round_interval(scenario, policy),
    )


def mixes_slowly(scenario: Scenario, policy: Policy) -> bool:
    """Whether a run may keep a trace of its start for longer than any block, so that only many runs tell:
    rounds that drift against the shutdowns, a store that only the rare failures draw on, or assets that
    keep in step where output is lost only if several are down together."""
    parts, wear = scenario.parts, scenario.degradation
    scatter = math.hypot(
        wear.life_spread, math.sqrt(wear.variance_rate / wear.mean_speed / wear.failure_threshold)
    )
    in_step = bool(scenario.plant and scenario.plant.spare) and scatter < _REGULAR_LIVES
    drawn_by_failures = (
        parts.corrective > 0 and parts.perfect == 0 and policy.max_stock > (policy.min_stock or 0)
    )
    return drawn_by_failures or in_step or _round_phases(scenario, policy) > _FEW_PHASES


def _round_phases(scenario: Scenario, policy: Policy) -> float:
    """In how many ways the rounds can lie between two shutdowns: 1 if they fall on them."""
    rounds, shutdowns = _round_interval(scenario, policy), scenario.shutdown_interval
    if not (rounds and shutdowns):
        return 1
    ratio = Fraction(shutdowns / rounds).limit_denominator(_MOST_PHASES)
    return ratio.denominator if math.isclose(ratio, shutdowns / rounds, rel_tol=1e-12) else math.inf


def _round_interval(scenario: Scenario, policy: Policy) -> float:
    return policy.inspection_interval or (scenario.plant and scenario.plant.round_interval) or 0.0


def _from_new(run: PlantRun, scenario: Scenario, policy: Policy, key: np.uint64, work: float) -> np.ndarray:
    """All that can be said of a plant too busy to settle: one row, from new until the work is used up."""
    assert scenario.plant is not None
    spent = run.run["steps"].item()
    run.begin(Outset(new_assets(scenario, scenario.plant.size), policy.max_stock), key)
    run.advance([math.inf], work)
    run.state["overflowed"] = False
    rows = run.advance([run.clock or scenario.degradation.mean_life * 1e-12], 0.0)
    run.run["steps"] += spent
    return rows if len(rows) else np.eye(COLUMNS)[[0]] * 1e-300 + np.eye(COLUMNS)[[-1]]
