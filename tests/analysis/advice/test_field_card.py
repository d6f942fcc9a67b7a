import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import gammaincc

from jmdesk.analysis.advice.field_card import field_card
from jmdesk.presentation.cells import text_of
from jmdesk.report.topics.field_card import table
from jmdesk.scenario import edited, load_scenario

LEVELS = st.sampled_from([0, 20]) | st.floats(0.01, 19.99).map(lambda level: round(level, 2))


@settings(max_examples=15)
@given(LEVELS, LEVELS, st.integers(0, 30), st.floats(1e-4, 0.5), st.floats(-50, 50), st.booleans())
def test_the_card_follows_the_policy_and_takes_no_more_risk(repair_at, order_at, most, risk, new, falling):
    policy = {
        "preventive_threshold": repair_at,
        "max_imperfect": most,
        "failure_risk": risk,
        "reorder_level": order_at,
    }
    changes = {"policy": policy | {"max_stock": 4}, "gauge": {"new_reading": new, "falling": falling}}
    scenario = edited(load_scenario("example:textbook"), changes)
    card = field_card(scenario, scenario.policy)
    edges = [band.start for band in card.bands] + [20]
    assert edges[0] == 0 and [band.end for band in card.bands] == edges[1:] and len(card.bands) <= 30
    assert gammaincc(card.first_wait, 20) == pytest.approx(risk, rel=0.01)
    for band in card.bands:
        assert band.orders == (band.start >= order_at)
        for repairs, action, wait in zip(card.repairs, band.actions, band.waits, strict=True):
            assert action == (
                "none" if band.start < repair_at else "imperfect" if repairs < most else "perfect"
            )
            worn = band.end if band.end < 20 else (band.start + 20) / 2
            assert gammaincc((1 + 0.2 * repairs) * wait, 20 - worn) == pytest.approx(risk, rel=0.01)


def test_a_falling_gauge_is_shown_in_its_own_readings(textbook):
    policy = {"policy.failure_risk": None, "policy.inspection_interval": 3.5}
    scenario = edited(textbook, policy | {"gauge": {"new_reading": 25.4, "falling": True}})
    found = table(scenario, scenario.policy, field_card(scenario, scenario.policy))
    assert found.headers == ["Reading (units)", "0 to 2 repairs", "3 repairs", "Parts", "Wait"]
    assert [list(map(text_of, row)) for row in found.rows] == [
        ["25.4 to over 17.4", "No repair", "No repair", "Only if short", "3.5"],
        ["17.4 to over 13.4", "No repair", "No repair", "Top up to 4", "3.5"],
        ["13.4 to over 5.4", "Imperfect repair", "Renew", "Top up to 4", "3.5"],
        ["5.4 or less", "Failed", "Failed", "See below", "–"],
    ]
