"""What a plant's timeline shows, whether it is stepped through or printed.

A `Panel` holds only what lies in a span of time, and no more of it than can be told apart, so that drawing
takes as long for any fleet and any run.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from jmdesk.presentation.life_cycle import (
    ON_HAND_COLOR,
    ON_ORDER_COLOR,
    ON_ORDERS,
    ON_PARTS,
    curve_of,
    marked_levels,
    marker_of,
)
from jmdesk.presentation.palette import COST_COLORS, EVENTS, GREY, VERMILION, Symbol
from jmdesk.presentation.thinning import steps, visible_part

if TYPE_CHECKING:
    from jmdesk.explain.story import PlantTrace
    from jmdesk.simulation.trace.plant import Spell

Span = tuple[float, float]
# From rows and levels of wear to heights.
_Placing = Callable[[np.ndarray | int, np.ndarray], np.ndarray]

# The events that have a marker, in the order of drawing: the rare kinds lie on top.
ON_LANES = (
    *("reserved", "inspection", "held", "passed_over", "deferred"),
    *("imperfect", "perfect", "corrective", "failure"),
)
SHUTDOWN = Symbol("Shutdown", GREY, line=True, dashed=True)
SPELLS = {
    "in_repair": Symbol("In repair", GREY, faint=True),
    "failed_unseen": Symbol("Running while failed", COST_COLORS["malfunction"], faint=True),
    "waiting": Symbol("Down for lack of parts", COST_COLORS["downtime"], faint=True),
}
ON_HAND = Symbol("On hand", ON_HAND_COLOR, line=True)
ON_ORDER = Symbol("On order", ON_ORDER_COLOR, line=True)
CLAIMED = Symbol("Reserved", EVENTS["reserved"].color, line=True)
OUT_OF_ACTION = Symbol("Out of action", VERMILION, line=True)

_HEADROOM = 1.18  # of a chart of one asset, in failure levels
_LANE_FILL, _BAR_GAP = 0.66, 0.04
_SIZES = {"inspection": 0.5, "reserved": 0.6, "failure": 1.3, "emergency_order": 1.3}
# Where markers crowd, these are thinned out, and the others left out.
_NEVER_HIDDEN = ("failure", "shortage", "emergency_order")
_MOST_MARKERS = 60  # of one kind in one row
_FINEST = 400  # stretches of a span that can be told apart


class Line(NamedTuple):
    symbol: Symbol
    times: np.ndarray
    heights: np.ndarray


class Marks(NamedTuple):
    """`size` is against a usual marker's."""

    symbol: Symbol
    events: np.ndarray
    heights: np.ndarray
    size: float


class Bar(NamedTuple):
    symbol: Symbol
    start: float
    end: float
    low: float
    high: float


@dataclass(frozen=True)
class Panel:
    """`heights` are the ends of its axis."""

    heights: Span
    lines: list[Line] = field(default_factory=list)
    marks: list[Marks] = field(default_factory=list)
    bars: list[Bar] = field(default_factory=list)


