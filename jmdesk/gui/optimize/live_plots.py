"""The search as it runs: the best cost so far, and every policy tried."""

import math
from dataclasses import dataclass, field

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike, NDArray
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPen, QPolygonF

from jmdesk.formatting import percent
from jmdesk.gui import theme
from jmdesk.gui.plots import Axis, Plot, pen
from jmdesk.report import palette
from jmdesk.scenario import Scenario
from jmdesk.search.results import Candidate, SearchProgress
from jmdesk.simulation.results import Estimate

_MOST_NINES = 7
_TICK_PIXELS = 62


@dataclass
class SearchHistory:
    """`best` pairs the inspections simulated so far with the leader's cost rate at that point."""

    scenario: Scenario
    best: list[tuple[int, Estimate]] = field(default_factory=list)
    tried: list[tuple[float, float, bool]] = field(default_factory=list)
    leaders: tuple[Candidate, ...] = ()

    def add(self, progress: SearchProgress) -> None:
        self.tried += [
            (each.availability.mean, each.cost_rate.mean, each.feasible) for each in progress.tried
        ]
        if progress.leaders:
            self.leaders = progress.leaders
            self.best.append((progress.inspections, progress.leaders[0].cost_rate))


class BestCostPlot(Plot):
    def __init__(self) -> None:
        super().__init__("Best cost so far")
        self.curve = pg.PlotCurveItem(pen=pen(palette.FEASIBLE, 2))

    def show_history(self, history: SearchHistory) -> None:
        self.clear_items()
        self.set_labels("Inspections simulated (millions)", history.scenario.units.cost_rate)
        self.show_empty("" if history.best else "The best cost appears here as the search runs.")
        work = np.array([inspections / 1e6 for inspections, _ in history.best])
        mean, low, high = (
            np.array([getattr(cost, key) for _, cost in history.best]) for key in ("mean", "low", "high")
        )
        self.curve.setData(work, mean)
        if not history.best:
            return
        # The first estimates are so rough that their intervals would flatten all that follows.
        margin = max(np.ptp(mean) / 4, 3 * (high[-1] - low[-1]), 1e-3 * mean[-1]) or 1.0
        bottom, top = max(0.0, mean.min() - margin), mean.max() + margin
        self.add_band(work, np.maximum(low, bottom), np.minimum(high, top), palette.FEASIBLE, 0.2)
        self.addItem(self.curve)
        self.setRange(xRange=(0, 1.03 * work[-1] or 1.0), yRange=(bottom, top), padding=0)


class CandidatesPlot(Plot):
    """Availability is spaced by its nines, and cost by its logarithm, so that every candidate is in view."""

    def __init__(self) -> None:
        super().__init__("Policies tried", zoomable=True, bottom=_NinesAxis("bottom"))
        self.getAxis("left").setLogMode(True)
        self.dots = {
            False: _Dots(palette.INFEASIBLE, Qt.PenCapStyle.SquareCap, 3),
            True: _Dots(palette.FEASIBLE, Qt.PenCapStyle.RoundCap, 4),
        }

    def show_history(self, history: SearchHistory) -> None:
        scenario = history.scenario
        self.clear_items()
        self.set_labels("Availability", scenario.units.cost_rate)
        self.show_empty("" if history.tried else "Each policy that is tried appears here.")
        availability, cost, feasible = np.array(history.tried).reshape(-1, 3).T
        cheapest = cost[cost > 0].min() if cost.any() else 1.0
        x, y = nines(availability), np.log10(np.maximum(cost, cheapest))
        for meets, dots in self.dots.items():
            dots.set_points(x[feasible == meets], y[feasible == meets])
            self.addItem(dots)
        if (required := scenario.requirements.availability) is not None and history.tried:
            self.add_level(float(nines(required)), "required", palette.REQUIREMENT, vertical=True, position=1)
        for best in history.leaders[:1]:
            place = [float(nines(best.availability.mean))], [math.log10(max(best.cost_rate.mean, cheapest))]
            colors = theme.colors()
            self.addItem(
                pg.ScatterPlotItem(*place, symbol="star", size=15, pen=colors.surface, brush=colors.text)
            )


class _NinesAxis(Axis):
    def tickValues(self, low: float, high: float, pixels: float) -> list[tuple[float, list[float]]]:
        """Whole nines, as many as there is room to label; finer steps once zoomed in."""
        wanted = (high - low) * _TICK_PIXELS * theme.font_scale() / max(pixels, 1)
        step = math.ceil(wanted) if wanted > 0.4 else wanted * 1.3 or 1
        first, last = math.ceil(max(low, 0) / step), math.floor(min(high, _MOST_NINES) / step)
        return [(step, [step * count for count in range(first, last + 1)])]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        spare = 1 + math.ceil(-math.log10(min(spacing, 1)))
        return [percent(1 - 10.0**-value, math.floor(value) + spare) for value in values]


class _Dots(pg.GraphicsObject):
    """Thousands of equal marks in one call to the painter; a `ScatterPlotItem` takes far longer."""

    def __init__(self, color: str, cap: Qt.PenCapStyle, size: float) -> None:
        super().__init__()
        self._pen = QPen(theme.faded(color, 0.55), size, Qt.PenStyle.SolidLine, cap)
        self._pen.setCosmetic(True)
        self.points = QPolygonF()

    def set_points(self, x: NDArray[np.float64], y: NDArray[np.float64]) -> None:
        self.prepareGeometryChange()
        self.points = pg.functions.arrayToQPolygonF(x, y) if len(x) else QPolygonF()

    def dataBounds(self, axis: int, **_: object) -> tuple[float, float] | None:
        area = self.points.boundingRect()
        ends = (area.top(), area.bottom()) if axis else (area.left(), area.right())
        return None if self.points.isEmpty() else ends

    def boundingRect(self) -> QRectF:
        return self.points.boundingRect().adjusted(-1, -1, 1, 1)

    def paint(self, painter: QPainter, *_: object) -> None:
        points = painter.transform().map(self.points)
        painter.resetTransform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(self._pen)
        painter.drawPoints(points)


def nines(availability: ArrayLike) -> NDArray[np.float64]:
    """2 for 99%, 3 for 99.9%, and so on."""
    return -np.log10(np.maximum(1 - np.asarray(availability), 10.0**-_MOST_NINES))
