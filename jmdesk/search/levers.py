"""What moving one variable a little would do, by a fitted surface, judged with caution.

A policy that just misses a requirement, or clears it with room to spare, is worth what it would cost on the
boundary. Moving one variable at a time keeps a fit's errors from sliding the policy along that boundary.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from jmdesk.search.space import REORDER, Point
from jmdesk.search.surface import Surface, penalized
from jmdesk.search.trials import Trial, handicap

# In half-widths of the fitted box.
_STEPS = np.geomspace(0.002, 6, 90)[:, None]
# A change for the worse is taken as this much larger than fitted, and one for the better as smaller.
_DISTRUST = 0.08
# A saving is believed only where it uses up room that a requirement leaves, and only up to this share.
_MOST_SAVED = 0.005
# Above this log of loss over loss allowed, a requirement may decide the policy.
NEARLY_BINDING = -0.3


@dataclass(frozen=True)
class Levers:
    """A row of `moves`, in coordinates, adds the same row of `changes` to `Trial.values`."""

    moves: np.ndarray
    changes: np.ndarray

    @classmethod
    def none(cls, trial: Trial) -> Self:
        return cls(np.zeros((1, len(trial.point.at))), np.zeros((1, len(trial.values))))

    @classmethod
    def around(cls, surface: Surface, point: Point) -> Self:
        box = surface.box
        here = box.local(point)
        middle = surface.predict(here)[0]
        moves, changes = [np.zeros((1, len(point.at)))], [np.zeros((1, len(middle)))]
        for unit, axis, radius in zip(np.eye(len(here)), box.axes, box.radius, strict=True):
            if axis == REORDER and len(here) > 1:
                continue  # T acts through rare shortages and has cliffs, which a fit does not see
            up, down = surface.predict(np.array([here + unit, here - unit]))
            slope, bend = (up - down) / 2, np.maximum((up + down) / 2 - middle, 0)
            for sign in (-1, 1):
                change = sign * slope * _STEPS + bend * _STEPS**2
                changes.append(change + _DISTRUST * np.abs(change) + surface.misfit * _STEPS)
                moves.append(sign * radius * _STEPS * np.eye(len(point.at))[axis])
        return cls(np.vstack(moves), np.vstack(changes))

    def shared(self) -> Self:
        """Those that hold in a neighbouring valley too, where T may mean something else."""
        kept = self.moves[:, REORDER] == 0
        return type(self)(self.moves[kept], self.changes[kept])

    def pull(self, point: Point, values: np.ndarray) -> tuple[Point, np.ndarray]:
        """The best place that one move reaches from a point with these values, and the values there."""
        places, outcomes = point.at + self.moves, values + self.changes
        room_used = self.changes[:, 1:][:, values[1:] > NEARLY_BINDING].max(axis=1, initial=0)
        outcomes[:, 0] = np.maximum(outcomes[:, 0], values[0] - np.minimum(room_used, _MOST_SAVED))
        inside = np.all((places >= 0) & (places <= 1), axis=1)
        best = np.argmin(np.where(inside, penalized(outcomes), np.inf))
        return Point(point.valley, tuple(places[best].tolist())), outcomes[best]

    def appraised(self, trial: Trial, doubt: float = 0.0) -> Trial:
        """The trial with the merit that it would have after the best move, if that meets the requirements."""
        _, values = self.pull(trial.point, trial.values)
        if np.any(values[1:] > 1e-3):
            return trial
        return replace(
            trial, merit=float(penalized(values)) + doubt + handicap(trial.policy, trial.errors[0])
        )
