"""Build into dist/ the sdist, the wheel and the application that needs no Python."""

import argparse
import platform
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import environment
import system
from debian import build_deb
from environment import ROOT

BUILD, DIST = ROOT / "build", ROOT / "dist"
# Apart from .venv, so that no test tool can find its way into the application.
_VENV = BUILD / "venv"
_PYTHON = environment.program("python", _VENV)


def build_wheel() -> Path:
    """The wheel is made from the sdist, which shows that the sdist is whole."""
    environment.create(_VENV)
    environment.install(_VENV, "build")
    for old in DIST.glob("jmdesk[-_]*"):
        old.unlink()
    subprocess.run([_PYTHON, "-P", "-m", "build", "--quiet", "--outdir", DIST, ROOT], check=True)
    (wheel,) = DIST.glob("jmdesk-*.whl")
    return wheel


def build_application(wheel: Path) -> None:
    """An archive, and on Linux a .deb too."""
    if not system.provide({"objdump": "binutils"}):
        sys.exit("PyInstaller loads Qt to see what it needs, so the build cannot go on.")
    icon_converter = [] if sys.platform == "linux" else ["pillow"]
    environment.install(_VENV, str(wheel), "pyinstaller", *icon_converter)
    frozen = BUILD / "frozen"
    options = ["--noconfirm", "--clean", "--log-level=WARN", f"--distpath={frozen}", f"--workpath={BUILD}"]
    recipe = ROOT / "packaging" / "frozen" / "jmdesk.spec"
    subprocess.run([_PYTHON, "-P", "-m", "PyInstaller", *options, recipe], cwd=BUILD, check=True)

    version = wheel.name.split("-")[1]
    name = f"jmdesk-{version}-{platform.system()}-{platform.machine()}".lower().replace("darwin", "macos")
    application = frozen / "jmdesk"
    if sys.platform == "darwin":
        shutil.rmtree(application)
        application.mkdir()
        shutil.move(frozen / "jmdesk.app", application)
    shutil.move(frozen / "notices", application)
    if sys.platform == "win32":
        shutil.make_archive(str(DIST / name), "zip", frozen, "jmdesk")
        return
    with tarfile.open(DIST / f"{name}.tar.gz", "w:gz", compresslevel=6) as tar:
        tar.add(application, "jmdesk", filter=_anonymous)
    if sys.platform == "linux":
        build_deb(application, version, BUILD / "deb", DIST)


def _anonymous(member: tarfile.TarInfo) -> tarfile.TarInfo:
    member.uid, member.gid, member.uname, member.gname = 0, 0, "root", "root"
    member.mode = 0o755 if member.mode & 0o100 else 0o644
    return member


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--wheel", action="store_true", help="only the sdist and the wheel")
    only_wheel = parser.parse_args().wheel
    wheel = build_wheel()
    if not only_wheel:
        build_application(wheel)
    for path in sorted(DIST.iterdir()):
        print(f"{path}  {path.stat().st_size / 1e6:.1f} MB")


if __name__ == "__main__":
    main()
