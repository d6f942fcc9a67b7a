"""Getting the simulation ready without holding up the window.

The first compilation runs in a child process: there it cannot make the window stutter, and closing the
window can end it at once. The child leaves the compiled code in the cache, for this process to load.
"""

import multiprocessing
import signal
from contextlib import suppress
from importlib import import_module
from multiprocessing.process import BaseProcess

from PySide6.QtCore import QObject, QTimer, Signal

from jmdesk import compiled
from jmdesk.control import Control
from jmdesk.gui import tasks


class WarmUp(QObject):
    compiling_changed = Signal(bool)
    ready = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._child: BaseProcess | None = None
        self._watch = QTimer(self, interval=100)
        self._watch.timeout.connect(self._load_once_compiled)
        self._loading = tasks.Task(self, simulates=False)
        self._loading.running_changed.connect(self._end)

    def start(self) -> None:
        tasks.kernels_available.clear()
        if not compiled.is_cached():
            self.compiling_changed.emit(True)
            child = multiprocessing.get_context("spawn").Process(target=_compile, daemon=True)
            with suppress(OSError):  # without a child, loading compiles them here
                child.start()
                self._child = child
        self._watch.start()

    def abandon(self) -> None:
        self._watch.stop()
        if self._child is not None:
            self._child.kill()
            self._child.join()

    def _load_once_compiled(self) -> None:
        if self._child is None or not self._child.is_alive():
            self._watch.stop()
            self._loading.start(_load)

    def _end(self, running: bool) -> None:
        if not running:
            tasks.kernels_available.set()
            self.compiling_changed.emit(False)
            self.ready.emit()


def _compile() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the window too, which ends this process
    _warm_up()


def _warm_up() -> None:
    from jmdesk.simulation.kernels.loading import warm_up

    warm_up()


def _load(control: Control, report: tasks.Report) -> None:
    # scipy first: the previews import it too, and two threads that enter it by different doors can deadlock.
    for module in ("scipy.special", "jmdesk.simulation.estimation.evaluation", "jmdesk.search.optimizer"):
        import_module(module)
        control.checkpoint()
    _warm_up()
