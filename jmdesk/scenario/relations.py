"""The rules that tie one field to another.

They read plain data and pass over what is missing or malformed, so that their faults are reported
together with those of single fields.
"""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from jmdesk.scenario.faults import Fault
from jmdesk.scenario.policy import LEVELS, SCHEDULES
from jmdesk.scenario.sections import MAX_PARTS

MIN_BEST_PROBABILITY = 0.001
# Limits on L·v₀/σ². Outside them double precision cannot tell a life's steps of wear apart.
LIFE_SHAPE_RANGE = (1e-9, 1e18)
MAX_ACCELERATION = 10.0
_ROUNDING = 1e-9
_NEEDS_PLANT = "needs a [plant] table; without one, a single asset is followed through one life cycle"

Data = Mapping[str, Any]


def relation_faults(data: Data) -> Iterator[Fault]:
    yield from _wear_faults(data)
    yield from _network_faults(data)
    yield from _plant_faults(data)
    yield from _overhaul_faults(data)
    for table in ("policy", "baseline"):
        if isinstance(data.get(table), Mapping):
            yield from policy_faults(data, data[table], table)
    search = _table(data, "search")
    if all(search.get(key) is not None for key in SCHEDULES):
        yield Fault(
            "search.inspection_interval", "search either failure_risk or inspection_interval, not both"
        )
    yield from _value_faults(data, search, "search")
    pinned = data.get("pinned")
    for index, entry in enumerate(pinned if isinstance(pinned, list | tuple) else ()):
        if isinstance(entry, Mapping):
            yield from _schedule_faults(_table(entry, "policy"), f"pinned.{index}.policy")


def policy_faults(data: Data, policy: Data, table: str = "policy") -> Iterator[Fault]:
    yield from _schedule_faults(policy, table)
    yield from _value_faults(data, policy, table)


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
    failure_level = f"the failure level (degradation.failure_threshold) of {limit:.12g}"
    if abs(_highest(wear, "acceleration")) * limit > MAX_ACCELERATION * (1 + _ROUNDING):
        most = MAX_ACCELERATION / limit
        yield Fault(
            "degradation.acceleration", f"must lie between {-most:.4g} and {most:.4g} for {failure_level}"
        )
    for key in ("error", "resolution"):
        if _highest(_table(data, "gauge"), key) >= limit > 0:
            yield Fault(f"gauge.{key}", f"must be below {failure_level}")


def _network_faults(data: Data) -> Iterator[Fault]:
    suppliers = data.get("suppliers")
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
    for index, supplier in enumerate(suppliers if data.get("plant") is None else ()):
        if supplier.get("price") is not None:
            yield Fault(f"suppliers.{index}.price", _NEEDS_PLANT)
        if _highest(supplier, "lead_time_deviation") > 0:
            yield Fault(f"suppliers.{index}.lead_time_deviation", _NEEDS_PLANT)


def _plant_faults(data: Data) -> Iterator[Fault]:
    plant = _table(data, "plant")
    if data.get("today") is not None and data.get("plant") is None:
        yield Fault("today", _NEEDS_PLANT)
    if _highest(plant, "required") > (size := _highest(plant, "size")):
        yield Fault("plant.required", f"is more than the number of assets (plant.size) of {size:.12g}")
    if _highest(plant, "round_interval") > (cap := _highest(plant, "longest_interval")):
        yield Fault(
            "plant.round_interval",
            f"is longer than the longest time between inspections (plant.longest_interval) of {cap:.12g}",
        )
    shutdown = _table(plant, "shutdown")
    for key in ("inspection", "perfect", "max_renewals"):
        if shutdown.get(key) is not None and not _has_shutdowns(data):
            yield _needs_shutdowns(f"plant.shutdown.{key}")


def _overhaul_faults(data: Data) -> Iterator[Fault]:
    requirements = _table(data, "requirements")
    stated = _highest(requirements, "overhaul_interval")
    real = _highest(_table(_table(data, "plant"), "shutdown"), "interval")
    if abs(stated - real) > _ROUNDING * real:
        yield Fault(
            "requirements.overhaul_interval",
            f"must equal the time between shutdowns (plant.shutdown.interval) of {real:.12g}, or be left out",
        )
    has_interval = requirements.get("overhaul_interval") is not None or _has_shutdowns(data)
    if requirements.get("overhaul_survival") is not None and not has_interval:
        yield Fault("requirements.overhaul_interval", "is needed when overhaul_survival is required")


