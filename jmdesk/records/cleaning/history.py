"""Cleaning readings into runs: stretches of one asset's wear that no repair or replacement interrupts."""

from dataclasses import dataclass, replace

import numpy as np

from jmdesk.errors import InputError
from jmdesk.records.cleaning.resolution import resolution_of
from jmdesk.records.cleaning.runs import Gaps, Runs
from jmdesk.records.cleaning.steps import (
    Points,
    falls_with_wear,
    least_repair,
    merge_repeats,
    series_of,
    without_codes,
    without_spikes,
)
from jmdesk.records.layout.readings import Readings
from jmdesk.records.options import ImportOptions
from jmdesk.records.reading.vocabulary import Mark
from jmdesk.records.remarks import Remark

# Work that leaves less than this share of the wear is no imperfect repair, which leaves about half.
_AS_NEW = 0.15
DROP_REASON = "a large drop in wear was taken as a replacement"


@dataclass(frozen=True)
class History:
    """`runs` hold wear, which rises from `new_reading` even where the readings fall.

    `new_reading` is the user's, or that of every asset when new, or else None; wear then counts from
    `least_worn`. `resolution` is the step to which readings are rounded. `notes` are about the whole file.
    """

    readings: Readings
    runs: Runs
    gaps: Gaps
    falling: bool
    new_reading: float | None
    least_worn: float
    resolution: float
    drop: float
    remarks: tuple[Remark, ...]
    notes: tuple[str, ...]


def build_history(readings: Readings, options: ImportOptions) -> History:
    """Raises `InputError` if no asset has two readings to compare."""
    remarks = list(readings.remarks)
    notes: list[str] = []
    series = series_of(readings, notes)
    everything = Points(
        series, readings.assets, readings.times, readings.levels, readings.marks, readings.rows
    )
    events = everything.take(np.isnan(readings.levels))
    points = everything.take(np.flatnonzero(~np.isnan(readings.levels)))
    if not len(points.times):
        raise InputError("the rows mark repairs, but none has a reading")
    points = points.take(np.lexsort((points.times, points.series)))
    falling = falls_with_wear(points, options.start_level) if options.falling is None else options.falling
    sign = -1.0 if falling else 1.0
    points = without_codes(points, falling, remarks)
    resolution = resolution_of(points.wear) if options.resolution is None else options.resolution
    points = replace(points, wear=sign * points.wear)
    # At one time, the more worn reading is the one before the repair.
    points = points.take(np.lexsort((-points.wear, points.times, points.series)))
    start = None if options.start_level is None else sign * options.start_level
    drop = options.drop
    if drop is None:
        drop = max(least_repair(points, start), 1.5 * resolution)

    points = merge_repeats(points, drop, remarks)
    points = without_spikes(points, drop, sign, remarks)
    points, cuts = _cuts(points, events, drop, sign, remarks)
    cuts = _judged_by_wear_left(points, cuts, start, notes)
    read_after = (points.marks < 0) & np.r_[False, points.joined & (np.diff(points.times) > 0)]
    if read_after.sum() > np.sum(points.marks != 0) / 2:
        notes.append(
            "The readings beside repairs were taken after the work. If a high reading led to the work, add "
            "it to the file: without it, the wear seems slower than it is."
        )
    new = start if start is not None else _common_start(points, cuts, readings.dated)
    if start is not None and not readings.dated:
        points, cuts = _started_at_zero(points, cuts, start, notes)
    least = float(np.min(points.wear))
    runs, gaps = _runs(points, cuts, least if new is None else new, new is not None, remarks)
    if not len(runs.times):
        hint = (
            ""
            if readings.dated or start is not None
            else "; if all were new at time 0, give that reading (--start-level)"
        )
        raise InputError(f"no asset has two readings at different times with no repair between them{hint}")
    if new is None and not readings.dated and _late_start(points):
        notes.append(
            "The wear before each asset's first reading was not used. If the assets were new at time 0, "
            "give the reading when new (--start-level) to use it."
        )
    new_reading = None if new is None else sign * new + 0.0
    return History(
        readings,
        runs,
        gaps,
        falling,
        new_reading,
        sign * least + 0.0,
        resolution,
        drop,
        tuple(sorted(remarks)),
        tuple(notes),
    )


