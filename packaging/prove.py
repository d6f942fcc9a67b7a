"""Install jmdesk as users get it, and use it as they do. Linux only.

Each installation is read-only, outside the checkout, and run by a user without privileges. Its window must
open on a virtual display, optimize an example and export a PDF; its commands must work; and a second start
must not compile again. The PDF and a screenshot of each are left in build/proof.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path

import environment
import system
from desk import Desk, Failure, expect, python_for_anyone, wait_for
from distribute import BUILD, DIST
from environment import ROOT

_PAGES = 8
_PROOF = BUILD / "proof"


def install_wheel(folder: Path) -> Path:
    wheel = _built("jmdesk-*.whl")
    resources = {path.relative_to(ROOT).as_posix() for path in (ROOT / "resources").rglob("*.*")}
    with zipfile.ZipFile(wheel) as archive:
        missing = resources - {name.removeprefix("jmdesk/") for name in archive.namelist()}
    expect(not missing, f"the wheel lacks {sorted(missing)}")
    return _pip_install(folder, str(wheel))


def install_git(folder: Path) -> Path:
    return _pip_install(folder, f"git+{ROOT.as_uri()}")


def install_archive(folder: Path) -> Path:
    subprocess.run(["tar", "-xf", _built("jmdesk-*-linux-*.tar.gz"), "-C", folder], check=True)
    for needed in ("notices/LGPL-3.0.txt", "_internal/PySide6/Qt/plugins/imageformats/libqsvg.so"):
        expect((folder / "jmdesk" / needed).is_file(), f"the archive lacks {needed}")
    return folder / "jmdesk" / "jmdesk"


def install_deb(folder: Path) -> Path:
    """Unpacked, not installed, so that the proof changes nothing on this machine."""
    subprocess.run(["dpkg-deb", "--extract", _built("jmdesk_*.deb"), folder], check=True)
    expect((folder / "usr/share/applications/jmdesk.desktop").is_file(), "the package lacks its menu entry")
    return folder / "usr" / "bin" / "jmdesk"


INSTALLERS: dict[str, Callable[[Path], Path]] = {
    "wheel": install_wheel,
    "git": install_git,
    "archive": install_archive,
    "deb": install_deb,
}


def prove(kind: str, root: Path) -> None:
    folder = root / "read only"
    folder.mkdir()
    program = INSTALLERS[kind](folder)
    subprocess.run(["chmod", "-R", "a+rX,a-w", root], check=True)
    root.chmod(0o755)
    with Desk(program, folder, root / "home") as desk:
        _use_the_window(desk, kind)
        compiled = _compiled_code(desk)
        expect(bool(compiled), "the first start cached no compiled code")
        with desk.window("example:laser"):
            desk.settle()
        _use_the_commands(desk)
        expect(_compiled_code(desk) == compiled, "a later start compiled again")


def _use_the_window(desk: Desk, kind: str) -> None:
    report = desk.home / "report.pdf"
    with desk.window("example:textbook"):
        try:
            desk.settle()
            desk.press("F5")
            desk.settle()
            desk.photograph(_PROOF / f"{kind}.png")
            desk.press(f"ctrl+{_PAGES}", "alt+p")
            desk.answer_file_dialog("Export the report", report)
            wait_for(report.exists, "the window wrote no PDF")
            for page in range(1, _PAGES):
                desk.press(f"ctrl+{page}")
            desk.press("ctrl+b")
            desk.focus("Optimize many assets")
        except Failure:
            desk.photograph(_PROOF / f"{kind}-failed.png")
            raise
    pdf = report.read_bytes()
    expect(pdf.startswith(b"%PDF") and b"/FontFile" in pdf, "the PDF has no text")
    (_PROOF / f"{kind}.pdf").write_bytes(pdf)


def _use_the_commands(desk: Desk) -> None:
    commands = {path.stem for path in (ROOT / "jmdesk" / "cli" / "commands").glob("[a-z]*.py")}
    absent = commands - set(desk.run("--help").split())
    expect(not absent, f"these commands are missing: {sorted(absent)}")

    # Two assets go to two child processes, and each name needs a codec that no code imports.
    names, files = {"cp1250": "Łożysko", "cp932": "ポンプの軸受"}, []
    example = (ROOT / "resources" / "examples" / "textbook.toml").read_text("utf-8")
    for limit, (codec, name) in enumerate(names.items(), 20):
        text = example.replace("Textbook asset", name).replace("= 20.0", f"= {limit}.0")
        files.append(desk.hand_in(f"{codec}.toml", text.encode(codec)))
    quick = ("--effort", "quick", "--json")
    batch = json.loads(desk.run("batch", *files, "-o", desk.home / "all.xlsx", "--threads", "2", *quick))
    expect([each["name"] for each in batch["assets"]] == [*names.values()], f"batch gave {batch['assets']}")
    alone = json.loads(desk.run("optimize", "example:textbook", *quick))
    expect(alone["feasible"] and alone["policy"] == batch["assets"][0]["policy"], f"optimize gave {alone}")

    records = next((ROOT / "resources" / "records").glob("*.csv"))
    fit = json.loads(desk.run("fit", desk.hand_in(records.name, records.read_bytes()), "--json"))
    expect(fit["mean_speed"]["mean"] > 0, f"fit gave {fit}")


def _compiled_code(desk: Desk) -> dict[Path, int]:
    return {path: path.stat().st_mtime_ns for path in desk.home.rglob("*.nbc")}


def _pip_install(folder: Path, requirement: str) -> Path:
    environment.create(folder / "venv", python_for_anyone())
    environment.install(folder / "venv", requirement)
    return environment.program("jmdesk", folder / "venv")


def _built(pattern: str) -> Path:
    found = list(DIST.glob(pattern))
    expect(len(found) == 1, f"there is no dist/{pattern}; run packaging/distribute.py first")
    return found[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", metavar="KIND", help=f"{', '.join(INSTALLERS)}; all by default")
    kinds = parser.parse_args().kinds or list(INSTALLERS)
    if unknown := set(kinds) - set(INSTALLERS):
        parser.error(f"there is no {', '.join(sorted(unknown))}; choose from {', '.join(INSTALLERS)}")
    tools = {"Xvfb": "xvfb", "xdotool": "xdotool"} | ({"git": "git"} if "git" in kinds else {})
    if sys.platform != "linux" or not system.provide(tools):
        sys.exit("The proof needs Linux with Qt's libraries, Xvfb and xdotool.")
    os.umask(0o022)
    _PROOF.mkdir(parents=True, exist_ok=True)
    for kind in kinds:
        root = Path(tempfile.mkdtemp(prefix=f"jmdesk-{kind}-"))
        try:
            prove(kind, root)
        except Failure as failure:
            sys.exit(f"{kind}: FAILED: {failure}")
        finally:
            subprocess.run(["chmod", "-R", "u+w", root], check=True)
            shutil.rmtree(root)
        print(f"{kind}: the window, the PDF, the commands and the second start all work", flush=True)


if __name__ == "__main__":
    main()
