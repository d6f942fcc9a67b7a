"""Numbers as spreadsheets spell them: either decimal mark, grouped thousands, fractions, a unit after."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import cast

import numpy as np

from jmdesk.records.options import DecimalMark, Unsettled, replies_for
from jmdesk.records.reading.grid import Cell, Percent, Sheet
from jmdesk.records.reading.units import level_unit_in, time_unit_in
from jmdesk.records.reading.vocabulary import fold
from jmdesk.scenario.fields import LARGEST

_PLAIN = re.compile(r"-?\d+(?:\.\d+)?", re.ASCII)
_NOT_PLAIN = re.compile(r"[^0-9.\n-]")
_DECIMAL_POINT = re.compile(r"\.(?:\d\d?(?!\d)|\d{4})|(?<!\d)0\.")
_NUMBER = re.compile(
    r"(?P<sign>[+-]?) ?(?P<digits>\d{1,3}(?:[ ']\d{3})+(?:[.,]\d*)?|\d[\d.,]*|[.,]\d+)"
    r"(?P<power>[eE][+-]?\d{1,3})?(?P<minus>-?) ?(?P<unit>(?:[^\W\d_]|[%\"°/]){0,15}\.?)"
)
_FRACTION = re.compile(
    r"(?:(?P<whole>\d{1,3})[ +-])?(?P<above>\d{1,3}) ?/ ?(?P<below>2|4|8|16|32|64|128)(?:nds?|ths?)? ?"
    r"(?P<unit>\"|''|[^\W\d_]{0,6}\.?)"
)
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    "point": re.compile(r"[1-9]\d{0,2}(?:,\d{2,3})*,\d{3}(?:\.\d*)?|\d*\.?\d*"),
    "comma": re.compile(r"[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?|\d*,?\d*"),
}
_LONGEST = 60


@dataclass(frozen=True)
class NumberColumn:
    """`values` is NaN where a cell is not a number. `units` has the cells that name a unit of their own."""

    values: np.ndarray
    units: dict[int, str]


def _parts(text: str) -> re.Match[str] | None:
    if len(text) > _LONGEST:
        return None
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate({0x2212: "-", 0x2013: "-", 0x2019: "'"})
    text = (
        re.sub(r"""^(?:'|="(?=.*"$))|(?<=\d)"$(?<!^\d")""", "", text) if text.startswith(("'", "=")) else text
    )
    return _NUMBER.fullmatch(re.sub(r"^\((.*)\)$", r"-\1", text) if text.startswith("(") else text)


def _fraction(text: str) -> tuple[float, str] | None:
    """The value and the unit of 22/32 or 1 3/16". Only inches come in sixteenths and finer."""
    if not text.isascii():
        text = re.sub("(?<=\\d)(?=[¼-¾⅛-⅞])", " ", text).replace("″", '"').replace("”", '"')
        text = unicodedata.normalize("NFKC", text).replace("⁄", "/")
    if not (found := _FRACTION.fullmatch(text.removeprefix("'"))):
        return None
    value, unit = int(found["whole"] or 0) + int(found["above"]) / int(found["below"]), found["unit"]
    return value, '"' if unit == "''" or (not unit and int(found["below"]) > 8) else unit


@lru_cache(maxsize=4096)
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
    return _mark_among(tuple(cell for row in sheet.rows[:300] for cell in row[:30]), sheet.separator)


@lru_cache(maxsize=4)
def _mark_among(cells: tuple[Cell, ...], separator: str) -> DecimalMark | None:
    semicolons = separator == ";" and any("," in str(cell) for cell in cells)
    commas = separator == "," and any(re.fullmatch(r"\d+\.\d+", str(cell)) for cell in cells)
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
    return _value(parts, "point") if parts else (_fraction(cell) or (math.nan,))[0]


def rough_numbers(
    cells: Sequence[Cell], given: DecimalMark | None, elsewhere: DecimalMark | None
) -> NumberColumn:
    """Like `read_numbers`, but it never asks."""
    try:
        return read_numbers(cells, given, elsewhere)
    except Unsettled:
        return read_numbers(cells, "comma")


def read_numbers(
    cells: Sequence[Cell], given: DecimalMark | None = None, elsewhere: DecimalMark | None = None
) -> NumberColumn:
    """`given` is the user's decimal mark, and `elsewhere` the one that the rest of the file shows."""
    if given != "comma" and (plainly := _plainly_with_points(cells)) is not None:
        return NumberColumn(plainly, {})
    texts = [cell for cell in dict.fromkeys(cells) if isinstance(cell, str)]
    # Plain cells are the bulk of any large file, and need no more than `float`.
    plain = {text for text in texts if _PLAIN.fullmatch(text) and not _EITHER_WAY.fullmatch(text.lstrip("-"))}
    others = [text for text in texts if text not in plain]
    parsed = {text: parts for text in others if (parts := _parts(text))}
    fractions = {text: found for text in others if text not in parsed and (found := _fraction(text))}
    mark = (
        given or decimal_mark_in(texts[:200]) or decimal_mark_in(parsed) or _settle(parsed, plain, elsewhere)
    )
    known: dict[Cell, float] = {text: float(text) for text in plain}
    known |= {text: _value(parts, mark) for text, parts in parsed.items()}
    known |= {text: value for text, (value, _) in fractions.items()}
    values = np.array(
        [cell if isinstance(cell, float) else known.get(cell, math.nan) for cell in cells], float
    )
    values[~(np.abs(values) <= LARGEST)] = math.nan
    written = {text: parts["unit"] for text, parts in parsed.items()} | {
        text: unit for text, (_, unit) in fractions.items()
    }
    named: dict[Cell, str] = {text: _unit_name(unit) for text, unit in written.items() if unit}
    units = {at: named[cell] for at, cell in enumerate(cells) if cell in named} if named else {}
    if Percent in set(map(type, cells)):
        units |= {at: "%" for at, cell in enumerate(cells) if isinstance(cell, Percent)}
    return NumberColumn(values, units)


def _plainly_with_points(cells: Sequence[Cell]) -> np.ndarray | None:
    """The quick way, for a column of nothing but plain numbers of which one shows the point to be decimal."""
    with suppress(TypeError, ValueError):
        text = "\n".join(cast(Sequence[str], cells))
        if not _NOT_PLAIN.search(text) and ("." not in text or _DECIMAL_POINT.search(text)):
            values = np.array([float(cell or "nan") for cell in cast(Sequence[str], cells)])
            return np.where(np.abs(values) <= LARGEST, values, math.nan)
    return None


def _unit_name(written: str) -> str:
    return ("" if "/" in written else time_unit_in(f"({written})")) or level_unit_in(written) or fold(written)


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
        replies_for("decimal", comma="Decimal comma", point="Decimal point"),
    )
