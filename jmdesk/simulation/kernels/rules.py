"""The model's rules, numbered as in docs/model.md. Estimates, the trace and advice all run these."""

import math

from jmdesk.simulation.compiled import rare_rule, rule
from jmdesk.simulation.kernels import draws
from jmdesk.simulation.kernels.bookkeeping import add_order, book, date_covered, no_later, note, pass_time
from jmdesk.simulation.kernels.gamma_tail import shape_for_risk
from jmdesk.simulation.kernels.records import (
    FAILED,
    NOBODY,
    RUNNING,
    Action,
    Entry,
    Event,
    Model,
    State,
)

_BRIDGE_HALVINGS = 6


@rare_rule
def start_cycle(model: Model, state: State) -> None:
    state.clock, state.failed, state.page = 0.0, False, RUNNING
    state.on_hand, state.on_order, state.first_order, state.end_order = model.max_stock, 0, 0, 0
    _make_new(model, state)


@rule
def _make_new(model: Model, state: State) -> None:
    state.level, state.speed, state.repairs = 0.0, model.new_speed, 0


@rule
def need(model: Model, state: State) -> int:
    """The parts that the expected action uses (step 4)."""
    if model.repair_level >= model.failure_level:
        return 0
    return model.perfect_parts if state.repairs >= model.max_imperfect else model.imperfect_parts


@rule
def margin(model: Model, state: State) -> float:
    """β(L − X): the wear left before failure, on the scale on which wear has rate 1."""
    return model.rate * (model.failure_level - state.level)


@rule
def planned_span(model: Model, state: State) -> tuple[float, float]:
    """The gamma shape of the wear until the next inspection, and the time until it, if not postponed."""
    shape_rate = state.speed * model.rate
    if model.failure_risk > 0:
        shape = shape_for_risk(model, margin(model, state))
        return shape, shape * (1 / shape_rate)  # the division need not wait for the table
    return model.interval * shape_rate, model.interval


@rule
def plan_inspection(model: Model, state: State) -> None:
    """Step 1: set the date from the risk or the interval, and postpone it for parts on their way."""
    state.shape, state.span = planned_span(model, state)
    state.due, state.postponed = state.clock + state.span, False
    parts = need(model, state)
    note(model, state, Event.PLAN, parts, state.due, NOBODY)
    if state.on_hand < parts:
        covered = date_covered(state, parts)
        if covered < math.inf and not no_later(covered, state.due):
            state.due, state.span, state.postponed = covered, covered - state.clock, True
            state.shape = state.span * state.speed * model.rate
            book(state, Entry.POSTPONED, 1.0)
            note(model, state, Event.POSTPONED, parts, covered, NOBODY)


@rule
def draw_wear(state: State) -> float:
    """β times the wear until the planned inspection."""
    draws.seek_next_inspection(state)
    draws.seek(state, draws.WEAR)
    return draws.gamma(state, state.shape)


@rule
def inspect(model: Model, state: State, wear: float) -> None:
    """Step 2: live until the planned inspection, with `wear` from `draw_wear`, and read the level."""
    reading = state.level + wear * model.scale
    if wear >= margin(model, state):
        reading = max(reading, model.failure_level)
        _fail(model, state, reading)
    else:
        reading = min(reading, model.last_level)
    pass_time(model, state, state.due)
    state.level = reading
    book(state, Entry.INSPECTIONS, 1.0)
    note(model, state, Event.INSPECTION, 0, 0.0, NOBODY)


@rule
def choose_action(model: Model, state: State) -> Action:
    if state.level >= model.failure_level:
        return Action.CORRECTIVE
    if state.level < model.repair_level:
        return Action.NONE
    if state.on_hand < need(model, state):
        return Action.DEFERRED
    return Action.PERFECT if state.repairs >= model.max_imperfect else Action.IMPERFECT


@rule
def maintain(model: Model, state: State) -> Action:
    """Step 3, for an asset that has not failed."""
    action = choose_action(model, state)
    if action == Action.IMPERFECT:
        draws.seek(state, draws.REPAIR)
        repair_imperfectly(model, state, _draw_share(state), draws.exponential(state))
    elif action == Action.PERFECT:
        renew(model, state)
    elif action == Action.DEFERRED:
        book(state, Entry.DEFERRED, 1.0)
        note(model, state, Event.DEFERRED, need(model, state), 0.0, NOBODY)
    return action


@rule
def _draw_share(state: State) -> float:
    while True:
        share = 0.5 + draws.normal(state) * (1 / 6)
        if 0 < share < 1:
            return share


@rule
def repair_imperfectly(model: Model, state: State, share: float, speed_draw: float) -> None:
    """Remove `share` of the wear, and add `speed_draw` times the mean increase to the speed."""
    state.share, state.speed_draw = share, speed_draw
    state.effort = math.exp(model.cost_exponent * math.log(share))
    state.level -= share * state.level
    state.speed += speed_draw * model.speed_increase
    state.repairs += 1
    _use_parts(state, model.imperfect_parts)
    book(state, Entry.IMPERFECT, 1.0)
    book(state, Entry.IMPERFECT_EFFORT, state.effort)
    note(model, state, Event.IMPERFECT, model.imperfect_parts, share, NOBODY)


