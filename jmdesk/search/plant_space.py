"""A plant's policies as valleys. It adds O, s and whom to ask, and T reserves parts in place of ordering."""

import math
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from jmdesk.scenario import VARIABLES, Policy, Scenario
from jmdesk.scenario.policy import Range
from jmdesk.search.space import REORDER, Ordering, Point, Space, Valley, between, clipped, share_of

_ROUNDING = 1e-9
_MOST_INTERVALS = 400
_RESERVING_SHARES = (0.05, 0.22, 0.38, 0.52, 0.66, 0.8, 0.94)


class PlantSpace(Space):
    """Without `opportunistic`, O is tied to M."""

    def __init__(self, scenario: Scenario, *, periodic: bool, opportunistic: bool = True) -> None:
        assert scenario.plant is not None
        self._size, self._opportunistic = scenario.plant.size, opportunistic
        super().__init__(scenario, periodic=periodic)
        self._minimum = self._counts.index("min_stock")
        self._parts = scenario.preventive_need or scenario.parts.corrective
        if self.schedule == "inspection_interval":
            self.intervals = _calendar_intervals(scenario, self.bounds[self.schedule])
        ordinary = {
            (each.lead_time, each.order_cost, each.price) for each in scenario.suppliers if not each.emergency
        }
        if (len(ordinary) == 1 or not self._uses_parts) and not scenario.search.range_of("ask_first"):
            self.bounds["ask_first"] = (0, 0)

    def _narrow_bounds(self) -> None:
        """O ≤ M and s ≤ S, whichever of each pair the planner bounded. A plant may hold no stock at all."""
        bounds, self._need = self.bounds, 0
        for lower, upper in (("shutdown_threshold", "preventive_threshold"), ("min_stock", "max_stock")):
            if lower in bounds:
                least = max(bounds[lower][0], bounds[upper][0])
                bounds[upper] = least, max(least, bounds[upper][1])
                bounds[lower] = (
                    bounds[lower][0],
                    max(bounds[lower][0], min(bounds[lower][1], bounds[upper][1])),
                )

    def _real(self, name: str, place: float, repair_level: float) -> float:
        if name != "shutdown_threshold":
            return super()._real(name, place, repair_level)
        if not self._opportunistic:
            return repair_level
        bounds = self._shutdown_levels(repair_level)
        return bounds[1] if place >= 1 else clipped(round(between(bounds, place), self._decimals), bounds)

    def _real_place(self, name: str, policy: Policy) -> float:
        if name != "shutdown_threshold":
            return super()._real_place(name, policy)
        return share_of(self._shutdown_levels(policy.preventive_threshold), policy.shutdown_threshold or 0.0)

    def _shutdown_levels(self, repair_level: float) -> Range:
        low, high = self.bounds["shutdown_threshold"]
        return min(low, repair_level), min(high, repair_level)

    def tied(self, values: dict[str, Any]) -> dict[str, Any]:
        if "shutdown_threshold" not in values:
            return values
        level = values["preventive_threshold"]
        return values | {
            "shutdown_threshold": min(values["shutdown_threshold"], level) if self._opportunistic else level
        }

    def free_axes(self, valley: Valley) -> list[int]:
        axes = super().free_axes(valley)
        if "shutdown_threshold" in self._reals and not self._opportunistic:
            return [axis for axis in axes if axis != 3 + self._reals.index("shutdown_threshold")]
        return axes

    def _ordering_of(self, policy: Policy) -> Ordering:
        return Ordering.PLAIN if policy.reorder_level >= self._limit else Ordering.BEFORE_REPAIR

    def _allowed_ordering(self, ordering: Ordering, fails: bool) -> Ordering:
        lowest, highest = self.bounds["reorder_level"]
        if (
            lowest == highest
            or not self._uses_parts
            or (ordering == Ordering.PLAIN and highest >= self._limit)
        ):
            return Ordering.PLAIN
        return Ordering.BEFORE_REPAIR

    def _reorder_levels(self, valley: Valley, repair_level: float) -> Range:
        low, high = self.bounds["reorder_level"]
        return (
            (high, high)
            if valley.ordering == Ordering.PLAIN
            else (low, max(low, min(high, self._limit - self._grain)))
        )

    def allowed(self, valley: Valley) -> Valley:
        least = valley.others[self._minimum]
        if self._uses_parts:
            # The free stock moves by whole lots, so only the multiples of a lot below s matter.
            least = math.ceil(least / self._lot) * self._lot
        else:
            least, valley = 0, valley._replace(max_stock=0)
        least = int(clipped(least, self.bounds["min_stock"]))
        valley = super().allowed(valley._replace(max_stock=max(valley.max_stock, least)))
        most = max(valley.max_stock, int(self.bounds["min_stock"][0]))
        return self._stocked(valley, min(least, most), most)

    def random_valley(self, random: np.random.Generator) -> Valley:
        valley = super().random_valley(random)
        ordering = Ordering.PLAIN if random.random() < 0.35 else Ordering.BEFORE_REPAIR
        # Reserving by wear takes over most of the work of a minimum stock.
        most = self.bounds["max_stock"][1]
        least = int((most / 2 + 2) ** random.random() ** (0.7 if ordering == Ordering.PLAIN else 1.5)) - 1
        lot = int((most / 2 + 2) ** random.random()) - 1
        return self.allowed(self._stocked(valley._replace(ordering=ordering), least, least + lot))

    def _stocked(self, valley: Valley, least: int, most: int) -> Valley:
        others = (*valley.others[: self._minimum], least, *valley.others[self._minimum + 1 :])
        return valley._replace(max_stock=most, others=others)

    def other_stores(self, point: Point) -> list[Point]:
        """Each level of T, with about the minimum stock that gives the same cover, and with other lots."""
        valley, policy = point.valley, self.policy(point)
        least, place = valley.others[self._minimum], self._counts.index("ask_first")
        cover, lot = least + self._reserved(policy, policy.reorder_level), valley.max_stock - least
        step, top = max(self._lot, round(cover / 6)), self._usual_top(policy)
        found = []
        for level in (*(share * top for share in _RESERVING_SHARES), self._limit):
            guess = round(cover - self._reserved(policy, level))
            for minimum, size, asked in product(
                {max(0, guess + sign * step) for sign in (-1, 0, 1)},
                {0, lot, lot // 2 or self._lot * (1 + self._size // 4)},
                range(len(VARIABLES["ask_first"].choices)),
            ):
                other = self._restocked(point, minimum, minimum + size, level)
                others = (*other.valley.others[:place], asked, *other.valley.others[place + 1 :])
                found.append(Point(self.allowed(other.valley._replace(others=others)), other.at))
        return list(dict.fromkeys(found))

    def _usual_top(self, policy: Policy) -> float:
        """About the wear at which assets are renewed."""
        level = policy.preventive_threshold
        return ((policy.shutdown_threshold or level) + level) / 2 or self._limit

    def _reserved(self, policy: Policy, reorder_level: float) -> float:
        """About the mean number of parts that are reserved at this T."""
        return max(0.0, 1 - reorder_level / self._usual_top(policy)) * self._size * self._parts

    def _restocked(self, point: Point, least: int, most: int, reorder_level: float) -> Point:
        ordering = Ordering.PLAIN if reorder_level >= self._limit else Ordering.BEFORE_REPAIR
        valley = self._stocked(point.valley, least, most)._replace(ordering=ordering)
        place = self._place(self._reorder_levels(valley, 0.0), max(0.0, reorder_level))
        return Point(valley, (*point.at[:REORDER], place, *point.at[REORDER + 1 :]))

    def _store_steps(self, point: Point) -> Iterator[Point]:
        valley, policy = point.valley, self.policy(point)
        least, most, top = valley.others[self._minimum], valley.max_stock, self._usual_top(policy)
        # About the wear by which T must fall to reserve one part more.
        wear_per_part = top / (self._size * max(self._parts, 1))

        def moved(shift: int, reorder_level: float = policy.reorder_level) -> Point:
            minimum = max(0, least + shift)
            return self._restocked(point, minimum, minimum + most - least, reorder_level)

        for sign in (-1, 1):
            for step in sorted({self._lot, least // 8, least // 3} - {0}):
                yield moved(sign * step)
            for step in sorted({self._lot, (most - least) // 2} - {0}):
                yield Point(self._stocked(valley, least, max(least, most + sign * step)), point.at)
                yield Point(self._stocked(valley, max(0, least + sign * step), most), point.at)
            if valley.ordering != Ordering.PLAIN:
                for step in sorted({self._lot, least // 2, self._size * self._parts // 8} - {0}):
                    shift = max(sign * step, -least)
                    yield moved(
                        shift, min(policy.reorder_level + shift * wear_per_part, self._limit - self._grain)
                    )
        if valley.ordering != Ordering.PLAIN:
            reserved = math.ceil(self._reserved(policy, policy.reorder_level))
            yield from (moved(reserved + more * self._lot, self._limit) for more in (0, 1))
        else:
            for shift in sorted({0, min(self._lot, least), (least + 1) // 2, least}):
                yield moved(-shift, top - (shift + 0.3) * wear_per_part)

    def _other_steps(self, point: Point) -> Iterator[Point]:
        """s moves with the store's steps. A far supplier needs more stock than a near one."""
        for other in super()._other_steps(point):
            least, most = other.valley.others[self._minimum], other.valley.max_stock
            if least == point.valley.others[self._minimum] and self.allowed(other.valley) != point.valley:
                for shift in (0, self._lot + least // 2, -self._lot - least // 3):
                    yield Point(
                        self._stocked(other.valley, max(0, least + shift), max(0, most + shift)), other.at
                    )


def _calendar_intervals(scenario: Scenario, bounds: Range) -> tuple[float, ...]:
    """The fixed intervals worth trying, if the calendar picks some out: multiples of the rounds, or else
    those that fall on the shutdowns, where a look is to be had anyway."""
    assert scenario.plant is not None
    step, shutdowns = scenario.plant.round_interval, scenario.shutdown_interval
    low, high = bounds[0], min(bounds[1], scenario.plant.longest_interval or math.inf)
    if low == high:
        return (low,)
    if step:
        counts = _counts(low / step, high / step)
        return tuple(float(f"{count * step:.14g}") for count in counts)
    if not shutdowns or shutdowns > _MOST_INTERVALS * scenario.degradation.mean_life / 20:
        return ()
    meeting = {shutdowns / count for count in _counts(shutdowns / high, shutdowns / low)}
    between_them = {shutdowns * share for share in (2 / 7, 2 / 5, 2 / 3) if low <= shutdowns * share <= high}
    return tuple(sorted(meeting | between_them | ({high} if high < shutdowns else set()))) or (low, high)


def _counts(low: float, high: float) -> list[int]:
    """Whole numbers in a range: all of the small ones, and steps of a few percent beyond."""
    first, last = max(1, math.ceil(low * (1 - _ROUNDING))), math.floor(high * (1 + _ROUNDING))
    counts: list[int] = []
    while first <= last and len(counts) < _MOST_INTERVALS:
        counts.append(first)
        first += 1 + first // 16
    return counts
