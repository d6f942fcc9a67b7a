"""Cleaning readings into runs: stretches of one asset's wear that no repair or replacement interrupts."""

from dataclasses import dataclass, replace

import numpy as np

from jmdesk.errors import InputError
from jmdesk.records.options import ImportOptions
from jmdesk.records.readings import Readings
from jmdesk.records.remarks import Remark, row_text
from jmdesk.records.resolution import resolution_of
from jmdesk.records.runs import Gaps, Runs
from jmdesk.records.vocabulary import Mark

# A fall is a repair if it is this share of the usual height of wear, and well clear of the noise.
_LARGE_DROP = 0.2
_CODES = (-1, -99, -999, -9999, -99999, -999.9, -999.25, 999, 9999, 99999, 999.9, 9999.9)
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


@dataclass(frozen=True)
class _Points:
    """Sorted by series and time. A series is an asset, or one life of it if its clock restarts."""

    series: np.ndarray
    assets: np.ndarray
    times: np.ndarray
    wear: np.ndarray
    marks: np.ndarray
    rows: np.ndarray

    def take(self, which: np.ndarray) -> "_Points":
        return _Points(*(each[which] for each in vars(self).values()))

    @property
    def joined(self) -> np.ndarray:
        """For each step to the next point, whether it stays in one series."""
        return np.diff(self.series) == 0


def build_history(readings: Readings, options: ImportOptions) -> History:
    """Raises `InputError` if no asset has two readings to compare."""
    remarks, notes = list(readings.remarks), []
    series = _series_of(readings, notes)
    everything = _Points(
        series, readings.assets, readings.times, readings.levels, readings.marks, readings.rows
    )
    events = everything.take(np.isnan(readings.levels))
    points = everything.take(np.flatnonzero(~np.isnan(readings.levels)))
    if not len(points.times):
        raise InputError("the rows mark repairs, but none has a reading")
    points = points.take(np.lexsort((points.times, points.series)))
    falling = _falls_with_wear(points, options.start_level) if options.falling is None else options.falling
    sign = -1.0 if falling else 1.0
    points = _without_codes(points, falling, remarks)
    resolution = resolution_of(points.wear) if options.resolution is None else options.resolution
    points = replace(points, wear=sign * points.wear)
    # At one time, the more worn reading is the one before the repair.
    points = points.take(np.lexsort((-points.wear, points.times, points.series)))
    start = None if options.start_level is None else sign * options.start_level
    drop = max(_large_drop(points, start), 1.5 * resolution) if options.drop is None else options.drop

    points = _merge_repeats(points, drop, remarks)
    points = _without_spikes(points, drop, sign, remarks)
    points, cuts = _cuts(points, events, drop, sign, remarks)
    if (
        np.sum((points.marks < 0) & np.r_[False, points.joined & (np.diff(points.times) > 0)])
        > np.sum(points.marks != 0) / 2
    ):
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


def _series_of(readings: Readings, notes: list[str]) -> np.ndarray:
    """Hours on a part go back to zero when it is replaced; sorting by them would shuffle its lives."""
    order = np.argsort(readings.assets, kind="stable")
    assets, times, levels = readings.assets[order], readings.times[order], readings.levels[order]
    same = np.diff(assets) == 0
    back = same & (np.diff(times) < 0)
    if readings.dated or not 0 < back.sum() < 0.35 * same.sum():
        return readings.assets

    def disorder(steps: np.ndarray) -> int:
        return int(min(np.sum(steps > 0), np.sum(steps < 0)))

    by_time = np.lexsort((times, assets))
    clashes = int(np.sum(same & (np.diff(times[by_time]) == 0) & (np.diff(levels[by_time]) != 0)))
    # A row merely out of place does not take the clock back to the start.
    restart = back & (times[1:] <= times.min() + 0.5 * (times[:-1] - times.min()))
    as_lives = disorder(np.diff(levels)[same & ~restart]) + int(restart.sum())
    if not restart.any() or disorder(np.diff(levels[by_time])[same]) + clashes <= 1.5 * as_lives:
        return readings.assets
    notes.append(
        f"The times start again in row {row_text(readings.rows[order][1:][restart][0])}"
        f"{f' and {restart.sum() - 1:,} more' if restart.sum() > 1 else ''}; "
        "each start was taken as a new life."
    )
    series = np.empty_like(assets)
    series[order] = np.cumsum(np.r_[0, ~same | restart])
    return series


def _falls_with_wear(points: _Points, start_level: float | None) -> bool:
    """By a vote of the steps. Noise can drown short steps, so longer ones join in until it is clear."""
    votes = count = 0.0
    for lag in (1, 2, 4, 8, 16, 32):
        later = (points.series[lag:] == points.series[:-lag]) & (points.times[lag:] > points.times[:-lag])
        signs = np.sign(points.wear[lag:] - points.wear[:-lag])[later]
        votes, count = votes + signs.sum(), count + np.count_nonzero(signs)
        if abs(votes) > min(3 * np.sqrt(count), 0.3 * count):
            break
    if votes == 0 and start_level is not None:
        return bool(np.median(points.wear) < start_level)
    return bool(votes < 0)


def _without_codes(points: _Points, falling: bool, remarks: list[Remark]) -> _Points:
    """Loggers and clerks write -999, 9999 or, for a thickness, 0. It is a code if far from every reading."""
    values = points.wear
    suspect = np.isin(values, _CODES) | (falling & (values == 0))
    others = values[~suspect]
    if len(others) < max(5, 2 * suspect.sum()):
        return points
    reach = np.where(values > 0, 5.0, 1.0) * np.ptp(others)
    coded = suspect & ((values < others.min() - reach) | (values > others.max() + reach))
    reason = "the value looks like a code for no reading"
    remarks += [Remark(int(points.rows[at]), True, reason, f"{values[at]:g}") for at in np.flatnonzero(coded)]
    return points.take(~coded)


