"""The policy as a look-up table for the crew. Every entry is an answer of the simulation's own rules."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from jmdesk.analysis.inputs import with_inputs
from jmdesk.analysis.steps import multiples, round_step
from jmdesk.scenario import Policy, Scenario

_MOST_BANDS = 22
_MOST_COUNTS = 7


@dataclass(frozen=True)
class Band:
    """Wear from `start` up to but not including `end`. `actions` and `waits` follow the card's `repairs`.

    The actions are for the reading as found, with parts at hand. `orders` and the waits are for the reading
    left after any repair; a wait is that for the middle of the band.
    """

    start: float
    end: float
    actions: tuple[str, ...]
    orders: bool
    waits: tuple[float, ...]


@dataclass(frozen=True)
class FieldCard:
    """`repairs` lists counts of imperfect repairs since the last renewal, and `needs` the parts that the
    next repair uses at each."""

    repairs: tuple[int, ...]
    needs: tuple[int, ...]
    bands: tuple[Band, ...]

    def to_dict(self) -> dict[str, Any]:
        return {
            "repairs": list(self.repairs),
            "bands": [
                {
                    "wear": [band.start, band.end],
                    "actions": list(band.actions),
                    "order": band.orders,
                    "next_inspection_in": list(band.waits),
                }
                for band in self.bands
            ],
        }


def field_card(scenario: Scenario, policy: Policy) -> FieldCard:
    from jmdesk.simulation.decisions import Decision, Situation, decide

    # With an empty store and no order for shortness, the rules order exactly when the reading says so.
    by_reading = with_inputs(scenario, {"supply.order_when_short": False})
    wear, added = scenario.degradation, scenario.imperfect_repair.mean_speed_increase
    counts = _counts(policy.max_imperfect if policy.preventive_threshold < wear.failure_threshold else 0)

    def ask(level: float, repairs: int, *, repaired: bool) -> Decision:
        speed, on_hand = wear.mean_speed + repairs * added, 0 if repaired else policy.max_stock
        return decide(by_reading, policy, Situation(level, repairs, speed, on_hand, repaired=repaired))

    bands = []
    for start, end in pairwise(_edges(scenario, policy)):
        middle = (start + end) / 2
        after = [ask(middle, count, repaired=True) for count in counts]
        actions = tuple(ask(middle, count, repaired=False).action for count in counts)
        waits = tuple(decision.planned_wait for decision in after)
        bands.append(Band(start, end, actions, after[0].order_quantity > 0, waits))
    worn = (bands[-1].start + bands[-1].end) / 2
    return FieldCard(counts, tuple(ask(worn, count, repaired=False).need for count in counts), tuple(bands))


def _counts(most: int) -> tuple[int, ...]:
    stride = max(1, math.ceil(most / (_MOST_COUNTS - 1)))
    return (*range(0, most, stride), most)


def _edges(scenario: Scenario, policy: Policy) -> list[float]:
    """Round readings of the gauge, and the levels at which the rules change."""
    limit, gauge = scenario.degradation.failure_threshold, scenario.gauge
    step = round_step(limit / _MOST_BANDS)
    rules = {0.0, policy.reorder_level, policy.preventive_threshold, limit}
    readings = multiples(step, *sorted([gauge.reading_of(0), gauge.reading_of(limit)]))
    rounded = [
        level
        for level in (float(f"{gauge.wear_of(reading):.12g}") for reading in readings)
        if 0 < level < limit and all(abs(level - rule) > 0.3 * step for rule in rules)
    ]
    return sorted({*rules, *rounded})
