"""What the panel's buttons and menu do, other than running the study."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from qgis import processing
from qgis.core import Qgis, QgsMapLayer, QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QFileDialog, QWidget

from ...boilover_physics.core.findings import MISSING
from ...boilover_physics.core.job import all_under
from ...boilover_physics.core.layer import Layer
from ...boilover_physics.core.messages import say, shown
from ...boilover_physics.declarations.study_settings import StudySettings
from ...boilover_physics.errors import InputError
from ...boilover_physics.formats.paths import FileSource
from ...boilover_physics.formats.staging import staged
from ...boilover_physics.inventory.layer_options import by_place
from ...boilover_physics.study.documents import NOTE
from ...boilover_physics.study.folder import SETTINGS, TABLES, holds_study
from ...boilover_physics.study.recipe import StudyFile, input_name, read_study_file, study_key, study_text
from ..inputs.study_files import file_of, input_file, layer_for
from ..project.group import VIEW
from ..project.keeping import keep_run
from ..project.marks import ROLE, mark
from ..project.sheets import visible_backgrounds
from ..project.stored import bookkeeping_of, results_file
from ..project.symbols import grey_if_unstyled
from ..project.watching import Watcher
from ..text import for_log, tr
from .new_layers import KINDS, new_layer
from .state import PanelState

_JSON = "JSON (*.json)"


class Actions:
    def __init__(self, iface: QgisInterface, state: PanelState, watcher: Watcher, parent: QWidget) -> None:
        self._iface, self._state, self._watcher, self._parent = iface, state, watcher, parent

    def further(self) -> dict[str, Callable[[], None]]:
        return {
            say("Open the study's folder"): self.open_folder,
            say("Keep this run to compare with"): self.keep,
            say("Compare with the kept run…"): self.compare,
            say("Open a study.json…"): self.open_file,
            say("Save as study.json…"): self.save_file,
        }

    def new(self, part: str) -> None:
        project = self._state.project
        name, _ = QFileDialog.getSaveFileName(
            self._parent,
            tr(KINDS[part].label),
            str(Path(project.absolutePath() or Path.home(), f"{KINDS[part].file}.gpkg")),
            "GeoPackage (*.gpkg)",
            options=QFileDialog.Option.DontConfirmOverwrite,  # nothing is overwritten
        )
        if not name:
            return
        layer = new_layer(
            part, Path(name if name.lower().endswith(".gpkg") else f"{name}.gpkg"), project, self._state.tanks
        )
        self._state.set_layer(part, layer)
        self._iface.setActiveLayer(layer)
        layer.startEditing()
        self._iface.actionAddFeature().trigger()

    def open_sheet(self) -> None:
        """Open the study's layout, that of the view if it has one. It is marked while it is out of date."""
        if (study := self._state.study) and (layouts := study.layouts()):
            self._watcher.answer_now(study)
            wanted = (mark(study.node, VIEW), "bands")
            roles = {mark(layout, ROLE).split()[0]: layout for layout in reversed(layouts)}
            self._iface.openLayoutDesigner(next((roles[role] for role in wanted if role in roles), layouts[0]))

    def _folders(self) -> list[Path]:
        """List where the study's files may be: a temporary folder's layers are attached to the project."""
        file = None if self._state.study is None else results_file(self._state.study)
        return [folder for folder in (file and file.parent, self._state.folder) if folder and holds_study(folder)]

    def open_note(self) -> None:
        """Open the note, but only while it is current, since a file cannot be marked."""
        study = self._state.study
        if study is None or self._watcher.answer_now(study):
            self._watcher.ask()
            return
        notes = [folder / NOTE for folder in self._folders() if (folder / NOTE).is_file()]
        if not notes or study.run.encode() not in notes[0].read_bytes():
            raise InputError(say("The folder has no note of this run. Run the study again."))
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(notes[0])))

    def open_folder(self) -> None:
        if not self._folders():
            raise InputError(say("Run the study first."))
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(self._folders()[0])))

    def compare(self) -> None:
        zones = None if self._state.study is None else self._state.study.layer("zones")
        processing.execAlgorithmDialog("boilover:compare", {} if zones is None else {"NEW": zones.id()})

    def keep(self) -> None:
        if self._state.study is None:
            raise InputError(say("There is no run to keep yet."))
        message = say('Kept as "{name}".', name=keep_run(self._state.study).node.name())
        self._iface.messageBar().pushMessage(for_log(message), Qgis.MessageLevel.Success)

    def open_file(self) -> None:
        name, _ = QFileDialog.getOpenFileName(self._parent, tr(say("Repeat a study")), "", _JSON)
        for notice in open_study(Path(name), self._state) if name else ():
            self._iface.messageBar().pushMessage(for_log(notice), Qgis.MessageLevel.Warning, 0)

    def save_file(self) -> None:
        start = self._state.folder.with_name(SETTINGS)
        name, _ = QFileDialog.getSaveFileName(self._parent, tr(say("Save as study.json…")), str(start), _JSON)
        if name:
            save_study(Path(name), self._state)

    def tell_summary(self, log: list[str]) -> None:
        """Say that the study is written, in green only if nothing is missing. The log is a click away."""
        message, level = (
            say('The study is written to the folder "{name}".', name=self._state.folder.name),
            Qgis.MessageLevel.Success,
        )
        study = self._state.study
        file = None if study is None or study.layer("zones") is None else results_file(study)
        if file is None or any(finding.severity == MISSING for finding in bookkeeping_of(file)[2]):
            message, level = say("INCOMPLETE: {cause}", cause=message), Qgis.MessageLevel.Warning
        self._iface.messageBar().pushMessage("", for_log(message), "\n".join(log), level, 10)


