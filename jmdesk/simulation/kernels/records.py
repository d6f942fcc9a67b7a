"""The flat named records that kernels read and write."""

from enum import IntEnum
from typing import Any

import numpy as np

from jmdesk.scenario.policy import VARIABLES
from jmdesk.wear.kernels.draws import DICE
from jmdesk.wear.kernels.tails import SCHEDULE

# numba's records and arrays have no static types.
Model = Any
Asset = Any
Store = Any
Run = Any
Array = np.ndarray

SUPPLIER_SLOTS = 1_000
# In one life cycle each order holds a part, and the position never passes S plus the parts for a failure.
MOST_CYCLE_ORDERS = 20_002
ORDER_SLOTS = 2**17
# Memory that is never written costs nothing, so every run has room for a log: the 100,000 events of
# a trace, and the deliveries that may follow before the next reading.
NOTE_SLOTS = 100_000 + MOST_CYCLE_ORDERS
# Work is counted in steps; an inspection takes about as long as this many.
INSPECTION_STEPS = 16


class Line(IntEnum):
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
    PART_BILLS = 13
    PARTS_USED = 14
    POSTPONED = 15
    DEFERRED = 16
    # Only a plant books these. A shutdown's looks and renewals are not among the ordinary ones.
    SHUTDOWN_LOOKS = 17
    SHUTDOWN_RENEWALS = 18
    SHUTDOWN_SHORTFALLS = 19  # renewals for which a shutdown had room but no parts
    FAILURES = 20
    UNFILLED = 21  # failures whose repair could not start when they were found
    FAILED_PERIODS = 22  # pairs of an asset and a period between overhauls in which it failed
    FAILED_TIME = 23  # from each failure to the end of its repair
    LOST_OUTPUT = 24
    WAITING_TIME = 25


LINES = len(Line)
CYCLE_LINES = Line.SHUTDOWN_LOOKS.value

# The ledger's two pages. What a failure causes is booked apart, so that an estimate can weigh it.
RUNNING = 0
FAILED = 1


class Event(IntEnum):
    """What the rules note, and the meaning of a note's `quantity` and `value`."""

    START = 0
    PLAN = 1  # the need; the date by risk or interval
    POSTPONED = 2  # the need; the later date
    INSPECTION = 3  # 1 in a shutdown
    IMPERFECT = 4  # parts used; the share of wear removed
    PERFECT = 5  # parts used; 1 at a shutdown's price
    DEFERRED = 6  # the need
    REFUSED = 7  # parts asked for
    SKIPPED = 8  # parts wanted; when the orders on their way cover the repair
    ORDER = 9  # parts ordered; their date of arrival
    EMERGENCY_ORDER = 10  # as ORDER
    NO_ORDER = 11  # parts wanted
    DELIVERY = 12  # parts delivered
    FAILURE = 13
    SHORTAGE = 14  # parts missing; the date until which the asset waits
    CORRECTIVE = 15  # parts used; the time in repair
    RESTOCK = 16  # parts bought
    # Only a plant notes these. There PLAN has the reason as its quantity, SHORTAGE the assets ahead in the
    # queue, and NO_ORDER the date of the next enquiry as its value.
    SHUTDOWN = 17  # assets looked at
    HELD = 18  # parts reserved; the date of the shutdown
    PASSED_OVER = 19  # the need of a renewal in this shutdown; 1 if it lacked parts, 0 if room
    RESERVED = 20  # parts reserved
    RESTART = 21
    URGENT_ENQUIRY = 22  # assets waiting; when parts on their way would cover them all
    ROUTINE_ENQUIRY = 23  # parts wanted; the free stock
    END = 24


class Action(IntEnum):
    NONE = 0
    IMPERFECT = 1
    PERFECT = 2
    CORRECTIVE = 3
    DEFERRED = 4
    HELD = 5


NOBODY = -1


