"""Writes the tutorial's workbook of invented readings: python -m tests.gui.tutorial.workbook"""

from datetime import date, datetime, timedelta

import numpy as np
import xlsxwriter

from jmdesk.gui.shell.help import TUTORIAL_WORKBOOK

NEW, RENEWED_AT = 25.0, 12.0
_SPEED, _VARIANCE = 0.04, 0.02  # mm a day, and mm² a day
_CHUTES, _ROUNDS, DAYS_APART = 6, 27, 28
_LAST_DAY = date(2026, 3, 2)


def readings():
    """Rows of chute, day, thickness and work. The last round's work is still to be decided."""
    random = np.random.default_rng(1)
    wear = random.uniform(0, NEW - RENEWED_AT - 2, _CHUTES)
    for left in reversed(range(_ROUNDS)):
        day = _LAST_DAY - timedelta(days=left * DAYS_APART)
        wear += random.gamma(DAYS_APART * _SPEED**2 / _VARIANCE, _VARIANCE / _SPEED, _CHUTES)
        for chute in range(_CHUTES):
            name, thickness = f"CH-{chute + 1}", round(NEW - wear[chute], 1)
            yield name, day, thickness, ""
            if thickness <= RENEWED_AT and left:
                wear[chute] = 0
                yield name, day, NEW, "Renewed"


def write(path):
    with xlsxwriter.Workbook(path) as book:
        book.set_properties({"created": datetime(2026, 3, 2)})  # so that the file is the same each time
        sheet, bold = book.add_worksheet("Readings"), book.add_format({"bold": True})
        sheet.set_column(0, 3, 16)
        sheet.set_column(1, 1, 16, book.add_format({"num_format": "yyyy-mm-dd", "align": "left"}))
        sheet.set_column(2, 2, 16, book.add_format({"num_format": "0.0", "align": "left"}))
        sheet.write(0, 0, "Chute liners. Illustrative: every reading is invented.", bold)
        sheet.write_row(2, 0, ["Chute", "Date", "Thickness (mm)", "Work done"], bold)
        sheet.freeze_panes(3, 0)
        for line, cells in enumerate(readings(), 3):
            sheet.write_row(line, 0, cells)


if __name__ == "__main__":
    write(TUTORIAL_WORKBOOK)
