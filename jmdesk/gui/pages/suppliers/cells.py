"""Suppliers as cells of text: typed into the table, or copied to and from a spreadsheet."""

import csv
import io
import re
from collections.abc import Collection, Sequence
from typing import Any

from jmdesk.csv_export import csv_text
from jmdesk.errors import InputError
from jmdesk.gui.widgets.number_text import number_text, parse_number
from jmdesk.presentation.titles import listed, titled, unit_text
from jmdesk.scenario import Scenario, Supplier, specs_of
from jmdesk.scenario.model import MAX_SUPPLIERS

# In the table's order.
KEYS = ("name", "emergency", "lead_time", "lead_time_deviation", "probability", "order_cost", "price")

_SPECS = specs_of(Supplier)
_NAMES = {
    **{name: key for key in KEYS for name in (key.replace("_", " "), _SPECS[key].label.lower())},
    "supplier": "name",
    "lead time spread": "lead_time_deviation",
}
_FLAGS = {
    **dict.fromkeys(("yes", "y", "true", "x", "1"), True),
    **dict.fromkeys(("no", "n", "false", "", "0"), False),
}
_MOST_LETTERS = 500_000


def keys_of(scenario: Scenario) -> list[str]:
    return [key for key in KEYS if scenario.plant or not _SPECS[key].plant_only]


def cell_text(supplier: Supplier, key: str) -> str:
    value = getattr(supplier, key)
    if key == "emergency":
        return "yes" if value else "no"
    return value if key == "name" else "" if value is None else number_text(value, _SPECS[key])


def cell_value(key: str, text: str) -> Any:
    """An empty cell means the default, where there is one. Raises `ValueError` with the cause."""
    if key == "name":
        return _SPECS[key].check(text)
    if key == "emergency":
        if (word := text.strip().lower()) not in _FLAGS:
            raise ValueError(f'must be yes or no, not "{text.strip()[:30]}"')
        return _FLAGS[word]
    field = Supplier.model_fields[key]
    return parse_number(text, _SPECS[key]) if text.strip() or field.is_required() else field.default


def copied(scenario: Scenario, rows: Collection[int]) -> str:
    """Under their headings, so that `pasted` reads them anywhere."""
    keys = keys_of(scenario)
    headings = [titled(_SPECS[key].label, unit_text(scenario.units, _SPECS[key].unit)) for key in keys]
    named = [
        scenario.suppliers[row].model_copy(update={"name": scenario.supplier_name(row)})
        for row in sorted(rows)
    ]
    return csv_text(headings, [[cell_text(each, key) for key in keys] for each in named], delimiter="\t")


def pasted(scenario: Scenario, text: str, row: int, key: str) -> list[Supplier]:
    """The network with these cells, whose columns are as headed, or else run on from `key`.

    A line with a name changes the supplier of that name, or adds one. Lines without names run on from `row`.
    Raises `InputError` with the cell and the cause.
    """
    lines = _lines(text)
    keys = _headed(scenario, lines[0])
    first = 1 if keys else 0
    keys = keys or keys_of(scenario)[keys_of(scenario).index(key) :]
    suppliers = list(scenario.suppliers)
    places = {scenario.supplier_name(index).casefold(): index for index in reversed(range(len(suppliers)))}
    for number, line in enumerate(lines[first:], first + 1):
        if any(cell.strip() for cell in line[len(keys) :]):
            raise InputError(f"Line {number} has more cells than there are columns. Copy the headings too.")
        values = {each: _read(each, cell, number) for each, cell in zip(keys, line, strict=False)}
        place = row + number - first - 1
        if "name" in values and len(values) > 1:
            name = values["name"].casefold()
            place = places.setdefault(name, len(suppliers)) if name else len(suppliers)
        if place < len(suppliers):
            suppliers[place] = suppliers[place].model_copy(update=values)
        else:
            suppliers.append(_new(values, number))
    return suppliers


def _lines(text: str) -> list[list[str]]:
    if len(text) > _MOST_LETTERS:
        raise InputError(f"That is too much text for {MAX_SUPPLIERS:,} suppliers.")
    try:
        rows = csv.reader(io.StringIO(text.removeprefix("\ufeff"), newline=""), delimiter="\t")
        lines = [[cell.strip() for cell in line] for line in rows if any(cell.strip() for cell in line)]
    except csv.Error:
        raise InputError("The clipboard does not hold cells.") from None
    if not lines:
        raise InputError("The clipboard holds no cells.")
    return lines


def _headed(scenario: Scenario, line: Sequence[str]) -> list[str]:
    """The keys that this line names, or none if it holds values."""
    parts = [re.split(r"\s*\(|\)", " ".join(cell.lower().replace("_", " ").split())) for cell in line]
    while parts and not parts[-1][0]:
        parts.pop()
    keys = [_NAMES.get(words, "") for words, *_ in parts]
    if not set(keys) - {"", "name"}:
        return []
    for key, cell, (_, *remarks) in zip(keys, line, parts, strict=False):
        if key not in keys_of(scenario):
            known = listed([f"“{_SPECS[each].label}”" for each in keys_of(scenario)])
            cause = "needs a plant; see the Plant page" if key else f"is none of {known}"
            raise InputError(f"The column “{cell[:40]}” {cause}.")
        if keys.count(key) > 1:
            raise InputError(f"Two columns hold “{_SPECS[key].label}”.")
        spec, units = _SPECS[key], scenario.units
        own = {
            text.lower() for text in ("", spec.symbol, units.format(spec.unit), unit_text(units, spec.unit))
        }
        if not {each.strip(", ") for each in remarks} <= own:
            wanted = unit_text(units, spec.unit) or "plain values, such as 0.7 or 70%"
            raise InputError(f"The column “{cell[:40]}” must be in {wanted}: no unit is converted.")
    return keys


def _read(key: str, cell: str, line: int) -> Any:
    try:
        # Copying guards a name such as "=1+1" with an apostrophe.
        return cell_value(key, re.sub(r"^'(?=[=+\-@])", "", cell))
    except ValueError as error:
        raise InputError(f"Line {line}, “{_SPECS[key].label}”: {error}.") from None


def _new(values: dict[str, Any], line: int) -> Supplier:
    fields = Supplier.model_fields
    if missing := [
        f"“{_SPECS[key].label}”" for key in KEYS if fields[key].is_required() and key not in values
    ]:
        raise InputError(f"Line {line} would be a new supplier, but lacks {listed(missing)}.")
    return Supplier.model_validate(values)
