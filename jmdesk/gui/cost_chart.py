"""Where the money goes: the parts of a cost rate as bars, largest first."""

import math

import pyqtgraph as pg

from jmdesk.formatting import fixed, supported_decimals, with_unit
from jmdesk.gui import theme
from jmdesk.gui.plots import Plot, pen
from jmdesk.report.palette import COST_COLORS
from jmdesk.scenario import Units
from jmdesk.simulation.results import COST_LABELS, Evaluation

_ROOM_FOR_TEXT = 1.75
_DIGITS = 4


class CostChart(Plot):
    """`shown` holds the keys of the bars from the top down. Costs that never arise are left out."""

    def __init__(self) -> None:
        super().__init__("Cost breakdown")
        self.shown: list[str] = []
        self.plotItem.showGrid(x=False, y=False)
        self.plotItem.invertY()
        self.getAxis("left").setTicks([[]])
        self.getAxis("left").setStyle(hideOverlappingLabels=False, textFillLimits=[(0, 10.0)])
        self.plotItem.hideAxis("bottom")
        self.plotItem.layout.setContentsMargins(0, 2, 10, 2)

    def show_costs(self, evaluation: Evaluation | None, units: Units) -> None:
        self.clear_items()
        rates = evaluation.cost_rates if evaluation else {}
        self.shown = sorted((key for key in rates if rates[key].mean > 0), key=lambda key: -rates[key].mean)
        self.getAxis("left").setTicks([[(place, COST_LABELS[key]) for place, key in enumerate(self.shown)]])
        self.show_empty("" if self.shown else "Nothing costs anything." if evaluation else "No result yet.")
        if not self.shown:
            return
        bars = [rates[key] for key in self.shown]
        places = range(len(bars))
        total = sum(bar.mean for bar in bars)
        decimals = _DIGITS - 1 - math.floor(math.log10(total))
        self.addItem(
            pg.BarGraphItem(
                x0=0,
                y=list(places),
                width=[bar.mean for bar in bars],
                height=0.66,
                brushes=[COST_COLORS[key] for key in self.shown],
                pen=pg.mkPen(None),
            )
        )
        self.addItem(
            pg.PlotCurveItem(
                [end for bar in bars for end in (bar.low, bar.high)],
                [place for place in places for _ in range(2)],
                connect="pairs",
                pen=pen(theme.colors().text, 1),
            )
        )
        for place, bar in enumerate(bars):
            amount = fixed(bar.mean, min(supported_decimals(bar), decimals))
            share = f"{bar.mean / total:.0%}" if bar.mean >= total / 200 else "<1%"
            self.add_text(f"{with_unit(amount, units.cost_rate)} · {share}", bar.high, place)
        self.setRange(
            xRange=(0, _ROOM_FOR_TEXT * max(bar.high for bar in bars)),
            yRange=(-0.6, max(len(bars), 4) - 0.4),
            padding=0,
        )
