"""Tells the styles of results which tanks are selected, in the user's layer or in a result."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsExpressionContextUtils,
    QgsFeatureRequest,
    QgsMapLayer,
    QgsProject,
    QgsSpatialIndex,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QObject, QTimer

from ...boilover_physics.styles.expressions import ROWS, SELECTED
from ..background import disconnect
from .group import SHEETS, studies
from .marks import LIVE, ROLE, STUDY, events, has_fields, is_result, is_tank_results, is_zones, mark, parts_of, run_of
from .symbols import hold_symbols, keep_gravest_on_top

_SAME_PLACE = 0.1  # m


def show_selected(layer: QgsMapLayer, numbers: Iterable[int]) -> None:
    """Show some tanks as selected on a layer. `numbers` are values of tank_no."""
    listed = ",".join(map(str, sorted(numbers)))
    _set_variable(layer, SELECTED, f",{listed}," if listed else "")


def _set_variable(layer: QgsMapLayer, name: str, value: str) -> None:
    """An empty `value` removes it. QGIS 3.22 would add a second variable of the same name."""
    names, values = (layer.customProperty(key) or [] for key in ("variableNames", "variableValues"))
    variables = {names: values} if isinstance(names, str) else dict(zip(names, values))
    if variables.pop(name, "") != value:
        QgsExpressionContextUtils.setLayerVariables(layer, variables | ({name: value} if value else {}))
        layer.triggerRepaint()


def _numbers_at(points: QgsVectorLayer, tanks: QgsVectorLayer, project: QgsProject) -> set[int]:
    """The numbers of the `points` on the selected `tanks`. Ids may repeat, and rows may have changed since the run."""
    if not tanks.selectedFeatureCount() or not tanks.isSpatial():
        return set()
    request = QgsFeatureRequest().setSubsetOfAttributes(["tank_no"], points.fields())
    results = {point.id(): point for point in points.getFeatures(request) if point.hasGeometry()}
    index = QgsSpatialIndex()
    index.addFeatures(list(results.values()))
    transform = QgsCoordinateTransform(tanks.crs(), points.crs(), project)
    margin = _SAME_PLACE / 111_000 if points.crs().isGeographic() else _SAME_PLACE
    numbers = set()
    for tank in tanks.getSelectedFeatures(QgsFeatureRequest().setNoAttributes()):
        outline = tank.geometry().convexHull()
        with suppress(QgsCsException):
            outline.transform(transform)
            near = (results[key] for key in index.intersects(outline.boundingBox().buffered(margin)))
            numbers |= {point["tank_no"] for point in near if 0 <= outline.distance(point.geometry()) <= margin}
    return numbers


def _is_tank_points(layer: QgsMapLayer) -> bool:
    if not has_fields(layer, "tank_no", "status") or mark(layer, ROLE).startswith(SHEETS):
        return False
    return layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry


def _has_circles_of(points: QgsVectorLayer, layer: QgsMapLayer) -> bool:
    is_in_group = mark(layer, STUDY) == mark(points, STUDY)
    if is_tank_results(points):  # people may have been counted in a group of their own
        has_circles = (is_zones(layer) and is_in_group) or has_fields(layer, "radius_m", "in_band")
        return has_circles and run_of(layer) == run_of(points)
    return is_in_group and (mark(points, ROLE), mark(layer, ROLE)) == ("projections/tanks", "projections")


class Selection(QObject):
    def __init__(self, project: QgsProject) -> None:
        super().__init__()
        self._project = project
        self._timer = QTimer(self)  # gathers the signals of one click
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self.show)
        self._connections = [
            project.layersAdded.connect(self._follow),
            project.layersWillBeRemoved["QStringList"].connect(self._going),
            events.arrived.connect(self._show_soon),
        ]
        self._follow(project.mapLayers().values())

    def stop(self) -> None:
        self._timer.stop()
        disconnect(self._connections)
        self._clear(self._project.mapLayers().values())

    def _follow(self, layers: Iterable[QgsMapLayer]) -> None:
        vectors = [layer for layer in layers if isinstance(layer, QgsVectorLayer)]
        self._connections += [layer.selectionChanged.connect(self._show_soon) for layer in vectors]
        for zones in (layer for layer in vectors if has_fields(layer, "zone", "radius_m", "tank_no")):
            self._connections.append(zones.styleChanged.connect(self._restyled))
        self._show_soon()

    def _going(self, layer_ids: list[str]) -> None:
        for layer in map(self._project.mapLayer, layer_ids):
            if layer is not None and (is_result(layer) or parts_of(layer)):
                hold_symbols(layer)
        self._show_soon()

    def _restyled(self) -> None:
        keep_gravest_on_top(self.sender())

    def _show_soon(self, *_: object) -> None:
        self._timer.start(0)

    @staticmethod
    def _clear(layers: Iterable[QgsMapLayer]) -> None:
        for layer in layers:
            if mark(layer, ROLE) != LIVE:  # the panel sees to that one
                show_selected(layer, ())

    def show(self) -> None:
        layers = list(self._project.mapLayers().values())
        sources = {study.key: self._project.mapLayer(study.made_from.main.layer_id) for study in studies(self._project)}
        selected: dict[QgsMapLayer, set[int]] = {}
        for points in filter(_is_tank_points, layers):
            numbers = {point["tank_no"] for point in points.getSelectedFeatures()}
            if isinstance(tanks := sources.get(mark(points, STUDY)), QgsVectorLayer):
                numbers |= _numbers_at(points, tanks, self._project)
            for layer in (points, *(layer for layer in layers if _has_circles_of(points, layer))):
                selected.setdefault(layer, set()).update(numbers)
        self._clear(layer for layer in layers if layer not in selected)
        for layer, numbers in selected.items():
            show_selected(layer, numbers)
            if mark(layer, STUDY):  # whose style outlives its rows
                _set_variable(layer, ROWS, str(layer.featureCount()))
