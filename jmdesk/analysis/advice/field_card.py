"""The policy as a look-up table for the crew. Every entry is an answer of the simulation's own rules."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from jmdesk.analysis.inputs import with_inputs
from jmdesk.scenario import Policy, Scenario
from jmdesk.steps import multiples, round_step

_MOST_BANDS = 30
_MOST_COUNTS = 7


@dataclass(frozen=True)
class Band:
    """Wear from `start` up to but not including `end`. `actions` and `waits` follow the card's `repairs`.

    The actions are for the reading as found, with parts at hand. `orders` and the waits are for the reading
    left after any repair. A wait is that for the band's worn end, so that it never takes more risk than the
    policy does; at L that would be no wait at all, so the last band's is for its middle.
    """

    start: float
    end: float
    actions: tuple[str, ...]
    orders: bool
    waits: tuple[float, ...]


@dataclass(frozen=True)
class FieldCard:
    """`repairs` lists counts of imperfect repairs since the last renewal, and `needs` the parts that the
    next repair uses at each. `first_wait` is for a new or renewed asset."""

    repairs: tuple[int, ...]
    needs: tuple[int, ...]
    bands: tuple[Band, ...]
    first_wait: float

    def to_dict(self) -> dict[str, Any]:
        return {
            "repairs": list(self.repairs),
            "first_inspection_in": self.first_wait,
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
    wear, added = scenario.degradation, scenario.speed_increase
    counts = _counts(policy.max_imperfect if policy.preventive_threshold < wear.failure_threshold else 0)

    def ask(level: float, repairs: int, *, repaired: bool) -> Decision:
        speed, on_hand = wear.mean_speed + repairs * added, 0 if repaired else policy.max_stock
        return decide(by_reading, policy, Situation(level, repairs, speed, on_hand, repaired=repaired))

    bands = []
    for start, end in pairwise(_edges(scenario, policy)):
        middle = (start + end) / 2
        actions = tuple(ask(middle, count, repaired=False).action for count in counts)
        worn = end if end < wear.failure_threshold else middle
        waits = tuple(ask(worn, count, repaired=True).planned_wait for count in counts)
        bands.append(Band(start, end, actions, ask(middle, 0, repaired=True).order_quantity > 0, waits))
    needs = tuple(ask(worn, count, repaired=False).need for count in counts)
    return FieldCard(counts, needs, tuple(bands), ask(0.0, 0, repaired=True).planned_wait)


def _counts(most: int) -> tuple[int, ...]:
    stride = max(1, math.ceil(most / (_MOST_COUNTS - 1)))
    return (*range(0, most, stride), most)


def _edges(scenario: Scenario, policy: Policy) -> list[float]:
    """The levels at which the rules change, and round readings of the gauge between them."""
    limit = scenario.degradation.failure_threshold
    rules = {0.0, policy.reorder_level, policy.preventive_threshold, limit}
    if policy.failure_risk is None:  # the wait is the same everywhere
        return sorted(rules)
    step = round_step(limit / (4 * _MOST_BANDS))
    while len(edges := sorted({*rules, *_round_levels(scenario, policy, step, rules)})) > _MOST_BANDS + 1:
        step = round_step(1.1 * step)
    return edges


def _round_levels(scenario: Scenario, policy: Policy, step: float, rules: set[float]) -> list[float]:
    """Twice as close in the stretch before the repair level, where most inspections fall."""
    limit, gauge = scenario.degradation.failure_threshold, scenario.gauge
    top = max(policy.preventive_threshold, limit / 2)

    def levels(gap: float, low: float, high: float) -> list[float]:
        readings = multiples(gap, *sorted([gauge.reading_of(low), gauge.reading_of(high)]))
        return [float(f"{gauge.wear_of(reading):.12g}") for reading in readings]

    return [
        level
        for level in (*levels(2 * step, 0, limit), *levels(step, top / 2, top))
        if 0 < level < limit and all(abs(level - rule) > 0.3 * step for rule in rules)
    ]
