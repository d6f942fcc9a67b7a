"""The bounds of the search: the user's own, or defaults that scale with the scenario's units."""

import math

from jmdesk.scenario import Scenario
from jmdesk.scenario.sections import MAX_PARTS

Range = tuple[float, float]


def default_bounds(scenario: Scenario) -> dict[str, Range]:
    """A range for each of the six keys of a policy."""
    wear, parts = scenario.degradation, scenario.parts
    life = mean_life(scenario)
    need = max(parts.perfect, parts.imperfect)
    # Enough for a failure, a few repairs, and the repairs that fall within the slowest ordinary delivery.
    lead_time = max(supplier.lead_time for supplier in scenario.suppliers if not supplier.emergency)
    repairs = 5 + 4 * min(lead_time / life, 50)
    stock = parts.corrective + math.ceil(repairs * (need or parts.corrective))
    return {
        "preventive_threshold": (0.0, wear.failure_threshold),
        "max_imperfect": (0, 10),
        "failure_risk": (1e-5, 0.9),
        "inspection_interval": (life / 500, 2 * life),
        "reorder_level": (0.0, wear.failure_threshold),
        "max_stock": (0, min(MAX_PARTS, stock)),
    }


def search_bounds(scenario: Scenario, *, periodic: bool = False) -> dict[str, Range]:
    """The range of each of the five variables that are searched."""
    periodic = periodic or scenario.search.inspection_interval is not None
    return {
        name: scenario.search.range_of(name) or default
        for name, default in default_bounds(scenario).items()
        if name != ("failure_risk" if periodic else "inspection_interval")
    }


def mean_life(scenario: Scenario) -> float:
    """About the mean time to failure without maintenance; erratic wear lasts longer than L/v₀."""
    wear = scenario.degradation
    shape = wear.rate * wear.failure_threshold
    return (shape + (0.5 if shape > 0.3 else 1 / (0.8 - math.log(shape)))) / wear.shape_rate
