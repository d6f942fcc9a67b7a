"""Guessing where the table starts, which way it runs, and which column holds what."""

import math
import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from jmdesk.errors import InputError
from jmdesk.records import vocabulary as words
from jmdesk.records.dates import rough_date
from jmdesk.records.numbers import rough_number
from jmdesk.records.options import NO_COLUMN, ImportOptions, Shape, Unsettled
from jmdesk.records.sheets import Cell, Sheet, cell_text
from jmdesk.records.vocabulary import Mark, fold

_ROWS_BEFORE_TABLE = 100
_SAMPLE_CELLS = 16_000
_CANDIDATES = 5
_LABELLED_TIME = re.compile(r"([^\W\d_]{1,12})[ =:._]*(\d[\d.,]*) ?([^\W\d_]{0,12})")


@dataclass(frozen=True)
class Layout:
    """Columns count from 0, and `first` is the index of the first row of readings.

    With a row for each asset, the times stand in the row before `first`, above the `levels`.
    """

    shape: Shape
    first: int
    headings: tuple[str, ...]
    asset: int | None = None
    time: int | None = None
    levels: tuple[int, ...] = ()
    action: int | None = None

    def name_of(self, column: int) -> str:
        return self.headings[column] or f"Column {column + 1}"


def without_time_label(cell: Cell) -> Cell:
    """ "3 Week" for the heading "Week 3", which then reads as a number with a unit."""
    found = _LABELLED_TIME.fullmatch(cell) if isinstance(cell, str) else None
    if found and math.isnan(rough_date(cell)):
        if words.time_unit_in(found[1]):
            return f"{found[2]} {found[1]}"
        if fold(found[1]) in ("t", "time") or words.time_unit_in(f"({found[3]})"):
            return f"{found[2]} {found[3]}".strip()
    return cell


def _rough(cell: Cell) -> float:
    number = rough_number(cell)
    return rough_date(cell) if math.isnan(number) else number


def _is_value(cell: Cell) -> bool:
    return not math.isnan(_rough(cell))


def _steadiness(steps: np.ndarray) -> float:
    """From 0 for steps that go either way to 1 for many that all go one way."""
    rises, falls = int(np.sum(steps > 0)), int(np.sum(steps < 0))
    return abs(rises - falls) / (rises + falls + 1)


class _Column:
    """A sample of one column, with how well it suits each role on its own."""

    def __init__(self, index: int, heading: str, cells: list[Cell]) -> None:
        self.index, self.heading, self.cells = index, heading, cells
        self.name = fold(heading)
        filled = [cell for cell in cells if cell != ""]
        self.filled, self.distinct = len(filled), len(set(filled))
        rough = {cell: _rough(cell) for cell in set(cells)}
        self.values = np.array([rough[cell] for cell in cells])
        self.numeric = bool(np.sum(~np.isnan(self.values)) >= max(1, 0.5 * len(filled)))
        valued = [cell for cell in filled[:60] if not math.isnan(rough[cell])]
        self.dated = self.numeric and 2 * sum(math.isnan(rough_number(cell)) for cell in valued) > len(valued)
        self.whole = bool(np.all(np.nan_to_num(self.values) % 1 == 0))
        self.counts_rows = len(cells) > 3 and bool(np.mean(np.diff(self.values) == 1) > 0.95)

    def says(self, pattern: re.Pattern[str]) -> bool:
        return bool(pattern.search(self.name))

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


def guess_layout(sheet: Sheet, options: ImportOptions) -> Layout:
    """The user's choices, and a guess for the rest. Raises `InputError` if there is no table of readings."""
    first, headings = _find_table(sheet)
    if options.shape == "rows" or (options.shape is None and options.time is None and options.level is None):
        across = _times_across(sheet, first, insist=options.shape == "rows")
        if across:
            return replace(across, asset=_chosen(across, options.asset, "--unit", across.asset))
    layout = Layout("long", first, headings)
    columns = _sample_columns(sheet, layout)
    action = _chosen(layout, options.action, "--action", _action_column(sheet, layout, columns))
    layout = _best_roles(replace(layout, action=action), columns, options)
    if options.shape == "columns" or (
        options.shape is None and layout.asset is None and options.level is None
    ):
        alike = _columns_of_assets(layout, columns, insist=options.shape == "columns")
        if len(alike) > 1 or options.shape:
            return replace(layout, shape="columns", asset=None, levels=alike or layout.levels)
    return layout


