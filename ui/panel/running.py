"""Runs the study's algorithm for the panel, as its dialog would."""

from __future__ import annotations

from qgis.core import QgsApplication, QgsProcessingAlgRunnerTask, QgsProcessingContext, QgsProcessingFeedback
from qgis.PyQt.QtCore import QCoreApplication, QEventLoop, QObject, pyqtSignal

from ..inputs.study_files import layer_parameters, setting_parameters
from ..project.marks import PANEL
from .state import PanelState


class _Log(QgsProcessingFeedback):
    def __init__(self) -> None:
        super().__init__(False)
        self.setObjectName(PANEL)
        self.errors: list[str] = []
        self.lines: list[str] = []

    def reportError(self, error: str, fatalError: bool = False) -> None:
        self.errors.append(error)

    def pushInfo(self, info: str) -> None:
        self.lines.append(info)

    pushWarning = pushInfo


class Runner(QObject):
    progressed = pyqtSignal(float)
    ended = pyqtSignal(str, list)  # why it failed, or "", and its log

    def __init__(self, state: PanelState) -> None:
        super().__init__(state)
        self._state = state
        self._running: tuple[QgsProcessingAlgRunnerTask, QgsProcessingContext, _Log] | None = None

    @property
    def is_running(self) -> bool:
        return self._running is not None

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
        log.progressChanged.connect(self.progressed)
        task.executed.connect(self._end)
        QgsApplication.taskManager().addTask(task)

    def cancel(self) -> None:
        if self._running is not None:
            self._running[2].cancel()

    def cancel_and_wait(self) -> None:
        self.cancel()
        while self.is_running:
            QCoreApplication.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents, 20)

    def _end(self, *_: object) -> None:
        if self._running is not None:
            log, self._running = self._running[2], None
            self.ended.emit("\n".join(log.errors), log.lines)
