"""Telling wear from what else moves a reading: slips, repeats, noise and replacements."""

from dataclasses import dataclass, replace

import numpy as np

from jmdesk.records.layout.readings import Readings
from jmdesk.records.remarks import Remark, row_text

# A fall is a repair if it is this share of the usual height of wear, and well clear of the noise.
_LARGE_DROP = 0.2
_CODES = (-1, -99, -999, -9999, -99999, -999.9, -999.25, 999, 9999, 99999, 999.9, 9999.9)


@dataclass(frozen=True)
class Points:
    """Sorted by series and time. A series is an asset, or one life of it if its clock restarts."""

    series: np.ndarray
    assets: np.ndarray
    times: np.ndarray
    wear: np.ndarray
    marks: np.ndarray
    rows: np.ndarray

    def take(self, which: np.ndarray) -> "Points":
        return Points(*(each[which] for each in vars(self).values()))

    @property
    def joined(self) -> np.ndarray:
        """For each step to the next point, whether it stays in one series."""
        return np.diff(self.series) == 0


def series_of(readings: Readings, notes: list[str]) -> np.ndarray:
    """Hours on a part go back to zero when it is replaced; sorting by them would shuffle its lives."""
    order = np.argsort(readings.assets, kind="stable")
    assets, times, levels = readings.assets[order], readings.times[order], readings.levels[order]
    same = np.diff(assets) == 0
    back = same & (np.diff(times) < 0)
    if readings.dated or not 0 < back.sum() < 0.55 * same.sum():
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


def falls_with_wear(points: Points, start_level: float | None) -> bool:
    """By a vote of the steps. Noise can drown short steps, so longer ones join in until it is clear."""
    votes = count = 0.0
    work = np.r_[0, np.cumsum(points.marks > 0)]
    for lag in (1, 2, 4, 8, 16, 32):
        later = (points.series[lag:] == points.series[:-lag]) & (points.times[lag:] > points.times[:-lag])
        unbroken = later & (work[lag + 1 :] == work[: -lag - 1])
        later = unbroken if unbroken.sum() > 0.2 * later.sum() else later
        signs = np.sign(points.wear[lag:] - points.wear[:-lag])[later]
        votes, count = votes + signs.sum(), count + np.count_nonzero(signs)
        if abs(votes) > min(3 * np.sqrt(count), 0.3 * count):
            break
    if votes == 0 and start_level is not None:
        return bool(np.median(points.wear) < start_level)
    return bool(votes < 0)


def without_codes(points: Points, falling: bool, remarks: list[Remark]) -> Points:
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


def least_repair(points: Points, start: float | None) -> float:
    """The least fall that counts as a repair."""
    return _with_early_replacements(points, _large_drop(points, start))


def _large_drop(points: Points, start: float | None) -> float:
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


def _with_early_replacements(points: Points, drop: float) -> float:
    """A part that is replaced while little worn falls only a little. That counts if it is far more than the
    readings scatter, and ends where the large drops end."""
    steps, spans, after = (
        each[points.joined] for each in (np.diff(points.wear), np.diff(points.times), points.wear[1:])
    )
    large, steady = steps < -drop, (steps >= -drop) & (spans > 0)
    if not large.any() or steady.sum() < 20:
        return drop
    misses = steps[steady] - np.median(steps[steady] / spans[steady]) * spans[steady]
    scatter = 1.5 * float(np.median(misses) - np.quantile(misses, 0.25))
    least = max(2.5 * scatter, 0.1 * drop)
    small = (steps < -least) & ~large
    if small.any() and np.mean(after[small] <= np.quantile(after[large], 0.9) + scatter) >= 0.9:
        return least
    return drop


def merge_repeats(points: Points, drop: float, remarks: list[Remark]) -> Points:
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


def without_spikes(points: Points, drop: float, sign: float, remarks: list[Remark]) -> Points:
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
    suspect = joined[:-1] & joined[1:] & (spans[:-1] * spans[1:] > 0) & unmarked & reverses & returns & far
    # Erratic wear has real bursts of that size elsewhere.
    others = steps[joined & ~np.r_[suspect, False] & ~np.r_[False, suspect]]
    spike = np.r_[False, suspect & (np.maximum(into, out) > 1.5 * np.max(others, initial=0)), False]
    reason = "the reading is far from both its neighbours, like a slip of the pen"
    remarks += [
        Remark(int(points.rows[at]), True, reason, f"{sign * points.wear[at]:.10g}")
        for at in np.flatnonzero(spike)
    ]
    return points.take(~spike)
