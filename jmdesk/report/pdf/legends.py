"""What every chart has around it: a title, a legend and the styles of its small text."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from PySide6.QtCore import QRectF

from jmdesk.report.paper import INK, MUTED, RULE
from jmdesk.report.pdf.canvas import Canvas
from jmdesk.report.pdf.pieces import Piece
from jmdesk.report.pdf.text import Style

TICK = Style(7.2, MUTED)
LABEL = Style(7.8, INK)
_TITLE = Style(8.8, INK, bold=True)
_LINE = 11.5
_SWATCH = QRectF(0, -3.5, 9, 7)


@dataclass(frozen=True)
class Entry:
    """`sample` draws around the point (4.5, 0)."""

    label: str
    sample: Callable[[Canvas], None]


def swatch(label: str, color: str, outline: str = "") -> Entry:
    return Entry(label, lambda canvas: canvas.box(_SWATCH, color, outline, 0.4 if color else 1.2))


def hatched(label: str, color: str) -> Entry:
    def sample(canvas: Canvas) -> None:
        canvas.box(_SWATCH, outline=RULE, width=0.4)
        canvas.hatch(_SWATCH, color, 3)

    return Entry(label, sample)


def framed(title: str, entries: Sequence[Entry], width: float, body: Piece) -> Piece:
    """The chart's body under its title and legend."""
    titles = _TITLE.wrap(title, width) if title else []
    places, x, y = [], 0.0, len(titles) * _TITLE.leading + _LINE / 2 + 1
    for entry in entries:
        needed = 13 + TICK.width(entry.label)
        if x and x + needed > width:
            x, y = 0.0, y + _LINE
        places.append((x, y))
        x += needed + 10
    top = y + _LINE / 2 + 1 if entries else len(titles) * (_TITLE.leading + 2)

    def draw(canvas: Canvas) -> None:
        canvas.lines(0, 0, titles, _TITLE)
        for entry, place in zip(entries, places, strict=True):
            with canvas.moved(*place):
                entry.sample(canvas)
                canvas.text(13, 0, entry.label, TICK)
        with canvas.moved(0, top):
            body.draw(canvas)

    return Piece(top + body.height, draw, gap=11)


def upright_title(canvas: Canvas, text: str, top: float, bottom: float) -> None:
    """The title of a y axis; a long one is set smaller rather than lose its unit."""
    room = bottom - top + 16
    style = TICK if TICK.width(text) <= room else Style(6, MUTED)
    with canvas.moved(4, (top + bottom) / 2, turn=-90):
        canvas.text(0, 0, style.elided(text, room), style, "centre")
