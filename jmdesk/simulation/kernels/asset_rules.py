"""What one asset does, and what is done to it. Nothing here knows the store, or which driver calls."""

import math

from jmdesk.compiled import rare_rule, rule
from jmdesk.simulation.kernels.ledger import book, note
from jmdesk.simulation.kernels.records import Action, Asset, Event, Line, Model, Run
from jmdesk.wear.kernels import draws
from jmdesk.wear.kernels.tails import shape_for_risk

_BRIDGE_HALVINGS = 6


@rule
def make_new(model: Model, asset: Asset) -> None:
    asset.wear, asset.figure, asset.speed, asset.repairs = 0.0, 0.0, model.new_speed, 0


@rule
def runs_to_failure(model: Model) -> bool:
    return model.policy.preventive_threshold >= model.failure_level


@rule
def renews_next(model: Model, asset: Asset) -> bool:
    return asset.repairs >= model.policy.max_imperfect


@rule
def need(model: Model, asset: Asset) -> int:
    """The parts that the expected action uses."""
    if runs_to_failure(model):
        return 0
    return model.perfect_parts if renews_next(model, asset) else model.imperfect_parts


@rule
def margin(model: Model, asset: Asset) -> float:
    """The wear that is truly left before failure, on the scale on which wear has rate 1."""
    return model.rate * (model.failure_level - asset.wear)


@rule
def planned_span(model: Model, asset: Asset) -> tuple[float, float]:
    """The gamma shape of the wear until the next inspection, and the time until it, by risk or interval."""
    shape_rate = asset.speed * model.rate
    if model.policy.failure_risk > 0:
        shape = shape_for_risk(model.schedule, model.rate * (model.failure_level - asset.figure))
        return shape, shape * (1 / shape_rate)  # the division need not wait for the table
    return model.policy.inspection_interval * shape_rate, model.policy.inspection_interval


@rule
def move_inspection(model: Model, run: Run, asset: Asset, date: float) -> None:
    asset.due, asset.span = date, date - run.clock
    asset.shape = asset.span * asset.speed * model.rate


@rule
def draw_wear(asset: Asset) -> float:
    """The wear until the planned inspection, on the scale of `margin`."""
    draws.seek_next_inspection(asset.dice)
    draws.seek(asset.dice, draws.WEAR)
    return draws.gamma(asset.dice, asset.shape)


@rule
def level_after(model: Model, asset: Asset, wear: float) -> float:
    """Where `wear` from `draw_wear` takes the asset. Rounding never decides whether it has failed."""
    level = asset.wear + wear * model.scale
    return max(level, model.failure_level) if wear >= margin(model, asset) else min(level, model.last_level)


@rare_rule
def locate_failure(model: Model, run: Run, asset: Asset, level: float) -> None:
    """Set `failed_at` for an asset that goes from now to this level, past L, by halving the gamma bridge."""
    dice = asset.dice
    draws.seek(dice, draws.FAILURE)
    start, span, shape, below, above = run.clock, asset.span, asset.shape, asset.wear, level
    for _ in range(_BRIDGE_HALVINGS):
        span, shape = span / 2, shape / 2
        middle = min(above, below + (above - below) * max(0.0, draws.symmetric_beta(dice, shape)))
        if middle >= model.failure_level:
            above = middle
        else:
            start, below = start + span, middle
    # In the last short piece, this beta has the bridge's limits: uniform for one jump, tight for smooth wear.
    rise, base = (model.failure_level - below) / (above - below), (2 + shape) / (2 + 2 * shape)
    instant = start + span * draws.beta(dice, base + shape * rise, base + shape * (1 - rise))
    run.crossing_start, run.crossing_end = start, start + span
    run.level_below, run.level_above = below, above
    asset.failed_at = min(instant, asset.due)


@rule
def read(model: Model, run: Run, asset: Asset, level: float) -> None:
    """An inspection, at which the true wear has come to `level`."""
    asset.wear, asset.figure = level, level
    book(run, Line.INSPECTIONS, 1.0)
    note(model, run, asset, Event.INSPECTION, 0, 0.0)


@rule
def choose_action(model: Model, asset: Asset, parts_available: int) -> Action:
    if asset.wear >= model.failure_level:
        return Action.CORRECTIVE
    if asset.figure < model.policy.preventive_threshold:
        return Action.NONE
    if parts_available < need(model, asset):
        return Action.DEFERRED
    return Action.PERFECT if renews_next(model, asset) else Action.IMPERFECT


@rule
def draw_patch(asset: Asset) -> tuple[float, float]:
    """The share of the wear that an imperfect repair removes, and its added speed over the mean of that."""
    draws.seek(asset.dice, draws.REPAIR)
    while True:
        share = 0.5 + draws.normal(asset.dice) * (1 / 6)
        if 0 < share < 1:
            return share, draws.exponential(asset.dice)


@rule
def patch(model: Model, run: Run, asset: Asset, share: float, speed_draw: float) -> None:
    run.share, run.speed_draw = share, speed_draw
    run.effort = math.exp(model.cost_exponent * math.log(share))
    asset.wear -= share * asset.wear
    asset.figure -= share * asset.figure
    asset.speed += speed_draw * model.speed_increase
    asset.repairs += 1
    book(run, Line.IMPERFECT, 1.0)
    book(run, Line.IMPERFECT_EFFORT, run.effort)
    note(model, run, asset, Event.IMPERFECT, model.imperfect_parts, share)


@rule
def renew(model: Model, run: Run, asset: Asset) -> None:
    make_new(model, asset)
    book(run, Line.PERFECT, 1.0)
    note(model, run, asset, Event.PERFECT, model.perfect_parts, 0.0)


@rule
def repair_failed(model: Model, run: Run, asset: Asset) -> None:
    make_new(model, asset)
    book(run, Line.CORRECTIVE, 1.0)
    note(model, run, asset, Event.CORRECTIVE, model.corrective_parts, 0.0)


@rule
def defer(model: Model, run: Run, asset: Asset) -> None:
    book(run, Line.DEFERRED, 1.0)
    note(model, run, asset, Event.DEFERRED, need(model, asset), 0.0)
