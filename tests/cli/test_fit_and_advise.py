import json

import pytest

from jmdesk import load_scenario
from jmdesk.scenario import read_source
from tests.records.layout.test_files_as_kept import RATE, SHAPE_RATE, TEXTS, long

SPEED, VARIANCE = SHAPE_RATE / RATE, SHAPE_RATE / RATE**2
STATE = ("--repairs", 0, "--on-hand", 3)


@pytest.fixture
def jmdesk(run, tmp_path, monkeypatch):
    """Runs in a folder with wall.csv and pump.toml, and gives the status and all that was printed."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "wall.csv").write_text(TEXTS["thickness"])
    (tmp_path / "pump.toml").write_text("# my own remark\n" + read_source("example:pump-liner"))

    def printed(*arguments):
        status, out, err = run(*arguments)
        return status, out + err

    return printed


def test_fit_as_json_and_as_a_table(jmdesk):
    status, out = jmdesk("fit", "wall.csv", "--unit", "Pipe", "--time", "Date", "--level", 3, "--json")
    data = json.loads(out)
    assert (status, data["units"], data["increments"], data["warnings"]) == (0, 4, 32, [])
    means = [data[key]["mean"] for key in ("mean_speed", "variance_rate", "shape_rate", "rate")]
    assert means == pytest.approx([SPEED, VARIANCE, SHAPE_RATE, RATE], rel=1e-5)
    assert 'readings from "Wall thickness (mm)"' in jmdesk("fit", "wall.csv")[1]


def test_into_converts_units_and_keeps_the_source_and_the_comments(jmdesk, tmp_path):
    (tmp_path / "a.csv").write_text(long("Asset,Hours,Wear (cm)", "{n},{t},{x}"))
    assert jmdesk("fit", "a.csv", "--into", "pump.toml")[0] == 0
    scenario = load_scenario("pump.toml")
    wear = scenario.degradation
    assert (wear.mean_speed, wear.variance_rate) == pytest.approx((240 * SPEED, 2400 * VARIANCE), rel=1e-5)
    assert (scenario.wear_fit.source, scenario.wear_fit.increments) == ("a.csv", 32)
    assert "# my own remark" in (tmp_path / "pump.toml").read_text()


def test_into_changes_nothing_if_the_times_cannot_be_converted(jmdesk, tmp_path):
    (tmp_path / "a.csv").write_text(long("Asset,Cycles,Wear", "{n},{t},{x}"))
    status, out = jmdesk("fit", "a.csv", "--into", "pump.toml")
    assert status == 2 and "cycles and the scenario in days" in out
    assert load_scenario("pump.toml") == load_scenario("example:pump-liner")


def test_into_finds_the_scale_of_a_gauge_that_starts_far_from_zero(jmdesk, tmp_path):
    (tmp_path / "a.csv").write_text("day,bore\n10,200.4\n40,202.13\n90,204.52\n120,206.95\n")
    assert "200.4 was taken" in jmdesk("fit", "a.csv", "--into", "pump.toml")[1]
    assert load_scenario("pump.toml").gauge.wear_of(203) == 2.6


def test_after_a_fit_the_advice_takes_the_gauge_s_readings(jmdesk, tmp_path):
    jmdesk("fit", "wall.csv", "--into", "pump.toml")
    data = json.loads(jmdesk("advise", "pump.toml", "--level", 1.7, *STATE, "--json")[1])
    assert data["action"] == "imperfect" and data["remaining_life"].keys() == {"p10", "p50", "p90"}
    status, out = jmdesk(
        "advise", "pump.toml", "--level", 6, "--repairs", 0, "--on-hand", 1, "--ics", "a.ics"
    )
    assert status == 0 and "Order 2 parts" in out and "1. Town depot" in out
    assert "SUMMARY:Inspect Slurry pump liner" in (tmp_path / "a.ics").read_text()


def test_orders_on_their_way_postpone_the_date(jmdesk):
    arguments = ("--level", 17, "--repairs", 2, "--on-hand", 0, "--on-order", "1@3", "--on-order", "2@9.5")
    data = json.loads(jmdesk("advise", "pump.toml", *arguments, "--date", "2025-03-03", "--json")[1])
    assert (data["action"], data["next_inspection_in"], data["next_inspection_date"]) == (
        "deferred",
        9.5,
        "2025-03-13",
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("--level", -1), "--level: must be at least 0 mm"),
        (("--level", "nan"), "--level: must be a finite number"),
        (("--repairs", -1), "--repairs: must be at least 0"),
        (("--on-hand", 10**30), "--on-hand: must be at most"),
        (("--speed", 0), "--speed: must be greater than 0"),
        (("--on-order", "2"), "QTY@WAIT"),
        (("--on-order", "0@2"), "the quantity must be at least 1"),
        (("--on-order", "1@-2"), "the wait must be at least 0"),
        (("--level-after", 1), "today's action is none"),
        (("--level", 12, "--level-after", 13), "more wear than"),
        (("--ics", "no folder/a.ics"), "does not exist"),
    ],
)
def test_bad_entries_are_named(jmdesk, arguments, cause):
    status, out = jmdesk("advise", "pump.toml", "--level", 3, *STATE, *arguments)
    assert status == 2 and cause in out


def test_advice_needs_a_policy_and_a_calendar_event_a_date(jmdesk, tmp_path):
    (tmp_path / "bare.toml").write_text(read_source("example:pump-liner").split("[policy]")[0])
    assert jmdesk("advise", "bare.toml", "--level", 3, *STATE)[1].startswith("bare.toml")
    status, out = jmdesk("advise", "example:textbook", "--level", 3, *STATE, "--ics", "a.ics")
    assert status == 2 and "--use-per-day" in out
