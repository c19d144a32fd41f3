"""Users' points, lines and polygons on the ground, measured against exact circles."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..core.arrays import repeated
from ..core.layer import Crs
from ..models.base import FloatArray
from . import earth, wkb
from .earth import on_earth
from .nearby import Nearby

_LONGEST_EDGE = 250.0  # m; a longer one is divided, since it is straight in its CRS and not on the ground
_MOST_PIECES = 400


def divided(paths: wkb.Paths, crs: Crs) -> wkb.Paths:
    if not paths.dimension.any():
        return paths
    points = earth.in_space(*on_earth(crs, *paths.xy.T))
    pieces = np.ceil(np.linalg.norm(np.diff(points, axis=0, append=points[-1:]), axis=1) / _LONGEST_EDGE)
    pieces = np.clip(np.nan_to_num(pieces), 1, _MOST_PIECES).astype(int)
    pieces[paths.start + paths.size - 1] = 1
    vertex, piece = repeated(pieces)
    along = piece / pieces[vertex]
    xy = paths.xy[vertex] + along[:, None] * np.diff(paths.xy, axis=0, append=paths.xy[-1:])[vertex]
    return wkb.Paths(xy, np.add.reduceat(pieces, paths.start), paths.owner, paths.dimension, paths.is_hole)


class Features:
    """Geometries as edges in space. A feature's `size` is its number of points, its length or its area."""

    def __init__(self, shapes: Sequence[bytes | None], crs: Crs) -> None:
        count = len(shapes)
        paths = wkb.read(shapes)
        self.dimension = np.zeros(count, int)
        np.maximum.at(self.dimension, paths.owner, paths.dimension)
        paths = divided(paths.take(paths.dimension == self.dimension[paths.owner]), crs)
        points = earth.in_space(*on_earth(crs, *paths.xy.T))
        # Every vertex starts an edge; a path's last one has no length, which also serves for a point.
        following = np.arange(len(points)) + 1
        following[paths.start + paths.size - 1] -= 1
        self._paths, self._from, self._to = paths, points, points[following]
        path = np.repeat(np.arange(len(paths.size)), paths.size)
        owner = paths.owner[path]
        self._edges = np.bincount(owner, minlength=count)
        self._first = np.cumsum(self._edges) - self._edges

        origin = points[paths.start][path]
        up = origin / np.linalg.norm(origin, axis=1, keepdims=True)
        swept = np.einsum("ij,ij->i", np.cross(self._from - origin, self._to - origin), up) / 2
        self._sign = (np.sign(np.bincount(path, swept, len(paths.size))) * np.where(paths.is_hole, -1, 1))[path]
        lengths = np.linalg.norm(self._to - self._from, axis=1)
        self.size = np.bincount(owner, np.choose(self.dimension[owner], [1.0, lengths, swept * self._sign]), count)
        self.dimension[self.size < 1e-9] = 0  # a line of no length, or a polygon of no area, counts as its vertices
        self.size = np.where(self.dimension == 0, self._edges, self.size)

        self._present = np.flatnonzero(self._edges)
        self.radius = np.zeros(count)
        self.centres = centres = (
            np.column_stack([np.bincount(owner, axis, count) for axis in points.T])
            / np.maximum(self._edges, 1)[:, None]
        )
        np.maximum.at(self.radius, owner, np.linalg.norm(points - centres[owner], axis=1))
        self._nearby = Nearby(centres[self._present], self.radius[self._present])

    def near(self, lon: FloatArray, lat: FloatArray, reach: float) -> tuple[np.ndarray, FloatArray, FloatArray]:
        """Give the features that may come within `reach` [m] of a place, and bounds on their nearest and farthest."""
        features, distance = self._nearby.within(earth.in_space(lon, lat), reach)
        features = self._present[features]
        return features, np.maximum(distance - self.radius[features], 0.0), distance + self.radius[features]

    def paths_from(self, lon: FloatArray, lat: FloatArray, features: np.ndarray) -> wkb.Paths:
        """Give the paths of some features, in metres east and north of a place."""
        paths = replace(self._paths, xy=self._from).take(np.isin(self._paths.owner, features))
        return replace(paths, xy=np.column_stack(earth.offsets(lon, lat, paths.xy)))

    def seen_from(self, lon: FloatArray, lat: FloatArray, features: np.ndarray) -> View:
        edges = self._edges[features]
        starts = np.cumsum(edges) - edges
        chosen = np.arange(edges.sum()) + np.repeat(self._first[features] - starts, edges)
        a, b = (
            east + 1j * north
            for east, north in (earth.offsets(lon, lat, end[chosen]) for end in (self._from, self._to))
        )
        return View(a, b, self._sign[chosen], starts, self.dimension[features])


