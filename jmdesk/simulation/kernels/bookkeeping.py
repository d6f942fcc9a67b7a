"""The ledger, the event log and the orders on their way: what the rules write with."""

import math

from jmdesk.simulation.compiled import rare_rule, rule
from jmdesk.simulation.kernels.records import (
    ENTRIES,
    FAILED,
    NOTE_SLOTS,
    ORDER_SLOTS,
    RUNNING,
    Entry,
    Event,
    Model,
    State,
)

# Dates that differ only by rounding, such as 3 × 0.1 and 0.3, are the same instant.
_SAME_INSTANT = 1 + 1e-12


@rule
def no_later(date: float, other: float) -> bool:
    return date <= other * _SAME_INSTANT


@rule
def book(state: State, entry: Entry, amount: float) -> None:
    state.ledger[state.page & 1, entry] += amount


@rare_rule
def clear_page(state: State, page: int) -> None:
    for entry in range(ENTRIES):
        state.ledger[page, entry] = 0.0


@rare_rule
def cost_so_far(model: Model, state: State) -> float:
    cost = 0.0
    for entry in range(ENTRIES):
        cost += model.prices[entry] * (state.ledger[RUNNING, entry] + state.ledger[FAILED, entry])
    return cost


@rule
def note(model: Model, state: State, event: Event, quantity: int, value: float, supplier: int) -> None:
    if state.recording:
        _write_note(model, state, float(event.value), float(quantity), value, float(supplier))


@rare_rule
def _write_note(
    model: Model, state: State, kind: float, quantity: float, value: float, supplier: float
) -> None:
    """Past the end of the log, events are only counted."""
    if state.noted < NOTE_SLOTS:
        reals = (state.clock, state.level, state.speed, cost_so_far(model, state), value)
        wholes = (kind, float(state.repairs), float(state.on_hand), float(state.on_order), supplier, quantity)
        for field, content in enumerate(reals + wholes):
            state.log[state.noted, field] = content
    state.noted += 1


@rule
def add_order(state: State, arrival: float, quantity: int, supplier: int) -> None:
    if state.end_order == ORDER_SLOTS:
        copy_orders(state, state)
    slot = state.end_order
    while slot > state.first_order and state.arrival[slot - 1] > arrival:
        state.arrival[slot] = state.arrival[slot - 1]
        state.quantity[slot] = state.quantity[slot - 1]
        state.sender[slot] = state.sender[slot - 1]
        state.steps += 1
        slot -= 1
    state.arrival[slot], state.quantity[slot], state.sender[slot] = arrival, quantity, supplier
    state.end_order += 1
    state.on_order += quantity


@rare_rule
def copy_orders(source: State, target: State) -> None:
    """Into the target's first slots. The two may be the same state."""
    first, count = source.first_order, source.end_order - source.first_order
    for slot in range(count):
        target.arrival[slot] = source.arrival[first + slot]
        target.quantity[slot] = source.quantity[first + slot]
        target.sender[slot] = source.sender[first + slot]
    target.first_order, target.end_order = 0, count
    target.steps += count


@rule
def date_covered(state: State, need: int) -> float:
    """When the parts on hand will cover the need; infinity if nothing on order gets there."""
    if state.on_hand + state.on_order < need:
        return math.inf
    parts, date, slot = state.on_hand, state.clock, state.first_order
    while parts < need:
        parts, date = parts + state.quantity[slot], state.arrival[slot]
        state.steps += 1
        slot += 1
    return date


@rule
def pass_time(model: Model, state: State, until: float) -> None:
    """Run the clock and take deliveries; one that is due at that very instant arrives first."""
    while state.on_order > 0 and no_later(state.arrival[state.first_order], until):
        slot = state.first_order
        _run_clock(state, min(state.arrival[slot], until))
        quantity = state.quantity[slot]
        state.on_hand += quantity
        state.on_order -= quantity
        state.first_order += 1
        note(model, state, Event.DELIVERY, quantity, 0.0, state.sender[slot])
    if state.on_order == 0:
        state.first_order, state.end_order = 0, 0
    _run_clock(state, until)


@rule
def _run_clock(state: State, until: float) -> None:
    elapsed = until - state.clock
    state.clock = until
    book(state, Entry.TIME, elapsed)
    book(state, Entry.PART_TIME, elapsed * state.on_hand)
    if state.failed:
        lost = Entry.DOWNTIME if state.page == FAILED else Entry.MALFUNCTION_TIME
        state.ledger[FAILED, lost] += elapsed
