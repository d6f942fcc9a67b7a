"""The policy that was found: in plain sentences, as five values, and with its figures."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout

from jmdesk.formatting import percent
from jmdesk.gui.document import Document
from jmdesk.gui.measures import HEADLINES, Figure
from jmdesk.gui.widgets import Badge, Button, Card, ElidedLabel, Label, Notice, Tone, boxed, column, row, rule
from jmdesk.scenario import Policy, Scenario
from jmdesk.search.results import Candidate, Optimization
from jmdesk.search.wording import policy_sentences, policy_values
from jmdesk.simulation.results import Evaluation

_INVITATION = (
    "Press Start to search for the policy that costs least while meeting your requirements. It chooses "
    "when to inspect, when and how to repair, when to order and how much to stock, all together."
)


class ResultCard(Card):
    def __init__(self) -> None:
        super().__init__("Best policy")
        self.badge = Badge()
        self.use_button = Button("Use this policy", primary=True, tip="Make it the current policy.")
        self.header.insertWidget(1, self.badge, 0, Qt.AlignmentFlag.AlignVCenter)
        self.header.addWidget(self.use_button)
        self.sentences = Label(wrap=True)
        self.sentences.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.saving = Label("", "strong", wrap=True)
        self.values = [(Label("", "muted"), ElidedLabel("", "strong")) for _ in range(5)]
        grid = QGridLayout()
        grid.setHorizontalSpacing(12)
        grid.setVerticalSpacing(3)
        for line, (title, value) in enumerate(self.values):
            value.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            value.setMaximumWidth(160)
            grid.addWidget(title, line, 0)
            grid.addWidget(value, line, 1)
        words = row(spacing=24)
        words.addLayout(column(self.sentences, self.saving, None, spacing=4), 1)
        words.addLayout(column(grid, None))
        self.figures = {measure: Figure(measure) for measure in HEADLINES}
        self._content = boxed(column(words, rule(), row(*self.figures.values(), spacing=14), spacing=8))
        self._invitation = Label(_INVITATION, "muted", wrap=True)
        self.warnings = Notice()
        for widget in (self._invitation, self._content, self.warnings):
            self.body.addWidget(widget)

    def show_search(self, leader: Candidate | None, scenario: Scenario) -> None:
        self.heading.setText("Best policy so far")
        self.badge.show_text("Searching")
        self.use_button.hide()
        self.warnings.clear()
        self.saving.hide()
        self._show_policy(leader.policy if leader else None, scenario)
        self._content.setEnabled(True)
        for figure in self.figures.values():
            figure.show_result(leader, scenario)

    def show_result(self, document: Document) -> None:
        result, scenario, stale = document.optimization, document.scenario, document.optimization_is_stale
        self._show_policy(result.policy if result else None, scenario)
        self.use_button.setVisible(result is not None)
        self.heading.setText("Best policy" if result is None or result.feasible else "Closest policy")
        if result is None:
            self.badge.show_text("")
            self.warnings.clear()
            return
        self.badge.show_text(*_standing(result, scenario, stale))
        in_use = result.policy == scenario.policy
        self.use_button.setEnabled(not in_use)
        self.use_button.setText("In use" if in_use else "Use this policy")
        self._content.setEnabled(not stale)
        for figure in self.figures.values():
            figure.show_result(result, scenario, [] if stale else result.checks(scenario.requirements))
        self.warnings.show_warning("" if stale else "\n".join(result.warnings))
        current = None if stale or in_use else document.evaluation
        self.saving.setText(saving_sentence(result, current, scenario) if current else "")
        self.saving.setVisible(current is not None)

    def _show_policy(self, policy: Policy | None, scenario: Scenario) -> None:
        self._invitation.setVisible(policy is None)
        self._content.setVisible(policy is not None)
        if policy is not None:
            self.sentences.setText("\n".join(policy_sentences(scenario, policy)))
            for labels, texts in zip(self.values, policy_values(scenario, policy), strict=True):
                for label, text in zip(labels, texts, strict=True):
                    label.setText(text)


def saving_sentence(result: Optimization, current: Evaluation, scenario: Scenario) -> str:
    """Claims a difference only where the two intervals are apart. The Compare page measures it exactly."""
    new, old = result.cost_rate, current.cost_rate
    if new.low <= old.high and old.low <= new.high:
        return "It costs about the same as your current policy."
    if old.mean == 0:
        return "It costs more than your current policy."
    change = f"{percent(abs(new.mean / old.mean - 1), 2)} {'less' if new.mean < old.mean else 'more'}"
    falls_short = any(check.missed for check in current.checks(scenario.requirements))
    return f"It costs about {change} than your current policy{', which misses a requirement' * falls_short}."


def _standing(result: Optimization, scenario: Scenario, stale: bool) -> tuple[str, Tone]:
    if stale:
        return "From older inputs", "warning"
    if not result.feasible:
        return "✗ Does not meet the requirements", "error"
    if result.stopped:
        return "Stopped early: the best so far", "warning"
    return ("✓ Meets the requirements" if result.checks(scenario.requirements) else ""), "good"