class View:
    """Some features from one place. Their edges run from `a` to `b`, as east + i·north in metres."""

    def __init__(
        self, a: np.ndarray, b: np.ndarray, sign: FloatArray, starts: np.ndarray, dimension: np.ndarray
    ) -> None:
        self._a, self._b, self._sign, self._starts, self._dimension = a, b, sign, starts, dimension
        self._length = np.maximum(np.abs(b - a), 1e-9)
        self._foot = -(a.conj() * (b - a)).real / self._length**2  # of the perpendicular, as a share of the edge

    def _along(self, share: FloatArray) -> np.ndarray:
        return self._a + share * (self._b - self._a)

    @property
    def edges(self) -> tuple[np.ndarray, np.ndarray]:
        return self._a, self._b

    def least(self, values: FloatArray) -> FloatArray:
        """Give each feature's least value, from a value for each edge."""
        return np.minimum.reduceat(values, self._starts)

    def total(self, values: np.ndarray) -> FloatArray:
        return np.add.reduceat(values.astype(float), self._starts)

    def outline_distance(self) -> FloatArray:
        return self.least(np.abs(self._along(np.clip(self._foot, 0, 1))))

    def surrounds(self, point: complex = 0) -> np.ndarray:
        a, b = (self._a - point, self._b - point) if point else (self._a, self._b)
        return (self._dimension == 2) & (self.total(np.angle(b * a.conj()) * self._sign) > np.pi)

    def distance(self) -> FloatArray:
        return np.where(self.surrounds(), 0.0, self.outline_distance())

    def size_within(self, radius: float) -> FloatArray:
        """Give the points, length or area of each feature that lie within `radius` [m]."""
        half_chord = np.sqrt(np.maximum(radius**2 - np.abs(self._along(self._foot)) ** 2, 0.0)) / self._length
        entry, exit_ = np.clip(self._foot - half_chord, 0, 1), np.clip(self._foot + half_chord, 0, 1)
        first, second = self._along(entry), self._along(exit_)
        # An edge sweeps a triangle where it is inside the circle, and a sector where it is outside.
        before = np.where(entry > 0, np.angle(first * self._a.conj()), 0.0)
        after = np.where(exit_ < 1, np.angle(self._b * second.conj()), 0.0)
        swept = ((first.conj() * second).imag + radius**2 * (before + after)) / 2
        sizes = [np.abs(self._a) <= radius, (exit_ - entry) * self._length, swept * self._sign]
        return np.maximum(np.choose(self._dimension, [self.total(size) for size in sizes]), 0.0)


def reprojected(shapes: Sequence[bytes | None], source: Crs, target: Crs) -> list[bytes]:
    """Give each shape as a MultiPolygon in `target`. Long edges are divided, to keep their course on the ground."""
    paths = divided(wkb.read(shapes), source)
    rings = np.split(np.column_stack(target.from_lonlat(*source.to_lonlat(*paths.xy.T))), paths.start[1:])
    outers = [*np.flatnonzero(~paths.is_hole), len(paths.size)]
    polygons: list[list[bytes]] = [[] for _ in shapes]
    for first, last in zip(outers, outers[1:]):
        polygons[paths.owner[first]].append(wkb.polygon(rings[first:last]))
    return [wkb.multipolygon(parts) for parts in polygons]


def in_other_crs(shapes: Sequence[bytes | None], source: Crs, target: Crs) -> list[bytes | None] | None:
    """Give shapes of any kind in `target`, or None if it cannot hold them."""
    paths = divided(wkb.read(shapes), source)
    paths = replace(paths, xy=np.column_stack(target.from_lonlat(*source.to_lonlat(*paths.xy.T))))
    return [wkb.shape_of(parts) for parts in wkb.parts_of(paths, len(shapes))] if np.isfinite(paths.xy).all() else None
