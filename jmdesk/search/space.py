"""The policies within the bounds, laid out as smooth valleys.

The cost jumps at T = 0 and at M = L, bends at T = M, and K and S are whole. A *valley* fixes all of these,
which leaves smooth coordinates in [0, 1]: M, the logarithm of Q or of the interval, and T. Every other
variable of the policy follows these: in the valley if it is whole or a choice, or else as a coordinate.
"""

import math
from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from jmdesk.scenario import VARIABLES, Policy, Scenario
from jmdesk.scenario.policy import LEVELS, SCHEDULES, Range
from jmdesk.search.bounds import search_bounds

Coordinates = tuple[float, ...]
REPAIR, SCHEDULE, REORDER = range(3)
_LAID_OUT = ("preventive_threshold", "max_imperfect", *SCHEDULES, "reorder_level", "max_stock")


class Ordering(Enum):
    ALWAYS = auto()
    BEFORE_REPAIR = auto()
    AFTER_REPAIR = auto()


class Valley(NamedTuple):
    run_to_failure: bool
    max_imperfect: int
    max_stock: int
    ordering: Ordering
    others: tuple[int, ...] = ()


class Point(NamedTuple):
    valley: Valley
    at: Coordinates

    def moved(self, axis: int, step: float) -> "Point":
        at = list(self.at)
        at[axis] = _clip(at[axis] + step, (0.0, 1.0))
        return Point(self.valley, tuple(at))


