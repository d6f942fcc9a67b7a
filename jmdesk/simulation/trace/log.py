"""The events that a kernel noted, for any number of assets."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from jmdesk.scenario import Policy, Scenario
from jmdesk.simulation.kernels.records import NOBODY, NOTE, Event
from jmdesk.wear.law import WearLaw

MAX_EVENTS = 100_000
KINDS = tuple(event.name.lower() for event in Event)
CYCLE_KINDS = KINDS[: Event.SHUTDOWN]
ORDERS = (Event.ORDER, Event.EMERGENCY_ORDER)
PASSES = (Event.REFUSED, Event.SKIPPED)
ENQUIRY = (*PASSES, *ORDERS, Event.NO_ORDER)
# Costs are differences of a large total, so what is free can leave up to this share of that.
_ROUNDING = 1e-11


class Shipment(NamedTuple):
    supplier: int
    quantity: int
    ordered_at: float
    due: float


def notes_of(scenario: Scenario, run: np.void, limit: int) -> np.ndarray:
    """The first events of a run as `NOTE` rows: levels straightened, and suppliers in the scenario's
    order."""
    notes = np.rec.fromarrays(run["log"][: min(run["noted"], limit)].T, dtype=NOTE).view(np.ndarray)
    named = notes["supplier"] != NOBODY
    notes["supplier"][named] = np.array(scenario.enquiry_order)[notes["supplier"][named]]
    return notes


def unstraightened(scenario: Scenario, notes: np.ndarray) -> np.ndarray:
    """With levels in the scenario's unit."""
    law, limit = WearLaw.of(scenario), scenario.degradation.failure_threshold
    if not law.acceleration:
        return notes
    notes = notes.copy()
    for name in ("level", "figure"):
        notes[name] = law.level_beside(notes[name], limit)
    return notes


class EventLog:
    """For plots there are arrays with an entry for each event, all of the state after it: `times`, `assets`,
    `levels` (true wear), `figures` (the planner's), `speeds`, `repairs`, `on_hand`, `on_order`, `costs` and
    `cumulative_costs`. An event of the store or the calendar has the asset `NOBODY`."""

    def __init__(
        self, scenario: Scenario, policy: Policy, seed: int, notes: np.ndarray, cut_off: bool
    ) -> None:
        self.scenario, self.policy, self.seed = scenario, policy, seed
        self.notes, self.cut_off = notes, cut_off
        self.kinds, self.times, self.assets, self.levels, self.figures = (
            notes[name].copy() for name in ("kind", "time", "asset", "level", "figure")
        )
        self.speeds, self.repairs, self.on_hand, self.on_order, self.cumulative_costs = (
            notes[name].copy() for name in ("speed", "repairs", "on_hand", "on_order", "cost")
        )
        self.costs = np.diff(self.cumulative_costs, prepend=0.0)

    def __len__(self) -> int:
        return len(self.notes)

    def kind(self, index: int) -> str:
        return KINDS[self.kinds[index]]

    def indices_of(self, *kinds: str) -> np.ndarray:
        return np.flatnonzero(np.isin(self.kinds, [KINDS.index(kind) for kind in kinds]))

    def events_of(self, asset: int) -> np.ndarray:
        return np.flatnonzero(self.assets == asset)

    def supplier(self, index: int) -> int | None:
        """The supplier that the event is about, as an index into the scenario's."""
        supplier = int(self.notes["supplier"][index])
        return None if supplier == NOBODY else supplier

    @property
    def length(self) -> float:
        return float(self.times[-1])

    @property
    def total_cost(self) -> float:
        return float(self.cumulative_costs[-1])

    def losing_counts(self) -> tuple[np.ndarray, np.ndarray]:
        """After each event, the assets that run while failed, and those whose downtime is paid for."""
        raise NotImplementedError

    def running_causes(self, index: int) -> list[str]:
        """What costs money as time passes after this event."""
        losses = zip(("running while failed", "downtime"), self.losing_counts(), strict=True)
        return ["holding parts", *(cause for cause, counts in losses if counts[index])]

    @cached_property
    def own_costs(self) -> np.ndarray:
        """The part of each event's cost that did not run up since the event before."""
        costs, (failed, missing) = self.scenario.costs, self.losing_counts()
        rates = (
            costs.holding_rate * self.on_hand
            + costs.malfunction_rate * failed
            + costs.downtime_rate * missing
        )
        own = self.costs - np.r_[0.0, rates[:-1] * np.diff(self.times)]
        return np.where(own > _ROUNDING * self.cumulative_costs, own, 0.0)

    def accrued(self, index: int) -> float:
        """The rest of the event's cost."""
        rest = float(self.costs[index] - self.own_costs[index])
        return rest if rest > _ROUNDING * self.cumulative_costs[index] else 0.0

    def lacks_parts(self, index: int) -> bool:
        """Whether a failed asset is without its parts after this event."""
        raise NotImplementedError

    def on_their_way(self, index: int) -> list[Shipment]:
        """The orders not yet received after this event, the next to arrive first."""
        placed, received = self._receipts
        orders = self.notes[placed[(placed <= index) & (received > index)]]
        return [Shipment(*order) for order in orders[["supplier", "quantity", "time", "value"]].tolist()]

    @cached_property
    def _receipts(self) -> tuple[np.ndarray, np.ndarray]:
        """The orders by their dates of arrival, and for each the event that receives it."""
        placed = np.flatnonzero(np.isin(self.kinds, ORDERS))
        placed = placed[np.argsort(self.notes["value"][placed], kind="stable")]
        received = np.full(len(placed), self.indices_of("restock").min(initial=len(self)))
        deliveries = self.indices_of("delivery")
        received[: len(deliveries)] = deliveries
        return placed, received

    def enquiry(self, index: int) -> dict[int, str]:
        """Each supplier's answer so far, as an event kind, in the enquiry that this event is part of."""
        if self.kinds[index] not in ENQUIRY:
            return {}
        first = index
        while self.kinds[first - 1] in PASSES:
            first -= 1
        answers = self.notes[["supplier", "kind"]][first : index + 1].tolist()
        return {supplier: KINDS[kind] for supplier, kind in answers if supplier != NOBODY}
