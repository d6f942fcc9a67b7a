"""All-day events in an iCalendar file (RFC 5545), which a later export updates and does not repeat."""

import os
import re
import time
import uuid
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime
from pathlib import Path

from jmdesk.errors import InputError
from jmdesk.files import read_limited, write_atomically
from jmdesk.scenario import Scenario
from jmdesk.scenario.file import EXAMPLE_PREFIX, Source
from jmdesk.version import __version__

_LINE_BYTES = 75
_MOST_OLD_BYTES = 32 * 2**20
# A revision number is the seconds since then, which fits the format's 32 bits until 2092.
_EPOCH = datetime(2024, 1, 1, tzinfo=UTC).timestamp()
_last_revision = 0


@dataclass(frozen=True)
class CalendarEvent:
    """`key` tells the event from the scenario's others, and stays when its day or its text changes."""

    key: tuple[str, ...]
    day: date
    summary: str
    description: str
    tentative: bool = False


def identity_of(scenario: Scenario, source: Source | None) -> str:
    """Whose events they are: the file's and the name's. Copies of a file are other assets, and edits are not.

    A scenario with no file is known by its inputs.
    """
    place = scenario.fingerprint() if source is None else os.fspath(source)
    if source is not None and not place.startswith(EXAMPLE_PREFIX):
        place = os.path.normcase(os.path.realpath(place))
    return ascii((place, scenario.name))


def write_calendar(path: Path, identity: str, events: Sequence[CalendarEvent]) -> None:
    """Raises `InputError` if the file is not written."""
    if not events:
        raise InputError(f"{path}: not written, since nothing is near enough to have a date")
    stamp, revision = f"{datetime.now(UTC):%Y%m%dT%H%M%SZ}", _next_revision(path)
    lines = ["BEGIN:VCALENDAR", "VERSION:2.0", f"PRODID:-//jmdesk//jmdesk {__version__}//EN"]
    for event in events:
        lines += [
            "BEGIN:VEVENT",
            f"UID:{event_id(identity, event.key)}",
            f"DTSTAMP:{stamp}",
            f"SEQUENCE:{revision}",
            f"DTSTART;VALUE=DATE:{event.day.isoformat().replace('-', '')}",
            "DURATION:P1D",
            f"SUMMARY:{_escaped(event.summary)}",
            f"DESCRIPTION:{_escaped(event.description)}",
            f"STATUS:{'TENTATIVE' if event.tentative else 'CONFIRMED'}",
            "TRANSP:TRANSPARENT",
            "END:VEVENT",
        ]
    write_atomically(path, b"".join(map(_folded, [*lines, "END:VCALENDAR"])))


def event_id(identity: str, key: tuple[str, ...]) -> str:
    return str(uuid.uuid5(uuid.NAMESPACE_OID, f"jmdesk {identity} {key!a}"))


def _next_revision(path: Path) -> int:
    """By the clock, so that it rises wherever the last export went; and past any that is known."""
    global _last_revision
    known = [_last_revision]
    with suppress(InputError, OSError):
        if path.is_file():
            found = re.findall(rb"^SEQUENCE:(\d{1,9})\s", read_limited(path, _MOST_OLD_BYTES), re.MULTILINE)
            known += map(int, found)
    _last_revision = max(int(time.time() - _EPOCH), max(known) + 1)
    return _last_revision


def _escaped(text: str) -> str:
    lines = re.sub(r"[\\;,]", r"\\\g<0>", text).splitlines()
    return re.sub(r"[\x00-\x1f\x7f]", " ", "\\n".join(lines))


def _folded(line: str) -> bytes:
    """Broken between characters, never inside one."""
    rest, pieces = line.encode(errors="replace"), []
    while len(rest) > _LINE_BYTES:
        end = _LINE_BYTES
        while rest[end] & 0xC0 == 0x80:
            end -= 1
        pieces.append(rest[:end])
        rest = b" " + rest[end:]
    return b"\r\n".join([*pieces, rest, b""])
