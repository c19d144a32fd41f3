"""Opens and saves study.json from the panel."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProject, QgsVectorLayer

from ...boilover_physics.core.file_source import FileSource
from ...boilover_physics.core.messages import say, shown
from ...boilover_physics.core.staging import staged
from ...boilover_physics.errors import InputError
from ...boilover_physics.jobs.study import STUDY, StudySettings
from ...boilover_physics.jobs.study_folder import TABLES
from ...boilover_physics.results.study_file import INPUTS, StudyFile, read_study_file, study_text
from ..file_sources import file_of, layer_for
from ..studies.looks import grey_if_unstyled
from ..studies.sheets import visible_backgrounds
from .state import PanelState

_PORTS = dict(zip(INPUTS, (port.name for port in STUDY.inputs)))


def open_study(path: Path, state: PanelState) -> None:
    """Its layers are added to the project, unless they are there."""
    study = read_study_file(path, StudySettings)
    if study.selected_from:
        raise InputError(say("This study covers only a selection. Repeat it from its dialog, which says so."))
    for source in study.backgrounds:
        _loaded(source, state.project)
    layers = {_PORTS[name]: _loaded(source, state.project) for name, source in reversed(list(study.inputs.items()))}
    settings = vars(StudySettings(**study.settings))
    given = {name: settings[name] for name in {*study.settings, "language"}}
    state.replace(layers, given, str(path.parent) if (path.parent / TABLES).exists() else "")


def _loaded(source: FileSource, project: QgsProject) -> QgsVectorLayer:
    reference = layer_for(source, project)
    if (layer := project.mapLayer(reference)) is not None:
        return layer
    layer = QgsVectorLayer(reference, source.layer or source.path.stem, "ogr")
    if not layer.isValid():
        raise InputError(say("QGIS cannot open {path}.", path=source.path))
    grey_if_unstyled(layer)
    return project.addMapLayer(layer)


def save_study(path: Path, state: PanelState) -> None:
    layers = {name: layer for name, port in _PORTS.items() if (layer := state.layer(port)) is not None}
    files = {}
    for name, layer in layers.items():
        file = file_of(layer, state.project)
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
