"""Runs the study's algorithm for the panel, as its dialog would."""

from __future__ import annotations

from qgis.core import QgsApplication, QgsProcessingAlgRunnerTask, QgsProcessingContext, QgsProcessingFeedback
from qgis.PyQt.QtCore import QCoreApplication, QEventLoop, QObject, pyqtSignal

from ..inputs.study_files import layer_parameters, setting_parameters
from ..project.marks import PANEL
from ..project.printing import Printing
from .printer import Printer
from .state import PanelState

_RESULTS = 0.5  # of the progress bar; the rest is the documents'


class _Log(QgsProcessingFeedback):
    def __init__(self) -> None:
        super().__init__(False)
        self.setObjectName(PANEL)
        self.errors: list[str] = []
        self.lines: list[str] = []
        self.printing: Printing | None = None

    def print_later(self, printing: Printing) -> None:
        self.printing = printing

    def reportError(self, error: str, fatalError: bool = False) -> None:
        # Outside its main step, QGIS 3.22 wraps an algorithm's error in a traceback.
        if "Traceback" not in error or "QgsProcessingException: " in error:
            error = error.rpartition("QgsProcessingException: ")[2].strip()
        if error not in self.errors:
            self.errors.append(error)

    def pushInfo(self, info: str) -> None:
        self.lines.append(info)

    pushWarning = pushInfo


class Runner(QObject):
    progressed = pyqtSignal(float)
    arrived = pyqtSignal()  # the results, which the documents follow
    ended = pyqtSignal(str, list)  # why it failed, or "", and its log

    def __init__(self, state: PanelState) -> None:
        super().__init__(state)
        self._state = state
        self._running: tuple[QgsProcessingAlgRunnerTask, QgsProcessingContext, _Log] | None = None
        self._lines: list[str] = []
        self.printer = Printer(self)
        self.printer.progressed.connect(self._show_printing)
        self.printer.ended.connect(self._printed)

    @property
    def is_running(self) -> bool:
        return self._running is not None or self.printer.is_running

    def start(self) -> None:
        """Start the study as a background task. Raise InputError for settings that are not valid."""
        state = self._state
        parameters: dict[str, object] = setting_parameters(state.settings())
        # By id: the task would crash on a layer that is removed while it waits for a thread.
        parameters |= layer_parameters(state.layer_ids)
        parameters |= {"OUTPUT": str(state.folder), "LOAD": True}
        context, log = QgsProcessingContext(), _Log()
        context.setProject(state.project)
        algorithm = QgsApplication.processingRegistry().algorithmById("boilover:study")
        task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, log)
        self._running = task, context, log
        if task.isCanceled():
            self._end()
            return
        log.progressChanged.connect(self._show_computing)
        task.executed.connect(self._end)
        QgsApplication.taskManager().addTask(task)

    def cancel(self) -> None:
        if self._running is not None:
            self._running[2].cancel()
        self.printer.cancel()

    def cancel_and_wait(self) -> None:
        self.cancel()
        while self.is_running:
            QCoreApplication.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents, 20)
        self.printer.stop()

    def _show_computing(self, percent: float) -> None:
        self.progressed.emit(_RESULTS * percent)

    def _show_printing(self, percent: float) -> None:
        self.progressed.emit(100 * _RESULTS + (1 - _RESULTS) * percent)

    def _printed(self, failure: str, warnings: list[str]) -> None:
        self.ended.emit(failure, [*self._lines, *warnings])

    def _end(self, *_: object) -> None:
        if self._running is None:
            return
        log, self._running = self._running[2], None
        if log.printing is None or log.errors:
            self.ended.emit("\n".join(log.errors), log.lines)
            return
        self._lines = log.lines
        self.printer.start(log.printing)
        if log.isCanceled():
            self.printer.cancel()
        self.arrived.emit()
