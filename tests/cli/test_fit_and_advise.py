import json

import pytest

from jmdesk.scenario import read_source
from tests.records.layout.test_files_as_kept import TEXTS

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
