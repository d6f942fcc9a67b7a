"""A CSV, TSV or workbook file as grids of cells, with no view on what they mean."""

import csv
import io
import re
import zipfile
from collections import Counter
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from itertools import islice
from pathlib import Path
from typing import Any

from jmdesk.decoding import decode_text
from jmdesk.errors import InputError
from jmdesk.files import read_limited

MAX_FILE_BYTES = 50 * 2**20
MAX_ROWS = 500_000
MAX_CELLS = 5_000_000
_MAX_UNPACKED_BYTES = 300 * 2**20
_MAX_LINES_IN_CELL = 12

# Text is trimmed, and "" is a blank.
Cell = str | float | datetime

_INVISIBLE = re.compile("[\u200b-\u200f\u202a-\u202e\u2060\ufeff\xad]")
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]{0,200}?\br="([A-Z]{1,3})(\d{1,7})"[^>]{0,200}(?<!/)>')
_STARTS_AS_NUMBER = re.compile(r"[+-]?\d[\d.,:/eE+-]*")


@dataclass(frozen=True)
class Sheet:
    """The rows that are not blank, all of one length. `numbers` are theirs in the file, from 1.

    `place` is the sheet's in its workbook, from 1. `parts` names the sheets that were joined into this one,
    and `captions` holds the numbers of the rows that name the block below them.
    """

    name: str
    rows: list[list[Cell]]
    numbers: list[int]
    separator: str = ""
    place: int = 1
    parts: tuple[str, ...] = ()
    captions: frozenset[int] = frozenset()


def read_sheets(path: Path) -> list[Sheet]:
    """Every sheet that holds something; a text file has one. Raises `InputError` naming the file."""
    data = read_limited(path, MAX_FILE_BYTES)
    try:
        is_workbook = data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))
        sheets = [sheet for sheet in (_workbook(data) if is_workbook else [_text(data)]) if sheet.rows]
        if not sheets:
            raise ValueError("the file is empty")
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    return sheets


