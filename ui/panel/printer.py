"""Writes the documents of the panel's study once its results are shown, and leaves QGIS free between two steps."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import replace
from inspect import GEN_RUNNING, getgeneratorstate

from qgis.core import QgsProcessingException
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ...boilover_physics.core.feedback import Feedback
from ...boilover_physics.core.messages import say
from ...boilover_physics.errors import InputError
from ...boilover_physics.study.documents import Documents
from ...boilover_physics.study.folder import TABLES, stage_files, staged_folder
from ..background import Latest
from ..project.group import StudyGroup, studies
from ..project.marks import events
from ..project.printing import Printing
from ..project.stored import bookkeeping_of

_UNWRITTEN = say("The sheets and the note were not written. Run the study again.")


class _Warnings(Feedback):
    def __init__(self, lines: list[str], worker: Feedback | None = None) -> None:
        self._lines, self._worker = lines, worker or Feedback()

    def warn(self, message: str) -> None:
        self._lines.append(message)

    def progress(self, share: float) -> None:
        self._worker.progress(share)


class Printer(QObject):
    progressed = pyqtSignal(float)
    ended = pyqtSignal(str, list)  # why it failed, or "", and its warnings

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._work, self._timer = Latest(self), QTimer(self)
        self._printing: Printing | None = None
        self._steps: Generator[float, None, None] | None = None
        self._warnings: list[str] = []
        self._work.done.connect(self._print)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._take_step)

    @property
    def is_running(self) -> bool:
        return self._printing is not None

    def start(self, printing: Printing) -> None:
        key = printing.group().key
        warnings: list[str] = []

        def group() -> StudyGroup:
            for each in studies(printing.project):
                if each.key == key:
                    return each
            raise InputError(say("The study's layers were removed."))

        def documents(worker: Feedback) -> object:
            try:
                return printing.study.documents(_Warnings(warnings, worker))
            except Exception as error:  # raised again with the first step, which ends the printing
                return error

        self._printing, self._warnings = replace(printing, group=group), warnings
        self.progressed.emit(0)
        self._work.ask(documents)

    def cancel(self) -> None:
        if self.is_running:
            self._end(_UNWRITTEN)

    def stop(self) -> None:
        self.cancel()
        self._work.stop()

    def _print(self, documents: Documents | Exception) -> None:
        if self._printing is not None:
            self._steps = self._written(self._printing, documents)
            self.progressed.emit(30)
            self._timer.start(0)

    def _written(self, printing: Printing, documents: Documents | Exception) -> Generator[float, None, None]:
        if isinstance(documents, Exception):
            raise documents
        folder = printing.folder
        with staged_folder(folder, True, ()) as staging:
            if bookkeeping_of(folder / TABLES)[0].get("study") != printing.study.run.study:
                raise InputError(
                    say("{path} was changed by another program meanwhile. Run again.", path=folder / TABLES)
                )
            stage_files(documents, folder, staging)
            yield from printing.steps(documents, staging, _Warnings(self._warnings))

    def _take_step(self) -> None:
        try:
            share = next(self._steps or iter(()), None)
        except (InputError, OSError, QgsProcessingException) as error:
            self._end(f"{error}\n{_UNWRITTEN}")
        except Exception:
            self._end(_UNWRITTEN)
            raise
        else:
            if share is None:
                self._end("")
            else:
                self.progressed.emit(30 + 70 * share)
                self._timer.start(0)

    def _end(self, failure: str) -> None:
        self._work.drop()
        self._timer.stop()
        steps, self._steps, self._printing = self._steps, None, None
        if steps is not None and getgeneratorstate(steps) != GEN_RUNNING:
            steps.close()
        events.arrived.emit()
        self.ended.emit(failure, self._warnings)