class Space:
    def __init__(self, scenario: Scenario, *, periodic: bool) -> None:
        self.bounds = bounds = search_bounds(scenario, periodic=periodic)
        self.schedule = "failure_risk" if "failure_risk" in bounds else "inspection_interval"
        others = [name for name in bounds if name not in _LAID_OUT]
        self._counts = [name for name in others if VARIABLES[name].is_discrete]
        self._reals = [name for name in others if name not in self._counts]
        self.axes = 3 + len(self._reals)
        wear, parts = scenario.degradation, scenario.parts
        self._limit = wear.failure_threshold
        self._need = max(parts.perfect, parts.imperfect)
        self._uses_parts = bool(self._need or parts.corrective)
        # Stock moves only in multiples of this, so a remainder would never be used.
        self._lot = math.gcd(parts.corrective, parts.perfect, parts.imperfect) or 1
        self._stock_steps = sorted({self._lot, parts.perfect, parts.imperfect, parts.corrective} - {0})
        # Levels are rounded to what a planner can write down, but finely enough for smooth wear.
        finest = min(self._limit / 1000, math.sqrt(self._limit / wear.rate) / 200)
        self._decimals = -math.floor(math.log10(finest))
        self._grain = 10.0**-self._decimals

        # Good levels crowd near L when wear is smooth and near 0 when it is jumpy, so that end is stretched.
        smoothness = math.log10(wear.rate * self._limit)
        self._top_stretch = _clip(0.6 + 0.6 * smoothness, (1, 3))
        self._bottom_stretch = _clip(2.5 - 1.5 * smoothness, (1, 2.5))

        # Likewise long intervals, where each whole number of inspections between repairs is a dip of its own.
        self._schedule_stretch = 1.0 if self.schedule == "failure_risk" else 1.6

        lowest, highest = bounds["preventive_threshold"]
        self._may_fail = highest >= self._limit
        self._may_repair = lowest < self._limit and bounds["max_stock"][1] >= self._need
        self._repair_levels = (lowest, max(lowest, min(highest, self._limit - self._grain)))

    def policy(self, point: Point) -> Policy:
        valley, (repair, schedule, reorder, *reals) = point
        level = self._limit
        if not valley.run_to_failure:
            level = self._level(self._repair_levels, repair)
        low, high = self.bounds[self.schedule]
        spacing = high * (low / high) ** ((1 - schedule) ** self._schedule_stretch)
        return Policy.model_validate(
            {
                "preventive_threshold": level,
                "max_imperfect": valley.max_imperfect,
                self.schedule: _clip(float(f"{spacing:.4g}"), (low, high)),
                "reorder_level": self._level(self._reorder_levels(valley, level), reorder),
                "max_stock": valley.max_stock,
                **{
                    name: VARIABLES[name].value_of(code)
                    for name, code in zip(self._counts, valley.others, strict=True)
                },
                **{name: self._real(name, place) for name, place in zip(self._reals, reals, strict=True)},
            }
        )

    def point(self, policy: Policy) -> Point:
        """The point nearest to a policy."""
        level, reorder = policy.preventive_threshold, policy.reorder_level
        ordering = Ordering.BEFORE_REPAIR if reorder <= level else Ordering.AFTER_REPAIR
        valley = self.allowed(
            Valley(
                level >= self._limit,
                policy.max_imperfect,
                policy.max_stock,
                ordering if reorder else Ordering.ALWAYS,
                tuple(int(VARIABLES[name].code(getattr(policy, name))) for name in self._counts),
            )
        )
        low, high = self.bounds[self.schedule]
        schedule = getattr(policy, self.schedule) or math.sqrt(low * high)
        at = (
            self._place(self._repair_levels, level),
            1
            - (1 - _share((math.log(low), math.log(high)), math.log(schedule)))
            ** (1 / self._schedule_stretch),
            self._place(self._reorder_levels(valley, level), reorder),
            *(self._real_place(name, getattr(policy, name)) for name in self._reals),
        )
        return Point(valley, at)

    def allowed(self, valley: Valley) -> Valley:
        """The nearest valley within the bounds, with the values that cannot matter at their lowest."""
        fails = self._may_fail if valley.run_to_failure else not self._may_repair
        repairs = _clip(0 if fails else valley.max_imperfect, self.bounds["max_imperfect"])
        usable = max(0 if fails else self._need, valley.max_stock // self._lot * self._lot)
        stock = _clip(usable, self.bounds["max_stock"])
        lowest, highest = self.bounds["reorder_level"]
        ordering = valley.ordering
        if lowest == highest or not self._uses_parts or fails:
            # Without repairs nothing leaves the store before the failure, so nothing is reordered.
            ordering = Ordering.ALWAYS
        elif ordering == Ordering.ALWAYS and lowest > 0:
            ordering = Ordering.BEFORE_REPAIR
        others = (
            int(_clip(code, self.bounds[name]))
            for name, code in zip(self._counts, valley.others, strict=True)
        )
        return Valley(fails, int(repairs), int(stock), ordering, tuple(others))

    def free_axes(self, valley: Valley) -> list[int]:
        """The coordinates that change the policy."""
        low, high = self.bounds[self.schedule]
        free = (
            not valley.run_to_failure and self._repair_levels[0] < self._repair_levels[1],
            low < high,
            valley.ordering != Ordering.ALWAYS,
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
        return self.allowed(Valley(fails, int(repairs), int(least + lots * self._lot), ordering, others))

    def neighbours(self, point: Point) -> list[Point]:
        """The same place in the valleys one step away."""
        found = {self.allowed(other.valley): other.at for other in self._steps_from(point)}
        return [Point(valley, at) for valley, at in found.items() if valley != point.valley]

    def _steps_from(self, point: Point) -> Iterator[Point]:
        valley, at = point
        for sign in (-1, 1):
            for step in sorted({1, valley.max_imperfect // 2} - {0}):
                yield Point(valley._replace(max_imperfect=valley.max_imperfect + sign * step), at)
            for step in sorted({*self._stock_steps, valley.max_stock // 4} - {0}):
                yield Point(valley._replace(max_stock=valley.max_stock + sign * step), at)
            for place, code in enumerate(valley.others):
                others = (*valley.others[:place], code + sign, *valley.others[place + 1 :])
                yield Point(valley._replace(others=others), at)
        entry = {
            Ordering.ALWAYS: 0.0,
            Ordering.BEFORE_REPAIR: 0.2 if valley.ordering == Ordering.ALWAYS else 0.85,
            Ordering.AFTER_REPAIR: 0.15,
        }
        for ordering, reorder in entry.items():
            # Ordering sooner needs less stock, and ordering later needs more.
            stock = valley.max_stock + (ordering.value - valley.ordering.value) * max(self._lot, self._need)
            for max_stock in (valley.max_stock, stock):
                if ordering != valley.ordering:
                    yield Point(
                        valley._replace(ordering=ordering, max_stock=max_stock), (*at[:2], reorder, *at[3:])
                    )

    def bound_warnings(self, scenario: Scenario, policy: Policy) -> list[str]:
        """A sentence for each value that sits on a bound which could be widened."""
        fails, specs, found = policy.preventive_threshold >= self._limit, VARIABLES, []
        widest = {name: (spec.low, spec.high) for name, spec in specs.items()}
        widest |= dict.fromkeys(LEVELS, (0.0, self._limit))
        widest["max_stock"] = (0 if fails else self._need, widest["max_stock"][1])
        idle = {"max_imperfect", "reorder_level"} if fails else set()
        if not self._uses_parts:
            idle |= {"reorder_level", "max_stock"}
        for name, (low, high) in self.bounds.items():
            if low == high or name in idle or specs[name].kind == "choice":
                continue
            scale = math.log if specs[name].scale == "ratio" else float
            place = _share((scale(low), scale(high)), scale(getattr(policy, name)))
            slack = 0.0 if specs[name].kind == "whole" else 0.01
            for side, bound, reached in (
                ("lower", low, place <= slack and low > widest[name][0]),
                ("upper", high, place >= 1 - slack and high < widest[name][1]),
            ):
                if reached:
                    found.append(
                        f'"{specs[name].title}" sits on its {side} search bound of {bound:.4g}; '
                        "widening the bound may give a better policy."
                    )
        return found

    def _real(self, name: str, place: float) -> float:
        low, high = bounds = self.bounds[name]
        if VARIABLES[name].scale == "level":
            return self._level(bounds, place)
        value = low * (high / low) ** place if VARIABLES[name].scale == "ratio" else _between(bounds, place)
        return _clip(float(f"{value:.4g}"), bounds)

    def _real_place(self, name: str, value: float) -> float:
        low, high = bounds = self.bounds[name]
        if VARIABLES[name].scale == "ratio":
            return _share((math.log(low), math.log(high)), math.log(value))
        return self._place(bounds, value) if VARIABLES[name].scale == "level" else _share(bounds, value)

    def _level(self, bounds: Range, place: float) -> float:
        depth = _between((self._depth(bounds[0]), self._depth(bounds[1])), place)
        share = 1 - max(0.0, 1 - depth**self._bottom_stretch) ** self._top_stretch
        return _clip(round(self._limit * share, self._decimals), bounds)

    def _place(self, bounds: Range, level: float) -> float:
        return _share((self._depth(bounds[0]), self._depth(bounds[1])), self._depth(level))

    def _depth(self, level: float) -> float:
        return (1 - max(0.0, 1 - level / self._limit) ** (1 / self._top_stretch)) ** (
            1 / self._bottom_stretch
        )

    def _reorder_levels(self, valley: Valley, repair_level: float) -> Range:
        bounds = self.bounds["reorder_level"]
        low, high = {
            Ordering.ALWAYS: (0.0, 0.0),
            Ordering.BEFORE_REPAIR: (self._grain, max(self._grain, repair_level)),
            Ordering.AFTER_REPAIR: (max(self._grain, repair_level), self._limit),
        }[valley.ordering]
        return _clip(low, bounds), _clip(high, bounds)


def by_axis(values: tuple[float, float, float], point: Point) -> np.ndarray:
    """Given for M, the schedule and T. Further axes take M's."""
    return np.array([*values, *[values[REPAIR]] * (len(point.at) - 3)])


def _clip(value: float, bounds: Range) -> float:
    return min(max(value, bounds[0]), bounds[1])


def _between(bounds: Range, share: float) -> float:
    return bounds[0] + share * (bounds[1] - bounds[0])


def _share(bounds: Range, value: float) -> float:
    return _clip((value - bounds[0]) / (bounds[1] - bounds[0]), (0.0, 1.0)) if bounds[0] < bounds[1] else 0.0
