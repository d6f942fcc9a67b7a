"""What to do at today's inspection, as the simulation's own rules decide it."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from jmdesk.analysis.advice.inputs import EntryError, Inspection, usual_speed, wear_at
from jmdesk.analysis.advice.timeline import Timeline
from jmdesk.scenario import Policy, Scenario, parse_policy
from jmdesk.scenario.sections import days_in
from jmdesk.simulation.decisions import Decision, Situation, decide
from jmdesk.simulation.kernels.plant.records import Reason
from jmdesk.simulation.plant_decisions import (
    AssetDecision,
    AssetState,
    PlantDecision,
    PlantState,
    decide_today,
)
from jmdesk.wear.law import Evidence, RemainingLife, WearLaw

# Eight imperfect repairs in ten leave between these shares of the wear.
_SHARES_LEFT = (0.287, 0.713)


@dataclass(frozen=True)
class InPlant:
    """What a plant's rules make of the one asset. `wait` counts from when it runs again."""

    state: PlantState
    asset: AssetDecision
    store: PlantDecision

    @property
    def wait(self) -> float:
        return self.asset.wait - self.asset.back_in

    @property
    def postponed(self) -> bool:
        """The look waits for a delivery."""
        return self.asset.reason == Reason.DELIVERY


@dataclass(frozen=True)
class Advice:
    """`found` and `left` are the states before and after today's action, and `plan` is decided in `left`.

    `wait` counts from today, and `life` from `back_in`. While the reading after an imperfect repair is not
    known, the repair has its mean effect, and `likely_waits` spans the waits that most repairs would give.
    """

    scenario: Scenario
    policy: Policy
    inspection: Inspection
    found: Situation
    action: str
    parts_used: int
    left: Situation
    plan: Decision | InPlant
    order_quantity: int
    suppliers: tuple[int, ...]
    parts_wait: float = 0.0
    likely_waits: tuple[float, float] | None = None

    @property
    def provisional(self) -> bool:
        return self.action == "imperfect" and self.inspection.level_after is None

    @property
    def back_in(self) -> float:
        """When the asset runs again."""
        return self.plan.asset.back_in if isinstance(self.plan, InPlant) else self.parts_wait

    @property
    def wait(self) -> float:
        return self.back_in + self.plan.wait

    @property
    def life(self) -> RemainingLife:
        return RemainingLife.of(self.scenario, self.left.level, self.left.speed, self.left.evidence)

    @property
    def life_unrepaired(self) -> RemainingLife | None:
        """Were today's preventive repair not made."""
        if self.action not in ("imperfect", "perfect"):
            return None
        return RemainingLife.of(self.scenario, self.found.level, self.found.speed, self.found.evidence)

    @property
    def risk(self) -> float:
        """The real chance of failing before the next inspection."""
        return float(self.life.failed_by(self.plan.wait))

    @property
    def overhaul_in(self) -> float | None:
        if isinstance(self.plan, InPlant) and self.scenario.shutdown_interval:
            return self.plan.state.shutdown_after(self.scenario)
        given = self.inspection.overhaul_in
        return self.scenario.overhaul_interval if given is None else given

    @property
    def overhaul_survival(self) -> float | None:
        if self.overhaul_in is None:
            return None
        return self.life.survival(max(0.0, self.overhaul_in - self.back_in))

    @property
    def use_per_day(self) -> float | None:
        """As it was entered, or else as the scenario stores it."""
        return self.inspection.use_per_day or (
            self.scenario.today.use_per_day if self.scenario.today else None
        )

    @property
    def date(self) -> date | None:
        """None if time is not on the calendar. Part of a day is dropped, unless it is a wait for parts."""
        size = days_in(self.scenario.units.time)
        if not (per_day := self.use_per_day or (size and 1 / size)):
            return None
        return Timeline(self.inspection.day, per_day).date_after(self.wait, round_up=self.plan.postponed)


def advise(scenario: Scenario, inspection: Inspection) -> Advice:
    """Under the scenario's policy. Raises `EntryError`, or `ScenarioError` if there is no policy."""
    policy = parse_policy(scenario)
    found = _found(scenario, inspection)
    if scenario.plant:
        return _advise_in_plant(scenario, policy, inspection, found)
    today = decide(scenario, policy, found)
    used = 0 if today.action in ("none", "deferred") else today.need
    left = _left_by(today.action, today, found, used, scenario, inspection)
    if today.action == "corrective":
        left = replace(left, on_hand=policy.max_stock, on_order=())
    plan = decide(scenario, policy, left)
    advice = Advice(
        scenario,
        policy,
        inspection,
        found,
        today.action,
        used,
        left,
        plan,
        plan.order_quantity,
        plan.suppliers,
    )
    if today.action == "corrective":
        return _with_orders_after_failure(advice, today)
    if advice.provisional:
        shortest, longest = sorted(
            decide(scenario, policy, replace(left, level=share * found.level)).wait for share in _SHARES_LEFT
        )
        return replace(advice, likely_waits=(shortest, longest))
    return advice


