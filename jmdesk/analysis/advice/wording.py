"""Advice in plain sentences, for the page, the command and the calendar entry alike."""

import math
from datetime import date
from typing import Any, NamedTuple

from jmdesk.analysis.advice.decision import Advice
from jmdesk.formatting import count_text, number, percent
from jmdesk.scenario.sections import days_in, plural

_ACTIONS = {
    "none": "No repair",
    "imperfect": "Make an imperfect repair",
    "perfect": "Renew the asset",
    "corrective": "Repair the failed asset",
    "deferred": "Defer the repair",
}


class Answer(NamedTuple):
    headline: str
    reason: str

    def __str__(self) -> str:
        return f"{self.headline}. {self.reason}"


def answers(advice: Advice) -> list[Answer]:
    """The action, the order and the next inspection."""
    quantity, day = advice.order_quantity, advice.date
    inspect = f"Inspect in {_time(advice, advice.wait)}" + (f", on {date_text(day)}" if day else "")
    return [
        Answer(_ACTIONS[advice.action], _why_act(advice)),
        Answer(f"Order {_parts(quantity)}" if quantity else "Order nothing", _why_order(advice)),
        Answer(inspect, _why_then(advice)),
    ]


def date_text(day: date) -> str:
    return f"{day:%a} {day.day} {day:%b} {day.year}"


def chance_text(chance: float) -> str:
    if 1e-6 <= chance <= 1 - 1e-6:
        return percent(chance, 3)
    return "under 0.0001%" if chance < 0.5 else "over 99.9999%"


def supplier_table(advice: Advice) -> tuple[list[str], list[list[str]]]:
    scenario = advice.scenario
    return ["Ask in this order", "Lead time", "Chance of stock", "Order cost"], [
        [
            f"{place}. {scenario.supplier_name(index)}{' (emergency)' if supplier.emergency else ''}",
            scenario.units.duration_text(supplier.lead_time),
            percent(supplier.probability),
            scenario.units.money_text(supplier.order_cost),
        ]
        for place, index in enumerate(advice.suppliers, 1)
        for supplier in [scenario.suppliers[index]]
    ]


def life_text(advice: Advice) -> str:
    early, middle, late = advice.life.to_dict().values()
    start = "With" if advice.action in ("none", "deferred") else "After this repair, with"
    return (
        f"{start} no further maintenance, half of such assets last {_time(advice, middle)}, "
        f"and eight in ten between {number(early, 3)} and {number(late, 3)}."
    )


def overhaul_text(advice: Advice) -> str:
    if advice.overhaul_in is None or advice.overhaul_survival is None:
        return ""
    supposed = " (taken as a whole interval)" if advice.inspection.overhaul_in is None else ""
    return (
        f"The chance of lasting to the overhaul in {_time(advice, advice.overhaul_in, 4)}{supposed} "
        f"is {chance_text(advice.overhaul_survival)}."
    )


def provisional_text(advice: Advice) -> str:
    if advice.likely_waits is None:
        return ""
    shortest, longest = advice.likely_waits
    spread = f" Most repairs give a wait of {number(shortest, 3)} to {_time(advice, longest)}."
    return (
        "The order and the date are provisional until the reading after the repair is entered: they suppose "
        f"that half of the wear is removed.{spread if longest > 1.01 * shortest else ''}"
    )


def warnings(advice: Advice) -> list[str]:
    scenario, given, found = advice.scenario, advice.inspection, []
    if scenario.gauge.wear_of(given.level) < 0:
        found.append("The reading is better than that of a new asset, and was taken as no wear.")
    if given.repairs > advice.policy.max_imperfect:
        found.append(
            f"The asset has had {count_text(given.repairs, 'imperfect repair')}; "
            f"the policy allows {advice.policy.max_imperfect:,}."
        )
    if advice.risk > max(0.05, 2 * (advice.policy.failure_risk or 0)):
        remedy = "get the parts sooner if you can" if advice.plan.postponed else "consider an earlier one"
        found.append(
            f"The chance of failing before the next inspection is {chance_text(advice.risk)}; {remedy}."
        )
    return found


def explanation(advice: Advice) -> str:
    return " ".join(filter(None, [*map(str, answers(advice)), provisional_text(advice)]))


def advice_dict(advice: Advice) -> dict[str, Any]:
    day = advice.date
    return {
        "action": advice.action,
        "order_quantity": advice.order_quantity,
        "suppliers": [advice.scenario.supplier_name(index) for index in advice.suppliers],
        "next_inspection_in": advice.wait,
        "next_inspection_date": day.isoformat() if day else None,
        "postponed": advice.plan.postponed,
        "provisional": advice.provisional,
        "failure_risk": advice.risk,
        "remaining_life": advice.life.to_dict(),
        "overhaul_survival": advice.overhaul_survival,
        "explanation": explanation(advice),
        "warnings": warnings(advice),
    }


def _parts(count: int) -> str:
    return count_text(count, "part")


def _time(advice: Advice, value: float, digits: int = 3) -> str:
    return advice.scenario.units.duration_text(value, digits)


def _against(advice: Advice, wear: float, level: float, name: str, subject: str = "The reading") -> str:
    """For example "The reading, 9 mm, has not reached the repair level of 11 mm", in the gauge's scale."""
    units, readings = (
        advice.scenario.units,
        [advice.scenario.gauge.reading_of(each) for each in (wear, level)],
    )
    digits = next((count for count in range(5, 17) if len({number(each, count) for each in readings}) > 1), 5)
    own, limit = (units.level_text(each, digits) for each in readings)
    verb = "has reached" if wear >= level else "has not reached"
    return f"{subject}, {own}, {verb} the {name} of {limit}"


