"""What the pages of the window have in common."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from jmdesk.gui.document import Document
from jmdesk.gui.widgets import theme
from jmdesk.gui.widgets.fields import fault_text
from jmdesk.scenario import Policy, ScenarioError


class Page(QWidget):
    """Build the widgets into `self.body` in `__init__`, and fill them in `refresh`.

    `refresh` runs when the page is first shown, and after each change of the scenario, the last
    optimization or the theme. A hidden page does no work: it is refreshed once, when it is next shown.
    `reset` runs at once, hidden or not, when another file is opened.
    """

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.body = QVBoxLayout(self)
        self.body.setContentsMargins(theme.MARGIN, theme.MARGIN, theme.MARGIN, theme.MARGIN)
        self.body.setSpacing(theme.GAP)
        self._outdated = True
        document.opened.connect(self.reset)
        document.changed.connect(self.request_refresh)
        document.optimization_changed.connect(self.request_refresh)
        theme.signals.changed.connect(self.request_refresh)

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
    try:
        document.use_policy(policy)
    except ScenarioError as error:
        return " ".join(
            [
                "This policy does not suit today's inputs.",
                *(fault_text(fault, document.scenario) for fault in error.faults),
            ]
        )
    document.message.emit("This is now the current policy. Undo brings the last one back.")
    return ""
