"""A quadratic model of cost and requirements in a small box of one valley."""

from collections.abc import Sequence
from functools import cache
from itertools import product

import numpy as np

from jmdesk.search.space import Point
from jmdesk.search.trials import PENALTY, Trial

_ZOOMS = (1.0, 0.4, 0.16, 0.06, 0.02, 0.005)


class Box:
    """A box around a point, along the free axes, moved if need be to lie inside the valley."""

    def __init__(self, centre: Point, axes: list[int], radius: np.ndarray) -> None:
        self.centre = centre
        self.axes = axes
        self.radius = np.minimum(radius[axes], 0.5)
        self._middle = np.clip(np.array(centre.at)[axes], self.radius, 1 - self.radius)

    def local(self, point: Point) -> np.ndarray:
        """Coordinates in which the box runs from −1 to 1."""
        return (np.array(point.at)[self.axes] - self._middle) / self.radius

    def point(self, local: np.ndarray) -> Point:
        at = np.array(self.centre.at)
        at[self.axes] = np.clip(self._middle + local * self.radius, 0, 1)
        return Point(self.centre.valley, tuple(at.tolist()))

    def design(self) -> list[Point]:
        """The centre, and enough points around it to fit a quadratic with some to spare."""
        return [self.centre, *map(self.point, _design(len(self.axes)))]


class Surface:
    def __init__(self, box: Box, trials: Sequence[Trial]) -> None:
        places = np.array([box.local(trial.point) for trial in trials]).reshape(len(trials), len(box.axes))
        near = np.abs(places).max(axis=1, initial=0) < 1.3
        terms = _terms(places[near])
        values = np.array([trial.values for trial in trials])[near]
        self.box = box
        errors = np.array([trial.errors for trial in trials])[near]
        self.noise = np.median(errors, axis=0)
        # A rare event in a few trials spoils a fit, but a smaller box would not mend that.
        self.expected_misfit = np.r_[self.noise[0], np.sqrt(np.mean(errors[:, 1:] ** 2, axis=0))]
        self._coefficients = np.linalg.lstsq(terms, values, rcond=1e-6)[0]
        spare = max(1, len(terms) - terms.shape[1])
        self.misfit = np.sqrt(np.sum((values - terms @ self._coefficients) ** 2, axis=0) / spare)

    def predict(self, local: np.ndarray) -> np.ndarray:
        """A row like `Trial.values` for each row of local coordinates."""
        return np.einsum("ij,jk->ik", _terms(np.atleast_2d(local)), self._coefficients)

    def best(self) -> np.ndarray:
        """Where cost is least while each requirement is met, or else comes closest."""
        best = np.zeros(len(self.box.axes))
        for zoom in _ZOOMS:
            places = np.clip(best + zoom * _cloud(len(best)), -1, 1)
            best = places[np.argmin(penalized(self.predict(places)))]
        return best

    def rise(self, local: np.ndarray) -> np.ndarray:
        """For each axis, by how much the cost changes at most over the box's half-width."""
        steps = np.eye(len(local))
        here = self.predict(local)[0, 0]
        return np.maximum(*(np.abs(self.predict(local + sign * steps)[:, 0] - here) for sign in (-1, 1)))


def penalized(values: np.ndarray) -> np.ndarray:
    return values[..., 0] + PENALTY * np.maximum(values[..., 1:], 0).sum(axis=-1)


def _terms(places: np.ndarray) -> np.ndarray:
    first, second = _pairs(places.shape[1])
    return np.column_stack([np.ones(len(places)), places, places[:, first] * places[:, second]])


@cache
def _pairs(axes: int) -> tuple[np.ndarray, ...]:
    return np.triu_indices(axes)


@cache
def _design(axes: int) -> np.ndarray:
    """A central composite design: the middle of each face, and each corner drawn in a little."""
    corners = np.array(list(product((-1, 1), repeat=axes))) * (0.5 if axes == 1 else 0.8)
    return np.vstack([np.eye(axes), -np.eye(axes), corners])


@cache
def _cloud(axes: int) -> np.ndarray:
    """The origin, then fixed scattered points; some lie past the box, so that its faces are tried too."""
    return np.vstack([np.zeros(axes), np.random.default_rng(0).uniform(-1.2, 1.2, (1 + 60 * axes**2, axes))])
