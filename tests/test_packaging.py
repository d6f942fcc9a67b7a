"""The set-up scripts, on a copy of the checkout with stand-ins for pip and apt-get. CI runs the real ones."""

import json
import os
import re
import runpy
import shutil
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[1]
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="the stand-ins are shell scripts")

NOISY_PIP = """
import os, sys
print("pip is talking")
open(os.environ["CALLS"], "a").write("pip " + " ".join(sys.argv[1:]) + "\\n")
sys.exit(os.environ.get("PIP_FAILS_ON") in sys.argv)
"""
ECHO = "import json, sys; print(json.dumps([sys.argv[1:], sys.stdin.read()])); sys.exit(3)"


class Checkout:
    def __init__(self, root):
        self.root, self._calls = root / "my checkout", root / "calls"
        self.tools = root / "bin"
        shutil.copytree(ROOT / "packaging", self.root / "packaging")
        shutil.copy(ROOT / "pyproject.toml", self.root)
        for name in ("cli/commands/evaluate.py", "gui/shell/platform_check.py"):
            (self.root / "jmdesk" / name).parent.mkdir(parents=True)
            shutil.copy(ROOT / "jmdesk" / name, self.root / "jmdesk" / name)
        with (self.root / "jmdesk/gui/shell/platform_check.py").open("a") as check:
            check.write("QT_LIBRARIES = {'libm.so.6': 'libc6', 'libabsent.so.1': 'libabsent1'}\n")
        venv.create(self.root / ".venv", symlinks=True)
        (site,) = self.root.glob(".venv/lib/*/site-packages")
        (site / "jmdesk.py").write_text(ECHO)
        (site / "pip").mkdir()
        (site / "pip" / "__main__.py").write_text(NOISY_PIP)
        self.tools.mkdir()
        (self.tools / "env").symlink_to(shutil.which("env"))
        for name, body in {
            "apt-get": 'echo apt is talking; echo "apt-get $*" >> "$CALLS"',
            "sudo": 'shift; [ "$1" = true ] || exec "$@"',
        }.items():
            (self.tools / name).write_text(f"#!/bin/sh\n{body}\n")
            (self.tools / name).chmod(0o755)

    def launch(self, *arguments, **variables):
        self._calls.write_text("")
        done = subprocess.run(
            [sys.executable, self.root / "packaging" / "launch.py", *arguments],
            env=os.environ | {"PATH": str(self.tools), "CALLS": str(self._calls)} | variables,
            input="typed",
            capture_output=True,
            text=True,
            timeout=60,
        )
        return done, self._calls.read_text()


@pytest.fixture
def checkout(tmp_path):
    return Checkout(tmp_path)


@on_linux
def test_launch_installs_once_and_leaves_input_output_and_status_to_the_command(checkout):
    done, calls = checkout.launch("evaluate", "a b.toml")
    assert (done.returncode, json.loads(done.stdout)) == (3, [["evaluate", "a b.toml"], "typed"])
    assert "--constraint" in calls and "libabsent1" in calls and "libc6" not in calls
    done, calls = checkout.launch("evaluate", "a b.toml")
    assert (done.returncode, done.stderr, calls) == (3, "", "")
    assert "[dask]" in checkout.launch("evaluate", "--scheduler=x")[1]
    with (checkout.root / "packaging" / "constraints.txt").open("a") as constraints:
        constraints.write("newcomer==1\n")
    assert "pip install" in checkout.launch("evaluate")[1]


@on_linux
def test_a_failed_installation_is_tried_again_and_pins_give_way(checkout):
    done, _ = checkout.launch("evaluate", PIP_FAILS_ON="install")
    assert (done.returncode, done.stdout) == (1, "") and "pip failed" in done.stderr
    done, calls = checkout.launch("evaluate", PIP_FAILS_ON="--constraint")
    assert done.returncode == 3 and calls.count("pip install") == 2 and "newest versions" in done.stderr


@on_linux
def test_without_apt_the_missing_libraries_are_named(checkout):
    (checkout.tools / "apt-get").unlink()
    checkout.launch("evaluate")
    done, _ = checkout.launch()
    assert done.returncode == 3 and "libabsent.so.1" in done.stderr and "libabsent1" in done.stderr


def test_every_dependency_is_pinned_by_name_and_version_alone():
    lines = (ROOT / "packaging" / "constraints.txt").read_text().splitlines()
    pins = [re.fullmatch(r"([\w.-]+)==([\w.]+)", line) for line in lines if not line.startswith("#")]
    assert all(pins)
    versions = {canonicalize_name(pin[1]): pin[2] for pin in pins}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    for group in (project["dependencies"], *project["optional-dependencies"].values()):
        for needed in map(Requirement, group):
            assert needed.name == "jmdesk" or versions[canonicalize_name(needed.name)] in needed.specifier


@pytest.mark.parametrize(
    ("path", "shipped"),
    [
        ("PySide6/Qt/plugins/imageformats/libqsvg.so", True),
        ("PySide6/Qt/lib/libQt6Widgets.so.6", True),
        ("PySide6\\plugins\\platforms\\qwindows.dll", True),
        ("PySide6\\Qt6Core.dll", True),
        ("PySide6/Qt/lib/QtGui.framework/Versions/A/QtGui", True),
        ("PySide6/QtSvg.abi3.so", True),
        ("pyqtgraph/Qt/QtCore/__init__.py", True),
        ("PySide6/Qt/plugins/platforminputcontexts/libqtvirtualkeyboardplugin.so", False),
        ("PySide6\\Qt6VirtualKeyboard.dll", False),
        ("PySide6/Qt/lib/QtQml.framework/Versions/A/QtQml", False),
    ],
)
def test_the_frozen_build_keeps_only_the_qt_that_it_needs(path, shipped):
    contents = runpy.run_path(str(ROOT / "packaging" / "frozen" / "contents.py"))
    assert bool(contents["without_unused_qt"]([(path, "", "BINARY")])) == shipped
