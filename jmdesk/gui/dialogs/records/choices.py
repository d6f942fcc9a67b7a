"""The controls that show how a file was read, and let the user correct it."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QWidget

from jmdesk.formatting import number
from jmdesk.gui.widgets import theme
from jmdesk.gui.widgets.basics import Button, Card, Choice, column
from jmdesk.gui.widgets.fields import Form, NumberField, TextField
from jmdesk.records.importing import Attempt
from jmdesk.records.options import NO_COLUMN, ImportOptions
from jmdesk.records.remarks import row_text
from jmdesk.scenario import FieldSpec
from jmdesk.scenario.fields import LARGEST

_GUESS = "As the file shows"
_COLUMNS = {
    "asset": "Asset",
    "part": "Measuring point",
    "time": "Time",
    "level": "Reading",
    "after": "Reading after repair",
    "action": "Action",
}
_MOST_LISTED = 500
_LISTS = {
    "sheet": ("Sheet", {}),
    "shape": (
        "Layout",
        {
            "long": "A row for each reading",
            "columns": "A column for each asset",
            "rows": "A row for each asset",
        },
    ),
    **{name: (title, {}) for name, title in _COLUMNS.items()},
    "falling": ("With wear", {"": _GUESS, "rise": "Readings rise", "fall": "Readings fall"}),
    "date_order": ("Dates", {"": _GUESS, "dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}),
    "decimal": ("Decimals", {"": _GUESS, "point": "Point: 1.5", "comma": "Comma: 1,5"}),
}
_TYPED = {
    "header_row": FieldSpec("Headings in row", "The row's number; 0 if there are none.", kind="whole"),
    "start_level": FieldSpec(
        "Reading when new", "With it, the wear from time 0 to the first reading is used too.", low=-LARGEST
    ),
    "resolution": FieldSpec("Rounded to", "The gauge's step. 0 takes the readings as exact."),
    "drop": FieldSpec("Smallest replacement", "A larger drop in wear than this is taken as a replacement."),
    "time_unit": FieldSpec("Time unit", "Of times that are numbers, such as hour.", kind="text", high=40),
    "repair_words": FieldSpec(
        "Repair words",
        "Your own entries for an imperfect repair, with commas between.",
        kind="text",
        high=200,
    ),
}
_CARDS = {
    "Table": ("sheet", "shape", "header_row", *_COLUMNS),
    "Readings": ("falling", "start_level", "resolution", "drop", "repair_words"),
    "Spelling": ("date_order", "decimal", "time_unit"),
}


class Choices(QWidget):
    """`options` holds only what the user settled; the controls show the guess for the rest."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.options = ImportOptions()
        self.lists: dict[str, Choice] = {}
        self.fields: dict[str, TextField] = {}
        self._forms: dict[str, Form] = {}
        self._levels: tuple[int, ...] = ()
        self._other_roles: set[int | None] = set()
        cards = []
        for title, names in _CARDS.items():
            form = Form(unit_width=0)
            form.grid.setColumnStretch(0, 0)
            form.grid.setColumnStretch(1, 1)
            form.grid.setColumnMinimumWidth(0, round(140 * theme.font_scale()))
            for name in names:
                self._forms[name] = form
                self._add(form, name)
            cards.append(Card(title, form))
        self.guess_again = Button("Guess again", self._start_over, tip="Forget your corrections.")
        cards[0].header.addWidget(self.guess_again)
        self.setLayout(column(*cards, None))
        self._forms["sheet"].set_row_visible(self.lists["sheet"], False)

    def _add(self, form: Form, name: str) -> None:
        if name in _LISTS:
            title, entries = _LISTS[name]
            self.lists[name] = choice = form.add(Choice(entries), title)
            choice.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            choice.setObjectName(name)
            choice.chosen.connect(self._choose)
        else:
            kind = TextField if _TYPED[name].kind == "text" else NumberField
            self.fields[name] = field = form.add(kind(_TYPED[name], optional=True))
            field.setMinimumWidth(40)
            field.setObjectName(name)
            field.committed.connect(self._choose)

    def clear(self) -> None:
        self.options = ImportOptions()
        for field in self.fields.values():
            field.set_value(None)

    def settle(self, name: str, value: Any) -> None:
        changes: dict[str, Any] = {}
        if name in ("sheet", "shape", "header_row"):
            changes = dict.fromkeys(_COLUMNS)
        if name == "sheet":
            changes |= {"shape": None, "header_row": None}
            self.fields["header_row"].set_value(None)
        if name in _COLUMNS and value != NO_COLUMN:  # a column has one role
            changes = {other: None for other in _COLUMNS if getattr(self.options, other) == value}
        self.options = replace(self.options, **changes | {name: value})
        self.changed.emit()

    def toggle_column(self, index: int) -> None:
        """Take a column of a wide table in, or leave it out."""
        if self._levels and index not in self._other_roles and (chosen := sorted({*self._levels} ^ {index})):
            self.options = replace(self.options, shape=self.lists["shape"].currentData())
            self.settle("level", tuple(each + 1 for each in chosen))

    def show_attempt(self, attempt: Attempt) -> None:
        layout, options = attempt.layout, self.options
        shape = layout.shape if layout else options.shape or "long"
        self._levels = layout.levels if layout and shape != "long" else ()
        self._other_roles = {layout.asset, layout.time, *layout.own_times} if layout else set()
        sheets = {each.name: each.name for each in attempt.sheets}
        self._fill("sheet", sheets, attempt.sheet.name, len(sheets) > 1)
        self.lists["shape"].set_value(shape)
        names = {
            str(place): f"{place}  {heading[:60]}"
            for place, heading in enumerate(attempt.headings[:_MOST_LISTED], 1)
        }
        used = [layout.columns[name] if layout else None for name in _COLUMNS]
        shown = {"long": tuple(_COLUMNS), "columns": ("time", "action"), "rows": ("asset", "part")}[shape]
        for name, index in zip(_COLUMNS, used, strict=True):
            entries = names if name in ("time", "level") else {NO_COLUMN: "None"} | names
            value = str(getattr(options, name) or NO_COLUMN) if index is None else str(index + 1)
            self._fill(name, entries, value, name in shown)
        for name in ("date_order", "decimal"):
            self.lists[name].set_value(getattr(options, name) or "")
        self._show_guesses(attempt)
        self.guess_again.setEnabled(options != ImportOptions())

    def _show_guesses(self, attempt: Attempt) -> None:
        guesses = dict.fromkeys(self.fields, "")
        if attempt.layout:
            first = attempt.layout.first
            guesses["header_row"] = row_text(attempt.sheet.numbers[first - 1]) if first else "none"
        falling = attempt.fit.history.falling if attempt.fit else self.options.falling
        self.lists["falling"].set_value({True: "fall", False: "rise", None: ""}[falling])
        if attempt.fit:
            history = attempt.fit.history
            guesses |= {
                "start_level": "not known" if history.new_reading is None else number(history.new_reading, 8),
                "resolution": number(history.resolution),
                "drop": number(history.drop, 3),
                "time_unit": history.readings.time_unit or "not known",
            }
        for name, text in guesses.items():
            self.fields[name].setPlaceholderText(text)

    def _fill(self, name: str, entries: dict[str, str], value: str, visible: bool) -> None:
        choice = self.lists[name]
        if [choice.itemText(index) for index in range(choice.count())] != list(entries.values()):
            choice.clear()
            for key, text in entries.items():
                choice.addItem(text, key)
        choice.set_value(value)
        self._forms[name].set_row_visible(choice, visible)

    def _choose(self, value: Any) -> None:
        name = self.sender().objectName()
        if name in _COLUMNS and value != NO_COLUMN:
            value = int(value)
        elif name == "falling" and value:
            value = value == "fall"
        elif name == "repair_words":
            value = tuple(filter(None, map(str.strip, (value or "").split(","))))
        self.settle(name, None if value == "" else value)

    def _start_over(self) -> None:
        self.clear()
        self.changed.emit()