def _cuts(
    points: Points, events: Points, drop: float, sign: float, remarks: list[Remark]
) -> tuple[Points, np.ndarray]:
    """For each point, what happened since the one before; the first of a series counts as renewed.

    The points come back with a negative mark where the reading was taken after the work.
    """
    count = len(points.times)
    first = np.r_[True, ~points.joined]
    last = np.r_[first[1:], True]
    fall_in = np.where(first, 0.0, np.r_[0.0, -np.diff(points.wear)])
    twin = ~first & np.r_[False, np.diff(points.times) == 0]
    cuts, marks = np.zeros(count + 1, int), points.marks.copy()

    # Complex numbers sort by series, then by time.
    places = np.searchsorted(points.series + 1j * points.times, events.series + 1j * events.times)
    at = np.minimum(places, count - 1)
    on_reading = (points.series[at] == events.series) & (points.times[at] == events.times)
    np.maximum.at(marks, at[on_reading], events.marks[on_reading])
    inside = ~on_reading & (places < count) & (points.series[at] == events.series)
    np.maximum.at(cuts, at[inside], events.marks[inside])

    # Plants write either the reading that led to the work or the one after it. The falls show which.
    fall_out, twin_next = np.r_[fall_in[1:], 0.0], np.r_[twin[1:], False]
    for mark in (Mark.IMPERFECT, Mark.RENEWAL):
        marked = marks == mark
        alone = marked & ~twin & ~twin_next & ~first & ~last
        read_after = np.sum(fall_in[alone] > fall_out[alone]) > alone.sum() / 2
        clear = np.abs(fall_in - fall_out) > drop
        after = np.where(clear & (np.maximum(fall_in, fall_out) > drop), fall_in > fall_out, read_after)
        after |= first & (fall_out <= 0) & (points.wear <= np.median(points.wear))
        after = twin | (after & ~twin_next)
        np.maximum.at(cuts, np.flatnonzero(marked) + ~after[marked], mark)
        marks[marked & after] *= -1
    cuts = cuts[:count]
    cuts[first & (np.r_[0, marks[:-1]] > 0)] = Mark.NONE  # work after another asset's last reading
    for index in np.flatnonzero(((fall_in > drop) | twin) & (cuts == Mark.NONE)):
        detail = f"{sign * points.wear[index - 1] + 0.0:.10g} to {sign * points.wear[index] + 0.0:.10g}"
        remarks.append(Remark(int(points.rows[index]), False, DROP_REASON, detail))
        cuts[index] = Mark.RENEWAL
    cuts[first & (cuts == Mark.NONE)] = Mark.RENEWAL
    return replace(points, marks=marks), cuts


def _judged_by_wear_left(
    points: Points, cuts: np.ndarray, start: float | None, notes: list[str]
) -> np.ndarray:
    """Many plants write "repair" for work that leaves the asset as new, and some mark no work at all."""
    steps, spans = np.diff(points.wear), np.diff(points.times)
    within = points.joined & (cuts[1:] == Mark.NONE)
    if not spans[within].sum() > 0:
        return cuts
    speed = steps[within].sum() / spans[within].sum()
    base = float(np.quantile(points.wear, 0.01)) if start is None else start
    # What was removed is the wear that the speed led one to expect, less the wear that was found.
    before = points.wear[:-1] - base + np.where(points.marks[1:] < 0, speed * spans, 0)
    after = points.wear[1:] - base - np.where(points.marks[1:] < 0, 0, speed * spans)
    worn = points.joined & (before > 0)
    repaired = worn & (cuts[1:] == Mark.IMPERFECT)
    if repaired.sum() > 1 and np.quantile(after[repaired] / before[repaired], 0.7) < _AS_NEW:
        notes.append("The repairs leave the assets as good as new, so they were taken as replacements.")
        return np.where(cuts == Mark.IMPERFECT, Mark.RENEWAL, cuts)
    dropped = worn & (cuts[1:] == Mark.RENEWAL) & (points.marks[1:] == 0) & (points.marks[:-1] == 0)
    if dropped.sum() > 3 and np.quantile(after[dropped] / before[dropped], 0.6) > 2 * _AS_NEW:
        notes.append(
            "Many drops leave much of the wear. If they are imperfect repairs, mark them in an action "
            "column: the speed that they add now counts as that of a new asset."
        )
    return cuts


