"""Each policy in the worked example's tables gives the figures that stand beside it."""

import re

import pytest

from jmdesk import evaluate, load_scenario
from jmdesk.scenario import edited
from tests.known import BEST_KNOWN
from tests.test_docs import text_of

PAGE = text_of("worked-example.md")
# The page's own runs, by the half-widths that it states.
TEXTBOOK_ERROR, CRACKS_ERROR = 0.02, 1


def table_with(heading):
    for block in re.findall(r"(?:^\|.*\n)+", PAGE.replace("**", ""), re.MULTILINE):
        headers, _, *rows = (
            [cell.strip() for cell in line.strip("|").split("|")] for line in block.splitlines()
        )
        if heading in headers:
            return [dict(zip(headers, row, strict=True)) for row in rows]
    raise AssertionError(f"no table has {heading}")


def policy_in(row):
    amount = float(re.search(r"[\d.]+", row["Inspections"])[0])
    schedule = (
        {"failure_risk": amount / 100} if "Q" in row["Inspections"] else {"inspection_interval": amount}
    )
    levels = {"preventive_threshold": float(row["M"]), "reorder_level": float(row["T"])}
    return levels | schedule | {"max_imperfect": int(row["K"]), "max_stock": int(row["S"])}


def assert_states(text, estimate, error=0.0):
    """To the digits shown, and the errors of both runs."""
    digits = text.removesuffix("%")
    rounding = 0.5 * 10 ** -len(digits.partition(".")[2])
    assert float(digits) == pytest.approx(estimate.mean, abs=rounding + error + 1.5 * estimate.half_width)


def test_the_optimum_and_its_alternatives(textbook):
    rows = table_with("The optimum saves")
    optimum = float(rows[0]["Cost rate"])
    assert len(rows) == 6 and optimum <= 1.001 * BEST_KNOWN["textbook"]["cost_rate"]["mean"]
    assert policy_in(rows[3]) == textbook.policy.to_dict()
    for row in rows:
        result = evaluate(textbook, policy=policy_in(row))
        assert_states(row["Cost rate"], result.cost_rate, TEXTBOOK_ERROR)
        assert_states(row["Availability"], result.availability.scaled(100), 0.012)
    for row in rows[1:]:
        assert row["The optimum saves"] == f"{1 - optimum / float(row['Cost rate']):.0%}"


def test_the_price_of_an_imperfect_repair(textbook):
    rows = {row["η"]: row for row in table_with("η")}
    for exponent, row in rows.items():
        scenario = edited(textbook, {"imperfect_repair.cost_exponent": float(exponent)})
        for column, chosen in (("Cost rate", row), ("If the optimum for η = 3 is kept", rows["3"])):
            assert_states(row[column], evaluate(scenario, policy=policy_in(chosen)).cost_rate, TEXTBOOK_ERROR)


def test_what_ignoring_acceleration_costs():
    cracks = load_scenario("example:cracks")
    stated = {f"degradation.{key}": float(value) for key, value in re.findall(r"`(\w+) = ([\d.]+)`", PAGE)}
    straight = edited(cracks, stated | {"degradation.acceleration": 0, "degradation.life_spread": 0})
    promised, delivered, best = rows = table_with("Run on")
    for row in rows:
        result = evaluate(straight if row is promised else cracks, policy=policy_in(row), precision=0.005)
        assert_states(row["Cost, EUR/day"], result.cost_rate, CRACKS_ERROR)
        for column, key in (("Failures a year", "failures"), ("Inspections a year", "inspections")):
            assert_states(row[column], result.rates[key].scaled(365.25))
    promise, cost, least = (int(row["Cost, EUR/day"]) for row in (promised, delivered, best))
    assert f"promises {promise} a day and delivers {cost}" in PAGE
    assert f"saves {1 - least / cost:.0%}, or {round(365.25 * (cost - least), -3):,.0f} EUR a year" in PAGE
