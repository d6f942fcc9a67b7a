"""Where the shutdowns and the rounds fall on the calendar."""

import math
from collections import Counter
from datetime import date
from typing import NamedTuple

from jmdesk.analysis.advice.timeline import Timeline
from jmdesk.scenario.today import Today


class Shutdowns(NamedTuple):
    """`waits` lead to those from the plan's day on, as far as the rules must be told. The next one's date is
    "known", or "counted" on from the `last` known one, or merely "supposed"."""

    waits: tuple[float, ...]
    basis: str
    last: date | None


def shutdowns_of(today: Today, interval: float, timeline: Timeline) -> Shutdowns:
    """With no date at all the next is a whole interval away. That is the latest that it can be, so no repair
    is held for it that would not be held for the real one."""
    dates = sorted(set(today.shutdowns))
    if not dates:
        return Shutdowns((), "supposed", None)
    waits = [timeline.wait_until(each) for each in dates if each >= timeline.day]
    if not waits:
        periods = round(-timeline.wait_until(dates[-1]) / interval, 9)
        waits = [(math.ceil(periods) - periods) * interval if periods else interval]
    return Shutdowns(tuple(waits), "known" if dates[-1] > timeline.day else "counted", dates[-1])


def round_day(today: Today, step: float, timeline: Timeline) -> date:
    """The day of one round: as given, or else the latest of the most readings that lie whole rounds apart."""
    if today.round_on:
        return today.round_on
    read = [asset.read_on for asset in today.assets if asset.read_on and not (asset.failed or asset.back_on)]
    stops = set(today.shutdowns)
    days = sorted([each for each in read if each not in stops] or read, reverse=True)
    step_days = step / timeline.per_day
    if not days or step_days <= 1:
        return timeline.day
    phases = [round(math.remainder((each - days[0]).days, step_days)) for each in days]
    return days[phases.index(Counter(phases).most_common(1)[0][0])]


def round_wait(day: date, step: float, timeline: Timeline) -> float:
    """The wait to the first round from the plan's day on. One that falls later on that day is now, since the
    day's readings were taken on it."""
    wait = timeline.wait_until(day) % step
    is_now = (wait < timeline.per_day * (1 - 1e-6) and step > timeline.per_day) or wait > step * (1 - 1e-9)
    return 0.0 if is_now else wait
