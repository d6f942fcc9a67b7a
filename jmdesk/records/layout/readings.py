"""The cells that a layout points to, as arrays of readings, with a remark for each that cannot be used."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from jmdesk.errors import InputError
from jmdesk.records.layout.guessing import Layout, guess_layout
from jmdesk.records.layout.headings import times_in_headings, without_time_label
from jmdesk.records.options import DecimalMark, ImportOptions
from jmdesk.records.reading import vocabulary as words
from jmdesk.records.reading.dates import date_text, dates_from_numbers, read_dates, rough_date
from jmdesk.records.reading.numbers import decimal_mark_of, read_numbers
from jmdesk.records.reading.sheets import MAX_ROWS, Cell, Sheet, cell_text
from jmdesk.records.reading.vocabulary import Mark, fold
from jmdesk.records.remarks import Remark

MAX_READINGS = MAX_ROWS
_SPLIT = "the row has more cells than headings, as if a decimal comma had split a number"


@dataclass(frozen=True)
class Readings:
    """Arrays with an entry for each reading, in the file's order. `assets` index `names`.

    A level is NaN where a row only marks a repair. If `dated`, times are days as `dates` counts them.
    """

    names: list[str]
    assets: np.ndarray
    times: np.ndarray
    levels: np.ndarray
    marks: np.ndarray
    rows: np.ndarray
    dated: bool = False
    time_unit: str = ""
    level_unit: str = ""
    remarks: tuple[Remark, ...] = ()

    def time_text(self, time: float) -> str:
        return date_text(time) if self.dated else f"{time:.10g}"


def choose_sheet(sheets: list[Sheet], options: ImportOptions) -> Sheet:
    """The sheet that is named, or else the one that looks most like records."""
    if options.sheet is not None:
        for sheet in sheets:
            if sheet.name.casefold() == options.sheet.casefold():
                return sheet
        names = ", ".join(sheet.name for sheet in sheets)
        raise InputError(
            f'--sheet: there is no sheet "{options.sheet}"' + (f"; choose from {names}" if names else "")
        )

    def merit(sheet: Sheet) -> tuple[int, int]:
        try:
            layout = guess_layout(sheet, ImportOptions())
        except InputError:
            return 0, 0
        named = layout.shape != "long" or words.READING_WORDS.search(fold(layout.headings[layout.levels[0]]))
        return 1 + bool(named), len(sheet.rows) * len(layout.levels)

    return sheets[0] if len(sheets) == 1 else max(sheets[:50], key=merit)


def extract_readings(sheet: Sheet, layout: Layout, options: ImportOptions) -> Readings:
    """Raises `Unsettled` where dates or numbers can be read in two ways."""
    remarks: list[Remark] = []
    rows, numbers = _body(sheet, layout, remarks)
    if not rows:
        raise InputError("there are no readings below the headings")
    read = layout.levels if layout.after is None else (*layout.levels, layout.after)
    width = len(read)
    cells = [row[column] for row in rows for column in read]
    if len(cells) - cells.count("") > MAX_READINGS:
        raise InputError(f"there are more readings than the limit of {MAX_READINGS:,}")
    mark = decimal_mark_of(sheet)
    headed = "" if layout.shape == "rows" else words.level_unit_in(layout.headings[layout.levels[0]])
    levels = read_numbers(cells, options.decimal, mark, headed)
    in_row, in_column = np.divmod(np.arange(len(cells)), width)

    if layout.time is None:
        heading = " ".join(layout.headings[: layout.levels[0]])
        above = times_in_headings(sheet.rows[layout.first - 1])
        time_cells, time_of = [above[column] for column in layout.levels], in_column
    elif layout.own_times:
        heading, time_of = layout.headings[layout.time], np.arange(len(cells))
        time_cells = [row[column] for row in rows for column in layout.own_times]
    else:
        heading, time_of = layout.headings[layout.time], in_row
        time_cells = _filled_down(
            [row[layout.time] for row in rows], "time", numbers, remarks, layout.asset is not None
        )
    times, dated, time_unit = _times(time_cells, heading, options, mark)

    if layout.shape == "columns":
        names, assets = [layout.name_of(column) for column in layout.levels], in_column
    else:
        names, assets = _assets(rows, numbers, layout, remarks)
        assets = assets[in_row]
    marks = _marks(rows, numbers, layout, options, remarks)[in_row]
    times, file_rows = times[time_of], np.array(numbers)[in_row]

    no_level = np.isnan(levels.values)
    for index in np.flatnonzero(no_level).tolist():  # "replaced", written where the reading would be
        if (written := words.mark_of(cell_text(cells[index]))) >= Mark.IMPERFECT:
            marks[index], cells[index] = written, ""
    placed = ~np.isnan(times) & (assets >= 0)
    usable = placed & (~no_level | (marks >= Mark.IMPERFECT))
    wanted = np.ones(len(cells), bool)
    if layout.after is not None:  # it counts only where it tells something new
        wanted[1::2] = [cell != "" for cell in cells[1::2]] & (levels.values[1::2] != levels.values[::2])
        usable &= wanted
    for index in np.flatnonzero((~placed | no_level) & wanted).tolist():
        level, time = cell_text(cells[index])[:40], cell_text(time_cells[time_of[index]])[:40]
        if not level and (usable[index] or layout.shape != "long"):
            continue  # a wide table has a blank wherever an asset was not read
        if np.isnan(times[index]):
            reason, detail = (
                f"the time is {'not a date' if dated else 'not a number'}" if time else "the time is blank",
                time,
            )
        elif assets[index] < 0:
            reason, detail = "the asset is blank", ""
        else:
            reason, detail = "the reading is not a plain number" if level else "the reading is blank", level
        if layout.shape != "long":
            detail = f"{layout.name_of(layout.levels[in_column[index]])}: {detail}".rstrip(": ")
        remarks.append(Remark(int(file_rows[index]), True, reason, detail))
    if not usable.any():
        example = next((f": in row {each.row}, {each.text}" for each in remarks if each.left_out), "")
        raise InputError(f"no row has both a time and a reading{example}")
    level_unit = levels.unit or headed
    kept = np.flatnonzero(usable)
    return Readings(
        names,
        assets[kept],
        times[kept],
        levels.values[kept],
        marks[kept],
        file_rows[kept],
        dated,
        time_unit,
        level_unit,
        tuple(remarks),
    )


def _body(sheet: Sheet, layout: Layout, remarks: list[Remark]) -> tuple[list[list[Cell]], list[int]]:
    """The rows below the headings, without totals, repeated headings and rows that a comma has split."""
    header = sheet.rows[layout.first - 1] if layout.first else None
    headed = max((column + 1 for column, heading in enumerate(layout.headings) if heading), default=0)
    may_split = sheet.separator == "," and max(layout.levels) < headed < len(layout.headings)
    label = min(column for column in (layout.asset, layout.time, *layout.levels) if column is not None)
    labels = Counter(row[column] for row in sheet.rows[layout.first :] for column in {0, label})
    totals = {
        cell
        for cell, count in labels.items()
        if isinstance(cell, str)
        and cell[:1].isalpha()
        and count < 3
        and words.SUMMARY_WORDS.fullmatch(fold(cell))
    }
    rows, numbers, split = [], [], []
    for row, number in zip(sheet.rows[layout.first :], sheet.numbers[layout.first :], strict=True):
        if number in sheet.captions and row[layout.levels[0]] == "":
            remarks.append(Remark(number, True, "the row is a caption"))
        elif row == header:
            remarks.append(Remark(number, True, "the row repeats the headings"))
        elif totals and (row[0] in totals or row[label] in totals):
            remarks.append(Remark(number, True, "the row sums up others"))
        elif may_split and _is_split(row, layout, headed):
            split.append(
                Remark(
                    number,
                    True,
                    _SPLIT,
                )
            )
        else:
            rows.append(row)
            numbers.append(number)
    if len(split) > len(rows) / 4:
        raise InputError(
            f"in row {split[0].row} and others, {_SPLIT}; save the file with semicolons, or head every column"
        )
    remarks += split
    return rows, numbers


def _is_split(row: list[Cell], layout: Layout, headed: int) -> bool:
    level = layout.levels[-1]
    return row[headed] != "" and all(re.fullmatch(r"-?\d+", str(cell)) for cell in row[level : level + 2])


def _filled_down(
    cells: list[Cell], role: str, numbers: list[int], remarks: list[Remark], allowed: bool = True
) -> list[Cell]:
    """Merged cells, and names written once above their block, leave blanks that continue the entry above."""
    filled = [cell for cell in cells if cell != ""]
    if (
        not allowed
        or cells[0] == ""
        or len(set(filled)) < 0.9 * len(filled)
        or len(filled) > 0.7 * len(cells)
    ):
        return cells
    for index in range(1, len(cells)):
        if cells[index] == "":
            cells[index] = cells[index - 1]
            remarks.append(Remark(numbers[index], False, f"a blank {role} was taken from the row above"))
    return cells


def _times(
    cells: Sequence[Cell], heading: str, options: ImportOptions, mark: DecimalMark | None
) -> tuple[np.ndarray, bool, str]:
    """The times, whether they are dates, and their unit."""
    sample = [cell for cell in cells[:: 1 + len(cells) // 200] if cell != ""]
    dates = sum(not np.isnan(rough_date(cell)) for cell in sample)
    if dates > 0.2 * len(sample):
        days = read_dates(cells, options.date_order)
        missing = np.flatnonzero(np.isnan(days))
        serials = read_numbers([cells[index] for index in missing.tolist()], "point").values
        near = (serials > np.nanmin(days, initial=1e5) - 3_650) & (
            serials < np.nanmax(days, initial=0) + 3_650
        )
        days[missing[near]] = serials[near]  # dates whose cells have lost their format
        return days, True, "day"
    if sample and all(re.fullmatch(r"\d+:\d\d(:\d\d)?", str(cell)) for cell in sample):
        spans = (re.fullmatch(r"(\d{1,9}):(\d\d)(?::(\d\d))?", str(cell)) for cell in cells)
        return (
            np.array(
                [int(at[1]) + int(at[2]) / 60 + int(at[3] or 0) / 3600 if at else np.nan for at in spans]
            ),
            False,
            "hour",
        )
    numbers = read_numbers(
        [without_time_label(cell) if str(cell)[:1].isalpha() else cell for cell in cells],
        options.decimal,
        mark,
    )
    unit = options.time_unit or numbers.unit or words.time_unit_in(heading)
    as_dates = (
        None if unit else dates_from_numbers(numbers.values, bool(words.DATE_WORDS.search(fold(heading))))
    )
    if as_dates is not None:
        return as_dates, True, "day"
    if np.all(np.isnan(numbers.values)) and sample:
        example = cell_text(sample[0])[:40]
        raise InputError(f'"{example}" is neither a date nor a number; choose the column of times (--time)')
    whole = numbers.values[~np.isnan(numbers.values)]
    calendar_years = np.all((whole % 1 == 0) & (whole >= 1950) & (whole <= 2100))
    return numbers.values, False, unit or ("year" if calendar_years else "")


def _assets(
    rows: list[list[Cell]], numbers: list[int], layout: Layout, remarks: list[Remark]
) -> tuple[list[str], np.ndarray]:
    """The names, and each row's index into them, which is -1 for a blank."""
    if layout.asset is None:
        if layout.shape == "rows":
            return [f"Row {number}" for number in numbers], np.arange(len(rows))
        return [""], np.zeros(len(rows), int)
    cells = _filled_down([row[layout.asset] for row in rows], "asset", numbers, remarks)
    if layout.part is not None:
        points = _filled_down([row[layout.part] for row in rows], "point", numbers, remarks)
        cells = [
            f"{cell_text(cell)} {cell_text(point)}" if cell != "" else ""
            for cell, point in zip(cells, points, strict=True)
        ]
    names: list[str] = []
    by_key: dict[str, int] = {"": -1}
    codes: dict[Cell, int] = {}
    for cell, number in zip(cells, numbers, strict=True):
        if cell not in codes:
            name = re.sub(r"^(\d+)[.,]0$", r"\1", " ".join(cell_text(cell).split()))
            codes[cell] = code = by_key.setdefault(name.casefold(), len(names))
            if code == len(names):
                names.append(name)
            elif name and name != names[code]:
                remarks.append(
                    Remark(number, False, "names that differ only in capitals count as one asset", name[:40])
                )
    return names, np.array([codes[cell] for cell in cells])


def _marks(
    rows: list[list[Cell]], numbers: list[int], layout: Layout, options: ImportOptions, remarks: list[Remark]
) -> np.ndarray:
    if layout.action is None:
        return np.zeros(len(rows), int)
    entries = [cell_text(row[layout.action]) for row in rows]
    own = set(map(fold, options.repair_words))
    known = {
        entry: Mark.IMPERFECT if fold(entry) in own else words.mark_of(entry, layout.headings[layout.action])
        for entry in set(entries)
    }
    marks = np.array([known[entry] for entry in entries])
    reason = "the action is not known as a repair or a replacement, and was passed over"
    remarks += [
        Remark(numbers[at], False, reason, entries[at][:40]) for at in np.flatnonzero(marks == Mark.UNKNOWN)
    ]
    return np.where(marks == Mark.UNKNOWN, Mark.NONE, marks)
