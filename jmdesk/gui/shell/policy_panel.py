"""The panel beside every page: the current policy, and its figures, renewed at every edit."""

import math
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QFrame

from jmdesk.control import Control
from jmdesk.gui.document import Document
from jmdesk.gui.tasks import Report, Task
from jmdesk.gui.widgets import theme
from jmdesk.gui.widgets.basics import Button, Choice, Label, Notice, boxed, column, row, rule, scrolled
from jmdesk.gui.widgets.cost_shares import CostShares
from jmdesk.gui.widgets.fields import ScenarioForm, faults_text
from jmdesk.gui.widgets.measures import Details, Figures
from jmdesk.scenario import VARIABLES, Policy, Scenario
from jmdesk.simulation.options import checked_threads
from jmdesk.simulation.results import Evaluation

SCHEDULES = {"failure_risk": "by risk of failure", "inspection_interval": "at a fixed interval"}

_WIDTH = 300
_ROUGH = 0.05  # an estimate less exact than this is given as its interval
# A few seconds: the panel works at every edit, and must not keep the computer busy.
_WORK_LIMIT = 30_000_000


class PolicyPanel(QFrame):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._inputs = ""
        self._measured = document.scenario
        self._shown: Evaluation | None = None
        self._last_schedule: dict[str, float] = {}
        self.task = Task(self, interval_ms=200)
        self.task.progressed.connect(self._accept)
        self.task.finished.connect(self._accept)
        self.task.failed.connect(self._show_failure)
        self.task.running_changed.connect(self._show_figures)
        self._build()
        document.opened.connect(self._forget)
        document.changed.connect(self._follow)
        document.held_changed.connect(self._show_held)
        QTimer.singleShot(0, self, self._follow)

    def focus_first_field(self) -> None:
        has_policy = self._document.scenario.policy is not None
        (next(iter(self.form.fields.values())) if has_policy else self._enter_button).setFocus()

    def _build(self) -> None:
        self.setFixedWidth(theme.scaled(_WIDTH))
        self.form = _PolicyForm(self._document, unit_width=48, field_width=72)
        self.schedule = Choice(
            SCHEDULES, tip="Plan each inspection from the latest reading, or by the calendar."
        )
        self.schedule.chosen.connect(self._switch_schedule)
        for name, variable in VARIABLES.items():
            if name == "failure_risk":
                self.form.add(boxed(row(Label("Inspect"), self.schedule, None)))
            self.form.add_path(
                f"policy.{name}", optional=False if name in SCHEDULES or variable.choices else None
            )

        self._enter_button = Button("Enter a policy", self._enter_policy)
        find = Button("Find the best", partial(self._document.page_requested.emit, "Optimize"))
        invitation = "There is none yet. Enter what you do today, to see its cost and what the best saves."
        self._no_policy = boxed(column(Label(invitation, "muted", wrap=True), row(self._enter_button, find)))
        self._no_policy.hide()

        self.figures = Figures(1)
        self.status = Label("", "small")
        self.details = Details()
        self._results = boxed(
            column(
                rule(),
                row(Label("What it gives", "heading"), None, self.status),
                self.figures,
                self.details,
            )
        )
        self.held_notice = Notice()
        self.notice = Notice()
        heading = Label("Current policy", "heading")
        self.cost_shares = CostShares()
        content = column(heading, self.form, self._no_policy, self._results, self.held_notice, self.notice)
        content.addWidget(self.cost_shares, 1)
        content.setContentsMargins(theme.MARGIN, theme.MARGIN, theme.MARGIN - 4, theme.GAP)
        self.setLayout(column(scrolled(content)))

    def _forget(self) -> None:
        self._inputs, self._shown = "", None
        self._last_schedule.clear()

    def _follow(self) -> None:
        scenario = self._document.scenario
        policy = scenario.policy
        self.form.setVisible(policy is not None)
        self._results.setVisible(policy is not None)
        self._no_policy.setVisible(policy is None)
        self.form.grid.setVerticalSpacing(4 if scenario.plant else 8)
        for name in SCHEDULES:
            if (value := getattr(policy, name, None)) is not None:
                self._last_schedule[name] = value
                self.schedule.set_value(name)
        if (inputs := scenario.fingerprint("policy")) != self._inputs:
            self._inputs, self._measured = inputs, scenario
            self.notice.clear()
            if policy is None:
                self._shown = None
                self.task.cancel()
            else:
                self.task.start(partial(_measure, scenario))
        self._show_figures()

    def _accept(self, evaluation: Evaluation) -> None:
        self._shown = evaluation
        self._document.set_evaluation(evaluation, self._measured)
        if not self.task.running:
            unusual = self._measured.warnings()  # the Asset page shows these beside the costs
            self.notice.show_warning("\n\n".join(text for text in evaluation.warnings if text not in unusual))
        self._show_figures()

    def _show_failure(self, message: str) -> None:
        self._shown = None
        self.notice.show_error(message)
        self._show_figures()

    def _show_figures(self) -> None:
        scenario = self._document.scenario
        current = self._shown is not None and self._shown is self._document.evaluation
        self.figures.show_result(scenario, self._shown, judged=current)
        self.figures.setEnabled(current)
        self.cost_shares.show_costs(scenario, self._shown)
        self.cost_shares.setEnabled(current)
        self.details.show_result(scenario, self._shown)
        self.details.setEnabled(current)
        if self.task.running:
            self.status.setText("Sharpening…" if current else "Updating…")
        else:
            self.status.setText("95% intervals" if current else "")

    def _show_held(self) -> None:
        faults = faults_text(self._document)
        elsewhere = self._document.held.keys() - self.form.fields.keys()  # the panel's own are marked in view
        self.held_notice.show_warning(f"An entry is not applied yet. {faults}" if elsewhere else "")

    def _enter_policy(self) -> None:
        self._document.use_policy(_starting_policy(self._document.scenario))
        self.focus_first_field()

    def _switch_schedule(self, chosen: str) -> None:
        scenario = self._document.scenario
        value = self._last_schedule.get("failure_risk", 0.02)
        if chosen == "inspection_interval":
            value = allowed_interval(scenario, self._last_schedule.get(chosen))
        values = {f"policy.{name}": None for name in SCHEDULES}
        self._document.edit(values | {f"policy.{chosen}": value}, "Change inspections")


