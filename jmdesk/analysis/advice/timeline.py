"""Between calendar dates and a scenario's own time."""

import math
from dataclasses import dataclass
from datetime import date, timedelta


@dataclass(frozen=True)
class Timeline:
    """Waits count from `day`, and a calendar day has `per_day` units of time."""

    day: date
    per_day: float

    def wait_until(self, day: date) -> float:
        return (day - self.day).days * self.per_day

    def date_after(self, wait: float, *, round_up: bool = False) -> date | None:
        """Part of a day is dropped, unless it is to `round_up`. None if the calendar does not reach so
        far."""
        try:
            days = round(wait / self.per_day, 6)
            return self.day + timedelta(math.ceil(days) if round_up else math.floor(days))
        except OverflowError:
            return None


def date_text(day: date) -> str:
    return f"{day:%a} {day.day} {day:%b} {day.year}"
