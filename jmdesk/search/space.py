"""The policies within the bounds, laid out as smooth valleys.

The cost jumps at T = 0 and at M = L, bends at T = M, and K and S are whole. A *valley* fixes all of these,
which leaves smooth coordinates in [0, 1]: M, the logarithm of Q or of the interval, and T. Every other
variable of the policy follows these: in the valley if it is whole or a choice, or else as a coordinate.
"""

import math
from collections.abc import Iterator
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np

from jmdesk.scenario import VARIABLES, Policy, Scenario
from jmdesk.scenario.policy import SCHEDULES, Range
from jmdesk.search.bounds import search_bounds

Coordinates = tuple[float, ...]
REPAIR, SCHEDULE, REORDER = range(3)
_LAID_OUT = ("preventive_threshold", "max_imperfect", *SCHEDULES, "reorder_level", "max_stock")


class Ordering(Enum):
    """Where T lies. In a PLAIN valley the wear plays no part in ordering."""

    PLAIN = auto()
    BEFORE_REPAIR = auto()
    AFTER_REPAIR = auto()


class Valley(NamedTuple):
    """`interval` is a place among the space's `intervals`, if it has any."""

    run_to_failure: bool
    max_imperfect: int
    max_stock: int
    ordering: Ordering
    others: tuple[int, ...] = ()
    interval: int = 0


class Point(NamedTuple):
    """`exact` is the very policy, where rounding has put it between the points that coordinates give."""

    valley: Valley
    at: Coordinates
    exact: Policy | None = None

    def moved(self, axis: int, step: float) -> "Point":
        at = list(self.at)
        at[axis] = clipped(at[axis] + step, (0.0, 1.0))
        return Point(self.valley, tuple(at))


