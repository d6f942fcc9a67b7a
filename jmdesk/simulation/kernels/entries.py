"""The kernels for single cycles and decisions. Like all kernels, they fill the arrays that they are given."""

import math
from typing import Any

import numpy as np

from jmdesk.simulation.compiled import kernel
from jmdesk.simulation.kernels import draws, rules, streams
from jmdesk.simulation.kernels.bookkeeping import add_order, clear_page, cost_so_far, date_covered, note
from jmdesk.simulation.kernels.records import (
    CYCLE,
    DECISION,
    ENTRIES,
    FAILED,
    MODEL,
    NOBODY,
    NOTE_SLOTS,
    RUNNING,
    STATE,
    Action,
    Event,
)
from jmdesk.simulation.kernels.streams import INSPECTION_STEPS, Array


@kernel
def run_cycles(models: Array, states: Array, keys: Array, max_steps: int, cycles: Array) -> None:
    """One plain life cycle for each key, cut off after `max_steps`, or if recording, when the log is full."""
    model, state = models[0], states[0]
    for index in range(len(keys)):
        state.steps, state.noted = 0, 0
        clear_page(state, RUNNING)
        clear_page(state, FAILED)
        rules.start_cycle(model, state)
        draws.seek_renewal(state, keys[index], 0)
        note(model, state, Event.START, 0, 0.0, NOBODY)
        while not state.failed and state.steps < max_steps and state.noted <= NOTE_SLOTS:
            state.steps += INSPECTION_STEPS
            rules.plan_inspection(model, state)
            rules.inspect(model, state, rules.draw_wear(state))
            if state.failed:
                rules.finish_cycle(model, state)
            else:
                rules.maintain(model, state)
                rules.order_routinely(model, state)
        cycle = cycles[index]
        cycle.finished, cycle.length, cycle.cost = state.failed, state.clock, cost_so_far(model, state)
        cycle.failed_at = state.failed_at if state.failed else math.nan
        cycle.work = state.steps / INSPECTION_STEPS
        for entry in range(ENTRIES):
            cycle.ledger[entry] = state.ledger[RUNNING, entry] + state.ledger[FAILED, entry]


@kernel
def decide(
    models: Array,
    states: Array,
    orders: Array,
    repaired: bool,
    decisions: Array,
    asked: Array,
) -> None:
    """Apply the rules to a state just after a reading, with `orders` as rows of (quantity, wait).

    An imperfect repair has its mean effect. If `repaired`, today's repair is done.
    `asked` marks the suppliers that may be asked. The plan supposes that the first of them has the parts.
    """
    model, state, decision = models[0], states[0], decisions[0]
    for index in range(len(orders)):
        add_order(state, orders[index, 1], int(orders[index, 0]), model.first_ordinary)
    action = Action.NONE if repaired else rules.choose_action(model, state)
    decision.action, decision.need = action.value, rules.need(model, state)
    covered = -math.inf
    if action == Action.IMPERFECT:
        rules.repair_imperfectly(model, state, 0.5, 1.0)
    elif action == Action.PERFECT:
        rules.renew(model, state)
    if action == Action.CORRECTIVE:
        decision.need, decision.order_quantity = model.corrective_parts, rules.shortage_quantity(model, state)
        covered = date_covered(state, model.corrective_parts)
    else:
        decision.order_quantity = rules.routine_quantity(model, state)
    unplaced = decision.order_quantity
    for supplier in range(model.suppliers):
        asked[supplier] = decision.order_quantity > 0 and rules.may_ask(model, state, supplier, covered)
        if asked[supplier] and unplaced > 0 and model.stock_chance[supplier] > 0:
            add_order(state, model.lead_time[supplier], unplaced, supplier)
            unplaced = 0
    if action == Action.CORRECTIVE:
        decision.parts_wait = date_covered(state, model.corrective_parts)
        rules.start_cycle(model, state)
    decision.planned_wait = rules.planned_span(model, state)[1]
    rules.plan_inspection(model, state)
    decision.wait, decision.postponed = state.span, state.postponed


def load_all() -> None:
    """Compile each kernel for the one signature with which it is called."""
    from numba import typeof

    models, states = np.zeros(1, MODEL), np.zeros(1, STATE)
    reals, table, key, quota = np.zeros(1), np.zeros((1, 1)), np.uint64(0), np.zeros(1, np.int64)
    signatures: dict[Any, tuple[object, ...]] = {
        streams.run_stream: (key, quota, reals, table, reals),
        streams.run_to_overhaul: (key, quota, 0.0, reals),
        run_cycles: (np.zeros(1, np.uint64), 0, np.zeros(1, CYCLE)),
        decide: (table, False, np.zeros(1, DECISION), np.zeros(1, bool)),
    }
    for entry, arguments in signatures.items():
        entry.compile(tuple(map(typeof, (models, states, *arguments))))
        entry.disable_compile()
