"""Marks a study as out of date as soon as one of its input layers or files differs from what was run."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QFileSystemWatcher, QMetaObject, QObject, QTimer, pyqtBoundSignal, pyqtSignal

from ..background import Latest
from ..inputs.features import Snapshot
from .group import StudyGroup, studies
from .marks import LAYERS_EDITED, events, reading, table_of

_WRITING = 100  # ms, for the other program to finish writing
# Not databases: reopening one may write to it, which would count as an edit again.
_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".ods", ".geojson", ".json")

_PAUSE = 200  # ms after the last edit, before the layers are compared with the run's
# Besides an edit, these may change what a layer holds.
CHANGES = ("afterRollBack", "afterCommitChanges", "dataChanged", "subsetStringChanged", "crsChanged", "updatedFields")


def file_digests(files: Iterable[Path | str]) -> dict[str, str]:
    """Give a digest of each of the `files` that can be read."""
    digests = {}
    for file in files:
        with suppress(OSError):
            digests[str(file)] = hashlib.sha256(Path(file).read_bytes()).hexdigest()[:16]
    return digests


def any_changed(digests: dict[str, str]) -> bool:
    return not file_digests(digests).items() <= digests.items()


class OutsideEdits(QObject):
    saved = pyqtSignal()  # once the layers on the file are reloaded

    def __init__(self, project: QgsProject, parent: QObject) -> None:
        super().__init__(parent)
        self._project, self._changed = project, set[Path]()
        self._watcher, self._timer = QFileSystemWatcher(self), QTimer(self)
        self._watcher.fileChanged.connect(self._file_changed)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._reload)

    def follow(self, layers: Iterable[QgsVectorLayer] = (), files: Iterable[Path | str] = ()) -> None:
        """Watch the files of these `layers`, and these `files`, in place of those watched so far."""
        tables = [file for file, _ in map(table_of, layers) if file is not None and file.suffix.lower() in _TABLES]
        wanted, watched = {str(file) for file in (*tables, *files)}, set(self._watcher.files())
        for name in watched - wanted:
            self._watcher.removePath(name)
        for name in wanted - watched:
            self._watch(Path(name))

    def stop(self) -> None:
        self.follow()
        self._timer.stop()

    def _watch(self, file: Path) -> None:
        if file.is_file():
            self._watcher.addPath(str(file))

    def _file_changed(self, name: str) -> None:
        self._changed.add(Path(name))
        self._timer.start(_WRITING)

    def _reload(self) -> None:
        files, self._changed = self._changed, set()
        for file in files:
            self._watch(file)  # one that was replaced is no longer watched
        for layer in reading(self._project, filter(Path.is_file, files)):
            if isinstance(layer, QgsVectorLayer) and not layer.isEditable():
                layer.reload()
                layer.triggerRepaint()
        self.saved.emit()


class Watcher(QObject):
    changed = pyqtSignal()

    def __init__(self, project: QgsProject) -> None:
        super().__init__()
        self._project, self._comparing = project, Latest(self)
        self._comparing.done.connect(self._compared)
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._compare)
        self._outside = OutsideEdits(project, self)
        self._outside.saved.connect(self._compare_soon)
        self._connections: list[tuple[pyqtBoundSignal, QMetaObject.Connection]] = []
        self._own = [(project.readProject, self.watch), (project.cleared, self.watch), (events.arrived, self.watch)]
        for signal, slot in self._own:
            signal.connect(slot)
        self.watch()

    @property
    def is_busy(self) -> bool:
        return self._timer.isActive() or self._comparing.is_busy

    def watch(self, *_: object) -> None:
        self._disconnect()
        self._comparing.drop()
        every_study = studies(self._project)
        self._outside.follow(
            [layer for study in every_study for layer in study.input_layers().values()],
            [file for study in every_study for file in study.file_digests()],
        )
        for study in every_study:
            for layer in study.input_layers().values():
                self._connect(layer.layerModified, partial(self._edited, study.key))
                for name in CHANGES:
                    self._connect(getattr(layer, name), self._compare_soon)
            for layout in study.layouts():  # its notice must not stay deleted or hidden
                self._connect(layout.undoStack().stack().indexChanged, self._compare_soon)
                self._connect(layout.itemsModel().rowsRemoved, self._compare_soon)
        self._compare_soon()

    def stop(self) -> None:
        for signal, slot in self._own:
            signal.disconnect(slot)
        self._disconnect()
        self._outside.stop()
        self._timer.stop()
        self._comparing.stop()

    def _connect(self, signal: pyqtBoundSignal, slot: Callable[..., None]) -> None:
        self._connections.append((signal, signal.connect(slot)))

    def _disconnect(self) -> None:
        for _, connection in self._connections:
            with suppress(TypeError):  # its layer is gone
                QObject.disconnect(connection)
        self._connections = []

    def _study(self, key: str) -> StudyGroup | None:
        return next((study for study in studies(self._project) if study.key == key), None)

    def _edited(self, key: str) -> None:
        """Mark the study as edited at once. The mark is cleared later if the edit turns out to have changed nothing."""
        if (study := self._study(key)) and study.set_edited(LAYERS_EDITED, True):
            self.changed.emit()
        self._compare_soon()

    def _compare_soon(self, *_: object) -> None:
        self._comparing.drop()
        self._timer.start(_PAUSE)

    def _compare(self) -> None:
        expected, files = {}, {}
        for study in studies(self._project):
            study.mark_outdated()
            digests, files[study.key] = study.input_digests(), study.file_digests()
            if layers := study.input_layers():
                expected[study.key] = [(Snapshot(layer), digests[part][1]) for part, layer in layers.items()]
        self._comparing.ask(
            lambda _: {
                key: any_changed(files[key]) or any(now.digest() != then for now, then in pairs)
                for key, pairs in expected.items()
            }
        )

    def _compared(self, is_edited: dict[str, bool]) -> None:
        for key, verdict in is_edited.items():
            if (study := self._study(key)) and study.set_edited(LAYERS_EDITED, verdict):
                self.changed.emit()
