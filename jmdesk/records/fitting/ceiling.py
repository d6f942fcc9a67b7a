"""Last readings that say only "at least this": a failure entered as the failure level, or a gauge's end.

Taken as they stand, they would hide the fastest wear, and make a plan too hopeful.
"""

import math

import numpy as np

from jmdesk.records.cleaning.runs import Runs

_FEWEST, _NEIGHBOURS = 3, 3
# A row for the very time of a failure comes, on average, half as long after a reading as an inspection does.
_FULL_SPAN = 0.75


def ceiling_of(runs: Runs) -> float:
    """The highest wear, if lives pile up there at inspections; otherwise infinity."""
    runs = unrepeated(runs, runs.wear.max())
    levels, counts = np.unique(runs.wear, return_counts=True)
    lasts = runs.lasts[capped(runs, levels[-1])]
    if len(np.unique(runs.ages[lasts])) < _FEWEST or len(lasts) <= 2 * counts[-1 - _NEIGHBOURS : -1].max():
        return math.inf
    earlier, before, last = (runs.times[lasts - back] for back in (2, 1, 0))
    return float(levels[-1]) if np.median((last - before) / (before - earlier)) > _FULL_SPAN else math.inf


def unrepeated(runs: Runs, ceiling: float) -> Runs:
    """A second reading in a row at the ceiling says nothing new. Each run keeps a step."""
    there, place = runs.wear >= ceiling, np.arange(len(runs.times)) - runs.firsts[runs.run]
    repeats = there & np.roll(there, 1) & (place >= 2)
    return runs.take(~repeats) if repeats.any() else runs


def capped(runs: Runs, ceiling: float) -> np.ndarray:
    """For each run, whether its last step took it to the ceiling. It must have another step to go by."""
    reached = (runs.wear[runs.lasts] >= ceiling) & (runs.wear[runs.lasts - 1] < ceiling)
    return reached & (runs.lasts - runs.firsts >= 2)


def below(runs: Runs, ceiling: float) -> Runs:
    """Without the readings that are `capped`, and their repeats."""
    runs = unrepeated(runs, ceiling)
    return runs.take(np.delete(np.arange(len(runs.times)), runs.lasts[capped(runs, ceiling)]))
