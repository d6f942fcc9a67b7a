"""The field card: one page that tells the crew what to do at an inspection, in the gauge's own readings."""

import math
from dataclasses import replace
from itertools import groupby

from jmdesk.analysis.advice.field_card import Band, FieldCard
from jmdesk.analysis.findings import Findings
from jmdesk.explain.reasons import level_text
from jmdesk.formatting import UNKNOWN, count_text, number
from jmdesk.presentation import cells
from jmdesk.presentation.cells import Cell, Marked, Number
from jmdesk.presentation.content import Block, Callout, Paragraph, Points, Section, Table
from jmdesk.presentation.titles import listed, time_title, wear_title
from jmdesk.scenario import Policy, Scenario
from jmdesk.scenario.gauge import Gauge

_ACTIONS: dict[str, Cell] = {
    "none": "No repair",
    "imperfect": Marked("Imperfect repair", "warning"),
    "perfect": Marked("Renew", "good"),
}
_MOST_NAMED = 4


def section(findings: Findings) -> Section:
    scenario, policy, card = findings.scenario, findings.result.policy, findings.field_card
    blocks: list[Block] = []
    if not findings.result.feasible:
        blocks.append(Callout("This policy is not shown to meet the requirements.", "error"))
    blocks += [Points(_steps(scenario, policy, card)), table(scenario, policy, card)]
    blocks.append(Points(_exceptions(scenario, policy, card)))
    if policy.failure_risk is not None:
        note = (
            "A wait is that for the worn end of its row (in the last row, its middle), at the mean wear "
            "speed for that many repairs. So the card inspects a little more often than the costed policy."
        )
        if card.repairs[-1] and scenario.speed_increase:
            note += " If a repair has left the asset wearing clearly faster than usual, inspect sooner."
        if len(card.repairs) <= card.repairs[-1]:
            note += " For a count between two columns, use the higher."
        blocks.append(
            Paragraph(f"{note} The Today page of jmdesk works out any one case exactly.", note=True)
        )
    return Section("Field card", "Field card", blocks, alone=True)


def table(scenario: Scenario, policy: Policy, card: FieldCard) -> Table:
    # Counts that lead to the same actions share a column, and so do counts with the same waits.
    acting = _runs([tuple(band.actions[place] for band in card.bands) for place in range(len(card.repairs))])
    waiting = _runs([tuple(band.waits[place] for band in card.bands) for place in range(len(card.repairs))])
    limit = _reading(scenario, scenario.degradation.failure_threshold)
    rows = [
        [
            _band_text(scenario, band),
            *(_ACTIONS[band.actions[run[0]]] for run in acting),
            _order(scenario, policy, card, band),
            *(_band_wait(policy, band, run[0]) for run in waiting),
        ]
        for band in card.bands
    ]
    failed: list[Cell] = [f"{limit} or {'less' if scenario.gauge.falling else 'more'}"]
    failed += [Marked("Failed", "error")] * len(acting) + ["See below"] + [UNKNOWN] * len(waiting)
    headers = [
        wear_title(scenario, "Reading"),
        *(_counts_text(card, acting, run, spans=True) for run in acting),
        "Parts",
        *(_counts_text(card, waiting, run, spans=False) for run in waiting),
    ]
    groups = [
        ("Gauge", 1),
        ("1  Do now", len(acting)),
        ("2  Order", 1),
        (time_title(scenario, "3  Inspect again in"), len(waiting)),
    ]
    return Table(headers, [*rows, failed], groups=groups, grid=True)


def _band_wait(policy: Policy, band: Band, place: int) -> Number:
    """In brackets where a repair is due, lest the crew take it for the wait after that repair."""
    wait = _wait(policy, band.waits[place])
    repairs = policy.failure_risk is not None and band.actions[place] != "none"
    return replace(wait, text=f"({wait.text})") if repairs else wait


def _wait(policy: Policy, wait: float) -> Number:
    """Rounded down to what a crew can book; a fixed interval stays as it was chosen."""
    if policy.failure_risk is None or wait <= 0:
        return cells.significant(wait, 6)
    scale = 10.0 ** max(0, 1 - math.floor(math.log10(wait)))
    return cells.significant(math.floor(wait * scale) / scale)


def _runs(columns: list[tuple[object, ...]]) -> list[list[int]]:
    return [list(run) for _, run in groupby(range(len(columns)), key=columns.__getitem__)]


