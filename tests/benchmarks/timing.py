"""Timing on a machine whose speed drifts: rivals run in turns, and the median ratio counts."""

import statistics
import time

import numba
import numpy as np

_DRAWS = 2_000_000


def timed(function, *arguments, **options):
    """Seconds taken, and the result."""
    start = time.perf_counter()
    result = function(*arguments, **options)
    return time.perf_counter() - start, result


def median_ratio(top, bottom, turns=9):
    """Both are functions that return a time."""
    return statistics.median(top() / bottom() for _ in range(turns))


@numba.njit(nogil=True)
def _gamma_draws(generator, count):
    total = 0.0
    for _ in range(count):
        total += generator.gamma(5.0, 1.0)
    return total


def gamma_draw_seconds():
    """The unit of the speed targets: one `Generator.gamma` draw in a numba loop."""
    generator = np.random.default_rng(0)
    _gamma_draws(generator, 1)
    return timed(_gamma_draws, generator, _DRAWS)[0] / _DRAWS
