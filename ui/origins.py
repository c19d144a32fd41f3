"""What lies behind a layer's features: its whole size, and its file."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from pathlib import Path

from qgis.core import QgsFields, QgsProviderRegistry, QgsVectorLayer


@dataclass(frozen=True)
class Origin:
    """Taken on the main thread, for a reader that may run on another."""

    total_rows: int = 0  # before any selection or filter
    driver: str = ""  # GDAL's name for the file's format
    path: Path = Path()
    sheet: str | int = 0  # by name or by place
    is_altered: bool = False  # by unsaved edits, or by joined or virtual fields
    joins: tuple[Join, ...] = ()


@dataclass(frozen=True)
class Join:
    """`fields` gives, for each joined field, its place among the fields of the layer that it comes from."""

    origin: Origin
    fields: dict[str, int]


def origin_of(layer: QgsVectorLayer) -> Origin:
    if layer.providerType() != "ogr":
        return Origin(_unfiltered_count(layer), joins=_joins(layer))
    parts = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    return Origin(
        total_rows=_unfiltered_count(layer),
        driver=layer.storageType(),
        path=Path(parts["path"]),
        sheet=parts.get("layerName") or parts.get("layerId") or 0,
        is_altered=layer.isModified() or layer.fields().count() != layer.dataProvider().fields().count(),
        joins=_joins(layer),
    )


def origin_of_mixed(layer: QgsVectorLayer) -> Origin:
    """QGIS splits a file of points, lines and polygons into a layer for each. The others count as filtered out."""
    origin = origin_of(layer)
    if not origin.driver or "|geometrytype=" not in layer.source():
        return origin
    whole = QgsVectorLayer(re.sub(r"\|(geometrytype|uniqueGeometryType)=[^|]*", "", layer.source()), "", "ogr")
    added = layer.featureCount() - layer.dataProvider().featureCount()
    return replace(origin, total_rows=max(origin.total_rows, _unfiltered_count(whole) + added))


def _unfiltered_count(layer: QgsVectorLayer) -> int:
    if not layer.subsetString():
        return layer.featureCount()
    whole = layer.clone()
    whole.setSubsetString("")
    return whole.featureCount()


def _joins(layer: QgsVectorLayer) -> tuple[Join, ...]:
    own_fields = layer.fields()
    joined_names = {
        name
        for n, name in enumerate(own_fields.names())
        if own_fields.fieldOrigin(n) == QgsFields.FieldOrigin.OriginJoin
    }
    joins = []
    for join in layer.vectorJoins():
        if (other := join.joinLayer()) is not None:
            places = {join.prefixedFieldName(field): n for n, field in enumerate(other.fields())}
            joins.append(Join(origin_of(other), {name: n for name, n in places.items() if name in joined_names}))
    return tuple(joins)
