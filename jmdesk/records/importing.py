"""The whole way from a file to a fit."""

from dataclasses import replace
from pathlib import Path

from jmdesk.control import Control
from jmdesk.errors import InputError
from jmdesk.records.fitting import Fit, fit_history
from jmdesk.records.history import build_history
from jmdesk.records.layout import Layout, guess_layout
from jmdesk.records.options import ImportOptions
from jmdesk.records.readings import choose_sheet, extract_readings
from jmdesk.records.sheets import Sheet, read_sheets


def fit_file(path: Path, options: ImportOptions | None = None) -> tuple[Layout, Fit]:
    """Raises `InputError` naming the file."""
    options, sheets = options or ImportOptions(), read_sheets(path)
    try:
        sheet = choose_sheet(sheets, options)
        layout = guess_layout(sheet, options)
        return layout, fit_sheet(sheets, sheet, layout, options)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def fit_sheet(
    sheets: list[Sheet], sheet: Sheet, layout: Layout, options: ImportOptions, control: Control | None = None
) -> Fit:
    control = control or Control()
    readings = extract_readings(sheet, layout, options)
    control.checkpoint()
    fit = fit_history(build_history(readings, options), control)
    notes = []
    if len(sheets) > 1 and options.sheet is None:
        others = ", ".join([each.name for each in sheets if each is not sheet][:10])
        notes.append(f'Only the sheet "{sheet.name}" was read (--sheet), not {others}.')
    if (
        layout.shape == "long"
        and layout.asset is None
        and len(set(readings.times.tolist())) < 0.6 * len(readings.times)
    ):
        notes.append(
            "Many rows share a time. If they are different assets, choose the column that names them (--unit)."
        )
    return replace(fit, notes=(*notes, *fit.notes))


def layout_text(layout: Layout) -> str:
    """Which columns were read, in a sentence."""
    roles = {"assets": layout.asset, "times": layout.time, "actions": layout.action}
    if layout.shape == "long":
        roles = {"readings": layout.levels[0]} | roles
    parts = [
        f'{role} from "{layout.name_of(column)}"' for role, column in roles.items() if column is not None
    ]
    if layout.shape == "rows":
        parts.insert(0, "a row for each asset, under a row of times")
    elif layout.shape == "columns":
        first, last = (layout.name_of(layout.levels[at]) for at in (0, -1))
        parts.insert(0, f'a column for each asset ("{first}" to "{last}")')
    return f"Read {', '.join(parts)}."