def cell_text(cell: Cell) -> str:
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def _check_size(rows: int, columns: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(f"there are more rows than the limit of {MAX_ROWS:,}")
    if rows * columns > MAX_CELLS:
        raise InputError(f"the table spans more cells than the limit of {MAX_CELLS:,}")


def _sheet(name: str, rows: list[list[Cell]], numbers: list[int], separator: str = "") -> Sheet:
    width = max(map(len, rows), default=0)
    _check_size(len(rows), width)
    for row in rows:
        row += [""] * (width - len(row))
    return Sheet(name, rows, numbers, separator)


def _text(data: bytes) -> Sheet:
    text = _INVISIBLE.sub("", decode_text(data))
    if re.match(r"\s*<(?:\?xml|!doctype|html|table)", text, re.IGNORECASE):
        raise ValueError("this is a web page or XML, not a table; save it as CSV or as an Excel workbook")
    # Blank lines do not count as rows, but a file of little else is refused all the same.
    _check_size(text.count("\n") // 3, 1)
    lines = text.split("\n")
    if declared := re.fullmatch(r'"?sep=(.)"?[,;\t]*', lines[0], re.IGNORECASE):
        lines[0] = ""
    separator = declared[1] if declared else _separator_of(lines)
    if separator == " ":
        lines = _aligned_as_tabs(lines)
    else:
        _check_size(1, text.count(separator) // 2)
    reader = csv.reader(
        (f"{line}\n" for line in lines), delimiter=separator.replace(" ", "\t"), skipinitialspace=True
    )
    rows: list[list[Cell]] = []
    numbers: list[int] = []
    line = 0
    try:
        for row in reader:
            if reader.line_num - line > 1 and _swallows_rows(row, separator):
                raise csv.Error
            cells: list[Cell] = [cell.strip() for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                rows.append(cells)
                numbers.append(line + 1)
                if len(rows) > MAX_ROWS:
                    break
            line = reader.line_num
    except csv.Error:
        raise ValueError(
            f"line {line + 1} has a quotation mark that is not closed, or a very long cell"
        ) from None
    return _sheet("", rows, numbers, separator)


def _swallows_rows(row: list[str], separator: str) -> bool:
    """Whether a quoted cell that spans lines is more likely a stray quotation mark than a long remark."""
    looks_like_row = re.compile(rf"\n[^\n]*{re.escape(separator)}\s*\d[^\n]*\n")
    return any(cell.count("\n") > _MAX_LINES_IN_CELL or looks_like_row.search(cell) for cell in row)


def _aligned_as_tabs(lines: list[str]) -> list[str]:
    """Columns that spaces separate. Where every row has wide gaps, a single space is part of a cell."""
    sample = _sample(lines)[-50:]
    wide = Counter(len(re.split(r"\s{2,}", line.strip())) for line in sample)
    gap = re.compile(r"\s{2,}" if len(wide) == 1 and 1 not in wide else r"\s+(?![(\[]|\d\d?:\d\d)")
    return [gap.sub("\t", line.strip()) for line in lines]


def _sample(lines: list[str]) -> list[str]:
    return [line[:5_000] for line in islice(filter(str.strip, lines), 200)]


def _separator_of(lines: list[str]) -> str:
    sample = _sample(lines)
    split = {mark: [next(csv.reader([line], delimiter=mark)) for line in sample] for mark in "\t;|,"}
    split[" "] = [line.split() for line in sample]

    def merit(mark: str) -> float:
        rows = [[cell.strip() for cell in row] for row in split[mark] if len(row) > 1]
        if mark != "," and mark != " " and len(rows) >= 0.6 * len(sample):
            # Commas also stand inside numbers, and spaces inside names; the other marks seldom stray.
            return 2.0 if any(map(_STARTS_AS_NUMBER.match, rows[-1] + rows[len(rows) // 2])) else 0.5
        numeric = [sum(bool(_STARTS_AS_NUMBER.fullmatch(cell)) for cell in row) for row in rows]
        if mark == " ":
            trailing_commas = any(cell.endswith(",") for row in rows[-3:] for cell in row)
            return 0.0 if trailing_commas else 1.5 * sum(count > 1 for count in numeric) / len(sample)
        return (len(rows) + 0.4 * sum(count > 1 for count in numeric)) / len(sample)

    return max(split, key=merit) if sample else ","


def _workbook(data: bytes) -> list[Sheet]:
    from python_calamine import CalamineWorkbook

    try:
        if data.startswith(b"PK"):
            _check_archive(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets, cells = [], 0
        for place, about in enumerate(book.sheets_metadata, 1):
            if "WorkSheet" in str(about.typ):
                sheet = book.get_sheet_by_name(about.name)
                cells += sheet.total_height * sheet.total_width
                _check_size(1, cells)
                grid = sheet.to_python(skip_empty_area=False)
                sheets.append(replace(_worksheet(about.name, grid), place=place))
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # the reader is in Rust, whose panics are not `Exception`s
        if "password" in f"{error!r}".lower() or "EncryptedPackage".encode("utf-16-le") in data:
            raise ValueError("the workbook needs a password; save a copy without one") from None
        raise ValueError("the workbook is damaged, or this is not a workbook") from None
    return sheets


def _check_archive(data: bytes) -> None:
    """The reader unpacks whole sheets and fills the rectangle round their cells, so size them first."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > _MAX_UNPACKED_BYTES:
            raise InputError(f"the workbook unpacks to more than the limit of {_MAX_UNPACKED_BYTES >> 20} MB")
        for name in archive.namelist():
            if re.search(r"worksheets/[^/]+\.xml$", name):
                last_row, letters = 0, {b"A"}
                for cell in _FILLED_CELL.finditer(archive.read(name)):
                    letters.add(cell[1])
                    last_row = max(last_row, int(cell[2]))
                    if last_row > MAX_ROWS:
                        break
                widest = max(letters, key=lambda column: (len(column), column))
                _check_size(last_row, sum((code - 64) * 26**place for place, code in enumerate(widest[::-1])))


def _worksheet(name: str, grid: list[list[Any]]) -> Sheet:
    rows, numbers = [], []
    for number, values in enumerate(grid, 1):
        row = [value if type(value) is float else _cell(value) for value in values]
        if row.count("") < len(row):
            rows.append(row)
            numbers.append(number)
    return _sheet(name, rows, numbers)


def _cell(value: object) -> Cell:
    if isinstance(value, datetime):
        return value
    if isinstance(value, date):
        return datetime(value.year, value.month, value.day)
    if isinstance(value, timedelta):
        return f"{value.total_seconds() / 3600:.15g} h"
    if type(value) is int:
        return float(value)
    return _INVISIBLE.sub("", str(value)).strip()
