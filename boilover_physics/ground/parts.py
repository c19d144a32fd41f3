"""Geometries as their points, lines and polygons, for the formats that are written as text."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..models.base import FloatArray
from .wkb import Paths


class Part(NamedTuple):
    kind: str  # Point, LineString or Polygon
    paths: list[FloatArray]  # one, or a polygon's outer ring and its holes


def parts_of(paths: Paths, count: int) -> Iterator[list[Part]]:
    """For each of the `count` geometries. Outer rings run anticlockwise and holes clockwise, as GeoJSON and KML ask."""
    vertices = np.split(paths.xy, paths.start[1:])
    firsts = np.searchsorted(paths.owner, np.arange(count + 1)).tolist()
    for first, end in zip(firsts, firsts[1:]):
        parts: list[Part] = []
        for index in range(first, end):
            kind, path = ("Point", "LineString", "Polygon")[paths.dimension[index]], vertices[index]
            if kind == "Polygon" and _is_clockwise(path) != paths.is_hole[index]:
                path = path[::-1]
            if not paths.is_hole[index]:
                parts.append(Part(kind, []))
            parts[-1].paths.append(path)
        yield parts


def _is_clockwise(ring: FloatArray) -> bool:
    x, y = (ring - ring[0]).T
    return bool(np.dot(x[:-1], y[1:]) < np.dot(x[1:], y[:-1]))
