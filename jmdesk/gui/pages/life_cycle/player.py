"""Which event of which life cycle is current. Every part of the page is a view of one `Player`."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QElapsedTimer, QObject, QTimer, Signal

if TYPE_CHECKING:
    from jmdesk.explain.story import Trace

_FRAME_MS = 33


class Player(QObject):
    """loaded()            another life cycle; `moved` follows
    moved()             another current event
    playing_changed()
    """

    loaded = Signal()
    moved = Signal()
    playing_changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._trace: Trace | None = None
        self.index = 0
        self.speed = 2.0  # events a second
        self._owed = 0.0
        self._clock = QElapsedTimer()
        self._timer = QTimer(self, interval=_FRAME_MS)
        self._timer.timeout.connect(self._advance)

    @property
    def ready(self) -> bool:
        return self._trace is not None

    @property
    def trace(self) -> "Trace":
        """Only while `ready`."""
        assert self._trace is not None
        return self._trace

    @property
    def last(self) -> int:
        return len(self._trace) - 1 if self._trace else 0

    @property
    def time(self) -> float:
        return float(self.trace.times[self.index])

    @property
    def playing(self) -> bool:
        return self._timer.isActive()

    def load(self, trace: "Trace", index: int = 0) -> None:
        self._trace, self.index = trace, max(0, min(index, len(trace) - 1))
        self.loaded.emit()
        self.moved.emit()

    def unload(self) -> None:
        self.pause()
        self._trace, self.index = None, 0

    def go_to(self, index: int) -> None:
        """At the user's wish, which also stops the playing."""
        self.pause()
        self._move(index)

    def step(self, count: int) -> None:
        self.go_to(self.index + count)

    def neighbour(self, indices: np.ndarray, direction: int) -> int | None:
        """The nearest of these sorted events after the current one, or with -1, before it."""
        place = np.searchsorted(indices, self.index + (direction > 0)) - (direction < 0)
        return int(indices[place]) if 0 <= place < len(indices) else None

    def toggle(self) -> None:
        if self.playing:
            self.pause()
        elif self.ready:
            if self.index == self.last:
                self._move(0)
            self._owed = 1.0  # the first step comes at once
            self._clock.start()
            self._timer.start()
            self.playing_changed.emit()

    def pause(self) -> None:
        if self.playing:
            self._timer.stop()
            self.playing_changed.emit()

    def _advance(self) -> None:
        # By the clock, so that slow drawing drops frames and not speed.
        steps, self._owed = divmod(self._owed + self.speed * self._clock.restart() / 1000, 1)
        self._move(self.index + int(steps))
        if self.index == self.last:
            self.pause()

    def _move(self, index: int) -> None:
        index = max(0, min(int(index), self.last))
        if index != self.index:
            self.index = index
            self.moved.emit()
