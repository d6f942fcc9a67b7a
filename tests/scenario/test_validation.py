import pickle

import pydantic
import pytest

from jmdesk.scenario import (
    Policy,
    Scenario,
    ScenarioError,
    edited,
    parse_policy,
    read_source,
    scenario_from_text,
    spec_of,
)
from jmdesk.scenario.gauge import Gauge
from jmdesk.scenario.sections import Units
from tests.known import known_scenario

TEXT = read_source("example:textbook")


def message_for(*replacements):
    text = TEXT
    for old, new in replacements:
        assert old in text
        text = text.replace(old, new, 1)
    with pytest.raises(ScenarioError) as caught:
        scenario_from_text(text, "pump.toml")
    return str(caught.value)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (
            "holding_rate",
            "holding_rat",
            'costs.holding_rat: this key is not known; the nearest known key is "holding_rate"',
        ),
        ("[costs]", "[cost]", 'cost: this key is not known; the nearest known key is "costs"'),
        ("part = 15", "part = 15\nmax_stock = 2", "it belongs under [policy] or [baseline] or [search]"),
        (
            "probability = 0.7",
            "probability = 70",
            "suppliers[1].probability: must be a probability between 0 and 1, not 70 (for 70% write 0.7)",
        ),
        ("mean_speed = 1.0", "mean_speed = nan", "degradation.mean_speed: must be a finite number"),
        ("mean_speed = 1.0", "mean_speed = 0", "degradation.mean_speed: must be greater than 0"),
        ("mean_speed = 1.0", "mean_speed = true", "must be a number, not true"),
        ("mean_speed = 1.0", 'mean_speed = "fast"', 'must be a number, not the text "fast"'),
        ("mean_speed = 1.0", "mean_speed = 1,5", "write numbers with a decimal point"),
        ("part = 15", "part = " + "9" * 400, "costs.part: must be a finite number"),
        ("part = 15", "part = -1", "costs.part: must be at least 0"),
        ("variance_rate = 1.0", "variance_rate = 1e-25", "degradation.variance_rate: is too small"),
        ("threshold = 12.0", "threshold = 21", "policy.preventive_threshold: 21 is above the failure level"),
        ("max_stock = 4", "max_stock = 1", "policy.max_stock: must be at least 2"),
        ("max_stock = 4", "max_stock = 2.5", "must be a whole number"),
        ("max_stock = 4", "max_stock = 10001", "must be at most 10000"),
        ("max_imperfect = 3", "max_imperfect = 1001", "must be at most 1000"),
        ("failure_risk = 0.02", "", "one is needed"),
        ("failure_risk = 0.02", "failure_risk = 0.02\ninspection_interval = 3", "not both"),
        ("availability = 0.995", "overhaul_survival = 0.9", "requirements.overhaul_interval: is needed"),
        ("format = 1", "format = 2", "format 2 comes from a newer jmdesk"),
        ("format = 1", "", "format = 1"),
        ("[costs]", "[costs", "not valid TOML"),
        (
            "[policy]",
            "[search]\nmax_stock = [5, 3]\n[policy]",
            "search.max_stock: the lower bound 5 is above",
        ),
        ("[policy]", "[search]\nmax_stock = [1]\n[policy]", "two bounds"),
        ("[policy]", "[search]\nreorder_level = [0, 30]\n[policy]", "search.reorder_level: 30 is above"),
        (
            "[policy]",
            "[search]\nmax_stock = 1\npreventive_threshold = 9\n[policy]",
            "search.max_stock: must be at least 2",
        ),
        ("format = 1", "format = 1\nsupply = 3", "supply: must be a table"),
        ("format = 1", "format = 1\npinned = 3", "each headed [[pinned]]"),
        ("format = 1", "format = 1\n" + "a." * 5000 + "a = 1", "nested too deeply"),
        ("format = 1", "format = 1\na = " + "[" * 5000 + "]" * 5000, "nested too deeply"),
    ],
    ids=lambda value: value[:24],
)
def test_a_fault_names_the_file_the_field_and_the_cause(old, new, expected):
    message = message_for((old, new))
    assert message.startswith("pump.toml: ")
    assert expected in message


