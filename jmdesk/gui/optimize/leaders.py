"""The best policy of each valley that the search has found, as a sortable table."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QHelpEvent
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableWidget, QTableWidgetItem, QToolTip

from jmdesk.formatting import estimate_text, mean_text
from jmdesk.gui import theme
from jmdesk.gui.widgets import style_as_list, tooltip
from jmdesk.scenario import Policy, Scenario, specs_of
from jmdesk.search.results import Candidate
from jmdesk.search.wording import policy_values
from jmdesk.simulation.results import MEASURE_LABELS, RequirementCheck

_HEADINGS = {
    "preventive_threshold": "Repair (M)",
    "max_imperfect": "Repairs (K)",
    "failure_risk": "Risk (Q)",
    "inspection_interval": "Interval",
    "reorder_level": "Order (T)",
    "max_stock": "Stock (S)",
    "cost_rate": "Cost rate",
    "availability": "Availability",
    "overhaul_survival": "Overhaul",
    "feasible": "Meets",
}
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
        unused = {"inspection_interval" if scenario.search.inspection_interval is None else "failure_risk"}
        if scenario.requirements.overhaul_interval is None:
            unused.add("overhaul_survival")
        self._keys = [key for key in _HEADINGS if key not in unused]
        tips = MEASURE_LABELS | {key: spec.title for key, spec in specs_of(Policy).items()}
        tips |= {"cost_rate": f"Cost rate in {scenario.units.cost_rate}", "feasible": _MEETS}
        self.setColumnCount(len(self._keys))
        for place, key in enumerate(self._keys):
            item = QTableWidgetItem(_HEADINGS[key])
            item.setToolTip(tooltip(f"{tips[key]}. Click to sort."))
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
            if key in MEASURE_LABELS:
                text = estimate_text(getattr(self._rows[cell.row()], key), as_percent=key != "cost_rate")
            QToolTip.showText(event.globalPos(), tooltip(text), self)
            return True
        return super().viewportEvent(event)


def _value(leader: Candidate, key: str) -> float:
    value = getattr(leader.policy if key in specs_of(Policy) else leader, key)
    return getattr(value, "mean", value) or 0


def _texts(leader: Candidate, keys: list[str], scenario: Scenario) -> list[str]:
    return [
        *(text for _, text in policy_values(scenario, leader.policy)),
        *(
            mean_text(getattr(leader, key), as_percent=key != "cost_rate")
            for key in keys
            if key in MEASURE_LABELS
        ),
        _verdict(leader, scenario),
    ]


def _verdict(leader: Candidate, scenario: Scenario) -> str:
    checks = [
        RequirementCheck(measure, required, getattr(leader, measure))
        for measure in ("availability", "overhaul_survival")
        if (required := getattr(scenario.requirements, measure)) is not None
    ]
    if any(check.missed for check in checks):
        return "no"
    return "yes" if all(check.met for check in checks) else "near"
