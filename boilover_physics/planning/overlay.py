"""Overlay of the zones of many scenarios."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.arrays import distinct
from ..core.feedback import Feedback, StepFeedback
from ..core.layer import Crs, Geometry, Shape
from ..ground import wkb
from ..ground.circles import OVERSHOOT, SIDES
from ..ground.cover import Edges, Grid
from ..models.base import FloatArray
from ..run.scenarios import Scenarios
from .pprt import LEVELS, STEPS, Matrix

_CELL_SIZES = (1.5, 0.375, 0.09375)  # in mean lengths of an edge; each grid divides the one before
_CROWDED = 3.0  # edges in a cell. With fewer, a finer grid costs more than it saves.


@dataclass(frozen=True)
class Drawn:
    """One zone of some scenarios."""

    scenarios: np.ndarray
    shapes: list[bytes]


def draw(
    scenarios: Scenarios, crs: Crs, chosen: np.ndarray, geometry: Geometry, shortest_side: float = 0.0
) -> list[Drawn]:
    """Draw the `chosen` scenarios in `crs`, zone by zone. Longer sides lie further outside the true zone."""
    drawn = []
    for radii in scenarios.radii.T:
        rows = np.flatnonzero(chosen & ~np.isnan(radii))
        shapes = scenarios.outlines(rows, radii[rows], crs, geometry, shortest_side)
        is_too_fine = scenarios.is_round[rows] & (2 * np.pi * radii[rows] < SIDES * shortest_side)
        if is_too_fine.any():
            ground = scenarios.ground(crs)
            for index in np.flatnonzero(is_too_fine):
                shapes[index] = ground.outline(rows[index], _coarse_ring(radii[rows[index]], shortest_side))
        drawn.append(Drawn(rows, shapes))
    return drawn


def _coarse_ring(radius: float, shortest_side: float) -> FloatArray:
    sides = max(int(2 * np.pi * radius // shortest_side), 4)
    outer = radius * OVERSHOOT * np.cos(np.pi / SIDES) / np.cos(np.pi / sides)
    angles = np.append(np.arange(sides), 0) * 2 * np.pi / sides
    return outer * np.column_stack([np.cos(angles), np.sin(angles)])


def envelope(zone: Drawn, geometry: Geometry) -> Shape:
    return geometry.union([geometry.load(shape) for shape in zone.shapes])


def bands(zones: list[Drawn], geometry: Geometry) -> list[Shape]:
    """Give, for each zone, the area in which it is the most severe."""
    areas, covered = [], geometry.union([])
    for zone in zones:
        reached = geometry.union([covered, envelope(zone, geometry)])
        areas.append(geometry.difference(reached, covered))
        covered = reached
    return areas


def levels(
    zones: list[Drawn], weights: np.ndarray, matrix: Matrix, geometry: Geometry, feedback: Feedback
) -> list[Shape]:
    """Give the area of each hazard level.

    Of all the zones' edges, only those across which the level may change are kept. They cut the plane into a few
    faces, and each face takes the level of one point inside it.
    """
    capped = np.minimum(weights, STEPS[-1])  # more changes no level, and would loosen the bounds
    edges = [Edges.of(zone.shapes, capped[zone.scenarios]) for zone in zones]
    kept = edges
    for done, grid in enumerate(_grids(_ends(edges))):
        kept, crowding = _deciding(edges, kept, grid, StepFeedback(feedback, done / 4, (done + 1) / 4))
        if crowding < _CROWDED:
            break
    lines = [wkb.Part("LineString", [line]) for zone in kept for line in zone.as_lines()]
    faces = geometry.faces(wkb.shape_of(lines)) if lines else []
    feedback.progress(0.8)
    inside = geometry.inner_points(faces)
    level = matrix.levels(np.column_stack([zone.sums_at(inside) for zone in edges]))
    areas = []
    for rank in range(len(LEVELS)):
        areas.append(geometry.merged([faces[face] for face in np.flatnonzero(level == rank)]))
        feedback.progress(0.8 + 0.2 * len(areas) / len(LEVELS))
    return areas


def _ends(zones: list[Edges]) -> FloatArray:
    return np.concatenate([zone.ends for zone in zones])


def _grids(ends: FloatArray) -> list[Grid]:
    if not len(ends):
        return []
    low, high = ends.min(axis=(0, 1)), ends.max(axis=(0, 1))
    shortest = 2 * (high - low).max() / Grid.MOST_ACROSS / _CELL_SIZES[-1]
    length = max(np.abs(ends[:, 1] - ends[:, 0]).max(axis=1).mean(), shortest)
    return [Grid(low - length, length * size) for size in _CELL_SIZES]


def _deciding(edges: list[Edges], kept: list[Edges], grid: Grid, feedback: Feedback) -> tuple[list[Edges], float]:
    """Those of `kept` that touch a cell where their zone's sum may pass one of `STEPS`, and no graver zone covers all.

    Within a cell, the sum differs from that at its centre by no more than the weights of the outlines that touch it.
    An edge that a coarser grid dropped is missing from those weights only where the level is known not to change.
    With them comes their mean number in such a cell.
    """
    touches = [grid.cells_along(zone) for zone in kept]
    cells = distinct(np.concatenate([touched for _, touched in touches]))
    centres, is_covered, in_doubt = grid.centres(cells), np.zeros(len(cells), bool), np.zeros(len(cells), int)
    deciding: list[Edges] = []
    for whole, zone, (edge, touched) in zip(edges, kept, touches):
        feedback.progress(len(deciding) / len(edges))
        cell = np.searchsorted(cells, touched)
        weights = np.zeros(zone.owner.max(initial=0) + 1, int)
        weights[zone.owner] = np.abs(zone.weight)
        owner, its_cell = np.divmod(distinct(zone.owner[edge] * len(cells) + cell), max(len(cells), 1))
        doubt = np.bincount(its_cell, weights[owner], len(cells))
        at_centre = np.zeros(len(cells), int)
        at_centre[~is_covered] = whole.sums_in_rows(centres[~is_covered])
        least, most = at_centre - doubt, at_centre + doubt
        may_change = np.searchsorted(STEPS, least, "right") < np.searchsorted(STEPS, most, "right")
        is_deciding = (may_change & ~is_covered)[cell]
        deciding.append(zone.take(distinct(edge[is_deciding])))
        in_doubt += np.bincount(cell[is_deciding], minlength=len(cells))
        is_covered |= least > 0
    return deciding, in_doubt.sum() / max(np.count_nonzero(in_doubt), 1)