def _why_act(advice: Advice) -> str:
    found, policy, limit = advice.found, advice.policy, advice.scenario.degradation.failure_threshold
    uses = f"It uses {_parts(advice.parts_used) if advice.parts_used else 'no parts'}"
    if advice.action == "corrective":
        short = f", and {found.on_hand:,} on hand means {_time(advice, advice.parts_wait)} of downtime"
        if (
            found.on_hand + sum(quantity for quantity, due in found.on_order if due <= advice.parts_wait)
            < advice.parts_used
        ):
            short += " at best"
        short = short if found.on_hand < advice.parts_used else ""
        return f"{_against(advice, found.level, limit, 'failure level')}. {uses}{short}."
    if policy.preventive_threshold >= limit:
        return (
            f"{_against(advice, found.level, limit, 'failure level')}, and the policy is to run to failure."
        )
    level = _against(advice, found.level, policy.preventive_threshold, "repair level")
    if advice.action == "none":
        return f"{level}."
    if advice.action == "deferred":
        needs = f"{_next_repair(advice)} needs {_parts(advice.plan.need)}"
        return f"{level}, but {needs}, with {found.on_hand:,} on hand."
    if advice.action == "imperfect":
        count = f"imperfect repair {found.repairs + 1:,} of the {policy.max_imperfect:,} allowed in a row"
        return f"{level}, and this is {count}. {uses}."
    spent = "no imperfect repairs" if policy.max_imperfect == 0 else "no more imperfect repairs in a row"
    return f"{level}, and the policy allows {spent}. {uses}."


def _next_repair(advice: Advice) -> str:
    return "a renewal" if advice.left.repairs >= advice.policy.max_imperfect else "an imperfect repair"


def _expected_supplier(advice: Advice) -> str:
    """The one whose delivery the plan counts on."""
    scenario = advice.scenario
    stocked = (index for index in advice.suppliers if scenario.suppliers[index].probability > 0)
    return next(map(scenario.supplier_name, stocked), "")


def _why_order(advice: Advice) -> str:
    if advice.action == "corrective":
        return _why_order_after_failure(advice)
    left, policy = advice.left, advice.policy
    coming = sum(quantity for quantity, _ in left.on_order)
    position, full = left.on_hand + coming, _parts(policy.max_stock)
    stock = f"{'After the repair the' if advice.parts_used else 'The'} stock is {left.on_hand:,} on hand"
    stock += f" and {coming:,} on order" if coming else ""
    if position >= policy.max_stock:
        return f"{stock}, and the policy stocks up to {full}."
    subject = "The reading" if advice.action in ("none", "deferred") else "The reading after the repair"
    subject = "The reading expected after the repair" if advice.provisional else subject
    level = _against(advice, left.level, policy.reorder_level, "order level", subject)
    if not advice.order_quantity:
        short = f" {stock}: too few for the next repair, but ordering when short is switched off."
        return f"{level}.{short if position < advice.plan.need else ''}"
    if left.level < policy.reorder_level:
        needs = f"{_next_repair(advice)} is next and needs {advice.plan.need:,}"
        return f"{stock}, but {needs}. The order brings it up to {full}."
    cause = "The policy tops up at every inspection" if policy.reorder_level == 0 else level
    return f"{cause}. {stock}, and the order brings it up to {full}."


def _why_order_after_failure(advice: Advice) -> str:
    scenario, full = advice.scenario, _parts(advice.policy.max_stock)
    if not advice.order_quantity:
        return f"The parts on hand and on order cover the repair and a stock of {full}."
    if advice.found.on_hand >= advice.parts_used:
        return f"The parts for the repair are on hand; the order refills the store to {full}."
    reason = f"With the parts on hand and on order, that covers the repair and a stock of {full}."
    if len(advice.suppliers) < len(scenario.suppliers):
        reason += " An emergency supplier that cannot beat the parts on their way is not asked."
    elif math.prod(1 - scenario.suppliers[index].probability for index in advice.suppliers) > 0:
        reason += f" If nobody has them, ask again in {_time(advice, scenario.retry_interval)}."
    return reason


def _why_then(advice: Advice) -> str:
    plan, policy, units = advice.plan, advice.policy, advice.scenario.units
    risk = f"The chance of failing before then is {chance_text(advice.risk)}"
    if plan.postponed:
        reason = (
            f"It is postponed from {_time(advice, plan.planned_wait)} to the delivery that covers "
            f"{_next_repair(advice)}. {risk}."
        )
    elif policy.inspection_interval is None:
        speed = f"{number(advice.left.speed, 3)} {units.format('{level}/{time}')}"
        reason = f"{risk}, as the policy sets it, at a wear speed of {speed}."
    else:
        reason = f"The policy inspects every {_time(advice, policy.inspection_interval, 4)}. {risk}."
    if advice.parts_wait:
        reason += f" That is {_time(advice, plan.wait)} after the repair."
    position = advice.left.on_hand + sum(quantity for quantity, _ in advice.left.on_order)
    if position < plan.need and (supplier := _expected_supplier(advice)):
        reason += f" This supposes that {supplier} has the parts."
    size = days_in(units.time)
    if advice.inspection.use_per_day is None and size is not None and size < 1:
        reason += f" The date supposes that the {plural(units.time)} count round the clock."
    return reason
