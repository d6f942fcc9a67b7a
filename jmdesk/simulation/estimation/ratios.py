"""Ratios of ledger totals, corrected by the control variates, with their intervals."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from jmdesk.simulation.kernels.life_cycle.streams import Variate
from jmdesk.simulation.kernels.records import LINES, Line
from jmdesk.simulation.results import Estimate

# With nothing seen, this many events is the upper end of a 95% interval: −ln 0.025.
UNSEEN_EVENTS = 3.69
# The inspection table and the known means are exact only to about this share.
_NUMERICAL_ERROR = 1e-6
_BLOCKS_PER_CONTROL = 5
_CONTROLS = np.arange(LINES, Variate.ONE)


def line(*entries: Line) -> np.ndarray:
    """Weights that pick the sum of some ledger lines."""
    weights = np.zeros(LINES)
    weights[list(entries)] = 1.0
    return weights


@dataclass(frozen=True)
class Ratio:
    """A quantity that cannot be negative, with its standard error and degrees of freedom."""

    mean: float
    error: float
    freedom: float

    def estimate(self) -> Estimate:
        """A 95% interval that leans upwards when the mean rests on few events.

        It is the Poisson interval of as many events as give this relative error (Fay & Feuer 1997), by the
        Wilson–Hilferty formula. With many events it is the usual t interval.
        """
        if self.mean <= 0:
            return Estimate(0.0, 0.0, 0.0)
        quantile = float(stdtrit(max(self.freedom, 1), 0.975))
        events = max(self.error / self.mean, _NUMERICAL_ERROR / 2) ** -2
        low = max(0.0, 1 - 1 / (9 * events) - quantile / (3 * math.sqrt(events))) ** 3
        high = (1 + 1 / events) * (1 - 1 / (9 * (events + 1)) + quantile / (3 * math.sqrt(events + 1))) ** 3
        return Estimate(self.mean, self.mean * low, self.mean * high)


class Totals:
    """The ledger totals of a sample, less what its luck explains, and their covariance.

    Each line is regressed on the control variates after taking out its share of the block's size. The
    correction is linear, so costs still add up.
    """

    def __init__(self, moments: np.ndarray) -> None:
        sums = moments[Variate.ONE]
        self.blocks = blocks = int(sums[Variate.ONE])
        self.plain = sums[:LINES]
        centring = np.eye(len(sums))
        centring[:LINES, Line.INSPECTIONS] -= self.plain / self.plain[Line.INSPECTIONS]
        centred = np.einsum("ij,kj->ik", np.einsum("ij,jk->ik", centring, moments), centring)
        self.values, residual, leverage, used = self.plain, centred[:LINES, :LINES], 0.0, 0

        # A control far from zero has not met its rare outcome yet, and would only mimic the block's size.
        scales = np.sqrt(np.diagonal(moments)[_CONTROLS])
        usable = np.abs(sums[_CONTROLS]) < 4 * scales
        if blocks >= _BLOCKS_PER_CONTROL * len(_CONTROLS) and usable.any():
            controls, scales = _CONTROLS[usable], scales[usable]
            used, luck = len(controls), sums[controls] / scales
            gram = centred[np.ix_(controls, controls)] / np.outer(scales, scales) + 1e-9 * np.eye(used)
            cross = centred[controls, :LINES] / scales[:, None]
            solved = np.linalg.solve(gram, np.column_stack([cross, luck]))
            corrected = self.plain - luck @ solved[:, :-1]
            if corrected[Line.TIME] > 0:
                self.values = np.where(corrected > 0, corrected, self.plain)
                residual, leverage = residual - cross.T @ solved[:, :-1], luck @ solved[:, -1] / blocks
        self.freedom = max(1, blocks - used - 1)
        # Squared, as in the HC3 estimator, because the controls' rare large values are fitted too closely.
        self._covariance = residual * ((blocks / self.freedom) ** 2 * (1 + leverage))

    def total(self, weights: np.ndarray) -> float:
        return float(weights @ self.values)

    def ratio(self, top: np.ndarray, bottom: np.ndarray) -> Ratio:
        size = self.total(bottom)
        mean = self.total(top) / size
        residual = top - mean * bottom
        return Ratio(mean, math.sqrt(max(0.0, residual @ self._covariance @ residual)) / size, self.freedom)
