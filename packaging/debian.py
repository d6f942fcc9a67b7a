"""The frozen application as a .deb: /opt/jmdesk, a command, a menu entry and an icon."""

import os
import platform
import shutil
import subprocess
import tomllib
from pathlib import Path

import system
from environment import ROOT

_RUNTIME = ("libstdc++6", "libgcc-s1")
_FOR_WAYLAND_AND_OPENING_FILES = ("libwayland-client0", "libwayland-cursor0", "xdg-utils")


def build_deb(application: Path, version: str, stage: Path, output: Path) -> None:
    shutil.rmtree(stage, ignore_errors=True)
    shutil.copytree(application, stage / "opt/jmdesk", symlinks=True)
    for source, place in (
        ("packaging/frozen/jmdesk.desktop", "applications"),
        ("resources/icons/jmdesk.png", "icons/hicolor/256x256/apps"),
        ("resources/icons/jmdesk.svg", "icons/hicolor/scalable/apps"),
    ):
        (stage / "usr/share" / place).mkdir(parents=True)
        shutil.copy(ROOT / source, stage / "usr/share" / place)
    for link, target in (
        ("usr/bin/jmdesk", "../../opt/jmdesk/jmdesk"),
        ("usr/share/doc/jmdesk/notices", "../../../../opt/jmdesk/notices"),
    ):
        (stage / link).parent.mkdir(parents=True)
        (stage / link).symlink_to(target)

    architecture = subprocess.check_output(["dpkg", "--print-architecture"], text=True).strip()
    size = sum(path.lstat().st_size for path in stage.rglob("*")) // 1024
    (stage / "DEBIAN").mkdir()
    (stage / "DEBIAN/control").write_text(_control(version, architecture, size), "utf-8")
    subprocess.run(["chmod", "-R", "u=rwX,go=rX", stage], check=True)  # whatever the builder's umask
    package = output / f"jmdesk_{version}_{architecture}.deb"
    subprocess.run(["dpkg-deb", "--root-owner-group", "-Zxz", "-z1", "--build", stage, package], check=True)


def _control(version: str, architecture: str, kilobytes: int) -> str:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    # The bundled Python was linked against the builder's C library, and runs on no older one.
    depends = [f"libc6 (>= {platform.libc_ver()[1]})", *_RUNTIME, *system.QT_PACKAGES]
    maintainer = os.environ.get("DEBFULLNAME", "jmdesk")
    if email := os.environ.get("DEBEMAIL"):
        maintainer += f" <{email}>"
    fields = {
        "Package": "jmdesk",
        "Version": version,
        "Architecture": architecture,
        "Maintainer": maintainer,
        "Installed-Size": kilobytes,
        "Depends": ", ".join(depends),
        "Recommends": ", ".join(_FOR_WAYLAND_AND_OPENING_FILES),
        "Section": "science",
        "Priority": "optional",
        "Description": f"maintenance policy planner\n {project['description']}",
    }
    return "".join(f"{name}: {value}\n" for name, value in fields.items())
