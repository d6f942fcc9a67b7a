"""A policy's headline figures with their intervals, marked against the requirements."""

from PySide6.QtWidgets import QSizePolicy, QWidget

from jmdesk.formatting import UNKNOWN
from jmdesk.gui.widgets.basics import Badge, ElidedLabel, Label, column, grid, row, tooltip
from jmdesk.presentation import verdicts
from jmdesk.presentation.cells import text_of
from jmdesk.presentation.content import Tile
from jmdesk.presentation.measures import headline_tiles
from jmdesk.scenario import Scenario
from jmdesk.simulation.measures import HEADLINES


class Figure(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.label, self.value, self.unit = (
            ElidedLabel("", "muted"),
            Label("", "figure"),
            ElidedLabel("", "muted"),
        )
        self.badge, self.interval = Badge(), ElidedLabel("", "small")
        self.badge.setToolTip(tooltip(verdicts.HELP))
        self.interval.setToolTip(tooltip("The 95% interval: how exact the simulated figure is."))
        line = row(self.value, self.unit, self.badge, None, spacing=6)
        self.setLayout(column(self.label, line, self.interval, spacing=1))
        self.badge.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)

    def show_tile(self, tile: Tile) -> None:
        known = tile.value != UNKNOWN
        self.label.setText(tile.label)
        self.value.setText(text_of(tile.value))
        self.unit.setText(tile.unit)
        self.unit.setVisible(known and bool(tile.unit))
        self.interval.setText(text_of(tile.interval) if known else " ")
        self.badge.show_text(tile.remark.text, tile.remark.tone)


class Figures(QWidget):
    """A `Figure` for each headline measure, `columns` to a row. Disable it to show that it is out of date."""

    def __init__(self, columns: int) -> None:
        super().__init__()
        self._columns, self._keys = columns, list[str]()
        self._grid = grid(14, 10)
        self.setLayout(self._grid)
        self._figures = {key: Figure() for key in HEADLINES}

    def __getitem__(self, key: str) -> Figure:
        return self._figures[key]

    def show_result(self, scenario: Scenario, result: object, *, judged: bool) -> None:
        tiles = headline_tiles(scenario, result, judged=judged and result is not None)
        if list(tiles) != self._keys:
            for key in self._keys:
                self._grid.removeWidget(self[key])
                self[key].hide()
            self._keys = list(tiles)
            for place, key in enumerate(tiles):
                self._grid.addWidget(self[key], *divmod(place, self._columns))
                self[key].show()
        for key, tile in tiles.items():
            self[key].show_tile(tile)
