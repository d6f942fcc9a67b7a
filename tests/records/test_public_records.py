"""Published records, against fits that were made with other software."""

from dataclasses import astuple

import pytest

from jmdesk import load_scenario
from jmdesk.records.importing import fit_file
from jmdesk.records.options import ImportOptions


@pytest.mark.parametrize(
    ("name", "options", "assets", "shape_rate", "rate"),
    [
        ("gaaslaser.csv", {}, 15, 0.0287836, 14.12409),
        ("gaaslasers_data.txt", {}, 15, 0.0287535, 14.11446),
        ("liner.csv", {"start_level": 0}, 32, 3.874365, 4.711720),
        ("alloya.csv", {"resolution": 0}, 21, 364.829, 64.4131),
    ],
)
def test_the_known_fit(public_records, name, options, assets, shape_rate, rate):
    _, fit = fit_file(public_records / name, ImportOptions(**options))
    assert fit.assets == assets
    assert (fit.shape_rate.mean, fit.rate.mean) == pytest.approx((shape_rate, rate), rel=1e-5)


def test_the_intervals_match_the_known_standard_errors(public_records):
    _, fit = fit_file(public_records / "gaaslaser.csv")
    errors = [(each.high - each.low) / 2 / 1.96 for each in (fit.shape_rate, fit.rate)]
    assert errors == pytest.approx([0.002569, 1.3056], rel=0.01)


def test_rounded_cracks_that_accelerate(public_records):
    _, fit = fit_file(public_records / "alloya.csv")
    assert fit.shape_rate.mean == pytest.approx(364.829, rel=0.03)
    assert fit.history.new_reading == 0.9
    assert "speeds up" in fit.warnings[0] and any("rounded to 0.01 in" in text for text in fit.warnings)


def test_metal_wear_that_slows_and_twice_falls(public_records):
    layout, fit = fit_file(public_records / "metalwear.csv")
    assert (layout.to_dict()["time"], fit.assets) == ("cycles", 12)
    assert "slows down" in fit.warnings[0]
    assert [each.row for each in fit.remarks if "falls" in each.reason] == [29, 40]


@pytest.mark.parametrize(
    ("name", "options", "values", "gain"),
    [
        ("gaaslaser.csv", {}, (0.00196508, 9.88649e-5, 0, 0.1859), 24.1),
        ("alloya.csv", {"resolution": 0}, (2.89277, 0.00274889, 2.20117, 0.1705), 224.7),
        ("liner.csv", {"start_level": 0}, (1.26136, 0.355011, -0.309233, 0), 14.1),
    ],
)
def test_the_known_terms_and_their_maxima(public_records, name, options, values, gain):
    wear = fit_file(public_records / name, ImportOptions(**options))[1].wear
    assert astuple(wear.law) == pytest.approx((*values, 0), rel=1e-3)
    assert wear.gain == pytest.approx(gain, abs=0.06) and wear.suits


def test_the_lasers_lives_are_predicted_only_if_they_may_differ(public_records):
    chosen, plain = (
        fit_file(public_records / "gaaslaser.csv", ImportOptions(plain=plain))[1].wear
        for plain in (False, True)
    )
    assert (chosen.lives.level, chosen.lives.left_out, chosen.lives.verdict) == (6, True, "agree")
    assert chosen.lives.predicted == pytest.approx((2285, 3029, 3897), rel=0.005)
    assert chosen.lives.seen == pytest.approx((2253, 3160, 3814), rel=0.015)
    assert plain.lives.predicted == pytest.approx((2555, 2956, 3375), rel=0.002)
    assert not plain.suits and not plain.terms


@pytest.mark.parametrize(
    ("example", "name", "options"),
    [("laser-refitted", "gaaslaser.csv", {}), ("cylinder-liner-refitted", "liner.csv", {"start_level": 0})],
)
def test_a_refitted_example_holds_the_fit(public_records, example, name, options):
    scenario = load_scenario(f"example:{example}")
    estimates = fit_file(public_records / name, ImportOptions(**options))[1].wear.estimates
    assert (
        not scenario.wear_fit.edited_since(scenario) and scenario.wear_fit.values.keys() == estimates.keys()
    )
    for key, kept in scenario.wear_fit.values.items():
        assert kept.model_dump() == pytest.approx(estimates[key].to_dict(), rel=0.01)
