"""Fields and forms, built from the scenario's own `FieldSpec`s.

    ScenarioForm(document, ["costs.part", "supply.order_when_short"])   # edits the document, with undo

    form = Form()                                                       # for values of the page's own
    reading = form.add(NumberField(FieldSpec("Reading", "Today's.", unit="{level}"), value=0))
    reading.committed.connect(...)
    form.set_units(scenario.units)

A value is committed on Enter or when the focus leaves, and Escape takes back what was typed. An invalid
entry stays in place, marked, with its reason under it.
"""

import re
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from PySide6.QtCore import QEvent, QSize, Qt, Signal
from PySide6.QtGui import QHelpEvent, QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QApplication, QCheckBox, QLineEdit, QToolTip, QWidget

from jmdesk.gui.document import Document
from jmdesk.gui.widgets import theme
from jmdesk.gui.widgets.basics import RIGHT, Choice, ElidedLabel, Label, grid, tooltip, with_subscripts
from jmdesk.gui.widgets.number_text import number_text, parse_number
from jmdesk.presentation.titles import unit_text
from jmdesk.scenario import VARIABLES, Fault, FieldSpec, Scenario, Units, spec_of
from jmdesk.scenario.editing import value_at
from jmdesk.scenario.fields import section_at
from jmdesk.scenario.modes.relevance import applies, why_idle
from jmdesk.scenario.policy import Variable

AnyField = TypeVar("AnyField", bound=QWidget)

_FEWEST_DIGITS = 4
_PADDING = 16


class TextField(QLineEdit):
    """`value` is the last valid one. `committed(value)` comes only from the user, never from `set_value`."""

    committed = Signal(object)
    reverted = Signal()
    fault_changed = Signal(str)

    def __init__(self, spec: FieldSpec, value: Any = None, *, optional: bool = False) -> None:
        super().__init__()
        self.spec = spec
        self.optional = optional
        self.value: Any = None
        self.fault = ""
        self.unreadable = False
        self.setAccessibleName(spec.title)
        self.setToolTip(tooltip(spec.help))
        self.editingFinished.connect(self.commit)
        self.set_value(value)

    def set_value(self, value: Any) -> None:
        """Show a value, in place of anything typed."""
        self.value = value
        self.unreadable = False
        self._show("" if value is None else self._text_of(value))
        self.setModified(False)
        self.set_fault("")

    def follow(self, value: Any) -> None:
        """Like `set_value`, but what the user is typing or correcting stays unless the value is another."""
        if value != self.value or not (self.unreadable or self.isModified()):
            self.set_value(value)

    def reword(self, spec: FieldSpec, name: str) -> None:
        """For a field that has another title and help in another scenario. `name` is the spoken one."""
        self.spec = spec
        self.setAccessibleName(name)
        self.setToolTip(tooltip(self.fault or spec.help))

    def set_fault(self, reason: str) -> None:
        """Mark the entry, or clear the mark with ""."""
        if reason != self.fault:
            self.fault = reason
            theme.set_style_property(self, "invalid", bool(reason))
            self.setToolTip(tooltip(reason or self.spec.help))
            self.setAccessibleDescription(reason)
            self.fault_changed.emit(reason)

    def commit(self) -> None:
        if not self.isModified():
            return
        self.setModified(False)
        try:
            value = None if self.optional and not self.text().strip() else self._read(self.text())
        except ValueError as error:
            self.unreadable = True
            self.set_fault(sentence(str(error)))
            return
        self.set_value(value)
        self.committed.emit(value)

    def _show(self, text: str) -> None:
        if text != self.text():
            self.setText(text)
            self.setCursorPosition(0)

    def _read(self, text: str) -> Any:
        return self.spec.check(text)

    def _text_of(self, value: Any) -> str:
        return str(value)

    def event(self, event: QEvent) -> bool:
        # With nothing typed, Undo and Redo belong to the document.
        if is_history_key(event) and not self.isModified():
            event.ignore()
            return False
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and (self.isModified() or self.fault):
            self.set_value(self.value)
            self.reverted.emit()
        else:
            super().keyPressEvent(event)