@rule
def renew(model: Model, state: State) -> None:
    _make_new(model, state)
    _use_parts(state, model.perfect_parts)
    book(state, Entry.PERFECT, 1.0)
    note(model, state, Event.PERFECT, model.perfect_parts, 0.0, NOBODY)


@rule
def _use_parts(state: State, parts: int) -> None:
    state.on_hand -= parts
    book(state, Entry.PARTS_USED, float(parts))


@rule
def routine_quantity(model: Model, state: State) -> int:
    """How many parts step 5 orders."""
    position = state.on_hand + state.on_order
    short = model.order_when_short and position < need(model, state)
    return max(0, model.max_stock - position) if state.level >= model.reorder_level or short else 0


@rule
def order_routinely(model: Model, state: State) -> None:
    """Step 5."""
    state.asked = routine_quantity(model, state)
    if state.asked > 0:
        draws.seek(state, draws.SUPPLY)
        _ask_suppliers(model, state, state.asked, -math.inf)


@rule
def may_ask(model: Model, state: State, supplier: int, covered: float) -> bool:
    """An emergency supplier is asked only if it would deliver before the date `covered`."""
    return not (model.emergency[supplier] and no_later(covered, state.clock + model.lead_time[supplier]))


@rule
def _ask_suppliers(model: Model, state: State, quantity: int, covered: float) -> None:
    """By rising lead time; the first that has the whole quantity gets the order."""
    for supplier in range(model.suppliers):
        state.steps += 1
        if not may_ask(model, state, supplier, covered):
            if state.failed:
                note(model, state, Event.SKIPPED, quantity, covered, supplier)
        elif draws.uniform(state) < model.stock_chance[supplier]:
            state.ordered_for = state.clock + model.lead_time[supplier]
            add_order(state, state.ordered_for, quantity, supplier)
            _pay_for_order(model, state, quantity, supplier)
            event = Event.EMERGENCY_ORDER if model.emergency[supplier] else Event.ORDER
            note(model, state, event, quantity, state.ordered_for, supplier)
            return
        else:
            note(model, state, Event.REFUSED, quantity, 0.0, supplier)
    state.supplier = NOBODY
    note(model, state, Event.NO_ORDER, quantity, 0.0, NOBODY)


@rule
def _pay_for_order(model: Model, state: State, quantity: int, supplier: int) -> None:
    state.supplier = supplier
    emergency = model.emergency[supplier]
    book(state, Entry.EMERGENCY_ORDERS if emergency else Entry.ORDINARY_ORDERS, 1.0)
    book(state, Entry.EMERGENCY_FEES if emergency else Entry.ORDINARY_FEES, model.order_cost[supplier])
    book(state, Entry.PARTS_BOUGHT, float(quantity))
    state.orders_at[supplier] += state.weight if state.failed else 1.0


@rare_rule
def _fail(model: Model, state: State, reading: float) -> None:
    """Step 6: find the instant of failure by halving the gamma bridge, and live until it."""
    draws.seek(state, draws.FAILURE)
    start, span, shape, below, above = state.clock, state.span, state.shape, state.level, reading
    for _ in range(_BRIDGE_HALVINGS):
        span, shape = span / 2, shape / 2
        middle = min(above, below + (above - below) * max(0.0, draws.symmetric_beta(state, shape)))
        if middle >= model.failure_level:
            above = middle
        else:
            start, below = start + span, middle
    # In the last short piece, this beta has the bridge's limits: uniform for one jump, tight for smooth wear.
    rise, base = (model.failure_level - below) / (above - below), (2 + shape) / (2 + 2 * shape)
    instant = start + span * draws.beta(state, base + shape * rise, base + shape * (1 - rise))
    state.crossing_start, state.crossing_end = start, start + span
    state.level_below, state.level_above = below, above
    state.failed_at = min(instant, state.due)
    pass_time(model, state, state.failed_at)
    state.failed, state.level = True, above
    note(model, state, Event.FAILURE, 0, 0.0, NOBODY)


@rule
def shortage_quantity(model: Model, state: State) -> int:
    """How many parts step 7 orders."""
    if state.on_hand >= model.corrective_parts:
        return 0
    return max(0, model.max_stock + model.corrective_parts - state.on_hand - state.on_order)


@rare_rule
def finish_cycle(model: Model, state: State) -> None:
    """Steps 7 and 8, after the inspection that found the failure."""
    state.page = FAILED
    draws.seek(state, draws.SUPPLY)
    parts = model.corrective_parts
    while state.on_hand < parts:
        quantity = shortage_quantity(model, state)
        if quantity > 0:
            _ask_suppliers(model, state, quantity, date_covered(state, parts))
        covered = date_covered(state, parts)
        until = covered if covered < math.inf else state.clock + model.retry_interval
        note(model, state, Event.SHORTAGE, parts - state.on_hand, until, NOBODY)
        pass_time(model, state, until)
    _make_new(model, state)
    _use_parts(state, parts)
    book(state, Entry.CORRECTIVE, 1.0)
    note(model, state, Event.CORRECTIVE, parts, 0.0, NOBODY)
    missing = model.max_stock - state.on_hand - state.on_order
    if missing > 0:
        _pay_for_order(model, state, missing, model.first_ordinary)
    if state.on_hand < model.max_stock:
        state.on_hand, state.on_order = model.max_stock, 0
        note(model, state, Event.RESTOCK, missing, 0.0, model.first_ordinary if missing else NOBODY)
