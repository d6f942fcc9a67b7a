"""What the pages of the window have in common."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from jmdesk.entry.terms import Terms
from jmdesk.gui.document import Document
from jmdesk.gui.entries.fault_words import fault_text
from jmdesk.gui.widgets import theme
from jmdesk.gui.widgets.number_text import terms_of
from jmdesk.scenario import Policy, ScenarioError


class Page(QWidget):
    """Build the widgets into `self.body` in `__init__`, and fill them in `refresh`.

    `refresh` runs when the page is first shown, and after each change of the scenario, the last
    optimization or the theme. A hidden page does no work: it is refreshed once, when it is next shown.
    `reset` runs at once, hidden or not, when another file is opened.

    Its fields find `unapplied` and `terms` here. If they are not the scenario's inputs, name their `topic`.
    """

    topic: str | None = None

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.unapplied = document.unapplied
        self.body = QVBoxLayout(self)
        self.body.setContentsMargins(theme.MARGIN, theme.MARGIN, theme.MARGIN, theme.MARGIN)
        self.body.setSpacing(theme.GAP)
        self._outdated = True
        document.opened.connect(self.reset)
        document.changed.connect(self.request_refresh)
        document.optimization_changed.connect(self.request_refresh)
        document.unapplied.changed.connect(self.request_refresh)
        theme.signals.changed.connect(self.request_refresh)

    @property
    def terms(self) -> Terms:
        return terms_of(self.document.scenario)

    def refresh(self) -> None:
        """Show the document as it is now, in the current theme. Keep it quick."""

    def reset(self) -> None:
        """Cancel tasks and drop results that belong to the file that was open."""

    def request_refresh(self) -> None:
        self._outdated = not self.isVisible()
        if not self._outdated:
            self.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self._outdated:
            self._outdated = False
            self.refresh()


def adopt(document: Document, policy: Policy) -> str:
    """Make it the current policy and say so. Returns why that cannot be done, or else nothing."""
    had_baseline = document.scenario.baseline is not None
    try:
        document.use_policy(policy)
    except ScenarioError as error:
        return " ".join(
            [
                "This policy does not suit today's inputs.",
                *(fault_text(fault, document.scenario) for fault in error.faults),
            ]
        )
    kept = document.scenario.baseline is not None and not had_baseline
    last = "The last one is kept as the baseline." if kept else "Undo brings the last one back."
    document.message.emit(f"This is now the current policy. {last}")
    return ""
