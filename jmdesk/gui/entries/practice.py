"""Stating a way of working, such as "inspect monthly, renew at 12 mm, keep 2", as a policy."""

from typing import Any

from PySide6.QtWidgets import QCheckBox

from jmdesk.entry.practice import interval_for_no_inspections, unspoken
from jmdesk.explain.policy import policy_sentences
from jmdesk.gui.entries.fault_words import fault_text, worded_spec
from jmdesk.gui.entries.form import Form
from jmdesk.gui.entries.scenario_form import SCHEDULES
from jmdesk.gui.widgets.basics import Button, Choice, Label, boxed, row
from jmdesk.gui.widgets.fields import Field, NumberField, TextField, field_for
from jmdesk.scenario import VARIABLES, Policy, Scenario, ScenarioError, parse_policy, variables_of
from jmdesk.scenario.policy import LEVELS

_NEVER = "never"
_NEEDED = (*SCHEDULES, "preventive_threshold", "max_stock")
_OF_REPAIRS = ("preventive_threshold", "max_imperfect")
_EVERYDAY = (*_NEEDED, "max_imperfect", "shutdown_threshold")
_TITLES = {"max_stock": "Keep in store (S)", "max_imperfect": "Patches between renewals (K)"}


class PracticeForm(Form):
    """Only when to inspect, when to repair and what to keep must be given. Sentences sum it up."""

    def __init__(self) -> None:
        super().__init__(field_width=110)
        self._scenario: Scenario | None = None
        self._all_shown = False
        self.schedule = self.add(Choice({}), "Inspect")
        self.only_failures = QCheckBox("Repair only after a failure")
        self.fields: dict[str, Field] = {}
        for name in sorted(VARIABLES, key=lambda name: (name not in SCHEDULES, name not in _EVERYDAY)):
            if name == "preventive_threshold":
                self.add(self.only_failures)
            self.fields[name] = field = self.add(
                field_for(VARIABLES[name], optional=not VARIABLES[name].choices)
            )
            field.committed.connect(self._follow)
            if isinstance(field, TextField):
                field.fault_changed.connect(self._describe)
        self.more = Button("More about the store…", self._show_all)
        self._more = self.add(boxed(row(self.more, None)))
        self.sentences = self.add(Label("", "muted", wrap=True))
        self.schedule.chosen.connect(self._follow)
        self.only_failures.clicked.connect(self._follow)

    def show_scenario(self, scenario: Scenario) -> None:
        """What was typed keeps its meaning, though the units or the gauge may be others."""
        self._scenario = scenario
        never = {_NEVER: "only in shutdowns" if scenario.shutdown_interval else "never"}
        self.schedule.offer(
            dict(reversed(SCHEDULES.items())) | (never if interval_for_no_inspections(scenario) else {})
        )
        self.set_units(scenario.units)
        for name, field in self.fields.items():
            if isinstance(field, NumberField):
                self.reword(field, worded_spec(scenario, f"policy.{name}"))
                field.set_gauge(scenario.gauge if name in LEVELS else None)
                if name in _TITLES:
                    self.set_title(field, _TITLES[name])
                if field.typed:
                    field.enter(field.typed)
        self._follow()

    def show_policy(self, policy: Policy | None) -> None:
        assert self._scenario is not None
        values, implied = policy.to_dict() if policy else {}, unspoken(self._scenario)
        limit = self._scenario.degradation.failure_threshold
        self.only_failures.setChecked(values.get("preventive_threshold") == limit)
        self.schedule.set_value("failure_risk" if "failure_risk" in values else "inspection_interval")
        if values.get("inspection_interval", 0) == interval_for_no_inspections(self._scenario):
            self.schedule.set_value(_NEVER)
        for name, field in self.fields.items():
            value = None if values.get(name) == implied.get(name) else values.get(name)
            shown: Any = value or next(iter(field.spec.choices), value)
            field.set_value(shown)
            self._all_shown |= value is not None and name not in _EVERYDAY
        self._follow()

    def policy(self) -> Policy | None:
        """None, with the fields marked and the first of them in focus, if it is not complete and valid."""
        assert self._scenario is not None
        typed = [
            (name, each)
            for name, each in self.fields.items()
            if isinstance(each, TextField) and self._asks(name)
        ]
        for name, field in typed:
            if name in _NEEDED and field.value is None and not field.fault:
                field.require("This is needed.")
        try:
            if not any(field.fault for _, field in typed):
                return self._checked()
        except ScenarioError as error:
            self._show_all()
            for fault in error.faults:
                marked = self.fields[fault.path.removeprefix("policy.")]
                assert isinstance(marked, TextField)
                marked.set_fault(fault_text(fault, self._scenario, named=False))
        next(each for each in self.fields.values() if isinstance(each, TextField) and each.fault).setFocus()
        return None

    def _checked(self) -> Policy:
        assert self._scenario is not None
        scenario, values = self._scenario, unspoken(self._scenario)
        for name, field in self.fields.items():
            value: Any = field.value if isinstance(field, TextField) else field.property("currentData")
            if self._asks(name) and value is not None:
                values[name] = value
        if self.only_failures.isChecked():
            values["preventive_threshold"] = scenario.degradation.failure_threshold
        if self.schedule.currentData() == _NEVER:
            values["inspection_interval"] = interval_for_no_inspections(scenario)
        parse_policy(scenario, values)
        return Policy.model_validate(values)

    def _asks(self, name: str) -> bool:
        assert self._scenario is not None
        if name in SCHEDULES:
            return bool(name == self.schedule.currentData())
        if name in _OF_REPAIRS and self.only_failures.isChecked():
            return False
        # Whom to ask can decide much of the saving, so it is not supposed out of sight.
        matters = name == "ask_first" and sum(not each.emergency for each in self._scenario.suppliers) > 1
        return name in variables_of(self._scenario) and (self._all_shown or name in _EVERYDAY or matters)

    def _show_all(self) -> None:
        self._all_shown = True
        self._follow()

    def _follow(self) -> None:
        assert self._scenario is not None
        implied = unspoken(self._scenario)
        self._more.setVisible(not self._all_shown)
        for name, field in self.fields.items():
            self.set_row_visible(field, self._asks(name))
            if isinstance(field, NumberField):
                if not field.unreadable:
                    field.set_fault("")  # a conflict is found again, if it still stands
                field.setPlaceholderText("needed" if name in _NEEDED else "as above")
                if name in implied:
                    field.show_default(implied[name])
        self._describe()

    def _describe(self) -> None:
        try:
            marked = any(isinstance(each, TextField) and each.fault for each in self.fields.values())
            sentences = (
                [] if marked or not self._scenario else policy_sentences(self._scenario, self._checked())
            )
        except ScenarioError:
            sentences = []
        self.sentences.setText(" ".join(sentences))
