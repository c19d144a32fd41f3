"""Overlay of the zones of many scenarios."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.feedback import Feedback
from ..core.layer import Crs, Geometry
from ..ground import earth, wkb
from ..ground.circles import OVERSHOOT, SIDES
from ..ground.nearby import Nearby
from ..models.base import FloatArray
from ..results.stored import Circles
from .pprt import LEVELS, STEPS, Matrix


@dataclass(frozen=True)
class Drawn:
    """One zone of some scenarios, as polygons whose outlines lie between `inner` and `outer` [m] of their centres."""

    scenarios: np.ndarray
    centres: FloatArray  # earth-centred
    inner: FloatArray
    outer: FloatArray
    shapes: list[bytes]


def draw(circles: Circles, crs: Crs, chosen: np.ndarray, shortest_side: float = 0.0) -> list[Drawn]:
    """The discs of the `chosen` scenarios in `crs`, zone by zone. Longer sides lie further outside the circle."""
    ground, drawn = circles.ground(crs), []
    for radii in circles.radii.T:
        scenarios = np.flatnonzero(chosen & ~np.isnan(radii))
        radius = radii[scenarios]
        sides = np.clip(2 * np.pi * radius // max(shortest_side, 1e-9), 4, SIDES).astype(int)
        outer = radius * OVERSHOOT * np.cos(np.pi / SIDES) / np.cos(np.pi / sides)
        shapes = ground.discs(scenarios, radius)
        for index in np.flatnonzero(sides < SIDES):
            angles = np.append(np.arange(sides[index]), 0) * 2 * np.pi / sides[index]
            shapes[index] = ground.outline(
                scenarios[index], outer[index] * np.column_stack([np.cos(angles), np.sin(angles)])
            )
        centres = earth.in_space(circles.lon[scenarios], circles.lat[scenarios])
        drawn.append(Drawn(scenarios, centres, radius * (1 - 1e-4), outer * (1 + 1e-4), shapes))
    return drawn


def envelope(zone: Drawn, geometry: Geometry) -> Any:
    return geometry.union([geometry.load(shape) for shape in zone.shapes])


def bands(zones: list[Drawn], geometry: Geometry) -> list[Any]:
    """For each zone, the area in which it is the most severe."""
    areas, covered = [], geometry.union([])
    for zone in zones:
        reached = geometry.union([covered, envelope(zone, geometry)])
        areas.append(geometry.difference(reached, covered))
        covered = reached
    return areas


def levels(
    zones: list[Drawn], weights: np.ndarray, matrix: Matrix, crs: Crs, geometry: Geometry, feedback: Feedback
) -> list[Any]:
    """The area of each hazard level.

    Of all the circles' edges, only those across which the sum can pass one of `STEPS` are kept. They cut the plane
    into a few faces, and each face takes the level of one point inside it.
    """
    edges = []
    for done, zone in enumerate(zones):
        edges.append(_deciding_edges(zone, weights[zone.scenarios], crs))
        feedback.progress((done + 1) / (len(zones) + 1))
    lines = np.concatenate(edges)
    faces = geometry.faces(wkb.segments(lines)) if len(lines) else []
    inside = np.array([geometry.inner_point(face) for face in faces]).reshape(-1, 2)
    level = matrix.levels(
        np.column_stack([_sums(zone, weights[zone.scenarios], inside, crs, geometry) for zone in zones])
    )
    return [geometry.union([faces[face] for face in np.flatnonzero(level == rank)]) for rank in range(len(LEVELS))]


def _deciding_edges(zone: Drawn, weights: np.ndarray, crs: Crs) -> FloatArray:
    """(edges, 2, 2) in the CRS."""
    paths = wkb.read(zone.shapes)
    points = earth.in_space(*crs.to_lonlat(*paths.xy.T))
    nearby, kept = Nearby(zone.centres, zone.outer), [np.empty((0, 2, 2))]
    for disc, start, size in zip(paths.owner, paths.start, paths.size):
        others, _ = nearby.within(zone.centres[disc], zone.outer[disc])
        others = others[others != disc]
        ring, centres = points[start : start + size] - zone.centres[disc], zone.centres[others] - zone.centres[disc]
        middle, half = (ring[1:] + ring[:-1]) / 2, np.linalg.norm(np.diff(ring, axis=0), axis=1, keepdims=True) / 2
        distance = np.sqrt(np.abs((middle**2).sum(axis=1)[:, None] - 2 * middle @ centres.T + (centres**2).sum(axis=1)))
        least = (distance + half < zone.inner[others]) @ weights[others]
        most = (distance - half < zone.outer[others]) @ weights[others] + weights[disc]
        deciding = start + np.flatnonzero(((least[:, None] < STEPS) & (most[:, None] >= STEPS)).any(axis=1))
        kept.append(np.stack([paths.xy[deciding], paths.xy[deciding + 1]], axis=1))
    return np.concatenate(kept)


def _sums(zone: Drawn, weights: np.ndarray, xy: FloatArray, crs: Crs, geometry: Geometry) -> np.ndarray:
    """The summed weights of the discs over each point."""
    nearby, sums = Nearby(zone.centres, zone.outer), np.zeros(len(xy), int)
    for index, (point, shape) in enumerate(zip(earth.in_space(*crs.to_lonlat(*xy.T)), wkb.points(*xy.T))):
        discs, distance = nearby.within(point, 0.0)
        covers = distance < zone.inner[discs]
        for unsure in np.flatnonzero(~covers):
            covers[unsure] = (
                geometry.distance(geometry.load(shape or b""), geometry.load(zone.shapes[discs[unsure]])) == 0
            )
        sums[index] = weights[discs[covers]].sum()
    return sums
