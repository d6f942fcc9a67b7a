"""Running the rules for a long time, and summing what the estimates need.

A stream starts with a cycle and is cut into blocks that end at a renewal. Its moments are the sums of
products of the blocks' rows, so memory does not depend on its length. Two devices cut the variance:

- Failures are rare, so some intervals also get a *shadow* failure on a copy of the state. Real and shadow
  failures are weighted to add up, in expectation, to each interval's known chance of failure.
- Each draw's deviation from its known mean is summed as a control variate.
"""

from enum import IntEnum

import numpy as np

from jmdesk.simulation.compiled import kernel, rare_rule, rule
from jmdesk.simulation.kernels import draws, rules
from jmdesk.simulation.kernels.bookkeeping import clear_page, copy_orders, no_later
from jmdesk.simulation.kernels.gamma_tail import upper_tail
from jmdesk.simulation.kernels.records import (
    ENTRIES,
    FAILED,
    NOBODY,
    RUNNING,
    Action,
    Entry,
    Model,
    State,
)

Array = np.ndarray


class Column(IntEnum):
    """The columns of a block's row after the ledger's. All but the last are control variates."""

    FAILURES = ENTRIES
    FAILURE_WEIGHTS = ENTRIES + 1
    WEAR = ENTRIES + 2
    WEAR_BEFORE_RENEWAL = ENTRIES + 3
    WEAR_BY_LEVEL = ENTRIES + 4
    WEAR_SQUARED = ENTRIES + 5
    GAIN = ENTRIES + 6
    EFFORT = ENTRIES + 7
    SPEED = ENTRIES + 8
    ORDERS_PLACED = ENTRIES + 9
    LEAD_TIME = ENTRIES + 10
    EMERGENCY_WAIT = ENTRIES + 11
    ONE = ENTRIES + 12


COLUMNS = ENTRIES + len(Column)


class Count(IntEnum):
    """Plain totals of a stream. A stream is unfinished if it had to be cut between two renewals."""

    WORK = 0
    CYCLES = 1
    FAILURES_SAMPLED = 2
    UNFINISHED = 3
    # The short runs to the overhaul.
    RUNS = 4
    RUN_LOSS = 5
    RUN_LOSS_SQUARED = 6
    RUN_UNKNOWN = 7


# Work is counted in steps, of which these take about as long.
INSPECTION_STEPS = 16
_FAILURE_STEPS = 160
_TAIL_STEPS = 24
_INSPECTIONS_PER_FAILURE_SAMPLE = 64


@rule
def _failure_chance(model: Model, state: State) -> float:
    if model.failure_risk > 0 and not state.postponed:
        return model.failure_risk
    state.steps += _TAIL_STEPS
    return upper_tail(state.shape, rules.margin(model, state))


@kernel
def run_stream(
    models: Array, states: Array, key: np.uint64, quota: Array, row: Array, moments: Array, counts: Array
) -> None:
    """`quota` holds the least inspections in a block, then the steps after which the stream ends at a
    failure, at any renewal, and anywhere. The second state is for shadows."""
    model, state, shadow = models[0], states[0], states[1]
    state.steps = 0
    clear_page(state, RUNNING)
    for supplier in range(model.suppliers):
        state.orders_at[supplier], shadow.orders_at[supplier] = 0.0, 0.0
    rules.start_cycle(model, state)
    renewals, inspections, block_end, risk_sum = 0, 0, quota[0], 0.0
    draws.seek_renewal(state, key, renewals)
    while True:
        rules.plan_inspection(model, state)
        chance = _failure_chance(model, state)
        wear = rules.draw_wear(state)
        state.steps += INSPECTION_STEPS
        inspections += 1
        risk_sum += chance
        weight = min(1.0, _INSPECTIONS_PER_FAILURE_SAMPLE * risk_sum / inspections)
        _add_wear_controls(model, state, row, wear, chance)
        draws.seek(state, draws.SHADOW)
        if draws.uniform(state) * weight < (1 - weight) * chance:
            _fail_in_shadow(model, state, shadow, chance)
            _weigh_failure(model, shadow, row, max(weight, (1 - weight) * chance))
            state.steps += shadow.steps
            counts[Count.FAILURES_SAMPLED] += 1

        rules.inspect(model, state, wear)
        failed = state.failed
        if failed:
            _weigh_failure(model, state, row, weight)
            row[Column.FAILURES] += 1
            counts[Count.CYCLES] += 1
            counts[Count.FAILURES_SAMPLED] += 1
            rules.start_cycle(model, state)
            renewed = True
        else:
            renewed = _maintain_and_order(model, state, row) == Action.PERFECT

        if renewed:
            renewals += 1
            draws.seek_renewal(state, key, renewals)
            if state.steps >= (quota[1] if failed else quota[2]):
                break
            if inspections >= block_end:
                _close_block(model, state, row, moments)
                block_end = inspections + quota[0]
        elif state.steps >= quota[3]:
            counts[Count.UNFINISHED] += 1
            break
    _close_block(model, state, row, moments)
    counts[Count.WORK] += state.steps / INSPECTION_STEPS


