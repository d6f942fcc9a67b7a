import pytest

from jmdesk import ScenarioError, evaluate, load_scenario
from jmdesk.scenario import edited, parse_policy, with_policy
from tests.known import FOLDER, known_scenario


@pytest.mark.parametrize(
    ("name", "changes", "fields"),
    [
        ("compressors", {"plant.required": 5}, ["plant.required", "plant.size"]),
        ("compressors", {"policy.min_stock": 1}, ["policy.min_stock", "policy.max_stock"]),
        (
            "compressors",
            {"search": {"min_stock": [3, 5], "max_stock": 2}},
            ["search.min_stock", "search.max_stock"],
        ),
        ("compressors", {"plant.round_interval": 30}, ["plant.round_interval", "plant.longest_interval"]),
        ("compressors", {"plant.shutdown.perfect": 5}, ["plant.shutdown.perfect", "plant.shutdown.interval"]),
        (
            "compressors",
            {"policy.shutdown_threshold": 5},
            ["policy.shutdown_threshold", "plant.shutdown.interval"],
        ),
        (
            "compressors",
            {"search.inspection_interval": [1.2, 1.8]},
            ["search.inspection_interval", "plant.round_interval"],
        ),
        ("idler-rounds", {"plant.round_interval": 7}, ["policy.inspection_interval", "plant.round_interval"]),
        (
            "idler-rounds",
            {"plant.longest_interval": 28},
            ["policy.inspection_interval", "plant.longest_interval"],
        ),
        (
            "slurry-pumps",
            {"policy.shutdown_threshold": 13},
            ["policy.shutdown_threshold", "policy.preventive_threshold"],
        ),
        (
            "slurry-pumps",
            {"requirements.overhaul_interval": 100},
            ["requirements.overhaul_interval", "plant.shutdown.interval"],
        ),
        ("slurry-pumps", {"plant.size": 10_001}, ["plant.size", "10000"]),
        ("slurry-pumps", {"policy.ask_first": "nearest"}, ["policy.ask_first", '"fastest" or "cheapest"']),
        ("slurry-pumps", {"imperfect_repair": None}, ["policy.max_imperfect", "[imperfect_repair]"]),
        ("cracks", {"degradation.acceleration": -0.34}, ["degradation.acceleration", "failure_threshold"]),
        ("cracks", {"degradation.life_spread": 25}, ["degradation.life_spread", "write 0.25"]),
        ("cracks", {"gauge.error": 30}, ["gauge.error", "failure_threshold"]),
        ("textbook", {"suppliers.1.price": 3}, ["suppliers[2].price", "[plant]"]),
        ("textbook", {"suppliers.0.lead_time_deviation": 1}, ["suppliers[1].lead_time_deviation", "[plant]"]),
        ("textbook", {"policy.min_stock": 1}, ["policy.min_stock", "[plant]"]),
        ("textbook", {"search.ask_first": "cheapest"}, ["search.ask_first", "[plant]"]),
        ("textbook", {"policy.max_stock": 10_001}, ["policy.max_stock", "10000"]),
    ],
)
def test_a_contradiction_names_both_sides(name, changes, fields):
    with pytest.raises(ScenarioError) as caught:
        edited(known_scenario(name), changes)
    assert [field for field in fields if field not in str(caught.value)] == []


def test_a_multiple_of_the_rounds_is_one_despite_binary_fractions():
    changes = {"plant.round_interval": 0.1, "policy.inspection_interval": 0.3, "plant.longest_interval": 0.3}
    assert edited(known_scenario("idler-rounds"), changes).policy.inspection_interval == 0.3


def test_what_a_plant_s_policy_leaves_out_takes_its_default():
    given = {
        "preventive_threshold": 12,
        "max_imperfect": 0,
        "failure_risk": 0.01,
        "reorder_level": 6,
        "max_stock": 2,
    }
    defaults = {"shutdown_threshold": 12, "min_stock": 2, "ask_first": "fastest"}
    assert parse_policy(known_scenario("slurry-pumps"), given).to_dict() == given | defaults
    assert parse_policy(known_scenario("textbook"), given).to_dict() == given


def test_an_asset_without_imperfect_repairs_is_never_patched():
    scenario = load_scenario(FOLDER.parent / "format-1-unpatched.toml")
    result = evaluate(scenario, policy=scenario.baseline, precision=0.02)
    assert (result.policy.max_imperfect, result.per_cycle["imperfect"].high) == (0, 0)


def test_the_first_policy_to_be_replaced_becomes_the_baseline(textbook):
    first, second = (textbook.policy.model_copy(update={"max_stock": stock}) for stock in (8, 9))
    twice = with_policy(with_policy(textbook, first), second)
    assert (twice.baseline, twice.policy) == (textbook.policy, second)
    assert twice.fingerprint("search") == textbook.fingerprint("search")


@pytest.mark.parametrize(
    "path", ["gauge.error", "degradation.life_spread", "plant.repair_time.perfect", "suppliers.0.price"]
)
def test_the_new_inputs_count_in_the_fingerprint(path):
    pumps = known_scenario("slurry-pumps")
    assert edited(pumps, {path: 0.3}).fingerprint() != pumps.fingerprint()
