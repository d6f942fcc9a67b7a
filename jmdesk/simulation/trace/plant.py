"""A plant for a span of time, event by event, as the kernel behind every estimate recorded it."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from jmdesk.control import Control
from jmdesk.scenario import Policy, Scenario
from jmdesk.simulation.kernels.loading import warm_up
from jmdesk.simulation.kernels.plant.records import Condition
from jmdesk.simulation.kernels.records import LINES, NOBODY, Event
from jmdesk.simulation.packing import pack, stream_key
from jmdesk.simulation.plant_runs import Outset, PlantRun, new_assets
from jmdesk.simulation.trace.log import EventLog, notes_of, unstraightened
from jmdesk.wear.law import WearLaw

_LIVES_SHOWN = 3
_WORK_LIMIT = 5_000_000
# Whatever falls on the last date belongs to the span.
_JUST_PAST = 1 + 1e-11
_REPAIRS = (Event.IMPERFECT, Event.PERFECT, Event.CORRECTIVE)
# The events at which the simulation knows the true wear.
_KNOWN = (*_REPAIRS, Event.INSPECTION, Event.FAILURE, Event.RESTART)
_STEPS_IN_A_BEND = 6
CONDITIONS = tuple(condition.name.lower() for condition in Condition)


class Spell(NamedTuple):
    """A time in which an asset is not sound: failed_unseen, waiting (for parts) or in_repair."""

    asset: int
    condition: str
    start: float
    end: float


def usual_span(scenario: Scenario) -> float:
    return _LIVES_SHOWN * scenario.degradation.mean_life


class PlantLog(EventLog):
    """From new assets and a full store. Assets count from 0. `claimed` holds, for each event, the parts that
    are reserved or waited for; `down` and `unseen` the assets that are down, or failed unseen; and
    `conditions` its asset's place in `CONDITIONS`. An asset's level is that at its last look, failure or
    repair."""

    def __init__(
        self,
        scenario: Scenario,
        policy: Policy,
        seed: int,
        span: float,
        limit: int,
        control: Control | None = None,
    ) -> None:
        assert scenario.plant is not None
        warm_up()
        self.size, self.span, models = scenario.plant.size, span, pack(scenario, policy)
        run = PlantRun(models, control)
        run.begin(
            Outset(new_assets(scenario, self.size), policy.max_stock),
            stream_key("plant", seed),
            recording=True,
        )
        rows = run.advance([span * _JUST_PAST], _WORK_LIMIT)
        notes = notes_of(scenario, run.run, limit)
        cut_off = not len(rows) or run.run["noted"] >= limit
        if not cut_off:
            end = notes[-1:].copy()
            end["kind"], end["asset"], end["supplier"] = Event.END, NOBODY, NOBODY
            end["time"], end["cost"] = (
                max(span, notes["time"][-1]),
                max(notes["cost"][-1], rows[0, :LINES] @ models[0]["prices"]),
            )
            notes = np.concatenate([notes, end])
        super().__init__(scenario, policy, seed, unstraightened(scenario, notes), cut_off)
        self.claimed = self.notes["claimed"].copy()
        self._ahead = None if cut_off else _drawn_ahead(run.members, models[0]["failure_level"])
        self._by_asset = by_asset = np.argsort(self.assets, kind="stable")
        self._starts = np.searchsorted(self.assets[by_asset], np.arange(NOBODY, self.size + 1))
        self._before = np.full(len(self), NOBODY)
        same = self.assets[by_asset[1:]] == self.assets[by_asset[:-1]]
        self._before[by_asset[1:][same]] = by_asset[:-1][same]
        self.conditions = self._conditions()
        self.unseen, self.waiting = self._count(Condition.FAILED_UNSEEN), self._count(Condition.WAITING)
        self.down = self.waiting + self._count(Condition.IN_REPAIR)

    def events_of(self, asset: int) -> np.ndarray:
        return self._by_asset[self._starts[asset + 1] : self._starts[asset + 2]]

    def previous(self, index: int) -> int | None:
        """The event before this one that has the same asset."""
        return None if self._before[index] == NOBODY else int(self._before[index])

    def latest(self, asset: int, index: int) -> int | None:
        """The asset's last event up to this one."""
        events = self.events_of(asset)
        count = np.searchsorted(events, index, side="right")
        return int(events[count - 1]) if count else None

    def lacks_parts(self, index: int) -> bool:
        return bool(self.waiting[index] and self.on_hand[index] < self.scenario.parts.corrective)

    @property
    def running_rates(self) -> np.ndarray:
        assert self.scenario.plant is not None
        costs, missing = self.scenario.costs, np.maximum(0, self.down - self.scenario.plant.spare)
        return (
            costs.holding_rate * self.on_hand
            + costs.malfunction_rate * self.unseen
            + costs.downtime_rate * missing
        )

    def spells(self, asset: int) -> list[Spell]:
        """In order of time. Those that take no time are left out."""
        events = self.events_of(asset)
        events = events[np.diff(self.conditions[events], prepend=Condition.RUNNING) != 0]
        times = [*self.times[events].tolist(), self.length]
        return [
            Spell(asset, CONDITIONS[condition], start, end)
            for condition, (start, end) in zip(self.conditions[events], pairwise(times), strict=True)
            if condition != Condition.RUNNING and end > start
        ]

    def wear_of(self, asset: int) -> tuple[np.ndarray, np.ndarray]:
        """The times and levels of its true wear. Between those that were simulated it takes the mean course.

        In a run that is cut off, it ends at the asset's last look.
        """
        law, events = WearLaw.of(self.scenario), self.events_of(asset)
        events = events[np.isin(self.kinds[events], _KNOWN)]
        times, levels = np.r_[0.0, self.times[events]], np.r_[0.0, law.straightened(self.levels[events])]
        # A repair starts from the level that stood while the asset waited for it.
        repairs = np.flatnonzero(np.isin(self.kinds[events], _REPAIRS)) + 1
        times, levels = (
            np.insert(times, repairs, times[repairs]),
            np.insert(levels, repairs, levels[repairs - 1]),
        )
        if self._ahead is not None:
            date, level = self._ahead[asset]
            last = np.interp(self.length, [times[-1], date], [levels[-1], level]) if date else levels[-1]
            times, levels = np.r_[times, self.length], np.r_[levels, last]
        if law.acceleration:
            knots, fine = np.arange(len(times)), np.arange((len(times) - 1) * _STEPS_IN_A_BEND + 1)
            times, levels = (np.interp(fine / _STEPS_IN_A_BEND, knots, each) for each in (times, levels))
        return times, law.level_of(levels, self.scenario.degradation.failure_threshold)

    def _conditions(self) -> np.ndarray:
        assert self.scenario.plant is not None
        plant, kinds, values = self.scenario.plant, self.kinds, self.notes["value"]
        failed = self.levels >= self.scenario.degradation.failure_threshold
        takes_time = (
            ((kinds == Event.CORRECTIVE) & (values > 0))
            | ((kinds == Event.IMPERFECT) & (plant.repair_time.imperfect > 0))
            | ((kinds == Event.PERFECT) & (values == 0) & (plant.repair_time.perfect > 0))
        )
        changes = {
            Condition.FAILED_UNSEEN: (kinds == Event.FAILURE) & (not plant.failure_is_evident),
            Condition.WAITING: (kinds == Event.FAILURE) | ((kinds == Event.INSPECTION) & failed),
            Condition.IN_REPAIR: takes_time,
            Condition.RUNNING: np.isin(kinds, (*_REPAIRS, Event.RESTART)) | (self._before == NOBODY),
        }
        changed = np.select(list(changes.values()), list(map(int, changes)), -1)[self._by_asset]
        conditions = np.empty(len(self), int)
        conditions[self._by_asset] = changed[np.maximum.accumulate(np.arange(len(self)) * (changed >= 0))]
        return conditions

    def _count(self, condition: Condition) -> np.ndarray:
        now = self.conditions == condition
        return np.cumsum(now.astype(int) - (now[self._before] & (self._before != NOBODY)))


def _drawn_ahead(members: np.ndarray, failure_level: float) -> np.ndarray:
    """For each asset, the next date at which its straightened wear is known, and that wear; the date is 0 if
    it is down."""
    fails = np.isfinite(members["fails_at"])
    dates = np.where(fails, members["fails_at"], members["asset"]["due"])
    levels = np.where(fails, failure_level, members["level_ahead"])
    return np.c_[dates * (members["condition"] < Condition.WAITING), levels]
