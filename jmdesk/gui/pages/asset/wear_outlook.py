"""What the wear process implies for an asset that is never maintained. Exact, but for the sample paths."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from jmdesk.scenario import Scenario
from jmdesk.scenario.sections import Degradation
from jmdesk.wear.law import RemainingLife

Array = NDArray[np.float64]

_STEPS = 160
_PATHS = 6


@dataclass(frozen=True)
class WearOutlook:
    """`fan` has a row of wear at `times` for each of `FAN_SHARES`, and `paths` one for each sample.
    `errors` are those of a reading at each time, in standard deviations.

    `life_density` is the chance of failing per unit time, at `life_times`. `lives` holds the times by which
    10%, 50% and 90% of assets have failed.
    """

    wear: Degradation
    times: Array
    fan: Array
    paths: Array
    errors: Array
    life_times: Array
    life_density: Array
    lives: tuple[float, float, float]


def wear_outlook(scenario: Scenario) -> WearOutlook:
    life = RemainingLife.of(scenario)
    first, early, median, late, last = life.quantiles(0.001, 0.1, 0.5, 0.9, 0.998)
    times = np.linspace(0, max(last, 1.1 * median), _STEPS + 1)
    random = np.random.default_rng(4)
    fan, paths = (
        life.outlook.fan(times, limit=life.limit),
        life.outlook.paths(times, _PATHS, random, life.limit),
    )
    edges = np.linspace(max(0.0, first - (last - first) / 10), last, _STEPS + 1)
    density = np.diff(life.failed_by(edges)) / np.diff(edges)
    middles = (edges[1:] + edges[:-1]) / 2
    lives, errors = (early, median, late), random.standard_normal(len(times))
    return WearOutlook(scenario.degradation, times, fan, paths, errors, middles, density, lives)
