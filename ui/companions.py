"""The other layers of the run that some zones are from. For the main thread."""

from __future__ import annotations

from qgis.core import QgsProject, QgsVectorLayer

from .studies.marks import OUTDATED, ROLE, STUDY, has_fields, is_tank_results, mark, run_of, table_of


def companion(zones: QgsVectorLayer, table: str, project: QgsProject | None) -> str | None:
    """The source or the id of the layer `table` of the same run, if there is one."""
    if source := table_beside(zones, table):
        return source
    run = run_of(zones)
    for layer in project.mapLayers().values() if project else ():
        is_that_table = is_tank_results(layer) if table == "tanks" else _is_of_same_study(layer, zones, table)
        if is_that_table and run and run_of(layer) == run:
            return layer.id()
    return None


def _is_of_same_study(layer: QgsVectorLayer, zones: QgsVectorLayer, role: str) -> bool:
    return mark(layer, ROLE) == role and mark(layer, STUDY) == mark(zones, STUDY) and not mark(layer, OUTDATED)


def table_beside(zones: QgsVectorLayer, table: str) -> str | None:
    """In the same GeoPackage, or in the file beside them. A table of the user's may have the same name."""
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