@rule
def _add_wear_controls(model: Model, state: State, row: Array, wear: float, chance: float) -> None:
    row[Entry.CORRECTIVE] += chance
    surprise = wear - state.shape
    # As time gained or lost; it matters less the likelier the asset is to fail anyway.
    in_time = surprise * ((1 - chance) / state.speed)
    row[Column.WEAR] += in_time
    row[Column.WEAR_BEFORE_RENEWAL] += in_time if state.repairs >= model.max_imperfect else 0.0
    row[Column.WEAR_BY_LEVEL] += in_time * state.level
    row[Column.WEAR_SQUARED] += (surprise * surprise - state.shape) * (1 - chance)


@rule
def _maintain_and_order(model: Model, state: State, row: Array) -> Action:
    level, speed = state.level, state.speed
    action = rules.maintain(model, state)
    if action == Action.IMPERFECT:
        slowness = 1 / speed
        row[Column.GAIN] += (state.share - 0.5) * level * slowness
        row[Column.EFFORT] += state.effort - model.mean_effort
        spells_left = model.max_imperfect - state.repairs + 1
        row[Column.SPEED] += (state.speed_draw - 1) * spells_left * slowness * slowness
    rules.order_routinely(model, state)
    if state.asked > 0:
        row[Column.ORDERS_PLACED] += (state.supplier != NOBODY) - model.order_chance
        if state.supplier != NOBODY:
            row[Column.LEAD_TIME] += model.lead_time[state.supplier] - model.mean_lead_time
    return action


@rare_rule
def _fail_in_shadow(model: Model, state: State, shadow: State, chance: float) -> None:
    """Take a copy of the state through the planned interval, given that it fails."""
    shadow.clock, shadow.level, shadow.speed = state.clock, state.level, state.speed
    shadow.due, shadow.span, shadow.shape = state.due, state.span, state.shape
    shadow.on_hand, shadow.on_order = state.on_hand, state.on_order
    shadow.failed, shadow.page, shadow.steps = False, RUNNING, 0
    copy_orders(state, shadow)
    shadow.anchor = ~state.anchor
    draws.seek(shadow, draws.WEAR)
    margin = rules.margin(model, shadow)
    rules.inspect(model, shadow, max(margin, draws.gamma_beyond(shadow, shadow.shape, margin, chance)))


@rare_rule
def _weigh_failure(model: Model, state: State, row: Array, weight: float) -> None:
    """Finish a failed cycle, and add what the failure caused to the row, at its weight."""
    found_at, uncovered = state.clock, state.on_hand + state.on_order < model.corrective_parts
    state.weight = weight
    rules.finish_cycle(model, state)
    if uncovered:
        row[Column.EMERGENCY_WAIT] += weight * (state.ordered_for - found_at - model.mean_emergency_wait)
    row[Column.FAILURE_WEIGHTS] += weight
    # The repair itself and its parts are booked by the chance of failure, which has no noise.
    state.ledger[FAILED, Entry.CORRECTIVE] = 0.0
    state.ledger[FAILED, Entry.PARTS_USED] = 0.0
    for entry in range(ENTRIES):
        row[entry] += weight * state.ledger[FAILED, entry]
    clear_page(state, FAILED)
    state.steps += _FAILURE_STEPS


@rare_rule
def _close_block(model: Model, state: State, row: Array, moments: Array) -> None:
    for entry in range(ENTRIES):
        row[entry] += state.ledger[RUNNING, entry]
    clear_page(state, RUNNING)
    expected_failures = row[Entry.CORRECTIVE]
    row[Entry.PARTS_USED] += expected_failures * model.corrective_parts
    row[Column.FAILURES] -= expected_failures
    row[Column.FAILURE_WEIGHTS] -= expected_failures
    row[Column.ONE] = 1.0
    for first in range(COLUMNS):
        factor = row[first]
        for second in range(COLUMNS):
            moments[first, second] += factor * row[second]
    for column in range(COLUMNS):
        row[column] = 0.0


@kernel
def run_to_overhaul(
    models: Array, states: Array, key: np.uint64, quota: Array, overhaul: float, counts: Array
) -> None:
    """Short runs from the start of a cycle, each kept alive and weighted by its chance of surviving."""
    model, state = models[0], states[0]
    state.steps, runs = 0, 0
    while state.steps < quota[1] or runs < 2:
        rules.start_cycle(model, state)
        runs += 1
        draws.seek_renewal(state, key, -runs)
        survival = 1.0
        while survival > 0:
            rules.plan_inspection(model, state)
            state.steps += INSPECTION_STEPS
            margin = rules.margin(model, state)
            if no_later(overhaul, state.due):
                survival *= 1 - upper_tail((overhaul - state.clock) * state.speed * model.rate, margin)
                state.steps += _TAIL_STEPS
                break
            if state.steps >= quota[3]:
                counts[Count.RUN_UNKNOWN] += survival
                break
            chance, wear = _failure_chance(model, state), rules.draw_wear(state)
            # Where failure is likely, or little weight is left, chance is left to decide.
            if chance < 0.75 and survival > 1e-3:
                survival *= 1 - chance
                while wear >= margin:
                    wear = draws.gamma(state, state.shape)
            if wear >= margin:
                survival = 0.0
            else:
                rules.inspect(model, state, wear)
                rules.maintain(model, state)
                rules.order_routinely(model, state)
        counts[Count.RUN_LOSS] += 1 - survival
        counts[Count.RUN_LOSS_SQUARED] += (1 - survival) ** 2
    counts[Count.RUNS] += runs
    counts[Count.WORK] += state.steps / INSPECTION_STEPS