def _found(scenario: Scenario, inspection: Inspection) -> Situation:
    level, evidence = _wear_at(scenario, inspection.level, "level"), Evidence()
    speed = inspection.speed or usual_speed(scenario, inspection.repairs)
    if inspection.age and not inspection.repairs:
        worn = min(level, scenario.degradation.failure_threshold)
        evidence = WearLaw.of(scenario).evidence_of([0, inspection.age], [0, worn], speed)
    return Situation(
        level=level,
        repairs=inspection.repairs,
        speed=speed,
        on_hand=inspection.on_hand + sum(quantity for quantity, wait in inspection.on_order if wait == 0),
        on_order=tuple(order for order in inspection.on_order if order[1] > 0),
        evidence=evidence,
    )


def _advise_in_plant(scenario: Scenario, policy: Policy, inspection: Inspection, found: Situation) -> Advice:
    """As the only asset of its plant that needs anything, on the day of a round."""
    known = scenario.shutdown_interval is not None and inspection.overhaul_in is not None
    shutdowns = [inspection.overhaul_in or 0.0] * known

    def decided(state: Situation, **more: Any) -> tuple[PlantState, PlantDecision]:
        asset = AssetState(state.level, state.repairs, state.speed, state.evidence, **more)
        plant = PlantState([asset], state.on_hand, state.on_order, shutdowns)
        return plant, decide_today(scenario, policy, plant)

    state, outcome = decided(found, failed=found.level >= scenario.degradation.failure_threshold)
    (today,) = (then,) = outcome.assets
    left = _left_by(
        today.action, today.left, found, min(today.parts_used, found.on_hand), scenario, inspection
    )
    likely = None
    if today.action == "imperfect":

        def after_repair(level: float) -> PlantDecision:
            return decided(replace(left, level=level), back_in=today.back_in, spared_at=0.0)[1]

        outcome = after_repair(left.level)
        (then,) = outcome.assets
        if inspection.level_after is None:
            shortest, longest = sorted(
                after_repair(each * found.level).assets[0].wait for each in _SHARES_LEFT
            )
            likely = shortest, longest
    today = replace(today, left=then.left, wait=then.wait, reason=then.reason, reserved=then.reserved)
    return Advice(
        scenario,
        policy,
        inspection,
        found,
        today.action,
        today.parts_used,
        left,
        InPlant(state, today, outcome),
        outcome.order_quantity,
        next((order.suppliers for order in outcome.orders), ()),
        today.parts_wait,
        likely,
    )


def _wear_at(scenario: Scenario, reading: float, name: str) -> float:
    try:
        return wear_at(scenario, reading)
    except ValueError as error:
        raise EntryError(name, str(error)) from None


def _left_by(
    action: str,
    after: Decision | AssetState,
    found: Situation,
    used: int,
    scenario: Scenario,
    given: Inspection,
) -> Situation:
    evidence = Evidence() if action in ("perfect", "corrective") else found.evidence
    left = Situation(
        after.level, after.repairs, after.speed, found.on_hand - used, found.on_order, True, evidence
    )
    for name in ("level_after", "speed_after"):
        if getattr(given, name) is not None and action != "imperfect":
            raise EntryError(name, f"is only for an imperfect repair, and today's action is {action}")
    if given.level_after is not None:
        left = replace(left, level=_wear_at(scenario, given.level_after, "level_after"))
        if left.level > found.level:
            raise EntryError("level_after", "shows more wear than the reading before the repair")
    return replace(left, speed=given.speed_after or left.speed)


def _with_orders_after_failure(advice: Advice, today: Decision) -> Advice:
    """A shortage is ordered for at once. With no shortage, an ordinary order refills the store (step 8)."""
    found, scenario = advice.found, advice.scenario
    if found.on_hand < today.need:
        return replace(
            advice,
            order_quantity=today.order_quantity,
            suppliers=today.suppliers,
            parts_wait=today.parts_wait,
        )
    position = found.on_hand + sum(quantity for quantity, _ in found.on_order) - today.need
    missing = max(0, advice.policy.max_stock - position)
    ordinary = tuple(index for index in scenario.enquiry_order if not scenario.suppliers[index].emergency)
    return replace(advice, order_quantity=missing, suppliers=ordinary if missing else ())