def _large_drop(points: _Points, start: float | None) -> float:
    """The least fall that counts as a repair."""
    moving = points.joined & (np.diff(points.times) > 0)
    steps, before = np.diff(points.wear)[moving], points.wear[:-1][moving]
    if not len(steps):
        return np.inf
    low, high = np.quantile(points.wear, [0.02, 0.95])
    height = float(high - (low if start is None else min(start, low)))
    # Little-worn assets are seldom repaired, so their falls measure the noise.
    noise = max(0.0, -float(np.quantile(steps[before <= np.median(before)], 0.05)))
    stands_out = max(6 * float(np.quantile(np.abs(steps), 0.9)), 0.05 * height)
    drop = max(min(_LARGE_DROP * height, stands_out), min(5 * noise, 0.6 * height))
    # Noise would cause falls at any wear. Falls only at high wear are repairs that new wear has half hidden.
    large, small = steps < -drop, (steps < 0) & (steps >= -drop)
    if small.any() and large.sum() > 3 * small.sum() and before[small].min() >= before[large].min():
        return float(-steps[small].max()) / 2
    return drop


def _merge_repeats(points: _Points, drop: float, remarks: list[Remark]) -> _Points:
    """Readings of one asset at one time become one, unless a repair lies between them."""
    fall, marked = -np.diff(points.wear), np.maximum(points.marks[1:], points.marks[:-1]) > 0
    repeat = np.r_[
        False, points.joined & (np.diff(points.times) == 0) & ((fall == 0) | (~marked & (fall <= drop)))
    ]
    if not repeat.any():
        return points
    firsts, group = np.flatnonzero(~repeat), np.cumsum(~repeat) - 1
    differs = np.maximum.reduceat(points.wear, firsts) > np.minimum.reduceat(points.wear, firsts)
    rows = np.minimum.reduceat(points.rows, firsts)
    for index in np.flatnonzero(differs[group]):
        remarks.append(
            Remark(int(points.rows[index]), False, "readings of one asset at one time were averaged")
        )
    for index in np.flatnonzero(~differs[group] & (points.rows != rows[group])):
        remarks.append(
            Remark(
                int(points.rows[index]),
                True,
                "the reading repeats another",
                f"row {row_text(rows[group[index]])}",
            )
        )
    means = np.where(differs, np.bincount(group, points.wear) / np.bincount(group), points.wear[firsts])
    return replace(
        points.take(firsts), wear=means, marks=np.maximum.reduceat(points.marks, firsts), rows=rows
    )


def _without_spikes(points: _Points, drop: float, sign: float, remarks: list[Remark]) -> _Points:
    """A slip of the pen, such as 45 for 4.5, would pass for a burst of wear and a replacement."""
    steps, spans, joined = np.diff(points.wear), np.diff(points.times), points.joined
    if np.sum(joined & (spans > 0)) < 8:
        return points
    low, high = np.quantile(points.wear, [0.1, 0.9])
    speed = np.median(steps[joined & (spans > 0)] / spans[joined & (spans > 0)])
    usual = np.maximum(np.quantile(np.abs(steps[joined]), 0.75), speed * (spans[:-1] + spans[1:]) / 2)
    into, out, middle = steps[:-1], steps[1:], points.wear[1:-1]
    unmarked = points.marks[:-2] + points.marks[1:-1] + points.marks[2:] == 0
    reverses = (into * out < 0) & (np.minimum(np.abs(into), np.abs(out)) > np.maximum(drop, 5 * usual))
    returns = np.abs(into + out) < 0.3 * np.minimum(np.abs(into), np.abs(out)) + 2 * usual
    far = (into < 0) | (middle > high + (high - low))
    suspect = joined[:-1] & joined[1:] & unmarked & reverses & returns & far
    # Erratic wear has real bursts of that size elsewhere.
    others = steps[joined & ~np.r_[suspect, False] & ~np.r_[False, suspect]]
    spike = np.r_[False, suspect & (np.maximum(into, out) > 1.5 * np.max(others, initial=0)), False]
    reason = "the reading is far from both its neighbours, like a slip of the pen"
    remarks += [
        Remark(int(points.rows[at]), True, reason, f"{sign * points.wear[at]:.10g}")
        for at in np.flatnonzero(spike)
    ]
    return points.take(~spike)


def _cuts(
    points: _Points, events: _Points, drop: float, sign: float, remarks: list[Remark]
) -> tuple[_Points, np.ndarray]:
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


def _common_start(points: _Points, cuts: np.ndarray, dated: bool) -> float | None:
    """The wear that nearly every life starts with, if that can be told from coincidence."""
    first = np.r_[True, ~points.joined]
    at_zero = first & (points.times == 0) & (not dated)
    after_renewal = ~first & (cuts == Mark.RENEWAL) & np.r_[False, np.diff(points.times) == 0]
    for starts, least in ((at_zero, 1), (after_renewal, 2), (first, 3)):
        values, counts = np.unique(points.wear[starts], return_counts=True)
        if starts.sum() >= least and counts.max() >= 0.8 * starts.sum():
            return float(values[counts.argmax()])
    return 0.0 if np.min(points.wear) == 0 else None


def _late_start(points: _Points) -> bool:
    starts = points.times[np.r_[True, ~points.joined]]
    return bool(0 < np.median(starts) < np.ptp(points.times))


def _started_at_zero(
    points: _Points, cuts: np.ndarray, start: float, notes: list[str]
) -> tuple[_Points, np.ndarray]:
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
    points: _Points, cuts: np.ndarray, base: float, base_is_new: bool, remarks: list[Remark]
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
