"""All the ground within a distance of a point, a line or a polygon."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..core.layer import Crs, Geometry, Shape
from ..models.base import FloatArray
from ..models.outline import area
from . import earth, wkb
from .circles import OVERSHOOT, SIDES
from .wkb import parts_of

LARGEST_EXTENT = 50_000.0  # m from a shape's centre; its tangent plane is then true to 3 parts in 100,000
_MARGIN = 0.005  # m, for the rounding of the text, and for sides that are straight in a CRS and not on the ground
# In a shape of very many edges, short ones are swept together. That adds up to 0.03 % to the radius.
_MANY_EDGES, _SHORT = 1000, 0.01  # the second is a share of the radius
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


def _swept(start: np.ndarray, end: np.ndarray, outer: float, sides: int) -> np.ndarray:
    """Give the ring that a regular polygon sweeps along each edge."""
    corners = outer * np.exp(2j * np.pi * np.arange(sides) / sides)
    rightmost = np.round((np.angle(end - start) / (2 * np.pi) - 0.25) * sides).astype(int)
    ahead = rightmost[:, None] + np.arange(sides // 2 + 1)
    front, back = end[:, None] + corners[ahead % sides], start[:, None] + corners[(ahead + sides // 2) % sides]
    return np.hstack([front, back, front[:, :1]])


def _swept_together(start: np.ndarray, end: np.ndarray, outer: float, sides: int) -> np.ndarray:
    """Give a ring for each run of edges that start in one cell: the polygon's sides, moved out to enclose them all."""
    cells = np.round(start / (_SHORT * outer))
    firsts = np.flatnonzero(np.append(True, cells[1:] != cells[:-1]))
    step = 2 * np.pi / sides
    normals = np.exp(1j * step * (np.arange(sides) + 0.5))
    reach = np.column_stack(
        [np.maximum.reduceat(np.maximum((start / normal).real, (end / normal).real), firsts) for normal in normals]
    )
    reach += outer * np.cos(step / 2)
    corners = normals * (reach + 1j * (np.roll(reach, -1, axis=1) - reach * np.cos(step)) / np.sin(step))
    return np.hstack([corners, corners[:, :1]])


class Origin:
    """A shape from its `shape_text`, laid on the plane that touches the Earth at its centre.

    That plane can only shorten a distance, so a buffer made there is never too small. Raises ValueError for a text
    that is cut short.
    """

    def __init__(self, text: str) -> None:
        self.text = text
        self._buffers: dict[tuple[float, int], bytes] = {}  # a study draws each several times
        paths = _read_text(text)
        points = earth.in_space(*paths.xy.T)
        self.lon, self.lat = earth.to_lonlat((points.min(axis=0) + points.max(axis=0)) / 2)
        self.paths = replace(paths, xy=np.column_stack(earth.offsets(self.lon, self.lat, points)))  # m
        self.extent = float(np.linalg.norm(points - earth.in_space(self.lon, self.lat), axis=1).max())

    @cached_property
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
        if (radius, sides) not in self._buffers:
            outer = (radius + _MARGIN) * OVERSHOOT * np.cos(np.pi / SIDES) / np.cos(np.pi / sides)
            start, end = self.edges
            is_short = (np.abs(end - start) < _SHORT * radius) & (len(start) > _MANY_EDGES)
            sweeps = [_swept(start[~is_short], end[~is_short], outer, sides)]
            sweeps += [_swept_together(start[is_short], end[is_short], outer, sides)] if is_short.any() else []
            swept = [shape for rings in sweeps for shape in wkb.discs(np.stack([rings.real, rings.imag], axis=-1))]
            insides = [wkb.polygon(part.paths) for part in next(parts_of(self.paths, 1)) if part.kind == "Polygon"]
            self._buffers[radius, sides] = geometry.dump(geometry.union(list(map(geometry.load, (*swept, *insides)))))
        return geometry.load(self._buffers[radius, sides])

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
