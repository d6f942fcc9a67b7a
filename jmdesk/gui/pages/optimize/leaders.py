"""The best policy of each valley that the search has found, as a sortable table."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QHelpEvent
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableWidget, QTableWidgetItem, QToolTip

from jmdesk.explain.policy import policy_values
from jmdesk.formatting import estimate_text
from jmdesk.gui.widgets import theme
from jmdesk.gui.widgets.basics import style_as_list, tooltip
from jmdesk.scenario import VARIABLES, Policy, Scenario
from jmdesk.search.bounds import search_bounds
from jmdesk.search.results import Candidate
from jmdesk.simulation.measures import MEASURES, measures_of
from jmdesk.simulation.results import checks_of

_MEETS = "Whether it meets the requirements; “near” is too close to call. Only the result is confirmed"


class LeadersTable(QTableWidget):
    """Its cells are filled again in place, which is quick enough to follow a running search."""

    def __init__(self) -> None:
        super().__init__()
        self._leaders: Sequence[Candidate] = ()
        self._rows: list[Candidate] = []
        self._keys: list[str] = []
        self._scenario: Scenario | None = None
        style_as_list(self, "Leading policies", padding=9)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        header = self.horizontalHeader()
        header.setFont(theme.small_font())
        header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorShown(True)
        header.setSortIndicatorClearable(True)
        header.sortIndicatorChanged.connect(self._fill)

    def selected_policy(self) -> Policy | None:
        return next((self._rows[index.row()].policy for index in self.selectedIndexes()), None)

    def show_leaders(self, leaders: Sequence[Candidate], scenario: Scenario) -> None:
        if scenario is not self._scenario:
            self._set_columns(scenario)
        self._leaders, self._scenario = leaders, scenario
        self._fill()

    def _set_columns(self, scenario: Scenario) -> None:
        columns = {name: (VARIABLES[name].heading, VARIABLES[name].title) for name in search_bounds(scenario)}
        columns |= {
            key: (
                measure.heading,
                " in ".join(filter(None, [measure.label, measure.unit_in(scenario.units)])),
            )
            for key, measure in measures_of(scenario).items()
            if measure.headline
        }
        columns["feasible"] = ("Meets", _MEETS)
        self._keys = list(columns)
        self.setColumnCount(len(columns))
        for place, (heading, tip) in enumerate(columns.values()):
            item = QTableWidgetItem(heading)
            item.setToolTip(tooltip(f"{tip}. Click to sort."))
            self.setHorizontalHeaderItem(place, item)

    def _fill(self) -> None:
        if self._scenario is None:
            return
        selected, header = self.selected_policy(), self.horizontalHeader()
        self.clearSelection()
        self._rows = list(self._leaders)
        if 0 <= (column := header.sortIndicatorSection()) < len(self._keys):
            descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
            self._rows.sort(key=lambda leader: _value(leader, self._keys[column]), reverse=descending)
        self.setRowCount(len(self._rows))
        for line, leader in enumerate(self._rows):
            for place, text in enumerate(_texts(leader, self._keys, self._scenario)):
                if (cell := self.item(line, place)) is None:
                    cell = QTableWidgetItem()
                    cell.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
                    self.setItem(line, place, cell)
                cell.setText(text)
            if leader.policy == selected:
                self.selectRow(line)

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and (cell := self.itemAt(event.pos())):
            key, text = self._keys[cell.column()], cell.text()
            if key in MEASURES:
                text = estimate_text(getattr(self._rows[cell.row()], key), as_percent=MEASURES[key].is_share)
            QToolTip.showText(event.globalPos(), tooltip(text), self)
            return True
        return super().viewportEvent(event)


def _value(leader: Candidate, key: str) -> float:
    if key in VARIABLES:
        return VARIABLES[key].code(getattr(leader.policy, key)) or 0
    value = getattr(leader, key)
    return getattr(value, "mean", value) or 0


def _texts(leader: Candidate, keys: list[str], scenario: Scenario) -> list[str]:
    return [
        *(text for _, text in policy_values(scenario, leader.policy)),
        *(MEASURES[key].mean_text(getattr(leader, key)) for key in keys if key in MEASURES),
        _verdict(leader, scenario),
    ]


def _verdict(leader: Candidate, scenario: Scenario) -> str:
    checks = checks_of(leader, scenario.requirements)
    if any(check.missed for check in checks):
        return "no"
    return "yes" if all(check.met for check in checks) else "near"
