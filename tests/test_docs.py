"""The manual says what the product does."""

import re
from pathlib import Path

import pytest

import jmdesk
from jmdesk.cli.app import COMMANDS
from jmdesk.scenario import scenario_from_text
from tests.scenario.keys import key_paths

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def code_in(name, language):
    return re.search(rf"```{language}\n(.*?)```", text_of(name), re.DOTALL)[1]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, heading in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if heading:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]


def test_every_key_of_a_scenario_is_described():
    names = {name for path in key_paths() for name in path}
    assert not {name for name in names if not re.search(rf"`\[*{name}\]*`", text_of("file-format.md"))}


def test_every_flag_is_described():
    from typer.main import get_command

    from jmdesk.cli.app import app

    manual = " ".join(page.read_text(encoding="utf-8") for page in PAGES)
    commands = get_command(app).commands
    assert list(commands) == list(COMMANDS)
    for name, command in commands.items():
        for parameter in command.params:
            if parameter.param_type_name == "option":
                assert any(flag in manual for flag in parameter.opts), (name, parameter.opts)


def test_the_sample_file_is_valid():
    assert scenario_from_text(code_in("file-format.md", "toml")).costs.part == 3000


def test_the_sample_program_runs(capsys):
    exec(code_in("commands.md", "python"), {})
    assert " True {'mean': 0.9" in capsys.readouterr().out
    assert all(name in text_of("commands.md") for name in jmdesk.__all__ if name != "__version__")
