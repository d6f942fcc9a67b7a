"""The small pictures of the stepper: event markers and the transport's signs."""

from functools import cache

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPixmap, QPolygonF

from jmdesk.gui.widgets import theme
from jmdesk.gui.widgets.legend import draw_symbol
from jmdesk.presentation.palette import EVENTS

_SIDE = 16
_SHARPNESS = 3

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
        draw_symbol(painter, QPointF(_SIDE / 2, _SIDE / 2), EVENTS[kind], 11)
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


def _blank() -> QPixmap:
    picture = QPixmap(_SIDE * _SHARPNESS, _SIDE * _SHARPNESS)
    picture.setDevicePixelRatio(_SHARPNESS)
    picture.fill(Qt.GlobalColor.transparent)
    return picture
