"""The licence notices for everything that the frozen build carries. Runs in the build's environment."""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

_TEXTS = Path(__file__).resolve().parent / "third-party"
_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
_QT = ("pyside6_essentials", "shiboken6")  # their wheels hold no licence text


def write_notices(folder: Path, origins: Iterable[str]) -> None:
    """`origins` are the files that went into the build. Stops the build if a licence text is missing."""
    shipped = {Path(origin).resolve() for origin in origins if Path(origin).is_absolute()}
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(_TEXTS, folder)
    lines = []
    for name, version, texts in (_python(), *_python_packages(shipped), *_debian_packages(shipped)):
        if not texts:
            sys.exit(f"No licence text was found for {name}, so it cannot be shipped.")
        parts = (f"==== {text.name} ====\n\n{text.read_text('utf-8', 'replace')}" for text in texts)
        (folder / f"{name}.txt").write_text("\n\n".join(parts), "utf-8")
        lines.append(f"  {name} {version}".rstrip())
    qt = metadata.version("PySide6-Essentials")
    readme = (_TEXTS / "README.txt").read_text("utf-8")
    series = ".".join(qt.split(".")[:2])
    listing = "\n".join(sorted(lines, key=str.casefold))
    (folder / "README.txt").write_text(readme.format(qt=qt, series=series, listing=listing), "utf-8")


def _python() -> tuple[str, str, list[Path]]:
    places = (Path(sysconfig.get_path("stdlib"), "LICENSE.txt"), Path(sys.base_prefix, "LICENSE.txt"))
    return "Python", sys.version.split()[0], [place for place in places if place.is_file()][:1]


def _python_packages(shipped: set[Path]) -> Iterator[tuple[str, str, list[Path]]]:
    for package in metadata.distributions():
        name = package.name.lower().replace("-", "_")
        files = {Path(str(package.locate_file(file))).resolve(): file for file in package.files or ()}
        # PyInstaller's loader is in every program that it makes.
        if name not in ("jmdesk", *_QT) and (name == "pyinstaller" or not shipped.isdisjoint(files)):
            texts = [
                path
                for path, file in files.items()
                if _LICENCE_FILE.search(str(file)) and path.suffix not in (".py", ".pyc")
            ]
            yield package.name, package.version, texts


def _debian_packages(shipped: set[Path]) -> Iterator[tuple[str, str, list[Path]]]:
    libraries = [
        path for path in shipped if str(path).startswith(("/lib", "/usr/lib/")) and ".so." in path.name
    ]
    if not libraries:
        return
    if not shutil.which("dpkg-query"):
        sys.exit(
            "The licences of the bundled system libraries are read with dpkg: build on Debian or Ubuntu."
        )
    search = ["dpkg-query", "--search", *(f"*/{path.parent.name}/{path.name}" for path in libraries)]
    owners = subprocess.run(search, capture_output=True, text=True, check=True).stdout
    for name in sorted({line.partition(":")[0] for line in owners.splitlines()}):
        text = Path("/usr/share/doc", name, "copyright")
        yield name, "", [text] if text.is_file() else []
