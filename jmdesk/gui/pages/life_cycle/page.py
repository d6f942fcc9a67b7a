"""The Life cycle page: one life cycle of the current policy, to be stepped through."""

import threading
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QKeyEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QMenu, QSplitter, QStackedLayout

from jmdesk.control import Control
from jmdesk.gui.document import Document
from jmdesk.gui.pages.life_cycle.charts import Charts
from jmdesk.gui.pages.life_cycle.controls import Jumps, Transport
from jmdesk.gui.pages.life_cycle.network import MiniNetwork
from jmdesk.gui.pages.life_cycle.panels import StatePanel, Story
from jmdesk.gui.pages.life_cycle.player import Player
from jmdesk.gui.pages.life_cycle.table import EventTable
from jmdesk.gui.pages.page import Page
from jmdesk.gui.tasks import Report, Task
from jmdesk.gui.widgets import theme
from jmdesk.gui.widgets.basics import Button, Card, Hint, Label, Notice, boxed, column, row, rule
from jmdesk.gui.widgets.fields import NumberField, commit_typing
from jmdesk.scenario import FieldSpec, Scenario, parse_policy
from jmdesk.simulation.options import DEFAULT_SEED

if TYPE_CHECKING:
    from jmdesk.explain.finding import Finding
    from jmdesk.explain.story import Trace

# For each feature to look for: its words, and the kind of event at which the cycle opens.
_FEATURES = {
    "emergency_order": ("an emergency order", "emergency_order"),
    "downtime": ("downtime", "shortage"),
    "early_failure": ("an early failure", "failure"),
}
_SEED = FieldSpec("Seed", "The same seed gives the same life cycle.", kind="whole", high=1e15)
_NO_POLICY = "There is no current policy to follow. Enter one in the side panel, or optimize to find one."
# A recording cannot be interrupted, and a long one is large: quick edits must not start many at once.
_recording_turn = threading.Lock()


