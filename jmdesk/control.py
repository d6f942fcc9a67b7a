"""Pausing and cancelling long work from another thread."""

import threading


class Cancelled(Exception):
    """The work was cancelled before it had anything to return."""


class Control:
    """Held by whoever starts a job; the job calls `checkpoint` between short pieces of work."""

    def __init__(self) -> None:
        self._cancelled = threading.Event()
        self._running = threading.Event()
        self._running.set()

    @property
    def cancelled(self) -> bool:
        return self._cancelled.is_set()

    @property
    def paused(self) -> bool:
        return not self._running.is_set()

    def cancel(self) -> None:
        self._cancelled.set()
        self._running.set()

    def pause(self) -> None:
        if not self.cancelled:
            self._running.clear()

    def resume(self) -> None:
        self._running.set()

    def checkpoint(self) -> None:
        """Wait while paused; raise `Cancelled` once cancelled."""
        if not self.cancelled:
            self._running.wait()
        if self.cancelled:
            raise Cancelled