class NumberField(TextField):
    """Takes "1e-4", "0,05" and "99.5%". Empty means None if `optional`. The wheel does nothing.

    A value that the user typed is shown in full; any other to `digits`, or to as many as fit.
    """

    def __init__(
        self, spec: FieldSpec, value: Any = None, *, optional: bool = False, digits: int = 8
    ) -> None:
        self._digits = digits
        self._typed: float | None = None
        super().__init__(spec, value, optional=optional)
        self.setAlignment(RIGHT)

    def sizeHint(self) -> QSize:
        return QSize(self.fontMetrics().horizontalAdvance("0.000144286") + 20, super().sizeHint().height())

    def _read(self, text: str) -> Any:
        self._typed = parse_number(text, self.spec)
        return self._typed

    def _text_of(self, value: Any) -> str:
        if value == self._typed or self.spec.kind == "whole":
            return number_text(value, self.spec)
        # Fewer digits are better than an exponent or a percent sign that is out of sight.
        texts = [
            number_text(value, self.spec, digits) for digits in range(self._digits, _FEWEST_DIGITS - 1, -1)
        ]
        length = self.fontMetrics().horizontalAdvance
        return next((text for text in texts if length(text) <= self.width() - _PADDING), texts[-1])

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self.value is not None and not (self.isModified() or self.unreadable):
            self._show(self._text_of(self.value))

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and self.value is not None and not (self.fault or self.isModified()):
            exact = number_text(self.value, self.spec)
            if exact != self.text():
                QToolTip.showText(event.globalPos(), tooltip(f"{self.spec.help}\nIn full: {exact}"), self)
                return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        step = {Qt.Key.Key_Up: 1, Qt.Key.Key_Down: -1}.get(Qt.Key(event.key()))
        if step and self.spec.kind == "whole" and self.value is not None:
            self.commit()
            if not self.unreadable and self.spec.low <= self.value + step <= self.spec.high:
                self.set_value(self.value + step)
                self.committed.emit(self.value)
        else:
            super().keyPressEvent(event)


class FlagField(QCheckBox):
    committed = Signal(object)

    def __init__(self, spec: FieldSpec, value: bool = False) -> None:
        super().__init__(spec.title)
        self.spec = spec
        self.setToolTip(tooltip(spec.help))
        self.setChecked(value)
        self.clicked.connect(self._commit)

    def _commit(self) -> None:
        self.committed.emit(self.isChecked())

    def set_value(self, value: bool | None) -> None:
        self.setChecked(bool(value))

    follow = set_value


class ChoiceField(Choice):
    """If `optional`, it offers one more choice, `either`, which stands for None."""

    committed = Signal(object)

    def __init__(self, spec: FieldSpec, *, optional: bool = False, either: str = "either") -> None:
        super().__init__({**({"": either} if optional else {}), **spec.choices}, tip=spec.help)
        self.spec = spec
        self.setAccessibleName(spec.title)
        self.chosen.connect(lambda word: self.committed.emit(word or None))

    def set_value(self, value: Any) -> None:
        super().set_value(value or "")

    follow = set_value


Field = TextField | FlagField | ChoiceField


def field_for(spec: FieldSpec, *, optional: bool = False) -> Field:
    if spec.kind == "flag":
        return FlagField(spec)
    if spec.kind == "choice":
        return ChoiceField(spec, optional=optional)
    return TextField(spec) if spec.kind == "text" else NumberField(spec, optional=optional)


