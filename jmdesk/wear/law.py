"""The wear law, for everything outside the kernels: how far wear goes in a time, and how long an asset lasts.

Over a span Δ, wear rises by a gamma draw of shape v·β·Δ and rate β = v₀/σ². scipy is imported on first use,
since the window's start must not wait for it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from jmdesk.scenario import Scenario

FAN_SHARES = (0.05, 0.25, 0.5, 0.75, 0.95)
_LEAST_SHAPE = 1e-300


@dataclass(frozen=True)
class WearLaw:
    """`speed` and `variance` are those of a new asset, for one unit of time."""

    speed: float
    variance: float

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        return cls(scenario.degradation.mean_speed, scenario.degradation.variance_rate)

    @property
    def rate(self) -> float:
        return self.speed / self.variance

    def from_state(self, level: float = 0.0, speed: float | None = None) -> "Outlook":
        """By default, from new."""
        return Outlook(self, level, self.speed if speed is None else speed)


@dataclass(frozen=True)
class Outlook:
    """What becomes of an asset at this level and speed if it is left alone. Times count from now."""

    law: WearLaw
    level: float
    speed: float

    def shapes(self, times: ArrayLike) -> np.ndarray:
        return self.speed * self.law.rate * np.asarray(times, float)

    def reached_by(self, limit: float, times: ArrayLike) -> np.ndarray:
        """The chance that wear has reached `limit` by each time."""
        from scipy.special import gammaincc

        return gammaincc(self.shapes(times), self.law.rate * (limit - self.level))

    def times_to(self, limit: float, shares: Sequence[float]) -> np.ndarray:
        """The times by which wear has reached `limit` with these chances, by bisection on a log scale."""
        unit = 1 / (self.speed * self.law.rate)
        longest = 2 * (limit - self.level) / self.speed + 100 * unit
        low, high = np.full(len(shares), 1e-18 * unit), np.full(len(shares), longest)
        for _ in range(62):
            middle = np.sqrt(low * high)
            reached = self.reached_by(limit, middle) > np.asarray(shares)
            low, high = np.where(reached, low, middle), np.where(reached, middle, high)
        return high

    def fan(self, times: ArrayLike, shares: Sequence[float] = FAN_SHARES) -> np.ndarray:
        """For each share, a row of the wear that is not passed by each time with that chance."""
        from scipy.special import gammaincinv

        shapes = np.maximum(self.shapes(times), _LEAST_SHAPE)
        return self.level + gammaincinv(shapes, np.array(shares)[:, None]) / self.law.rate

    def paths(self, times: np.ndarray, count: int, random: np.random.Generator) -> np.ndarray:
        """Sample paths, a row each, at rising times from 0."""
        rises = random.gamma(self.shapes(np.diff(times)), 1 / self.law.rate, (count, len(times) - 1))
        return self.level + np.pad(rises.cumsum(axis=1), ((0, 0), (1, 0)))


@dataclass(frozen=True)
class RemainingLife:
    """The time until an asset that has not failed reaches `limit`. Exact, with no simulation."""

    outlook: Outlook
    limit: float

    @classmethod
    def of(cls, scenario: Scenario, level: float = 0.0, speed: float | None = None) -> Self:
        return cls(WearLaw.of(scenario).from_state(level, speed), scenario.degradation.failure_threshold)

    def failed_by(self, times: ArrayLike) -> np.ndarray:
        return self.outlook.reached_by(self.limit, times)

    def survival(self, time: float) -> float:
        return 1 - float(self.failed_by(time))

    def quantiles(self, *shares: float) -> list[float]:
        return self.outlook.times_to(self.limit, shares).tolist()

    def to_dict(self) -> dict[str, float]:
        return dict(zip(("p10", "p50", "p90"), self.quantiles(0.1, 0.5, 0.9), strict=True))
