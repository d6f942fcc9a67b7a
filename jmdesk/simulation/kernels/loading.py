"""Getting every kernel ready, each for the one signature with which it is called."""

import threading
from functools import cache

import numpy as np

from jmdesk.compiled import compile_kernels
from jmdesk.simulation.kernels.life_cycle import singles, streams
from jmdesk.simulation.kernels.plant.episodes import run_episodes
from jmdesk.simulation.kernels.plant.records import MEMBER, PLANT, STANDING
from jmdesk.simulation.kernels.records import CYCLE, DECISION, LIFE, MODEL

_lock = threading.Lock()


def warm_up() -> None:
    """Compile or load every kernel now. Later calls return at once."""
    with _lock:
        _load()


@cache
def _load() -> None:
    life = np.zeros(0, MODEL), np.zeros(0, LIFE)
    plant = [np.zeros(0, kind) for kind in (MODEL, PLANT, MEMBER, STANDING)]
    reals, table, key, quota = np.zeros(1), np.zeros((1, 1)), np.uint64(0), np.zeros(1, streams.QUOTA)
    compile_kernels(
        {
            streams.run_stream: (*life, key, quota, reals, table, reals),
            streams.run_to_overhaul: (*life, key, quota, 0.0, reals),
            singles.run_cycles: (*life, np.zeros(1, np.uint64), 0, np.zeros(1, CYCLE)),
            singles.decide: (*life, table, False, np.zeros(1, DECISION), np.zeros(1, bool)),
            run_episodes: (*plant, table, reals, np.zeros((1, 1, 1)), 0),
        }
    )
