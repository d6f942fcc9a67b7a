"""How well a column suits each role, by its heading and a sample of its cells."""

import math
import re
from functools import cached_property

import numpy as np

from jmdesk.records.options import DecimalMark
from jmdesk.records.reading import vocabulary as words
from jmdesk.records.reading.dates import rough_date
from jmdesk.records.reading.numbers import rough_number, rough_numbers
from jmdesk.records.reading.sheets import Cell
from jmdesk.records.reading.vocabulary import fold

WHOLE_DATE = "Date, put together"


def rough_values(cells: list[Cell], mark: DecimalMark | None) -> np.ndarray:
    values = rough_numbers(cells, mark)
    missing = np.flatnonzero(np.isnan(values))
    dates = {cell: rough_date(cell) for cell in {cells[at] for at in missing}}
    values[missing] = [dates[cells[at]] for at in missing]
    return values


def is_value(cell: Cell) -> bool:
    return not (math.isnan(rough_number(cell)) and math.isnan(rough_date(cell)))


def steadiness(steps: np.ndarray) -> float:
    """From 0 for steps that go either way to 1 for many that all go one way."""
    rises, falls = int(np.sum(steps > 0)), int(np.sum(steps < 0))
    return abs(rises - falls) / (rises + falls + 1)


class SampledColumn:
    """A sample of one column, with how well it suits each role on its own."""

    def __init__(self, index: int, heading: str, cells: list[Cell], mark: DecimalMark | None = None) -> None:
        self.index, self.heading, self.cells = index, heading, cells
        self.name = fold(heading)
        filled = [cell for cell in cells if cell != ""]
        self.filled, self.distinct = len(filled), len(set(filled))
        self.values = rough_values(cells, mark)
        self.numeric = bool(np.sum(~np.isnan(self.values)) >= max(1, 0.5 * len(filled)))
        valued = [cells[at] for at in np.flatnonzero(~np.isnan(self.values))[:60]]
        self.dated = self.numeric and 2 * sum(math.isnan(rough_number(cell)) for cell in valued) > len(valued)
        self.whole = bool(np.all(np.nan_to_num(self.values) % 1 == 0))
        self.counts_rows = len(cells) > 3 and bool(np.mean(np.diff(self.values) == 1) > 0.95)

    def says(self, pattern: re.Pattern[str]) -> bool:
        return bool(pattern.search(self.name))

    @cached_property
    def stem(self) -> str:
        """The heading without what numbers or letters it: the same for "Wear A" and "Wear 2"."""
        return re.sub(r"\d+|\b\w\b|\W", "", self.name)

    @cached_property
    def groups(self) -> np.ndarray:
        """A number for each distinct entry; a blank continues the entry above."""
        codes: dict[Cell, int] = {}
        last: Cell = ""
        return np.array(
            [codes.setdefault(last := last if cell == "" else cell, len(codes)) for cell in self.cells]
        )

    @cached_property
    def named_time(self) -> bool:
        unit = words.time_unit_in(self.heading)
        return (
            self.says(words.DATE_WORDS)
            or self.says(words.TIME_WORDS)
            or (bool(unit) and "/" not in self.name)
        )

    @cached_property
    def as_time(self) -> float:
        merit = (
            5 * self.dated + 4 * self.named_time + 0.5 * self.whole + 0.6 * (1 - self.distinct / self.filled)
        )
        merit -= 2 * self.says(words.READING_WORDS) + 2 * bool(
            words.level_unit_in(self.heading) and not self.named_time
        )
        merit += 3 * (self.heading == WHOLE_DATE)
        aside = self.says(words.ASIDE_WORDS) or self.says(words.ASSET_WORDS)
        return merit - 3 * (aside and not self.named_time) - self.counts_rows - 0.02 * self.index

    @cached_property
    def as_level(self) -> float:
        unit = words.level_unit_in(self.heading)
        merit = 4 * self.says(words.READING_WORDS) + 2 * bool(unit == "%" or words.millimetres_in(unit))
        against = (
            3 * self.named_time
            + 3 * self.says(words.ASIDE_WORDS)
            + (self.says(words.ASSET_WORDS) and not merit)
        )
        return merit + (not self.whole) + self.filled / len(self.cells) - against - 2 * self.counts_rows

    @cached_property
    def as_asset(self) -> float:
        if self.says(words.ASSET_WORDS) and not self.says(words.READING_WORDS):
            return 3.0 if self.distinct > 1 else 0.5
        return (
            -1.0
            - 1.5 * self.says(words.ASIDE_WORDS)
            - 2 * self.named_time
            - 3 * (self.numeric and not self.whole)
        )
