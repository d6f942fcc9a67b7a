"""Single life cycles, simulated plainly: recorded event by event, or summed up in numbers."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from jmdesk.control import Control
from jmdesk.scenario import Policy, Scenario
from jmdesk.simulation.compiled import warm_up
from jmdesk.simulation.kernels import entries
from jmdesk.simulation.kernels.records import CYCLE, NOBODY, NOTE
from jmdesk.simulation.kernels.streams import INSPECTION_STEPS
from jmdesk.simulation.packing import new_states, pack, stream_key

_CHECKPOINT_WORK = 300_000


@dataclass(frozen=True)
class RecordedCycle:
    """`notes` has the fields of `NOTE`, with `supplier` as an index into the scenario's suppliers.

    Between inspections a note's level is the last one known. `crossing` is the short piece of the wear
    path that holds the failure, as (start, level below L, end, level at or above L).
    """

    notes: np.ndarray
    cut_off: bool
    crossing: tuple[float, float, float, float] | None


def record_cycle(scenario: Scenario, policy: Policy, seed: int, max_events: int) -> RecordedCycle:
    """The events of the cycle with this seed, up to `max_events` of them and at most `NOTE_SLOTS`."""
    warm_up()
    states = new_states(1)
    state = states[0]
    state["recording"] = True
    entries.run_cycles(pack(scenario, policy), states, _keys([seed]), 2**62, np.zeros(1, CYCLE))
    notes = np.rec.fromarrays(state["log"][: min(state["noted"], max_events)].T, dtype=NOTE).view(np.ndarray)
    named = notes["supplier"] != NOBODY
    notes["supplier"][named] = np.array(scenario.enquiry_order)[notes["supplier"][named]]
    piece = [float(state[name]) for name in ("crossing_start", "level_below", "crossing_end", "level_above")]
    crossing = (piece[0], piece[1], piece[2], piece[3]) if state["failed"] else None
    return RecordedCycle(notes, bool(state["noted"] > len(notes)), crossing)


def summarize_cycles(
    scenario: Scenario,
    policy: Policy,
    seeds: Sequence[int],
    *,
    max_inspections: int = 1_000_000,
    work_limit: int = 20_000_000,
    control: Control | None = None,
) -> np.ndarray:
    """A `CYCLE` row for each seed: the same cycles that `record_cycle` gives, without their events.

    A cycle longer than `max_inspections` is cut off (`finished` is 0). There are fewer rows than seeds if
    `work_limit` inspections come first.
    """
    warm_up()
    models, states, cycles = pack(scenario, policy), new_states(1), np.zeros(len(seeds), CYCLE)
    done, work, count = 0, 0.0, 1
    while done < len(seeds) and work < work_limit:
        if control:
            control.checkpoint()
        rows = cycles[done : done + count]
        keys = _keys(seeds[done : done + count])
        entries.run_cycles(models, states, keys, max_inspections * INSPECTION_STEPS, rows)
        done += len(rows)
        work += float(rows["work"].sum())
        count = max(1, min(2 * done, int(_CHECKPOINT_WORK * done / work)))
    return cycles[:done]


def _keys(seeds: Sequence[int]) -> np.ndarray:
    # The kernel scrambles each key, so neighbouring seeds give unrelated cycles.
    return np.array(seeds, dtype=np.uint64) ^ stream_key("cycle")