def test_all_faults_come_at_once():
    message = message_for(
        ("probability = 0.85", "probability = 85"),
        ("inspection = 10", "inspection = inf"),
        ("threshold = 12.0", "threshold = 25"),
        ("max_stock = 4", "max_stock = 0\ncolour = 1"),
    )
    fields = [line.split(": ")[1] for line in message.splitlines()]
    assert fields == [
        "costs.inspection",
        "suppliers[2].probability",
        "policy.colour",
        "policy.preventive_threshold",
    ]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"suppliers": []}, "at least one ordinary"),
        ({"suppliers.0.emergency": True, "suppliers.1.emergency": True}, "at least one ordinary"),
        ({f"suppliers.{index}.probability": 0.0009 for index in range(3)}, "0.001 or more"),
        ({"suppliers": [{"lead_time": 1, "probability": 1, "order_cost": 0}] * 1001}, "the limit is 1,000"),
    ],
)
def test_a_network_that_cannot_work_is_refused(textbook, changes, expected):
    with pytest.raises(ScenarioError, match=expected):
        edited(textbook, changes)


def test_running_to_failure_needs_no_stock(textbook):
    assert edited(textbook, {"policy.preventive_threshold": 20, "policy.max_stock": 0}).policy.max_stock == 0


def test_a_policy_from_outside_is_checked_against_the_scenario(textbook):
    values = textbook.policy.to_dict()
    assert parse_policy(textbook, values) == textbook.policy
    with pytest.raises(ScenarioError, match=r"policy\.reorder_level: 99 is above"):
        parse_policy(textbook, Policy(**values | {"reorder_level": 99}))
    with pytest.raises(ScenarioError, match=r"policy\.failure_risk: must be a probability"):
        parse_policy(textbook, values | {"failure_risk": 2})
    with pytest.raises(ScenarioError, match="has no"):
        parse_policy(edited(textbook, {"policy": None}))


def test_a_scenario_cannot_be_changed_in_place(textbook):
    with pytest.raises(pydantic.ValidationError):
        textbook.costs.part = 1
    assert edited(textbook, {"costs.part": 1}).costs.part == 1
    assert textbook.costs.part == 15


def test_the_fingerprint_follows_only_what_changes_results(textbook):
    cosmetic = edited(textbook, {"name": "x", "suppliers.0.name": "y", "suppliers.0.position": (1, 2)})
    assert cosmetic.fingerprint() == textbook.fingerprint()
    assert edited(textbook, {"suppliers.2.lead_time": 7}).fingerprint() != textbook.fingerprint()
    other_policy = edited(textbook, {"policy.max_stock": 5})
    assert other_policy.fingerprint() == textbook.fingerprint()
    assert other_policy.fingerprint("policy") != textbook.fingerprint("policy")


def test_fingerprints_that_the_first_release_saved_still_hold():
    assert known_scenario("textbook").fingerprint("search") == "6d95aa0a6de7039b635e"
    assert known_scenario("no-logistics").fingerprint("search") == "787504528e25b8ae1bfe"


def test_a_key_that_the_fingerprint_never_heard_of_counts_once_it_is_set(textbook):
    class LaterGauge(Gauge):
        drift: float = 0.0

    class Later(Scenario):
        gauge: LaterGauge = LaterGauge()

    plain, drifting = (Later(**dict(textbook) | {"gauge": LaterGauge(drift=drift)}) for drift in (0, 1))
    assert plain.fingerprint() == textbook.fingerprint() != drifting.fingerprint()


def test_unusual_cost_orderings_warn(textbook):
    assert textbook.warnings() == []
    assert len(edited(textbook, {"costs.corrective": 50, "costs.downtime_rate": 1}).warnings()) == 2


def test_fields_describe_themselves():
    spec = spec_of(Scenario, "suppliers.0.lead_time")
    assert (spec.title, Units(time="day").format(spec.unit)) == ("Lead time (LT)", "day")


@pytest.mark.parametrize(
    ("unit", "per_year"), [("Days", 365.25), ("h", 8766), ("month", 12), ("ms", None), ("period", None)]
)
def test_calendar_units_are_recognised(unit, per_year):
    assert Units(time=unit).per_year == pytest.approx(per_year)


def test_an_error_survives_the_trip_from_another_process(textbook):
    with pytest.raises(ScenarioError) as caught:
        edited(textbook, {"costs.part": -1})
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)
