"""Illustrative scenarios drawn from a seed: smooth and jumpy wear, slow suppliers, extreme units."""

import numpy as np

from jmdesk import evaluate
from jmdesk.scenario import edited, parse_scenario
from jmdesk.scenario.editing import value_at


def generated_scenario(seed):
    """A scenario with a middling policy and no requirements."""
    random = np.random.default_rng([seed, 7])

    def spread(low, high):
        return float(low * (high / low) ** random.random())

    life, limit, renewal = spread(1e-3, 1e6), spread(1e-5, 1e5), spread(1e-2, 1e7)
    speed, life_shape = limit / life, spread(2, 3000)
    perfect_parts = int(random.choice([0, 1, 1, 2, 2, 3, 8]))
    parts = {
        "corrective": perfect_parts + int(random.integers(3)),
        "perfect": perfect_parts,
        "imperfect": int(random.integers(perfect_parts + 1)),
    }
    price, malfunction = renewal * spread(0.05, 2) / max(1, perfect_parts), renewal / life * spread(2, 100)
    lead_time = life * spread(0.01, 1.0)
    suppliers = [
        {
            "lead_time": lead_time * spread(0.4, 2.5),
            "probability": float(random.uniform(0.2, 1)),
            "order_cost": renewal * spread(0.01, 0.5) * (4 if emergency else 1),
            "emergency": emergency,
        }
        for emergency in [False] * int(random.integers(1, 4)) + [True] * int(random.integers(3))
    ]
    schedule = {"failure_risk": spread(1e-3, 0.1)}
    if random.random() < 0.3:
        schedule = {"inspection_interval": life * spread(0.1, 0.4)}
    return parse_scenario(
        {
            "name": f"Generated asset {seed} (illustrative)",
            "degradation": {
                "mean_speed": speed,
                "variance_rate": limit * speed / life_shape,
                "failure_threshold": limit,
            },
            "imperfect_repair": {
                "mean_speed_increase": speed * spread(0.02, 1),
                "cost_exponent": spread(0.5, 5),
            },
            "costs": {
                "inspection": renewal * spread(0.005, 0.4),
                "perfect": renewal,
                "corrective": renewal * spread(1.2, 20),
                "malfunction_rate": malfunction,
                "downtime_rate": malfunction * spread(1.2, 10),
                "holding_rate": price / life * spread(0.02, 2),
                "part": price,
            },
            "parts": parts,
            "supply": {"order_when_short": bool(random.random() < 0.75)},
            "suppliers": suppliers,
            "policy": {
                "preventive_threshold": limit * float(random.uniform(0.4, 0.8)),
                "max_imperfect": int(random.integers(4)),
                **schedule,
                "reorder_level": limit * float(random.choice([0, random.random()])),
                "max_stock": perfect_parts + int(random.integers(4)),
            },
        }
    )


def with_binding_requirements(scenario, unconstrained_optimum, seed):
    """Requirements that the cheapest policy breaks: availability, overhaul survival or both, by the seed."""
    random = np.random.default_rng([seed, 8])
    overhaul = scenario.degradation.typical_life * float(random.uniform(1, 5))
    scenario = edited(scenario, {"requirements.overhaul_interval": overhaul})
    reached = evaluate(scenario, policy=unconstrained_optimum, precision=0.002)
    names = [["availability"], ["overhaul_survival"], ["availability", "overhaul_survival"]][seed % 3]
    return edited(
        scenario,
        {
            f"requirements.{name}": 1 - (1 - getattr(reached, name).mean) * float(random.uniform(0.1, 0.7))
            for name in names
        },
    )


def in_other_units(scenario, time, level, money):
    """The same scenario with every time, level and amount of money multiplied by a factor."""
    factors = {
        "degradation.mean_speed": level / time,
        "degradation.variance_rate": level**2 / time,
        "degradation.failure_threshold": level,
        "imperfect_repair.mean_speed_increase": level / time,
        "supply.retry_interval": time,
        "requirements.overhaul_interval": time,
        "policy.preventive_threshold": level,
        "policy.reorder_level": level,
        "policy.inspection_interval": time,
    }
    for name in type(scenario.costs).model_fields:
        factors[f"costs.{name}"] = money / time if name.endswith("_rate") else money
    for index in range(len(scenario.suppliers)):
        factors |= {f"suppliers.{index}.lead_time": time, f"suppliers.{index}.order_cost": money}
    values = {path: value_at(scenario, path) for path in factors}
    return edited(scenario, {path: value * factors[path] for path, value in values.items() if value})
