"""Work off the main thread, of which only the latest counts."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress

from qgis.PyQt.QtCore import QObject, QThread, pyqtSignal

from ..boilover_physics.core.feedback import Feedback


class _SupersededError(Exception):
    pass


class _Worker(QThread):
    def __init__(self, work: Callable[[Feedback], object], feedback: _Interruptible) -> None:
        super().__init__()
        self.work, self.feedback = work, feedback
        self.result: object = None
        self.error: Exception | None = None

    def run(self) -> None:
        try:
            self.result = self.work(self.feedback)
        except Exception as error:  # raised again on the main thread
            self.error = error


class _Interruptible(Feedback):
    is_superseded = False

    def progress(self, share: float) -> None:
        if self.is_superseded:
            raise _SupersededError


class Latest(QObject):
    """Runs one piece of work at a time. What is asked for meanwhile interrupts it, and takes its place."""

    done = pyqtSignal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._worker: _Worker | None = None
        self._waiting: Callable[[Feedback], object] | None = None

    @property
    def is_busy(self) -> bool:
        return self._worker is not None

    def ask(self, work: Callable[[Feedback], object]) -> None:
        self.drop()
        self._waiting = work
        self._start()

    def drop(self) -> None:
        """Drop the work that is waiting or under way, so that it gives no result."""
        self._waiting = None
        if self._worker is not None:
            self._worker.feedback.is_superseded = True

    def stop(self) -> None:
        """Drop the work and wait for its thread, before this object is deleted."""
        self.drop()
        if self._worker is not None:
            self._worker.wait()

    def _start(self) -> None:
        if self._worker is None and self._waiting is not None:
            self._worker, self._waiting = _Worker(self._waiting, _Interruptible()), None
            self._worker.finished.connect(self._finish)
            self._worker.start()

    def _finish(self) -> None:
        worker, self._worker = self._worker, None
        if worker is None:
            return
        worker.wait()
        self._start()
        if worker.feedback.is_superseded:
            return
        if worker.error is not None:
            raise worker.error
        self.done.emit(worker.result)


def disconnect(connections: Iterable[object]) -> None:
    for connection in connections:
        with suppress(TypeError):  # its layer is gone
            QObject.disconnect(connection)
