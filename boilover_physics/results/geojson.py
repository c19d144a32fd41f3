"""What GeoJSON needs done to a layer before either host writes it."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ..core.layer import Layer
from ..core.messages import say
from ..core.parts import with_changed_shapes
from ..errors import InputError
from ..ground import wkb
from ..models.base import FloatArray

_CODE = re.compile(r"(?!USER)\w+:[\w.]+")  # USER is a number in one QGIS profile


def fit_for_geojson(layer: Layer) -> Layer:
    """With outer rings anticlockwise and holes clockwise (RFC 7946, 3.1.6)."""
    if layer.geometry is not None and layer.crs is not None and not _CODE.fullmatch(layer.crs.name):
        raise InputError(say("GeoJSON can only name a CRS that has a code, and this one has none. Write a GeoPackage."))
    return with_changed_shapes(layer, _wound)


def _wound(shapes: Sequence[bytes | None]) -> list[bytes | None]:
    return [_wound_polygons(shape) if shape and wkb.is_polygon(shape) else shape for shape in shapes]


def _wound_polygons(shape: bytes) -> bytes:
    paths = wkb.read([shape])
    polygons: list[list[FloatArray]] = []
    is_changed = False
    for start, size, is_hole in zip(paths.start, paths.size, paths.is_hole):
        ring = paths.xy[start : start + size]
        if _is_clockwise(ring) != is_hole:
            ring, is_changed = ring[::-1], True
        if not is_hole:
            polygons.append([])
        polygons[-1].append(ring)
    if not is_changed:
        return shape
    parts = [wkb.polygon(rings) for rings in polygons]
    return parts[0] if wkb.common_kind([shape]) == "Polygon" else wkb.multipolygon(parts)


def _is_clockwise(ring: FloatArray) -> bool:
    x, y = (ring - ring[0]).T
    return bool(np.dot(x[:-1], y[1:]) < np.dot(x[1:], y[:-1]))
