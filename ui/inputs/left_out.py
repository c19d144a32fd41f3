"""The rows and the tables of a file that a layer leaves out, though nobody chose so. For the main thread."""

from __future__ import annotations

import re
from pathlib import Path

from qgis.core import QgsFeature, QgsFeatureRequest, QgsProviderRegistry, QgsVectorLayer, QgsWkbTypes

from ...boilover_physics.core.feedback import Feedback
from ...boilover_physics.core.findings import FEW, few_of
from ...boilover_physics.core.layer import Layer, column_of
from ...boilover_physics.core.messages import shown
from ...boilover_physics.formats.notices import ROWS_NOT_SHOWN, TABLES_NOT_READ
from ...boilover_physics.run.bookkeeping import NEVER_INPUTS
from ...boilover_physics.tables.cells import text_of
from ...boilover_physics.tables.columns import Columns, listed
from ...boilover_physics.tables.roles import ID, SCENARIO_NAME
from ..project.marks import is_result, table_of
from ..text import is_null

ONE_TABLE = (".csv", ".geojson", ".json", ".shp", ".fgb", ".tab", ".mif")
_KIND_OF_SHAPE = re.compile(r"\|(geometrytype|uniqueGeometryType)=[^|]*")
_COLUMNS_OF_SHAPE = re.compile(r"(?<=[?&])(geomType|[xyzm]Field|wktField)=[^&]*&?")
_LETTERING = re.compile("Text|Dimension|Leader")  # among the classes of a drawing's entity


def _opened(source: str, provider: str) -> QgsVectorLayer:
    options = QgsVectorLayer.LayerOptions(False)
    options.skipCrsValidation = True
    return QgsVectorLayer(source, "", provider, options)


def _file_name(layer: QgsVectorLayer) -> str:
    path, table = table_of(layer)
    name = (path or Path()).name or layer.name()
    return shown(f"{name} [{table}]" if table and table != Path(name).stem else name)


def rows_left_out(layer: QgsVectorLayer, takes_points: bool) -> tuple[int, list[str]]:
    """Count the rows that QGIS drops for their shape, and give a notice that names them."""
    whole, own = _whatever_their_shape(layer), layer.dataProvider()
    if whole is None or not whole.isValid() or whole.featureCount() == own.featureCount():
        return 0, []
    bare = QgsFeatureRequest().setNoAttributes()
    known = {feature.id() for feature in own.getFeatures(bare)}
    others = [row for row in whole.getFeatures() if row.id() not in known and _may_matter(row, takes_points)]
    if not others:
        return 0, []
    names = few_of(_names(others[:FEW]), len(others))
    return len(others), [ROWS_NOT_SHOWN(source=_file_name(layer), count=len(others), names=names)]


def _whatever_their_shape(layer: QgsVectorLayer) -> QgsVectorLayer | None:
    """A layer holds one kind of shape. One of delimited text also drops the rows whose position it cannot read."""
    source, provider = layer.source(), layer.providerType()
    if provider == "ogr" and "|geometrytype=" in source:
        return _opened(_KIND_OF_SHAPE.sub("", source), provider)
    if provider == "delimitedtext" and layer.isSpatial():
        return _opened(_COLUMNS_OF_SHAPE.sub("", source).rstrip("&") + "&geomType=none", provider)
    return None


def _may_matter(row: QgsFeature, takes_points: bool) -> bool:
    if "SubClasses" in row.fields().names() and _LETTERING.search(str(row["SubClasses"])):
        return False
    if row.hasGeometry():
        return takes_points or row.geometry().type() != QgsWkbTypes.GeometryType.PointGeometry
    return any(not is_null(cell) and text_of(cell) for cell in row.attributes())


def _names(rows: list[QgsFeature]) -> list[str]:
    cells = {
        name: column_of([None if is_null(row[place]) else row[place] for row in rows])
        for place, name in enumerate(rows[0].fields().names())
    }
    columns = Columns(Layer("", cells), Feedback())
    labels = [cells[name] for role in (ID, SCENARIO_NAME) for name in columns.candidates(role)]
    return [
        next(filter(None, (text_of(label[place]) for label in labels)), f"#{row.id()}")
        for place, row in enumerate(rows)
    ]


def tables_left_out(layer: QgsVectorLayer) -> list[str]:
    """Give a notice if a file of several tables was given by its path alone, for which QGIS takes the first."""
    if layer.providerType() != "ogr" or re.search(r"\|layer(name|id)=", layer.source()) or is_result(layer):
        return []
    file = layer.source().partition("|")[0]
    if Path(file).suffix.lower() in ONE_TABLE:  # opening it again would be slow
        return []
    others = QgsProviderRegistry.instance().providerMetadata("ogr").querySublayers(file)[1:]
    names = [table.name() for table in others if table.name() not in NEVER_INPUTS and _is_users(table.uri())]
    return [TABLES_NOT_READ(source=_file_name(layer), names=listed(names))] if names else []


def _is_users(source: str) -> bool:
    table = _opened(source, "ogr")
    return table.isValid() and table.featureCount() != 0 and not is_result(table)