def _common_start(points: Points, cuts: np.ndarray, dated: bool) -> float | None:
    """The wear that nearly every life starts with, if that can be told from coincidence."""
    first = np.r_[True, ~points.joined]
    at_zero = first & (points.times == 0) & (not dated)
    after_renewal = ~first & (cuts == Mark.RENEWAL) & np.r_[False, np.diff(points.times) == 0]
    for starts, least in ((at_zero, 1), (after_renewal, 2), (first, 3)):
        values, counts = np.unique(points.wear[starts], return_counts=True)
        if starts.sum() >= least and counts.max() >= 0.8 * starts.sum():
            return float(values[counts.argmax()])
    return 0.0 if np.min(points.wear) == 0 else None


def _late_start(points: Points) -> bool:
    starts = points.times[np.r_[True, ~points.joined]]
    return bool(0 < np.median(starts) < np.ptp(points.times))


def _started_at_zero(
    points: Points, cuts: np.ndarray, start: float, notes: list[str]
) -> tuple[Points, np.ndarray]:
    """Put a new asset at time 0 before each series that begins later."""
    firsts = np.flatnonzero(
        np.r_[True, ~points.joined] & (points.times > 0) & (cuts == Mark.RENEWAL) & (points.marks >= 0)
    )
    within = cuts[1:] == Mark.NONE
    speed = (
        np.sum(np.diff(points.wear)[within]) / np.sum(np.diff(points.times)[within]) if within.any() else 0.0
    )
    expected = speed * np.sum(points.times[firsts])
    if np.sum(points.wear[firsts] - start) < 0.2 * expected and expected > len(firsts) * np.ptp(points.wear):
        notes.append(
            "Time 0 lies too far back to be when the assets were new, so each starts at its first reading."
        )
        return points, cuts
    every = np.arange(len(cuts))
    points = points.take(np.insert(every, firsts, firsts))
    added = firsts + np.arange(len(firsts))
    points.times[added], points.wear[added] = 0.0, start
    cuts = np.insert(cuts, firsts, Mark.RENEWAL)
    cuts[added + 1] = Mark.NONE
    return points, cuts


def _runs(
    points: Points, cuts: np.ndarray, base: float, base_is_new: bool, remarks: list[Remark]
) -> tuple[Runs, Gaps]:
    begins = cuts > Mark.NONE
    new_life = (cuts == Mark.RENEWAL) | np.r_[True, ~points.joined]
    life, imperfect = np.cumsum(new_life) - 1, cuts == Mark.IMPERFECT
    repairs = np.cumsum(imperfect)
    repairs -= (repairs - imperfect)[new_life][life]
    alone = begins & np.r_[begins[1:], True]
    reason = "the asset has no other reading to compare it with, short of a repair"
    remarks += [Remark(int(row), True, reason) for row in points.rows[alone]]
    kept, wear = ~alone, points.wear - base
    at = (
        np.flatnonzero(
            imperfect[1:]
            & (points.marks[:-1] == Mark.IMPERFECT)
            & (np.diff(points.times) > 0)
            & points.joined
        )
        + 1
    )
    gaps = Gaps(life[at], repairs[at], points.times[at] - points.times[at - 1], wear[at - 1], wear[at])
    runs = Runs(
        begins=begins[kept],
        times=points.times[kept],
        wear=wear[kept],
        assets=points.assets[kept],
        lives=life[kept],
        repairs=repairs[kept],
        rows=points.rows[kept],
        is_new=(begins & (wear == 0) & (repairs == 0) & base_is_new)[kept],
    )
    return runs, gaps
