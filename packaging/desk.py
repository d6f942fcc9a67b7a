"""A user without privileges, with an empty home folder and a virtual display, worked by keys alone."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Self

_NOBODY = 65534
_LONGEST_WAIT = 900
_QUIET_SECONDS = 1.0


class Failure(Exception):
    pass


def expect(holds: bool, otherwise: str) -> None:
    if not holds:
        raise Failure(otherwise)


def wait_for(condition: Callable[[], object], otherwise: str, seconds: float = _LONGEST_WAIT) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        expect(time.monotonic() < deadline, otherwise)
        time.sleep(0.2)


def python_for_anyone() -> str:
    """Root's own Python may lie in a folder that others cannot enter."""
    probe = "import sys; sys.exit(sys.version_info < (3, 11))"
    for python in (sys.executable, "/usr/local/bin/python3", "/usr/bin/python3"):
        with suppress(OSError):
            if subprocess.run([python, "-c", probe], cwd="/", **_unprivileged()).returncode == 0:
                return python
    raise Failure("no Python 3.11 here can be run by other users; run this as an ordinary user")


def _unprivileged() -> dict[str, Any]:
    """Root ignores a folder's mode, so nothing would be read-only."""
    return {"user": _NOBODY, "group": _NOBODY, "extra_groups": []} if os.geteuid() == 0 else {}


class Desk:
    def __init__(self, program: Path, folder: Path, home: Path) -> None:
        self.home, self._program = home, program
        home.mkdir()
        if _unprivileged():
            os.chown(home, _NOBODY, _NOBODY)
        self._variables = {"HOME": str(home), "PATH": "/usr/bin:/bin", "LANG": "C.UTF-8"}
        self._variables |= {name: value for name, value in os.environ.items() if name.startswith("OPENBLAS")}
        self._as_user = {"cwd": folder, "env": self._variables, "text": True, **_unprivileged()}
        writable = subprocess.run(["test", "-w", folder], **self._as_user).returncode == 0
        expect(not writable, f"{folder} is not read-only")

    def __enter__(self) -> Self:
        server = ["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24", "-nolisten", "tcp", "-noreset"]
        self._server = subprocess.Popen(server, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
        number = self._server.stdout.readline().strip() if self._server.stdout else ""
        expect(bool(number), "Xvfb did not start")
        self._variables["DISPLAY"] = f":{number}"
        return self

    def __exit__(self, *_: object) -> None:
        self._server.terminate()
        self._server.wait()

    def hand_in(self, file: Path, data: bytes | None = None) -> Path:
        """The user's own copy of the file, or a file of that name with `data`."""
        copy = self.home / file.name
        copy.write_bytes(file.read_bytes() if data is None else data)
        shutil.chown(copy, self.home.stat().st_uid)
        return copy

    def run(self, *arguments: str | Path) -> str:
        """A command's standard output."""
        command = [self._program, *arguments]
        done = subprocess.run(command, capture_output=True, timeout=_LONGEST_WAIT, **self._as_user)
        expect(done.returncode == 0, f"jmdesk {arguments[0]} ended with {done.returncode}:\n{done.stderr}")
        return done.stdout

    @contextmanager
    def window(self, scenario: str) -> Iterator[None]:
        """It must stay open through the block, raise nothing, and then end cleanly."""
        self._log = self.home.parent / "window.log"
        with self._log.open("w") as log:
            self._process = subprocess.Popen([self._program, scenario], stderr=log, **self._as_user)
        try:
            self.focus(" jmdesk$")
            yield
            self.settle()
            self._process.terminate()
            expect(self._process.wait(60) == 0, f"the window ended badly:\n{self._log.read_text()}")
        finally:
            self._process.kill()
            self._process.wait()

    def focus(self, title: str) -> None:
        """There is no window manager to do it."""

        def focused() -> bool:
            self._check_window()
            return self._xdotool("search", "--onlyvisible", "--name", title, "windowfocus", "--sync")

        wait_for(focused, f'no window "{title}" opened', seconds=120)
        self.settle()

    def press(self, *keys: str) -> None:
        for key in keys:
            self._xdotool("key", key)
            self.settle()

    def answer_file_dialog(self, title: str, path: Path) -> None:
        self.focus(title)
        self._xdotool("key", "ctrl+a", "type", str(path))
        self.press("Return")
        self.focus(" jmdesk$")

    def settle(self) -> None:
        """Wait until the application and its children have used next to no processor time for a while."""

        def quiet() -> bool:
            self._check_window()
            before = _busy_seconds(self._process.pid)
            time.sleep(_QUIET_SECONDS)
            return abs(_busy_seconds(self._process.pid) - before) < 0.03

        wait_for(quiet, "the window never came to rest")

    def photograph(self, path: Path) -> None:
        if shutil.which("import"):  # ImageMagick's
            subprocess.run(["import", "-display", self._variables["DISPLAY"], "-window", "root", path])

    def _check_window(self) -> None:
        said = self._log.read_text()
        expect(self._process.poll() is None and "Traceback" not in said, f"the window failed:\n{said}")

    def _xdotool(self, *arguments: str) -> bool:
        return (
            subprocess.run(["xdotool", *arguments], capture_output=True, env=self._variables).returncode == 0
        )


def _busy_seconds(parent: int) -> float:
    ticks = 0
    for record in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            fields = record.read_text(errors="replace").rpartition(")")[2].split()
            if parent in (int(record.parent.name), int(fields[1])):
                ticks += int(fields[11]) + int(fields[12])
    return ticks / os.sysconf("SC_CLK_TCK")
