"""What to do at today's inspection, as the simulation's own rules decide it."""

import math
from dataclasses import dataclass, replace
from datetime import date, timedelta

from jmdesk.analysis.advice.inputs import EntryError, Inspection, usual_speed
from jmdesk.scenario import Policy, Scenario, parse_policy
from jmdesk.scenario.sections import days_in
from jmdesk.simulation.decisions import Decision, Situation, decide
from jmdesk.wear.law import RemainingLife

# A new part can measure a little better than its nominal size: this share of the failure level.
_BETTER_THAN_NEW = 0.1
# Eight imperfect repairs in ten leave between these shares of the wear.
_SHARES_LEFT = (0.287, 0.713)


@dataclass(frozen=True)
class Advice:
    """`found` and `left` are the states before and after today's action, and `plan` is decided in `left`.

    `wait` counts from today, and `life` from the action. While the reading after an imperfect repair is not
    known, the repair has its mean effect, and `likely_waits` spans the waits that most repairs would give.
    """

    scenario: Scenario
    policy: Policy
    inspection: Inspection
    found: Situation
    action: str
    parts_used: int
    left: Situation
    plan: Decision
    order_quantity: int
    suppliers: tuple[int, ...]
    parts_wait: float = 0.0
    likely_waits: tuple[float, float] | None = None

    @property
    def provisional(self) -> bool:
        return self.action == "imperfect" and self.inspection.level_after is None

    @property
    def wait(self) -> float:
        return self.parts_wait + self.plan.wait

    @property
    def life(self) -> RemainingLife:
        return RemainingLife.of(self.scenario, self.left.level, self.left.speed)

    @property
    def life_unrepaired(self) -> RemainingLife | None:
        """Were today's preventive repair not made."""
        if self.action not in ("imperfect", "perfect"):
            return None
        return RemainingLife.of(self.scenario, self.found.level, self.found.speed)

    @property
    def risk(self) -> float:
        """The chance of failing before the next inspection."""
        return float(self.life.failed_by(self.plan.wait))

    @property
    def overhaul_in(self) -> float | None:
        given = self.inspection.overhaul_in
        return self.scenario.requirements.overhaul_interval if given is None else given

    @property
    def overhaul_survival(self) -> float | None:
        if self.overhaul_in is None:
            return None
        return self.life.survival(max(0.0, self.overhaul_in - self.parts_wait))

    @property
    def date(self) -> date | None:
        """None if time is not on the calendar. Part of a day is dropped, unless it is a wait for parts."""
        use = self.inspection.use_per_day
        size = 1 / use if use else days_in(self.scenario.units.time)
        if size is None:
            return None
        days = round(self.wait * size, 9)
        try:
            return self.inspection.day + timedelta(
                math.ceil(days) if self.plan.postponed else math.floor(days)
            )
        except OverflowError:
            return None


def advise(scenario: Scenario, inspection: Inspection) -> Advice:
    """Under the scenario's policy. Raises `EntryError`, or `ScenarioError` if there is no policy."""
    policy = parse_policy(scenario)
    found = Situation(
        level=_wear_at(scenario, inspection.level, "level"),
        repairs=inspection.repairs,
        speed=inspection.speed or usual_speed(scenario, inspection.repairs),
        on_hand=inspection.on_hand + sum(quantity for quantity, wait in inspection.on_order if wait == 0),
        on_order=tuple(order for order in inspection.on_order if order[1] > 0),
    )
    today = decide(scenario, policy, found)
    used = 0 if today.action in ("none", "deferred") else today.need
    left = _left_by(today, found, used, scenario, inspection)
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


def _wear_at(scenario: Scenario, reading: float, name: str) -> float:
    gauge, units = scenario.gauge, scenario.units
    wear = gauge.wear_of(reading)
    allowance = _BETTER_THAN_NEW * scenario.degradation.failure_threshold if gauge.new_reading else 0.0
    if wear < -allowance:
        new, way = units.level_text(gauge.new_reading, 8), "fall" if gauge.falling else "rise"
        raise EntryError(
            name,
            f"must be at {'most' if gauge.falling else 'least'} {new}: readings {way} from that when new",
        )
    return max(0.0, wear)


def _left_by(
    today: Decision, found: Situation, used: int, scenario: Scenario, given: Inspection
) -> Situation:
    left = Situation(today.level, today.repairs, today.speed, found.on_hand - used, found.on_order, True)
    for name in ("level_after", "speed_after"):
        if getattr(given, name) is not None and today.action != "imperfect":
            raise EntryError(name, f"is only for an imperfect repair, and today's action is {today.action}")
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
