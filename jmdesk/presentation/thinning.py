"""No more points than a plot can show, so that drawing takes as long for any length of cycle."""

import numpy as np

_MOST_POINTS = 2_400


def visible_part(
    times: np.ndarray,
    values: np.ndarray,
    span: tuple[float, float],
    end: int | None = None,
    most: int = _MOST_POINTS,
) -> tuple[np.ndarray, np.ndarray]:
    """The curve's first `end` points within the span of time, and one more on either side.

    More than `most` are replaced by the lowest and the highest of each run, so that every peak stays.
    """
    first = max(0, int(np.searchsorted(times[:end], span[0])) - 1)
    last = min(len(times[:end]), int(np.searchsorted(times[:end], span[1], side="right")) + 1)
    times, values = times[first:last], values[first:last]
    if len(times) <= most:
        return _corners(times, values)
    edges = np.linspace(max(span[0], times[0]), span[1], most // 4)
    starts = np.unique(np.r_[0, np.searchsorted(times, edges).clip(max=len(times) - 1)])
    ends = np.r_[starts[1:], len(times)] - 1
    lows, highs = np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)
    return _corners(
        np.c_[times[starts], times[starts], times[starts], times[ends]].ravel(),
        np.c_[values[starts], lows, highs, values[ends]].ravel(),
    )


def _corners(times: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The same line without its repeated points, and without those inside a level stretch."""
    moved = np.r_[True, (np.diff(times) != 0) | (np.diff(values) != 0)]
    times, values = times[moved], values[moved]
    turns = np.ones(len(times), bool)
    turns[1:-1] = (values[1:-1] != values[:-2]) | (values[1:-1] != values[2:])
    return times[turns], values[turns]


def steps(times: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A count that holds from each event to the next, as a curve; event i is its point 2i."""
    return np.repeat(times, 2)[1:], np.repeat(values, 2)[:-1].astype(float)
