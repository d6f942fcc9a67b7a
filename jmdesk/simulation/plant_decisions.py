"""What a plant's rules decide today, in a given state. All times are waits from today."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from jmdesk.errors import InputError
from jmdesk.scenario import Policy, Scenario
from jmdesk.scenario.sections import MAX_PARTS
from jmdesk.simulation.kernels.loading import warm_up
from jmdesk.simulation.kernels.plant.records import MOST_KNOWN_SHUTDOWNS, Condition, Reason
from jmdesk.simulation.kernels.records import NOBODY, NOTE_SLOTS, Event
from jmdesk.simulation.packing import pack
from jmdesk.simulation.plant_runs import Outset, PlantRun, new_assets
from jmdesk.simulation.trace.log import ORDERS, notes_of, unstraightened
from jmdesk.wear.law import Evidence, WearLaw

_TODAY_ONLY = [1e-300]
_ACTIONS = {
    Event.IMPERFECT: "imperfect",
    Event.PERFECT: "perfect",
    Event.CORRECTIVE: "corrective",
    Event.DEFERRED: "deferred",
    Event.HELD: "held",
}


@dataclass(frozen=True)
class AssetState:
    """`level` is the wear at the last reading, `age` ago. A `failed` asset waits for parts. One with
    `back_in` is in repair until then, and the other values are those that the repair leaves.

    For a what-if, it is renewed today if `renew_now`, and gets no preventive repair at the date `spared_at`.
    """

    level: float
    repairs: int
    speed: float
    evidence: Evidence = field(default_factory=Evidence)
    age: float = 0.0
    failed: bool = False
    back_in: float | None = None
    renew_now: bool = False
    spared_at: float = math.inf


@dataclass(frozen=True)
class PlantState:
    """`on_order` holds (quantity, wait). Shutdowns fall on `shutdowns`, and then at their interval from the
    last of these, or else from `last_shutdown`. Rounds count from `last_round`. Neither of those is above
    0."""

    assets: Sequence[AssetState]
    on_hand: int
    on_order: Sequence[tuple[int, float]] = ()
    shutdowns: Sequence[float] = ()
    last_shutdown: float = 0.0
    last_round: float = 0.0


@dataclass(frozen=True)
class AssetDecision:
    """`action` is none, imperfect, perfect, corrective, deferred or held. `left` is the state after it, where
    an imperfect repair has its mean effect. `on_hand` is what the store held at this asset's turn.

    The asset runs again after `back_in`, of which `parts_wait` is spent waiting for parts. Its next look is
    after `wait`, which is negative if it is overdue, and infinite if no parts are in sight for its repair.
    `passed_over` is "parts" or "room" if today's shutdown could not renew it for want of that.
    """

    action: str
    left: AssetState
    parts_used: int = 0
    on_hand: int = 0
    in_shutdown: bool = False
    passed_over: str = ""
    reserved: int = 0
    parts_wait: float = 0.0
    back_in: float = 0.0
    wait: float = math.inf
    reason: Reason = Reason.RISK


class Order(NamedTuple):
    """`supplier` is the first that may have the parts, as an index into the scenario's. An urgent order is
    for assets that are waiting, and `free_stock` is that before a routine one."""

    supplier: int
    quantity: int
    urgent: bool
    free_stock: int


@dataclass(frozen=True)
class PlantDecision:
    """It supposes that the first supplier who may have the parts has them, and keeps its mean lead time."""

    assets: tuple[AssetDecision, ...]
    orders: tuple[Order, ...]
    on_hand: int
    free_stock: int


def outset_of(scenario: Scenario, state: PlantState) -> Outset:
    """For a run that starts today."""
    if len(state.on_order) > MAX_PARTS or len(state.shutdowns) > MOST_KNOWN_SHUTDOWNS:
        raise InputError(
            f"there can be at most {MAX_PARTS:,} orders on their way and {MOST_KNOWN_SHUTDOWNS:,} shutdown "
            "dates"
        )
    limit, standings = scenario.degradation.failure_threshold, new_assets(scenario, len(state.assets))
    for name in ("speed", "repairs", "renew_now", "spared_at"):
        standings[name] = [getattr(asset, name) for asset in state.assets]
    standings["figure"] = WearLaw.of(scenario).straightened(
        np.clip([asset.level for asset in state.assets], 0, limit)
    )
    standings["exposure"], standings["rise"] = np.array([asset.evidence for asset in state.assets]).T
    standings["read_at"] = [-asset.age for asset in state.assets]
    standings["back_at"] = [asset.back_in or 0.0 for asset in state.assets]
    standings["condition"] = [
        Condition.WAITING if asset.failed else Condition.IN_REPAIR if asset.back_in else Condition.RUNNING
        for asset in state.assets
    ]
    orders = [(quantity, max(0.0, wait)) for quantity, wait in state.on_order]
    return Outset(
        standings, state.on_hand, orders, 0.0, sorted(state.shutdowns), state.last_shutdown, state.last_round
    )


def decide_today(scenario: Scenario, policy: Policy, state: PlantState) -> PlantDecision:
    """For as many assets as the state has, as if they were the whole plant."""
    assert scenario.plant is not None
    warm_up()
    models = pack(scenario, policy)
    run, notes = _today(scenario, models, outset_of(scenario, state))
    times = scenario.plant.repair_time
    decisions = [
        AssetDecision(
            "corrective" if asset.failed else "none", asset, back_in=asset.back_in or 0.0, reserved=reserved
        )
        for asset, reserved in zip(state.assets, run.members["reserved"].tolist(), strict=True)
    ]
    orders, urgent, free = [], False, 0
    for note in notes.view(np.recarray):
        kind, number = Event(note.kind), note.asset
        if kind in (Event.URGENT_ENQUIRY, Event.ROUTINE_ENQUIRY):
            urgent, free = (
                kind == Event.URGENT_ENQUIRY,
                int(note.value) if kind == Event.ROUTINE_ENQUIRY else 0,
            )
        elif kind in ORDERS:
            orders.append(Order(int(note.supplier), int(note.quantity), urgent, free))
        elif number != NOBODY:
            decisions[number] = _noted(decisions[number], kind, note, dict(times))

    store = run.run["store"]
    due = slice(store["first_order"], store["end_order"])
    supply = store["on_hand"] + np.cumsum(store["quantity"][due])
    for place, number in enumerate(run.waiting, 1):
        delivery = np.searchsorted(supply, place * scenario.parts.corrective)
        wait = float(store["arrival"][due][delivery]) if delivery < len(supply) else math.inf
        decisions[number] = replace(
            decisions[number],
            left=AssetState(0.0, 0, scenario.degradation.mean_speed),
            parts_used=scenario.parts.corrective,
            on_hand=int(store["on_hand"]),
            parts_wait=wait,
            back_in=wait + times.corrective,
        )
    _plan_after_repairs(scenario, models, state, decisions)
    free = int(store["on_hand"] + store["on_order"] - store["claimed"])
    return PlantDecision(tuple(decisions), tuple(orders), int(store["on_hand"]), free)


def _today(scenario: Scenario, models: np.ndarray, outset: Outset) -> tuple[PlantRun, np.ndarray]:
    models[0]["plant"]["size"] = len(outset.standings)
    run = PlantRun(models)
    run.begin(outset, np.uint64(0), recording=True, supposing=True)
    run.advance([outset.clock * (1 + 1e-11)] if outset.clock else _TODAY_ONLY, math.inf)
    return run, unstraightened(scenario, notes_of(scenario, run.run, NOTE_SLOTS))


def _noted(decision: AssetDecision, kind: Event, note: np.record, times: dict[str, float]) -> AssetDecision:
    if kind == Event.PLAN:
        return replace(decision, wait=float(note.value), reason=Reason(note.quantity))
    if kind == Event.PASSED_OVER:
        return replace(decision, passed_over="parts" if note.value else "room", on_hand=int(note.on_hand))
    if kind not in _ACTIONS:
        return decision
    action = _ACTIONS[kind]
    if action not in times:
        return replace(decision, action=action, on_hand=int(note.on_hand))
    in_shutdown = kind == Event.PERFECT and bool(note.value)
    return replace(
        decision,
        action=action,
        left=AssetState(
            float(note.figure),
            int(note.repairs),
            float(note.speed),
            Evidence(float(note.exposure), float(note.rise)),
        ),
        parts_used=int(note.quantity),
        on_hand=int(note.on_hand + note.quantity),
        in_shutdown=in_shutdown,
        back_in=0.0 if in_shutdown else times[action],
    )


def _plan_after_repairs(
    scenario: Scenario, models: np.ndarray, state: PlantState, decisions: list[AssetDecision]
) -> None:
    """The look of an asset that is down is planned when its repair ends: ask the rules on that date."""
    by_date: dict[float, list[int]] = {}
    for number, decision in enumerate(decisions):
        if 0 < decision.back_in < math.inf:
            by_date.setdefault(decision.back_in, []).append(number)
    interval = scenario.shutdown_interval or math.inf
    for date, numbers in by_date.items():
        assets = [
            replace(decisions[number].left, age=0.0, back_in=None, renew_now=False, spared_at=0.0)
            for number in numbers
        ]
        last = max([state.last_shutdown, *state.shutdowns])
        if last < date and interval < math.inf:
            last += (date - last) // interval * interval
        later = PlantState(
            assets, 0, (), [each for each in state.shutdowns if each > date], last, state.last_round
        )
        _, notes = _today(scenario, models, replace(outset_of(scenario, later), clock=date))
        for asset, wait, reason in notes[notes["kind"] == Event.PLAN][
            ["asset", "value", "quantity"]
        ].tolist():
            decisions[numbers[asset]] = replace(decisions[numbers[asset]], wait=wait, reason=Reason(reason))
