"""Advice in plain sentences, for the page, the command and the calendar entry alike.

The reasons are those that explain a life cycle, in the gauge's own readings.
"""

import math
from datetime import date
from typing import Any, NamedTuple

from jmdesk.analysis.advice.decision import Advice
from jmdesk.explain.reasons import Reasons, uses_text
from jmdesk.formatting import count_text, number, percent
from jmdesk.scenario.sections import days_in, plural
from jmdesk.simulation.decisions import Situation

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
    reasons = Reasons(advice.scenario, advice.policy, as_read=True)
    order = f"Order {count_text(quantity, 'part') if quantity else 'nothing'}"
    inspect = f"Inspect in {_time(advice, advice.wait)}" + (f", on {date_text(day)}" if day else "")
    return [
        Answer(_ACTIONS[advice.action], _why_act(advice, reasons)),
        Answer(order, _why_order(advice, reasons)),
        Answer(inspect, _why_then(advice, reasons)),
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


def _time(advice: Advice, value: float, digits: int = 3) -> str:
    return advice.scenario.units.duration_text(value, digits)


def _on_order(state: Situation, within: float = math.inf) -> int:
    return sum(quantity for quantity, wait in state.on_order if wait <= within)


def _why_act(advice: Advice, reasons: Reasons) -> str:
    found, used = advice.found, advice.parts_used
    reason = reasons.action(advice.action, found.level, found.repairs, found.on_hand) + uses_text(used)
    if found.on_hand >= used:
        return reason
    certain = found.on_hand + _on_order(found, advice.parts_wait) >= used
    return f"{reason} {reasons.downtime(advice.parts_wait, certain=certain)}"


def _why_order(advice: Advice, reasons: Reasons) -> str:
    scenario, found, left, quantity = advice.scenario, advice.found, advice.left, advice.order_quantity
    if advice.action != "corrective":
        reason = reasons.ordering(quantity, left.level, left.repairs, left.on_hand, _on_order(left))
        if advice.action in ("none", "deferred"):
            return reason
        when = "After a typical repair" if advice.provisional else "After today's repair"
        return f"{when}, {reason[0].lower()}{reason[1:]}"
    reason = reasons.ordering_after_failure(quantity, found.on_hand, _on_order(found))
    if quantity and found.on_hand < advice.parts_used:
        if len(advice.suppliers) < len(scenario.suppliers):
            reason += " An emergency supplier that cannot beat the parts on their way is not asked."
        elif all(scenario.suppliers[index].probability < 1 for index in advice.suppliers):
            reason += f" If nobody has them, ask again in {_time(advice, scenario.retry_interval)}."
    return reason


def _why_then(advice: Advice, reasons: Reasons) -> str:
    scenario, plan, left = advice.scenario, advice.plan, advice.left
    reason = reasons.plan(left.level, left.speed, plan.planned_wait)
    if plan.postponed:
        reason += f" {reasons.postponement(left.repairs, left.on_hand, plan.planned_wait, plan.wait)}"
    if plan.postponed or advice.policy.failure_risk is None:
        reason += f" The chance of failing before then is {chance_text(advice.risk)}."
    if advice.parts_wait:
        reason += " That wait starts with the repair."
    stocked = [index for index in advice.suppliers if scenario.suppliers[index].probability > 0]
    if stocked and left.on_hand + _on_order(left) < plan.need:
        reason += f" This supposes that {scenario.supplier_name(stocked[0])} has the parts."
    size = days_in(scenario.units.time)
    if advice.inspection.use_per_day is None and size is not None and size < 1:
        reason += f" The date supposes that the {plural(scenario.units.time)} count round the clock."
    return reason
