"""What the frozen build leaves out of all that PyInstaller finds."""

import re
from collections.abc import Iterable

# The path in the bundle, the file it comes from (or a link's target), and its kind.
Entry = tuple[str, str, str]

# What Python itself needs, and the small X11 helpers that desktops often lack. Graphics, fonts and the C++
# runtime come from the user's system, because copies from an older one break its drivers.
SYSTEM_LIBRARIES_KEPT = [
    f"lib{name}.so*"
    for name in (
        *("bz2", "crypto", "expat", "ffi", "lzma", "mpdec", "ssl", "uuid", "z", "zstd"),
        *("xcb-cursor", "xcb-icccm", "xcb-image", "xcb-keysyms", "xcb-render-util", "xcb-util"),
    )
]

# Only what is listed is shipped, since some Qt modules (the virtual keyboard, for one) are GPL only.
_QT_MODULES = (
    "Core|DBus|Gui|OpenGL|OpenGLWidgets|Svg|SvgWidgets|Test|Widgets|XcbQpa|WaylandClient|WlShellIntegration"
)
_QT_PLUGINS = (
    r"platforms/(lib)?q(xcb|wayland|offscreen|windows|cocoa)\.|imageformats/(lib)?q(svg|jpeg|ico)\.|iconengines/"
    r"|styles/|platformthemes/|platforminputcontexts/lib(compose|ibus)|wayland-decoration-client/"
    r"|wayland-shell-integration/lib(xdg|wl)-shell"
)
_UNUSED_QT = re.compile(
    rf"(^|/)(lib)?Qt6?(?!({_QT_MODULES})([./]|$))[A-Z]|/plugins/(?!{_QT_PLUGINS})|/translations/"
)


def without_unused_qt(entries: Iterable[Entry]) -> list[Entry]:
    return [entry for entry in entries if not _is_unused_qt(entry)]


def _is_unused_qt(entry: Entry) -> bool:
    path, origin, kind = entry
    place = (origin if kind == "SYMLINK" else path).replace("\\", "/")
    return "PySide6/" in place and _UNUSED_QT.search(place) is not None
