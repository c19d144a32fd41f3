"""Between QGIS's features and the engine's layers."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsField,
    QgsFields,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, QMetaType, Qt, QTime, QVariant

from ..boilover_physics.core.feedback import Feedback
from ..boilover_physics.core.layer import Layer, check_row_count, column_of, distinct_names, typed_cells
from ..boilover_physics.core.messages import say, shown
from ..boilover_physics.errors import InputError
from ..boilover_physics.inventory.grid import UNDECODED, grid_layer
from .geometry import QgisCrs, from_wkb, to_wkb
from .origins import Origin
from .source_files import KML, WORKBOOKS, completed, workbook_layer
from .text import for_log

_BATCH = 1000  # features between two reports of progress
_PLAIN = (str, float, int, bool, type(None))

if Qgis.QGIS_VERSION_INT >= 33800:
    _FIELD_TYPES = {str: QMetaType.Type.QString, float: QMetaType.Type.Double}
    _FIELD_TYPES |= {int: QMetaType.Type.LongLong, bool: QMetaType.Type.Bool}
else:
    _FIELD_TYPES = {str: QVariant.String, float: QVariant.Double, int: QVariant.LongLong, bool: QVariant.Bool}


def is_null(value: Any) -> bool:
    return value is None or (isinstance(value, QVariant) and value.isNull())


def _cell(value: Any) -> Any:
    if isinstance(value, (QDate, QDateTime, QTime)):
        return value.toString(Qt.DateFormat.ISODate) or None
    return None if is_null(value) else str(value)


def read_source(source: Any, origin: Origin, context: QgsCoordinateTransformContext, feedback: Feedback) -> Layer:
    name = shown(source.sourceName())
    check_row_count(name, source.featureCount())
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


def _crs_of(source: Any, origin: Origin, context: QgsCoordinateTransformContext) -> QgisCrs | None:
    if source.sourceCrs().isValid():
        return QgisCrs(source.sourceCrs(), context)
    if origin.driver in KML:  # always in WGS 84, but QGIS gives a layer of collections no CRS
        return QgisCrs(QgsCoordinateReferenceSystem("EPSG:4326"), context)
    return None


def _features_of(source: Any, feedback: Feedback) -> tuple[list[int], list[list[Any]], list[bytes | None]]:
    """Their ids, their cells and their shapes."""
    ids, rows, shapes = [], [], []
    # Processing would otherwise stop at, or silently skip, a row whose outline is not valid.
    for feature in source.getFeatures(
        QgsFeatureRequest(), QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    ):
        rows.append([value if isinstance(value, _PLAIN) else _cell(value) for value in feature.attributes()])
        ids.append(feature.id())
        shapes.append(to_wkb(feature.geometry()))
        if len(rows) % _BATCH == 0:
            feedback.progress(len(rows) / max(source.featureCount(), len(rows)))
    return ids, rows, shapes


def _has_undecoded_letters(rows: list[Any]) -> bool:
    return any("\ufffd" in cell for row in rows for cell in row if isinstance(cell, str))


def native(layer: Layer) -> QgsCoordinateReferenceSystem:
    return layer.crs.native if isinstance(layer.crs, QgisCrs) else QgsCoordinateReferenceSystem()


class Features:
    """A layer of the engine, ready for a sink."""

    def __init__(self, layer: Layer) -> None:
        self.layer = layer
        self.crs = native(layer)
        self.wkb_type = QgsWkbTypes.parseType("NoGeometry" if layer.geometry is None else layer.kind or "Unknown")
        self.fields = QgsFields()
        self._cells = []
        for name, column in layer.columns.items():
            kind, cells = typed_cells(column)
            self.fields.append(QgsField(name, _FIELD_TYPES[kind]))
            self._cells.append(cells)

    def each(self) -> Iterator[QgsFeature]:
        shapes = iter(self.layer.geometry or ())
        is_multi = self.layer.kind.startswith("Multi")
        for row in zip(*self._cells):
            feature = QgsFeature(self.fields)
            feature.setAttributes(list(row))
            if wkb := next(shapes, None):
                shape = from_wkb(wkb)
                if is_multi:
                    shape.convertToMultiType()
                feature.setGeometry(shape)
            yield feature

    def write(self, sink: Any, feedback: Feedback) -> None:
        for count, feature in enumerate(self.each()):
            if not sink.addFeature(feature):
                raise write_error(self.layer.name, sink.lastError())
            if count % _BATCH == 0:
                feedback.progress(count / len(self.layer))
        if not sink.flushBuffer():
            raise write_error(self.layer.name, sink.lastError())


def write_error(name: object, error: object) -> QgsProcessingException:
    return QgsProcessingException(for_log(say("{name} could not be written: {error}", name=name, error=error)))
