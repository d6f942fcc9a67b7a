"""The wear process, in three sets of terms that update one another."""

from functools import partial

from jmdesk.gui.document import Document
from jmdesk.gui.pages.asset.wear_terms import LIFE_TERMS, PAPER_TERMS, WearTerms
from jmdesk.gui.widgets.basics import Label
from jmdesk.gui.widgets.fields import NumberField, ScenarioForm, fault_text
from jmdesk.scenario import ScenarioError, specs_of
from jmdesk.scenario.sections import Degradation

_SPEED, _VARIANCE = "degradation.mean_speed", "degradation.variance_rate"


class WearForm(ScenarioForm):
    def __init__(self, document: Document) -> None:
        super().__init__(document, ["degradation.failure_threshold", _SPEED, _VARIANCE])
        self.derived: dict[WearTerms, list[NumberField]] = {}
        for terms in (LIFE_TERMS, PAPER_TERMS):
            self.add(Label(terms.heading, "small"))
            self.derived[terms] = [self.add(NumberField(spec, digits=6)) for spec in terms.specs]
            for field in self.derived[terms]:
                field.committed.connect(partial(self._convert, terms, field))
                field.reverted.connect(self._show_derived)
        for key in specs_of(Degradation):
            if f"degradation.{key}" not in self.fields:
                self.add_path(f"degradation.{key}")
        self.set_units(document.scenario.units)
        self._show_derived()
        document.changed.connect(self._show_derived)

    def _convert(self, terms: WearTerms, field: NumberField, value: float) -> None:
        wear = self.document.scenario.degradation
        first, second = (each.value for each in self.derived[terms])
        # Twelve digits keep a typed value as typed, and keep rounding noise out of the file.
        speed, variance = (
            float(f"{each:.12g}") for each in terms.to_wear(first, second, wear.failure_threshold)
        )
        try:
            self.document.edit({_SPEED: speed, _VARIANCE: variance}, f"Change “{field.spec.label}”")
        except ScenarioError as error:
            field.set_fault(" ".join(["Not applied.", *map(fault_text, error.faults)]))

    def _show_derived(self) -> None:
        for terms, fields in self.derived.items():
            for field, value in zip(fields, terms.of_wear(self.document.scenario.degradation), strict=True):
                field.follow(float(f"{value:.10g}"))
