import pytest
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtCore import QLocale

from jmdesk.gui.widgets.number_text import number_text, parse_number
from jmdesk.scenario import FieldSpec

AMOUNT = FieldSpec("Amount", "", low=-1e30)
CHANCE = FieldSpec("Chance", "", kind="probability", high=1)
COUNT = FieldSpec("Count", "", kind="whole", high=100)


@pytest.fixture(autouse=True)
def tidy_application():
    """These tests need no application."""


def test_numbers_are_read_as_people_write_them():
    amounts = {"1e-4": 1e-4, "0,05": 0.05, "0,001": 0.001, "1,5": 1.5, " 12 500 ": 12500, "1.250": 1.25}
    amounts |= {"1,234.5": 1234.5, "1.234,5": 1234.5, "1,000,000": 1e6, "−2": -2, ".5": 0.5, "1,5E3": 1500}
    assert {text: parse_number(text, AMOUNT) for text in amounts} == amounts
    chances = {"99.5%": 0.995, "99,95 %": 0.9995, "0.07": 0.07, "7%": 0.07, "1e-2%": 1e-4}
    assert {text: parse_number(text, CHANCE) for text in chances} == chances


@pytest.mark.parametrize(
    ("text", "spec", "reason"),
    [
        ("1,000", AMOUNT, "two ways; type 1000 or"),
        ("1 5", AMOUNT, "must be a number"),
        ("1,2,3", AMOUNT, "must be a number"),
        ("nan", AMOUNT, "must be a number"),
        ("5%", AMOUNT, "must be a number"),
        ("1e999", AMOUNT, "too large"),
        ("1e-999", AMOUNT, "too small"),
        ("", AMOUNT, "needs a number"),
        ("70", CHANCE, "type 70%"),
        ("101%", CHANCE, "between 0% and 100%"),
        ("2.5", COUNT, "whole number"),
    ],
)
def test_a_doubtful_entry_is_refused_with_its_reason(text, spec, reason):
    with pytest.raises(ValueError, match=reason):
        parse_number(text, spec)


@given(st.floats(-1e30, 1e30), st.floats(0, 1))
def test_what_is_shown_reads_back_as_the_same_value(amount, chance):
    assert parse_number(number_text(amount, AMOUNT), AMOUNT) == amount
    assert parse_number(number_text(chance, CHANCE), CHANCE) == chance


def test_a_point_before_three_digits_is_doubtful_where_points_group_thousands():
    before = QLocale()
    QLocale.setDefault(QLocale("de_DE"))
    try:
        assert parse_number("1.5", AMOUNT) == 1.5
        assert parse_number(number_text(1.125, AMOUNT), AMOUNT) == 1.125
        with pytest.raises(ValueError, match="two ways"):
            parse_number("1.500", AMOUNT)
    finally:
        QLocale.setDefault(before)