def open_study(path: Path, state: PanelState) -> list[str]:
    """Open a study's file in the panel, add the layers that the project lacks, and give what to tell of it."""
    study = read_study_file(path)
    if study.selected_from:
        raise InputError(say("This study covers only a selection. Repeat it from its dialog, which says so."))
    for source in study.backgrounds:
        _loaded(source, state.project)
    layers = {input_name(name): _loaded(source, state.project) for name, source in reversed(list(study.inputs.items()))}
    settings = vars(StudySettings.of(study.settings))
    given = {name: settings[name] for name in {*study.settings, "language"}}
    if given.get("per_layer"):  # the panel goes by their places
        names = [source.layer or source.path.stem for source in all_under("targets", study.inputs)]
        files = [source.path.name for source in all_under("targets", study.inputs)]
        given["per_layer"] = by_place(
            given["per_layer"], [Layer(name, {}, file_name=file) for name, file in zip(names, files)]
        )
    state.replace(layers, given, str(path.parent) if (path.parent / TABLES).exists() else "")
    return study.earlier_defaults(state.settings())


def _loaded(source: FileSource, project: QgsProject) -> QgsMapLayer:
    reference = layer_for(source, project)
    if (layer := project.mapLayer(reference)) is not None:
        return layer
    layer = QgsVectorLayer(reference, source.layer or source.path.stem, "ogr")
    if not layer.isValid() and (raster := QgsRasterLayer(reference, source.path.stem)).isValid():
        return project.addMapLayer(raster)
    if not layer.isValid():
        raise InputError(say("QGIS cannot open {path}.", path=source.path))
    grey_if_unstyled(layer)
    return project.addMapLayer(layer)


def save_study(path: Path, state: PanelState) -> None:
    layers = {study_key(part): layer for part in state.layer_ids if (layer := state.layer(part)) is not None}
    files = {}
    for name, layer in layers.items():
        file = input_file(layer, state.project)
        if file is None:
            raise InputError(
                say(
                    "No file holds {source} as it is now. Save its edits, or run the study, which saves a copy.",
                    source=shown(layer.name()),
                )
            )
        files[name] = file
    others = [
        file_of(layer, state.project) for layer in visible_backgrounds(state.project) if layer not in layers.values()
    ]
    recipe = StudyFile(files, tuple(file for file in others if file))
    with staged(path, True, [file.path for file in files.values()]) as stand_in:
        stand_in.write_text(study_text(recipe, state.settings(), path.parent), encoding="utf-8")
