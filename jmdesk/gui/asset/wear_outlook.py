"""What the wear process implies for an asset that is never maintained. Exact, but for the sample paths."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from jmdesk.scenario.sections import Degradation

Array = NDArray[np.float64]

FAN_SHARES = (0.05, 0.25, 0.5, 0.75, 0.95)
_STEPS = 160
_PATHS = 6


@dataclass(frozen=True)
class WearOutlook:
    """`fan` has a row of wear at `times` for each of `FAN_SHARES`, and `paths` one for each sample.

    `life_density` is the chance of failing per unit time, at `life_times`. `lives` holds the times by which
    10%, 50% and 90% of assets have failed.
    """

    wear: Degradation
    times: Array
    fan: Array
    paths: Array
    life_times: Array
    life_density: Array
    lives: tuple[float, float, float]


def wear_outlook(wear: Degradation) -> WearOutlook:
    from scipy.special import gammaincc, gammaincinv  # too slow an import for the window's start

    limit = wear.rate * wear.failure_threshold
    first, early, median, late, last = _life_quantiles(wear, np.array([0.001, 0.1, 0.5, 0.9, 0.998]))
    times = np.linspace(0, max(last, 1.1 * median), _STEPS + 1)
    fan = np.zeros((len(FAN_SHARES), len(times)))
    fan[:, 1:] = gammaincinv(wear.shape_rate * times[1:], np.array(FAN_SHARES)[:, None]) / wear.rate
    steps = np.random.default_rng(4).gamma(wear.shape_rate * times[1], 1 / wear.rate, (_PATHS, _STEPS))
    paths = np.pad(steps.cumsum(axis=1), ((0, 0), (1, 0)))

    edges = np.linspace(max(0.0, first - (last - first) / 10), last, _STEPS + 1)
    density = np.diff(gammaincc(wear.shape_rate * edges, limit)) / np.diff(edges)
    middles = (edges[1:] + edges[:-1]) / 2
    return WearOutlook(wear, times, fan, paths, middles, density, (early, median, late))


def _life_quantiles(wear: Degradation, shares: Array) -> Array:
    """Solves P(wear at t ≥ L) = share, by bisection on the logarithm of the gamma shape."""
    from scipy.special import gammaincc

    limit = wear.rate * wear.failure_threshold
    low, high = np.full_like(shares, 1e-9), np.full_like(shares, 2 * limit + 100)
    for _ in range(60):
        middle = np.sqrt(low * high)
        failed = gammaincc(middle, limit) > shares
        low, high = np.where(failed, low, middle), np.where(failed, middle, high)
    return high / wear.shape_rate
