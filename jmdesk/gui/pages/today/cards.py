"""What the views of the Today page share."""

from jmdesk.gui.document import Document
from jmdesk.gui.widgets.basics import Badge, Card, Label, Notice
from jmdesk.scenario.policy import completed


class AnswerCard(Card):
    def __init__(self, title: str) -> None:
        self.headline, self.reason = Label("", "title", wrap=True), Label("", "muted", wrap=True)
        super().__init__(title, self.headline, self.reason)
        self.heading.set_role("small")
        self.badge = Badge()
        self.header.addWidget(self.badge)
        self.body.setSpacing(4)


class PolicyNotice(Notice):
    """Says when there is no policy to follow, or a better one, and offers the way to it."""

    def __init__(self, document: Document, subject: str) -> None:
        super().__init__(action="Optimize")
        self._document, self._subject = document, subject
        self.activated.connect(self._get_policy)

    def follow(self) -> None:
        policy, optimum = self._document.scenario.policy, self._document.fresh_optimization
        self.button.setText("Use the optimum" if optimum else "Optimize")
        if policy is None:
            self.show_text("There is no current policy yet.")
        elif optimum and optimum.policy != completed(self._document.scenario, policy):
            self.show_text(f"The {self._subject} follows the current policy, which is not the optimum.")
        else:
            self.clear()

    def _get_policy(self) -> None:
        if optimum := self._document.fresh_optimization:
            self._document.use_policy(optimum.policy)
        else:
            self._document.page_requested.emit("Optimize")
