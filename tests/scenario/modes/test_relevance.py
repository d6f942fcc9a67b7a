import pytest

from jmdesk.explain.story import trace_plant
from jmdesk.scenario import edited
from jmdesk.scenario.modes.relevance import applies, why_idle
from tests.plants import TROUBLED

NO_PARTS = {"parts.corrective": 0, "parts.perfect": 0}
NO_PATCHING = {"imperfect_repair": None, "policy.max_imperfect": 0}


def costs_of(scenario):
    return trace_plant(scenario, span=6_000).cumulative_costs.tolist()


@pytest.mark.parametrize(
    ("path", "value", "idle_with"),
    [
        ("costs.malfunction_rate", 7, {"plant.failure_is_evident": True}),
        ("costs.part", 7, {"suppliers.1.price": 4_000}),
        ("costs.holding_rate", 7, NO_PARTS),
        ("costs.downtime_rate", 7, NO_PARTS | {"plant.repair_time": {}}),
        ("supply.retry_interval", 7, {f"suppliers.{index}.probability": 1 for index in range(3)}),
        ("parts.imperfect", 2, NO_PATCHING),
        ("plant.repair_time.imperfect", 7, NO_PATCHING),
        ("plant.longest_interval", 60, {"plant.shutdown.interval": 50}),
        ("plant.shutdown.max_renewals", 3, {"plant.size": 2, "plant.required": 2}),
        ("policy.max_imperfect", 0, {"policy.preventive_threshold": 15}),
        ("policy.ask_first", "fastest", {"suppliers.0.emergency": True}),
    ],
)
def test_an_input_is_marked_or_hidden_exactly_where_it_changes_nothing(path, value, idle_with):
    for scenario, is_idle in ((TROUBLED, False), (edited(TROUBLED, idle_with), True)):
        changed = edited(scenario, {path: value})
        assert bool(why_idle(changed, path) or not applies(changed, path)) == is_idle
        assert (costs_of(changed) == costs_of(scenario)) == is_idle