class Timeline:
    """The panels of one run. Assets count from 0."""

    def __init__(self, trace: "PlantTrace") -> None:
        self.trace = trace
        self._limit = trace.scenario.degradation.failure_threshold
        self._events = {kind: trace.indices_of(kind) for kind in (*ON_LANES, *ON_PARTS, "shutdown")}
        self._counts = {
            symbol: steps(trace.times, counts)
            for symbol, counts in (
                (ON_ORDER, trace.on_order),
                (CLAIMED, trace.claimed),
                (ON_HAND, trace.on_hand),
                (OUT_OF_ACTION, trace.down + trace.unseen),
            )
        }
        self._stocks = [each for each in (ON_ORDER, CLAIMED) if self._counts[each][1].any()] + [ON_HAND]
        self._tops = {symbol: max(1.0, counts.max()) for symbol, (_, counts) in self._counts.items()}

    def lanes(self, assets: Sequence[int], span: Span) -> Panel:
        """From the bottom up, around the heights 1, 2, …. A lane spans the gauge from new to failure."""
        return self._assets(assets, span, (0.5, len(assets) + 0.5), self._in_lane)

    def one_asset(self, asset: int, span: Span) -> Panel:
        """Its heights are wear."""
        top = _HEADROOM * self._limit
        return self._assets([asset], span, (-0.05 * top, top), self._alone)

    def store(self, span: Span) -> Panel:
        most, marks = max(self._tops[each] for each in self._stocks), []
        for kind in ON_PARTS:
            events = self._legible(kind, self._within(self._events[kind], span), 0, span)
            marks.append(Marks(EVENTS[kind], events, self.in_store(kind)[events], _SIZES.get(kind, 0.85)))
        lines = [Line(each, *visible_part(*self._counts[each], span)) for each in self._stocks]
        return Panel((-0.15 * most, 1.15 * most), lines, marks)

    def fleet(self, span: Span) -> Panel:
        """How many assets give no output, for a fleet whose lanes do not all fit."""
        most = self._tops[OUT_OF_ACTION]
        events = self._legible("failure", self._within(self._events["failure"], span), 0, span)
        failures = Marks(EVENTS["failure"], events, np.full(len(events), 1.3 * most), 0.7)
        line = Line(OUT_OF_ACTION, *visible_part(*self._counts[OUT_OF_ACTION], span))
        return Panel((-0.35 * most, 1.6 * most), [line], [failures])

    def shutdowns(self, span: Span) -> np.ndarray:
        """Their dates; none if they are too close to tell apart."""
        dates = self.trace.times[self._within(self._events["shutdown"], span)]
        return dates if len(dates) <= _FINEST / 2 else dates[:0]

    def legend(self) -> list[Symbol]:
        """Of the assets' panels and the store's markers, for the whole run."""
        trace, present = self.trace, {kind for kind, events in self._events.items() if len(events)}
        lasting = np.diff(trace.times) > 0
        counts = {"in_repair": trace.down - trace.waiting, "failed_unseen": trace.unseen}
        return [
            curve_of(trace.scenario),
            *(marker_of(trace.scenario, kind) for kind in ON_LANES if kind in present),
            *(each for key, each in SPELLS.items() if counts.get(key, trace.waiting)[:-1][lasting].any()),
            *[SHUTDOWN] * ("shutdown" in present),
            *(EVENTS[kind] for kind in ON_PARTS if kind in present),
        ]

    def in_store(self, kind: str) -> np.ndarray:
        """For each event, the count at which a marker of this kind would stand."""
        return self.trace.on_order if kind in ON_ORDERS else self.trace.on_hand

    def level_at(self, asset: int, index: int) -> float:
        """The asset's true wear as it is drawn at any event."""
        trace = self.trace
        latest = trace.latest(asset, index)
        if (
            latest is not None
            and trace.times[latest] == trace.times[index]
            and trace.kind(latest) != "reserved"
        ):
            return float(trace.levels[latest])
        times, levels = trace.wear_of(asset)
        # Where a repair is still to come at this instant, the level before it counts.
        end = np.searchsorted(times, trace.times[index]) + 1
        return float(np.interp(trace.times[index], times[:end], levels[:end]))

    def height_at(self, asset: int, index: int, row: int | None) -> float:
        """Where an event stands in the asset's lane, or with no `row`, in its own chart."""
        trace, level = self.trace, np.array(self.level_at(asset, index))
        if trace.assets[index] == asset:
            level = marked_levels(trace, trace.kind(index))[index]
        return float(self._in_lane(row, level) if row else self._alone(1, level))

    def _in_lane(self, row: np.ndarray | int, levels: np.ndarray) -> np.ndarray:
        way = -1 if self.trace.scenario.gauge.falling else 1
        return row + way * _LANE_FILL * (np.minimum(levels / self._limit, 1.0) - 0.5)

    def _alone(self, row: np.ndarray | int, levels: np.ndarray) -> np.ndarray:
        return np.minimum(levels, 0.97 * _HEADROOM * self._limit)

    def _assets(self, assets: Sequence[int], span: Span, heights: Span, place: _Placing) -> Panel:
        trace, panel = self.trace, Panel(heights)
        rows, pitch = np.zeros(trace.size, int), (heights[1] - heights[0]) / len(assets)
        for row, asset in enumerate(assets, 1):
            rows[asset], foot = row, heights[0] + (row - 1) * pitch
            times, levels = trace.wear_of(asset)
            if len(times) > _FINEST / 4:  # thinning fewer takes longer than drawing them
                times, levels = visible_part(times, levels, span, most=2 * _FINEST)
            panel.lines.append(Line(curve_of(trace.scenario), times, place(row, levels)))
            panel.bars.extend(
                Bar(SPELLS[condition], start, end, foot + _BAR_GAP * pitch, foot + (1 - _BAR_GAP) * pitch)
                for condition, start, end in _joined(trace.spells(asset), span)
            )
        for kind in ON_LANES:
            events = self._within(self._events[kind], span)
            events = events[rows[trace.assets[events]] > 0]
            events = self._legible(kind, events, rows[trace.assets[events]], span)
            placed = place(rows[trace.assets[events]], marked_levels(trace, kind)[events])
            panel.marks.append(Marks(marker_of(trace.scenario, kind), events, placed, _SIZES.get(kind, 0.85)))
        return panel

    def _within(self, events: np.ndarray, span: Span) -> np.ndarray:
        times = self.trace.times
        ends = np.searchsorted(times, span[0]), np.searchsorted(times, span[1], side="right")
        return events[slice(*np.searchsorted(events, ends))]

    def _legible(self, kind: str, events: np.ndarray, rows: np.ndarray | int, span: Span) -> np.ndarray:
        if len(events) <= _MOST_MARKERS or len(events) <= _MOST_MARKERS * len(np.unique(rows)):
            return events
        if kind not in _NEVER_HIDDEN:
            return events[:0]
        places = ((self.trace.times[events] - span[0]) / (span[1] - span[0]) * _MOST_MARKERS).astype(int)
        return events[np.sort(np.unique(rows * (_MOST_MARKERS + 1) + places, return_index=True)[1])]


def _joined(spells: Sequence["Spell"], span: Span) -> list[tuple[str, float, float]]:
    """Those in the span. Two of a kind with too short a gap to see become one."""
    found: dict[str, list[tuple[str, float, float]]] = {condition: [] for condition in SPELLS}
    first = bisect_left(spells, span[0], key=lambda spell: spell.end)
    for _, condition, start, end in spells[
        first : bisect_right(spells, span[1], key=lambda spell: spell.start)
    ]:
        alike = found[condition]
        if alike and start - alike[-1][2] < (span[1] - span[0]) / _FINEST:
            start = alike.pop()[1]
        alike.append((condition, max(start, span[0]), min(end, span[1])))
    return [spell for alike in found.values() for spell in alike]
