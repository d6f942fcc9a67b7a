"""Where the site and the suppliers stand. Points are centres, in the scene's units."""

import math
from typing import NamedTuple

import numpy as np

from jmdesk.gui.pages.suppliers.enquiry import asking_order
from jmdesk.scenario import Scenario

Point = tuple[float, float]

NODE_SIZE = (204.0, 40.0)
SITE_SIZE = (92.0, 60.0)
LABEL_ROOM = 104.0  # the straight part of a link, which carries its label

_FIRST_COLUMN = SITE_SIZE[0] / 2 + 64 + LABEL_ROOM + NODE_SIZE[0] / 2
_COLUMN_PITCH = NODE_SIZE[0] + LABEL_ROOM + 24
_TIGHT_PITCH = NODE_SIZE[1] + 4
_FEW = 9
_ONE_COLUMN = 18


class Arrangement(NamedTuple):
    site: Point
    suppliers: list[Point]


def arrange(scenario: Scenario) -> Arrangement:
    """The saved positions, and for a supplier without one, its tidy place or the first free one below."""
    site = scenario.layout.site or (0.0, 0.0)
    saved = [supplier.position for supplier in scenario.suppliers]
    points = np.array(_tidy_places(scenario)) + site
    taken = np.array([position is not None for position in saved])
    if taken.any():
        points[taken] = [position for position in saved if position is not None]
        for index in np.flatnonzero(~taken):
            x, y = points[index]
            for other in np.sort(points[taken & (abs(points[:, 0] - x) < NODE_SIZE[0]), 1]):
                if abs(other - y) < NODE_SIZE[1]:
                    y = other + _TIGHT_PITCH
            points[index, 1], taken[index] = y, True
    return Arrangement(site, [(x, y) for x, y in points.tolist()])


def _tidy_places(scenario: Scenario) -> list[Point]:
    """The ordinary suppliers, then the emergency ones, each in the order of enquiry.

    A few stand left of the site; more are shared evenly between its sides.
    """
    sequence = sorted(asking_order(scenario), key=lambda index: scenario.suppliers[index].emergency)
    count = len(sequence)
    rows = on_left = count if count <= _FEW else math.ceil(count / 2)
    if on_left > _ONE_COLUMN:
        rows = math.ceil(on_left / math.ceil(math.sqrt(on_left / 8)))
    pitch = max(_TIGHT_PITCH, min(2 * NODE_SIZE[1], 330 / rows))
    places = [(0.0, 0.0)] * count
    for side, members in ((-1, sequence[:on_left]), (1, sequence[on_left:])):
        middle = (min(rows, len(members)) - 1) / 2
        for rank, index in enumerate(members):
            column, line = divmod(rank, rows)
            places[index] = (side * (_FIRST_COLUMN + column * _COLUMN_PITCH), (line - middle) * pitch)
    return places
