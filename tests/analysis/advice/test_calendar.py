"""The calendar file, as an independent parser reads it."""

import shutil
from datetime import date

import icalendar

from jmdesk.analysis.advice import calendar
from jmdesk.analysis.advice.calendar import CalendarEvent, write_calendar
from jmdesk.scenario import read_source

NAME = "Pompa; Łódź, №1\\\nEND:VEVENT " + "ż" * 70


def events_in(path):
    parsed = icalendar.Calendar.from_ical(path.read_bytes())
    assert parsed["VERSION"] == "2.0" and parsed["PRODID"] and not any(each.errors for each in parsed.walk())
    return parsed.walk("VEVENT")


def test_an_event_is_folded_and_escaped(tmp_path):
    write_calendar(tmp_path / "a.ics", "x", [CalendarEvent(("a",), date(2025, 9, 13), NAME, "a\x07b")])
    lines = (tmp_path / "a.ics").read_bytes().split(b"\r\n")
    assert all(len(line) <= 75 and "\n" not in line.decode() for line in lines) and lines[-1] == b""
    (event,) = events_in(tmp_path / "a.ics")
    assert (event["SUMMARY"], event["DESCRIPTION"]) == (NAME, "a b")
    assert (event.start, event.end) == (date(2025, 9, 13), date(2025, 9, 14))
    assert event["DTSTAMP"].dt.utcoffset().total_seconds() == 0 and 0 < event["SEQUENCE"] < 2**31


def test_an_event_keeps_its_identity_and_its_revision_rises(run, tmp_path, monkeypatch):
    def exported(source, level):
        monkeypatch.setattr(calendar, "_last_revision", 0)  # as in a new process
        state = "--level", level, "--repairs", 0, "--on-hand", 3, "--date", "2025-03-03"
        assert run("advise", source, *state, "--ics", tmp_path / "a.ics")[0] == 0
        (event,) = events_in(tmp_path / "a.ics")
        return event

    own, copy = tmp_path / "pump.toml", tmp_path / "copy.toml"
    own.write_text(read_source("example:pump-liner"))
    shutil.copy(own, copy)
    first = exported(own, 3)
    own.write_text(own.read_text().replace("[costs]", "[costs]\n# checked"))
    monkeypatch.chdir(tmp_path)
    second, other = exported("pump.toml", 4), exported(copy, 3)
    assert first["UID"] == second["UID"] != other["UID"]
    assert second["SEQUENCE"] > first["SEQUENCE"] and second.start < first.start
