"""What surrounds the main window while the application runs."""

import ctypes
import gc
import signal
import sys

from PySide6.QtCore import QAbstractEventDispatcher, QObject, QTimer
from PySide6.QtWidgets import QApplication

from jmdesk.gui import tasks
from jmdesk.gui.shell.crashes import CrashReporter
from jmdesk.gui.shell.main_window import MainWindow
from jmdesk.gui.shell.warm_up import WarmUp
from jmdesk.simulation.options import kernel_group

_TICK_MS = 250
_TICKS_TO_FULL_COLLECTION = 120
# Each call from Qt into Python waits this long for a busy worker to yield; a repaint makes hundreds.
_SWITCH_INTERVAL = 0.0002
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def _give_back_large_blocks() -> None:
    """Left alone, glibc keeps each thread's largest arrays for good, and every job has its own thread."""
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_MMAP_THRESHOLD, 2**20)
        mallopt(_M_TRIM_THRESHOLD, 4 * 2**20)


class Runtime(QObject):
    """Opens the window. It changes settings of the whole process, so a process has only one."""

    def __init__(self, source: str | None) -> None:
        super().__init__()
        sys.setswitchinterval(_SWITCH_INTERVAL)
        _give_back_large_blocks()
        dispatcher = QAbstractEventDispatcher.instance()
        dispatcher.awake.connect(tasks.window_idle.clear)
        dispatcher.aboutToBlock.connect(tasks.window_idle.set)
        # Python collects on whichever thread happens to allocate, and Qt's objects must die on their own.
        gc.disable()
        self._ticks = 0
        self._timer = QTimer(self, interval=_TICK_MS)
        self._timer.timeout.connect(self._collect_garbage)
        self._timer.start()

        self._crashes = CrashReporter()
        self.warm_up = WarmUp(self)
        self.warm_up.ready.connect(gc.freeze)  # numba's many objects would slow every collection
        self.window = MainWindow()
        self._crashes.protect(self.window, self.window.recovery.write)
        self.warm_up.compiling_changed.connect(self.window.compiling_notice.setVisible)
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self._interrupt)
        self.warm_up.start()
        self.window.start(source)
        self._follow_scenario()
        self.window.document.changed.connect(self._follow_scenario)
        gc.freeze()

    def finish(self) -> bool:
        """False if a thread is still running."""
        self._timer.stop()
        self.warm_up.abandon()
        return tasks.shut_down(3_000)

    def _interrupt(self, number: int, frame: object) -> None:
        """Nobody is there to answer a question, so unsaved work is left to be recovered."""
        self.window.recovery.write()
        QTimer.singleShot(0, lambda: QApplication.exit(0))  # the event loop may not have started yet

    def _follow_scenario(self) -> None:
        self.warm_up.need(kernel_group(self.window.document.scenario))

    def _collect_garbage(self) -> None:
        self._ticks += 1
        if self._ticks >= _TICKS_TO_FULL_COLLECTION and not tasks.live_threads():
            self._ticks = 0
            gc.collect()
        elif gc.get_count()[0] > 1_000:
            gc.collect(1 if gc.get_count()[1] >= 4 else 0)
