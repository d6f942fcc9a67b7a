import pytest

from jmdesk.formatting import estimate_text, number, percent
from jmdesk.simulation.results import Estimate


@pytest.mark.parametrize(
    ("value", "text"), [(0, "0"), (13.41793, "13.42"), (0.0001, "0.0001"), (24000, "24,000"), (3e-9, "3e-09")]
)
def test_numbers(value, text):
    assert number(value) == text


def test_a_share_short_of_one_never_reads_as_100_percent():
    assert [percent(share) for share in (0.995, 0.9999996, 1)] == ["99.5%", "99.99996%", "100%"]


@pytest.mark.parametrize(
    ("mean", "half_width", "text"),
    [
        (10.79269, 0.0081, "10.793 (10.785 to 10.801)"),
        (10.79269, 0.52, "10.8 (10.3 to 11.3)"),
        (10857.9, 480, "10,900 (10,400 to 11,300)"),
        (0, 0, "0 (0 to 0)"),
    ],
)
def test_an_estimate_has_only_the_digits_that_its_interval_supports(mean, half_width, text):
    assert estimate_text(Estimate(mean, mean - half_width, mean + half_width)) == text
