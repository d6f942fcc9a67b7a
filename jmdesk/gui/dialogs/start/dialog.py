"""File › New: a few steps of questions, and a scenario only once each value is given or accepted."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from PySide6.QtCore import QLocale, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QDialog, QScrollArea, QStackedWidget, QWidget

from jmdesk.entry.questions import Answers, units_of, use_per_day
from jmdesk.entry.start import answers_of_fit, conflicts, gauge_of, scenario_from, suggestions
from jmdesk.entry.terms import Terms
from jmdesk.gui.dialogs import questions
from jmdesk.gui.dialogs.opening import present_records
from jmdesk.gui.dialogs.start import steps
from jmdesk.gui.entries.fault_words import fault_text
from jmdesk.gui.entries.unapplied import scroll_to
from jmdesk.gui.widgets import theme
from jmdesk.gui.widgets.basics import Button, Label, Notice, column, is_enter, row, scrolled
from jmdesk.gui.widgets.fields import TextField, commit_typing
from jmdesk.gui.widgets.fitting import fit_to_screen
from jmdesk.gui.widgets.number_text import system_marks
from jmdesk.scenario import Fault, Scenario, ScenarioError, edited
from jmdesk.scenario.sections import plural

_Built = TypeVar("_Built")
_DISCARD, _GO_ON = "Discard them", "Go on"


class StartDialog(QDialog):
    made = Signal(object)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("New scenario")
        self._fitted: Scenario | None = None
        self._scenario: Scenario | None = None
        self._following = False
        self.wear = steps.WearStep(self.answers, self._fit)
        self.practice, self.check = steps.PracticeStep(self.answers), steps.CheckStep(self.answers)
        first = [kind(self.answers) for kind in (steps.AssetsStep, steps.CostsStep, steps.PartsStep)]
        # The wear comes after the costs, since the fit shows what it does to the optimum.
        self.steps = [*first, self.wear, self.practice, self.check]
        self._stack = QStackedWidget()
        for step in self.steps:
            self._stack.addWidget(scrolled(step))
            step.answered.connect(self._follow)
        self.check.wanted.connect(lambda key: self._go_to_field(self.fields[key]))
        self._title, self._count, self._purpose = (
            Label("", "title"),
            Label("", "muted"),
            Label("", "muted", wrap=True),
        )
        self.notice = Notice()
        self.back, self.next = Button("Back", self._go_back), Button("Next", self._go_on, primary=True)
        cancel = Button("Cancel", self.reject)
        layout = column(column(row(self._title, None, self._count), self._purpose, spacing=2))
        layout.addWidget(self._stack, 1)
        layout.addWidget(self.notice)
        layout.addLayout(row(cancel, None, self.check.consent, self.back, self.next))
        layout.setContentsMargins(*[theme.MARGIN] * 4)
        self.setLayout(layout)
        self.setTabOrder(self.check.consent, self.next)
        self.setTabOrder(self.next, self.back)
        self.setTabOrder(self.back, cancel)
        self.check.consent.toggled.connect(self.next.setEnabled)
        currency = QLocale().currencySymbol(QLocale.CurrencySymbolFormat.CurrencyIsoCode)
        self._text_field("units.currency").set_value(currency or None)
        self._text_field("units.level").set_value("mm")
        self._untouched = self.answers()
        self._turn_to(0)
        fit_to_screen(self, 660, 610)

    @property
    def step(self) -> steps.Step:
        return self.steps[self._stack.currentIndex()]

    @property
    def fields(self) -> dict[str, Any]:
        return {
            key: field for step in self.steps for form in step.forms for key, field in form.fields.items()
        }

    @property
    def terms(self) -> Terms:
        if self._scenario and self.step is self.practice:
            return Terms.of(self._scenario, system_marks())
        answers = self.answers()
        return Terms(units_of(answers), system_marks(), use_per_day(answers))

    def answers(self) -> Answers:
        return {key: value for step in self.steps for key, value in step.values().items()}

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter goes on to the next question, and after the last to the button."""
        if not is_enter(event):
            super().keyPressEvent(event)
        elif not getattr(QApplication.focusWidget(), "fault", ""):
            self.focusNextChild()

    def reject(self) -> None:
        commit_typing()
        question = "Your answers so far would be lost."
        if (
            self.answers() == self._untouched
            or questions.ask_choice(self, question, [_DISCARD, _GO_ON]) == _DISCARD
        ):
            super().reject()

    def _text_field(self, key: str) -> TextField:
        field: TextField = self.fields[key]
        return field

    def _follow(self) -> None:
        if self._following:
            return
        self._following = True
        try:
            self.notice.clear()
            self.step.follow()
            if self.step is self.wear:
                self._show_fit()
        finally:
            self._following = False

    def _turn_to(self, index: int) -> None:
        self._stack.setCurrentIndex(index)
        step, last = self.step, index == len(self.steps) - 1
        self._title.setText(step.title)
        self._count.setText(f"Step {index + 1} of {len(self.steps)}")
        self._purpose.setText(step.purpose)
        self.back.setEnabled(index > 0)
        self.check.consent.setVisible(last)
        self.next.setText("Create the scenario" if last else "Next")
        self.next.setEnabled(not last)
        self._follow()
        area = self._stack.currentWidget()
        assert isinstance(area, QScrollArea)
        area.verticalScrollBar().setValue(0)
        first = next(iter(step.forms[0].fields.values())) if step.forms else self.practice.form.schedule
        (self.check.consent if last else first).setFocus()

    def _go_back(self) -> None:
        commit_typing()
        self._turn_to(self._stack.currentIndex() - 1)

    def _go_to_field(self, field: QWidget) -> None:
        if not self.step.isAncestorOf(field):
            self._turn_to(next(index for index, step in enumerate(self.steps) if step.isAncestorOf(field)))
        field.setFocus(Qt.FocusReason.TabFocusReason)
        scroll_to(field)

    def _go_on(self) -> None:
        if not self._is_answered():
            return
        if self.step is self.wear:
            if self.answers()["source"] == "file" and self._fit_in_use() is None:
                self.notice.show_error("Choose the file of readings, and apply its fit.")
                return
            if (scenario := self._built(lambda: scenario_from(self.answers(), self._fit_in_use()))) is None:
                return
            self._scenario = scenario
        elif self.step is self.practice:
            assert self._scenario is not None
            policy = None
            if self.practice.known.value == "yes" and (policy := self.practice.form.policy()) is None:
                return
            self._scenario = edited(self._scenario, {"policy": policy, "baseline": policy})
            self.check.show_suggestions(
                self._scenario, suggestions(self.answers(), self._fit_in_use()), self.terms
            )
        elif self.step is self.check:
            self.made.emit(self._scenario)
            self.accept()
            return
        self._turn_to(self._stack.currentIndex() + 1)
        if self._scenario and self.step is self.practice:
            self.practice.form.show_scenario(self._scenario)

    def _is_answered(self) -> bool:
        commit_typing()
        if marked := self.step.open_fields():
            self._go_to_field(marked[0])
            return False
        own = self.step.values()
        return not self._mark(fault for fault in conflicts(self.answers()) if fault.path in own)

    def _built(self, build: Callable[[], _Built]) -> _Built | None:
        try:
            return build()
        except ScenarioError as error:
            self._mark(error.faults)
            return None

    def _mark(self, faults: Iterable[Fault]) -> bool:
        """The first fault, at its field if that is asked."""
        if (fault := next(iter(faults), None)) is None:
            return False
        field = self.fields.get(fault.path)
        if isinstance(field, TextField) and field.value is not None:
            self._go_to_field(field)
            field.set_fault(fault_text(fault, named=False))
        else:
            self.notice.show_error(fault_text(fault))
        return True

    # The fit

    def _fit(self) -> None:
        from jmdesk.gui.dialogs.start.first_fit import FirstFitDialog

        if self._is_answered() and (dialog := self._built(lambda: FirstFitDialog(self.answers(), self))):
            present_records(dialog)
            dialog.accepted.connect(lambda: self._take_fit(dialog.document.scenario))
            dialog.ask_for_file()

    def _take_fit(self, fitted: Scenario) -> None:
        """The planner has agreed to any answer that it changes."""
        self._fitted = fitted
        for key, value in answers_of_fit(fitted).items():
            self._text_field(key).set_value(value)
        self._follow()

    def _fit_in_use(self) -> Scenario | None:
        """The fit, while it is for these units and this gauge."""
        answers, fitted = self.answers(), self._fitted
        if (
            fitted is None
            or answers["source"] != "file"
            or None in (answers["gauge.new_reading"], answers["failure_reading"])
        ):
            return None
        units = units_of(answers)
        try:
            gauge = gauge_of(answers)[0]
        except ScenarioError:
            return None
        ours = units.time, units.level, gauge.new_reading, gauge.falling
        same = ours == (fitted.units.time, fitted.units.level, fitted.gauge.new_reading, fitted.gauge.falling)
        return fitted if same else None

    def _show_fit(self) -> None:
        if (fitted := self._fit_in_use()) and fitted.wear_fit:
            wear = fitted.degradation.model_copy(update={"failure_threshold": gauge_of(self.answers())[1]})
            life, new = (
                fitted.units.duration_text(wear.typical_life, 3),
                fitted.units.level_text(fitted.gauge.new_reading, 8),
            )
            self.wear.fitted.show_text(
                f"Fitted to {fitted.wear_fit.source}: from {new} when new, a usual life is {life}.", "good"
            )
        elif old := self._fitted:
            way, new = "fall" if old.gauge.falling else "rise", old.units.level_text(old.gauge.new_reading, 8)
            self.wear.fitted.show_warning(
                f"The fit was for readings that {way} from {new}, with time in {plural(old.units.time)}. "
                "Correct your answers, or fit the file again."
            )
