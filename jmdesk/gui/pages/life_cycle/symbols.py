"""The small pictures of the stepper: event markers, the transport's signs, and the plots' key."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import Literal, NamedTuple

from pyqtgraph.graphicsItems.ScatterPlotItem import drawSymbol
from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFontMetrics, QIcon, QPainter, QPaintEvent, QPixmap, QPolygonF
from PySide6.QtWidgets import QSizePolicy, QWidget

from jmdesk.gui.widgets import theme
from jmdesk.gui.widgets.plots import event_marker

_SIDE = 16
_SHARPNESS = 3
_SWATCH, _SPACE = 20, 12

# Outlines on a square of side 16, pointing right.
_SIGNS: dict[str, list[list[tuple[float, float]]]] = {
    "play": [[(4, 2), (14, 8), (4, 14)]],
    "pause": [[(3, 2), (6.5, 2), (6.5, 14), (3, 14)], [(9.5, 2), (13, 2), (13, 14), (9.5, 14)]],
    "step": [[(5, 3.5), (6.5, 2), (12.5, 8), (6.5, 14), (5, 12.5), (9.5, 8)]],
    "end": [[(3, 3), (11, 8), (3, 13)], [(11, 3), (13, 3), (13, 13), (11, 13)]],
}


def event_icon(kind: str) -> QIcon:
    return _event_icon(kind, theme.colors().dark)


@cache
def _event_icon(kind: str, dark: bool) -> QIcon:
    picture = _blank()
    with QPainter(picture) as painter:
        draw_marker(painter, QPointF(_SIDE / 2, _SIDE / 2), kind, 11)
    icon = QIcon(picture)
    icon.addPixmap(picture, QIcon.Mode.Selected)
    return icon


def sign_icon(name: str, color: str, *, backward: bool = False) -> QIcon:
    icon = QIcon()
    for mode, fill in ((QIcon.Mode.Normal, color), (QIcon.Mode.Disabled, theme.colors().outline)):
        picture = _blank()
        with QPainter(picture) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(fill))
            for outline in _SIGNS[name]:
                painter.drawPolygon(QPolygonF([QPointF(_SIDE - x if backward else x, y) for x, y in outline]))
        icon.addPixmap(picture, mode)
    return icon


def draw_marker(painter: QPainter, centre: QPointF, kind: str, size: float) -> None:
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.translate(centre)
    marker = event_marker(kind)
    marker["pen"].setWidthF(marker["pen"].widthF() * painter.device().devicePixelRatioF())
    drawSymbol(painter, size=size, **marker)
    painter.restore()


def _blank() -> QPixmap:
    picture = QPixmap(_SIDE * _SHARPNESS, _SIDE * _SHARPNESS)
    picture.setDevicePixelRatio(_SHARPNESS)
    picture.fill(Qt.GlobalColor.transparent)
    return picture


class KeyEntry(NamedTuple):
    """`look` is a kind of event for a marker, and otherwise a colour."""

    text: str
    shape: Literal["marker", "shade"]
    look: str


class Key(QWidget):
    """What the marks in the plots mean, in as many lines as the width needs."""

    def __init__(self) -> None:
        super().__init__()
        self._entries: Sequence[KeyEntry] = ()
        policy = QSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)

    def show_entries(self, entries: Sequence[KeyEntry]) -> None:
        self._entries = entries
        self.updateGeometry()
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(600, self.heightForWidth(600))

    def heightForWidth(self, width: int) -> int:
        return round(max((area.bottom() for area in self._areas(width)), default=0))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setFont(theme.small_font())
            for entry, area in zip(self._entries, self._areas(self.width()), strict=True):
                x, y = area.left(), area.center().y()
                if entry.shape == "marker":
                    draw_marker(painter, QPointF(x + 9, y), entry.look, 9)
                else:
                    painter.fillRect(QRectF(x + 2, y - 5, 14, 10), theme.faded(entry.look, 0.4))
                painter.setPen(QColor(theme.colors().muted))
                painter.drawText(area.adjusted(_SWATCH, 0, 4, 0), Qt.AlignmentFlag.AlignVCenter, entry.text)

    def _areas(self, width: int) -> Iterator[QRectF]:
        metrics = QFontMetrics(theme.small_font())
        x, y, height = 0, 0, metrics.height() + 2
        for entry in self._entries:
            length = _SWATCH + metrics.horizontalAdvance(entry.text)
            if x and x + length > width:
                x, y = 0, y + height
            yield QRectF(x, y, length, height)
            x += length + _SPACE
