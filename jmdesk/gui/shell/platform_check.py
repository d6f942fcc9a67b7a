"""Why a window cannot open here. Qt itself aborts, and blames xcb-cursor whichever library is missing.

Uses only the standard library: importing Qt may be what fails, and the installer reads this first.
"""

import ctypes
import os
import sys

# Shared libraries that Qt takes from the system, with the Debian and Ubuntu package of each.
QT_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libX11.so.6": "libx11-6",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-shm.so.0": "libxcb-shm0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
}
FONT_PACKAGE = "fonts-dejavu-core"
NO_FONTS = (
    "No font is installed, so the window would show no text. "
    f"On Debian and Ubuntu: sudo apt-get install {FONT_PACKAGE}"
)


def display_problem() -> str:
    """Empty unless it is certain that there is no display."""
    if _uses_x11_or_wayland() and not (_display() or os.environ.get("QT_QPA_PLATFORM")):
        return (
            "There is no display: neither DISPLAY nor WAYLAND_DISPLAY is set. Over SSH, connect with ssh -X."
        )
    return ""


def missing_libraries() -> list[str]:
    return [name for name in QT_LIBRARIES if not _loads(name)] if _uses_x11_or_wayland() else []


def start_problem(qt_said: str) -> str:
    """The cause, once Qt has failed to load or to start with these words."""
    if missing := missing_libraries():
        packages = " ".join(QT_LIBRARIES[name] for name in missing)
        return (
            f"Qt needs system libraries that are not installed: {', '.join(missing)}.\n"
            f"On Debian and Ubuntu: sudo apt-get install {packages}"
        )
    if "could not connect to display" in qt_said or "Failed to create wl_display" in qt_said:
        if not _display():
            return "There is no display: neither DISPLAY nor WAYLAND_DISPLAY is set."
        return f'The display "{_display()}" does not answer, or does not admit this user.'
    return f"Qt could not start: {qt_said}"


def refusal(problem: str) -> str:
    return f"jmdesk cannot open its window. {problem}\nThe commands need no window: see jmdesk --help."


def started_from_desktop() -> bool:
    """True when nobody would see a message on standard error."""
    if sys.stderr is None:
        return True
    return not sys.stderr.isatty() and (not _uses_x11_or_wayland() or "XDG_CURRENT_DESKTOP" in os.environ)


def _uses_x11_or_wayland() -> bool:
    return sys.platform not in ("win32", "darwin")


def _display() -> str:
    return os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY") or ""


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError as error:
        return not str(error).startswith(library)  # what it lacks in turn is named by itself
    return True
