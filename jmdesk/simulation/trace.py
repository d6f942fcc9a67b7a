"""One life cycle, event by event, as the kernel behind every estimate recorded it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.special import gammaincc, gammaincinv

from jmdesk.csv_export import write_csv
from jmdesk.scenario import Policy, Scenario, parse_policy
from jmdesk.simulation.cycles import RecordedCycle, record_cycle
from jmdesk.simulation.kernels.records import NOBODY, ORDER_SLOTS, Event
from jmdesk.simulation.options import DEFAULT_SEED, checked_seed
from jmdesk.simulation.packing import stream_key
from jmdesk.simulation.trace_explanations import ENQUIRY, ORDERS, PASSES, Explainer
from jmdesk.simulation.trace_path import Curve, wear_path

MAX_EVENTS = 100_000
KINDS = tuple(event.name.lower() for event in Event)
FAN_QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)


class TraceEvent(NamedTuple):
    """The state is that after the event, and `cost` is all that accrued since the event before."""

    time: float
    kind: str
    level: float
    on_hand: int
    on_order: int
    cost: float
    explanation: str


@dataclass(frozen=True)
class Forecast:
    """What was known when the next inspection was planned. `levels` has a row for each of `FAN_QUANTILES`.

    `risk` is the chance of failing before the inspection, which is at `times[-1]`.
    """

    times: np.ndarray
    levels: np.ndarray
    risk: float


class Shipment(NamedTuple):
    supplier: int
    quantity: int
    ordered_at: float
    due: float


def trace_cycle(
    scenario: Scenario,
    policy: Policy | Mapping[str, Any] | None = None,
    *,
    seed: int = DEFAULT_SEED,
    max_events: int = MAX_EVENTS,
) -> "Trace":
    """The cycle with this seed, under the given policy or else the scenario's own."""
    checked, seed = parse_policy(scenario, policy), checked_seed(seed)
    # The spare room reaches the next reading, which the path up to the last event depends on.
    return Trace(
        scenario, checked, seed, record_cycle(scenario, checked, seed, max_events + ORDER_SLOTS), max_events
    )