class _PolicyForm(ScenarioForm):
    def shows(self, path: str) -> bool:
        name = path.removeprefix("policy.")
        is_unused = name in SCHEDULES and getattr(self.document.scenario.policy, name, None) is None
        return super().shows(path) and not is_unused


def _measure(scenario: Scenario, control: Control, report: Report) -> Evaluation:
    from jmdesk.simulation.estimation.evaluation import evaluate

    return evaluate(
        scenario,
        threads=max(1, checked_threads(None) - 1),
        work_limit=_WORK_LIMIT,
        progress=lambda fraction, so_far: report(so_far),
        control=control,
    )


def allowed_interval(scenario: Scenario, wish: float | None = None) -> float:
    """The fixed interval nearest to `wish` that the plant allows; by default about a tenth of a life."""
    spec, plant = VARIABLES["inspection_interval"], scenario.plant
    longest = (plant and plant.longest_interval) or spec.high
    wish = min(max(wish or float(f"{scenario.degradation.mean_life / 10:.1g}"), spec.low), longest)
    if not (plant and (step := plant.round_interval)):
        return wish
    rounds = max(1, min(round(wish / step), math.floor(longest / step * (1 + 1e-10))))
    return float(f"{rounds * step:.12g}")


def _starting_policy(scenario: Scenario) -> Policy:
    """Common practice, as something to correct: periodic inspection, renewals only, a spare in store."""
    return Policy(
        preventive_threshold=float(f"{0.7 * scenario.degradation.failure_threshold:.2g}"),
        max_imperfect=0,
        inspection_interval=allowed_interval(scenario),
        reorder_level=scenario.degradation.failure_threshold if scenario.plant else 0,
        max_stock=max(scenario.parts.corrective, scenario.preventive_need),
    )
