"""The parts of a cost rate in little room: one divided bar, and as many of the largest as fit under it."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from jmdesk.formatting import estimate_text
from jmdesk.gui.widgets import theme
from jmdesk.gui.widgets.basics import draw_text, tooltip
from jmdesk.presentation.palette import COST_COLORS
from jmdesk.scenario import Units
from jmdesk.simulation.measures import COST_LABELS
from jmdesk.simulation.results import Estimate, Evaluation

_BAR_HEIGHT = 10
_SWATCH = 8


def ranked_costs(evaluation: Evaluation | None) -> dict[str, Estimate]:
    """The costs that arise, largest first."""
    rates = evaluation.cost_rates.items() if evaluation else ()
    return {key: rate for key, rate in sorted(rates, key=lambda pair: -pair[1].mean) if rate.mean > 0}


def cost_share_text(share: float) -> str:
    return f"{share:.0%}" if share >= 0.005 else "<1%"


class CostShares(QWidget):
    """Disable it to show that it is out of date."""

    def __init__(self) -> None:
        super().__init__()
        self.shares: dict[str, float] = {}
        self.setAccessibleName("Shares of the cost")
        self.setMinimumHeight(_BAR_HEIGHT)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Expanding)

    def show_costs(self, evaluation: Evaluation | None, units: Units) -> None:
        costs = ranked_costs(evaluation)
        total = sum(cost.mean for cost in costs.values())
        self.shares = {key: cost.mean / total for key, cost in costs.items()}
        lines = "\n".join(
            f"{COST_LABELS[key]}: {estimate_text(costs[key], units.cost_rate)}" for key in costs
        )
        self.setToolTip(tooltip(lines))
        self.setAccessibleDescription(lines)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colors, pitch = theme.colors(), self.fontMetrics().height() + 3
        left, top = 0.0, _BAR_HEIGHT + 5
        with QPainter(self) as painter:
            painter.setFont(theme.small_font())
            painter.setOpacity(1 if self.isEnabled() else 0.5)
            for key, share in self.shares.items():
                color, width = QColor(COST_COLORS[key]), share * self.width()
                painter.fillRect(QRectF(left, 0, max(width - 1, 0), _BAR_HEIGHT), color)
                if top + pitch <= self.height():
                    painter.fillRect(QRectF(0, top + (pitch - _SWATCH) / 2, _SWATCH, _SWATCH), color)
                    line = QRectF(2 * _SWATCH, top, self.width() - 2 * _SWATCH, pitch)
                    draw_text(painter, line, COST_LABELS[key], colors.muted)
                    right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
                    draw_text(painter, line, cost_share_text(share), colors.text, right)
                left, top = left + width, top + pitch
