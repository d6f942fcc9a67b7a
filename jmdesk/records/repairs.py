"""The mean speed that an imperfect repair adds, by maximum likelihood.

Each repair adds an exponential draw to a speed that is never seen, only guessed at from the wear that
follows. So the likelihood of a life sums over its speeds on a grid, repair by repair. Averaging the speeds
observed would be biased, because a fast run ends sooner.
"""

import math

import numpy as np
from scipy.special import gammaln

from jmdesk.control import Control
from jmdesk.records.likelihood import Estimates, Z, interval, peak
from jmdesk.records.runs import Runs
from jmdesk.simulation.results import Estimate

_GRID = 240
_MOST_REPAIRS = 30
_MOST_RUNS = 10_000


def fit_speed_increase(runs: Runs, wear: Estimates, control: Control) -> Estimate | None:
    """None if no increment follows an imperfect repair."""
    repairs = runs.repairs[runs.firsts]
    chosen = np.flatnonzero((repairs > 0) & (repairs <= _MOST_REPAIRS))[:_MOST_RUNS]
    if not len(chosen):
        return None
    firsts, lasts, repairs = runs.firsts[chosen], runs.lasts[chosen], repairs[chosen]
    spans, rises = runs.times[lasts] - runs.times[firsts], runs.wear[lasts] - runs.wear[firsts]
    _, lives = np.unique(runs.lives[firsts], return_inverse=True)
    rate = wear.speed / wear.variance
    fastest = max(float(np.quantile(rises / spans, 0.99)), wear.speed)
    # The last point of the grid stands for every speed beyond it.
    width = (2.5 * fastest - wear.speed) / _GRID

    # A shifted gamma has the variance that reading errors and the grid's coarseness add.
    shift = (rate * (2 * wear.error**2 + (width * spans) ** 2 / 12))[:, None]
    shapes = rate * ((wear.speed + width * np.arange(_GRID)) * spans[:, None] + shift)
    scaled = rate * np.maximum(rises[:, None] + shift, 0.05 * shift)
    logs = shapes * np.log(scaled) - gammaln(shapes)
    evidence = np.exp(np.maximum(logs - logs.max(axis=1, keepdims=True), -200))
    apart = np.arange(_GRID) - np.arange(_GRID)[:, None]
    rounds = [np.flatnonzero(repairs == count) for count in range(1, repairs.max() + 1)]
    last_repair = np.zeros(lives.max() + 1, int)
    np.maximum.at(last_repair, lives, repairs)

    def log_likelihood(log_mean: float) -> float:
        control.checkpoint()
        # The exponential distribution spread on the grid so that its mean is kept.
        cells = math.exp(log_mean) / width
        leaves = -math.expm1(-1 / cells)
        move = np.where(apart > 0, cells * leaves**2 * np.exp(-np.maximum(apart - 1, 0) / cells), 0.0)
        np.fill_diagonal(move, 1 - cells * leaves)
        move[:, -1] += np.maximum(0, 1 - move.sum(axis=1))
        belief = np.zeros((len(last_repair), _GRID))
        belief[:, 0], total = 1.0, 0.0
        for count, these in enumerate(rounds, 1):
            belief[last_repair >= count] = belief[last_repair >= count] @ move
            weighed = belief[lives[these]] * evidence[these] + 1e-200
            sums = weighed.sum(axis=1, keepdims=True)
            belief[lives[these]] = weighed / sums
            total += float(np.log(sums).sum())
        return total

    least = math.log(1e-4 * width)
    start = max(np.linspace(least, math.log(_GRID * width), 9), key=log_likelihood)
    best = max(peak(lambda at: log_likelihood(at) - max(0.0, least - at), float(start), 2.0, 2e-3), least)
    below, above = interval(lambda at: log_likelihood(max(at, least)), best, len(chosen))
    mean = math.exp(best)
    # An error in the speed when new is taken for the repairs' doing.
    borrowed = (
        Z
        * wear.speed
        * math.hypot(wear.speed_error_by_wear, wear.speed_error_by_reading)
        / float(last_repair.mean())
    )
    low, high = (
        mean - math.hypot(-mean * math.expm1(-below), borrowed),
        mean + math.hypot(mean * math.expm1(above), borrowed),
    )
    return Estimate(mean if mean > 0.01 * width else 0.0, max(0.0, low), high)
