"""Which of a project's layers can be a job's inputs, and which most likely are. For the main thread."""

from __future__ import annotations

from qgis.core import QgsMapLayer, QgsProject, QgsRasterLayer, QgsVectorLayer

from ...boilover_physics.core.job import AnyJob, Port
from ..processing.parameters import input_key
from ..project.group import studies
from ..project.marks import (
    KEPT,
    LIVE,
    ROLE,
    STUDY,
    has_fields,
    is_result,
    is_tank_results,
    is_zones,
    mark,
    parts_of,
    run_of,
    table_of,
)


def may_serve(layer: QgsMapLayer, port: Port) -> bool:
    if port.is_run:
        return is_zones(layer)
    if port.table == "tanks":
        return is_tank_results(layer)
    if port.table == "exposure":
        return has_fields(layer, "run", "people", "gravity")
    if port.name == "inventory" and has_fields(layer, "freq_year", "status"):  # vessels, with their classes
        return True
    is_of_numbers = isinstance(layer, QgsRasterLayer) and layer.providerType() == "gdal" and layer.bandCount() == 1
    return (
        (isinstance(layer, QgsVectorLayer) or (port.many and is_of_numbers))
        and not is_result(layer)
        and not mark(layer, ROLE)
    )


def likely_inputs(job: AnyJob, project: QgsProject, active: QgsMapLayer | None) -> dict[str, QgsMapLayer]:
    """Give the likeliest layer for each parameter. What goes with a run is left out, since the algorithm finds it."""
    likely = {}
    for port in job.inputs:
        layers = _likely_runs(port, project) if port.is_run else _likely_layers(job, port, project, active)
        if layers and not port.stored_with:
            likely[input_key(port)] = layers[0]
    return likely


def _likely_runs(port: Port, project: QgsProject) -> list[QgsMapLayer]:
    """List the zones, the newest first; for the older of two runs, the one that was kept last."""
    groups = studies(project)
    kept = sorted((group for group in groups if mark(group.node, KEPT)), key=lambda group: mark(group.node, KEPT))
    chosen = kept[::-1] if port.name == "old" else [group for group in groups if group not in kept]
    zones = [layer for group in chosen if (layer := group.layer("zones"))]
    if port.name == "old":
        return zones
    return zones + [
        layer for layer in project.layerTreeRoot().layerOrder() if is_zones(layer) and mark(layer, ROLE) != LIVE
    ]


def _likely_layers(job: AnyJob, port: Port, project: QgsProject, active: QgsMapLayer | None) -> list[QgsMapLayer]:
    """The layers that have played this part before. Tanks may also be the active layer."""
    parts = {"targets", "protect"} if port.name in ("targets", "protect") else {port.name}
    if job.command == "bleve-frequency" and port.name == "inventory":
        parts = {"vessels"}
    nodes = project.layerTreeRoot().findLayers()
    layers = [node.layer() for node in nodes if node.layer() is not None and may_serve(node.layer(), port)]
    known = [layer for layer in layers if parts & set(parts_of(layer))]
    if port.name != "inventory" or active not in layers:
        return known
    has_other_part = bool(parts_of(active)) and active not in known and "vessels" not in parts_of(active)
    return known if has_other_part else [active, *known]


def layer_of_same_run(zones: QgsVectorLayer, table: str, project: QgsProject | None) -> str | None:
    """Give the source or the id of the layer `table` of the same run, if there is one."""
    if source := table_beside(zones, table):
        return source
    run = run_of(zones)
    for layer in project.mapLayers().values() if project else ():
        is_that_table = is_tank_results(layer) if table == "tanks" else _is_of_same_study(layer, zones, table)
        if is_that_table and run and run_of(layer) == run:
            return layer.id()
    return None


def _is_of_same_study(layer: QgsVectorLayer, zones: QgsVectorLayer, role: str) -> bool:
    return mark(layer, ROLE) == role and mark(layer, STUDY) == mark(zones, STUDY)


def table_beside(zones: QgsVectorLayer, table: str) -> str | None:
    """Find the run's `table` in the GeoPackage of `zones`, or in a file beside it. A user's may have the same name."""
    file, _ = table_of(zones)
    if file is None:
        return None
    if file.suffix.lower() == ".gpkg":
        source = f"{file}|layername={table}"
    else:
        source = str(file.with_name(f"{file.stem}_{table}{file.suffix}"))
    options = QgsVectorLayer.LayerOptions(False)
    options.skipCrsValidation = True
    layer = QgsVectorLayer(source, table, "ogr", options)
    is_ours = is_tank_results(layer) or has_fields(layer, "run")
    return source if layer.isValid() and is_ours and run_of(zones) in ("", run_of(layer)) else None