def _counts_text(card: FieldCard, runs: list[list[int]], run: list[int], *, spans: bool) -> str:
    if len(runs) == 1:
        return "Action" if spans else "Wait"
    first = last = card.repairs[run[0]]
    if spans and run is not runs[-1]:
        last = card.repairs[run[-1] + 1] - 1
    return count_text(first, "repair") if first == last else f"{first:,} to {last:,} repairs"


def _reading(scenario: Scenario, wear: float) -> str:
    reading = scenario.gauge.reading_of(wear)
    return number(0.0 if abs(reading) < 1e-9 * wear else reading, 9).replace("-", "−")


def _band_text(scenario: Scenario, band: Band) -> str:
    start, end = _reading(scenario, band.start), _reading(scenario, band.end)
    return f"{start} to {'over' if scenario.gauge.falling else 'under'} {end}"


def _order(scenario: Scenario, policy: Policy, card: FieldCard, band: Band) -> Cell:
    if not any(card.needs):
        return "No"
    if band.orders:
        return Marked(f"Top up to {policy.max_stock:,}", "info")
    return "Only if short" if scenario.supply.order_when_short else "No"


def _steps(scenario: Scenario, policy: Policy, card: FieldCard) -> list[tuple[str, str]]:
    counted = card.repairs[-1] > 0
    first = "Take a reading and find its row."
    if counted:
        first += " Use the column for the imperfect repairs made since the asset was last new or renewed."
    if scenario.gauge != Gauge():
        first += f" A new asset reads {level_text(scenario, 0, as_read=True)}."
    if any(action != "none" for action in card.bands[-1].actions):
        first += " Make one repair at most; then read again, and go on with the new row"
        first += " and count." if counted else "."
    second = "Order nothing before a failure."
    if any(card.needs):
        second = "Count the parts on hand and on order together, and order what is missing."
        if scenario.supply.order_when_short and not all(band.orders for band in card.bands):
            second += (
                f" “Only if short”: top up to {policy.max_stock:,} if they would not cover the next repair."
            )
        second += f" Ask {_suppliers(scenario, emergency=False)}."
    third = "Book the next inspection."
    if policy.failure_risk is not None:
        first_wait = scenario.units.duration_text(_wait(policy, card.first_wait).value)
        third = (
            f"Book the next inspection: in {first_wait} if the asset is as good as new, else by the table."
        )
        if any(action != "none" for action in card.bands[-1].actions):
            third += " A wait in brackets is for an asset whose reading stays in that row."
    if any(card.needs):
        third += " If the parts for the next repair will only arrive after that date, inspect when they do."
    return [("1  Do now", first), ("2  Order", second), ("3  Inspect", third)]


def _exceptions(scenario: Scenario, policy: Policy, card: FieldCard) -> list[tuple[str, str]]:
    parts, found = scenario.parts, []
    if any(card.needs):
        uses = f"A renewal uses {count_text(card.needs[-1], 'part')}"
        if card.repairs[-1]:
            uses += f", and an imperfect repair {count_text(card.needs[0], 'part')}"
        found.append(
            ("Parts", f"{uses}. If they are not on hand, make no repair today and go on with step 2.")
        )
    failed = "Repair it to as good as new"
    if parts.corrective:
        failed += (
            f"; that uses {count_text(parts.corrective, 'part')}. If they are not on hand, order up to "
            f"{policy.max_stock + parts.corrective:,} on hand and on order: ask "
            f"{_suppliers(scenario, emergency=True)}"
        )
        if any(supplier.emergency for supplier in scenario.suppliers):
            failed += ", but skip an emergency supplier if orders on their way will do as soon"
        failed += (
            f". If none has them, ask again after {scenario.units.duration_text(scenario.retry_interval)}"
        )
        if policy.max_stock:
            failed += f". After the repair, top up to {policy.max_stock:,}"
    return [*found, ("Failed", f"{failed}. Then go on with step 3, as for a new asset.")]


def _suppliers(scenario: Scenario, *, emergency: bool) -> str:
    asked = [
        index for index in scenario.enquiry_order if emergency or not scenario.suppliers[index].emergency
    ]
    names = [scenario.supplier_name(index) for index in asked[:_MOST_NAMED]]
    if len(asked) > _MOST_NAMED:
        kind = "" if emergency else "ordinary "
        names.append(f"the other {kind}suppliers by rising lead time")
    return f"{listed(names)}, in that order" if names[1:] else names[0]
