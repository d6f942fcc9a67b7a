"""Numbers as spreadsheets spell them: either decimal mark, grouped thousands, a unit after."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from jmdesk.records.options import DecimalMark, Unsettled
from jmdesk.records.reading.sheets import Cell, Sheet
from jmdesk.records.reading.vocabulary import fold, level_unit_in, millimetres_in, time_unit_in
from jmdesk.scenario.fields import LARGEST

_PLAIN = re.compile(r"-?\d+(?:\.\d+)?", re.ASCII)
_NUMBER = re.compile(
    r"(?P<sign>[+-]?) ?(?P<digits>\d{1,3}(?:[ ']\d{3})+(?:[.,]\d*)?|\d[\d.,]*|[.,]\d+)"
    r"(?P<power>[eE][+-]?\d{1,3})?(?P<minus>-?) ?(?P<unit>(?:[^\W\d_]|[%\"°/]){0,15}\.?)"
)
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    "point": re.compile(r"[1-9]\d{0,2}(?:,\d{2,3})*,\d{3}(?:\.\d*)?|\d*\.?\d*"),
    "comma": re.compile(r"[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?|\d*,?\d*"),
}
_LONGEST = 60


@dataclass(frozen=True)
class NumberColumn:
    """`values` is NaN where a cell is not a number, or has another unit than the column's `unit`."""

    values: np.ndarray
    unit: str


def _parts(text: str) -> re.Match[str] | None:
    if len(text) > _LONGEST:
        return None
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate({0x2212: "-", 0x2013: "-", 0x2019: "'"})
    text = (
        re.sub(r"""^(?:'|="(?=.*"$))|(?<=\d)"$(?<!^\d")""", "", text) if text.startswith(("'", "=")) else text
    )
    return _NUMBER.fullmatch(re.sub(r"^\((.*)\)$", r"-\1", text) if text.startswith("(") else text)


def _mark_shown(digits: str) -> DecimalMark | None:
    """The decimal mark, if these digits can be read in only one way."""
    digits = digits.replace(" ", "").replace("'", "")
    if digits.isdigit() or _EITHER_WAY.fullmatch(digits):
        return None
    return (
        "point"
        if _GROUPED["point"].fullmatch(digits)
        else "comma"
        if _GROUPED["comma"].fullmatch(digits)
        else None
    )


def decimal_mark_in(cells: Iterable[Cell]) -> DecimalMark | None:
    """The mark that most of the telling cells use, or None if no cell tells."""
    found = (_parts(cell) for cell in cells if isinstance(cell, str))
    marks = Counter(mark for parts in found if parts and (mark := _mark_shown(parts["digits"])))
    return marks.most_common(1)[0][0] if marks else None


def decimal_mark_of(sheet: Sheet) -> DecimalMark | None:
    """The mark that the top of a sheet shows. Semicolons separate cells where the comma is taken."""
    cells = [cell for row in sheet.rows[:300] for cell in row[:30]]
    semicolons = sheet.separator == ";" and any("," in str(cell) for cell in cells)
    commas = sheet.separator == "," and any(re.fullmatch(r"\d+\.\d+", str(cell)) for cell in cells)
    return decimal_mark_in(cells) or ("comma" if semicolons else "point" if commas else None)


def _value(parts: re.Match[str], mark: DecimalMark) -> float:
    digits = parts["digits"].replace(" ", "").replace("'", "")
    mark = _mark_shown(digits) or mark
    if not _GROUPED[mark].fullmatch(digits):
        return math.nan
    plain = digits.replace(",", "") if mark == "point" else digits.replace(".", "").replace(",", ".")
    value = float(plain + (parts["power"] or ""))
    return -value if parts["sign"] == "-" or parts["minus"] else value


def rough_number(cell: Cell) -> float:
    """Good enough to guess a column's role; NaN if the cell is not a number."""
    if not isinstance(cell, str):
        return cell if isinstance(cell, float) else math.nan
    parts = _parts(cell)
    return _value(parts, "point") if parts else math.nan


def rough_numbers(cells: Sequence[Cell], elsewhere: DecimalMark | None) -> np.ndarray:
    """Like `read_numbers`, but it never asks and takes any unit."""
    parsed = {cell: parts for cell in set(cells) if isinstance(cell, str) and (parts := _parts(cell))}
    try:
        mark = decimal_mark_in(parsed) or _settle(
            parsed, {text for text in parsed if text.isdecimal()}, elsewhere
        )
    except Unsettled:
        mark = "comma"
    known: dict[Cell, float] = {text: _value(parts, mark) for text, parts in parsed.items()}
    values = np.array([cell if isinstance(cell, float) else known.get(cell, math.nan) for cell in cells])
    return np.where(np.abs(values) <= LARGEST, values, math.nan)


def read_numbers(
    cells: Sequence[Cell],
    given: DecimalMark | None = None,
    elsewhere: DecimalMark | None = None,
    headed: str = "",
) -> NumberColumn:
    """`given` is the user's decimal mark, and `elsewhere` the one that the rest of the file shows.

    `headed` is the unit in the column's heading.
    """
    texts = [cell for cell in dict.fromkeys(cells) if isinstance(cell, str)]
    # Plain cells are the bulk of any large file, and need no more than `float`.
    plain = {text for text in texts if _PLAIN.fullmatch(text) and not _EITHER_WAY.fullmatch(text.lstrip("-"))}
    parsed = {text: parts for text in texts if text not in plain and (parts := _parts(text))}
    mark = (
        given
        or decimal_mark_in(texts[:2_000])
        or decimal_mark_in(parsed)
        or _settle(parsed, plain, elsewhere)
    )
    names = {
        unit: time_unit_in(f"({unit})") or level_unit_in(unit) or fold(unit)
        for unit in {p["unit"] for p in parsed.values()}
    }
    units = Counter(
        names[parsed[cell]["unit"]]
        for cell in cells
        if isinstance(cell, str) and cell in parsed and parsed[cell]["unit"]
    )
    unit, count = units.most_common(1)[0] if units else ("", 0)
    if 2 * count < len(cells) - cells.count(""):
        unit = headed or (unit if len(units) == 1 and millimetres_in(unit) else "")
    known: dict[Cell, float] = {text: float(text) for text in plain}
    known |= {
        text: _value(parts, mark) for text, parts in parsed.items() if names[parts["unit"]] in ("", unit)
    }
    values = np.array([cell if isinstance(cell, float) else known.get(cell, math.nan) for cell in cells])
    values[~(np.abs(values) <= LARGEST)] = math.nan
    return NumberColumn(values, unit)


def _settle(parsed: dict[str, re.Match[str]], plain: set[str], elsewhere: DecimalMark | None) -> DecimalMark:
    """For a column whose only marks stand before three digits, as in 1,250."""
    doubtful = sorted(text for text, parts in parsed.items() if _EITHER_WAY.fullmatch(parts["digits"]))
    if not doubtful or any("." in text for text in plain):
        return "point"
    with_comma = "," in doubtful[0]
    # 750 beside 1.250: were the mark decimal, the whole numbers would have it too.
    beside_hundreds = any(100 <= abs(float(text)) < 1000 for text in plain)
    if beside_hundreds and all(abs(float(text)) < 1000 for text in plain):
        if elsewhere != ("comma" if with_comma else "point"):
            return "point" if with_comma else "comma"
    elif elsewhere or not with_comma:
        return elsewhere or "point"
    whole = re.sub("[.,]", "", doubtful[0])
    raise Unsettled(
        f'"{doubtful[0]}" could be {whole} or a thousandth of that',
        "decimal",
        {"comma": "Decimal comma", "point": "Decimal point"},
    )
