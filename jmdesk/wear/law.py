"""The wear law, for everything outside the kernels: how far wear goes in a time, and how long an asset lasts.

The straightened wear g(X) = (1 − e^(−cX))/c rises over a span Δ by a gamma draw of shape v·β·Δ and rate β·ℓ.
Here β = v₀/σ², and each life has its own ℓ, gamma with mean 1 and shape a = 1/s². scipy is imported on first
use, since the window's start must not wait for it.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from jmdesk.scenario import Scenario

FAN_SHARES = (0.05, 0.25, 0.5, 0.75, 0.95)
_LEAST_SHAPE = 1e-300
# A smaller spread changes no digit that anyone sees, and would overflow its shape.
_LEAST_SPREAD = 1e-6
# Wear that speeds up reaches infinity in a finite time. It is shown up to where its speed is this many times
# that at the failure level.
_RUNAWAY = 10.0
_DOUBT_NODES = 64


class Evidence(NamedTuple):
    """What an asset's readings since it was new say of its ℓ: A = Σ v·β·Δ, and W = Σ rises of g."""

    exposure: float = 0.0
    rise: float = 0.0


@dataclass(frozen=True)
class WearLaw:
    """`speed` and `variance` are those of a new asset for one unit of time. `acceleration` is c,
    `life_spread` is s, and `error` is the standard deviation of a reading."""

    speed: float
    variance: float
    acceleration: float = 0.0
    life_spread: float = 0.0
    error: float = 0.0

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        wear = scenario.degradation
        return cls(
            wear.mean_speed, wear.variance_rate, wear.acceleration, wear.life_spread, scenario.gauge.error
        )

    @property
    def rate(self) -> float:
        return self.speed / self.variance

    @property
    def life_shape(self) -> float:
        """a, or 0 if assets do not differ."""
        return self.life_spread**-2 if self.life_spread >= _LEAST_SPREAD else 0.0

    def straightened(self, level: Any) -> Any:
        """g(X), of a number or an array."""
        bend = self.acceleration
        return -np.expm1(-bend * level) / bend if bend else level

    def level_of(self, straightened: Any, limit: float = math.inf) -> Any:
        """The inverse of `straightened`. Runaway wear is held a little past `limit`, and never infinite."""
        bend = self.acceleration
        if not bend:
            return straightened
        least = max(math.exp(-bend * limit) / _RUNAWAY, 1e-15) if bend > 0 else 0.0
        return -np.log1p(np.maximum(-bend * straightened, least - 1)) / bend

    def level_beside(self, straightened: np.ndarray, limit: float) -> np.ndarray:
        """As `level_of`, where rounding never moves a level to the other side of the limit."""
        levels, past = self.level_of(straightened, limit), straightened >= self.straightened(limit)
        return np.where(past, np.maximum(levels, limit), np.minimum(levels, math.nextafter(limit, 0)))

    def evidence_of(self, times: ArrayLike, levels: ArrayLike, speed: float | None = None) -> Evidence:
        """From readings that no repair interrupts. Those of several such stretches add."""
        spans, rises = (
            np.diff(np.asarray(times, float)),
            np.diff(self.straightened(np.asarray(levels, float))),
        )
        return Evidence(float((speed or self.speed) * self.rate * spans.sum()), float(rises.sum()))

    def life_factor(self, evidence: Evidence) -> float:
        """The planner's belief of ℓ: below 1 for an asset that has worn fast."""
        shape = self.life_shape
        return (shape + evidence.exposure) / (shape + self.rate * max(0.0, evidence.rise)) if shape else 1.0

    def from_state(
        self, level: float = 0.0, speed: float | None = None, evidence: Evidence | None = None
    ) -> "Outlook":
        """By default, from new. Any level above 0 is taken to be a reading, with the gauge's error."""
        return Outlook(self, level, self.speed if speed is None else speed, evidence or Evidence())


