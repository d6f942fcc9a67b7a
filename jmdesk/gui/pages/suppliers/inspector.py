"""The cards beside the network: the selected supplier's fields, and what the network as a whole offers."""

import math
from collections.abc import Collection
from typing import Any

from PySide6.QtCore import Signal

from jmdesk.errors import InputError
from jmdesk.formatting import UNKNOWN, percent
from jmdesk.gui.document import Document
from jmdesk.gui.pages.suppliers import edits
from jmdesk.gui.widgets.basics import Card, Label, row, rule, tooltip
from jmdesk.gui.widgets.fields import FaultLabel, Field, Form, TextField, field_for
from jmdesk.scenario import Scenario, Supplier, specs_of


class Inspector(Card):
    """`refused(reason)` is for a refusal that no field can show."""

    refused = Signal(str)

    def __init__(self, document: Document) -> None:
        super().__init__("Supplier")
        self._document = document
        self._index: int | None = None
        self._form = Form(unit_width=42, field_width=62)
        self.fields: dict[str, Field] = {}
        for key, spec in specs_of(Supplier).items():
            self.fields[key] = field = field_for(spec)
            field.setObjectName(key)
            field.committed.connect(self._enter)
            if isinstance(field, TextField):
                field.reverted.connect(self._show_values)
            if key != "name":
                self._form.add(field)
        name = self.fields["name"]
        assert isinstance(name, TextField)
        self._hint = Label("", "muted", wrap=True)
        for widget in (name, FaultLabel(name), self._form, self._hint):
            self.body.addWidget(widget)

    def show_suppliers(self, indices: Collection[int]) -> None:
        index = min(indices) if len(indices) == 1 else None
        another, self._index = index != self._index, index
        for widget in (self.fields["name"], self._form):
            widget.setVisible(index is not None)
        self._show_values(afresh=another)
        self._hint.setText(self._hint_text(len(indices)))

    def _show_values(self, *, afresh: bool = False) -> None:
        scenario = self._document.scenario
        self._form.set_units(scenario.units)
        for key, field in self.fields.items():
            if self._index is None:
                field.set_value(field.value if isinstance(field, TextField) else False)
                continue
            value = getattr(scenario.suppliers[self._index], key)
            (field.set_value if afresh else field.follow)(value)
            if key == "name" and isinstance(field, TextField):
                field.setPlaceholderText(scenario.supplier_name(self._index))

    def _hint_text(self, selected: int) -> str:
        if self._index is None:
            if selected:
                return f"{selected:,} suppliers are selected. Drag or delete them together."
            return "Select a supplier in the network or in the table to edit it."
        scenario = self._document.scenario
        supplier, order = scenario.suppliers[self._index], scenario.enquiry_order
        if supplier.emergency:
            return "Asked only while the asset is down, and only if it would beat the parts on their way."
        before = [scenario.suppliers[index] for index in order[: order.index(self._index)]]
        if not (faster := [other for other in before if not other.emergency]):
            return "Asked first for every routine order."
        reached = percent(math.prod(1 - other.probability for other in faster), 3)
        who = "the one before it has" if len(faster) == 1 else f"the {len(faster):,} before it have"
        return f"Asked for {reached} of routine orders: when {who} no stock."

    def _enter(self, value: Any) -> None:
        key = self.sender().objectName()
        if self._index is None:
            return
        try:
            edits.change(self._document, self._index, key, value)
        except InputError as error:
            if isinstance(field := self.fields[key], TextField):
                field.set_fault(str(error))
            else:
                field.set_value(not value)
                self.refused.emit(str(error))


class Outlook(Card):
    """Exact figures for one enquiry; they do not depend on the policy."""

    def __init__(self) -> None:
        super().__init__("At one enquiry")
        self.refusal = Label("", "figure")
        self.total_refusal, self.lead_time = Label("", "strong"), Label("", "strong")
        self.body.addWidget(self.refusal)
        self.body.addWidget(Label("chance that no ordinary supplier can deliver", wrap=True))
        self.body.addWidget(rule())
        for figure, text, tip in (
            (self.total_refusal, "No supplier of either kind", "The chance that no supplier has the parts."),
            (self.lead_time, "Mean lead time", "Of a routine order, when an ordinary supplier takes it."),
        ):
            label = Label(text, "muted", wrap=True)
            for widget in (label, figure):
                widget.setToolTip(tooltip(tip))
            line = row(label, figure)
            line.setStretch(0, 1)
            self.body.addLayout(line)

    def show_scenario(self, scenario: Scenario) -> None:
        self.refusal.setText(_chance_text(scenario.ordinary_refusal_chance))
        self.total_refusal.setText(
            _chance_text(math.prod(1 - each.probability for each in scenario.suppliers))
        )
        reached, taken, waited = 1.0, 0.0, 0.0
        for supplier in (scenario.suppliers[index] for index in scenario.enquiry_order):
            if not supplier.emergency:
                taken += reached * supplier.probability
                waited += reached * supplier.probability * supplier.lead_time
                reached *= 1 - supplier.probability
        self.lead_time.setText(scenario.units.duration_text(waited / taken, 3) if taken else UNKNOWN)


def _chance_text(chance: float) -> str:
    return "<0.001%" if 0 < chance < 1e-5 else percent(chance, 3)
