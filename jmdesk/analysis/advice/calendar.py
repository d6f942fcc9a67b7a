"""The next inspection as an all-day event in an iCalendar file (RFC 5545)."""

import re
import uuid
from datetime import UTC, datetime
from pathlib import Path

from jmdesk.analysis.advice import wording
from jmdesk.analysis.advice.decision import Advice
from jmdesk.analysis.advice.inputs import EntryError
from jmdesk.errors import InputError
from jmdesk.explain.policy import policy_sentences
from jmdesk.files import write_atomically
from jmdesk.scenario.sections import days_in, plural
from jmdesk.version import __version__

_LINE_BYTES = 75


def write_calendar(advice: Advice, name: str, path: Path) -> None:
    """`name` is the asset's. Raises `InputError` if the inspection has no date or the file is not written."""
    day, today, scenario = advice.date, advice.inspection.day, advice.scenario
    if day is None and not (advice.inspection.use_per_day or days_in(scenario.units.time)):
        raise EntryError("use_per_day", f"is needed to turn {plural(scenario.units.time)} into a date")
    if day is None:
        raise InputError("the next inspection is too far off to have a date")
    planned = f"Planned on {wording.date_text(today)}: {wording.explanation(advice)}"
    # The same asset and day give the same event, so that a final plan replaces the provisional one.
    identity = uuid.uuid5(uuid.NAMESPACE_OID, f"jmdesk {name!r} {today}")
    lines = [
        "BEGIN:VCALENDAR",
        "VERSION:2.0",
        f"PRODID:-//jmdesk//jmdesk {__version__}//EN",
        "BEGIN:VEVENT",
        f"UID:{identity}",
        f"DTSTAMP:{datetime.now(UTC):%Y%m%dT%H%M%SZ}",
        f"SEQUENCE:{0 if advice.provisional else 1}",
        f"DTSTART;VALUE=DATE:{day.isoformat().replace('-', '')}",
        "DURATION:P1D",
        f"SUMMARY:{_escaped('Inspect ' + name)}{' (provisional)' if advice.provisional else ''}",
        "DESCRIPTION:"
        + _escaped(f"{planned}\n\nPolicy: {' '.join(policy_sentences(scenario, advice.policy))}"),
        f"STATUS:{'TENTATIVE' if advice.provisional else 'CONFIRMED'}",
        "TRANSP:TRANSPARENT",
        "END:VEVENT",
        "END:VCALENDAR",
    ]
    write_atomically(path, b"".join(map(_folded, lines)))


def _escaped(text: str) -> str:
    lines = re.sub(r"[\\;,]", r"\\\g<0>", text).splitlines()
    return re.sub(r"[\x00-\x1f\x7f]", " ", "\\n".join(lines))


def _folded(line: str) -> bytes:
    """Broken between characters, never inside one."""
    pieces = [b""]
    for character in line:
        encoded = character.encode(errors="replace")
        if len(pieces[-1]) + len(encoded) > _LINE_BYTES:
            pieces.append(b" ")
        pieces[-1] += encoded
    return b"\r\n".join(pieces) + b"\r\n"
