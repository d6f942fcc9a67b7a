"""Guessing where the table starts, which way it runs, and which column holds what."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from jmdesk.errors import InputError
from jmdesk.records.layout.columns import WHOLE_DATE, SampledColumn, rough_values, steadiness
from jmdesk.records.layout.headings import find_table, times_in_headings, without_time_label
from jmdesk.records.options import NO_COLUMN, ImportOptions, Shape
from jmdesk.records.reading import vocabulary as words
from jmdesk.records.reading.numbers import decimal_mark_of, rough_number, rough_numbers
from jmdesk.records.reading.sheets import Cell, Sheet, cell_text
from jmdesk.records.reading.vocabulary import Mark, fold

_SAMPLE_CELLS = 16_000
_CANDIDATES = 5


@dataclass(frozen=True)
class Layout:
    """Columns count from 0, and `first` is the index of the first row of readings.

    With a row for each asset, the times stand in the row before `first`, above the `levels`. With a column
    for each asset, each of the `levels` can have its `own_times`. `part` divides an asset into measuring
    points, and `after` holds the readings after repairs.
    """

    shape: Shape
    first: int
    headings: tuple[str, ...]
    asset: int | None = None
    time: int | None = None
    levels: tuple[int, ...] = ()
    action: int | None = None
    part: int | None = None
    after: int | None = None
    own_times: tuple[int, ...] = ()

    @property
    def columns(self) -> dict[str, int | None]:
        """By the names of `ImportOptions`; `level` is the first of the `levels`."""
        roles = ("asset", "part", "time", "after", "action")
        return {role: getattr(self, role) for role in roles} | {"level": self.levels[0]}

    def to_dict(self) -> dict[str, object]:
        flags = {"unit": self.asset, "point": self.part, "time": self.time, "level_after": self.after}
        flags["action"] = self.action
        names = {flag: None if column is None else self.name_of(column) for flag, column in flags.items()}
        return {"layout": self.shape, **names, "level": [self.name_of(column) for column in self.levels]}

    def name_of(self, column: int) -> str:
        return self.headings[column] or f"Column {column + 1}"


def guess_layout(sheet: Sheet, options: ImportOptions) -> Layout:
    """The user's choices, and a guess for the rest. Raises `InputError` if there is no table of readings."""
    first, headings = find_table(sheet, options.header_row)
    several = options.level if isinstance(options.level, tuple) else ()
    if options.shape == "rows" or (options.shape is None and options.time is None and options.level is None):
        rows = [first - 1] if options.header_row else range(max(0, first - 1), first + 2)
        if across := _times_across(sheet, rows, insist=options.shape == "rows"):
            asset = _chosen(across, options.asset, "--unit", across.asset)
            part = _chosen(across, options.part, "--point", across.part if options.asset is None else None)
            return replace(
                across, asset=asset, part=part, levels=_all_chosen(across, several) or across.levels
            )
    if several:
        options = replace(options, shape="columns", level=several[0])
    layout = Layout("long", first, headings)
    columns = _sample_columns(sheet, layout)
    action = _chosen(layout, options.action, "--action", _action_column(sheet, layout, columns))
    after = _chosen(layout, options.after, "--level-after", _after_column(layout, columns, options))
    part = _chosen(layout, options.part, "--point")
    layout = _best_roles(replace(layout, action=action, after=after, part=part), columns, options)
    if several:
        levels = tuple(column for column in _all_chosen(layout, several) if column != layout.time)
        return _as_columns(layout, levels, columns)
    if options.shape == "columns" or (
        options.shape is None and layout.asset is None and options.level is None
    ):
        alike = _columns_of_assets(layout, columns, insist=options.shape == "columns")
        if len(alike) > 1 or options.shape:
            return _as_columns(layout, alike or layout.levels, columns)
    (level,) = [column for column in columns if column.index == layout.levels[0]]
    if options.level is None and level.whole and words.ASSET_WORDS.fullmatch(level.name):
        raise InputError(f'found no column of readings, as "{level.heading}" seems to name assets (--level)')
    if options.part is None and options.asset is None:
        return replace(layout, part=_part_column(layout, columns))
    return layout


def rivals(sheet: Sheet, layout: Layout) -> tuple[list[int], list[int]]:
    """The unused columns that could nearly as well have been the readings, and the times."""
    columns, used = (
        _sample_columns(sheet, layout),
        {*layout.columns.values(), *layout.levels, *layout.own_times},
    )
    least = min((each.as_level for each in columns if each.index in layout.levels), default=0.0) - 1.5
    unused = [each for each in columns if each.index not in used and each.numeric and not each.dated]
    times = [each for each in unused if each.named_time and each.distinct > 2 and layout.time is not None]
    if layout.shape == "long":
        levels = [each for each in unused if each.as_level > least and each.distinct > 2]
    else:
        levels = [each for each in unused if not each.counts_rows and each not in times]
    if layout.time is not None and layout.headings[layout.time] == WHOLE_DATE:
        times = []
    return [each.index for each in levels], [each.index for each in times]


