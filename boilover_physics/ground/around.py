"""Users' features, measured from a place or from a shape."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..core.layer import Geometry, Shape
from ..models.base import FloatArray
from . import earth, wkb
from .buffers import Origin
from .features import Features
from .wkb import Part, parts_of

_MOST_PAIRS = 200_000  # in one array
_FEW_EDGES = 64  # which are all tried


@dataclass(frozen=True)
class AroundPlace:
    features: Features
    lon: FloatArray
    lat: FloatArray

    def near(self, reach: float) -> tuple[np.ndarray, FloatArray, FloatArray]:
        """Give the features that may come within `reach` [m], and bounds on their nearest and farthest."""
        return self.features.near(self.lon, self.lat, reach)

    def distance(self, chosen: np.ndarray) -> FloatArray:
        return self.features.seen_from(self.lon, self.lat, chosen).distance()

    def size_within(self, chosen: np.ndarray, radius: float) -> FloatArray:
        return self.features.seen_from(self.lon, self.lat, chosen).size_within(radius)

    def area_within(self, radius: float) -> float:
        return np.pi * radius**2

    def clearance(self) -> float:
        """Give how far [m] the place is inside the first feature."""
        view = self.features.seen_from(self.lon, self.lat, np.array([0]))
        return float(view.outline_distance()[0]) if view.surrounds()[0] else 0.0


@dataclass(frozen=True)
class AroundShape:
    """Features as seen from a shape. Distances are exact; a line or a polygon is cut by the buffer as it is drawn."""

    features: Features
    origin: Origin
    geometry: Geometry

    def near(self, reach: float) -> tuple[np.ndarray, FloatArray, FloatArray]:
        origin, features = self.origin, self.features
        chosen, _, _ = features.near(origin.lon, origin.lat, reach + origin.extent)
        east, north = earth.offsets(origin.lon, origin.lat, features.centres[chosen])
        distance, spread = _distance_to(origin, east + 1j * north), features.radius[chosen]
        is_near = distance - spread <= reach
        return chosen[is_near], np.maximum(distance - spread, 0.0)[is_near], (distance + spread)[is_near]

    def distance(self, chosen: np.ndarray) -> FloatArray:
        gap, enclosed_parts = self._measured(chosen)
        return np.where(enclosed_parts.any(axis=0), 0.0, gap)

    def area_within(self, radius: float) -> float:
        return self.geometry.area(self.origin.buffer(radius, self.geometry))

    def clearance(self) -> float:
        gap, enclosed_parts = self._measured(np.array([0]))
        return float(gap[0]) if enclosed_parts.all() else 0.0

    def _measured(self, chosen: np.ndarray) -> tuple[FloatArray, np.ndarray]:
        """The distance to each feature's outline, and whether it surrounds each part of the shape."""
        origin = self.origin
        view = self.features.seen_from(origin.lon, origin.lat, chosen)
        (a, b), (start, end) = view.edges, origin.edges
        gaps = _distance_to(origin, a)
        for rows in _chunks(len(a), len(start)):
            first, second = a[rows, None], b[rows, None]
            back = np.minimum(_to_edges(start, first, second), _to_edges(end, first, second))
            back[_straddles(first, second, start, end) & _straddles(start, end, first, second)] = 0.0
            gaps[rows] = np.minimum(gaps[rows], back.min(axis=1))
        corners = origin.paths.xy[origin.paths.start] @ [1, 1j]
        return view.least(gaps), np.array([view.surrounds(corner) for corner in corners])

    def size_within(self, chosen: np.ndarray, radius: float) -> FloatArray:
        origin, features = self.origin, self.features
        view = features.seen_from(origin.lon, origin.lat, chosen)
        sizes = view.total(_distance_to(origin, view.edges[0]) <= radius)
        sizes[features.dimension[chosen] > 0] = 0.0
        cut = np.flatnonzero((features.dimension[chosen] > 0) & (self.distance(chosen) < radius))
        if len(cut):
            cut = cut[np.argsort(chosen[cut])]
            zone, paths = origin.buffer(radius, self.geometry), features.paths_from(origin.lon, origin.lat, chosen[cut])
            paths = replace(paths, owner=np.searchsorted(chosen[cut], paths.owner))
            shares = [self._share_inside(parts, zone) for parts in parts_of(paths, len(cut))]
            sizes[cut] = features.size[chosen[cut]] * np.clip(shares, 0, 1)
        return sizes

    def _share_inside(self, parts: list[Part], zone: Shape) -> float:
        geometry = self.geometry
        if parts[0].kind == "Polygon":
            shape = geometry.load(wkb.multipolygon([wkb.polygon(part.paths) for part in parts]))
            return 1 - geometry.area(geometry.difference(shape, zone)) / max(geometry.area(shape), 1e-12)
        ends = np.concatenate([np.stack([part.paths[0][:-1], part.paths[0][1:]], axis=1) for part in parts])
        # Edge by edge, since an overlay would merge the two passes of a road that doubles back.
        ends = ends[(ends[:, 0] != ends[:, 1]).any(axis=1)]
        outside = [geometry.dump(geometry.difference(geometry.load(wkb.segments(edge[None])), zone)) for edge in ends]
        return 1 - _length(wkb.read(outside)) / _length(wkb.read([wkb.segments(ends)]))


