"""The fictional depot, as the user's own copy."""

from __future__ import annotations

import shutil
from datetime import datetime
from pathlib import Path

from qgis.core import QgsApplication, QgsFillSymbol, QgsLineSymbol, QgsProject, QgsVectorLayer

from ...boilover_physics.core.layer import unique_name
from ...boilover_physics.core.messages import DATA, say
from ...boilover_physics.styles.layers import inventory_qml
from ..outputs.writing import copy_table
from ..text import tr
from .group import apply_qml
from .marks import add_part, mark

_MARK = "boilover/example"
# From the bottom of the map to its top: name, the part that it plays, and its look.
_MAP_LAYERS = {
    "site": (say("Example site"), "site", QgsFillSymbol, {"color": "235,235,235", "outline_width": "0.4"}),
    "bunds": (say("Example bunds"), "bunds", QgsFillSymbol, {"style": "no", "outline_color": "130,130,130"}),
    # It has no part, so that no dialog chooses it unasked.
    "scenarios": (
        say("Example scenarios (made up)"),
        "example",
        QgsFillSymbol,
        {"style": "no", "outline_color": "0,130,130"},
    ),
    "road": (say("Example roads"), "road", QgsLineSymbol, {"color": "110,110,110", "width": "0.7"}),
    "village": (say("Example village"), "targets", QgsFillSymbol, {"color": "70,70,70", "outline_style": "no"}),
}
_TABLES = {"bleve_routes": (say("Example jet fires"), "routes"), "vessels": (say("Example LPG vessels"), "vessels")}


def load_example(project: QgsProject) -> QgsVectorLayer:
    """Copy the depot to a new folder and add it, unless it is in the project already. Gives the tanks."""
    for layer in project.mapLayers().values():
        if mark(layer, _MARK) == "tanks":
            return layer
    folder = _new_folder(project)
    for name, (label, part) in _TABLES.items():
        copy = shutil.copyfile(DATA / "example" / f"{name}.csv", folder / f"{name}.csv")
        _add(project, QgsVectorLayer(str(copy), tr(label), "ogr"), name, part)
    for name, (label, part, symbol, options) in _MAP_LAYERS.items():
        layer = _copy(name, label, folder, project)
        layer.renderer().setSymbol(symbol.createSimple(options))
        _add(project, layer, name, part)
    tanks = _copy("tanks", say("Example tanks"), folder, project)
    apply_qml(tanks, inventory_qml("diameter"))
    _add(project, tanks, "tanks", "inventory")
    return tanks


def _copy(name: str, label: str, folder: Path, project: QgsProject) -> QgsVectorLayer:
    """Copy a layer to its own file: while one table of a GeoPackage is edited, QGIS 3.22 may fail to read the rest."""
    file = folder / f"{name}.gpkg"
    copy_table(QgsVectorLayer(str(DATA / "example" / f"{name}.geojson"), name, "ogr"), file, project)
    return QgsVectorLayer(f"{file}|layername={name}", tr(label), "ogr")


def _new_folder(project: QgsProject) -> Path:
    """Make a folder beside a saved project, or else in the profile. An earlier copy may hold the user's edits."""
    parent = Path(project.absolutePath() or Path(QgsApplication.qgisSettingsDirPath(), "boilover"))
    parent.mkdir(parents=True, exist_ok=True)
    taken = {path.name.lower() for path in parent.iterdir()}
    folder = parent / unique_name(f"boilover_example_{datetime.now():%Y-%m-%d}", taken)
    folder.mkdir()
    return folder


def _add(project: QgsProject, layer: QgsVectorLayer, name: str, part: str) -> None:
    layer.setCustomProperty(_MARK, name)
    add_part(layer, part)
    project.addMapLayer(layer, False)
    project.layerTreeRoot().insertLayer(0, layer)
