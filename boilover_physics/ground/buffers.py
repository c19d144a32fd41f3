"""All the ground within a distance of a point, a line or a polygon."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ..core.layer import Crs, Geometry, Shape
from ..models.base import FloatArray
from ..models.outline import area
from . import earth, wkb
from .circles import OVERSHOOT, SIDES
from .wkb import parts_of

LARGEST_EXTENT = 50_000.0  # m from a shape's centre; its tangent plane is then true to 3 parts in 100,000
_MARGIN = 0.005  # m, for the rounding of the text, and for sides that are straight in a CRS and not on the ground
_KINDS = ("POINT", "LINESTRING", "POLYGON")
_PART = re.compile(r"(POINT|LINESTRING|POLYGON)([^A-Z]+)")
_PATH = re.compile(r"\(([^()]+)\)")


def shape_text(paths: wkb.Paths) -> str:
    """Write one shape in longitude and latitude as WKT, to about a millimetre."""
    written = []
    for part in next(parts_of(replace(paths, owner=np.zeros_like(paths.owner)), 1)):
        rings = ",".join(f"({','.join(f'{x:.8f} {y:.8f}' for x, y in path.tolist())})" for path in part.paths)
        written.append(part.kind.upper() + (f"({rings})" if part.kind == "Polygon" else rings))
    return written[0] if len(written) == 1 else f"GEOMETRYCOLLECTION({','.join(written)})"


def _read_text(text: str) -> wkb.Paths:
    vertices, dimensions, holes = [], [], []
    for kind, body in _PART.findall(text):
        for index, path in enumerate(_PATH.findall(body)):
            vertices.append(np.array([pair.split() for pair in path.split(",")], float).reshape(-1, 2))
            dimensions.append(_KINDS.index(kind))
            holes.append(index > 0)
    if not vertices or text.count("(") != text.count(")"):
        raise ValueError(text)
    sizes = np.array([len(path) for path in vertices])
    return wkb.Paths(np.concatenate(vertices), sizes, np.zeros_like(sizes), np.array(dimensions), np.array(holes))


class Origin:
    """A shape from its `shape_text`, laid on the plane that touches the Earth at its centre.

    That plane can only shorten a distance, so a buffer made there is never too small. Raises ValueError for a text
    that is cut short.
    """

    def __init__(self, text: str) -> None:
        self.text = text
        paths = _read_text(text)
        points = earth.in_space(*paths.xy.T)
        self.lon, self.lat = earth.to_lonlat((points.min(axis=0) + points.max(axis=0)) / 2)
        self.paths = replace(paths, xy=np.column_stack(earth.offsets(self.lon, self.lat, points)))  # m
        self.extent = float(np.linalg.norm(points - earth.in_space(self.lon, self.lat), axis=1).max())

    @property
    def edges(self) -> tuple[np.ndarray, np.ndarray]:
        """Give the two ends of each edge, as east + i·north [m]. A point is an edge of no length."""
        paths = self.paths
        vertices, lasts = paths.xy @ [1, 1j], paths.start + paths.size - 1
        following = np.arange(len(vertices)) + 1
        following[lasts] = lasts
        starts = np.delete(np.arange(len(vertices)), lasts[paths.size > 1])
        return vertices[starts], vertices[following[starts]]

    @property
    def rings(self) -> list[np.ndarray]:
        """Give each path anticlockwise, as east + i·north [m]."""
        paths = np.split(self.paths.xy @ [1, 1j], self.paths.start[1:])
        return [path if area(path) > 0 else path[::-1] for path in paths]

    def buffer(self, radius: float, geometry: Geometry, sides: int = SIDES) -> Shape:
        """Sweep the shape, on the plane, with a polygon of an even number of `sides` that encloses the circle."""
        outer = (radius + _MARGIN) * OVERSHOOT * np.cos(np.pi / SIDES) / np.cos(np.pi / sides)
        corners = outer * np.exp(2j * np.pi * np.arange(sides) / sides)
        start, end = self.edges
        rightmost = np.round((np.angle(end - start) / (2 * np.pi) - 0.25) * sides).astype(int)
        ahead = rightmost[:, None] + np.arange(sides // 2 + 1)
        front, back = end[:, None] + corners[ahead % sides], start[:, None] + corners[(ahead + sides // 2) % sides]
        rings = np.hstack([front, back, front[:, :1]])
        swept = wkb.discs(np.stack([rings.real, rings.imag], axis=-1))
        insides = [wkb.polygon(part.paths) for part in next(parts_of(self.paths, 1)) if part.kind == "Polygon"]
        return geometry.union([geometry.load(shape) for shape in (*swept, *insides)])

    def places(self, east: FloatArray, north: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Give the longitude and latitude of points on the plane."""
        first = earth.in_space(*earth.displaced(self.lon, self.lat, east, north))
        # Far from the centre, `displaced` falls short of undoing `offsets`.
        reached_east, reached_north = earth.offsets(self.lon, self.lat, first)
        return earth.displaced(self.lon, self.lat, 2 * east - reached_east, 2 * north - reached_north)

    @property
    def anchor(self) -> tuple[FloatArray, FloatArray]:
        """Give a place on the shape, near its centre, to bear its name."""
        start, end = self.edges
        middles = (start + end) / 2
        nearest = middles[np.argmin(np.round(np.abs(middles), 2))]
        return self.places(np.array(nearest.real), np.array(nearest.imag))

    def is_drawable(self, radius: float, crs: Crs) -> bool:
        """Tell whether the buffer can be drawn: it cannot where the edge of `crs` or a pole would cut it."""
        around = 1.01 * (self.extent + radius) * np.exp(2j * np.pi * np.arange(SIDES + 1) / SIDES)
        x, y = crs.from_lonlat(*self.places(around.real, around.imag))
        steps = np.hypot(np.diff(x), np.diff(y))
        return bool(np.isfinite(earth.on_earth(crs, x, y)).all() and steps.max() < 20 * np.median(steps))

    def outline(self, radius: float, crs: Crs, geometry: Geometry, sides: int = SIDES) -> bytes:
        """Give the MultiPolygon in `crs` of all that lies within `radius` [m]."""
        paths = wkb.read([geometry.dump(self.buffer(radius, geometry, sides))])
        xy = np.column_stack(crs.from_lonlat(*self.places(*paths.xy.T)))
        parts = next(parts_of(replace(paths, xy=xy), 1))
        return wkb.multipolygon([wkb.polygon(part.paths) for part in parts])