def record(reals: str, wholes: str, *others: tuple[Any, ...]) -> np.dtype[np.void]:
    scalars = [(name, "f8") for name in reals.split()] + [(name, "i8") for name in wholes.split()]
    return np.dtype([*scalars, *others], align=True)


# A slot for each policy variable. One that is not set is 0, and a choice is its place among the choices.
POLICY = np.dtype(
    [(name, "i8" if variable.is_discrete else "f8") for name, variable in VARIABLES.items()], align=True
)

# What only a plant has. A time that is not given is infinite, or 0 for `round_interval`.
PLANT_RULES = record(
    "round_interval longest_interval shutdown_interval period imperfect_time perfect_time corrective_time",
    "size spare evident max_renewals renews_in_shutdowns",
)

# Every level of wear in the kernels is straightened: see `jmdesk.wear.law`.
MODEL = record(
    # `last_level` is the highest level that has not failed, and `trusted_level` the highest that plans use.
    "bend life_shape gauge_error trusted_level "
    "new_speed rate failure_level last_level speed_increase cost_exponent retry_interval "
    # Known means, for the control variates.
    "mean_effort order_chance mean_lead_time mean_emergency_wait",
    "corrective_parts perfect_parts imperfect_parts order_when_short supplier_count first_ordinary",
    ("policy", POLICY),
    ("plant", PLANT_RULES),
    ("prices", "f8", LINES),
    # Suppliers stand by rising lead time.
    ("lead_time", "f8", SUPPLIER_SLOTS),
    ("lead_time_shape", "f8", SUPPLIER_SLOTS),  # 0 for a constant lead time
    ("stock_chance", "f8", SUPPLIER_SLOTS),
    ("order_cost", "f8", SUPPLIER_SLOTS),
    ("part_price", "f8", SUPPLIER_SLOTS),
    ("emergency", "u1", SUPPLIER_SLOTS),
    ("schedule", SCHEDULE),
)

ASSET = record(
    # `wear` is the truth, and `figure` what the planner takes it to be. Every decision uses the figure.
    # `span` and `shape` describe the time to the planned inspection, whose date is `due`.
    "wear figure speed due span shape failed_at "
    # Its ℓ, which the planner never sees, with β·ℓ and its inverse; and the planner's evidence of ℓ.
    "life_factor rate scale exposure rise",
    "number repairs postponed",
    ("dice", DICE),
)

STORE = record(
    # The last enquiry: when its order arrives, how many parts it asked for, and who took it.
    "ordered_for",
    # Orders on their way fill the slots from `first_order` up to `end_order`, by date of arrival.
    # `claimed` counts the parts that are reserved or waited for.
    "asked supplier on_hand on_order claimed first_order end_order",
    ("orders_at", "f8", SUPPLIER_SLOTS),
    ("arrival", "f8", ORDER_SLOTS),
    ("quantity", "i8", ORDER_SLOTS),
    ("sender", "i8", ORDER_SLOTS),
)

# The state after an event. `cost` is all that the run has cost so far.
NOTE = record(
    "time level figure speed exposure rise cost value",
    "kind asset repairs on_hand on_order claimed supplier quantity",
)

RUN = record(
    # `weight` is what an order counts for in `orders_at`.
    "clock weight "
    # The draws of the last imperfect repair, and of the last reading.
    "share effort speed_draw gauge_draw "
    # The short piece of the wear path in which the last failure lies.
    "crossing_start crossing_end level_below level_above",
    # `steps` counts the passes of inner loops, which is how work is bounded.
    "page steps recording noted",
    ("ledger", "f8", (2, LINES)),
    ("store", STORE),
    ("log", "f8", (NOTE_SLOTS, len(NOTE.names or ()))),
)

# One life cycle.
LIFE = record("", "failed", ("asset", ASSET), ("run", RUN))

CYCLE = record("length failed_at cost work", "finished", ("ledger", "f8", LINES))

DECISION = record("planned_wait wait parts_wait", "action need order_quantity postponed")
