"""A small plant in which every kind of event soon happens."""

from jmdesk.scenario import edited, load_scenario

PUMPS = load_scenario("example:slurry-pumps")
TROUBLED = edited(
    PUMPS,
    {
        "plant.size": 6,
        "plant.required": 5,
        "plant.failure_is_evident": False,
        "plant.shutdown.max_renewals": 2,
        "degradation.acceleration": 0.05,
        "degradation.life_spread": 0.2,
        "gauge.error": 0.5,
        "policy.failure_risk": 0.2,
        "policy.preventive_threshold": 10,
        "policy.reorder_level": 9,
        "policy.min_stock": 0,
        "policy.max_stock": 0,
        "suppliers.0.probability": 0.3,
        "suppliers.1.probability": 0.8,
    },
)
