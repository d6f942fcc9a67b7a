"""The rules that tie one field to another.

They read plain data and pass over what is missing or malformed, so that their faults are reported
together with those of single fields.
"""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from jmdesk.scenario.faults import Fault
from jmdesk.scenario.policy import LEVELS, SCHEDULES

MIN_BEST_PROBABILITY = 0.001
# Limits on L·v₀/σ². Outside them double precision cannot tell a life's steps of wear apart.
LIFE_SHAPE_RANGE = (1e-9, 1e18)

Data = Mapping[str, Any]


def relation_faults(data: Data) -> Iterator[Fault]:
    yield from _wear_faults(data)
    yield from _network_faults(data.get("suppliers"))
    requirements = _table(data, "requirements")
    if requirements.get("overhaul_survival") is not None and requirements.get("overhaul_interval") is None:
        yield Fault("requirements.overhaul_interval", "is needed when overhaul_survival is required")
    if isinstance(data.get("policy"), Mapping):
        yield from policy_faults(data, data["policy"])
    yield from _search_faults(data)
    pinned = data.get("pinned")
    for index, entry in enumerate(pinned if isinstance(pinned, list | tuple) else ()):
        if isinstance(entry, Mapping):
            yield from _schedule_faults(_table(entry, "policy"), f"pinned.{index}.policy")


def policy_faults(data: Data, policy: Data) -> Iterator[Fault]:
    yield from _schedule_faults(policy, "policy")
    yield from _level_faults(data, policy, "policy")
    yield from _stock_faults(data, policy, "policy")


def _schedule_faults(policy: Data, table: str) -> Iterator[Fault]:
    given = [policy.get(key) is not None for key in SCHEDULES]
    if sum(given) != 1:
        problem = "not both" if all(given) else "one is needed"
        yield Fault(f"{table}.failure_risk", f"give either failure_risk or inspection_interval: {problem}")


def _wear_faults(data: Data) -> Iterator[Fault]:
    wear = _table(data, "degradation")
    speed, variance, limit = (
        _highest(wear, key) for key in ("mean_speed", "variance_rate", "failure_threshold")
    )
    if speed > 0 and variance > 0 and limit > 0:
        low, high = LIFE_SHAPE_RANGE
        if not low <= (shape := limit * speed / variance) <= high:
            yield Fault(
                "degradation.variance_rate",
                f"is too {'large' if shape < low else 'small'} for this speed and failure level: "
                f"failure_threshold × mean_speed / variance_rate must lie between {low:g} and {high:g}",
            )


def _network_faults(suppliers: object) -> Iterator[Fault]:
    if not isinstance(suppliers, list | tuple) or not all(isinstance(each, Mapping) for each in suppliers):
        return
    if all(supplier.get("emergency") is True for supplier in suppliers):
        yield Fault("suppliers", "at least one ordinary (not emergency) supplier is needed")
    if suppliers and all(_highest(each, "probability") < MIN_BEST_PROBABILITY for each in suppliers):
        yield Fault(
            "suppliers",
            f"at least one supplier needs a probability of {MIN_BEST_PROBABILITY} or more, "
            "or a failed asset would wait for ever",
        )


def _search_faults(data: Data) -> Iterator[Fault]:
    search = _table(data, "search")
    if search.get("failure_risk") is not None and search.get("inspection_interval") is not None:
        yield Fault(
            "search.inspection_interval", "search either failure_risk or inspection_interval, not both"
        )
    yield from _level_faults(data, search, "search")
    yield from _stock_faults(data, search, "search")


def _level_faults(data: Data, values: Data, table: str) -> Iterator[Fault]:
    limit = _highest(_table(data, "degradation"), "failure_threshold")
    for key in LEVELS:
        if (level := _highest(values, key)) > limit > 0:
            yield Fault(
                f"{table}.{key}",
                f"{level:.12g} is above the failure level (degradation.failure_threshold) of {limit:.12g}",
            )


def _stock_faults(data: Data, values: Data, table: str) -> Iterator[Fault]:
    limit = _highest(_table(data, "degradation"), "failure_threshold")
    if _highest(values, "preventive_threshold") >= limit:
        return
    stock = _highest(values, "max_stock")
    needs = [
        need for key in ("perfect", "imperfect") if (need := _highest(_table(data, "parts"), key)) > stock
    ]
    if needs and stock >= 0:
        yield Fault(
            f"{table}.max_stock",
            f"must be at least {max(needs):g}, the most parts that a preventive repair uses, not {stock:g}",
        )


def _table(data: Data, key: str) -> Data:
    table = data.get(key)
    return table if isinstance(table, Mapping) else {}


def _highest(table: Data, key: str) -> float:
    """A number, or the upper of two bounds. Anything else gives NaN, which fails every comparison."""
    value = table.get(key)
    if isinstance(value, list | tuple) and value:
        value = value[-1]
    usable = isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300
    return float(value) if usable else math.nan  # type: ignore[arg-type]
