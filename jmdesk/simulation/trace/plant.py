"""A plant for a span of time, event by event, as the kernel behind every estimate recorded it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from jmdesk.control import Control
from jmdesk.scenario import Policy, Scenario
from jmdesk.simulation.kernels.loading import warm_up
from jmdesk.simulation.kernels.records import LINES, NOBODY, Event
from jmdesk.simulation.packing import pack, stream_key
from jmdesk.simulation.plant_runs import Outset, PlantRun, new_assets
from jmdesk.simulation.trace.log import EventLog, notes_of, unstraightened

_LIVES_SHOWN = 3
_WORK_LIMIT = 5_000_000
# Whatever falls on the last date belongs to the span.
_JUST_PAST = 1 + 1e-11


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
    are reserved or waited for. An asset's level is that at its last look, failure or repair."""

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
        self._before = np.full(len(self), NOBODY)
        by_asset = np.argsort(self.assets, kind="stable")
        same = self.assets[by_asset[1:]] == self.assets[by_asset[:-1]]
        self._before[by_asset[1:][same]] = by_asset[:-1][same]

    def previous(self, index: int) -> int | None:
        """The event before this one that has the same asset."""
        return None if self._before[index] == NOBODY else int(self._before[index])

    def spells(self) -> Iterator[Spell]:
        """In the order in which they end. Those that take no time are left out."""
        assert self.scenario.plant is not None
        evident, times = self.scenario.plant.failure_is_evident, self.scenario.plant.repair_time
        durations = {Event.IMPERFECT: times.imperfect, Event.PERFECT: times.perfect}
        changes = (Event.FAILURE, Event.INSPECTION, Event.CORRECTIVE, Event.RESTART, *durations)
        standing: dict[int, tuple[str, float]] = {}
        for kind, asset, time, value in self.notes[np.isin(self.kinds, changes)][
            ["kind", "asset", "time", "value"]
        ].tolist():
            condition, start = standing.pop(asset, ("", time))
            if condition and time > start:
                yield Spell(asset, condition, start, time)
            if kind == Event.FAILURE:
                standing[asset] = ("waiting" if evident else "failed_unseen", time)
            elif kind == Event.INSPECTION and condition:
                standing[asset] = ("waiting", time)
            elif (kind == Event.CORRECTIVE and value) or (
                durations.get(kind) and (kind, value) != (Event.PERFECT, 1)
            ):
                standing[asset] = ("in_repair", time)
        for asset, (condition, start) in standing.items():
            yield Spell(asset, condition, start, self.length)
