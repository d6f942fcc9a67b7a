"""Illustrative scenarios drawn from a seed: smooth and jumpy wear, slow suppliers, extreme units."""

import numpy as np

from jmdesk import evaluate
from jmdesk.scenario import SearchBounds, edited, parse_scenario
from jmdesk.scenario.editing import value_at

REPAIR_TIMES = {"imperfect": 0.5, "perfect": 1, "corrective": 3}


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
    overhaul = scenario.shutdown_interval or scenario.degradation.typical_life * float(random.uniform(1, 5))
    scenario = edited(scenario, {"requirements.overhaul_interval": overhaul})
    reached = evaluate(scenario, policy=unconstrained_optimum, precision=0.002)
    names = [["availability"], ["overhaul_survival"], ["availability", "overhaul_survival"]][seed % 3]
    return edited(
        scenario,
        {
            f"requirements.{name}": 1 - (1 - getattr(reached, name).mean) * float(random.uniform(0.1, 0.7))
            for name in names
            if getattr(reached, name).mean < 1
        },
    )


def in_other_units(scenario, time, level, money):
    """The same scenario with every time, level and amount of money multiplied by a factor."""
    factors = {
        "degradation.mean_speed": level / time,
        "degradation.variance_rate": level**2 / time,
        "degradation.failure_threshold": level,
        "imperfect_repair.mean_speed_increase": level / time,
        "degradation.acceleration": 1 / level,
        "gauge.error": level,
        "supply.retry_interval": time,
        "requirements.overhaul_interval": time,
        "policy.preventive_threshold": level,
        "policy.reorder_level": level,
        "policy.inspection_interval": time,
    }
    if scenario.plant:
        times = [
            "round_interval",
            "longest_interval",
            "shutdown.interval",
            *(f"repair_time.{name}" for name in REPAIR_TIMES),
        ]
        factors |= {f"plant.{name}": time for name in times} | {"policy.shutdown_threshold": level}
        factors |= {"plant.shutdown.inspection": money, "plant.shutdown.perfect": money}
        scenario = scenario.model_copy(update={"search": SearchBounds()})
    for name in type(scenario.costs).model_fields:
        factors[f"costs.{name}"] = money / time if name.endswith("_rate") else money
    for index in range(len(scenario.suppliers)):
        factors |= {f"suppliers.{index}.lead_time": time, f"suppliers.{index}.order_cost": money}
        factors |= {f"suppliers.{index}.lead_time_deviation": time, f"suppliers.{index}.price": money}
    values = {path: value_at(scenario, path) for path in factors}
    return edited(scenario, {path: value * factors[path] for path, value in values.items() if value})


def generated_plant(seed, *, rich_wear=False, largest=100):
    """A plant with a middling policy and no requirements."""
    random = np.random.default_rng([seed, 9])

    def spread(low, high):
        return float(low * (high / low) ** random.random())

    def sometimes(chance, value):
        return value if random.random() < chance else None

    data = generated_scenario(1_000 + seed).model_dump(exclude_none=True)
    wear, costs, policy = data["degradation"], data["costs"], data["policy"]
    limit, size = wear["failure_threshold"], round(spread(1, largest))
    life = limit / wear["mean_speed"]
    wear["variance_rate"] = limit * wear["mean_speed"] / spread(4, 300)
    if rich_wear:
        wear["acceleration"], wear["life_spread"] = random.uniform(-1, 2) / limit, random.uniform(0, 0.4)
        data["gauge"] = {"error": limit * spread(0.005, 0.08)}
    shutdown = {
        "interval": life * spread(0.15, 1.2),
        "inspection": costs["inspection"] * spread(0.2, 1),
        "perfect": costs["perfect"] * spread(0.3, 1),
        "max_renewals": sometimes(0.25, 1 + size // 3),
    }
    data["plant"] = plant = {
        "size": size,
        "required": sometimes(0.3, max(1, size - 1 - size // 20)),
        "failure_is_evident": bool(random.random() < 0.5),
        "round_interval": sometimes(0.3, life * spread(0.01, 0.08)),
        "longest_interval": sometimes(0.25, life * spread(0.3, 1)),
        "repair_time": {name: life * spread(1e-4, 1e-2) * share for name, share in REPAIR_TIMES.items()},
        "shutdown": sometimes(0.6, shutdown) or {},
    }
    for supplier in data["suppliers"]:
        supplier["price"] = sometimes(0.5, costs["part"] * spread(0.7, 1.6))
        supplier["lead_time_deviation"] = sometimes(0.4, supplier["lead_time"] * spread(0.1, 0.5)) or 0
    if "inspection_interval" in policy:
        step = plant["round_interval"] or policy["inspection_interval"] / 4
        policy["inspection_interval"] = step * 3
        data["search"] = {"inspection_interval": [step if plant["round_interval"] else life / 100, life]}
    if plant["shutdown"]:
        policy["shutdown_threshold"] = policy["preventive_threshold"] * float(random.uniform(0.3, 1))
    parts = max(data["parts"].values())
    policy["min_stock"] = int(random.integers(1 + parts * (2 + size // 3)))
    policy["max_stock"] = policy["min_stock"] + int(random.integers(1 + parts * 3))
    policy["reorder_level"] = limit * float(random.choice([1, random.random()]))
    policy["ask_first"] = str(random.choice(["fastest", "cheapest"]))
    return parse_scenario(data | {"name": f"Generated plant {seed} (illustrative)"})
