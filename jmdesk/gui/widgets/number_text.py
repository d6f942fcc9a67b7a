"""Numbers as people type them, read exactly or refused with the reason."""

import math
import re
from decimal import Decimal
from typing import Any

from PySide6.QtCore import QLocale

from jmdesk.scenario import FieldSpec

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,4})?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([,. '])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?", re.ASCII)
_ONE_GROUP = re.compile(r"[+-]?[1-9]\d{0,2}([,.])\d{3}", re.ASCII)


def parse_number(text: str, spec: FieldSpec) -> Any:
    """Reads "1e-4", "0,05", "12 500" and, for a probability, "99.5%". Raises `ValueError` with the cause."""
    typed = " ".join(text.split()).lower().replace("−", "-").replace("’", "'")
    in_percent = spec.kind == "probability" and typed.endswith("%")
    if in_percent:
        typed = typed.removesuffix("%").strip()
    if not typed:
        raise ValueError("needs a number")
    plain = _without_grouping(typed).replace(",", ".")
    if not _PLAIN.fullmatch(plain):
        raise ValueError(f'must be a number, not "{text.strip()[:30]}"')
    exact = Decimal(plain).scaleb(-2 if in_percent else 0)
    value = float(exact) + 0.0
    if exact and (value == 0 or math.isinf(value)):
        raise ValueError("is too small to compute with" if value == 0 else "is too large to compute with")
    if spec.kind == "probability" and not spec.low <= value <= spec.high:
        hint = f"; for a percentage type {plain}%" if not in_percent and 1 < value <= 100 else ""
        raise ValueError(
            f"must be between {number_text(spec.low, spec)} and {number_text(spec.high, spec)}{hint}"
        )
    return spec.check(value)


def number_text(value: float, spec: FieldSpec, digits: int = 17) -> str:
    """The shortest text that `parse_number` reads back as the value, rounded to `digits` if longer."""
    in_percent = spec.kind == "probability"
    exact = Decimal(repr(float(f"{value:.{digits}g}"))).scaleb(2 if in_percent else 0).normalize()
    text = f"{exact:f}" if not exact or -7 < exact.adjusted() < 13 else f"{exact:e}".replace("e+", "e")
    if _ONE_GROUP.fullmatch(text) and _decimal_comma():
        text += "0"
    return f"{text}%" if in_percent else text


def _without_grouping(typed: str) -> str:
    if lone := _ONE_GROUP.fullmatch(typed):
        if lone[1] == "." and not _decimal_comma():
            return typed
        whole, decimal = typed.replace(lone[1], ""), f"{typed}0"
        raise ValueError(f"could be read in two ways; type {whole} or {decimal}")
    grouped = _GROUPED.fullmatch(typed)
    return typed.replace(grouped[1], "") if grouped else typed


def _decimal_comma() -> bool:
    return QLocale().decimalPoint() == ","