class Trace:
    """A sequence of `TraceEvent`, each worded only when it is asked for.

    For plots there are arrays with an entry for each event (`times`, `levels`, `on_hand`, `on_order`,
    `repairs`, `speeds`, `costs`, `cumulative_costs`), and the curves `wear` and `spending`. `failure` and
    `found` are the indices of the failure and of the inspection that finds it, or None if cut off before.
    """

    def __init__(
        self, scenario: Scenario, policy: Policy, seed: int, cycle: RecordedCycle, limit: int
    ) -> None:
        self.scenario, self.policy, self.seed = scenario, policy, seed
        self.cut_off = cycle.cut_off or len(cycle.notes) > limit
        self._notes = notes = cycle.notes[:limit]
        self._kinds = notes["kind"].copy()
        random = np.random.default_rng([seed, int(stream_key("wear path"))])
        self.wear = wear_path(cycle.notes, cycle.crossing, scenario.degradation, random).first_events(
            len(notes)
        )
        self.levels = self.wear.values[self.wear.at_event]
        self.times, self.speeds, self.repairs, self.on_hand, self.on_order, self.cumulative_costs = (
            notes[name].copy() for name in ("time", "speed", "repairs", "on_hand", "on_order", "cost")
        )
        self.costs = np.diff(self.cumulative_costs, prepend=0.0)
        self._inspections, self._plans = self.indices_of("inspection"), self.indices_of("plan", "postponed")
        self.failure = _first(self.indices_of("failure"))
        self.found = (
            None if self.failure is None else _first(self._inspections[self._inspections > self.failure])
        )
        self.spending = self._spending()
        self._orders = np.flatnonzero(np.isin(self._kinds, ORDERS))
        self._received = self._receipts()
        self._explainer = Explainer(scenario, policy, cycle.notes, self.found or len(cycle.notes))

    def __len__(self) -> int:
        return len(self._notes)

    def __getitem__(self, index: int) -> TraceEvent:
        index = range(len(self))[index]
        return TraceEvent(
            float(self.times[index]),
            self.kind(index),
            float(self.levels[index]),
            int(self.on_hand[index]),
            int(self.on_order[index]),
            float(self.costs[index]),
            self._explainer.explain(index),
        )

    def __iter__(self) -> Iterator[TraceEvent]:
        return map(self.__getitem__, range(len(self)))

    def kind(self, index: int) -> str:
        return KINDS[self._kinds[index]]

    def indices_of(self, *kinds: str) -> np.ndarray:
        return np.flatnonzero(np.isin(self._kinds, [KINDS.index(kind) for kind in kinds]))

    def supplier(self, index: int) -> int | None:
        """The supplier that the event is about, as an index into the scenario's."""
        supplier = int(self._notes["supplier"][index])
        return None if supplier == NOBODY else supplier

    @property
    def length(self) -> float:
        return float(self.times[-1])

    @property
    def total_cost(self) -> float:
        return float(self.cumulative_costs[-1])

    @property
    def malfunction(self) -> tuple[float, float] | None:
        """From the failure to the inspection that finds it."""
        if self.failure is None:
            return None
        return float(self.times[self.failure]), float(self.times[self.found or -1])

    @property
    def downtime(self) -> tuple[float, float] | None:
        """The wait for parts, if there is one."""
        if self.found is None or self.times[self.found] == self.length:
            return None
        return float(self.times[self.found]), self.length

    @property
    def notice(self) -> str:
        """Says so if the cycle is cut off; otherwise empty."""
        if not self.cut_off:
            return ""
        return (
            f"This life cycle is cut off after {len(self):,} events, at "
            f"{self.scenario.units.duration_text(self.length)}. Its length and cost are those up to there."
        )

    def condition(self, index: int) -> str:
        """The asset after the event: running, malfunction, downtime or repaired."""
        if self.failure is None or index < self.failure:
            return "running"
        if self.found is None or index < self.found:
            return "malfunction"
        return "repaired" if self.kind(index) in ("corrective", "restock") else "downtime"

    def accrued(self, index: int) -> float:
        """The part of the event's cost that ran up since the event before: holding, malfunction, downtime."""
        return float(self.spending.values[2 * index] - self.spending.values[max(0, 2 * index - 1)])

    def forecast(self, index: int, points: int = 40) -> Forecast | None:
        """The forecast that stands at this event, or that this inspection has just put to the test."""
        plan, inspected = _latest(self._plans, index), _latest(self._inspections, index - 1)
        if plan is None or (inspected is not None and inspected > plan):
            return None
        note, wear = self._notes[plan], self.scenario.degradation
        waits = (note["value"] - note["time"]) * np.linspace(0, 1, points)
        shapes = np.maximum(waits * note["speed"] * wear.rate, 1e-300)
        rises = gammaincinv(shapes, np.array(FAN_QUANTILES)[:, None]) / wear.rate
        risk = gammaincc(shapes[-1], wear.rate * (wear.failure_threshold - note["level"]))
        return Forecast(note["time"] + waits, note["level"] + rises, float(risk))

    def enquiry(self, index: int) -> dict[int, str]:
        """Each supplier's answer so far, as an event kind, in the enquiry that this event is part of."""
        if self._kinds[index] not in ENQUIRY:
            return {}
        first = index
        while self._kinds[first - 1] in PASSES:
            first -= 1
        answers = self._notes[["supplier", "kind"]][first : index + 1].tolist()
        return {supplier: KINDS[kind] for supplier, kind in answers if supplier != NOBODY}

    def on_their_way(self, index: int) -> list[Shipment]:
        """The orders not yet received after this event, the oldest first."""
        orders = self._notes[self._orders[(self._orders <= index) & (self._received > index)]]
        return [Shipment(*order) for order in orders[["supplier", "quantity", "time", "value"]].tolist()]

    def to_dict(self) -> dict[str, Any]:
        return {
            "events": [event._asdict() for event in self],
            "total_cost": self.total_cost,
            "length": self.length,
            "seed": self.seed,
            "cut_off": self.cut_off,
            "warnings": [*self.scenario.warnings(), *filter(None, [self.notice])],
        }

    def write_csv(self, path: Path, indices: Iterable[int] | None = None) -> None:
        """Every event, or the given ones, under the JSON's keys. Raises `WriteError`."""
        write_csv(path, TraceEvent._fields, self if indices is None else map(self.__getitem__, indices))

    def _spending(self) -> Curve:
        """Cost accrues steadily up to each event, which then adds its own at once."""
        costs = self.scenario.costs
        rates = costs.holding_rate * self.on_hand
        if self.failure is not None:
            rates[self.failure : self.found] += costs.malfunction_rate
        if self.found is not None:
            rates[self.found :] += costs.downtime_rate
        totals = self.cumulative_costs
        before = np.minimum(np.r_[0.0, totals[:-1] + rates[:-1] * np.diff(self.times)], totals)
        return Curve(np.repeat(self.times, 2), np.c_[before, totals].ravel(), 2 * np.arange(len(self)) + 1)

    def _receipts(self) -> np.ndarray:
        """For each order, the event that receives it. Each supplier delivers in the order of ordering."""
        received = np.full(len(self._orders), _first(self.indices_of("restock")) or len(self))
        deliveries, suppliers = self.indices_of("delivery"), self._notes["supplier"]
        senders, takers = suppliers[deliveries], suppliers[self._orders]
        for supplier in np.unique(senders):
            own = deliveries[senders == supplier]
            received[np.flatnonzero(takers == supplier)[: len(own)]] = own
        return received


def _first(indices: np.ndarray) -> int | None:
    return int(indices[0]) if len(indices) else None


def _latest(indices: np.ndarray, index: int) -> int | None:
    """The last of the sorted indices that is not after `index`."""
    count = np.searchsorted(indices, index, side="right")
    return int(indices[count - 1]) if count else None