class Space:
    """Of one life cycle. `names` are the variables of the coordinates, and `intervals` the only fixed
    intervals that are tried, if the calendar picks some out."""

    def __init__(self, scenario: Scenario, *, periodic: bool) -> None:
        self.bounds = bounds = {"max_imperfect": (0.0, 0.0)} | search_bounds(scenario, periodic=periodic)
        self.schedule = "failure_risk" if "failure_risk" in bounds else "inspection_interval"
        self.intervals: tuple[float, ...] = ()
        others = [name for name in bounds if name not in _LAID_OUT]
        self._counts = [name for name in others if VARIABLES[name].is_discrete]
        self._reals = [name for name in others if name not in self._counts]
        self.names = ("preventive_threshold", self.schedule, "reorder_level", *self._reals)
        self.axes = len(self.names)
        wear, parts = scenario.degradation, scenario.parts
        self._limit = wear.failure_threshold
        self._need = scenario.preventive_need
        self._uses_parts = bool(self._need or parts.corrective)
        self._patch_parts = parts.imperfect * scenario.can_be_patched
        uses = {parts.corrective, parts.perfect, self._patch_parts}
        # Stock moves only in multiples of this, so a remainder would never be used.
        self._lot = math.gcd(*uses) or 1
        self._stock_steps = sorted({self._lot, *uses} - {0})
        # Levels are kept to a grain that is fine enough for smooth wear, so that near twins share a trial.
        finest = min(self._limit / 1000, math.sqrt(self._limit / wear.rate) / 200)
        self._decimals = -math.floor(math.log10(finest))
        self._grain = 10.0**-self._decimals

        # Good levels crowd near L when wear is smooth and near 0 when it is jumpy, so that end is stretched.
        smoothness = math.log10(wear.shape_rate * wear.typical_life)
        self._top_stretch = clipped(0.6 + 0.6 * smoothness - wear.acceleration * self._limit / 3, (1, 3))
        self._bottom_stretch = clipped(2.5 - 1.5 * smoothness, (1, 2.5))

        # Likewise long intervals, where each whole number of inspections between repairs is a dip of its own.
        self._schedule_stretch = 1.0 if self.schedule == "failure_risk" else 1.6

        self._narrow_bounds()
        lowest, highest = bounds["preventive_threshold"]
        self._may_fail = highest >= self._limit
        self._may_repair = lowest < self._limit and bounds["max_stock"][1] >= self._need
        self._repair_levels = (lowest, max(lowest, min(highest, self._limit - self._grain)))

    def _narrow_bounds(self) -> None:
        """Where one variable's bounds limit another's."""

    def tied(self, values: dict[str, Any]) -> dict[str, Any]:
        """A policy's values, with those put right that must follow another."""
        return values

    def policy(self, point: Point) -> Policy:
        if point.exact is not None:
            return point.exact
        valley, (repair, schedule, reorder, *reals) = point.valley, point.at
        level = self._limit if valley.run_to_failure else self._level(self._repair_levels, repair)
        low, high = self.bounds[self.schedule]
        spacing = high * (low / high) ** ((1 - schedule) ** self._schedule_stretch)
        counts = zip(self._counts, valley.others, strict=True)
        return Policy.model_validate(
            {
                "preventive_threshold": level,
                "max_imperfect": valley.max_imperfect,
                self.schedule: self.intervals[valley.interval]
                if self.intervals
                else clipped(float(f"{spacing:.4g}"), (low, high)),
                "reorder_level": self._level(self._reorder_levels(valley, level), reorder),
                "max_stock": valley.max_stock,
                **{name: VARIABLES[name].value_of(code) for name, code in counts},
                **{
                    name: self._real(name, place, level)
                    for name, place in zip(self._reals, reals, strict=True)
                },
            }
        )

    def point(self, policy: Policy) -> Point:
        """The point nearest to a policy that has all its values."""
        level, (low, high) = policy.preventive_threshold, self.bounds[self.schedule]
        schedule = getattr(policy, self.schedule) or math.sqrt(low * high)
        valley = self.allowed(
            Valley(
                level >= self._limit,
                policy.max_imperfect,
                policy.max_stock,
                self._ordering_of(policy),
                tuple(int(VARIABLES[name].code(getattr(policy, name))) for name in self._counts),
                int(np.argmin(np.abs(np.log(np.array(self.intervals) / schedule)))) if self.intervals else 0,
            )
        )
        rest = 1 - share_of((math.log(low), math.log(high)), math.log(schedule))
        at = (
            self._place(self._repair_levels, level),
            1 - rest ** (1 / self._schedule_stretch),
            self._place(self._reorder_levels(valley, level), policy.reorder_level),
            *(self._real_place(name, policy) for name in self._reals),
        )
        return Point(valley, at)

    def allowed(self, valley: Valley) -> Valley:
        """The nearest valley within the bounds, with the values that cannot matter at their lowest."""
        fails = self._may_fail if valley.run_to_failure else not self._may_repair
        usable = max(0 if fails else self._need, valley.max_stock // self._lot * self._lot)
        counts = zip(self._counts, valley.others, strict=True)
        return Valley(
            fails,
            int(clipped(0 if fails else valley.max_imperfect, self.bounds["max_imperfect"])),
            int(clipped(usable, self.bounds["max_stock"])),
            self._allowed_ordering(valley.ordering, fails),
            tuple(int(clipped(code, self.bounds[name])) for name, code in counts),
            int(clipped(valley.interval, (0, max(0, len(self.intervals) - 1)))),
        )

    def free_axes(self, valley: Valley) -> list[int]:
        """The coordinates that change the policy."""
        low, high = self.bounds[self.schedule]
        free = (
            not valley.run_to_failure and self._repair_levels[0] < self._repair_levels[1],
            low < high and not self.intervals,
            valley.ordering != Ordering.PLAIN,
            *(self.bounds[name][0] < self.bounds[name][1] for name in self._reals),
        )
        return [axis for axis in range(self.axes) if free[axis]]

    def random_valley(self, random: np.random.Generator) -> Valley:
        """Small counts are likelier, since they are more often good."""
        fails = random.random() < 0.06
        fewest, most = self.bounds["max_imperfect"]
        repairs = fewest + int((most - fewest + 2) ** random.random()) - 1
        least, highest = self.bounds["max_stock"]
        least = max(least, 0 if fails else self._need)
        lots = int((max(0, highest - least) // self._lot + 2) ** random.random()) - 1
        ordering = list(Ordering)[random.integers(len(Ordering))]
        others = tuple(
            int(random.integers(int(low), int(high) + 1))
            for low, high in map(self.bounds.__getitem__, self._counts)
        )
        interval = 0
        if self.intervals:
            shortest, longest = self.intervals[0], self.intervals[-1]
            wanted = longest * (shortest / longest) ** random.random() ** self._schedule_stretch
            interval = int(np.searchsorted(self.intervals, wanted))
        return self.allowed(
            Valley(fails, int(repairs), int(least + lots * self._lot), ordering, others, interval)
        )

    def neighbours(self, point: Point) -> list[Point]:
        """The same place in the valleys one step away."""
        point = Point(point.valley, point.at)
        steps = (*self._maintenance_steps(point), *self._store_steps(point), *self._other_steps(point))
        found = dict.fromkeys(Point(self.allowed(other.valley), other.at) for other in steps)
        return [other for other in found if other.valley != point.valley]

    def other_stores(self, point: Point) -> list[Point]:
        """The same maintenance with quite other ways to run the store, where steps would not lead to them."""
        return []

    def _maintenance_steps(self, point: Point) -> Iterator[Point]:
        valley, at = point.valley, point.at
        for sign in (-1, 1):
            for step in sorted({1, valley.max_imperfect // 2} - {0}):
                yield Point(valley._replace(max_imperfect=valley.max_imperfect + sign * step), at)
            if self._patch_parts and self._need:
                # A store that is filled once a life must hold the parts for every repair of that life.
                repairs, stock = valley.max_imperfect + sign, valley.max_stock + sign * self._patch_parts
                yield Point(valley._replace(max_imperfect=repairs, max_stock=stock), at)
            for step in (1, 3) if self.intervals else ():
                yield Point(valley._replace(interval=valley.interval + sign * step), at)

    def _store_steps(self, point: Point) -> Iterator[Point]:
        valley, at = point.valley, point.at
        for sign in (-1, 1):
            for step in sorted({*self._stock_steps, valley.max_stock // 4} - {0}):
                yield Point(valley._replace(max_stock=valley.max_stock + sign * step), at)
        entry = {
            Ordering.PLAIN: 0.0,
            Ordering.BEFORE_REPAIR: 0.2 if valley.ordering == Ordering.PLAIN else 0.85,
            Ordering.AFTER_REPAIR: 0.15,
        }
        for ordering, reorder in entry.items():
            # Ordering sooner needs less stock, and ordering later needs more.
            stock = valley.max_stock + (ordering.value - valley.ordering.value) * max(self._lot, self._need)
            for max_stock in (valley.max_stock, stock):
                if ordering != valley.ordering:
                    other = valley._replace(ordering=ordering, max_stock=max_stock)
                    yield Point(other, (*at[:REORDER], reorder, *at[REORDER + 1 :]))

    def _other_steps(self, point: Point) -> Iterator[Point]:
        codes = point.valley.others
        for place, code in enumerate(codes):
            for sign in (-1, 1):
                yield Point(
                    point.valley._replace(others=(*codes[:place], code + sign, *codes[place + 1 :])), point.at
                )

    def _ordering_of(self, policy: Policy) -> Ordering:
        if not policy.reorder_level:
            return Ordering.PLAIN
        return (
            Ordering.BEFORE_REPAIR
            if policy.reorder_level <= policy.preventive_threshold
            else Ordering.AFTER_REPAIR
        )

    def _allowed_ordering(self, ordering: Ordering, fails: bool) -> Ordering:
        lowest, highest = self.bounds["reorder_level"]
        if lowest == highest or not self._uses_parts or fails:
            # Without repairs nothing leaves the store before the failure, so nothing is reordered.
            return Ordering.PLAIN
        return Ordering.BEFORE_REPAIR if ordering == Ordering.PLAIN and lowest > 0 else ordering

    def _real(self, name: str, place: float, repair_level: float) -> float:
        low, high = bounds = self.bounds[name]
        if VARIABLES[name].scale == "level":
            return self._level(bounds, place)
        value = low * (high / low) ** place if VARIABLES[name].scale == "ratio" else between(bounds, place)
        return clipped(float(f"{value:.4g}"), bounds)

    def _real_place(self, name: str, policy: Policy) -> float:
        (low, high), value = self.bounds[name], getattr(policy, name)
        if VARIABLES[name].scale == "ratio":
            return share_of((math.log(low), math.log(high)), math.log(value))
        return (
            self._place((low, high), value)
            if VARIABLES[name].scale == "level"
            else share_of((low, high), value)
        )

    def _level(self, bounds: Range, place: float) -> float:
        if bounds[0] == bounds[1]:
            return bounds[0]
        depth = between((self._depth(bounds[0]), self._depth(bounds[1])), place)
        share = 1 - max(0.0, 1 - depth**self._bottom_stretch) ** self._top_stretch
        return clipped(round(self._limit * share, self._decimals), bounds)

    def _place(self, bounds: Range, level: float) -> float:
        return share_of((self._depth(bounds[0]), self._depth(bounds[1])), self._depth(level))

    def _depth(self, level: float) -> float:
        return (1 - max(0.0, 1 - level / self._limit) ** (1 / self._top_stretch)) ** (
            1 / self._bottom_stretch
        )

    def _reorder_levels(self, valley: Valley, repair_level: float) -> Range:
        bounds = self.bounds["reorder_level"]
        low, high = {
            Ordering.PLAIN: (0.0, 0.0),
            Ordering.BEFORE_REPAIR: (self._grain, max(self._grain, repair_level)),
            Ordering.AFTER_REPAIR: (max(self._grain, repair_level), self._limit),
        }[valley.ordering]
        return clipped(low, bounds), clipped(high, bounds)


def by_axis(values: tuple[float, float, float], point: Point) -> np.ndarray:
    """Given for M, the schedule and T. Further axes take M's."""
    return np.array([*values, *[values[REPAIR]] * (len(point.at) - 3)])


def clipped(value: float, bounds: Range) -> float:
    return min(max(value, bounds[0]), bounds[1])


def between(bounds: Range, share: float) -> float:
    return bounds[0] + share * (bounds[1] - bounds[0])


def share_of(bounds: Range, value: float) -> float:
    return (
        clipped((value - bounds[0]) / (bounds[1] - bounds[0]), (0.0, 1.0)) if bounds[0] < bounds[1] else 0.0
    )