def _as_columns(layout: Layout, levels: tuple[int, ...], columns: list[SampledColumn]) -> Layout:
    """Tables side by side repeat the column of times, and each reading belongs to the nearest on its left."""
    (time,) = [column for column in columns if column.index == layout.time]
    times = [each.index for each in columns if each is time or (each.named_time and each.stem == time.stem)]
    levels = tuple(level for level in levels if level not in times)
    if not levels:
        raise InputError("no column of readings is left beside the times")
    own = tuple(max((index for index in times if index < level), default=time.index) for level in levels)
    own = own if len(set(own)) > 1 else ()
    return replace(layout, shape="columns", asset=None, part=None, after=None, levels=levels, own_times=own)


def _after_column(layout: Layout, columns: list[SampledColumn], options: ImportOptions) -> int | None:
    readings = [each for each in columns if each.numeric and not each.dated and not each.named_time]
    after = [each for each in readings if each.says(words.AFTER_WORDS)]
    if len(after) != 1 or after[0].index == _chosen(layout, options.level, "--level"):
        return None
    others = [each for each in readings if each is not after[0] and each.as_level > 1]
    return after[0].index if others else None


def _part_column(layout: Layout, columns: list[SampledColumn]) -> int | None:
    """A second column that tells histories apart, as the measuring point does on each of several pipes."""
    by_index: dict[int | None, SampledColumn] = {column.index: column for column in columns}
    if layout.asset is None:
        return None
    groups, time, level = by_index[layout.asset].groups, by_index[layout.time], by_index[layout.levels[0]]
    merits = {
        each.index: _trend(groups * len(groups) + each.groups, time, level) + 0.02 * each.as_asset
        for each in columns[:60]
        if each.index not in layout.columns.values()
        and 1 < each.distinct <= len(groups) / 2
        and (each.whole or not each.numeric)
        and not (each.named_time or each.dated)
    }
    best = max(merits, key=merits.__getitem__, default=None)
    return best if best is not None and merits[best] > _trend(groups, time, level) + 0.35 else None


