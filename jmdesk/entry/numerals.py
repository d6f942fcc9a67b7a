"""The numeral in an entry, apart from the words around it, with each value that its digits can have."""

import re
import unicodedata
from decimal import Decimal
from typing import NamedTuple

from jmdesk.entry.terms import EITHER_WAY
from jmdesk.records.options import DecimalMark
from jmdesk.records.reading.numbers import decimal_mark_in

_LONGEST = 80
_SIGNS = str.maketrans("−–—’‘′″”“⁄", "---'''\"\"\"/")
_HEDGE = re.compile(r"^(?:about|approx\.?|around|roughly|ca\.?|every|[~≈±=]|\+/?-|'(?=[\d+-])) ?")
_ENTRY = re.compile(
    r"(?P<sign>[+-]?) ?(?P<before>[^\d.,+(-]{0,8}?(?:(?<=[a-z])\.(?= ))?) ?(?P<late_sign>[+-]?) ?"
    r"(?:(?:(?P<whole>\d{1,3})[ -])?(?P<above>\d{1,3}) ?(?:/|in|out of) ?(?P<below>[1-9]\d{0,6})(?![\d.,])"
    r"|(?P<digits>\d{1,3}(?:[ ']\d{3})+(?:[.,]\d+)?(?!\d)|\d[\d.,]*|[.,]\d+)(?:e(?P<power>[+-]?\d{1,4}))?)"
    r"(?:(?<=[.,])--?)? ?(?P<after>(?![\d.,+-]).*)",
    re.ASCII,
)
_RANGE = re.compile(r"\d\D{0,8}(?:-|\bto\b|\.\.|\bor\b) ?\D?\d")
_INCH_FRACTIONS = (16, 32, 64, 128)


class Numeral(NamedTuple):
    """`mark` is the sign in digits such as 4.200, which are `value` if it is the decimal one, and a thousand
    times that if it groups. `shows` is the decimal mark of digits that leave no such doubt."""

    value: Decimal
    before: str = ""
    after: str = ""
    mark: str = ""
    shows: DecimalMark | None = None
    in_inches: bool = False

    @property
    def ends_in_zero(self) -> bool:
        return self.value.as_tuple().digits[-1] == 0


def plain_text(text: str) -> str:
    """In lower case, with ordinary digits, signs and spaces."""
    text = "".join(letter for letter in text[: 4 * _LONGEST] if unicodedata.category(letter) != "Cf")
    text = re.sub(r"(?<=\d)(?=[¼-¾⅐-⅞])", " ", text)
    # Normalizing would turn 10³ into 103, and ① into 1.
    text = re.sub(r"[^\W\d]", lambda found: f"^{found[0]}" if found[0].isdigit() else found[0], text)
    text = unicodedata.normalize("NFKC", text.translate(_SIGNS)).translate(_SIGNS)
    return " ".join(text.lower().split())


def without_hedge(text: str) -> str:
    return _HEDGE.sub("", text)


def numeral_in(text: str) -> Numeral | None:
    """Of a `plain_text`. Raises `ValueError` if it is a range."""
    found = _ENTRY.fullmatch(without_hedge(text)) if len(text) <= _LONGEST else None
    if found is None or (found["sign"] and found["late_sign"]):
        if _RANGE.search(text[:_LONGEST]):
            raise ValueError("is a range; give one value")
        return None
    if _RANGE.match(f"0 {found['after']}"):
        raise ValueError("is a range; give one value")
    sign = -1 if "-" in (found["sign"], found["late_sign"]) else 1
    before, after = found["before"].strip(), found["after"].strip()
    if not (digits := found["digits"]):
        whole, above, below = (int(found[part] or 0) for part in ("whole", "above", "below"))
        if above >= below and (whole or below not in _INCH_FRACTIONS):
            return None  # a date, or two values
        value = sign * (whole + Decimal(above) / below)
        return Numeral(value, before, after, in_inches="/" in found[0] and below in _INCH_FRACTIONS)
    doubt, shows = EITHER_WAY.fullmatch(digits), decimal_mark_in([digits])
    digits = re.sub("[ ']", "", digits)
    if not (doubt or shows or digits.isdigit()):
        return None
    if shows:
        digits = digits.replace("," if shows == "point" else ".", "")
    value = Decimal(f"{'-' * (sign < 0)}{digits.replace(',', '.')}e{found['power'] or 0}")
    # Nobody groups the digits before an exponent.
    return Numeral(value, before, after, doubt[1] if doubt and not found["power"] else "", shows)
