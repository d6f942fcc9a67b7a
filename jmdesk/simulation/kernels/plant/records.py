"""The records of a plant's run."""

from enum import IntEnum
from typing import Any

from jmdesk.scenario.plant import MAX_ASSETS
from jmdesk.simulation.kernels.records import ASSET, LINES, RUN, record
from jmdesk.wear.kernels.draws import DICE

Plant = Any
Member = Any

NUMBER_BITS = (MAX_ASSETS - 1).bit_length()
MOST_KNOWN_SHUTDOWNS = 1_000


class Condition(IntEnum):
    RUNNING = 0
    FAILED_UNSEEN = 1
    WAITING = 2
    IN_REPAIR = 3


class Reason(IntEnum):
    """What set the date of a look. It is the `quantity` of a PLAN note."""

    RISK = 0
    CAP = 1
    ROUND = 2
    FIXED = 3
    DELIVERY = 4
    SHUTDOWN = 5


class Variate(IntEnum):
    """The columns of a row after the ledger's: control variates, each of mean zero, and a column of ones.

    Those that come first matter most. A *stock* is the change in a total over the row's span, which takes
    out what the row's ends cut through.
    """

    WEAR = LINES
    AGE_STOCK = LINES + 1
    FAILURES = LINES + 2
    PART_STOCK = LINES + 3
    LIFE_FACTOR = LINES + 4
    GAIN = LINES + 5
    REPAIR_STOCK = LINES + 6
    SPEED = LINES + 7
    EFFORT = LINES + 8
    WEAR_BEFORE_RENEWAL = LINES + 9
    WEAR_BY_LEVEL = LINES + 10
    WEAR_SQUARED = LINES + 11
    READING = LINES + 12
    LEAD_TIME = LINES + 13
    ONE = LINES + 14


COLUMNS = LINES + len(Variate)

MEMBER = record(
    # Wear is drawn when a look is planned, so `level_ahead` and every date up to that look are known then.
    # `look_at` is infinite where the calendar brings the look. `known_at` dates the planner's figure.
    "level_ahead next_at look_at reserve_at fails_at known_at failed_period spared_at "
    # The exposure between an old reading and the start, which the next reading covers too.
    "unread_shape",
    # `reserved` and `deferred` count parts. `found_in` numbers the instant at which it joined the queue.
    # The last two say what befell it up to the first shutdown.
    "condition reserved deferred defers_now found_in handled_in lives renew_now renewed_early failed_early",
    ("asset", ASSET),
)

# How an episode finds an asset, and what the episodes made of it. The dates count from the episode's start.
STANDING = record(
    # It is left alone at the instant `spared_at`.
    "figure speed exposure rise read_at back_at spared_at",
    "repairs condition renew_now renewed_in_first_shutdown failed_before_first_shutdown",
)

PLANT = record(
    # The calendar. Shutdowns follow `known_shutdowns`, and then go on at their interval from `last_known`.
    "start round_origin last_known shutdown_at calendar_at "
    # When to ask the suppliers again, and the lead time that a repeated urgent enquiry must beat.
    "urgent_at routine_at urgent_limit",
    # `shutdowns_at_start` is 1 if the episode starts in a shutdown, which is then not its "first".
    "known_count shutdowns_held shutdowns_at_start leaves "
    "start_on_hand episode mark started stays_open enough_steps least_marks overflowed "
    # An episode that is `supposing` draws no luck: it says what the rules decide in the state as given.
    "supposing "
    # How many assets are in each condition, and the parts that deferred repairs wait for.
    "down unseen waiting deferred "
    # This instant: its number, and how many entries its lists have.
    "instant in_shutdown joined room candidate_count ready_count queue_head",
    ("seed", "u8"),
    ("key", "u8"),
    ("dice", DICE),
    ("nobody", ASSET),
    ("luck", "f8", COLUMNS),
    ("known_shutdowns", "f8", MOST_KNOWN_SHUTDOWNS),
    ("agenda", "i8", 2 << NUMBER_BITS),
    ("candidates", "u4", MAX_ASSETS),
    ("ready", "u4", MAX_ASSETS),
    ("queue", "u4", MAX_ASSETS),
    ("run", RUN),
)
