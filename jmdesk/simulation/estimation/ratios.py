"""Ratios of ledger totals, corrected by the control variates, with their intervals."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, stdtrit

from jmdesk.simulation.kernels.records import LINES, Line
from jmdesk.simulation.results import Estimate

# With nothing seen, this many events is the upper end of a 95% interval: −ln 0.025.
UNSEEN_EVENTS = 3.69
# The inspection table and the known means are exact only to about this share.
_NUMERICAL_ERROR = 1e-6
_BLOCKS_PER_CONTROL = 5
_BLOCKS_FOR_ALL_CONTROLS = 60
# A few streams overrule their blocks only by a margin that chance gives this seldom.
_MANY_STREAMS, _FALSE_ALARMS = 12, 0.02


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


class Headlines(NamedTuple):
    """What a search judges a policy by: its cost rate, the shares lost of availability and of overhaul
    survival, and how many inspections there are to a repair."""

    cost: Ratio
    lost_time: Ratio
    overhaul_loss: Ratio | None
    inspections_per_repair: float


class Totals:
    """The ledger totals of a sample, less what its luck explains, and their covariance.

    Each line is regressed on the control variates after taking out its share of the block's size. The
    correction is linear, so costs still add up.
    """

    def __init__(
        self,
        moments: np.ndarray,
        lines: int,
        size: Line,
        *,
        by_rank: bool = False,
        stream_moments: np.ndarray | float = 0.0,
    ) -> None:
        """`moments` has columns for the ledger's first `lines`, the controls, and ones. `size` measures a
        block. With too few blocks for all the controls, `by_rank` uses the first of them, or else none.

        Where whole streams differ by more than their blocks explain, `stream_moments` give the error.
        """
        sums = moments[-1]
        self.blocks = blocks = int(sums[-1])
        values = plain = sums[:lines]
        centring = np.eye(len(sums))
        centring[:lines, size] -= plain / plain[size]
        centred = np.einsum("ij,kj->ik", np.einsum("ij,jk->ik", centring, moments), centring)
        residual, leverage, used, to_residuals = centred[:lines, :lines], 0.0, 0, centring[:lines]

        # A control far from zero has not met its rare outcome yet, and would only mimic the block's size.
        scales = np.sqrt(np.diagonal(moments)[lines:-1])
        usable = np.flatnonzero(np.abs(sums[lines:-1]) < 4 * scales)
        if blocks < _BLOCKS_FOR_ALL_CONTROLS:
            usable = usable[: by_rank * blocks // _BLOCKS_PER_CONTROL]
        if len(usable):
            controls, scales = lines + usable, scales[usable]
            used, luck = len(controls), sums[controls] / scales
            gram = centred[np.ix_(controls, controls)] / np.outer(scales, scales) + 1e-9 * np.eye(used)
            cross = centred[controls, :lines] / scales[:, None]
            solved = np.linalg.solve(gram, np.column_stack([cross, luck]))
            corrected = plain - luck @ solved[:, :-1]
            if corrected[Line.TIME] > 0:
                values = np.where(corrected > 0, corrected, plain)
                residual, leverage = residual - cross.T @ solved[:, :-1], luck @ solved[:, -1] / blocks
                to_residuals[:, controls] -= (solved[:, :-1] / scales[:, None]).T
        self.plain, self.values, self._covariance = np.zeros(LINES), np.zeros(LINES), np.zeros((LINES, LINES))
        self.plain[:lines], self.values[:lines] = plain, values
        self.freedom = max(1, blocks - used - 1)
        # Squared, as in the HC3 estimator, because the controls' rare large values are fitted too closely.
        self._covariance[:lines, :lines] = residual * ((blocks / self.freedom) ** 2 * (1 + leverage))
        self._streams, self._between = 0, self._covariance
        if isinstance(stream_moments, np.ndarray) and (streams := int(stream_moments[-1, -1])) > 1:
            spread = stream_moments - np.outer(stream_moments[-1], stream_moments[-1]) / streams
            between = np.einsum("ij,kj->ik", np.einsum("ij,jk->ik", to_residuals, spread), to_residuals)
            self._streams, self._between = streams, between * streams / (streams - 1)

    def total(self, weights: np.ndarray) -> float:
        return float(weights @ self.values)

    def ratio(self, top: np.ndarray, bottom: np.ndarray) -> Ratio:
        size = self.total(bottom)
        mean = self.total(top) / size
        residual = top - mean * bottom
        variance, freedom = max(0.0, float(residual @ self._covariance @ residual)), self.freedom
        if self._streams:
            between, others = float(residual @ self._between @ residual), self._streams - 1
            excess = 1.0 if self._streams >= _MANY_STREAMS else chdtri(others, _FALSE_ALARMS) / others
            if between > variance * excess:
                variance, freedom = between, others
        return Ratio(mean, math.sqrt(variance) / size, freedom)
