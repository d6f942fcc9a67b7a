"""Loading and saving scenario files."""

import os
import re
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

from jmdesk.decoding import decode_text
from jmdesk.errors import InputError
from jmdesk.files import read_limited, write_atomically
from jmdesk.locations import resource
from jmdesk.scenario.faults import Fault, ScenarioError
from jmdesk.scenario.model import FORMAT, Scenario, parse_scenario

MAX_FILE_BYTES = 2 * 2**20
EXAMPLE_PREFIX = "example:"

Source = str | os.PathLike[str]

# The TOML parser's time grows with the square of a dotted key's depth.
_DEEP_KEY = re.compile(
    r"""^[ \t\[]*+(?:(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+){200}""", re.MULTILINE
)
_QUOTED_OR_NO_BREAK = re.compile(r"""("(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?)|[\u00a0\u202f]""")


def example_names() -> list[str]:
    return sorted(path.stem for path in resource("examples").glob("*.toml"))


def load_scenario(source: Source) -> Scenario:
    """Read a path, or "example:NAME". Raises `ScenarioError` with every fault."""
    return scenario_from_text(read_source(source), os.fspath(source))


def read_source(source: Source) -> str:
    """The decoded text of a path, or of "example:NAME"."""
    name = os.fspath(source)
    path = Path(name)
    if name.startswith(EXAMPLE_PREFIX):
        example = name.removeprefix(EXAMPLE_PREFIX)
        if example not in example_names():
            raise _whole_file_error(
                name, f"there is no such example; choose from {', '.join(example_names())}"
            )
        path = resource("examples", f"{example}.toml")
    try:
        return decode_text(read_limited(path, MAX_FILE_BYTES))
    except InputError as error:
        raise _whole_file_error("", str(error)) from None
    except ValueError as error:
        raise _whole_file_error(name, str(error)) from None


def scenario_from_text(text: str, source: str = "") -> Scenario:
    data = _parse_toml(text, source)
    version = data.get("format")
    if type(version) is int and version > FORMAT:
        cause = f"format {version} comes from a newer jmdesk; this one reads format {FORMAT}. Update jmdesk"
        raise ScenarioError([Fault("format", cause)], source)
    if type(version) is int and version == FORMAT:
        return parse_scenario(data, source)
    faults = [Fault("format", f"the file must begin with the line: format = {FORMAT}")]
    try:
        parse_scenario(data | {"format": FORMAT})
    except ScenarioError as error:
        faults += error.faults
    raise ScenarioError(faults, source)


def scenario_to_text(scenario: Scenario, template: str = "") -> str:
    """TOML for the scenario, keeping the comments and layout of `template`, an earlier text of it."""
    from jmdesk.scenario.writing.asset_tables import scenario_text

    data = {"format": FORMAT} | scenario.model_dump(mode="json", exclude_defaults=True)
    defaults = scenario.model_dump(mode="json", exclude_none=True)
    if today := scenario.today:  # with its dates as dates
        data["today"] = today.model_dump(exclude_defaults=True)
        defaults["today"] = today.model_dump(exclude_none=True)
    # No template, however odd its layout, may change what is saved.
    with suppress(Exception):
        text = scenario_text(template, data, defaults)
        if scenario_from_text(text) == scenario:
            return text
    return scenario_text("", data, defaults)


def save_scenario(scenario: Scenario, path: Source, *, template: str | None = None) -> None:
    """Write the file whole or not at all, keeping the comments of `template`, or else of the old file."""
    if template is None:
        template = ""
        if Path(path).is_file():
            with suppress(ScenarioError):
                template = read_source(path)
    data = scenario_to_text(scenario, template).encode(errors="replace")
    if len(data) > MAX_FILE_BYTES:
        raise _whole_file_error(os.fspath(path), "not saved: it would pass the size limit of a scenario file")
    write_atomically(Path(path), data)


def _parse_toml(text: str, source: str) -> dict[str, Any]:
    try:
        if _DEEP_KEY.search(text):
            raise RecursionError
        data = _loaded(text)
    except RecursionError:
        raise _whole_file_error(source, "this is not a scenario: its tables are nested too deeply") from None
    except ValueError as error:
        raise _whole_file_error(
            source, f"this is not valid TOML: {error}{_quoted_line(text, str(error))}"
        ) from None
    if not data:
        raise _whole_file_error(source, "the file is empty")
    return data


def _loaded(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        # Text pasted from a web page has no-break spaces between keys and values; those in quotes stay.
        return tomllib.loads(_QUOTED_OR_NO_BREAK.sub(lambda match: match[1] or " ", text))


def _quoted_line(text: str, message: str) -> str:
    place = re.search(r"at line (\d+)", message)
    if not place:
        return ""
    line = text.split("\n")[int(place[1]) - 1].strip()[:80]
    if re.search(r"=\s*\d+,\d+", line):
        return f": {line} (write numbers with a decimal point and no commas)"
    return f": {line} (use straight quotes)" if re.search("[“”„‘’]", line) else f": {line}"


def _whole_file_error(source: str, cause: str) -> ScenarioError:
    return ScenarioError([Fault("", cause)], source)
