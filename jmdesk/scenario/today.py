"""The state of a plant on a given day, from which a work plan starts.

Only each value is checked here. Whether they make a whole state is left to the plan, so that a table that is
half typed, or older than a change of the plant, can be saved and stops nothing else.
"""

import datetime as dt
from typing import Annotated

from jmdesk.scenario.fields import LARGEST, SMALLEST, FieldSpec, Section, at_most, text
from jmdesk.scenario.plant import MAX_ASSETS
from jmdesk.scenario.sections import MAX_PARTS

MAX_SHUTDOWN_DATES = 900
MAX_HISTORY = 100
_MOST = 1e6


def _date(label: str, help: str) -> FieldSpec:
    return FieldSpec(label, help, kind="date")


_READING = FieldSpec("Reading", "The last one, as the gauge shows it.", unit="{level}", low=-LARGEST)
_READ_ON = _date("Read on", "The day of that reading.")
_REPAIRS = FieldSpec("Repairs", "Imperfect repairs since it was new.", kind="whole", high=_MOST)
SHUTDOWN_DATE = _date(
    "Shutdown", "Past or coming. After the last known date, shutdowns go on at their interval."
)


class EarlierReading(Section):
    reading: Annotated[float, _READING]
    read_on: Annotated[dt.date, _READ_ON]
    repairs: Annotated[int, _REPAIRS] = 0


class TodayAsset(Section):
    """Of the earlier readings in `history`, only the first and the last between two repairs matter."""

    name: Annotated[str, text("Asset", "Its name or tag, as in your records.")] = ""
    reading: Annotated[float | None, _READING] = None
    read_on: Annotated[dt.date | None, _READ_ON] = None
    repairs: Annotated[int, _REPAIRS] = 0
    new_on: Annotated[
        dt.date | None,
        _date("New on", "When it was last new. A date after the reading means that it was renewed since."),
    ] = None
    speed: Annotated[
        float | None,
        FieldSpec(
            "Wear speed",
            "If not given, the speed that the scenario expects of it.",
            unit="{level}/{time}",
            low=SMALLEST,
        ),
    ] = None
    patched: Annotated[
        bool,
        FieldSpec(
            "Patched since",
            "It has had an imperfect repair since the reading, which is among its repairs.",
            kind="flag",
        ),
    ] = False
    failed: Annotated[bool, FieldSpec("Failed", "It is down, and waits for parts.", kind="flag")] = False
    back_on: Annotated[dt.date | None, _date("In repair until", "The day on which it runs again.")] = None
    history: Annotated[tuple[EarlierReading, ...], at_most(MAX_HISTORY)] = ()


class OpenOrder(Section):
    quantity: Annotated[
        int, FieldSpec("Quantity", "The parts in this order.", unit="parts", kind="whole", low=1, high=_MOST)
    ]
    due: Annotated[dt.date, _date("Due on", "The day on which it arrives.")]


class Today(Section):
    date: Annotated[dt.date | None, _date("Day of the plan", "If not given, the computer's date.")] = None
    on_hand: Annotated[
        int | None,
        FieldSpec("Parts on hand", "Before today's repairs.", unit="parts", kind="whole", high=1e9),
    ] = None
    on_order: Annotated[tuple[OpenOrder, ...], at_most(MAX_PARTS)] = ()
    shutdowns: Annotated[tuple[Annotated[dt.date, SHUTDOWN_DATE], ...], at_most(MAX_SHUTDOWN_DATES)] = ()
    round_on: Annotated[
        dt.date | None,
        _date(
            "Day of a round",
            "Any one inspection round, past or coming. If not given, rounds follow the readings' dates.",
        ),
    ] = None
    use_per_day: Annotated[
        float | None,
        FieldSpec(
            "Use in a calendar day",
            "Turns a wait into a date: 16 if time counts running hours and the plant works two shifts.",
            unit="{time}",
            low=SMALLEST,
        ),
    ] = None
    horizon: Annotated[
        float | None, FieldSpec("Forecast for", "If not given, a year.", unit="{time}", low=SMALLEST)
    ] = None
    budget: Annotated[
        float | None,
        FieldSpec("Budget", "For all costs up to the horizon, lost output included.", unit="{currency}"),
    ] = None
    assets: Annotated[tuple[TodayAsset, ...], at_most(MAX_ASSETS)] = ()
