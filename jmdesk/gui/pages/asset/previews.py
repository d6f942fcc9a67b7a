"""Plots beside the forms, which show at once what the numbers mean."""

from itertools import cycle

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QWidget

from jmdesk.gui.pages.asset.wear_outlook import WearOutlook, wear_outlook
from jmdesk.gui.tasks import Task
from jmdesk.gui.widgets import theme
from jmdesk.gui.widgets.basics import Card, Label, column, row
from jmdesk.gui.widgets.plots import Plot, pen
from jmdesk.presentation import palette
from jmdesk.presentation.policy import level_rules
from jmdesk.presentation.titles import time_title, wear_title
from jmdesk.scenario import Scenario

_HEADROOM = 1.2
_READ_EVERY = 5  # steps of a sample path
# Each label has its own place along its line, because the levels may be equal.
_LABEL_PLACES = (0.01, 0.99, 0.76, 0.53, 0.24)


class Previews(QWidget):
    def __init__(self, scenario: Scenario) -> None:
        super().__init__()
        self._scenario = scenario
        self.outlook: WearOutlook | None = None
        self._task = Task(self, simulates=False)
        self._task.finished.connect(self._accept)
        self.wear_plot, self.life_plot = Plot("Wear over time"), Plot("Life without maintenance")
        self.repair_plot = Plot("Imperfect repair cost")
        self.repair_plot.getAxis("bottom").as_percent = True
        self.life_plot.getAxis("left").setStyle(showValues=False)
        self.life_plot.plotItem.showGrid(y=False)
        self.life_caption, self.repair_caption = Label("", "small", wrap=True), Label("", "small", wrap=True)
        self.wear_caption = Label("", "small", wrap=True)
        self._repair_card = _card(self.repair_plot, self.repair_caption)
        lower, layout = row(spacing=theme.GAP), column()
        for card in (_card(self.life_plot, self.life_caption), self._repair_card):
            lower.addWidget(card, 1)
        layout.addWidget(_card(self.wear_plot, self.wear_caption), 5)
        layout.addLayout(lower, 4)
        self.setLayout(layout)

    def show_scenario(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._repair_card.setVisible(scenario.can_be_patched)
        if scenario.imperfect_repair:
            self._draw_repair_cost(scenario.imperfect_repair.cost_exponent)
        if self.outlook is not None and self.outlook.wear == scenario.degradation:
            self._task.cancel()
            self._accept(self.outlook)
        else:
            self._task.start(lambda control, report: wear_outlook(scenario))

    def _accept(self, outlook: WearOutlook) -> None:
        self.outlook = outlook
        self._draw_wear(outlook)
        self._draw_life(outlook)

    def _draw_wear(self, outlook: WearOutlook) -> None:
        plot, scenario, times = self.wear_plot, self._scenario, outlook.times
        limit = outlook.wear.failure_threshold
        plot.clear_items()
        plot.set_labels(time_title(scenario), wear_title(scenario))
        plot.show_readings(scenario.gauge)
        fan, paths = np.minimum(outlook.fan, 2 * limit), np.minimum(outlook.paths, 2 * limit)
        for low, high in ((0, 4), (1, 3)):
            plot.add_band(times, fan[low], fan[high], palette.WEAR, 0.15)
        for path in paths:
            plot.addItem(pg.PlotCurveItem(times, path, pen=pen(theme.faded(theme.colors().muted, 0.7), 1)))
        plot.addItem(pg.PlotCurveItem(times, fan[2], pen=pen(palette.WEAR, 2)))
        caption = "Six sample assets without maintenance. The bands hold 50% and 90% of all assets."
        if error := scenario.gauge.error:
            looks = np.flatnonzero(paths[0] < limit)[_READ_EVERY::_READ_EVERY]
            readings = np.clip(paths[0, looks] + error * outlook.errors[looks], 0, limit)
            plot.addItem(pg.PlotCurveItem(times, paths[0], pen=pen(theme.colors().text, 1.2)))
            plot.addItem(
                pg.ScatterPlotItem(times[looks], readings, size=6, pen=None, brush=theme.colors().text)
            )
            caption += " The dots are what the gauge reads on one of them."
        self.wear_caption.setText(caption)
        for level, position in zip(level_rules(scenario, scenario.policy), cycle(_LABEL_PLACES)):
            plot.add_level(level.value, level.label, level.color, position=position, above=True)
        plot.setRange(xRange=(0, times[-1]), yRange=(-0.04 * limit, _HEADROOM * limit), padding=0)

    def _draw_life(self, outlook: WearOutlook) -> None:
        plot, units, times = self.life_plot, self._scenario.units, outlook.life_times
        early, median, late = outlook.lives
        self.life_caption.setText(
            f"Half fail by {units.duration_text(median, 3)}, and eight in ten "
            f"between {units.durations_text(early, late, 'and', median)}."
        )
        plot.clear_items()
        plot.set_labels(time_title(self._scenario, "Time to failure"), "Likelihood")
        heights = outlook.life_density / outlook.life_density.max()
        likely = (early <= times) & (times <= late)
        plot.add_band(times[likely], np.zeros(likely.sum()), heights[likely], palette.WEAR, 0.25)
        plot.addItem(pg.PlotCurveItem(times, heights, pen=pen(palette.WEAR, 2)))
        plot.setRange(xRange=(times[0], times[-1]), yRange=(0, _HEADROOM), padding=0)
        overhaul = self._scenario.overhaul_interval
        if overhaul is not None and times[0] < overhaul < times[-1]:
            name = "Shutdown (H)" if self._scenario.shutdown_interval else "Overhaul (H)"
            plot.add_level(overhaul, name, palette.REQUIREMENT, vertical=True, position=1)

    def _draw_repair_cost(self, exponent: float) -> None:
        plot, units, renewal = self.repair_plot, self._scenario.units, self._scenario.costs.perfect
        typical = renewal * 0.5**exponent
        self.repair_caption.setText(
            f"A typical repair removes half of the wear, for {units.money_text(typical, 3)} without parts."
        )
        shares, color = np.linspace(0, 1, 101), palette.EVENTS["imperfect"].color
        plot.clear_items()
        plot.set_labels("Share of wear removed", f"Cost ({units.currency})")
        plot.addItem(pg.PlotCurveItem(shares, renewal * shares**exponent, pen=pen(color, 2)))
        plot.addItem(pg.ScatterPlotItem([0.5], [typical], size=9, pen=None, brush=color))
        plot.add_level(renewal, "Renewal", palette.EVENTS["perfect"].color, above=True)
        plot.setRange(xRange=(0, 1.08), yRange=np.array([-0.05, _HEADROOM]) * (renewal or 1), padding=0)


def _card(plot: Plot, caption: Label) -> Card:
    card = Card(plot.plot_name, caption)
    card.body.addWidget(plot, 1)
    return card
