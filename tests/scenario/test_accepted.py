from pathlib import Path

from jmdesk.scenario import edited, load_scenario, scenario_from_text, with_policy
from jmdesk.scenario.editing import accepted_values

FILE = Path(__file__).parents[1] / "data" / "format-1-accepted.toml"
CHUTES = load_scenario(FILE)
ALL = ["plant.required", "costs.holding_rate", "suppliers.1.probability"]


def left_after(changes):
    return [each.path for each in edited(CHUTES, changes).accepted]


def test_a_value_is_accepted_until_it_is_edited_even_to_the_same():
    assert left_after({"costs.part": 1, "suppliers.0.probability": 0.5, "suppliers.1.name": "A"}) == ALL
    assert left_after({"costs.holding_rate": 1.37}) == ALL[::2]
    assert left_after({"plant.required": 7}) == left_after({"plant": None}) == ALL[1:]
    assert left_after({"costs": CHUTES.costs.model_copy(update={"holding_rate": 2})}) == ALL[::2]


def test_it_follows_its_supplier():
    assert left_after({"suppliers": CHUTES.suppliers[1:]})[-1] == "suppliers.0.probability"
    assert left_after({"suppliers": CHUTES.suppliers[:1]}) == ALL[:2]


def test_an_edit_by_hand_or_a_key_that_is_none_does_not_count_and_nothing_changes_a_result():
    text = FILE.read_text(encoding="utf-8").replace("holding_rate = 1.37", "holding_rate = 2")
    for key in ("suppliers[9].price", "suppliers[0].price", "suppliers.price", "costs", "no.such", ""):
        assert list(accepted_values(scenario_from_text(text.replace("plant.required", key)))) == ALL[2:], key
    bare = edited(CHUTES, {"accepted": [], "policy_was_found": False})
    assert bare.fingerprint("policy", "search") == CHUTES.fingerprint("policy", "search")


def test_a_policy_that_was_only_found_becomes_no_baseline():
    other = CHUTES.policy.model_copy(update={"max_stock": 3})
    assert with_policy(CHUTES, other).baseline is None
    assert with_policy(edited(CHUTES, {"policy_was_found": False}), other).baseline == CHUTES.policy
