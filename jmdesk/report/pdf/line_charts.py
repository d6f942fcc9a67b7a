"""A chart with two axes, drawn as vectors."""

from PySide6.QtCore import QRectF

from jmdesk.presentation.charts import LineChart, Series
from jmdesk.report.paper import FAINT, INK, RULE, WHITE
from jmdesk.report.pdf import legends
from jmdesk.report.pdf.canvas import Canvas, Point, tint
from jmdesk.report.pdf.legends import TICK
from jmdesk.report.pdf.pieces import Piece
from jmdesk.report.pdf.text import Style

_RADIUS = 2.3
_SHADE = 0.17
_RING = 5.2


def line_chart(chart: LineChart, width: float) -> Piece:
    return legends.framed(chart.title, chart.legend, width, Piece(chart.height, _Plot(chart, width).draw))


class _Plot:
    def __init__(self, chart: LineChart, width: float) -> None:
        self._chart = chart
        left = 16 + max([26.0, *(TICK.width(text) for _, text in chart.y.ticks)])
        self._area = QRectF(left, 4, width - left - 10, chart.height - 29)

    def _at(self, x: float, y: float) -> Point:
        area, chart = self._area, self._chart
        # Far outside, a point only needs to set the slope at which its line leaves.
        up = min(max(chart.y.share(y), -200), 200)
        return area.left() + chart.x.share(x) * area.width(), area.bottom() - up * area.height()

    def _across(self, x: float) -> float:
        return min(max(self._at(x, self._chart.y.low)[0], self._area.left()), self._area.right())

    def draw(self, canvas: Canvas) -> None:
        area = self._area
        for shade in self._chart.shades:
            left, right = self._across(shade.low), self._across(shade.high)
            canvas.box(
                QRectF(left, area.top(), max(right - left, 1), area.height()), tint(shade.color, _SHADE)
            )
        self._axes(canvas)
        for band in self._chart.bands:
            outline = [*map(self._at, band.x, band.low), *map(self._at, band.x[::-1], band.high[::-1])]
            canvas.fill(outline, tint(band.color, _SHADE * (1 + band.inner)))
        for series in self._chart.series:
            self._series(canvas, series)
        self._rules(canvas)
        self._tags(canvas)

    def _axes(self, canvas: Canvas) -> None:
        area, chart = self._area, self._chart
        for value, text in chart.y.ticks:
            y = self._at(chart.x.low, value)[1]
            canvas.stroke([(area.left(), y), (area.right(), y)], FAINT)
            canvas.text(area.left() - 4, y, text, TICK, "right")
        free_from = -1e9
        for value, text in chart.x.ticks:
            x = self._across(value)
            canvas.stroke([(x, area.bottom()), (x, area.bottom() + 2.5)], RULE)
            if x - TICK.width(text) / 2 > free_from:
                canvas.text(x, area.bottom() + 8, text, TICK, "centre")
                free_from = x + TICK.width(text) / 2 + 4
        canvas.stroke([(area.left(), area.bottom()), (area.right(), area.bottom())], RULE, 0.7)
        canvas.text(
            area.center().x(),
            area.bottom() + 20,
            TICK.elided(chart.x.title, area.width() + 24),
            TICK,
            "centre",
        )
        legends.upright_title(canvas, chart.y.title, area.top(), area.bottom())

    def _series(self, canvas: Canvas, series: Series) -> None:
        area = self._area
        points = [self._at(x, y) for x, y in zip(series.x, series.y, strict=True)]
        with canvas.clipped(area.adjusted(-1, -1, 1, 1)):
            if series.bar_width:
                start = self._chart.x.low
                width = self._across(start + series.bar_width) - self._across(start)
                for x, y in points:
                    canvas.box(QRectF(x - 0.45 * width, y, 0.9 * width, area.bottom() - y), series.color)
            if series.line:
                thickness = 1.2 if series.marker else 1.2 * series.size
                canvas.stroke(points, series.color, thickness, dashed=series.dashed)
        for x, y in points if series.marker else ():
            if area.adjusted(-1, -1, 1, 1).contains(x, y):
                canvas.marker(x, y, series.marker, series.color, _RADIUS * series.size, series.hollow)

    def _rules(self, canvas: Canvas) -> None:
        area, chart = self._area, self._chart
        taken: list[QRectF] = []
        heights = [self._at(chart.x.low, rule.value)[1] for rule in chart.rules if not rule.vertical]
        for rule in chart.rules:
            style = Style(7, rule.color, bold=True)
            if rule.vertical:
                x = self._across(rule.value)
                canvas.stroke([(x, area.top()), (x, area.bottom())], rule.color, 0.8, dashed=True)
                flipped = x + 4 + style.width(rule.label) > area.right()
                canvas.text(
                    x + (-3 if flipped else 3),
                    area.top() + 5,
                    rule.label,
                    style,
                    "right" if flipped else "left",
                )
            elif chart.y.low <= rule.value <= chart.y.high:
                y = self._at(chart.x.low, rule.value)[1]
                canvas.stroke([(area.left(), y), (area.right(), y)], rule.color, 0.7, dashed=True)
                crowded = any(y - 10 < other < y for other in heights)
                above = y - 9.5 > area.top() and (not crowded or y + 10 > area.bottom())
                box = QRectF(
                    area.left() + 2,
                    y - 9.5 if above else y + 1,
                    style.width(rule.label) + 2,
                    8.5,
                )
                while any(box.intersects(other) for other in taken):
                    box.translate(8, 0)
                taken.append(box.adjusted(0, -3, 4, 3))
                canvas.text(box.left() + 1, box.center().y(), rule.label, style)

    def _tags(self, canvas: Canvas) -> None:
        area = self._area
        rings: list[float] = []
        tags = [(tag, *self._at(tag.x, tag.y)) for tag in self._chart.tags]
        # Rings stand in one row above the data, pushed apart from the right, each on a thread to its point.
        for _, x, _ in reversed([each for each in tags if each[0].ringed]):
            rings.append(min(x, rings[-1] - 2 * _RING - 2) if rings else x)
        for tag, x, y in tags:
            if not tag.ringed:
                canvas.text(x, y - 10, tag.text, Style(7.2, INK), "centre")
                continue
            ring, top = rings.pop(), area.top() + _RING
            canvas.stroke(
                [(ring, top), (ring, top + 6), (x, top + 11), (x, max(y - 4, top + 11))], tint(INK, 0.4), 0.4
            )
            canvas.marker(ring, top, "o", INK, _RING)
            canvas.text(ring, top, tag.text, Style(6.6, WHITE, bold=True), "centre")
