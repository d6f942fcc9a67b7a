"""Readings on the scale on which the fitted wear is steady and the same for all assets: ℓ·g(X)."""

from dataclasses import dataclass, field, replace

import numpy as np

from jmdesk.records.cleaning.runs import Runs
from jmdesk.wear.law import WearLaw


@dataclass(frozen=True)
class Straightening:
    """`origin` is the wear, as the runs count it, of a new asset. `evidence` has a column for each life by
    its number: the shape and the rate that its readings add to those of ℓ."""

    law: WearLaw
    origin: float = 0.0
    evidence: np.ndarray = field(default_factory=lambda: np.zeros((2, 0)))

    def beliefs(self, lives: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The mean of each life's ℓ, and its variance over the square of that."""
        if not self.law.life_shape:
            return np.ones(len(lives)), np.zeros(len(lives))
        shapes, rates = self.law.life_shape + self.evidence[:, lives]
        return shapes / rates, 1 / shapes

    def wear(self, levels: np.ndarray, lives: np.ndarray) -> np.ndarray:
        return self.beliefs(lives)[0] * self.law.straightened(levels - self.origin)

    def slopes(self, levels: np.ndarray, lives: np.ndarray) -> np.ndarray:
        """By how much an error of reading is magnified."""
        return self.beliefs(lives)[0] * np.exp(self.law.acceleration * (self.origin - levels))

    def runs(self, runs: Runs) -> Runs:
        return replace(runs, wear=self.wear(runs.wear, runs.lives))
