"""The whole way from a file to a fit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from jmdesk.control import Control
from jmdesk.errors import InputError
from jmdesk.records.cleaning.history import DROP_REASON, build_history
from jmdesk.records.fitting.fit import Fit, fit_history
from jmdesk.records.layout.gathering import with_added_columns, with_like_sheets_joined
from jmdesk.records.layout.guessing import Layout, guess_layout, rivals
from jmdesk.records.layout.headings import find_table
from jmdesk.records.layout.readings import choose_sheet, extract_readings
from jmdesk.records.options import ImportOptions
from jmdesk.records.reading.sheets import Sheet, read_sheets


@dataclass(frozen=True)
class Attempt:
    """As far as the work got, so that a preview can show it. There is a `fit` or else a `problem`."""

    sheets: list[Sheet]
    sheet: Sheet
    headings: tuple[str, ...]
    layout: Layout | None = None
    fit: Fit | None = None
    problem: InputError | None = None


def open_records(path: Path) -> list[Sheet]:
    """Raises `InputError` naming the file."""
    return [with_added_columns(sheet) for sheet in with_like_sheets_joined(read_sheets(path))]


def fit_file(path: Path, options: ImportOptions | None = None) -> tuple[Layout, Fit]:
    """Raises `InputError` naming the file."""
    attempt = attempt_fit(open_records(path), options or ImportOptions(), Control())
    if attempt.layout is None or attempt.fit is None:
        raise InputError(f"{path}: {attempt.problem}")
    return attempt.layout, attempt.fit


def attempt_fit(sheets: list[Sheet], options: ImportOptions, control: Control) -> Attempt:
    sheet, layout = sheets[0], None
    headings = ("",) * len(sheet.rows[0])
    try:
        sheet = choose_sheet(sheets, options)
        headings = ("",) * len(sheet.rows[0])
        headings = find_table(sheet, options.header_row)[1]
        layout = guess_layout(sheet, options)
        headings = layout.headings
        control.checkpoint()
        readings = extract_readings(sheet, layout, options)
        control.checkpoint()
        fit = fit_history(build_history(readings, options), control)
    except InputError as problem:
        return Attempt(sheets, sheet, headings, layout, problem=problem)
    notes = [
        *_other_sheets(sheets, sheet, options),
        *_unread_columns(sheet, layout, options),
        *_mixed_assets(layout, fit),
        *fit.notes,
    ]
    return Attempt(sheets, sheet, headings, layout, replace(fit, notes=tuple(notes)))


def _other_sheets(sheets: list[Sheet], sheet: Sheet, options: ImportOptions) -> list[str]:
    others = [
        each.name for each in sheets if each is not sheet and not each.parts and each.name not in sheet.parts
    ]
    if len(sheets) == 1 or options.sheet is not None:
        return []
    read = f'Only the sheet "{sheet.name}" was read'
    if sheet.parts:
        read = (
            f"The {len(sheet.parts)} sheets with the same headings ({_listed(sheet.parts)}) were read as one"
        )
    return [f"{read} (--sheet){f', not {_listed(others)}' if others else ''}."]


def _unread_columns(sheet: Sheet, layout: Layout, options: ImportOptions) -> list[str]:
    """Where a column that was passed over could as well have been the one to read."""
    levels, times = ([layout.name_of(column) for column in columns] for columns in rivals(sheet, layout))
    notes = []
    if levels and options.level is None:
        read = (
            f'"{layout.name_of(layout.levels[0])}"'
            if layout.shape == "long"
            else f"{len(layout.levels):,} columns"
        )
        notes.append(f"The readings are those of {read} (--level). Not read: {_listed(levels)}.")
    if times and options.time is None and layout.time is not None:
        notes.append(
            f'The times are those of "{layout.name_of(layout.time)}" (--time), not {_listed(times)}.'
        )
    return notes


def _listed(names: Sequence[str]) -> str:
    return ", ".join(name[:40] for name in names[:10]) + (", …" if len(names) > 10 else "")


def _mixed_assets(layout: Layout, fit: Fit) -> list[str]:
    if layout.shape != "long" or layout.asset is not None:
        return []
    times, advice = (
        fit.history.readings.times,
        "If the rows are of several assets, choose their column (--unit).",
    )
    if len(np.unique(times)) < 0.6 * len(times):
        return [f"Many rows share a time. {advice}"]
    if sum(each.reason == DROP_REASON for each in fit.remarks) > max(3, 0.2 * len(times)):
        return [f"The wear drops very often. {advice}"]
    return []
