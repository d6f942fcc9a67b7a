"""The bounds of the search. An empty field means the default, which it shows in grey."""

from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QWidget

from jmdesk.gui.document import Document
from jmdesk.gui.shell.policy_panel import SCHEDULES, allowed_interval
from jmdesk.gui.widgets import theme
from jmdesk.gui.widgets.basics import Choice, Label, grid, row, tooltip
from jmdesk.gui.widgets.fields import ChoiceField, FaultLabel, NumberField, held_reason
from jmdesk.gui.widgets.number_text import number_text
from jmdesk.presentation.policy import variable_title
from jmdesk.scenario import VARIABLES, SearchBounds
from jmdesk.scenario.policy import Range
from jmdesk.search.bounds import search_bounds

_FIELD_WIDTH = 66


class BoundsForm(QWidget):
    """`fields[name]` holds the lowest and the highest of a number, and `choices[name]` a choice."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.fields: dict[str, tuple[NumberField, NumberField]] = {}
        self.choices: dict[str, ChoiceField] = {}
        self._labels: dict[str, Label] = {}
        self.schedule = Choice(SCHEDULES, tip="The kind of inspection plan to search.")
        self.schedule.chosen.connect(self._switch_schedule)
        layout = grid(5, 4, stretched=0)
        self.setLayout(layout)
        layout.addLayout(row(Label("Inspect"), self.schedule, None), 0, 0, 1, 3)
        layout.addWidget(Label("Equal ends fix it.", "small"), 1, 0)
        for place, text in enumerate(("lowest", "highest"), start=1):
            layout.addWidget(Label(text, "small"), 1, place, Qt.AlignmentFlag.AlignHCenter)
        for name in VARIABLES:
            self._add_row(layout, name)
        self._follow()
        document.opened.connect(self._discard_typing)
        document.changed.connect(self._follow)
        document.held_changed.connect(self._follow)

    def clear(self) -> None:
        self._document.edit({"search": SearchBounds()}, "Reset the search bounds")
        self._discard_typing()

    def _add_row(self, layout: QGridLayout, name: str) -> None:
        spec, line = VARIABLES[name], layout.rowCount()
        self._labels[name] = Label(wrap=True)
        layout.addWidget(self._labels[name], line, 0)
        if spec.kind == "choice":
            self.choices[name] = ChoiceField(spec, optional=True)
            self.choices[name].committed.connect(partial(self._choose, name))
            layout.addWidget(self.choices[name], line, 1, 1, 2)
            return
        self.fields[name] = (NumberField(spec, optional=True), NumberField(spec, optional=True))
        for place, (end, field) in enumerate(zip(("lowest", "highest"), self.fields[name], strict=True), 1):
            field.setFixedWidth(theme.scaled(_FIELD_WIDTH))
            field.setObjectName(end)
            field.committed.connect(partial(self._enter, name))
            field.reverted.connect(partial(self._document.withdraw, f"search.{name}"))
            layout.addWidget(field, line, place)
            layout.addWidget(FaultLabel(field), line + place, 0, 1, 3)

    def _defaults(self, name: str) -> Range:
        low, high = VARIABLES[name].bounds(self._document.scenario)
        if name != "inspection_interval":
            return low, high
        low, high = (allowed_interval(self._document.scenario, float(f"{end:.2g}")) for end in (low, high))
        return low, high

    def _enter(self, name: str, _value: object) -> None:
        defaults = self._defaults(name)
        low, high = (
            default if field.value is None else field.value
            for field, default in zip(self.fields[name], defaults, strict=True)
        )
        bounds: Any = low if low == high else (low, high)
        if (low, high) == defaults and name != "inspection_interval":  # those bounds also mean "periodic"
            bounds = None
        self._document.enter({f"search.{name}": bounds}, "Change the search bounds")
        self._follow()

    def _choose(self, name: str, word: str | None) -> None:
        self._document.edit({f"search.{name}": word}, "Change the search bounds")

    def _switch_schedule(self, chosen: str) -> None:
        if chosen != self._schedule():
            interval = self._defaults(chosen) if chosen == "inspection_interval" else None
            changes = {"search.failure_risk": None, "search.inspection_interval": interval}
            self._document.edit(changes, "Change the search bounds")

    def _schedule(self) -> str:
        periodic = self._document.scenario.search.periodic
        return "inspection_interval" if periodic else "failure_risk"

    def _discard_typing(self) -> None:
        for pair in self.fields.values():
            for field in pair:
                field.set_value(None)
        self._follow()

    def _follow(self) -> None:
        document = self._document
        self.schedule.set_value(self._schedule())
        searched = search_bounds(document.scenario)
        for name, label in self._labels.items():
            label.setText(variable_title(document.scenario, name))
            label.setToolTip(tooltip(VARIABLES[name].worded_for(document.scenario).help))
            label.setVisible(name in searched)
        for name, choice in self.choices.items():
            word = getattr(document.scenario.search, name)
            choice.follow(word if isinstance(word, str) else None)
            choice.setVisible(name in searched)
        for name, pair in self.fields.items():
            path, spec = f"search.{name}", VARIABLES[name].worded_for(document.scenario)
            bounds = document.held.get(path, getattr(document.scenario.search, name))
            ends = bounds if isinstance(bounds, tuple) else (bounds, bounds)
            in_use = name in searched
            for field, end, default in zip(pair, ends, self._defaults(name), strict=True):
                if not in_use:
                    field.set_value(None)
                field.reword(spec, f"{spec.title}, {field.objectName()}")
                field.follow(end)
                field.setPlaceholderText(number_text(default, spec, 4))
                field.setVisible(in_use)
            if path in document.held:
                pair[1].set_fault(held_reason(document, path))
