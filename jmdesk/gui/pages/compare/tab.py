"""One question of the Compare page: what to compute for it, and how to show the answer."""

from typing import Any, ClassVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QWidget

from jmdesk.analysis.study import Study
from jmdesk.gui.document import Document
from jmdesk.gui.widgets.basics import Card, Label, boxed, column, row, scrolled
from jmdesk.gui.widgets.fields import fault_text
from jmdesk.scenario import Policy, Scenario, ScenarioError
from jmdesk.search.results import Optimization


class Tab(QWidget):
    """Put settings in `controls` and the views in `card`, which is hidden until there is an answer.

    changed()        a setting is another
    refused(text)    something that the planner asked for cannot be done
    """

    changed = Signal()
    refused = Signal(str)

    title: ClassVar[str]
    purpose: ClassVar[str]
    # Whether it can be asked about the current policy in place of the optimum.
    about_a_policy: ClassVar[bool] = False
    runs_unasked: ClassVar[bool] = True

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.controls = row()
        self.summary = Label(wrap=True)
        self.summary.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.card = Card("", self.summary)
        self.card.body.removeItem(self.card.header)
        self.hint = Label("", "muted", wrap=True)
        self.hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.hint.setMargin(60)
        content = column(row(self.controls, None), spacing=8)
        content.addWidget(self.card, 1)
        content.addWidget(self.hint, 1)
        self.setLayout(column(scrolled(boxed(content))))

    def inputs(self, scenario: Scenario) -> Scenario:
        """The scenario without what the answer does not depend on."""
        return scenario.model_copy(update={"policy": None, "pinned": ()})

    def options(self) -> tuple[Any, ...] | None:
        """The tab's own settings, as `compute` gets them; None while they cannot be used."""
        return ()

    @staticmethod
    def compute(scenario: Scenario, chosen: Optimization, study: Study, *options: Any) -> Any:
        """Runs on a worker, and streams values like the one that it returns."""
        raise NotImplementedError

    def draw(self, scenario: Scenario, value: Any) -> None:
        raise NotImplementedError

    def adopt(self, policy: Policy) -> None:
        try:
            self.document.use_policy(policy)
        except ScenarioError as error:
            causes = map(fault_text, error.faults)
            self.refused.emit(" ".join(["This policy does not suit today's inputs.", *causes]))
        else:
            self.document.message.emit("This is now the current policy. Undo brings the last one back.")
