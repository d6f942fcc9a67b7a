"""The command as a process of its own, interrupted or with nowhere to print."""

import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it needs signals and /dev/full")

# Presses Ctrl-C when the module is looked for: plainly, in a library that masks it, or in a destructor.
SCRIPT = """
import runpy, signal, sys

def plainly():
    signal.raise_signal(signal.SIGINT)

def masked():
    try:
        plainly()
    except BaseException:
        raise ImportError("initialization failed") from None

class dropped:
    def __del__(self):
        plainly()

class Finder:
    def find_spec(name, *_):
        if name == "{}":
            {}()

sys.meta_path.insert(0, Finder)
runpy.run_module("jmdesk", run_name="__main__")
"""


def start(*arguments, **streams):
    root = Path(__file__).parents[2]
    return subprocess.run(
        [sys.executable, *arguments], cwd=root, stderr=subprocess.PIPE, text=True, **streams
    )


@pytest.mark.parametrize(
    ("module", "how"), [("typer", "plainly"), ("jmdesk.scenario", "masked"), ("jmdesk.scenario", "dropped")]
)
def test_ctrl_c_while_it_loads_ends_it_quietly(module, how):
    done = start("-c", SCRIPT.format(module, how), "evaluate", "example:textbook")
    assert (done.returncode, done.stderr) == (130, "")


@pytest.mark.parametrize("arguments", [("-m", "jmdesk", "--help"), ("-um", "jmdesk", "--version")])
def test_a_full_standard_output_is_said_in_words(arguments):
    with Path("/dev/full").open("w") as full:
        done = start(*arguments, stdout=full)
    assert (done.returncode, done.stderr) == (2, "standard output cannot be written: the disk is full\n")


def test_next_to_nothing_loads_before_ctrl_c_is_seen_to():
    script = "import os, signal, sys; a = {*sys.modules}; import jmdesk.__main__; print(*{*sys.modules} - a)"
    loaded = start("-S", "-c", script, stdout=subprocess.PIPE).stdout.split()
    assert sorted(loaded) == ["jmdesk", "jmdesk.__main__", "jmdesk.version"]
