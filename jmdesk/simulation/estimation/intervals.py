"""Intervals that allow for sampling error, and for what a run may not have met."""

import math
from dataclasses import dataclass

import numpy as np

from jmdesk.simulation.estimation.ratios import Totals, line
from jmdesk.simulation.kernels.records import Line
from jmdesk.simulation.results import Estimate

TIME = line(Line.TIME)


@dataclass(frozen=True)
class Intervals:
    """`hidden` holds, for each ledger line, what a few events that the run did not meet would add. It fades
    faster than sampling error as a run grows. `doubt` is by how much a line may be wrong either way."""

    totals: Totals
    hidden: np.ndarray
    doubt: np.ndarray

    def rate(self, top: np.ndarray, bottom: np.ndarray = TIME) -> Estimate:
        found, size = self.totals.ratio(top, bottom).estimate(), self.totals.total(bottom)
        weights, hidden_size = np.maximum(top, 0), float(bottom @ self.hidden)
        above, below = float(weights @ self.hidden) / size, found.mean * hidden_size / (size + hidden_size)
        doubt = float(weights @ self.doubt) / size
        low = found.mean - math.hypot(found.mean - found.low, below) - doubt
        return Estimate(
            found.mean, max(0.0, low), found.mean + math.hypot(found.high - found.mean, above) + doubt
        )


def complement(share: Estimate) -> Estimate:
    return Estimate(*(min(1.0, max(0.0, 1 - value)) for value in (share.mean, share.high, share.low)))