class LifeCyclePage(Page):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.player = player = Player(self)
        self.story = Story(player)
        self.charts = Charts(player)
        self.transport = Transport(player)
        self.jumps = Jumps(player)
        self.state = StatePanel(player)
        self.network = MiniNetwork(player)
        self.table = EventTable(player)
        self.seed = NumberField(_SEED, DEFAULT_SEED)
        self.find_menu = QMenu(self)
        self.notice, self.cut_off_notice = Notice(), Notice()
        self._inputs: object = None
        self._feature = ""
        self._recording, self._finding = Task(self), Task(self)
        self._build()
        self._bind_keys()
        self.seed.committed.connect(self._record)
        self.seed.fault_changed.connect(self._show_seed_fault)
        self.table.exported.connect(document.message)
        self._recording.finished.connect(self._show_recorded)
        self._finding.finished.connect(self._show_found)
        self._recording.failed.connect(self._show_message)
        self._finding.failed.connect(self.notice.show_error)

    def _build(self) -> None:
        self.seed.setFixedWidth(theme.scaled(72))
        for feature, (words, _) in _FEATURES.items():
            self.find_menu.addAction(words, partial(self._find, feature))
        finder = Button("Show me one with…   ", tip="Find such a life cycle, and say how rare it is")
        finder.setMenu(self.find_menu)
        another = Button("Another cycle", self._another, tip="The life cycle with the next seed")
        self.whole = Button(
            "Whole cycle", self._choose_view, tip="Show all of it; the wheel zooms and a drag pans"
        )
        self.whole.setCheckable(True)
        self.charts.whole_changed.connect(self.whole.setChecked)

        self.story.header.addWidget(self.whole)
        stage = Card("", self.story, header=False)
        stage.body.setSpacing(6)
        stage.body.setContentsMargins(12, 8, 12, 10)
        stage.body.addWidget(self.charts, 1)
        stage.body.addWidget(self.transport)
        self.state.body.addWidget(rule())
        self.state.body.addWidget(self.network)
        side = column(self.state)
        side.addWidget(self.table, 1)
        splitter = QSplitter(childrenCollapsible=False, handleWidth=theme.GAP)
        for widget in (stage, boxed(side)):
            splitter.addWidget(widget)
        splitter.setSizes([6_700, 3_300])
        tools = row(self.jumps, None, Label("Seed"), self.seed, another, finder, spacing=6)
        content = column(tools, self.notice, self.cut_off_notice, spacing=8)
        content.addWidget(splitter, 1)

        self._message = Hint()
        self._optimize = Button("Go to Optimize", partial(self.document.page_requested.emit, "Optimize"))
        self._faces = QStackedLayout()
        self.body.addLayout(self._faces)  # first, or a face would flash up as a window of its own
        self._faces.addWidget(Card("", None, self._message, row(None, self._optimize, None), None))
        self._faces.addWidget(boxed(content))

    def _bind_keys(self) -> None:
        player = self.player
        actions: dict[str, Callable[[], None]] = {
            "Left": partial(player.step, -1),
            "Right": partial(player.step, 1),
            "Shift+Left": partial(self.jumps.jump, -1),
            "Shift+Right": partial(self.jumps.jump, 1),
            "Home": partial(player.go_to, 0),
            "End": lambda: player.go_to(player.last),
            "F": self.jumps.to_failure,
        }
        for keys, act in actions.items():
            shortcut = QShortcut(QKeySequence(keys), self)
            shortcut.setContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
            shortcut.activated.connect(act)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Not a shortcut, since a button that has the focus needs this key.
        if event.key() == Qt.Key.Key_Space:
            self.player.toggle()
        else:
            super().keyPressEvent(event)

    def hideEvent(self, event: QHideEvent) -> None:
        self.player.pause()

    def refresh(self) -> None:
        scenario = self.document.scenario
        self.transport.restyle()
        self.jumps.restyle()
        names = [supplier.name for supplier in scenario.suppliers]
        if (inputs := (scenario.fingerprint("policy", "units", "name"), names)) != self._inputs:
            self._inputs = inputs
            self._record()
        if self.player.ready:
            self.charts.restyle()
            self.story.follow()

    def reset(self) -> None:
        self._inputs = None
        self._recording.cancel()
        self._finding.cancel()
        self.seed.set_value(DEFAULT_SEED)
        self._show_message("")

    def _record(self) -> None:
        self._finding.cancel()
        self.notice.clear()
        if self.document.scenario.policy is None:
            self._recording.cancel()
            self._show_message(_NO_POLICY)
            return
        if not self.player.ready:
            self._show_message("Simulating a life cycle…")
        self._recording.start(partial(_record_cycle, self.document.scenario, self.seed.value))

    def _another(self) -> None:
        commit_typing()
        self.seed.set_value(self.seed.value + 1 if self.seed.value < _SEED.high else 0)
        self._record()

    def _find(self, feature: str) -> None:
        commit_typing()
        self._feature = feature
        self.player.pause()
        self.notice.show_text(f"Looking for a life cycle with {_FEATURES[feature][0]}…")
        self._finding.start(partial(_find_cycle, self.document.scenario, feature, self.seed.value))

    def _show_recorded(self, trace: "Trace") -> None:
        """After an edit, the same seed opens at the same time, so that the edit's effect can be seen."""
        player, index = self.player, 0
        if player.ready and player.index == player.last:
            index = len(trace) - 1
        elif player.ready and player.index > 0 and player.trace.seed == trace.seed:
            index = int(np.searchsorted(trace.times, player.time, side="right")) - 1
        self._show(trace, index)

    def _show_found(self, finding: "Finding") -> None:
        self.notice.show_text(finding.text, "info" if finding.trace else "warning")
        if trace := finding.trace:
            self._recording.cancel()
            self.seed.set_value(trace.seed)
            self._show(trace, int(trace.indices_of(_FEATURES[self._feature][1])[0]))

    def _show(self, trace: "Trace", index: int) -> None:
        self.cut_off_notice.show_warning(trace.notice)
        self.player.load(trace, index)
        self._faces.setCurrentIndex(1)

    def _show_message(self, text: str) -> None:
        """In place of a life cycle."""
        self.player.unload()
        self._message.setText(text)
        self._optimize.setVisible(text == _NO_POLICY)
        self._faces.setCurrentIndex(0)

    def _show_seed_fault(self, reason: str) -> None:
        self.notice.show_error(reason and f"Seed: {reason}")

    def _choose_view(self) -> None:
        self.charts.show_whole(self.whole.isChecked())


def _record_cycle(scenario: Scenario, seed: int, control: Control, report: Report) -> "Trace":
    from jmdesk.explain.story import trace_cycle

    with _recording_turn:
        control.checkpoint()
        return trace_cycle(scenario, seed=seed)


def _find_cycle(scenario: Scenario, feature: str, seed: int, control: Control, report: Report) -> "Finding":
    from jmdesk.explain.finding import find_cycle

    return find_cycle(scenario, parse_policy(scenario), feature, after_seed=seed, control=control)