class Form(QWidget):
    """Rows of title, field and unit. A field's fault shows under its row."""

    def __init__(self, *, unit_width: int = 76, field_width: int = 0) -> None:
        super().__init__()
        self.grid = grid(6, 5, stretched=0)
        self.setLayout(self.grid)
        self._unit_width, self._field_width = theme.scaled(unit_width), theme.scaled(field_width)
        self._units: list[tuple[Label, str]] = []
        self._rows: dict[QWidget, list[QWidget]] = {}
        self._remarks: dict[QWidget, tuple[int, Label | None]] = {}

    def add(self, field: AnyField, title: str = "") -> AnyField:
        """Add a field, or any other widget with a `title`, and return it."""
        line = self.grid.rowCount()
        self._rows[field] = beside = []
        self._remarks[field] = line + 2, None
        self.grid.setRowMinimumHeight(line + 2, 0)  # keeps the rows for a fault and a remark
        if isinstance(field, FlagField) or not (title or isinstance(field, TextField | ChoiceField)):
            self.grid.addWidget(field, line, 0, 1, 3)
            return field
        label = Label(title or field.accessibleName(), wrap=True)
        label.setToolTip(field.toolTip())
        field.setAccessibleName(label.text())
        if "C_" in label.text():
            label.setTextFormat(Qt.TextFormat.RichText)
            label.setText(with_subscripts(label.text()))
        beside.append(label)
        self.grid.addWidget(label, line, 0)
        self.grid.addWidget(field, line, 1, 1, 1 if isinstance(field, NumberField) else 2)
        if isinstance(field, NumberField):
            if self._field_width:
                field.setFixedWidth(self._field_width)
            unit = ElidedLabel("", "muted")
            unit.setFixedWidth(self._unit_width)
            beside.append(unit)
            self._units.append((unit, field.spec.unit))
            self.grid.addWidget(unit, line, 2)
        if isinstance(field, TextField):
            self.grid.addWidget(FaultLabel(field), line + 1, 0, 1, 3)
        return field

    def set_units(self, units: Units) -> None:
        for label, template in self._units:
            label.setText(unit_text(units, template))
            label.setToolTip(tooltip(label.text()))

    def set_title(self, field: QWidget, title: str) -> None:
        self._rows[field][0].setProperty("text", title)
        field.setAccessibleName(title)

    def set_row_visible(self, field: QWidget, visible: bool) -> None:
        if isinstance(field, TextField) and not visible:
            field.set_value(field.value)
        for widget in (field, *self._rows[field]):
            widget.setVisible(visible)

    def set_remark(self, field: QWidget, text: str) -> None:
        """In small print under the field's row."""
        line, label = self._remarks[field]
        if label is None and text:
            label = Label("", "small", wrap=True)
            self.grid.addWidget(label, line, 0, 1, 3)
            self._remarks[field] = line, label
        if label is not None:
            label.setText(text)
            label.setVisible(bool(text))

    def reword(self, field: TextField, spec: FieldSpec) -> None:
        field.reword(spec, spec.title)
        label = self._rows[field][0]
        label.setProperty("text", spec.title)
        label.setToolTip(tooltip(spec.help))


class FaultLabel(Label):
    """The reason why a field is marked; hidden while it is not."""

    def __init__(self, field: TextField) -> None:
        super().__init__("", "error", wrap=True)
        self.hide()
        field.fault_changed.connect(self._show)

    def _show(self, reason: str) -> None:
        self.setText(reason)
        self.setVisible(bool(reason))


