"""A scenario and a policy as the record that the kernels read."""

import hashlib
import math
import mmap
from functools import lru_cache

import numpy as np

from jmdesk.scenario import VARIABLES, Policy, Scenario
from jmdesk.simulation.kernels.records import MODEL, Line


def stream_key(*labels: int | str) -> np.uint64:
    """The key of a random stream. Different labels give independent streams."""
    return np.uint64(int.from_bytes(hashlib.blake2b(repr(labels).encode(), digest_size=8).digest()))


def new_records(dtype: np.dtype[np.void], count: int = 1) -> np.ndarray:
    """Zeroed, and mapped directly so that the pages of a log that is never written take no memory."""
    return np.frombuffer(mmap.mmap(-1, count * dtype.itemsize), dtype)


def priced_lines(scenario: Scenario) -> dict[str, tuple[Line, float]]:
    """For each of the ten costs, its line in the ledger and the price of one unit of that line."""
    costs = scenario.costs
    return {
        "inspection": (Line.INSPECTIONS, costs.inspection),
        "imperfect": (Line.IMPERFECT_EFFORT, costs.perfect),
        "perfect": (Line.PERFECT, costs.perfect),
        "corrective": (Line.CORRECTIVE, costs.corrective),
        "malfunction": (Line.MALFUNCTION_TIME, costs.malfunction_rate),
        "downtime": (Line.DOWNTIME, costs.downtime_rate),
        "ordinary_orders": (Line.ORDINARY_FEES, 1.0),
        "emergency_orders": (Line.EMERGENCY_FEES, 1.0),
        "holding": (Line.PART_TIME, costs.holding_rate),
        "purchase": (Line.PART_BILLS, 1.0),
    }


def pack(scenario: Scenario, policy: Policy) -> np.ndarray:
    models = pack_scenario(scenario)
    set_policy(models, policy)
    return models


def pack_scenario(scenario: Scenario) -> np.ndarray:
    """A one-row array, with the policy still to be set."""
    models = np.zeros(1, MODEL)
    model, wear, parts = models[0], scenario.degradation, scenario.parts
    model["new_speed"], model["rate"], model["scale"] = wear.mean_speed, wear.rate, 1 / wear.rate
    model["failure_level"] = wear.failure_threshold
    model["last_level"] = math.nextafter(wear.failure_threshold, 0)
    model["schedule"]["top"] = wear.rate * wear.failure_threshold
    model["speed_increase"] = scenario.imperfect_repair.mean_speed_increase
    model["cost_exponent"] = scenario.imperfect_repair.cost_exponent
    model["mean_effort"] = mean_effort(scenario.imperfect_repair.cost_exponent)
    model["retry_interval"] = scenario.retry_interval
    model["order_when_short"] = scenario.supply.order_when_short
    model["corrective_parts"] = parts.corrective
    model["perfect_parts"], model["imperfect_parts"] = parts.perfect, parts.imperfect
    for line, price in priced_lines(scenario).values():
        model["prices"][line] = price
    _pack_suppliers(model, scenario)
    return models


def set_policy(models: np.ndarray, policy: Policy) -> None:
    model = models[0]
    for name, variable in VARIABLES.items():
        value = getattr(policy, name)
        model["policy"][name] = 0 if value is None else variable.code(value)
    model["schedule"]["risk"] = policy.failure_risk or 0.0


@lru_cache(maxsize=64)
def mean_effort(exponent: float) -> float:
    """E[u^η]: the mean cost of an imperfect repair, as a share of a renewal's."""
    shares = (np.arange(8192) + 0.5) / 8192
    density = np.exp(-18 * (shares - 0.5) ** 2)
    return float(np.sum(density * shares**exponent) / np.sum(density))


def _pack_suppliers(model: np.void, scenario: Scenario) -> None:
    suppliers = [scenario.suppliers[index] for index in scenario.enquiry_order]
    count = model["supplier_count"] = len(suppliers)
    lead_times = model["lead_time"][:count] = np.array([supplier.lead_time for supplier in suppliers])
    chances = model["stock_chance"][:count] = np.array([supplier.probability for supplier in suppliers])
    emergency = model["emergency"][:count] = np.array([supplier.emergency for supplier in suppliers])
    model["order_cost"][:count] = [supplier.order_cost for supplier in suppliers]
    model["part_price"][:count] = scenario.costs.part
    model["first_ordinary"] = np.argmin(emergency)
    model["order_chance"], model["mean_lead_time"] = _enquiry(chances[~emergency], lead_times[~emergency])
    chance, lead_time = _enquiry(chances, lead_times)
    model["mean_emergency_wait"] = lead_time + scenario.retry_interval * (1 - chance) / chance


def _enquiry(chances: np.ndarray, lead_times: np.ndarray) -> tuple[float, float]:
    """The chance that one of these suppliers takes an order, and its mean lead time if so."""
    takes = chances * np.cumprod(np.r_[1.0, 1 - chances[:-1]])
    total = float(takes.sum())
    return total, float(np.sum(takes * lead_times) / total) if total else 0.0
