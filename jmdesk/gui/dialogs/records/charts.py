"""The two plots by which a fit is judged: the records over the fitted fan, and the probability plot."""

from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QWidget

from jmdesk.gui.widgets import theme
from jmdesk.gui.widgets.basics import Card, Label, row
from jmdesk.gui.widgets.plots import Plot, pen
from jmdesk.presentation import palette
from jmdesk.records.fitting.diagnostics import probability_plot
from jmdesk.records.fitting.fit import Fit
from jmdesk.scenario.sections import plural
from jmdesk.wear.law import WearLaw

_MOST_POINTS = 2_000
_MOST_RUNS = 150
_FAN = (0.05, 0.25, 0.5, 0.75, 0.95)


@dataclass(frozen=True)
class ChartData:
    """Worked out off the window's thread. Levels are in the gauge's scale where its new reading is known."""

    ages: np.ndarray
    levels: np.ndarray
    joined: np.ndarray
    fan_ages: np.ndarray
    fan: np.ndarray
    scores: tuple[np.ndarray, ...]
    labels: tuple[str, str]
    sampled: bool


def chart_data(fit: Fit) -> ChartData:
    history, runs = fit.history, fit.runs
    runs = runs.take(runs.run % -(-len(runs.firsts) // _MOST_RUNS) == 0)
    runs = runs.thinned(-(-len(runs.times) // _MOST_POINTS))
    gained = runs.wear - runs.wear[runs.firsts][runs.run]
    ages = np.linspace(0, runs.ages.max(), 120)
    fan = WearLaw(fit.estimates.speed, fit.estimates.variance).from_state().fan(ages, _FAN)
    time, level = history.readings.time_unit, history.readings.level_unit
    title, start, sign = "Wear gained", 0.0, 1
    if history.new_reading is not None and runs.is_new[runs.firsts].all():
        title, start, sign = "Reading", history.new_reading, -1 if history.falling else 1
    labels = (
        "Time since new or first read" + (f" ({plural(time)})" if time else ""),
        title + (f" ({level})" if level else ""),
    )
    return ChartData(
        runs.ages,
        start + sign * gained,
        np.r_[~runs.begins[1:], False],
        ages,
        start + sign * fan,
        probability_plot(fit.runs, fit.estimates),
        labels,
        len(runs.times) < len(fit.runs.times),
    )


class Charts(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.fan, self.probability = Plot("Records over the fitted wear"), Plot("Probability plot")
        self._fan_caption = Label("", "small", wrap=True)
        caption = Label(
            "If the model suits, the increments keep close to the shaded band.", "small", wrap=True
        )
        layout = row(spacing=theme.GAP)
        for plot, label, stretch in ((self.fan, self._fan_caption, 3), (self.probability, caption, 2)):
            card = Card(plot.plot_name, label)
            card.body.addWidget(plot, 1)
            layout.addWidget(card, stretch)
        self.setLayout(layout)

    def show_data(self, data: ChartData | None) -> None:
        for plot in (self.fan, self.probability):
            plot.clear_items()
            plot.show_empty("" if data else "There is no fit yet.")
        if data:
            self._draw_fan(data)
            self._draw_probability(*data.scores)

    def _draw_fan(self, data: ChartData) -> None:
        plot, colors = self.fan, theme.colors()
        lines = "An even sample of the lives" if data.sampled else "Each life"
        self._fan_caption.setText(f"{lines}, up to its first repair. The bands should hold 50% and 90%.")
        plot.set_labels(*data.labels)
        for low, high in ((0, 4), (1, 3)):
            plot.add_band(data.fan_ages, data.fan[low], data.fan[high], palette.WEAR, 0.17)
        line = pen(theme.faded(colors.muted, 0.6), 1)
        plot.addItem(pg.PlotCurveItem(data.ages, data.levels, connect=data.joined, pen=line))
        if len(data.ages) < _MOST_POINTS / 4:
            plot.addItem(pg.ScatterPlotItem(data.ages, data.levels, size=4, pen=None, brush=colors.muted))
        plot.addItem(pg.PlotCurveItem(data.fan_ages, data.fan[2], pen=pen(palette.WEAR, 2)))
        plot.reset_view()

    def _draw_probability(self, *scores: np.ndarray) -> None:
        plot, (expected, observed, low, high) = self.probability, scores
        plot.set_labels("Expected (normal score)", "Observed")
        plot.add_band(expected, low, high, palette.WEAR, 0.17)
        plot.addItem(pg.PlotCurveItem(expected[[0, -1]], expected[[0, -1]], pen=pen(palette.WEAR, 1.5)))
        plot.addItem(pg.ScatterPlotItem(expected, observed, size=4, pen=None, brush=theme.colors().text))
        plot.reset_view()
