"""A whole report by the command, from start-up to the file, with compiled kernels."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

_TARGET = 25.0
_CASES = (("textbook", ".pdf"), ("pump-liner", ".pdf"), ("gearbox", ".xlsx"))


def _seconds(*arguments):
    started = time.perf_counter()
    command = [sys.executable, "-m", "jmdesk", *arguments, "--threads", "2"]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - started


def rows():
    _seconds("evaluate", "example:textbook")  # compiles, if nothing has yet
    found = []
    with tempfile.TemporaryDirectory() as folder:
        for name, suffix in _CASES:
            search = _seconds("optimize", f"example:{name}")
            whole = _seconds("report", f"example:{name}", "-o", os.fspath(Path(folder, f"report{suffix}")))
            result = f"{whole:.1f} s, or {whole / search:.1f} times `jmdesk optimize`"
            found.append(
                (f"Full report of {name} as {suffix}", result, f"under {_TARGET:g} s", whole < _TARGET)
            )
    return found
