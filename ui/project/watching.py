"""Asks again whether each group is current, whenever anything may have changed."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from qgis import utils
from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QApplication

from ...boilover_physics.core.messages import say
from ..background import Latest, disconnect
from ..outputs.destinations import addresses_of
from .currency import Question, Verdict, input_layers, is_judged, show_verdict, verdict_on
from .group import StudyGroup, studies
from .made_from import Choices, follow_name, setting_paths
from .marks import LIVE, RESULT, ROLE, events, mark, reading, table_of
from .storage import point_at
from .stored import stamp_of

_PAUSE = 150  # ms after the last signal
_POLL = 400  # ms between two looks at the files, of whose changes QGIS says nothing
# Each may change what a layer holds.
CHANGES = (
    *("layerModified", "afterRollBack", "afterCommitChanges", "dataChanged", "subsetStringChanged", "crsChanged"),
    *("updatedFields", "dataSourceChanged"),
)


class Answer(NamedTuple):
    verdict: Verdict
    why_not: str  # why the group is not current, or ""


class Watcher(QObject):
    changed = pyqtSignal()  # it has begun to ask, or has its answers
    reloaded = pyqtSignal()  # a file that another program has saved

    def __init__(self, project: QgsProject) -> None:
        super().__init__()
        self.answers: dict[str, Answer] = {}  # the last, by group
        self._project, self._name, self._work = project, project.absoluteFilePath(), Latest(self)
        self._loaded: dict[str, tuple[int, ...]] = {}  # the stamp of each layer's file, when it was loaded
        self._stamps: dict[Path, tuple[int, ...]] = {}
        self._timer, self._poll = QTimer(self), QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._put_questions)
        self._poll.timeout.connect(self._ask_if_saved)
        self._poll.start(_POLL)
        self._work.done.connect(self._answered)
        layouts = project.layoutManager()
        signals = [project.layersAdded, project.layersRemoved, project.transformContextChanged, events.arrived]
        signals += [layouts.layoutAdded, layouts.layoutRemoved, events.chosen]
        if utils.iface is not None:
            signals += [utils.iface.layoutDesignerOpened, QApplication.instance().applicationStateChanged]
        self._own = [signal.connect(self.ask) for signal in signals]
        self._own += [signal.connect(self._opened) for signal in (project.readProject, project.cleared)]
        self._own += [signal.connect(self._renamed) for signal in (project.fileNameChanged, project.writeProject)]
        self._followed: list[object] = []
        self.ask()

    @property
    def is_busy(self) -> bool:
        """Tell whether the `answers` may be out of date themselves."""
        return self._timer.isActive() or self._work.is_busy or self._is_saved_since()

    def ask(self, *_: object) -> None:
        was_waiting = self._timer.isActive()
        self._work.drop()
        self._timer.start(_PAUSE)
        if not was_waiting:  # a run gives hundreds of signals
            self.changed.emit()

    def answer_now(self, study: StudyGroup) -> str:
        """Give why a group is not current, or "", without waiting for a signal."""
        self.reload_saved()
        return show_verdict(study, verdict_on(study))

    def stop(self) -> None:
        disconnect([*self._own, *self._followed])
        self._timer.stop()
        self._poll.stop()
        self._work.stop()

    def _opened(self, *_: object) -> None:
        """Undo what the panel had done to the map when the project was saved. It does it again if it is open."""
        self.answers, self._loaded, self._name = {}, {}, self._project.absoluteFilePath()
        saved = [key for key, each in self._project.mapLayers().items() if mark(each, ROLE) == LIVE]
        QTimer.singleShot(0, lambda: self._project.removeMapLayers(saved))  # not while it is being read
        for study in studies(self._project):
            study.cover(False)
        self.ask()

    def _renamed(self, *_: object) -> None:
        earlier, self._name = self._name, self._project.absoluteFilePath()
        if self._name not in ("", earlier) and self._project.mapLayers():  # not as one is opened or closed
            follow_name(self._project, earlier)
            events.chosen.emit()

    def _follow(self) -> None:
        """Follow every layer, not the inputs alone: one may be joined to them, or lie behind a virtual one."""
        disconnect(self._followed)
        self._followed = []
        for layer in self._project.mapLayers().values():
            if isinstance(layer, QgsVectorLayer) and mark(layer, ROLE) != LIVE:
                self._followed += [getattr(layer, name).connect(self.ask) for name in CHANGES]
                self._followed.append(layer.layerModified.connect(self._doubt))
            elif not isinstance(layer, QgsVectorLayer):
                self._followed += [signal.connect(self.ask) for signal in (layer.crsChanged, layer.dataSourceChanged)]
        for study in studies(self._project):
            for layout in study.layouts():  # its notice must not stay deleted or hidden
                signals = (layout.undoStack().stack().indexChanged, layout.itemsModel().rowsRemoved)
                self._followed += [signal.connect(self._ask_unless_ours) for signal in signals]

    def _ask_unless_ours(self, *_: object) -> None:
        if not self.signalsBlocked():
            self.ask()

    def _doubt(self) -> None:
        """Put up the notices of an edited input's groups until the answer comes, since a sheet may be printed first."""
        edited = self.sender().id()  # PyQt may free a closure that is connected to a layer, and then crash
        for study in filter(is_judged, studies(self._project)):
            if any(layer.id() == edited for layer in input_layers(study)):
                last = self.answers.get(study.key, (Verdict(),))[0]
                if not last.stale:
                    self._show(study, replace(last, stale=say("An input has changed.")))

    def _file_layers(self) -> list[QgsMapLayer]:
        groups, chosen = studies(self._project), Choices.of(self._project).layer_ids.values()
        layers = [layer for study in groups for layer in (*input_layers(study), *study.layers())]
        layers += filter(None, map(self._project.mapLayer, chosen))
        for layer in layers:  # which grows
            if isinstance(layer, QgsVectorLayer):
                layers += [join.joinLayer() for join in layer.vectorJoins() if join.joinLayer() not in (None, *layers)]
        return reading(
            self._project,
            {address.file for layer in layers for address in addresses_of(layer, self._project) if address.file},
        )

    def reload_saved(self) -> None:
        """Reload the layers whose files have been saved since they were read, and note how all the files now are."""
        files = {Path(path) for study in studies(self._project) for path in setting_paths(study.made_from.settings)}
        files |= set(map(Path, setting_paths(Choices.of(self._project).given)))
        files |= {
            Path(each.uri.partition("|")[0])
            for study in studies(self._project)
            for each in study.made_from.sources.values()
            if each.uri
        }
        is_news = self._is_saved_since()
        for layer in self._file_layers():
            files.add(file := table_of(layer)[0] or Path())
            if self._loaded.get(layer.id()) != stamp_of(file) and not layer.isEditable() and file.exists():
                layer.reload()
                if mark(layer, RESULT) and layer.id() in self._loaded:  # another host may have written other fields
                    point_at(layer, layer.source(), layer.providerType())
                if isinstance(layer, QgsVectorLayer):
                    layer.updatedFields.emit()  # a join drops the rows that it has kept only then
                layer.triggerRepaint()
                self._loaded[layer.id()] = stamp_of(file)
        self._stamps = {file: stamp_of(file) for file in files}
        if is_news:
            self.reloaded.emit()

    def _is_saved_since(self) -> bool:
        return any(stamp_of(file) != stamp for file, stamp in self._stamps.items())

    def _ask_if_saved(self) -> None:
        if not self._timer.isActive() and self._is_saved_since():
            self.ask()

    def _put_questions(self) -> None:
        self.reload_saved()
        self._timer.stop()  # which the reloading has started
        self._follow()
        known = {key: verdict.stored for key, (verdict, _) in self.answers.items()}
        questions = {
            study.key: Question(study, known.get(study.key)) for study in filter(is_judged, studies(self._project))
        }
        self._work.ask(lambda feedback: {key: question.answer(feedback) for key, question in questions.items()})

    def _answered(self, verdicts: dict[str, Verdict]) -> None:
        self.answers = {}
        for study in studies(self._project):
            if study.key in verdicts:
                self._show(study, verdicts[study.key])
        self.changed.emit()

    def _show(self, study: StudyGroup, verdict: Verdict) -> None:
        self.blockSignals(True)
        try:
            self.answers[study.key] = Answer(verdict, show_verdict(study, verdict))
        finally:
            self.blockSignals(False)
