"""Coordinates and polygon operations, from pyproj and shapely."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pyproj
import shapely
from shapely.geometry.base import BaseGeometry

from ..core.layer import Crs, Geometry
from ..core.messages import say, shown
from ..errors import InputError
from ..models.base import FloatArray


class ProjCrs(Crs):
    def __init__(self, definition: object) -> None:
        try:
            self.native = pyproj.CRS.from_user_input(definition)
            self._transformer = pyproj.Transformer.from_crs(self.native, "EPSG:4326", always_xy=True)
            is_on_earth = self.native.is_geographic or self.native.is_projected
        except pyproj.exceptions.ProjError:
            is_on_earth = False
        if not is_on_earth:
            raise InputError(say('"{crs}" is not a CRS that places points on the Earth.', crs=shown(definition)))
        authority = self.native.to_authority(min_confidence=90)
        self.name = ":".join(authority).replace("OGC:CRS84", "EPSG:4326") if authority else self.native.name
        self.is_geographic = self.native.is_geographic
        # A CRS read from a .prj file has lost its area of use.
        area = (pyproj.CRS.from_authority(*authority) if authority else self.native).area_of_use
        self.area_of_use = area.bounds if area else None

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

    def inner_point(self, shape: BaseGeometry) -> tuple[float, float]:
        return shape.point_on_surface().coords[0]

    def area(self, shape: BaseGeometry) -> float:
        return shape.area

    def distance(self, shape: BaseGeometry, other: BaseGeometry) -> float:
        return shape.distance(other)

    def bounds(self, shape: BaseGeometry) -> tuple[float, float, float, float]:
        return shape.bounds
