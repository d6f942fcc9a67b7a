"""The flat named records that kernels read and write."""

from enum import IntEnum
from typing import Any

import numpy as np

# numba's records and arrays have no static types.
Model = Any
State = Any

SUPPLIER_SLOTS = 1_000
# Each order holds a part, and the position never passes S plus the parts for a failure.
ORDER_SLOTS = 20_002
# Memory that is never written costs nothing, so every state has room for a log: the 100,000 events of
# a trace, and the deliveries that may follow before the next reading.
NOTE_SLOTS = 100_000 + ORDER_SLOTS
CELLS_PER_OCTAVE = 16
SHAPE_CELLS = 56 * CELLS_PER_OCTAVE


class Entry(IntEnum):
    """The lines of the ledger. They hold quantities; `Model.prices` turns them into money."""

    TIME = 0
    INSPECTIONS = 1
    IMPERFECT = 2
    IMPERFECT_EFFORT = 3
    PERFECT = 4
    CORRECTIVE = 5
    MALFUNCTION_TIME = 6
    DOWNTIME = 7
    ORDINARY_ORDERS = 8
    ORDINARY_FEES = 9
    EMERGENCY_ORDERS = 10
    EMERGENCY_FEES = 11
    PART_TIME = 12
    PARTS_BOUGHT = 13
    PARTS_USED = 14
    POSTPONED = 15
    DEFERRED = 16


ENTRIES = len(Entry)

# The ledger's two pages. What a failure causes is booked apart, so that an estimate can weigh it.
RUNNING = 0
FAILED = 1


class Event(IntEnum):
    """What the rules note, and the meaning of a note's `quantity` and `value`."""

    START = 0
    PLAN = 1  # the need; the date by risk or interval
    POSTPONED = 2  # the need; the later date
    INSPECTION = 3
    IMPERFECT = 4  # parts used; the share of wear removed
    PERFECT = 5  # parts used
    DEFERRED = 6  # the need
    REFUSED = 7  # parts asked for
    SKIPPED = 8  # parts wanted; when the orders on their way cover the repair
    ORDER = 9  # parts ordered; their date of arrival
    EMERGENCY_ORDER = 10  # as ORDER
    NO_ORDER = 11  # parts wanted
    DELIVERY = 12  # parts delivered
    FAILURE = 13
    SHORTAGE = 14  # parts missing; the date until which the asset waits
    CORRECTIVE = 15  # parts used
    RESTOCK = 16  # parts bought


class Action(IntEnum):
    NONE = 0
    IMPERFECT = 1
    PERFECT = 2
    CORRECTIVE = 3
    DEFERRED = 4


NOBODY = -1


def _record(reals: str, wholes: str, *arrays: tuple[Any, ...]) -> np.dtype[np.void]:
    scalars = [(name, "f8") for name in reals.split()] + [(name, "i8") for name in wholes.split()]
    return np.dtype([*scalars, *arrays], align=True)


# The state after an event. `cost` is all that the cycle has cost so far.
NOTE = _record("time level speed cost value", "kind repairs on_hand on_order supplier quantity")

MODEL = _record(
    # `failure_risk` is 0 under periodic inspection. `last_level` is the highest level that has not failed.
    "new_speed rate scale failure_level last_level speed_increase cost_exponent retry_interval "
    "repair_level failure_risk interval reorder_level "
    # Known means, for the control variates.
    "mean_effort order_chance mean_lead_time mean_emergency_wait",
    "corrective_parts perfect_parts imperfect_parts order_when_short max_imperfect max_stock "
    "suppliers first_ordinary",
    ("prices", "f8", ENTRIES),
    # Suppliers stand in the order of enquiry.
    ("lead_time", "f8", SUPPLIER_SLOTS),
    ("stock_chance", "f8", SUPPLIER_SLOTS),
    ("order_cost", "f8", SUPPLIER_SLOTS),
    ("emergency", "u1", SUPPLIER_SLOTS),
    # A cubic for each cell of the inspection schedule, filled on first use.
    ("shapes", "f8", (SHAPE_CELLS, 4)),
)

STATE = _record(
    # `span` and `shape` describe the time to the planned inspection, whose date is `due`.
    "clock level speed due span shape failed_at "
    # The last repair's draws, and when the last order arrives.
    "share effort speed_draw ordered_for "
    # What this failure counts for in `orders_at`.
    "weight "
    # The short piece of the wear path in which the failure lies.
    "crossing_start crossing_end level_below level_above",
    # Orders on their way fill the slots from `first_order` up to `end_order`, by date of arrival.
    # `steps` counts the passes of inner loops, which is how work is bounded.
    "repairs on_hand on_order first_order end_order postponed failed page asked supplier "
    "steps recording noted",
    ("random", "u8"),
    ("anchor", "u8"),
    ("ledger", "f8", (2, ENTRIES)),
    ("orders_at", "f8", SUPPLIER_SLOTS),
    ("arrival", "f8", ORDER_SLOTS),
    ("quantity", "i8", ORDER_SLOTS),
    ("sender", "i8", ORDER_SLOTS),
    ("log", "f8", (NOTE_SLOTS, len(NOTE.names or ()))),
)

CYCLE = _record("length failed_at cost work", "finished", ("ledger", "f8", ENTRIES))

DECISION = _record("planned_wait wait parts_wait", "action need order_quantity postponed")
