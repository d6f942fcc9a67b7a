"""A run as a sequence of explained events."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from jmdesk.csv_export import write_csv
from jmdesk.explain.life_cycle import Explainer
from jmdesk.scenario import Policy, Scenario, parse_policy
from jmdesk.simulation.options import DEFAULT_SEED, checked_seed
from jmdesk.simulation.trace.life_cycle import CycleLog
from jmdesk.simulation.trace.log import MAX_EVENTS, EventLog


class TraceEvent(NamedTuple):
    """The state is that after the event, and `cost` is all that accrued since the event before."""

    time: float
    kind: str
    level: float
    on_hand: int
    on_order: int
    cost: float
    explanation: str


class Story(EventLog):
    """A sequence of events, each worded only when it is asked for."""

    columns: tuple[str, ...] = TraceEvent._fields
    subject = "life cycle"

    def explain(self, index: int) -> str:
        raise NotImplementedError

    def __getitem__(self, index: int) -> Any:
        index = range(len(self))[index]
        return TraceEvent(
            float(self.times[index]),
            self.kind(index),
            float(self.levels[index]),
            int(self.on_hand[index]),
            int(self.on_order[index]),
            float(self.costs[index]),
            self.explain(index),
        )

    def __iter__(self) -> Iterator[Any]:
        return map(self.__getitem__, range(len(self)))

    @property
    def notice(self) -> str:
        """Says so if the run is cut off; otherwise empty."""
        if not self.cut_off:
            return ""
        return (
            f"This {self.subject} is cut off after {len(self):,} events, at "
            f"{self.scenario.units.duration_text(self.length)}. Its length and cost are those up to there."
        )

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
        write_csv(path, self.columns, self if indices is None else map(self.__getitem__, indices))


class Trace(Story, CycleLog):
    """One life cycle."""

    def __init__(self, scenario: Scenario, policy: Policy, seed: int, limit: int) -> None:
        CycleLog.__init__(self, scenario, policy, seed, limit)
        self._explainer = Explainer(scenario, policy, self.notes_ahead, self.found or len(self.notes_ahead))

    def explain(self, index: int) -> str:
        return self._explainer.explain(index)


def trace_cycle(
    scenario: Scenario,
    policy: Policy | Mapping[str, Any] | None = None,
    *,
    seed: int = DEFAULT_SEED,
    max_events: int = MAX_EVENTS,
) -> Trace:
    """The cycle with this seed, under the given policy or else the scenario's own."""
    return Trace(scenario, parse_policy(scenario, policy), checked_seed(seed), max_events)
