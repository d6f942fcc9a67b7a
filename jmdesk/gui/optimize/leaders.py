"""The best policy of each valley that the search has found, as a sortable table."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableWidget, QTableWidgetItem

from jmdesk.formatting import estimate_text, mean_text
from jmdesk.gui import theme
from jmdesk.gui.widgets import tooltip
from jmdesk.scenario import Policy, Scenario, specs_of
from jmdesk.search.results import Candidate
from jmdesk.search.wording import policy_values
from jmdesk.simulation.results import MEASURE_LABELS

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
}


class _Cell(QTableWidgetItem):
    def __init__(self, text: str, order: float, leader: Candidate, tip: str = "") -> None:
        super().__init__(text)
        self.order = order
        self.leader = leader
        self.setToolTip(tooltip(tip or text))
        self.setTextAlignment(Qt.AlignmentFlag.AlignCenter)

    def __lt__(self, other: QTableWidgetItem) -> bool:
        return isinstance(other, _Cell) and self.order < other.order


class LeadersTable(QTableWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Leading policies")
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 9)
        self.horizontalHeader().setFont(theme.small_font())
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)

    def selected_policy(self) -> Policy | None:
        return next((cell.leader.policy for cell in self.selectedItems() if isinstance(cell, _Cell)), None)

    def show_leaders(self, leaders: Sequence[Candidate], scenario: Scenario) -> None:
        selected = self.selected_policy()
        measures = ["cost_rate", "availability"]
        if scenario.requirements.overhaul_interval is not None:
            measures.append("overhaul_survival")
        unused = "inspection_interval" if scenario.search.inspection_interval is None else "failure_risk"
        keys = [*(key for key in specs_of(Policy) if key != unused), *measures]
        self.setSortingEnabled(False)
        self.clearSelection()
        self.setRowCount(len(leaders))
        self._set_headings(keys, scenario)
        for line, leader in enumerate(leaders):
            for place, cell in enumerate(_cells(leader, measures, scenario)):
                self.setItem(line, place, cell)
            if leader.policy == selected:
                self.selectRow(line)
        self.setSortingEnabled(True)

    def _set_headings(self, keys: list[str], scenario: Scenario) -> None:
        tips = MEASURE_LABELS | {key: spec.title for key, spec in specs_of(Policy).items()}
        tips["cost_rate"] += f" in {scenario.units.cost_rate}"
        headings = [(_HEADINGS[key], tips[key]) for key in keys]
        headings.append(("Meets", "Whether it seems to meet the requirements. Only the result is confirmed."))
        self.setColumnCount(len(headings))
        for place, (text, tip) in enumerate(headings):
            item = QTableWidgetItem(text)
            item.setToolTip(tooltip(tip))
            self.setHorizontalHeaderItem(place, item)


def _cells(leader: Candidate, measures: list[str], scenario: Scenario) -> list[_Cell]:
    values = zip(policy_values(scenario, leader.policy), leader.policy.to_dict().values(), strict=True)
    cells = [_Cell(text, value, leader) for (_, text), value in values]
    for measure in measures:
        estimate, share = getattr(leader, measure), measure != "cost_rate"
        tip = estimate_text(estimate, "" if share else scenario.units.cost_rate, as_percent=share)
        cells.append(
            _Cell(mean_text(estimate, as_percent=share), estimate.mean if estimate else 0, leader, tip)
        )
    return [*cells, _Cell("yes" if leader.feasible else "no", leader.feasible, leader)]
