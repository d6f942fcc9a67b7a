"""The time until an asset fails if nothing more is done to it. Exact, with no simulation."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import gammainc, gammaincc

from jmdesk.scenario.sections import Degradation


@dataclass(frozen=True)
class RemainingLife:
    """P(life ≤ t) = P(Gamma(shape v·β·t, rate 1) ≥ β(L − X)), with `shape_rate` v·β and `margin` β(L − X)."""

    shape_rate: float
    margin: float

    @classmethod
    def of(cls, wear: Degradation, level: float, speed: float) -> "RemainingLife":
        """For an asset that has not failed."""
        return cls(speed * wear.rate, wear.rate * (wear.failure_threshold - level))

    def failed_by(self, times: ArrayLike) -> np.ndarray:
        return gammaincc(self.shape_rate * np.asarray(times), self.margin)

    def survival(self, time: float) -> float:
        return float(gammainc(self.shape_rate * time, self.margin))

    def quantile(self, share: float) -> float:
        def excess(log_shape: float) -> float:
            return float(gammaincc(np.exp(log_shape), self.margin)) - share

        log_shape = brentq(excess, -40, np.log(2 * self.margin + 100), xtol=1e-13)
        return float(np.exp(log_shape)) / self.shape_rate

    def to_dict(self) -> dict[str, float]:
        return {f"p{percent}": self.quantile(percent / 100) for percent in (10, 50, 90)}
