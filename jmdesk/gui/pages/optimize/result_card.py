"""The policy that was found: in plain sentences, as five values, and with its figures."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout

from jmdesk.analysis.comparison.saving import Saving, saving, saving_sentence
from jmdesk.explain.policy import policy_sentences, policy_values
from jmdesk.formatting import UNKNOWN, percent
from jmdesk.gui.document import Document
from jmdesk.gui.widgets import theme
from jmdesk.gui.widgets.basics import (
    Badge,
    Button,
    Card,
    ElidedLabel,
    Label,
    Notice,
    Tone,
    boxed,
    column,
    row,
    rule,
    tooltip,
)
from jmdesk.gui.widgets.measures import Figure
from jmdesk.scenario import Policy, Scenario, specs_of
from jmdesk.search.bounds import search_bounds
from jmdesk.search.results import Candidate, Optimization
from jmdesk.simulation.measures import HEADLINES

_VALUE_WIDTH = 84
_USE = "Use this policy"
_INVITATION = "Press Start to find it"
# Each with what stands in for its sentence until there is a result.
_TOPICS = {
    "Inspect": "When to take the next reading.",
    "Repair": "At what wear to repair, and when to renew instead.",
    "Order": "When to order parts, and how many to keep.",
}


class ResultCard(Card):
    """It has the same shape before, during and after a search, so that the plots under it stay put."""

    def __init__(self) -> None:
        super().__init__("Best policy")
        self.badge = Badge()
        self.use_button = Button(_USE, primary=True, tip="Make it the current policy.")
        self.header.insertWidget(1, self.badge, 0, Qt.AlignmentFlag.AlignVCenter)
        self.saving = ElidedLabel("", "strong")
        self.header.addWidget(self.saving)
        self.header.addWidget(self.use_button)
        self.sentences = [Label(wrap=True) for _ in _TOPICS]
        rules = QGridLayout()
        rules.setHorizontalSpacing(8)
        rules.setVerticalSpacing(3)
        rules.setColumnStretch(1, 1)
        for line, (topic, sentence) in enumerate(zip(_TOPICS, self.sentences, strict=True)):
            sentence.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            rules.addWidget(Label(topic, "strong"), line, 0, Qt.AlignmentFlag.AlignTop)
            rules.addWidget(sentence, line, 1)
        self.values = [(Label("", "muted"), ElidedLabel("", "strong")) for _ in range(5)]
        grid = QGridLayout()
        grid.setHorizontalSpacing(0)
        grid.setVerticalSpacing(3)
        for line, (title, value) in enumerate(self.values):
            value.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            value.setFixedWidth(round(_VALUE_WIDTH * theme.font_scale()))
            grid.addWidget(title, line, 0)
            grid.addWidget(value, line, 1)
        words = row(spacing=16)
        words.addLayout(column(rules, None), 1)
        words.addLayout(column(grid, None))
        self.figures = {measure: Figure(measure) for measure in HEADLINES}
        self._content = boxed(column(words, rule(), row(*self.figures.values(), spacing=14), spacing=8))
        self.warnings = Notice()
        self.body.addWidget(self._content)
        self.body.addWidget(self.warnings)

    def show_search(self, leader: Candidate | None, scenario: Scenario) -> None:
        self.heading.setText("Best policy so far")
        self.badge.show_text("Searching")
        self._offer(False)
        self.warnings.clear()
        self.saving.hide()
        # Sentences would change too fast to read, and each change of their height lays out the page again.
        self._show_sentences(None, scenario)
        self._show_values(leader.policy if leader else None, scenario)
        self._content.setEnabled(True)
        for figure in self.figures.values():
            figure.show_result(leader, scenario)

    def show_result(self, document: Document) -> None:
        result, scenario, stale = document.optimization, document.scenario, document.optimization_is_stale
        for show in (self._show_sentences, self._show_values):
            show(result.policy if result else None, scenario)
        self._offer(result is not None)
        self._content.setEnabled(not stale)
        checks = result.checks(scenario.requirements) if result and not stale else []
        for figure in self.figures.values():
            figure.show_result(result, scenario, checks)
        self.heading.setText("Best policy" if result is None or result.feasible else "Closest policy")
        if result is None:
            self.badge.show_text("")
            self.warnings.clear()
            self.saving.setText(_INVITATION)
            self.saving.setToolTip("")
            self.saving.show()
            return
        self.badge.show_text(*_standing(result, scenario, stale))
        in_use = result.policy == scenario.policy
        if in_use:
            self._offer(False, "In use")
        self.warnings.show_warning("" if stale else "\n".join(result.warnings))
        current = None if stale or in_use else document.evaluation
        if current is not None:
            found = saving(scenario, current, result)
            self.saving.setText(saving_text(found))
            self.saving.setToolTip(tooltip(saving_sentence(found, scenario.units, "the current policy")))
        self.saving.setVisible(current is not None)

    def _offer(self, enabled: bool, text: str = _USE) -> None:
        self.use_button.setEnabled(enabled)
        self.use_button.setText(text)

    def _show_sentences(self, policy: Policy | None, scenario: Scenario) -> None:
        sentences = policy_sentences(scenario, policy) if policy else _TOPICS.values()
        for label, sentence in zip(self.sentences, sentences, strict=True):
            label.setText(sentence)
            label.set_role("" if policy else "muted")

    def _show_values(self, policy: Policy | None, scenario: Scenario) -> None:
        if policy is None:
            specs = specs_of(Policy)
            texts = [(specs[key].title, UNKNOWN) for key in search_bounds(scenario)]
        else:
            texts = policy_values(scenario, policy)
        for (title, value), (title_text, value_text) in zip(self.values, texts, strict=True):
            title.setText(title_text)
            value.setText(value_text)
            value.setToolTip(tooltip(value_text))


def saving_text(found: Saving) -> str:
    """Claims a difference only beyond sampling error."""
    if not (found.is_gain or found.is_loss):
        return "Costs about the same as now"
    size = f" about {percent(abs(found.share.mean), 2)}" if found.share else ""
    return f"Costs{size} {'less' if found.is_gain else 'more'} than now"


def _standing(result: Optimization, scenario: Scenario, stale: bool) -> tuple[str, Tone]:
    if stale:
        return "From older inputs", "warning"
    if not result.feasible:
        return "✗ Misses a requirement", "error"
    if result.stopped:
        return "Stopped early: the best so far", "warning"
    return ("✓ Meets the requirements" if result.checks(scenario.requirements) else ""), "good"
