"""The files behind a study's layers. What has no file of its own is attached to the project, and saved with it."""

from __future__ import annotations

import shutil
from collections.abc import Iterable
from pathlib import Path

from qgis.core import QgsDataProvider, QgsMapLayer, QgsProcessingUtils, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QCoreApplication, QThread

from .marks import reading

_ATTACHED = "boilover_"


def is_main_thread() -> bool:
    return QThread.currentThread() == QCoreApplication.instance().thread()


def is_temporary(file: Path) -> bool:
    """Tell whether a file is in Processing's folder, which goes when QGIS closes."""
    return Path(QgsProcessingUtils.tempFolder()).resolve() in file.resolve().parents


def temporary_file(name: str) -> Path:
    return Path(QgsProcessingUtils.generateTempFilename(name))


def attach(project: QgsProject, file: Path) -> Path:
    """Make a copy of a file that is saved with the project."""
    attached = Path(project.createAttachedFile(_ATTACHED + file.name))
    shutil.copyfile(file, attached)
    return attached


def drop_unused_attachments(project: QgsProject) -> None:
    for name in project.attachedFiles():
        if _ATTACHED in Path(name).name and not reading(project, [Path(name)]):
            project.removeAttachedFile(name)


def point_at(layer: QgsMapLayer, source: str, provider: str) -> None:
    """Point a layer at `source`. It keeps its id and style, so the layouts and themes that show it go on doing so."""
    if isinstance(layer, QgsVectorLayer):
        layer.removeSelection()
    layer.setDataSource(source, layer.name(), provider, QgsDataProvider.ProviderOptions(), False)
    layer.triggerRepaint()


def reload_files(project: QgsProject | None, files: Iterable[Path]) -> None:
    """Reload the layers on `files`, which would go on reading a replaced file through their open connection."""
    if project is None or not is_main_thread():
        return
    layers = [layer for layer in reading(project, files) if not layer.isEditable()]
    for layer in layers:
        layer.reload()
    for layer in layers:
        point_at(layer, layer.source(), layer.providerType())
