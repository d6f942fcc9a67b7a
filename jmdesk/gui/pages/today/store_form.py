"""The store and the calendar of a plant today: parts on hand, orders on their way, shutdowns and rounds."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from jmdesk.analysis.plan.state.checks import today_of
from jmdesk.gui.document import Document
from jmdesk.gui.entries.form import FieldMessage, Form
from jmdesk.gui.entries.scenario_form import ScenarioForm
from jmdesk.gui.entries.unapplied import TODAY
from jmdesk.gui.pages.today.date_field import DateField, ScenarioDate
from jmdesk.gui.widgets import theme
from jmdesk.gui.widgets.basics import Card, Label, boxed, column, row
from jmdesk.gui.widgets.fields import NumberField, TextField
from jmdesk.scenario import Scenario, specs_of
from jmdesk.scenario.sections import days_in
from jmdesk.scenario.today import SHUTDOWN_DATE, OpenOrder

_MOST_SHOWN = 50
_UNIT_WIDTH, _FIELD_WIDTH = 44, 60

Line = tuple[list[TextField], list[QWidget]]


class GrowingList(QWidget):
    """A line of fields for each entry, and an empty one for the next. Emptying a line removes its entry.

    `make_line` gives a line's fields, and all its widgets. `edited(entries)` has a tuple for each entry.
    """

    edited = Signal(object)

    def __init__(self, make_line: Callable[[], Line]) -> None:
        super().__init__()
        self._make_line = make_line
        self._entries: list[tuple[Any, ...]] = []
        self.lines: list[list[TextField]] = []
        self._boxes: list[QWidget] = []
        self._more, self._column = Label("", "small", wrap=True), column(spacing=4)
        self.setLayout(column(self._column, self._more, spacing=2))

    def show_entries(self, entries: Sequence[tuple[Any, ...]], *, afresh: bool = False) -> None:
        if list(entries) == self._entries and self.lines and not afresh:
            return
        before, self._entries, count = self._entries, list(entries), min(len(entries) + 1, _MOST_SHOWN)
        # A line that is being corrected stays with its entry, or last if it has none yet.
        unfinished = {
            next(iter(before[place : place + 1]), None): [
                (each.value, each.text(), each.fault) for each in line
            ]
            for place, line in enumerate(self.lines)
            if any(each.fault for each in line) and not afresh
        }
        while len(self.lines) < count:
            self._add_line()
        for place, (line, box) in enumerate(zip(self.lines, self._boxes, strict=True)):
            box.setVisible(place < count)
            entry = entries[place] if place < len(entries) else None
            for at, field in enumerate(line):
                field.set_value(entry and entry[at])
            for field, (value, text, fault) in zip(line, unfinished.pop(entry, ()), strict=False):
                field.value = value
                field.setText(text)
                if fault:
                    field.require(fault)
        self._more.setText(f"The list stops at {_MOST_SHOWN}. Any further ones are in the file, and count.")
        self._more.setVisible(len(entries) >= _MOST_SHOWN)

    def _add_line(self) -> None:
        fields, widgets = self._make_line()
        box = boxed(column(row(*widgets, None, spacing=6), *map(FieldMessage, fields), spacing=2))
        self._column.addWidget(box)
        before = self.lines[-1][-1] if self.lines else None
        for field in fields:
            field.committed.connect(partial(self._take, len(self.lines)))
            field.reverted.connect(partial(self._restore, len(self.lines)))
            if before:
                self.setTabOrder(before, field)
            before = field
        self.lines.append(fields)
        self._boxes.append(box)

    def _take(self, place: int, _value: object) -> None:
        line = self.lines[place]
        values = tuple(field.value for field in line)
        if any(field.unreadable and field.text() for field in line):
            return
        if len(empty := {value is None for value in values}) > 1:
            next(field for field in line if field.value is None).require("Fill both, or empty both.")
            return
        for field in line:
            field.set_value(field.value)
        self.edited.emit([*self._entries[:place], *[values] * (False in empty), *self._entries[place + 1 :]])

    def _restore(self, place: int) -> None:
        for at, field in enumerate(self.lines[place]):
            field.set_value(self._entries[place][at] if place < len(self._entries) else None)


class StoreForm(QWidget):
    topic = TODAY

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.stock = ScenarioForm(
            document, ["today.on_hand"], unit_width=_UNIT_WIDTH, field_width=_FIELD_WIDTH
        )
        self.use = ScenarioForm(
            document, ["today.use_per_day"], unit_width=_UNIT_WIDTH, field_width=_FIELD_WIDTH
        )
        self.orders, self.shutdowns = GrowingList(_order_line), GrowingList(_shutdown_line)
        self.orders.edited.connect(self._take_orders)
        self.shutdowns.edited.connect(self._take_shutdowns)
        self._rounds = Form()
        self.round_on = self._rounds.add(ScenarioDate(document, "today.round_on"))
        self.round_on.setPlaceholderText("by readings")
        self._stops = boxed(column(Label("Shutdowns, past and coming"), self.shutdowns, spacing=4))
        self._calendar = Card("Calendar", self.use, self._stops, self._rounds)
        store = Card("Store", self.stock, column(Label("Orders on their way"), self.orders, spacing=4))
        self.setLayout(column(store, self._calendar, None))

    def follow(self, scenario: Scenario, *, afresh: bool = False) -> None:
        today, size = today_of(scenario), days_in(scenario.units.time)
        self.orders.show_entries([(each.quantity, each.due) for each in today.on_order], afresh=afresh)
        self.shutdowns.show_entries([(each,) for each in today.shutdowns], afresh=afresh)
        fixed = scenario.policy and scenario.policy.inspection_interval
        shown = {
            self.use: today.use_per_day or not size or size < 1,
            self._stops: scenario.shutdown_interval or today.shutdowns,
            self._rounds: fixed or (scenario.plant and scenario.plant.round_interval),
        }
        for widget, applies in shown.items():
            widget.setVisible(bool(applies))
        self._calendar.setVisible(any(shown.values()))

    def _take_orders(self, entries: list[tuple[Any, ...]]) -> None:
        orders = [{"quantity": quantity, "due": due} for quantity, due in entries]
        self._document.edit({"today.on_order": orders}, "Change the orders")

    def _take_shutdowns(self, entries: list[tuple[Any, ...]]) -> None:
        self._document.edit({"today.shutdowns": [day for (day,) in entries]}, "Change the shutdowns")


def _order_line() -> Line:
    specs = specs_of(OpenOrder)
    quantity, due = NumberField(specs["quantity"], optional=True), DateField(specs["due"])
    quantity.setPlaceholderText("parts")
    quantity.setFixedWidth(theme.scaled(_FIELD_WIDTH))
    return [quantity, due], [quantity, Label("due on", "muted"), due]


def _shutdown_line() -> Line:
    field = DateField(SHUTDOWN_DATE)
    return [field], [field]
