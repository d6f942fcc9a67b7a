"""A variable or a measure that is added to its table, and nowhere else, reaches every reader."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]

VARIABLES = """
    torque: Annotated[
        float,
        Variable("Tighten to", "", unit="Nm", heading="Torque", topic="repair", bounds=lambda _: (10, 90)),
    ] = 40.0
    shift: Annotated[
        str,
        Variable(
            "Work by", "", kind="choice", choices={"day": "daylight", "night": "lamplight"},
            heading="Shift", topic="repair", bounds=lambda _: (0, 1),
        ),
    ] = "day"
    polish: Annotated[
        float | None,
        Variable(
            "Polish at", "", unit="{level}", heading="Polish", topic="repair", scale="level",
            bounds=_any_level, applies=lambda scenario: scenario.name == "Brass",
        ),
    ] = None
"""
MEASURES = """
    "shine": Measure("Share that shines", "Shine", "%", "higher", True, lambda each: each.name == "Brass"),
    "dents": Measure("Dents found", "Dents", "dents", "lower", applies=lambda each: each.name == "Brass"),"""
FIELDS = """
    shine: Estimate | None = field(default=Estimate(0.625, 0.615, 0.635), kw_only=True)
    dents: Estimate | None = field(default=Estimate(7.5, 7.4, 7.6), kw_only=True)"""
# In each file, what goes in after what.
ADDITIONS = [
    ("scenario/policy.py", "            bounds=_stocks,\n        ),\n    ]", VARIABLES),
    ("simulation/measures.py", "\nMEASURES = {", MEASURES),
    ("simulation/results.py", "    warnings: tuple[str, ...]", FIELDS),
    ("simulation/results.py", "from dataclasses import ", "field, "),
]


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    """What `policy_probe` sees in a copy of the package with the additions."""
    folder = tmp_path_factory.mktemp("extended")
    for name in ("jmdesk", "resources"):
        shutil.copytree(ROOT / name, folder / name)
    for name, place, addition in ADDITIONS:
        text = (folder / "jmdesk" / name).read_text("utf-8")
        assert text.count(place) == 1, f"{name} has changed: say where the addition now goes"
        (folder / "jmdesk" / name).write_text(text.replace(place, place + addition), "utf-8")
    shutil.copy(ROOT / "tests/policy_probe.py", folder)
    done = subprocess.run([sys.executable, "policy_probe.py"], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_a_variable_reaches_the_file_the_search_and_the_kernel(seen):
    assert (seen["saved"]["torque"], seen["saved"]["shift"], seen["counts"]) == (55, "night", True)
    assert 20 <= seen["torques"][0] < 22 and 28 < seen["torques"][-1] <= 30
    assert seen["shifts"] == ["day", "night"]
    assert seen["packed"] == [55, 1]


def test_a_variable_reaches_the_forms(seen):
    assert seen["fields"] == ["55", "lamplight", "9"]
    assert seen["bounds"] == ["20", "30", "either"]


@pytest.mark.parametrize(
    ("reader", "texts"),
    [
        ("panel", ["Tighten to", "Polish at", "Share that shines|62.5%"]),
        (
            "card",
            ["Tighten to: 55 Nm. Work by: lamplight.", "Polish at|9 units", "Share that shines|62.5%"],
        ),
        ("leaders", ["Torque", "Shift", "Polish", "55|lamplight|9"]),
        (
            "terminal",
            ["Tighten to 55 Nm", "Polish at 9 units", "Share that shines 62.5%", "Dents found (dents) 7.5"],
        ),
        ("summary", ["Work by: lamplight.", "Tighten to (Nm)", "Polish at (units)", "Share that shines"]),
        (
            "inputs",
            ["policy.shift", "Tighten to|20 to 30|Nm|You", "daylight or lamplight", "Polish at|0 to 20"],
        ),
        ("alternatives", ["Torque (Nm)|Shift|Polish (units)", "Share that shines", "62.5%"]),
        ("levels", ["Repair (M)", "Polish"]),
        (
            "workbook",
            ["Tighten to|Work by|Polish at", "55|lamplight|9", "Share that shines, 95% low", "0.615"],
        ),
    ],
)
def test_each_reader_shows_the_additions_where_they_apply(seen, reader, texts):
    assert [text for text in texts if text not in seen["Brass"][reader]] == []
    if reader != "workbook":  # its columns are the same for every register
        assert [word for word in ("Polish", "shines", "Dents") if word in seen["Steel"][reader]] == []


def test_a_batch_s_json_has_the_additions(seen):
    row = seen["Brass"]["row"]
    assert (row["policy"]["shift"], row["shine"]["mean"]) == ("night", 0.625)
