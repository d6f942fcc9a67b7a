"""Keeping the process small over a long day."""

import ctypes
import gc
import sys

from PySide6.QtCore import QObject, QTimer

from jmdesk.gui import tasks

_TICK_MS = 250
_TICKS_TO_TRIM, _TICKS_TO_FULL_COLLECTION = 8, 120
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def _call_glibc(name: str, *arguments: int) -> None:
    if sys.platform == "linux" and (function := getattr(ctypes.CDLL(None), name, None)):
        function(*arguments)


class Housekeeping(QObject):
    """Collects garbage on the window's thread, and gives what is free back to the system.

    Left alone, glibc keeps the most that each thread ever held, and every job has its own thread.
    """

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        _call_glibc("mallopt", _M_MMAP_THRESHOLD, 2**20)
        _call_glibc("mallopt", _M_TRIM_THRESHOLD, 4 * 2**20)
        # Python collects on whichever thread happens to allocate, and Qt's objects must die on their own.
        gc.disable()
        self._ticks = 0
        self._timer = QTimer(self, interval=_TICK_MS)
        self._timer.timeout.connect(self._tidy)
        self._timer.start()

    def stop(self) -> None:
        self._timer.stop()

    def _tidy(self) -> None:
        self._ticks += 1
        if self._ticks >= _TICKS_TO_FULL_COLLECTION and not tasks.live_threads():
            self._ticks = 0
            gc.collect()
        elif gc.get_count()[0] > 1_000:
            gc.collect(1 if gc.get_count()[1] >= 4 else 0)
        if self._ticks % _TICKS_TO_TRIM == 0:
            _call_glibc("malloc_trim", 0)
