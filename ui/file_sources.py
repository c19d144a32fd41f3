"""Between QGIS's layers and the files that study.json names."""

from __future__ import annotations

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer

from ..boilover_physics.core.file_source import FileSource
from .origins import origin_of
from .studies.marks import table_of
from .studies.storage import is_temporary

_ONE_LAYER = (".csv", ".geojson", ".json", ".shp", ".fgb", ".tab", ".mif")
_SEVERAL_LAYERS = (".gpkg", ".gdb", ".xlsx", ".ods")  # not KML, whose folders of one name QGIS tells apart


def file_of(layer: QgsMapLayer, project: QgsProject | None) -> FileSource | None:
    """The file from which the command line would read the very same rows, if there is one."""
    path, _ = table_of(layer)
    if not isinstance(layer, QgsVectorLayer) or layer.providerType() != "ogr" or path is None or not path.exists():
        return None
    origin = origin_of(layer)
    is_attached = project is not None and path.name in {name.rpartition("/")[2] for name in project.attachedFiles()}
    is_as_stored = not origin.is_altered and not layer.subsetString() and layer.crs() == layer.dataProvider().crs()
    if not is_as_stored or is_attached or is_temporary(path) or "|geometrytype=" in layer.source():
        return None
    if path.suffix.lower() in _ONE_LAYER:
        return FileSource(path)
    if path.suffix.lower() not in _SEVERAL_LAYERS:
        return None
    return FileSource(path, origin.sheet if isinstance(origin.sheet, str) else _name_at(layer, origin.sheet))


def _name_at(layer: QgsVectorLayer, place: int) -> str:
    provider = layer.dataProvider()
    names = {
        int(parts[0]): parts[1]
        for parts in (entry.split(provider.sublayerSeparator()) for entry in provider.subLayers())
    }
    return names.get(place) or next(iter(names.values()))


def layer_for(source: FileSource, project: QgsProject | None) -> str:
    """The id of the project's layer on that file, so that unsaved edits count, or else the source to open."""
    for layer in project.mapLayers().values() if project else ():
        path, table = table_of(layer)
        is_whole = isinstance(layer, QgsVectorLayer) and layer.providerType() == "ogr" and not layer.subsetString()
        if is_whole and path == source.path.resolve() and source.layer in (None, table):
            return layer.id()
    return f"{source.path}|layername={source.layer}" if source.layer else str(source.path)