def _find_table(sheet: Sheet) -> tuple[int, tuple[str, ...]]:
    """The first row of readings, and the headings above it, with any row of units joined on."""
    top = sheet.rows[: _ROWS_BEFORE_TABLE + 100]
    valued = [{column for column, cell in enumerate(row[:60]) if _is_value(cell)} for row in top]
    counts = Counter(column for columns in valued for column in columns)
    usual = {column for column, count in counts.items() if count >= 0.4 * max(counts.values())}
    starts = [index for index, columns in enumerate(valued) if len(columns & usual) >= 2]
    if not starts:
        raise InputError("found no table of readings: it needs at least a column of times and one of numbers")
    # A title line can hold a date and a number too, but headings then come after it.
    headers = [
        index
        for index, row in enumerate(top[: starts[len(starts) // 2]])
        if not valued[index]
        and all(row[column] != "" for column in usual)
        and sum(at < index for at in starts) <= 3
    ]
    named = next((index for index in headers if _names_roles(top[index])), -1)
    first = next(index for index in starts if index > named)
    above = [
        index
        for index in range(first)
        if sum(top[index][column] != "" for column in usual) >= 0.5 * len(usual)
    ]
    above = [index for index in above if len(top[index]) - top[index].count("") > 1]
    header = named if named >= 0 else next((index for index in reversed(above) if not valued[index]), -1)
    if header < 0:
        corner = top[first][min(usual)]
        if isinstance(corner, str) and corner and not _is_value(corner):  # assets named by numbers
            return first + 1, tuple(map(cell_text, top[first]))
        return first, ("",) * len(top[0])
    if header - 1 in above and _holds_units(top[header]):
        header -= 1
    headings, first = [" ".join(cell_text(cell).split()) for cell in top[header]], header + 1
    if not valued[first] and _holds_units(top[first]):
        units = (cell_text(cell).strip("()[]") for cell in top[first])
        headings = [f"{name} ({unit})" if unit else name for name, unit in zip(headings, units, strict=True)]
        first += 1
    return first, tuple(headings)


def _names_roles(row: list[Cell]) -> bool:
    columns = [_Column(0, cell_text(cell), [""]) for cell in row[:60]]
    return any(each.named_time for each in columns) and any(
        each.says(words.READING_WORDS) for each in columns
    )


def _holds_units(row: list[Cell]) -> bool:
    texts = [text.strip("()[]") for cell in row if (text := cell_text(cell)) not in ("", "-")]
    units = [
        text == "%" or words.millimetres_in(text) or (len(text) < 7 and words.time_unit_in(f"({text})"))
        for text in texts
    ]
    return any(units) and 3 * sum(map(bool, units)) > 2 * len(texts) - 2 and not _names_roles(row)


def _times_across(sheet: Sheet, first: int, *, insist: bool) -> Layout | None:
    """A row of times with a row for each asset below it, if the readings run along the rows."""
    for index in range(max(0, first - 1), min(first + 2, len(sheet.rows) - 1)):
        header = sheet.rows[index]
        times = np.array([_rough(without_time_label(cell)) for cell in header])
        levels = np.flatnonzero(~np.isnan(times))
        if len(levels) < 2 or len(set(times[levels])) < len(levels):
            continue
        below = sheet.rows[index + 1 : index + 1 + max(5, _SAMPLE_CELLS // len(header))]
        grid = np.array([[rough_number(row[column]) for column in levels[:200]] for row in below])
        labels = [column for column in range(levels[0]) if any(row[column] != "" for row in below)]
        dated = all(math.isnan(rough_number(without_time_label(header[column]))) for column in levels)
        along = _steadiness(np.diff(grid, axis=1))
        in_order = abs(np.sum(np.sign(np.diff(times[levels])))) == len(levels) - 1
        down = _steadiness(np.diff(grid, axis=0))
        labelled = any(header[column] != without_time_label(header[column]) for column in levels)
        corner = _Column(0, cell_text(header[labels[0]]) if labels else "", [""])
        titled = corner.says(words.ASSET_WORDS) and not any(corner.heading == row[labels[0]] for row in below)
        evident = (dated or labelled) and np.any(~np.isnan(grid[:, 0])) and np.any(~np.isnan(grid[:, -1]))
        plausible = in_order and len(levels) >= 4 - titled and along > (0.2 if titled else 0.5)
        if (
            insist
            or evident
            or (
                plausible
                and not (corner.named_time and down > along)
                and (titled or _starts_apart(times[levels[:200]], grid))
            )
        ):
            headings = tuple(map(cell_text, header))
            named = [column for column in labels if words.ASSET_WORDS.search(fold(headings[column]))]
            return Layout(
                "rows", index + 1, headings, next(iter(named + labels), None), None, tuple(levels.tolist())
            )
    if insist:
        raise InputError("found no row of times above the readings")
    return None


def _starts_apart(times: np.ndarray, grid: np.ndarray) -> bool:
    """False if the supposed times are just one more row like those below them."""
    gaps = np.diff(times)
    return len(times) > 6 or bool(gaps.max() < 12 * gaps.min() and np.mean(grid[0] == times) < 0.3)


def _sample_columns(sheet: Sheet, layout: Layout) -> list[_Column]:
    rows = sheet.rows[layout.first :]
    block = max(15, _SAMPLE_CELLS // len(layout.headings) // 4)
    if len(rows) > 4 * block:
        starts = np.linspace(0, len(rows) - block, 4).astype(int)
        rows = [row for start in starts for row in rows[start : start + block]]
    columns = (
        _Column(index, name, [row[index] for row in rows]) for index, name in enumerate(layout.headings)
    )
    return [column for column in columns if column.filled]


def _chosen(layout: Layout, choice: str | int | None, flag: str, guess: int | None = None) -> int | None:
    if choice is None:
        return guess
    text, names = fold(str(choice)), [fold(heading) for heading in layout.headings]
    if isinstance(choice, str):
        bare = [re.sub(r" ?[(\[].*", "", name) for name in names]
        for given, among in ((choice, list(layout.headings)), (text, names), (text, bare)):
            if given and given in among:
                return among.index(given)
    if text == NO_COLUMN and flag in ("--unit", "--action"):
        return None
    if text.isdecimal() and 1 <= int(text) <= len(names):
        return int(text) - 1
    listed = ", ".join(f"{at + 1} {name[:30]}".strip() for at, name in enumerate(layout.headings[:20]))
    raise InputError(f'{flag}: there is no column "{choice}"; give a heading or a number out of: {listed}')


def _action_column(sheet: Sheet, layout: Layout, columns: list[_Column]) -> int | None:
    """Remarks count only if the entries that name work are short: "replace at next stop" is no action."""
    best, found = 0.0, None
    for index, heading in enumerate(layout.headings[:60]):
        name = fold(heading)
        named = bool(words.ACTION_WORDS.search(name))
        if any(each.index == index and each.numeric and each.distinct > 2 for each in columns):
            continue
        entries = list(dict.fromkeys(row[index] for row in sheet.rows[layout.first :]))[:500]
        texts = [cell_text(entry) for entry in entries]
        work = [text for text in texts if words.mark_of(text, heading if named else "") >= Mark.IMPERFECT]
        if named:
            merit = 1.0 + 2 * bool(work) if len(entries) > 1 and not words.ASSET_WORDS.search(name) else 0.0
        else:
            merit = 2.0 * bool(
                work and max(len(text.split()) for text in work) <= 3 and not words.ASSET_WORDS.search(name)
            )
        if merit > best:
            best, found = merit, index
    return found


def _trend(asset: _Column | None, time: _Column, level: _Column) -> float:
    """How much the three look like histories: one reading at a time, moving one way."""
    usable = ~np.isnan(time.values) & ~np.isnan(level.values)
    groups = asset.groups[usable] if asset else np.zeros(int(usable.sum()))
    times, levels = time.values[usable], level.values[usable]
    order = np.lexsort((times, groups))
    same = np.diff(groups[order]) == 0
    if not same.any():
        return 0.0
    later = same & (np.diff(times[order]) > 0)
    distinct = later.sum() / same.sum()
    return float(distinct * (0.5 + _steadiness(np.diff(levels[order])[later])) * min(1, 3 * same.mean()))


def _best_roles(layout: Layout, columns: list[_Column], options: ImportOptions) -> Layout:
    asset, time, level = chosen = [
        _chosen(layout, choice, flag)
        for choice, flag in ((options.asset, "--unit"), (options.time, "--time"), (options.level, "--level"))
    ]
    by_index = {column.index: column for column in columns}
    for index in chosen:
        if index is not None and index not in by_index:
            raise InputError(f'the column "{layout.name_of(index)}" is empty')
        if index is not None and chosen.count(index) > 1:
            raise InputError(f'the column "{layout.name_of(index)}" was chosen for two things')
    free = [column for column in columns if column.index not in (*chosen, layout.action)]
    varying = [column for column in free if column.numeric and column.distinct > 1]
    times = [by_index[time]] if time is not None else sorted(varying, key=lambda each: -each.as_time)
    levels = sorted(
        (each for each in free if each.numeric and not each.dated), key=lambda each: -each.as_level
    )
    if level is not None:
        levels = [by_index[level]]
    assets: list[_Column | None] = [None if asset is None else by_index[asset]]
    if options.asset is None and options.shape != "columns":
        repeating = [
            each for each in free if not each.dated and (each.distinct < len(each.cells) or each.as_asset > 0)
        ]
        repeating = [each for each in repeating if each.distinct < len(each.cells) or not each.counts_rows]
        assets += sorted(repeating, key=lambda each: -each.as_asset)[:_CANDIDATES]
    merits = {
        (who, when, what): (who.as_asset if who else 0)
        + when.as_time
        + what.as_level
        + 6 * _trend(who, when, what)
        - 4 * (what.distinct == 1)
        for who, when, what in product(assets, times[:_CANDIDATES], levels[:_CANDIDATES])
        if len({who, when, what}) == 3
    }
    if not merits:
        raise Unsettled("found no column of times beside a column of readings", "time", "--time and --level")
    who, when, what = max(merits, key=merits.__getitem__)
    return replace(layout, asset=who.index if who else None, time=when.index, levels=(what.index,))


def _columns_of_assets(layout: Layout, columns: list[_Column], *, insist: bool) -> tuple[int, ...]:
    """The columns that hold the same kind of reading as the best one, by their headings and sizes."""
    (best,) = [column for column in columns if column.index == layout.levels[0]]
    (time,) = [column for column in columns if column.index == layout.time]
    others = [
        column
        for column in columns
        if column.numeric
        and not column.dated
        and column.index not in (layout.time, layout.action)
        and not words.SUMMARY_WORDS.fullmatch(column.name)
        and not (column.counts_rows and column.index < time.index)
    ]
    if insist:
        return tuple(column.index for column in others)

    def stem(column: _Column) -> str:
        return re.sub(r"\d+|\b\w\b|\W", "", column.name)

    def alike(column: _Column) -> bool:
        if stem(column) == stem(best) and column.name:
            return True
        if column.says(words.ASIDE_WORDS) or column.named_time:
            return False
        if any(column.says(kind) != best.says(kind) for kind in (words.READING_WORDS, words.THICKNESS_WORDS)):
            return False
        sizes = [np.nanmax(np.abs(each.values)) for each in (column, best)]
        same_unit = words.level_unit_in(column.heading) == words.level_unit_in(best.heading)
        return bool(
            same_unit
            and max(sizes) < 20 * min(sizes)
            and _trend(None, time, column) > 0.6 * _trend(None, time, best)
        )

    return tuple(column.index for column in others if column is best or alike(column))
