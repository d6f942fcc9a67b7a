"""The checkout's own Python environment, .venv. Needs only the standard library.

An old Python must be able to parse this file, so that it can say that it is too old.
"""

from __future__ import annotations

import hashlib
import json
import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NoReturn

if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit(f"jmdesk needs Python 3.11 or later; this is Python {sys.version.split()[0]}.")

import system

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
CONSTRAINTS = ROOT / "packaging" / "constraints.txt"


def program(name: str, venv: Path = VENV) -> Path:
    return venv / "Scripts" / f"{name}.exe" if os.name == "nt" else venv / "bin" / name


def prepare(*extras: str) -> bool:
    """Install the checkout with these extras into .venv. False if there was nothing to do."""
    if _has(extras):
        return False
    if not os.access(VENV if VENV.exists() else ROOT, os.W_OK):
        sys.exit(f"{VENV} cannot be written. Copy {ROOT} to a folder of your own and start it there.")
    with _one_at_a_time():
        if _has(extras):
            return False
        system.say(f"Installing jmdesk into {VENV}. This takes a minute or two, once.")
        wanted = sorted({*extras, *(_installed_extras() or ())})
        _record().unlink(missing_ok=True)
        if not _works(VENV):
            create(VENV)
        install(VENV, "--editable", f"{ROOT}[{','.join(wanted)}]" if wanted else str(ROOT))
        _record().write_text(json.dumps({"inputs": _inputs(), "extras": wanted}))
    return True


def create(venv: Path, python: str = sys.executable) -> None:
    """An empty environment with pip, in place of whatever is at that path."""
    if subprocess.run([python, "-c", "import ensurepip"], capture_output=True).returncode:
        system.install([f"{Path(python).resolve().name}-venv"])  # Debian and Ubuntu ship it apart
    shutil.rmtree(venv, ignore_errors=True)
    if not system.run([python, "-m", "venv", venv]):
        sys.exit(f"Python could not create the environment {venv}; its reason is above.")


def install(venv: Path, *requirements: str) -> None:
    """Install at the pinned versions or, where this Python or platform has no build of one, the newest."""
    if pip_install(venv, *requirements, "--constraint", str(CONSTRAINTS)):
        return
    system.say("The pinned versions could not be installed. Trying the newest versions instead.")
    if not pip_install(venv, *requirements):
        sys.exit("pip failed; its reason is above. Installing needs a connection to a package index.")


def pip_install(venv: Path, *arguments: str) -> bool:
    pip = [str(program("python", venv)), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    # Building LLVM or SciPy from source would take hours, and fail on most machines.
    pip += ["--only-binary", "llvmlite,numba,numpy,scipy,pydantic-core,python-calamine"]
    return system.run([*pip, *arguments])


def hand_over(arguments: Sequence[str]) -> NoReturn:
    """Become .venv's Python with these arguments, so that signals and the exit status are its own."""
    python = str(program("python"))
    if os.name != "nt":
        os.execv(python, [python, *arguments])
    signal.signal(signal.SIGINT, lambda number, frame: None)  # Ctrl-C reaches the child too
    sys.exit(subprocess.call([python, *arguments]))


def _has(extras: Sequence[str]) -> bool:
    installed = _installed_extras()
    return installed is not None and set(extras) <= set(installed)


def _installed_extras() -> list[str] | None:
    """None unless an installation from today's inputs ran to its end."""
    try:
        record = json.loads(_record().read_text())
        current = record["inputs"] == _inputs() and program("python").exists()
        return list(record["extras"]) if current else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _record() -> Path:
    return VENV / "jmdesk-installed.json"


def _inputs() -> str:
    """Changes with the dependencies, when the checkout moves, and when its Python is replaced."""
    places = os.fsencode(f"{ROOT} {program('python').resolve()}")
    files = (ROOT / "pyproject.toml").read_bytes() + CONSTRAINTS.read_bytes()
    return hashlib.sha256(places + files).hexdigest()


def _works(venv: Path) -> bool:
    probe = "import pip, sys; sys.exit(sys.version_info < (3, 11))"
    try:
        return subprocess.run([program("python", venv), "-c", probe], capture_output=True).returncode == 0
    except OSError:
        return False


@contextmanager
def _one_at_a_time() -> Iterator[None]:
    """Two first starts at once must not install over each other."""
    with CONSTRAINTS.open("rb") as stream:
        if sys.platform != "win32":
            import fcntl

            fcntl.flock(stream, fcntl.LOCK_EX)
        yield
