"""What the user can settle about a file of records, and how to ask them for it."""

import math
import re
from dataclasses import dataclass
from typing import Literal

from jmdesk.errors import InputError
from jmdesk.scenario.fields import LARGEST

Shape = Literal["long", "columns", "rows"]
DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal["point", "comma"]

NO_COLUMN = "none"


@dataclass(frozen=True)
class ImportOptions:
    """None leaves a choice to the guess. A column is given by its heading, its number from 1, or "none".

    `shape` is "long" for a row for each reading, "columns" for a column for each asset, and "rows" for a
    row for each asset. A tuple as `level` picks the columns of a wide table. `start_level`, `resolution` and
    `drop` are in the readings' own unit. `repair_words` are the plant's own for an imperfect repair.
    """

    sheet: str | None = None
    shape: Shape | None = None
    header_row: int | None = None
    asset: str | int | None = None
    part: str | int | None = None
    time: str | int | None = None
    level: str | int | tuple[str | int, ...] | None = None
    after: str | int | None = None
    action: str | int | None = None
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    time_unit: str | None = None
    start_level: float | None = None
    falling: bool | None = None
    resolution: float | None = None
    drop: float | None = None
    repair_words: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for flag, value, lowest in (
            ("--start-level", self.start_level, -LARGEST),
            ("--resolution", self.resolution, 0.0),
            ("--drop", self.drop, 0.0),
        ):
            if value is not None and not (math.isfinite(value) and lowest <= value <= LARGEST):
                raise InputError(
                    f"{flag} must be a finite number{'' if lowest else ' of 0 or more'}, not {value}"
                )


class Unsettled(InputError):
    """The file cannot be read until the user sets `option`. The message names the flags; `cause` does not.

    `replies` maps each value that would settle it to a button's text.
    """

    def __init__(self, cause: str, option: str, replies: dict[str, str]) -> None:
        flags = " or ".join(f"--{option.replace('_', '-')} {value}" for value in replies)
        super().__init__(f"{cause}. Settle it with {flags}")
        self.cause, self.option, self.replies = cause, option, replies


def without_flags(message: str) -> str:
    """For the window, where "(--unit)" means nothing."""
    return re.sub(r" \(--[^()]*\)", "", message)
