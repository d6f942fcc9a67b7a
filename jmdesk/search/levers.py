"""What moving one variable a little would do, by a fitted surface, judged with caution.

A policy that just misses a requirement, or clears it with room to spare, is worth what it would cost on the
boundary. Moving one variable at a time keeps a fit's errors from sliding the policy along that boundary.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from jmdesk.search.space import REORDER, Point
from jmdesk.search.surface import Surface, penalized
from jmdesk.search.trials import Bench, Trial, handicap

# In half-widths of the fitted box.
_STEPS = np.geomspace(0.002, 6, 90)[:, None]
# A change for the worse is taken as this much larger than fitted, and one for the better as smaller.
_DISTRUST = 0.08
_DOUBT = 4.0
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
        middle, parabolas = surface.predict(here)[0], []
        for unit, axis, radius in zip(np.eye(len(here)), box.axes, box.radius, strict=True):
            if axis in _lever_axes(box.axes):
                up, down = surface.predict(np.array([here + unit, here - unit]))
                parabolas.append((axis, radius, (up - down) / 2, (up + down) / 2 - middle))
        return cls._along(parabolas, len(point.at), surface.misfit)

    @classmethod
    def measured(cls, bench: Bench, point: Point, radii: np.ndarray) -> Self:
        """From long trials to both sides on each axis, where a fit to short ones is too noisy to aim by."""
        axes = _lever_axes(bench.space.free_axes(point.valley))
        # At a bound, both trials go inwards.
        steps = {
            axis: [step for step in (-1, 1, 2, -2) if 0 <= point.at[axis] + step * radii[axis] <= 1][:2]
            for axis in axes
        }
        moved = [point.moved(axis, step * radii[axis]) for axis in axes for step in steps[axis]]
        centre, *trials = bench.measure([point, *moved])
        parabolas = []
        for place, axis in enumerate(axes):
            changes = np.array([trial.values - centre.values for trial in trials[2 * place : 2 * place + 2]])
            slope, bend = np.linalg.solve([[step, step**2] for step in steps[axis]], changes)
            parabolas.append((axis, radii[axis], slope, bend))
        return cls._along(parabolas, len(point.at), 0.3 * centre.errors)

    @classmethod
    def _along(
        cls, parabolas: list[tuple[int, float, np.ndarray, np.ndarray]], axes: int, misfit: np.ndarray
    ) -> Self:
        """Each parabola is an axis, a half-width along it, and the slope and bend over that width."""
        moves, changes = [np.zeros((1, axes))], [np.zeros((1, len(misfit)))]
        for axis, radius, slope, bend in parabolas:
            for sign in (-1, 1):
                change = sign * slope * _STEPS + np.maximum(bend, 0) * _STEPS**2
                changes.append(change + _DISTRUST * np.abs(change) + misfit * _STEPS)
                moves.append(sign * radius * _STEPS * np.eye(axes)[axis])
        return cls(np.vstack(moves), np.vstack(changes))

    def shared(self) -> Self:
        """Those that hold in a neighbouring valley too, where T may mean something else."""
        kept = self.moves[:, REORDER] == 0
        return type(self)(self.moves[kept], self.changes[kept])

    def change_for(self, move: np.ndarray) -> np.ndarray:
        """What a small move along several axes adds, as the sum of its parts."""
        total = np.zeros(self.changes.shape[1])
        for axis in np.flatnonzero(move):
            own = np.flatnonzero(self.moves[:, axis] * move[axis] > 0)
            sizes = np.r_[0.0, np.abs(self.moves[own, axis])]
            total += [np.interp(abs(move[axis]), sizes, np.r_[0.0, column]) for column in self.changes[own].T]
        return total

    @staticmethod
    def believed(values: np.ndarray, changes: np.ndarray) -> np.ndarray:
        """The values after each row of changes, without the savings that are too good to be true."""
        outcomes = values + changes
        room_used = changes[:, 1:][:, values[1:] > NEARLY_BINDING].max(axis=1, initial=0)
        outcomes[:, 0] = np.maximum(outcomes[:, 0], values[0] - np.minimum(room_used, _MOST_SAVED))
        return outcomes

    def pull(self, point: Point, values: np.ndarray) -> tuple[Point, np.ndarray]:
        """The best place that one move reaches from a point with these values, and the values there."""
        places, outcomes = point.at + self.moves, self.believed(values, self.changes)
        inside = np.all((places >= 0) & (places <= 1), axis=1)
        best = np.argmin(np.where(inside, penalized(outcomes), np.inf))
        return Point(point.valley, tuple(places[best].tolist())), outcomes[best]

    def appraised(self, trial: Trial) -> Trial:
        """The trial with the merit that it would have after the best move, if that meets the requirements."""
        _, values = self.pull(trial.point, trial.values)
        if np.any(values[1:] > 1e-3):
            return trial
        # A loss seldom falls for as long as its slope promises, so the further off, the less to be trusted.
        miss = np.maximum(trial.values[1:] - trial.errors[1:], 0)
        doubt = _DOUBT * float(miss @ miss)
        return replace(
            trial, merit=float(penalized(values)) + doubt + handicap(trial.policy, trial.errors[0])
        )


def _lever_axes(axes: list[int]) -> list[int]:
    """T acts through rare shortages and has cliffs, so it is a lever only where there is no other."""
    return [axis for axis in axes if axis != REORDER] or axes
