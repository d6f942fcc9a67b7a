"""Published records, against fits that were made with other software."""

import pytest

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
