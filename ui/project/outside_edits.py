"""Notices the files that another program saves, such as a table of tanks or a product file. QGIS does not."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QFileSystemWatcher, QObject, QTimer, pyqtSignal

from .marks import reading, table_of

_PAUSE = 100  # ms, for the other program to finish writing
# Not databases: reopening one may write to it, which would count as an edit again.
_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".ods", ".geojson", ".json")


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
        self._timer.start(_PAUSE)

    def _reload(self) -> None:
        files, self._changed = self._changed, set()
        for file in files:
            self._watch(file)  # one that was replaced is no longer watched
        for layer in reading(self._project, filter(Path.is_file, files)):
            if isinstance(layer, QgsVectorLayer) and not layer.isEditable():
                layer.reload()
                layer.triggerRepaint()
        self.saved.emit()
