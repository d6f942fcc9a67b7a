"""The search as it runs: the best cost so far, and every policy tried."""

import math
from dataclasses import dataclass, field

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike, NDArray

from jmdesk.formatting import percent
from jmdesk.gui import theme
from jmdesk.gui.plots import Axis, Plot, band_path, pen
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
    """Like `CandidatesPlot` it keeps its items, since making them anew would stall a running search."""

    def __init__(self) -> None:
        super().__init__("Best cost so far")
        self._band = self.add_band([0], [0], [0], palette.FEASIBLE, 0.2)
        self.curve = pg.PlotCurveItem(pen=pen(palette.FEASIBLE, 2))
        self.addItem(self.curve)
        self.plotItem.disableAutoRange()

    def show_history(self, history: SearchHistory) -> None:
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
        self._band.setPath(band_path(work, np.maximum(low, bottom), np.minimum(high, top)))
        self.setRange(xRange=(0, 1.03 * work[-1] or 1.0), yRange=(bottom, top), padding=0)


class CandidatesPlot(Plot):
    """Availability is spaced by its nines, and cost by its logarithm, so that every candidate is in view."""

    def __init__(self) -> None:
        super().__init__("Policies tried", zoomable=True, bottom=_NinesAxis("bottom"))
        self.getAxis("left").setLogMode(True)
        self.plotItem.showGrid(y=False)
        self.dots = {
            meets: pg.ScatterPlotItem(symbol=symbol, size=size, pen=None, brush=theme.faded(color, 0.55))
            for meets, symbol, size, color in (
                (False, "s", 3, palette.INFEASIBLE),
                (True, "o", 4, palette.FEASIBLE),
            )
        }
        self._best = pg.ScatterPlotItem(symbol="star", size=15)
        for item in (*self.dots.values(), self._best):
            self.addItem(item)
        self.requirement = self.add_level(0, "required", palette.REQUIREMENT, vertical=True, position=1)

    def show_history(self, history: SearchHistory) -> None:
        scenario, colors = history.scenario, theme.colors()
        self.set_labels("Availability", scenario.units.cost_rate)
        self.show_empty("" if history.tried else "Each policy that is tried appears here.")
        availability, cost, feasible = np.array(history.tried).reshape(-1, 3).T
        cheapest = cost[cost > 0].min() if cost.any() else 1.0
        x, y = nines(availability), np.log10(np.maximum(cost, cheapest))
        for meets, dots in self.dots.items():
            dots.setData(x[feasible == meets], y[feasible == meets])
        self.requirement.setVisible(scenario.requirements.availability is not None)
        self.requirement.setValue(float(nines(scenario.requirements.availability or 0)))
        best = history.leaders[:1]
        self._best.setData(
            nines([each.availability.mean for each in best]),
            np.log10([max(each.cost_rate.mean, cheapest) for each in best]),
            pen=colors.surface,
            brush=colors.text,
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


def nines(availability: ArrayLike) -> NDArray[np.float64]:
    """2 for 99%, 3 for 99.9%, and so on."""
    return -np.log10(np.maximum(1 - np.asarray(availability), 10.0**-_MOST_NINES))
