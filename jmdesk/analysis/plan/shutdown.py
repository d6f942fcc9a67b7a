"""The next shutdown: what it will take, whether the store will cover it, and until when parts can be
ordered."""

import math
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

import numpy as np
from scipy.special import gammaincinv

from jmdesk.analysis.plan.futures import Futures, Settings, Spread
from jmdesk.analysis.plan.state.start import Start
from jmdesk.scenario import Supplier
from jmdesk.simulation.kernels.records import LINES, Line
from jmdesk.simulation.plant_decisions import PlantDecision, just_after, just_before, routine_suppliers

_WORK, _MOST_RUNS = 2_000_000, 10_000
_ON_TIME = 0.95
_LINES = (Line.SHUTDOWN_RENEWALS, Line.SHUTDOWN_SHORTFALLS, Line.PARTS_USED, Line.UNFILLED, Line.DEFERRED)


class Deadline(NamedTuple):
    """The last day on which an order with this supplier arrives in time, 19 times in 20."""

    supplier: int
    day: date | None


@dataclass(frozen=True)
class NextShutdown:
    """`renewals` and `parts` are those that the policy will call for, be the parts there or not.

    The store covers them with the chance `covered`, if orders go on by the policy, and `shortfall` more parts
    would do so nine times in ten. `secured` are the parts left after today's repairs or due by then, today's
    order included. `renewal_chances` and `failure_chances` follow the assets.
    """

    wait: float
    day: date | None
    renewals: Spread
    parts: Spread
    covered: float
    shortfall: int
    secured: int
    deadlines: tuple[Deadline, ...]
    order_by: Deadline | None
    renewal_chances: tuple[float, ...]
    failure_chances: tuple[float, ...]
    runs: int

    def to_dict(self, start: Start) -> dict[str, Any]:
        return {
            "date": self.day and self.day.isoformat(),
            "date_is": start.shutdown_basis,
            "renewals": self.renewals.to_dict(),
            "parts": self.parts.to_dict(),
            "parts_secured": self.secured,
            "covered_chance": self.covered,
            "order_by": self.order_by and self.order_by.day and self.order_by.day.isoformat(),
            "last_order_dates": [
                {"supplier": start.scenario.supplier_name(index), "date": day and day.isoformat()}
                for index, day in self.deadlines
            ],
            "runs": self.runs,
        }


def next_shutdown(start: Start, decision: PlantDecision, settings: Settings) -> NextShutdown:
    """Raises `TooLongError` if it is too far off to simulate."""
    scenario, timeline, wait = start.scenario, start.timeline, start.shutdown_in
    assert scenario.plant is not None
    # The run's clock does not start at 0, and its rounding grows with it.
    span = wait + 2 * max(asset.age for asset in start.state.assets)
    marks = [wait + just_before(span) - span, wait + just_after(span) - span]
    futures = Futures(scenario, start.policy, start.state, marks, np.eye(LINES)[list(_LINES)], settings)
    futures.extend_to(futures.affordable(_WORK, _MOST_RUNS))
    renewed, passed_over, used, unfilled, deferred = (futures.values[:, 1] - futures.values[:, 0]).T
    room = scenario.plant.shutdown.max_renewals
    wanted = np.minimum(renewed + passed_over, math.inf if room is None else room)
    lacking = (wanted - renewed) * scenario.parts.perfect + unfilled * scenario.parts.corrective
    # An asset that is passed over is often deferred as well, for want of the same part.
    lacking += np.maximum(deferred - (wanted - renewed), 0) * scenario.preventive_need
    parts, secured = Spread.of(used + lacking), _secured(start, decision)
    asked = routine_suppliers(scenario, start.policy, max(1, round(parts.p90) - secured))
    deadlines = tuple(
        Deadline(index, timeline.date_after(wait - _safe_lead_time(scenario.suppliers[index])))
        for index in asked
        if scenario.suppliers[index].probability > 0
    )
    return NextShutdown(
        wait=wait,
        day=timeline.date_after(wait),
        renewals=Spread.of(wanted),
        parts=parts,
        covered=float(np.mean(lacking == 0)),
        shortfall=round(Spread.of(lacking).p90),
        secured=secured,
        deadlines=deadlines,
        order_by=next((each for each in deadlines if each.day and each.day >= timeline.day), None),
        renewal_chances=tuple((futures.renewed / futures.runs).tolist()),
        failure_chances=tuple((futures.failed / futures.runs).tolist()),
        runs=futures.runs,
    )


def _secured(start: Start, decision: PlantDecision) -> int:
    suppliers = start.scenario.suppliers
    coming = [
        *start.state.on_order,
        *((each.quantity, suppliers[each.supplier].lead_time) for each in decision.orders),
    ]
    due = sum(quantity for quantity, wait in coming if wait <= just_after(start.shutdown_in))
    return max(0, start.state.on_hand + due - sum(asset.parts_used for asset in decision.assets))


def _safe_lead_time(supplier: Supplier) -> float:
    mean, deviation = supplier.lead_time, supplier.lead_time_deviation
    if not (mean and deviation > 1e-6 * mean):
        return mean
    shape = (mean / deviation) ** 2
    return mean * max(1.0, float(gammaincinv(shape, _ON_TIME)) / shape)
