"""A legend above a plot that wraps to its width, and is part of the picture when that is copied."""

from collections.abc import Sequence
from dataclasses import dataclass

import pyqtgraph as pg
from pyqtgraph.graphicsItems.ScatterPlotItem import drawSymbol
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QBrush, QColor, QFontMetricsF, QPainter
from PySide6.QtWidgets import QGraphicsWidget

from jmdesk.gui.widgets import theme

_SAMPLE, _GAP = 16, 14


@dataclass(frozen=True)
class Entry:
    label: str
    color: str
    marker: str = "s"
    hollow: bool = False
    hatched: bool = False


def hatching(color: str | QColor) -> QBrush:
    return QBrush(QColor(color), Qt.BrushStyle.BDiagPattern)


class Key(QGraphicsWidget):
    def __init__(self) -> None:
        super().__init__()
        self.entries: Sequence[Entry] = ()
        self._places: list[QPointF] = []

    def arrange(self, width: float) -> None:
        metrics = QFontMetricsF(theme.small_font())
        line = metrics.height() + 2
        x, y, self._places = 8.0, line / 2, []
        for entry in self.entries:
            needed = _SAMPLE + metrics.horizontalAdvance(entry.label)
            if self._places and x + needed > width:
                x, y = 8.0, y + line
            self._places.append(QPointF(x, y))
            x += needed + _GAP
        height = y + line / 2 + 6 if self.entries else 0
        self.setMinimumHeight(height)
        self.setMaximumHeight(height)
        self.update()

    def paint(self, painter: QPainter, *_: object) -> None:
        painter.setFont(theme.small_font())
        for entry, place in zip(self.entries, self._places, strict=True):
            painter.save()
            painter.translate(place + QPointF(5, 0))
            painter.setPen(QColor(theme.colors().muted))
            painter.drawText(QPointF(_SAMPLE - 5, painter.fontMetrics().capHeight() / 2), entry.label)
            if entry.hatched:
                painter.setBrush(hatching(entry.color))
                painter.drawRect(-5, -5, 10, 10)
            else:
                brush = pg.mkBrush(None if entry.hollow else entry.color)
                drawSymbol(painter, entry.marker, 9, pg.mkPen(entry.color), brush)
            painter.restore()
