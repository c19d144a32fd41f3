"""A layer's features as the engine's columns."""

from __future__ import annotations

import hashlib
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Union

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsMapLayer,
    QgsProcessingFeatureSource,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from ...boilover_physics.core.feedback import Feedback
from ...boilover_physics.core.layer import Layer, check_row_count, check_table_size, column_of, distinct_names
from ...boilover_physics.core.messages import say, shown
from ...boilover_physics.errors import InputError
from ...boilover_physics.tables.grid import UNDECODED, grid_layer
from ..geometry import QgisCrs, to_wkb
from ..text import is_null
from .file_details import KML, WORKBOOKS, FileDetails, completed, workbook_layer
from .rasters import RasterSnapshot

BATCH = 1000  # features between two reports of progress
Rows = Union[QgsProcessingFeatureSource, "Snapshot"]
_UNBOUNDED = ("GeoJSON", "ESRIJSON", "JSONFG", "GML", "CSV", *KML)  # formats with any number of columns
_PLAIN = (str, float, int, bool, type(None))


def _cell(value: object) -> str | None:
    if isinstance(value, (QDate, QDateTime, QTime)):
        return value.toString(Qt.DateFormat.ISODate) or None
    return None if is_null(value) else str(value)


def read_source(
    source: Rows | RasterSnapshot, origin: FileDetails, context: QgsCoordinateTransformContext, feedback: Feedback
) -> Layer:
    if isinstance(source, RasterSnapshot):
        return source.as_layer(context)
    name = shown(source.sourceName())
    check_row_count(name, source.featureCount())
    if origin.driver in _UNBOUNDED:
        check_table_size(name, source.featureCount(), source.fields().count())
    ids, rows, shapes = _features_of(source, feedback)
    if origin.driver == "GPKG" and len(ids) < source.featureCount():  # a failed read only ends early
        raise InputError(
            say(
                "QGIS read only {count} of the {total} rows of {source}. Save the edits to its file, and reload it.",
                count=len(ids),
                total=source.featureCount(),
                source=name,
            )
        )
    names = source.fields().names()
    if origin.driver in WORKBOOKS:
        return completed(workbook_layer(origin, names, dict(zip(ids, rows))), origin)
    notices = []
    if _has_undecoded_letters([names, *rows[:100]]):
        notices.append(UNDECODED(source=name))
        feedback.warn(notices[0])  # at once too, since it may be why the run stops
    if rows and source.wkbType() == QgsWkbTypes.Type.NoGeometry:
        layer = grid_layer(name, [names, *rows], ())  # a sheet, perhaps with a title and empty rows
    else:
        columns = {field: column_of([row[n] for row in rows]) for n, field in enumerate(distinct_names(names))}
        layer = Layer(name, columns, shapes, _crs_of(source, origin, context))
    total_rows = len(layer) + max(origin.total_rows - len(rows), 0)
    return completed(replace(layer, notices=notices, total_rows=total_rows), origin)


def _crs_of(source: Rows, origin: FileDetails, context: QgsCoordinateTransformContext) -> QgisCrs | None:
    if source.sourceCrs().isValid():
        return QgisCrs(source.sourceCrs(), context)
    if origin.driver in KML:  # always in WGS 84, but QGIS gives a layer of collections no CRS
        return QgisCrs(QgsCoordinateReferenceSystem("EPSG:4326"), context)
    return None


def _features_of(source: Rows, feedback: Feedback) -> tuple[list[int], list[list[object]], list[bytes | None]]:
    """The ids, the cells and the shapes of a source's features."""
    ids, shapes = [], []
    rows: list[list[object]] = []
    # Processing would otherwise stop at, or silently skip, a row whose outline is not valid.
    for feature in source.getFeatures(
        QgsFeatureRequest(), QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    ):
        rows.append([value if isinstance(value, _PLAIN) else _cell(value) for value in feature.attributes()])
        ids.append(feature.id())
        shapes.append(to_wkb(feature.geometry()))
        if len(rows) % BATCH == 0:
            feedback.progress(len(rows) / max(source.featureCount(), len(rows)))
    return ids, rows, shapes


def _has_undecoded_letters(rows: list[list[object]]) -> bool:
    return any("\ufffd" in cell for row in rows for cell in row if isinstance(cell, str))


class Snapshot:
    """Reads like one of Processing's sources. Made on the main thread."""

    def __init__(self, layer: QgsVectorLayer, rows: Collection[int] | None = None) -> None:
        """`rows` are the ids of the only features to read."""
        self._source = QgsVectorLayerFeatureSource(layer)
        self._name, self._fields, self._crs, self._type = layer.name(), layer.fields(), layer.crs(), layer.wkbType()
        self._count = layer.featureCount() if rows is None else len(rows)
        self._keys = set(layer.primaryKeyAttributes())
        self._selected = None if rows is None else set(rows)
        self.feature_ids: list[int] = []  # once they are read

    def sourceName(self) -> str:
        return self._name

    def fields(self) -> QgsFields:
        return self._fields

    def sourceCrs(self) -> QgsCoordinateReferenceSystem:
        return self._crs

    def wkbType(self) -> QgsWkbTypes.Type:
        return self._type

    def featureCount(self) -> int:
        return self._count

    def getFeatures(self, *_: object) -> Iterator[QgsFeature]:
        """Give stored rows in their order, then new ones as they were added, which is their order once saved."""
        features = self._source.getFeatures(QgsFeatureRequest())
        chosen = [feature for feature in features if self._selected is None or feature.id() in self._selected]
        added = sorted((feature for feature in chosen if feature.id() < 0), key=QgsFeature.id, reverse=True)
        ordered = [feature for feature in chosen if feature.id() >= 0] + added
        self.feature_ids = [feature.id() for feature in ordered]
        return iter(ordered)

    def digest(self) -> str:
        """Give a digest of all rows, selected or not. Saving edits does not change it."""
        rows = sorted(self._row_digest(feature) for feature in self._source.getFeatures(QgsFeatureRequest()))
        crs = self._crs.authid() or self._crs.toWkt()  # the text of a CRS changes with the release of PROJ
        heading = repr([crs, self._fields.names()]).encode(errors="replace")
        return hashlib.sha256(heading + b"".join(rows)).hexdigest()[:16]

    def _row_digest(self, feature: QgsFeature) -> bytes:
        cells = [_as_saved(value) for place, value in enumerate(feature.attributes()) if place not in self._keys]
        shape = bytes(feature.geometry().asWkb())
        return hashlib.sha256(repr(cells).encode(errors="replace") + shape).digest()


def snapshot_of(layer: QgsMapLayer, rows: Collection[int] | None = None) -> Snapshot | RasterSnapshot:
    return Snapshot(layer, rows) if isinstance(layer, QgsVectorLayer) else RasterSnapshot(layer)


def _as_saved(value: object) -> object:
    if is_null(value):
        return None
    return float(value) if type(value) is int else value