def _length(paths: wkb.Paths) -> float:
    steps = np.linalg.norm(np.diff(paths.xy, axis=0), axis=1)
    return float(np.delete(steps, paths.start[1:] - 1).sum())


def _chunks(count: int, width: int) -> Iterator[slice]:
    step = max(_MOST_PAIRS // width, 1)
    return (slice(first, first + step) for first in range(0, count, step))


def _to_edges(points: np.ndarray, start: np.ndarray, end: np.ndarray) -> FloatArray:
    along = end - start
    share = ((points - start) * along.conj()).real / np.maximum(np.abs(along) ** 2, 1e-18)
    return np.abs(start + np.clip(share, 0, 1) * along - points)


def _straddles(start: np.ndarray, end: np.ndarray, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Whether two points lie on either side of the line through an edge."""
    across = (end - start).conj()
    return ((first - start) * across).imag * ((second - start) * across).imag < 0


def _outline_distance(origin: Origin, points: np.ndarray) -> FloatArray:
    (start, end), distance = origin.edges, np.full(len(points), np.inf)
    if len(start) <= _FEW_EDGES:
        for rows in _chunks(len(points), len(start)):
            distance[rows] = _to_edges(points[rows, None], start, end).min(axis=1)
        return distance
    # A run of edges is tried only where its chord, less how far it strays from that, may be the nearest.
    size = int(np.sqrt(len(start)))
    runs = np.minimum(np.arange(0, len(start), size)[:, None] + np.arange(size), len(start) - 1)
    start, end = start[runs], end[runs]
    stray = _to_edges(np.hstack([start, end]), start[:, :1], end[:, -1:]).max(axis=1)
    for rows in _chunks(len(points), len(runs)):
        some = points[rows]
        least = _to_edges(some[:, None], start[:, 0], end[:, -1]) - stray
        likeliest = least.argmin(axis=1)
        best = _to_edges(some[:, None], start[likeliest], end[likeliest]).min(axis=1)
        least[np.arange(len(some)), likeliest] = np.inf
        point, run = np.nonzero(least < best[:, None])
        for pairs in _chunks(len(point), size):
            gaps = _to_edges(some[point[pairs], None], start[run[pairs]], end[run[pairs]]).min(axis=1)
            np.minimum.at(best, point[pairs], gaps)
        distance[rows] = best
    return distance


def _distance_to(origin: Origin, points: np.ndarray) -> FloatArray:
    """The distance to a shape from `points` on its plane, as east + i·north. It is 0 inside a polygon."""
    distance = _outline_distance(origin, points)
    for part in next(parts_of(origin.paths, 1)):
        if part.kind == "Polygon":
            edges = np.concatenate([np.stack([ring[:-1], ring[1:]], axis=1) for ring in part.paths])
            xy = np.column_stack([points.real, points.imag])
            for rows in _chunks(len(points), len(edges)):
                distance[rows][is_enclosed(xy[rows], edges)] = 0.0
    return distance


def is_enclosed(points: FloatArray, edges: FloatArray) -> np.ndarray:
    """Tell, for each point, whether a ray to the east crosses an odd number of `edges`."""
    x, y = points[:, :1], points[:, 1:]
    (x1, y1), (x2, y2) = edges[:, 0].T, edges[:, 1].T
    is_east = ((x2 - x1) * (y - y1) > (x - x1) * (y2 - y1)) == (y2 > y1)
    return (((y1 > y) != (y2 > y)) & is_east).sum(axis=1) % 2 == 1


def departure(first: Origin, second: Origin) -> float:
    """Give how far [m] either shape strays from the other, as seen at a few points along each edge."""
    if first.text == second.text:
        return 0.0
    gaps = []
    for one, other in ((first, second), (second, first)):
        start, end = one.edges
        probes = (start + np.linspace(0, 1, 5)[:, None] * (end - start)).ravel()
        east, north = earth.offsets(other.lon, other.lat, earth.in_space(*one.places(probes.real, probes.imag)))
        gaps.append(_outline_distance(other, east + 1j * north).max())
    return float(max(gaps))
