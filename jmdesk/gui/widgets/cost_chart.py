"""Where the money goes: the parts of a cost rate as bars, largest first."""

import math

import pyqtgraph as pg
from PySide6.QtGui import QFontMetrics

from jmdesk.formatting import fixed, supported_decimals, with_unit
from jmdesk.gui.widgets import theme
from jmdesk.gui.widgets.cost_shares import cost_share_text, ranked_costs
from jmdesk.gui.widgets.plots import Plot, pen
from jmdesk.presentation.palette import COST_COLORS
from jmdesk.scenario import Units
from jmdesk.simulation.measures import COST_LABELS
from jmdesk.simulation.results import Estimate, Evaluation

_DIGITS = 4
_VISIBLE_SHARE = 0.004  # a narrower interval would be a speck


class CostChart(Plot):
    """`shown` holds the keys of the bars from the top down. Costs that never arise are left out."""

    def __init__(self) -> None:
        super().__init__("Cost breakdown")
        self.shown: list[str] = []
        self._bars = pg.BarGraphItem(x0=0, y=[], width=[], height=0.66, pen=pg.mkPen(None))
        self._intervals = pg.PlotCurveItem(connect="pairs")
        self.addItem(self._bars)
        self.addItem(self._intervals)
        self.plotItem.showGrid(x=False, y=False)
        self.plotItem.invertY()
        self.plotItem.hideAxis("bottom")
        self.plotItem.showAxis("right")
        self.plotItem.layout.setContentsMargins(0, 2, 26, 2)
        for side in ("left", "right"):
            self.getAxis(side).setStyle(textFillLimits=[(0, 10.0)], tickAlpha=0, tickTextOffset=6)

    def show_costs(self, evaluation: Evaluation | None, units: Units) -> None:
        rates = ranked_costs(evaluation)
        self.shown = list(rates)
        self.show_empty("" if self.shown else "Nothing costs anything." if evaluation else "No result yet.")
        if not self.shown:
            return
        bars, colors = [rates[key] for key in self.shown], theme.colors()
        places, total = list(range(len(bars))), sum(bar.mean for bar in bars)
        self._bars.setOpts(
            y=places, width=[bar.mean for bar in bars], brushes=[COST_COLORS[key] for key in self.shown]
        )
        longest = max(bar.high for bar in bars)
        wide = [place for place in places if bars[place].half_width > _VISIBLE_SHARE * longest]
        ends = [end for place in wide for end in (bars[place].low, bars[place].high)]
        self._intervals.setData(ends, sorted(2 * wide), connect="pairs", pen=pen(colors.text, 1))
        for side, texts in (
            ("left", [COST_LABELS[key] for key in self.shown]),
            ("right", [_amount_text(bar, total, units) for bar in bars]),
        ):
            axis = self.getAxis(side)
            axis.setPen(pg.mkPen(None))
            axis.setTickPen(pg.mkPen(None))
            axis.setTextPen(colors.text)
            axis.setTickFont(theme.small_font())
            axis.setTicks([list(enumerate(texts))])
            axis.setWidth(min(260, 10 + max(map(QFontMetrics(theme.small_font()).horizontalAdvance, texts))))
        self.setRange(xRange=(0, longest), yRange=(-0.6, max(len(bars), 4) - 0.4), padding=0)


def _amount_text(cost: Estimate, total: float, units: Units) -> str:
    decimals = min(supported_decimals(cost), _DIGITS - 1 - math.floor(math.log10(total)))
    amount = (
        fixed(cost.mean, decimals) if round(cost.mean, decimals) else f"<{fixed(10**-decimals, decimals)}"
    )
    return f"{with_unit(amount, units.cost_rate)} · {cost_share_text(cost.mean / total)}"
