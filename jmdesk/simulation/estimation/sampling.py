"""Running the kernels on threads. What is run never depends on the number of threads."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Self, TypeVar

import numpy as np

from jmdesk.control import Control
from jmdesk.scenario import Policy, Scenario
from jmdesk.simulation.kernels.life_cycle.streams import COLUMNS, QUOTA, Count, run_stream, run_to_overhaul
from jmdesk.simulation.kernels.loading import warm_up
from jmdesk.simulation.kernels.records import INSPECTION_STEPS, LIFE
from jmdesk.simulation.packing import new_records, pack_scenario, set_policy, stream_key

Item = TypeVar("Item")
Result = TypeVar("Result")

_TABLES_KEPT = 256
_OVERHAUL_SHARE = 0.2


@dataclass(frozen=True)
class Sample:
    """The sums of one or more streams; they add. `orders_at` follows the order of enquiry."""

    moments: np.ndarray
    counts: np.ndarray
    orders_at: np.ndarray

    def __add__(self, other: "Sample") -> "Sample":
        return Sample(
            self.moments + other.moments, self.counts + other.counts, self.orders_at + other.orders_at
        )

    @property
    def work(self) -> float:
        return float(self.counts[Count.WORK])


@dataclass(frozen=True)
class Batch:
    """A stream of about `work` inspections. Batches with one label share their random numbers.

    A stream may run on by `overrun` times its work to end with a cycle, which leaves it unbiased; after
    that it ends at a renewal. With no renewal it is cut at `cutoff` inspections.
    """

    policy: Policy
    label: tuple[int | str, ...]
    work: int
    cutoff: int
    overrun: float = 0.0


class Sampler:
    """Runs batches of one scenario. Use it in a `with` block, which ends its threads."""

    def __init__(self, scenario: Scenario, seed: int, threads: int, control: Control | None) -> None:
        warm_up()
        self.scenario = scenario
        self.control = control or Control()
        self._seed = seed
        self._threads = threads
        self._models = pack_scenario(scenario)
        self._pool = ThreadPoolExecutor(threads, thread_name_prefix="jmdesk-simulation")
        self._own = threading.local()
        self._tables: OrderedDict[float, np.ndarray] = OrderedDict()
        self._tables_lock = threading.Lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown(cancel_futures=True)

    def map(self, function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        return list((map if self._threads == 1 else self._pool.map)(function, items))

    def run_all(self, batches: Sequence[Batch]) -> Sample:
        first, *others = self.map(self.run, batches)
        return sum(others, first)

    def run(self, batch: Batch) -> Sample:
        self.control.checkpoint()
        models, lives = self._workspace(batch.policy)
        moments, counts = np.zeros((COLUMNS, COLUMNS)), np.zeros(len(Count))
        key = stream_key(self._seed, *batch.label)

        work: float = batch.work
        if overhaul := self.scenario.requirements.overhaul_interval:
            run_to_overhaul(models, lives, key, _quota(batch, work * _OVERHAUL_SHARE), overhaul, counts)
            work *= 1 - _OVERHAUL_SHARE
        run_stream(models, lives, key, _quota(batch, work), np.zeros(COLUMNS), moments, counts)
        self._keep_table(batch.policy, models)
        return Sample(
            moments, counts, lives["run"]["store"]["orders_at"][:, : len(self.scenario.suppliers)].sum(axis=0)
        )

    def _workspace(self, policy: Policy) -> tuple[np.ndarray, np.ndarray]:
        """This thread's own model and lives, set for the policy."""
        if not hasattr(self._own, "models"):
            self._own.models, self._own.lives = self._models.copy(), new_records(LIFE, 2)
        models = self._own.models
        set_policy(models, policy)
        with self._tables_lock:
            models["schedule"]["shapes"][0] = self._tables.get(policy.failure_risk or 0.0, 0.0)
        return models, self._own.lives

    def _keep_table(self, policy: Policy, models: np.ndarray) -> None:
        """A cell's values do not depend on who fills it, so sharing tables changes no result."""
        if policy.failure_risk is not None:
            with self._tables_lock:
                self._tables[policy.failure_risk] = models["schedule"]["shapes"][0].copy()
                self._tables.move_to_end(policy.failure_risk)
                if len(self._tables) > _TABLES_KEPT:
                    self._tables.popitem(last=False)


def _quota(batch: Batch, work: float) -> np.ndarray:
    # Long blocks are closer to independent; many blocks fit the control variates better.
    block = min(max(32, work // 128), 1024)
    limits = (work, work * (1 + batch.overrun), batch.cutoff)
    return np.array([(block, *(INSPECTION_STEPS * limit for limit in limits))], QUOTA)
