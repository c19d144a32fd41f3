"""Between QGIS's layers and parameters, and the files and settings that study.json names."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer

from ...boilover_physics.core.job import all_under
from ...boilover_physics.declarations.study_settings import StudySettings
from ...boilover_physics.formats.paths import FileSource
from ...boilover_physics.study.recipe import INPUTS, StudyFile, input_name
from ..processing.parameters import input_key, more_key
from ..project.marks import table_of
from ..project.storage import is_temporary
from .file_details import details_of
from .left_out import ONE_TABLE

_SEVERAL_LAYERS = (".gpkg", ".gdb", ".xlsx", ".ods")  # not KML, whose folders of one name QGIS tells apart

# By parameter: the key of study.json that it replaces.
STUDY_KEYS = {name: key for key, port in INPUTS.items() for name in (input_key(port), more_key(port))}


def file_of(layer: QgsMapLayer, project: QgsProject | None) -> FileSource | None:
    """Give the file from which the command line would read the very same rows, if there is one."""
    path, _ = table_of(layer)
    if not isinstance(layer, QgsVectorLayer) or layer.providerType() != "ogr" or path is None or not path.exists():
        return None
    origin = details_of(layer)
    is_attached = project is not None and path.name in {name.rpartition("/")[2] for name in project.attachedFiles()}
    is_as_stored = not origin.is_altered and not layer.subsetString() and layer.crs() == layer.dataProvider().crs()
    if not is_as_stored or is_attached or is_temporary(path) or "|geometrytype=" in layer.source():
        return None
    if path.suffix.lower() in ONE_TABLE:
        return FileSource(path)
    if path.suffix.lower() not in _SEVERAL_LAYERS:
        return None
    return FileSource(path, origin.sheet if isinstance(origin.sheet, str) else _name_at(layer, origin.sheet))


def input_file(layer: QgsMapLayer, project: QgsProject | None) -> FileSource | None:
    """Do as `file_of`, for an input, which may be a raster."""
    path, _ = table_of(layer)
    return file_of(layer, project) if isinstance(layer, QgsVectorLayer) or path is None else FileSource(path)


def _name_at(layer: QgsVectorLayer, place: int) -> str:
    provider = layer.dataProvider()
    names = {
        int(parts[0]): parts[1]
        for parts in (entry.split(provider.sublayerSeparator()) for entry in provider.subLayers())
    }
    return names.get(place) or next(iter(names.values()))


def layer_for(source: FileSource, project: QgsProject | None) -> str:
    """Give the id of the project's layer on that file, so that unsaved edits count, or else the source to open."""
    for layer in project.mapLayers().values() if project else ():
        path, table = table_of(layer)
        is_whole = layer.providerType() == "gdal" or (layer.providerType() == "ogr" and not layer.subsetString())
        if is_whole and path == source.path.resolve() and source.layer in (None, table):
            return layer.id()
    return f"{source.path}|layername={source.layer}" if source.layer else str(source.path)


def parameters_of(study: StudyFile, project: QgsProject | None) -> dict[str, Any]:
    """Give every parameter that a study's file stands for, those that it leaves at their default included."""
    parameters = layer_parameters({input_name(key): layer_for(source, project) for key, source in study.inputs.items()})
    parameters["BACKGROUND"] = [layer_for(source, project) for source in study.backgrounds] or None
    return parameters | setting_parameters(StudySettings.of(study.settings))


def layer_parameters(layers: Mapping[str, str]) -> dict[str, Any]:
    """Give the study's parameters for some layers' ids or sources, by the names of their inputs."""
    parameters: dict[str, Any] = {}
    for port in INPUTS.values():
        first, *further = list(filter(None, all_under(port.name, layers))) or [""]
        parameters |= {input_key(port): first or None} | ({more_key(port): further or None} if port.many else {})
    return parameters


def setting_parameters(settings: StudySettings) -> dict[str, Any]:
    return {name.upper(): _as_parameter(value) for name, value in vars(settings).items()}


def _as_parameter(value: Any) -> Any:
    if isinstance(value, dict):
        return [cell for pair in value.items() for cell in pair] or None
    if isinstance(value, tuple):
        return list(value) or None
    return value