class ScenarioForm(Form):
    """Fields for dotted paths, as `fields[path]`, kept in step with the document in both directions.

    A field that does not apply to the scenario is hidden, and one that has no effect says why. An empty one
    shows in grey what stands in for it.
    """

    def __init__(
        self, document: Document, paths: Iterable[str] = (), *, unit_width: int = 76, field_width: int = 0
    ) -> None:
        super().__init__(unit_width=unit_width, field_width=field_width)
        self.document = document
        self.fields: dict[str, Field] = {}
        for path in paths:
            self.add_path(path)
        document.opened.connect(self._discard_typing)
        document.changed.connect(self._follow)
        document.held_changed.connect(self._follow)

    def add_path(self, path: str, title: str = "", *, optional: bool | None = None) -> Field:
        """A field may be left empty if its default is None, unless `optional` says otherwise."""
        *tables, key = path.split(".")
        if optional is None:
            optional = section_at(Scenario, tables).model_fields[key].default is None
        field = self.add(field_for(spec_of(Scenario, path), optional=optional), title)
        field.setObjectName(path)
        field.committed.connect(self._enter)
        if isinstance(field, TextField):
            field.reverted.connect(self._withdraw)
        self.fields[path] = field
        field.set_value(self._value_at(path))
        self.set_units(self.document.scenario.units)
        self._describe(path)
        return field

    def changes_for(self, path: str, value: Any) -> Mapping[str, Any]:
        """What an entry changes."""
        return {path: value}

    def shows(self, path: str) -> bool:
        return applies(self.document.scenario, path)

    def _value_at(self, path: str) -> Any:
        """A list has no grey text, so it shows the default itself."""
        scenario = self.document.scenario
        value = value_at(scenario, path)
        return (
            _default(scenario, path) if value is None and self.fields[path].spec.kind == "choice" else value
        )

    def _describe(self, path: str) -> None:
        scenario, field, shown = self.document.scenario, self.fields[path], self.shows(path)
        self.set_row_visible(field, shown)
        self.set_remark(field, why_idle(scenario, path) if shown else "")
        if isinstance(field, TextField) and isinstance(field.spec, Variable):
            self.reword(field, VARIABLES[path.rpartition(".")[2]].worded_for(scenario))
        if isinstance(field, NumberField):
            default = _default(scenario, path)
            empty = "none" if field.optional else "needed"
            field.setPlaceholderText(empty if default is None else number_text(default, field.spec, 5))

    def _enter(self, value: Any) -> None:
        path = self.sender().objectName()
        self.document.enter(self.changes_for(path, value), f"Change “{self.fields[path].spec.label}”")
        self._follow()

    def _withdraw(self) -> None:
        self.document.withdraw(*self.changes_for(self.sender().objectName(), None))

    def _discard_typing(self) -> None:
        for field in self.fields.values():
            field.set_value(self._value_at(field.objectName()))

    def _follow(self) -> None:
        document = self.document
        self.set_units(document.scenario.units)
        for path, field in self.fields.items():
            field.follow(document.held.get(path, self._value_at(path)))
            self._describe(path)
            if path in document.held and isinstance(field, TextField):
                field.set_fault(held_reason(document, path))


def _default(scenario: Scenario, path: str) -> Any:
    """What stands in for an optional value that is left out; None if nothing does."""
    table, _, key = path.rpartition(".")
    if table == "policy":
        return scenario.policy and VARIABLES[key].default(scenario.policy)
    return {
        "supply.retry_interval": float(f"{scenario.retry_interval:.3g}"),
        "plant.required": scenario.plant and scenario.plant.size,
        "plant.shutdown.inspection": scenario.costs.inspection,
        "plant.shutdown.perfect": scenario.costs.perfect,
    }.get(path)


def sentence(cause: str) -> str:
    return f"{cause[:1].upper()}{cause[1:].rstrip('.')}."


def fault_text(fault: Fault, scenario: Scenario | None = None, *, named: bool = True) -> str:
    """A fault in the words of the scenario's forms, without the keys of the file."""
    cause = re.sub(r" \(\w+(\.\w+)+\)", "", fault.cause).replace(
        "overhaul_survival", "a chance of reaching it"
    )
    cause = cause.replace("failure_threshold × mean_speed / variance_rate", "L × v₀ / σ²")
    try:
        spec = spec_of(Scenario, re.sub(r"^search\.(\w+).*", r"policy.\1", fault.path))
    except KeyError:
        named = False
    if not named:
        return sentence(cause)
    title = (spec.worded_for(scenario) if scenario and isinstance(spec, Variable) else spec).title
    owner = {"search": "The search bound for ", "baseline": "The baseline's "}.get(
        fault.path.split(".")[0], ""
    )
    return f"{owner}“{title}”: {cause}."


def faults_text(document: Document) -> str:
    """Why the held entries wait."""
    return " ".join(fault_text(fault, document.scenario) for fault in document.faults)


def held_reason(document: Document, path: str) -> str:
    """Why an entry is held: its own faults, or else those that it causes elsewhere."""
    if own := [fault_text(fault, named=False) for fault in document.faults if fault.path == path]:
        return " ".join(own)
    elsewhere = [fault for fault in document.faults if fault.path not in document.held] or document.faults
    return " ".join(["Not applied yet.", *(fault_text(fault, document.scenario) for fault in elsewhere)])


def commit_typing() -> None:
    """Commit the field that has the focus, before a shortcut acts on the document."""
    if commit := getattr(QApplication.focusWidget(), "commit", None):
        commit()


def is_history_key(event: QEvent) -> bool:
    keys = QKeySequence.StandardKey
    return isinstance(event, QKeyEvent) and (event.matches(keys.Undo) or event.matches(keys.Redo))
