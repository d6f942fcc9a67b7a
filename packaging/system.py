"""What jmdesk needs from the operating system, installed with apt-get where there is one."""

from __future__ import annotations

import os
import runpy
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

# Read as a plain file, because nothing is installed yet.
_CHECK = runpy.run_path(
    str(Path(__file__).resolve().parents[1] / "jmdesk" / "gui" / "shell" / "platform_check.py")
)
_FONT_FOLDERS = ("/usr/share/fonts", "/usr/local/share/fonts")

QT_PACKAGES: list[str] = [*_CHECK["QT_LIBRARIES"].values(), _CHECK["FONT_PACKAGE"]]
# Each program with the Debian package that holds it.
VIRTUAL_DISPLAY = {"xvfb-run": "xvfb", "xauth": "xauth"}


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def run(command: Sequence[str | Path]) -> bool:
    """Run an installer. Standard input and output belong to the jmdesk command that follows."""
    return subprocess.run(command, stdin=subprocess.DEVNULL, stdout=sys.stderr).returncode == 0


def provide(programs: dict[str, str] | None = None) -> bool:
    """Install whichever of Qt's libraries, a font and these programs Linux lacks. False if that failed."""
    if sys.platform != "linux":
        return True
    missing = {name: _CHECK["QT_LIBRARIES"][name] for name in _CHECK["missing_libraries"]()}
    if not any(any(Path(folder).rglob("*.[ot]t[fc]")) for folder in _FONT_FOLDERS):
        missing["a font"] = _CHECK["FONT_PACKAGE"]
    missing |= {name: package for name, package in (programs or {}).items() if not shutil.which(name)}
    if missing:
        say(f"This system lacks {', '.join(missing)}.")
    return not missing or install(sorted(set(missing.values())))


def install(packages: Sequence[str]) -> bool:
    """Install Debian packages, or else say how to. sudo may ask for a password on a terminal."""
    names = " ".join(packages)
    if not shutil.which("apt-get"):
        say(f"Install your system's packages for what Debian calls: {names}")
        return False
    if (as_root := _as_root()) is not None:
        say(f"Installing the system packages {names}.")
        apt = [*as_root, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
        apt += ["-o", "DPkg::Lock::Timeout=120"]
        run([*apt, "update"])  # one source that is out of reach need not stop the rest
        if run([*apt, "install", "--yes", "--no-install-recommends", *packages]):
            return True
    say(f"They could not be installed. An administrator can run: sudo apt-get install {names}")
    return False


def _as_root() -> list[str] | None:
    """What to put before a command to run it as root; None if this user may not."""
    if os.geteuid() == 0:
        return []
    sudo = ["sudo"] if sys.stderr.isatty() else ["sudo", "--non-interactive"]
    return sudo if shutil.which("sudo") and run([*sudo, "true"]) else None
