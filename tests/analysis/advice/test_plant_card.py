"""The card of a plant, against the formulas of its rules and against the decisions on a real day."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import gammaincc

from jmdesk.analysis.advice.field_card import field_card
from jmdesk.presentation.cells import text_of
from jmdesk.report.topics import plant_card
from jmdesk.scenario import edited
from jmdesk.simulation.plant_decisions import AssetState, PlantState, decide_today
from tests.known import known_scenario


def pumps(changes):
    return edited(known_scenario("slurry-pumps"), changes)


def test_the_card_follows_the_policy():
    scenario = pumps(
        {"plant.longest_interval": 9, "plant.round_interval": 3, "plant.shutdown.max_renewals": 1}
    )
    card = field_card(scenario, scenario.policy)
    assert (card.repairs, card.needs, card.reservations, card.first_wait) == ((0, 1), (0, 1), (1, 1), 9)
    for band in card.bands:
        assert (band.renews_in_shutdown, band.orders) == (band.start >= 7, band.start >= 6)
        assert band.actions == (("imperfect", "perfect") if band.start >= 12 else ("none", "none"))
        middle = (band.start + band.end) / 2
        margin, speeds = 2 * (15 - (band.end if band.end < 15 else middle)), np.array([0.04, 0.052])
        by_risk = brentq(lambda shape, margin=margin: gammaincc(shape, margin) - 0.01, 1e-6, 99) / (
            2 * speeds
        )
        assert band.waits == pytest.approx(np.minimum(by_risk, 9), rel=0.005)
        assert band.holds == (pytest.approx(by_risk, rel=0.005) if band.start >= 12 else ())


def test_repairs_are_held_and_parts_reserved_when_the_card_says():
    scenario = pumps({"degradation.acceleration": 0.05, "policy.preventive_threshold": 9})
    card = field_card(scenario, scenario.policy)

    def today(level, shutdown_in, age=0.0):
        state = PlantState([AssetState(level, 1, 0.052, age=age)], 5, shutdowns=[shutdown_in])
        return decide_today(scenario, scenario.policy, state).assets[0]

    due = next(band for band in card.bands if band.holds)
    assert [today(due.end, share * due.holds[1]).action for share in (0.99, 1.01)] == ["held", "perfect"]
    early = card.bands[1]
    ages = [share * early.reserves[1] for share in (0.99, 1.01)]
    assert [today((early.start + early.end) / 2, 500, age).reserved for age in ages] == [0, 1]


def test_where_assets_differ_the_waits_are_for_the_usual_pace():
    scenario = known_scenario("cracks")
    card = field_card(scenario, scenario.policy)

    def wait(level, share):
        rise, left = (1 - np.exp(-0.1 * level)) / 0.1, (np.exp(-0.1 * level) - np.exp(-3)) / 0.1
        believed = 16 + share * 5 * rise
        bound = 5 * believed / (16 + 5 * rise) * left
        widening = 1 + bound / believed
        return widening * brentq(lambda shape: gammaincc(shape, bound / widening) - 0.01, 1e-6, 99) / 0.05

    for band in card.bands[:-1]:
        assert band.waits[0] == pytest.approx(wait(band.end, 1), rel=0.005)
    assert card.fast.usual_age == pytest.approx((1 - np.exp(-0.1 * card.fast.level)) / 0.001)
    assert card.fast.wait == pytest.approx(wait(card.fast.level, 2 / 3), rel=0.005)


def test_a_fixed_interval_needs_only_the_rows_where_the_action_changes():
    scenario = edited(
        known_scenario("idler-rounds"), {"gauge": {"new_reading": 20, "falling": True, "error": 0.1}}
    )
    found = plant_card.table(scenario, scenario.policy, field_card(scenario, scenario.policy))
    assert [title for title, _ in found.groups] == ["Gauge", "In a shutdown", "Between shutdowns"]
    assert [list(map(text_of, row)) for row in found.rows] == [
        ["Over 12.5", "No repair", "No repair"],
        ["12.5 to over 10", "Renew", "No repair"],
        ["10 or less", "Renew", "Renew"],
        ["Found failed", "Failed", "Failed"],
    ]
