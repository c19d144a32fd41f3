"""Coordinates and polygon operations, from QGIS's own classes: pyproj crashes QGIS in a worker thread."""

from __future__ import annotations

import struct
import threading
from collections.abc import Sequence

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsGeometry,
    QgsWkbTypes,
)

from ..boilover_physics.core.layer import Crs, Geometry
from ..boilover_physics.core.messages import say, shown
from ..boilover_physics.errors import InputError
from ..boilover_physics.models.base import FloatArray

_POLYGONS = QgsWkbTypes.GeometryType.PolygonGeometry


def from_wkb(wkb: bytes) -> QgsGeometry:
    shape = QgsGeometry()
    shape.fromWkb(wkb)
    return shape


def to_wkb(shape: QgsGeometry) -> bytes | None:
    """Give a shape as WKB with straight edges only, or None if it is empty."""
    if shape.isNull() or shape.isEmpty():
        return None
    if QgsWkbTypes.isCurvedType(shape.wkbType()):
        shape = QgsGeometry(shape.constGet().segmentize())
    return bytes(shape.asWkb())


class QgisCrs(Crs):
    """A CRS that outlives its thread: QGIS empties its own when the thread that first made it ends."""

    def __init__(self, native: QgsCoordinateReferenceSystem, context: QgsCoordinateTransformContext) -> None:
        self._native, self._context, self._in_thread = native, context, threading.local()
        self._definition = native.authid() or native.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)
        self.name = native.authid().replace("OGC:CRS84", "EPSG:4326") or native.description() or native.toProj()
        self.is_geographic = native.isGeographic()
        area = native.bounds()
        edges = (area.xMinimum(), area.yMinimum(), area.xMaximum(), area.yMaximum())
        self.area_of_use = edges if area.height() > 0 else None
        # A transform that is not valid leaves points as they are, without a word.
        if not self._transforms()[0].isValid():
            raise InputError(say('"{crs}" is not a CRS that places points on the Earth.', crs=shown(self.name)))

    @property
    def native(self) -> QgsCoordinateReferenceSystem:
        if self._native.isValid() and not self._native.toWkt():
            self._native = QgsCoordinateReferenceSystem(self._definition)
        return self._native

    def _transforms(self) -> list[QgsCoordinateTransform]:
        """Give the transforms to longitude and latitude, and back."""
        if not hasattr(self._in_thread, "transforms"):
            ends = self.native, QgsCoordinateReferenceSystem("EPSG:4326")
            self._in_thread.transforms = [QgsCoordinateTransform(*pair, self._context) for pair in (ends, ends[::-1])]
        return list(self._in_thread.transforms)

    def to_lonlat(self, x: FloatArray, y: FloatArray) -> tuple[FloatArray, FloatArray]:
        return _converted(self._transforms()[0], x, y)

    def from_lonlat(self, lon: FloatArray, lat: FloatArray) -> tuple[FloatArray, FloatArray]:
        return _converted(self._transforms()[1], lon, lat)


def _converted(transform: QgsCoordinateTransform, x: FloatArray, y: FloatArray) -> tuple[FloatArray, FloatArray]:
    """All points go as one line. If that fails it is halved, until the points at fault stand alone."""
    known = np.isfinite(x) & np.isfinite(y)
    result = np.full((len(x), 2), np.nan)
    pending = [np.flatnonzero(known)] if known.any() else []
    while pending:
        rows = pending.pop()
        line = from_wkb(
            struct.pack("<BII", 1, 2, len(rows)) + np.column_stack([x[rows], y[rows]]).astype("<f8").tobytes()
        )
        try:
            line.transform(transform)
            result[rows] = np.frombuffer(bytes(line.asWkb()), float, offset=9).reshape(-1, 2)
        except QgsCsException:
            if len(rows) > 1:
                pending += np.array_split(rows, 2)
    return result[:, 0], result[:, 1]


def _checked(result: QgsGeometry, like: QgsGeometry | None = None) -> QgsGeometry:
    """Overlay can fail with an empty result, and can leave stray lines and points where outlines touch."""
    if result.lastError():
        raise ArithmeticError(f"A geometry operation failed: {result.lastError()}")
    is_mixed = QgsWkbTypes.flatType(result.wkbType()) == QgsWkbTypes.Type.GeometryCollection
    if like is not None and like.type() != _POLYGONS:
        return result
    if is_mixed:
        result.convertGeometryCollectionToSubclass(_POLYGONS)
    return result if result.type() == _POLYGONS else _nothing()


def _nothing() -> QgsGeometry:
    return QgsGeometry.fromWkt("MULTIPOLYGON EMPTY")


class QgisGeometry(Geometry):
    def __init__(self, context: QgsCoordinateTransformContext) -> None:
        self._context = context

    def crs(self, definition: str) -> QgisCrs:
        native = QgsCoordinateReferenceSystem()
        if not native.createFromUserInput(definition):
            raise InputError(say('"{crs}" is not a CRS that places points on the Earth.', crs=shown(definition)))
        return QgisCrs(native, self._context)

    def wkb_from_wkt(self, text: str) -> bytes | None:
        return to_wkb(QgsGeometry.fromWkt(text.rpartition(";")[2]))

    def load(self, wkb: bytes) -> QgsGeometry:
        shape = from_wkb(wkb)
        return shape if shape.isEmpty() or shape.isGeosValid() else _checked(shape.makeValid(), shape)

    def invalid_among(self, shapes: Sequence[bytes]) -> list[int]:
        return [place for place, shape in enumerate(shapes) if not from_wkb(shape).isGeosValid()]

    def dump(self, shape: QgsGeometry) -> bytes:
        return bytes(shape.asWkb())

    def union(self, shapes: Sequence[QgsGeometry]) -> QgsGeometry:
        solid = [shape for shape in shapes if not shape.isEmpty()]
        return _checked(QgsGeometry.unaryUnion(solid)) if solid else _nothing()

    def difference(self, shape: QgsGeometry, other: QgsGeometry) -> QgsGeometry:
        return shape if shape.isEmpty() or other.isEmpty() else _checked(shape.difference(other), shape)

    def buffer(self, shape: QgsGeometry, distance: float) -> QgsGeometry:
        return _checked(shape.buffer(distance, 2))

    def parts(self, shape: QgsGeometry) -> list[QgsGeometry]:
        return [part for part in shape.asGeometryCollection() if not part.isEmpty()]

    def faces(self, lines: bytes) -> list[QgsGeometry]:
        return self.parts(_checked(QgsGeometry.polygonize([QgsGeometry.unaryUnion([from_wkb(lines)])])))

    def merged(self, tiles: Sequence[QgsGeometry]) -> QgsGeometry:
        if tiles and hasattr(QgsGeometry, "unionCoverage"):  # from QGIS 3.36
            whole = QgsGeometry.collectGeometry([part for tile in tiles for part in self.parts(tile)]).unionCoverage()
            if not whole.isEmpty() and whole.isGeosValid():
                return _checked(whole)
        return self.union(tiles)

    def inner_points(self, shapes: Sequence[QgsGeometry]) -> FloatArray:
        points = [shape.pointOnSurface().asPoint() for shape in shapes]
        return np.array([(point.x(), point.y()) for point in points]).reshape(-1, 2)

    def area(self, shape: QgsGeometry) -> float:
        return 0.0 if shape.isEmpty() else shape.area()

    def distance(self, shape: QgsGeometry, other: QgsGeometry) -> float:
        return shape.distance(other)

    def bounds(self, shape: QgsGeometry) -> tuple[float, float, float, float]:
        box = shape.boundingBox()
        return box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()