def _value_faults(data: Data, values: Data, table: str) -> Iterator[Fault]:
    """Of a policy, or of search bounds, which must leave room for a valid policy."""
    limit = _highest(_table(data, "degradation"), "failure_threshold")
    for key in LEVELS:
        if (level := _highest(values, key)) > limit > 0:
            yield Fault(
                f"{table}.{key}",
                f"{level:.12g} is above the failure level (degradation.failure_threshold) of {limit:.12g}",
            )
    if data.get("imperfect_repair") is None and _lowest(values, "max_imperfect") > 0:
        yield Fault(
            f"{table}.max_imperfect", "must be 0: without [imperfect_repair] the asset cannot be patched"
        )
    if data.get("plant") is None:
        yield from _life_cycle_value_faults(data, values, table)
    else:
        yield from _plant_value_faults(data, values, table)


def _life_cycle_value_faults(data: Data, values: Data, table: str) -> Iterator[Fault]:
    for key in ("shutdown_threshold", "min_stock", "ask_first"):
        if values.get(key) is not None:
            yield Fault(f"{table}.{key}", _NEEDS_PLANT)
    stock = _highest(values, "max_stock")
    if stock > MAX_PARTS:
        yield Fault(f"{table}.max_stock", f"must be at most {MAX_PARTS}, not {stock:.12g}")
    if _highest(values, "preventive_threshold") >= _highest(_table(data, "degradation"), "failure_threshold"):
        return
    repairs = ("perfect",) if data.get("imperfect_repair") is None else ("perfect", "imperfect")
    needs = [need for key in repairs if (need := _highest(_table(data, "parts"), key)) > stock]
    if needs and stock >= 0:
        yield Fault(
            f"{table}.max_stock",
            f"must be at least {max(needs):g}, the most parts that a preventive repair uses, not {stock:g}",
        )


def _plant_value_faults(data: Data, values: Data, table: str) -> Iterator[Fault]:
    if values.get("shutdown_threshold") is not None and not _has_shutdowns(data):
        yield _needs_shutdowns(f"{table}.shutdown_threshold")
    for lower, upper, words in (
        ("shutdown_threshold", "preventive_threshold", "the repair level"),
        ("min_stock", "max_stock", "the stock to order up to"),
    ):
        if (low := _lowest(values, lower)) > (high := _highest(values, upper)):
            yield Fault(f"{table}.{lower}", f"{low:.12g} is above {words} ({table}.{upper}) of {high:.12g}")
    plant, path = _table(data, "plant"), f"{table}.inspection_interval"
    low, high = _lowest(values, "inspection_interval"), _highest(values, "inspection_interval")
    step, cap = _highest(plant, "round_interval"), _highest(plant, "longest_interval")
    if low > cap * (1 + _ROUNDING):
        yield Fault(
            path,
            f"is longer than the longest time between inspections (plant.longest_interval) of {cap:.12g}",
        )
    elif (
        step > 0
        and low > 0
        and math.ceil(low / step * (1 - _ROUNDING)) * step > min(high, cap) * (1 + _ROUNDING)
    ):
        verb = "be" if low == high else "include"
        yield Fault(
            path, f"must {verb} a multiple of the time between rounds (plant.round_interval) of {step:.12g}"
        )


def _has_shutdowns(data: Data) -> bool:
    return _table(_table(data, "plant"), "shutdown").get("interval") is not None


def _needs_shutdowns(path: str) -> Fault:
    return Fault(
        path, "needs shutdowns: give the time between them (plant.shutdown.interval), or leave this out"
    )


def _table(data: Data, key: str) -> Data:
    table = data.get(key)
    return table if isinstance(table, Mapping) else {}


def _highest(table: Data, key: str, end: int = -1) -> float:
    """A number, or the upper of two bounds. Anything else gives NaN, which fails every comparison."""
    value = table.get(key)
    if isinstance(value, list | tuple) and value:
        value = value[end]
    usable = isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e100
    return float(value) if usable else math.nan  # type: ignore[arg-type]


def _lowest(table: Data, key: str) -> float:
    return _highest(table, key, 0)
