"""Coordinates and polygon operations, from pyproj and shapely."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache

import numpy as np
import pyproj
import shapely
from shapely.geometry.base import BaseGeometry

from ..core.layer import Crs, Geometry
from ..core.messages import say, shown
from ..errors import InputError
from ..models.base import FloatArray


@lru_cache(maxsize=64)
def _looked_up(definition: str) -> tuple[pyproj.Transformer, str, tuple[float, float, float, float] | None]:
    """Give a CRS's transformer, its name and its area of use. PROJ may search its database for a second."""
    native = pyproj.CRS(definition)
    transformer = pyproj.Transformer.from_crs(native, "EPSG:4326", always_xy=True)
    authority = native.to_authority(min_confidence=90)
    # A CRS read from a .prj file has lost its area of use.
    area = (pyproj.CRS.from_authority(*authority) if authority else native).area_of_use
    name = ":".join(authority).replace("OGC:CRS84", "EPSG:4326") if authority else native.name
    return transformer, name, area.bounds if area else None


class ProjCrs(Crs):
    def __init__(self, definition: object) -> None:
        try:
            self.native = pyproj.CRS.from_user_input(definition)
            self._transformer, self.name, self.area_of_use = _looked_up(self.native.srs)
            is_on_earth = self.native.is_geographic or self.native.is_projected
        except pyproj.exceptions.ProjError:
            is_on_earth = False
        if not is_on_earth:
            raise InputError(say('"{crs}" is not a CRS that places points on the Earth.', crs=shown(definition)))
        self.is_geographic = self.native.is_geographic

    def to_lonlat(self, x: FloatArray, y: FloatArray) -> tuple[FloatArray, FloatArray]:
        return self._convert(x, y, "FORWARD")

    def from_lonlat(self, lon: FloatArray, lat: FloatArray) -> tuple[FloatArray, FloatArray]:
        return self._convert(lon, lat, "INVERSE")

    def _convert(self, x: FloatArray, y: FloatArray, direction: str) -> tuple[FloatArray, FloatArray]:
        if len(x) == 1:  # pyproj takes an array of one for a scalar, with a warning from numpy
            both = self._convert(x.repeat(2), y.repeat(2), direction)
            return both[0][:1], both[1][:1]
        return self._transformer.transform(x, y, direction=direction)


def _polygons(shape: BaseGeometry) -> BaseGeometry:
    """Overlay can leave stray lines and points where outlines touch."""
    if shape.geom_type in ("Polygon", "MultiPolygon"):
        return shape
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.MultiPolygon([part for part in parts if part.geom_type == "Polygon" and not part.is_empty])


def _like(result: BaseGeometry, shape: BaseGeometry) -> BaseGeometry:
    return _polygons(result) if shape.geom_type.endswith("Polygon") else result


class ShapelyGeometry(Geometry):
    def crs(self, definition: str) -> ProjCrs:
        return ProjCrs(definition)

    def wkb_from_wkt(self, text: str) -> bytes | None:
        try:
            with np.errstate(all="ignore"):  # a number too large is a bad position
                shape = shapely.from_wkt(text.rpartition(";")[2], on_invalid="ignore")
        except (NotImplementedError, ValueError):  # curves; text that is not Unicode
            return None
        return None if shape is None else shape.wkb

    def load(self, wkb: bytes) -> BaseGeometry:
        shape = shapely.from_wkb(wkb)
        return shape if shape.is_valid else _like(shapely.make_valid(shape), shape)

    def invalid_among(self, shapes: Sequence[bytes]) -> list[int]:
        return np.flatnonzero(~shapely.is_valid(shapely.from_wkb(np.array(shapes, object)))).tolist()

    def dump(self, shape: BaseGeometry) -> bytes:
        return shape.wkb

    def union(self, shapes: Sequence[BaseGeometry]) -> BaseGeometry:
        return _polygons(shapely.union_all(shapes))

    def difference(self, shape: BaseGeometry, other: BaseGeometry) -> BaseGeometry:
        return _like(shape.difference(other), shape)

    def buffer(self, shape: BaseGeometry, distance: float) -> BaseGeometry:
        return shape.buffer(distance, quad_segs=2)

    def parts(self, shape: BaseGeometry) -> list[BaseGeometry]:
        return [part for part in shapely.get_parts(shape) if not part.is_empty]

    def faces(self, lines: bytes) -> list[BaseGeometry]:
        return self.parts(shapely.polygonize([shapely.union_all([shapely.from_wkb(lines)])]))

    def merged(self, tiles: Sequence[BaseGeometry]) -> BaseGeometry:
        with suppress(shapely.errors.GEOSException):
            if len(parts := shapely.get_parts(tiles)) and (whole := shapely.coverage_union_all(parts)).is_valid:
                return _polygons(whole)
        return self.union(tiles)

    def inner_points(self, shapes: Sequence[BaseGeometry]) -> FloatArray:
        return shapely.get_coordinates(shapely.point_on_surface(shapes))

    def area(self, shape: BaseGeometry) -> float:
        return shape.area

    def distance(self, shape: BaseGeometry, other: BaseGeometry) -> float:
        return shape.distance(other)

    def bounds(self, shape: BaseGeometry) -> tuple[float, float, float, float]:
        return shape.bounds
