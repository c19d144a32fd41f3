"""The plugin's menu, and the example depot that it loads."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis import processing
from qgis.core import (
    QgsFeatureRequest,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMapLayer,
    QgsMarkerSymbol,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QAction

from ..boilover_physics.core.job import Job
from ..boilover_physics.core.messages import DATA, say
from ..boilover_physics.jobs.ports import ZONES
from ..boilover_physics.jobs.table import JOBS
from .provider import NAME
from .text import icon, tr

# From the bottom of the map to its top.
_EXAMPLE = {
    "site": (say("Example site"), QgsFillSymbol, {"color": "235,235,235", "outline_width": "0.4"}),
    "bunds": (say("Example bunds"), QgsFillSymbol, {"style": "no", "outline_color": "130,130,130"}),
    "road": (say("Example roads"), QgsLineSymbol, {"color": "110,110,110", "width": "0.7"}),
    "village": (say("Example village"), QgsFillSymbol, {"color": "70,70,70", "outline_style": "no"}),
    "tanks": (say("Example tanks"), QgsMarkerSymbol, {"color": "90,110,130", "size": "1.8"}),
}


def load_example(project: QgsProject) -> QgsVectorLayer:
    """Add the fictional depot as scratch layers, which may be edited freely. Gives the tanks."""
    for name, (label, symbol, options) in _EXAMPLE.items():
        shipped = QgsVectorLayer(str(DATA / "example" / f"{name}.geojson"), name, "ogr")
        layer = shipped.materialize(QgsFeatureRequest())
        layer.setName(tr(label))
        layer.setCustomProperty("skipMemoryLayersCheck", 1)
        layer.renderer().setSymbol(symbol.createSimple(options))
        project.addMapLayer(layer, False)
        project.layerTreeRoot().insertLayer(0, layer)
    return layer


def likely_inputs(job: Job, project: QgsProject, active: QgsMapLayer | None) -> dict[str, Any]:
    """The active layer as the tanks or, for a later step, the uppermost result."""
    if job.inputs[0] is not ZONES:
        return {"INPUT": active} if isinstance(active, QgsVectorLayer) else {}
    layers = [layer for layer in project.layerTreeRoot().layerOrder() if isinstance(layer, QgsVectorLayer)]
    own_fields = {"INPUT": {"radius_m", "thresholds"}, "TANKS": {"status", "set_method"}}
    return {
        key: layer
        for layer in reversed(layers)
        for key, fields in own_fields.items()
        if fields <= set(layer.fields().names())
    }


class Menu:
    def __init__(self, iface: Any) -> None:
        self._iface, self._title = iface, tr(NAME)
        self._actions: list[QAction] = []
        self._add("boilover", tr(say("Load the example depot")), self._show_example)
        for job in JOBS:
            self._add(job.algorithm, tr(job.label) + "…", partial(self._open, job))

    def _add(self, icon_name: str, label: str, slot: Any) -> None:
        action = QAction(icon(icon_name), label)
        action.triggered.connect(lambda: slot())
        self._iface.addPluginToMenu(self._title, action)
        self._actions.append(action)

    def _open(self, job: Job) -> None:
        _open_dialog(job.algorithm, likely_inputs(job, QgsProject.instance(), self._iface.activeLayer()))

    def _show_example(self) -> None:
        """Loads the depot and opens the dialog on it, so that Run is the only click left."""
        project, canvas = QgsProject.instance(), self._iface.mapCanvas()
        was_empty = not project.mapLayers()
        tanks = load_example(project)
        if was_empty:
            project.setCrs(tanks.crs())
        self._iface.setActiveLayer(tanks)
        view = canvas.mapSettings().layerExtentToOutputExtent(tanks, tanks.extent().buffered(700))
        # QGIS zooms to a project's first layer a moment later, which would undo this.
        QTimer.singleShot(0, lambda: (canvas.setExtent(view), canvas.refresh()))
        _open_dialog("hazardzones", {"INPUT": tanks})

    def remove(self) -> None:
        for action in self._actions:
            self._iface.removePluginMenu(self._title, action)


def _open_dialog(algorithm: str, parameters: dict[str, Any]) -> None:
    processing.execAlgorithmDialog(f"boilover:{algorithm}", parameters)