def _times_across(sheet: Sheet, rows: Iterable[int], *, insist: bool) -> Layout | None:
    """A row of times with a row for each asset below it, if the readings run along the rows."""
    mark = decimal_mark_of(sheet)
    for index in (index for index in rows if index < len(sheet.rows) - 1):
        header = sheet.rows[index]
        cells = times_in_headings(header)
        times = rough_values(cells, mark)
        levels = np.flatnonzero(~np.isnan(times))
        if len(levels) < 2 or len(set(times[levels])) < len(levels):
            continue
        below = sheet.rows[index + 1 : index + 1 + max(5, _SAMPLE_CELLS // len(header))]
        grid = np.array([rough_numbers([row[column] for column in levels[:200]], mark) for row in below])
        labels = [column for column in range(levels[0]) if any(row[column] != "" for row in below)]
        dated = all(math.isnan(rough_number(cells[column])) for column in levels)
        along = steadiness(np.diff(grid, axis=1))
        in_order = abs(np.sum(np.sign(np.diff(times[levels])))) == len(levels) - 1
        down = steadiness(np.diff(grid, axis=0))
        labelled = any(header[column] != without_time_label(header[column]) for column in levels)
        corner = SampledColumn(0, cell_text(header[labels[0]]) if labels else "", [""])
        titled = corner.says(words.ASSET_WORDS) and not any(corner.heading == row[labels[0]] for row in below)
        if cells != [without_time_label(cell) for cell in header] and not _could_be_times(
            header, labels, below
        ):
            continue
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
            asset, part = _naming_columns(list(dict.fromkeys(named + labels)), below)
            return Layout("rows", index + 1, headings, asset, None, tuple(levels.tolist()), part=part)
    if insist:
        raise InputError("found no row of times above the readings")
    return None


def _could_be_times(header: list[Cell], labels: list[int], below: list[list[Cell]]) -> bool:
    """Numbered headings such as "X250" or "P-101" are assets, not times, if the times stand beside them."""
    beside = [SampledColumn(at, cell_text(header[at]), [row[at] for row in below[:50]]) for at in labels]
    names = any(not each.numeric or each.says(words.ASSET_WORDS) for each in beside)
    return names and not any(each.named_time or each.dated for each in beside)


def _naming_columns(labels: list[int], rows: list[list[Cell]]) -> tuple[int | None, int | None]:
    """The first label, and a second if it takes two to tell the rows apart."""

    def kinds(*columns: int) -> int:
        return len({tuple(row[column] for column in columns) for row in rows})

    if not labels:
        return None, None
    second = max(labels, key=lambda column: kinds(labels[0], column))
    return labels[0], None if second == labels[0] else second


def _starts_apart(times: np.ndarray, grid: np.ndarray) -> bool:
    """False if the supposed times are just one more row like those below them."""
    gaps = np.diff(times)
    return len(times) > 6 or bool(gaps.max() < 12 * gaps.min() and np.mean(grid[0] == times) < 0.3)


def _sample_columns(sheet: Sheet, layout: Layout) -> list[SampledColumn]:
    rows = sheet.rows[layout.first :]
    mark = decimal_mark_of(sheet)
    block = max(15, _SAMPLE_CELLS // len(layout.headings) // 4)
    if len(rows) > 4 * block:
        starts = np.linspace(0, len(rows) - block, 4).astype(int)
        rows = [row for start in starts for row in rows[start : start + block]]
    columns = (
        SampledColumn(index, name, [row[index] for row in rows], mark)
        for index, name in enumerate(layout.headings)
    )
    return [column for column in columns if column.filled]


def _all_chosen(layout: Layout, choices: tuple[str | int, ...]) -> tuple[int, ...]:
    columns = (_chosen(layout, choice, "--level") for choice in choices)
    return tuple(sorted({column for column in columns if column is not None}))


def _chosen(layout: Layout, choice: object, flag: str, guess: int | None = None) -> int | None:
    if choice is None:
        return guess
    text, names = fold(str(choice)), [fold(heading) for heading in layout.headings]
    if isinstance(choice, str):
        bare = [re.sub(r" ?[(\[].*", "", name) for name in names]
        for given, among in ((choice, list(layout.headings)), (text, names), (text, bare)):
            if given and given in among:
                return among.index(given)
    if text == NO_COLUMN and flag not in ("--time", "--level"):
        return None
    if text.isdecimal() and 1 <= int(text) <= len(names):
        return int(text) - 1
    listed = ", ".join(f"{at + 1} {name[:30]}".strip() for at, name in enumerate(layout.headings[:20]))
    raise InputError(f'{flag}: there is no column "{choice}"; give a heading or a number out of: {listed}')


def _action_column(sheet: Sheet, layout: Layout, columns: list[SampledColumn]) -> int | None:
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


def _trend(assets: np.ndarray | None, time: SampledColumn, level: SampledColumn) -> float:
    """How much the three look like histories: one reading at a time, moving one way."""
    usable = ~np.isnan(time.values) & ~np.isnan(level.values)
    groups = np.zeros(int(usable.sum())) if assets is None else assets[usable]
    times, levels = time.values[usable], level.values[usable]
    order = np.lexsort((times, groups))
    same = np.diff(groups[order]) == 0
    if not same.any():
        return 0.0
    later = same & (np.diff(times[order]) > 0)
    distinct = later.sum() / same.sum()
    return float(distinct * (0.5 + steadiness(np.diff(levels[order])[later])) * min(1, 3 * same.mean()))


def _best_roles(layout: Layout, columns: list[SampledColumn], options: ImportOptions) -> Layout:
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
    free = [
        column
        for column in columns
        if column.index not in (*chosen, layout.action, layout.after, layout.part)
    ]
    varying = [column for column in free if column.numeric and column.distinct > 1]
    times = [by_index[time]] if time is not None else sorted(varying, key=lambda each: -each.as_time)
    levels = sorted(
        (each for each in free if each.numeric and not each.dated), key=lambda each: -each.as_level
    )
    if level is not None:
        levels = [by_index[level]]
    assets: list[SampledColumn | None] = [None if asset is None else by_index[asset]]
    if options.asset is None and options.shape != "columns":
        repeating = [
            each for each in free if not each.dated and (each.distinct < len(each.cells) or each.as_asset > 0)
        ]
        if options.start_level is None:
            repeating = [
                each for each in repeating if each.distinct < len(each.cells) or not each.counts_rows
            ]
        assets += sorted(repeating, key=lambda each: -each.as_asset)[:_CANDIDATES]

    def trend(who: SampledColumn | None, when: SampledColumn, what: SampledColumn) -> float:
        if who and who.distinct == len(who.cells) and options.start_level is not None:
            return 0.55  # one reading of each asset is a history, given the reading when new
        return _trend(who.groups if who else None, when, what)

    merits = {
        (who, when, what): (who.as_asset if who else 0)
        + when.as_time
        + what.as_level
        + 6 * trend(who, when, what)
        - 4 * (what.distinct == 1)
        for who, when, what in product(assets, times[:_CANDIDATES], levels[:_CANDIDATES])
        if len({who, when, what}) == 3
    }
    if not merits:
        raise InputError(
            "found no column of times beside a column of readings; choose them (--time, --level)"
        )
    who, when, what = max(merits, key=merits.__getitem__)
    return replace(layout, asset=who.index if who else None, time=when.index, levels=(what.index,))


def _columns_of_assets(layout: Layout, columns: list[SampledColumn], *, insist: bool) -> tuple[int, ...]:
    """The columns that hold the same kind of reading as the best one, by their headings and sizes."""
    (best,) = [column for column in columns if column.index == layout.levels[0]]
    (time,) = [column for column in columns if column.index == layout.time]
    others = [
        column
        for column in columns
        if column.numeric
        and not column.dated
        and column.index not in (layout.time, layout.action, layout.after)
        and not words.SUMMARY_WORDS.fullmatch(column.name)
        and not (column.counts_rows and column.index < time.index)
    ]
    if insist:
        return tuple(column.index for column in others)

    def alike(column: SampledColumn) -> bool:
        if column.stem == best.stem and column.name:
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