@dataclass(frozen=True)
class Outlook:
    """What becomes of an asset in this state if it is left alone. Times count from the reading."""

    law: WearLaw
    level: float
    speed: float
    evidence: Evidence

    def shapes(self, times: ArrayLike) -> np.ndarray:
        return self.speed * self.law.rate * np.asarray(times, float)

    def reached_by(self, limit: float, times: ArrayLike) -> np.ndarray:
        """The chance that wear has reached `limit` by each time, given that it had not at the reading."""
        from scipy.special import betainc, gammaincc

        law, shapes = self.law, self.shapes(times)[..., None]
        margins = law.rate * (law.straightened(limit) - law.straightened(self._true_levels(limit)))
        if not law.life_shape:
            return gammaincc(shapes, margins).mean(axis=-1)
        shape, rate = self._belief
        chances = 1 - betainc(np.maximum(shapes, _LEAST_SHAPE), shape, margins / (margins + rate))
        return chances.mean(axis=-1)

    def times_to(self, limit: float, shares: ArrayLike) -> np.ndarray:
        """The times by which wear has reached `limit` with these chances."""
        unit = 1 / (self.speed * self.law.rate)
        usual = self.law.straightened(limit) * self.law.life_factor(self.evidence) / self.speed
        longest = (100 if self.law.life_shape else 2) * usual + 100 * unit
        return _solved(lambda times: self.reached_by(limit, times), shares, 1e-18 * unit, longest)

    def fan(
        self, times: ArrayLike, shares: Sequence[float] = FAN_SHARES, limit: float = math.inf
    ) -> np.ndarray:
        """For each share, a row of the wear that is not passed by each time with that chance, if the reading
        is exact. `limit` is as in `WearLaw.level_of`."""
        from scipy.special import betaincinv, gammaincinv

        law, shapes, chances = (
            self.law,
            np.maximum(self.shapes(times), _LEAST_SHAPE),
            np.array(shares)[:, None],
        )
        if law.life_shape:
            shape, rate = self._belief
            part = np.nan_to_num(betaincinv(shapes, shape, chances))
            rises = rate * part / np.maximum(1 - part, 1e-16)
        else:
            rises = gammaincinv(shapes, chances)
        return law.level_of(law.straightened(self.level) + rises / law.rate, limit)

    def paths(
        self, times: np.ndarray, count: int, random: np.random.Generator, limit: float = math.inf
    ) -> np.ndarray:
        """Sample paths, a row each, at rising times from 0. `limit` is as in `WearLaw.level_of`."""
        law = self.law
        rises = random.gamma(self.shapes(np.diff(times)), 1 / law.rate, (count, len(times) - 1))
        if law.life_shape:
            shape, rate = self._belief
            rises /= random.gamma(shape, 1 / rate, (count, 1))
        return law.level_of(
            law.straightened(self.level) + np.pad(rises.cumsum(axis=1), ((0, 0), (1, 0))), limit
        )

    @property
    def _belief(self) -> tuple[float, float]:
        """The shape and rate of ℓ's gamma distribution, given the evidence."""
        shape = self.law.life_shape + self.evidence.exposure
        return shape, shape / self.law.life_factor(self.evidence)

    def _true_levels(self, limit: float) -> np.ndarray:
        """Equally likely values of the wear behind the reading: normal around it, between 0 and the limit."""
        from scipy.special import ndtr, ndtri

        error = self.law.error
        if not (error and self.level):
            return np.array([self.level])
        low, high = ndtr(-self.level / error), ndtr((limit - self.level) / error)
        shares = low + (high - low) * (np.arange(_DOUBT_NODES) + 0.5) / _DOUBT_NODES
        return self.level + error * ndtri(shares)


@dataclass(frozen=True)
class RemainingLife:
    """The time from now until an asset reaches `limit`, with no simulation.

    Its reading is `age` old. If `known_sound`, it has not failed since; otherwise it may have, unseen.
    """

    outlook: Outlook
    limit: float
    age: float = 0.0
    known_sound: bool = True

    @classmethod
    def of(
        cls,
        scenario: Scenario,
        level: float = 0.0,
        speed: float | None = None,
        evidence: Evidence | None = None,
        age: float = 0.0,
    ) -> Self:
        outlook = WearLaw.of(scenario).from_state(level, speed, evidence)
        evident = scenario.plant is not None and scenario.plant.failure_is_evident
        return cls(outlook, scenario.degradation.failure_threshold, age, evident)

    def failed_by(self, times: ArrayLike) -> np.ndarray:
        before = self._ruled_out
        return (self.outlook.reached_by(self.limit, self.age + np.asarray(times)) - before) / (1 - before)

    def survival(self, time: float) -> float:
        return 1 - float(self.failed_by(time))

    def quantiles(self, *shares: float) -> list[float]:
        before = self._ruled_out
        times = self.outlook.times_to(self.limit, before + (1 - before) * np.array(shares))
        return np.maximum(times - self.age, 0.0).tolist()

    def to_dict(self) -> dict[str, float]:
        return dict(zip(("p10", "p50", "p90"), self.quantiles(0.1, 0.5, 0.9), strict=True))

    @property
    def _ruled_out(self) -> float:
        if not (self.age and self.known_sound):
            return 0.0
        return min(float(self.outlook.reached_by(self.limit, self.age)), 1 - 1e-12)


def _solved(
    rising: Callable[[np.ndarray], np.ndarray], targets: ArrayLike, least: float, most: float
) -> np.ndarray:
    """Where a rising function takes each value, by bisection on a log scale."""
    goals = np.asarray(targets, float)
    low, high = np.full_like(goals, least), np.full_like(goals, most)
    for _ in range(62):
        middle = np.sqrt(low * high)
        past = rising(middle) > goals
        low, high = np.where(past, low, middle), np.where(past, middle, high)
    return high
