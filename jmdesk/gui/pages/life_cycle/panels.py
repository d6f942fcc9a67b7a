"""The current event in words, and the state that it leaves."""

import math

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from jmdesk.formatting import UNKNOWN, number, percent
from jmdesk.gui.pages.life_cycle.player import Player
from jmdesk.gui.pages.life_cycle.symbols import event_icon
from jmdesk.gui.widgets.basics import (
    RIGHT,
    Badge,
    Card,
    ElidedLabel,
    Label,
    Prose,
    column,
    grid,
    row,
    scrolled,
    tooltip,
)
from jmdesk.presentation.cells import Tone
from jmdesk.presentation.palette import EVENTS

_LONG_EXPLANATION = 320  # letters
_HINT = " Press Play, or step through the events one by one."
_CONDITIONS: dict[str, tuple[str, Tone]] = {
    "running": ("Running", "good"),
    "malfunction": ("Failed, not yet noticed", "warning"),
    "downtime": ("Down", "error"),
    "repaired": ("Repaired", "info"),
}
_FIGURES = {
    "wear": ("Wear", "The true wear. The planner knows it only at inspections."),
    "speed": ("Wear speed", "The mean speed, which each imperfect repair raises."),
    "repairs": ("Imperfect repairs", "In a row, of those that the policy allows."),
    "parts": ("Parts", "In the store, and ordered but not yet delivered."),
    "next": ("Next inspection", "How far away it is, and the chance of failing before it as it was planned."),
    "cost": ("Cost so far", "Everything since the start of this life cycle."),
}


class Story(QWidget):
    """Its height does not depend on the event, so that the plots below stand still."""

    def __init__(self, player: Player) -> None:
        super().__init__()
        self._player = player
        self._marker = Label()
        self.heading = ElidedLabel("", "heading")
        self.position = Label("", "muted")
        self.explanation = Prose()
        self.explanation.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._room = scrolled(self.explanation)
        self.header = row(self._marker, self.heading, self.position, spacing=6)
        self.header.setStretch(1, 1)
        self.setLayout(column(self.header, self._room, spacing=4))
        player.moved.connect(self.follow)

    def follow(self) -> None:
        player = self._player
        event = player.trace[player.index]
        self._marker.setPixmap(event_icon(event.kind).pixmap(16))
        when = player.trace.scenario.units.duration_text(event.time, 5)
        self.heading.setText(f"{EVENTS[event.kind].label} at {when}")
        self.position.setText(f"Event {player.index + 1:,} of {player.last + 1:,}")
        self.explanation.setText(event.explanation + _HINT * (player.index == 0))

    def resizeEvent(self, event: QResizeEvent) -> None:
        metrics = self.explanation.fontMetrics()
        lines = math.ceil(_LONG_EXPLANATION * metrics.averageCharWidth() / max(1, self.width()))
        self._room.setFixedHeight(max(2, min(4, lines)) * metrics.lineSpacing() + 2)


class StatePanel(Card):
    def __init__(self, player: Player) -> None:
        super().__init__("After this event")
        self._player = player
        self.condition = Badge()
        self.header.addWidget(self.condition)
        self.figures: dict[str, Label] = {}
        layout = grid(5, 3, stretched=1)
        for line, (name, (title, tip)) in enumerate(_FIGURES.items()):
            label, self.figures[name] = Label(title, "muted"), ElidedLabel()
            self.figures[name].setAlignment(RIGHT)
            label.setToolTip(tooltip(tip))
            layout.addWidget(label, line, 0)
            layout.addWidget(self.figures[name], line, 1)
        self.body.setSpacing(5)
        self.body.addLayout(layout)
        player.moved.connect(self._follow)

    def _follow(self) -> None:
        trace, index = self._player.trace, self._player.index
        units = trace.scenario.units
        self.condition.show_text(*_CONDITIONS[trace.condition(index)])
        texts = {
            "wear": units.level_text(trace.levels[index]),
            "speed": f"{number(trace.speeds[index], 3)} {units.format('{level}/{time}')}",
            "repairs": f"{trace.repairs[index]:,} of {trace.policy.max_imperfect:,}",
            "parts": f"{trace.on_hand[index]:,} on hand, {trace.on_order[index]:,} on order",
            "next": self._next_inspection(),
            "cost": units.money_text(trace.cumulative_costs[index], 5),
        }
        for name, text in texts.items():
            self.figures[name].setText(text)

    def _next_inspection(self) -> str:
        trace, index = self._player.trace, self._player.index
        forecast = trace.forecast(index, 2)
        if forecast is None or trace.kind(index) == "inspection":
            return "not planned yet" if trace.condition(index) == "running" else UNKNOWN
        wait = trace.scenario.units.duration_text(max(0.0, forecast.times[-1] - self._player.time), 3)
        risk = "<0.0001%" if forecast.risk < 0.99e-6 else percent(forecast.risk, 2)
        return f"in {wait}, {risk} risk"
