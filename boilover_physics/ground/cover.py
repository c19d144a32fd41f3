"""How thickly weighted polygons cover the plane, in any CRS."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core.arrays import distinct, repeated
from ..models.base import FloatArray
from . import wkb

_CROSSINGS = 2_000_000  # held in memory at a time
_STRIP = 1000  # scattered points at a time
_HAIR = 1e-6  # of a cell, so that rounding hides no edge from it


@dataclass(frozen=True)
class Edges:
    """The sides of some valid polygons."""

    ends: FloatArray  # (edges, 2, 2)
    owner: np.ndarray  # index of the polygon
    weight: np.ndarray  # the polygon's where it lies to the left, and otherwise the opposite

    @classmethod
    def of(cls, shapes: Sequence[bytes], weights: np.ndarray) -> Edges:
        rings = wkb.read(shapes)
        starts = np.delete(np.arange(len(rings.xy)), rings.start + rings.size - 1)
        ring = np.repeat(np.arange(len(rings.size)), rings.size - 1)
        ends = np.stack([rings.xy[starts], rings.xy[starts + 1]], axis=1)
        (x1, y1), (x2, y2) = (ends - rings.xy[rings.start][ring, None]).transpose(1, 2, 0)
        is_anticlockwise = np.bincount(ring, x1 * y2 - x2 * y1, len(rings.size)) > 0
        side = np.where(is_anticlockwise != rings.is_hole, 1, -1)
        return cls(ends, rings.owner[ring], (weights[rings.owner] * side)[ring])

    def take(self, chosen: np.ndarray) -> Edges:
        return Edges(self.ends[chosen], self.owner[chosen], self.weight[chosen])

    def as_lines(self) -> list[FloatArray]:
        """Join the edges that follow one another, since an overlay's time goes by its number of lines."""
        is_last = np.append((self.ends[:-1, 1] != self.ends[1:, 0]).any(axis=1), True)[: len(self.ends)]
        vertices = self.ends.reshape(-1, 2)[np.column_stack([np.ones(len(is_last), bool), is_last]).ravel()]
        lasts = np.flatnonzero(is_last)
        return np.split(vertices, lasts + np.arange(len(lasts)) + 2)[:-1]

    def sums_at(self, points: FloatArray) -> np.ndarray:
        """Sum the weights of the polygons over each point."""
        sums = np.zeros(len(points), int)
        if not len(self.owner):
            return sums
        starts = np.flatnonzero(np.diff(self.owner, prepend=-1))
        west, east = (extreme.reduceat(self.ends[:, 0, 0], starts) for extreme in (np.minimum, np.maximum))
        sides, eastwards = np.diff(starts, append=len(self.owner)), np.argsort(points[:, 0])
        for first in range(0, len(points), _STRIP):
            strip = eastwards[first : first + _STRIP]
            near = np.flatnonzero((west <= points[strip[-1], 0]) & (east >= points[strip[0], 0]))
            polygon, side = repeated(sides[near])
            sums[strip] = self.take(starts[near][polygon] + side).sums_in_rows(points[strip])
        return sums

    def sums_in_rows(self, points: FloatArray) -> np.ndarray:
        """Do as `sums_at`, for points that lie in few rows: every edge is set against every row that it crosses."""
        if not len(points):
            return np.zeros(0, int)
        heights, west, span = distinct(points[:, 1]), points[:, 0].min(), np.ptp(points[:, 0]) or 1.0

        def along_rows(row: np.ndarray, x: FloatArray) -> FloatArray:
            """One number, which sorts by row and then from west to east."""
            return 4 * row + np.clip((x - west) / span, -1, 2)

        places = along_rows(np.searchsorted(heights, points[:, 1]), points[:, 0])
        order = np.argsort(places, kind="stable")
        places, (at_start, at_end) = places[order], np.searchsorted(heights, self.ends[:, :, 1]).T
        first, count = np.minimum(at_start, at_end), np.abs(at_end - at_start)
        steps = np.zeros(len(points) + 1)
        for edges in np.array_split(np.flatnonzero(count), 1 + count.sum() // _CROSSINGS):
            (x1, y1), (x2, y2) = self.ends[edges].transpose(1, 2, 0)
            index, offset = repeated(count[edges])
            rows, slope = first[edges][index] + offset, (x2 - x1) / (y2 - y1)
            crossings = along_rows(rows, x1[index] + (heights[rows] - y1[index]) * slope[index])
            entered = np.where(y2 < y1, self.weight[edges], -self.weight[edges])
            steps += np.bincount(np.searchsorted(places, crossings), entered[index], len(steps))
        sums = np.empty(len(points), int)
        sums[order] = np.cumsum(steps[:-1])  # each row of crossings adds up to 0
        return sums


@dataclass(frozen=True)
class Grid:
    """Square cells, each known by one number, of which only those that are asked for exist."""

    corner: FloatArray
    size: float

    MOST_ACROSS = 2**31

    def cells_along(self, edges: Edges) -> tuple[np.ndarray, np.ndarray]:
        """Give the pairs of an edge and a cell that it may touch."""
        start = (edges.ends[:, 0] - self.corner) / self.size
        course = (edges.ends[:, 1] - edges.ends[:, 0]) / self.size
        pieces = (np.abs(course).max(axis=1) * (1 + 4 * _HAIR)).astype(int) + 1  # each within two cells by two
        edge, offset = repeated(pieces)
        step = (course / pieces[:, None])[edge]
        middle, half = start[edge] + (offset[:, None] + 0.5) * step, np.abs(step) / 2 + _HAIR
        (west, south), (east, north) = (middle - half).astype(np.int64).T, (middle + half).astype(np.int64).T
        is_wide, is_tall = east > west, north > south
        corners = [(west, south, np.ones(len(edge), bool)), (east, south, is_wide), (west, north, is_tall)]
        corners.append((east, north, is_wide & is_tall))
        cells = [(row * self.MOST_ACROSS + column)[is_new] for column, row, is_new in corners]
        return np.concatenate([edge[is_new] for _, _, is_new in corners]), np.concatenate(cells)

    def centres(self, cells: np.ndarray) -> FloatArray:
        row, column = np.divmod(cells, self.MOST_ACROSS)
        return self.corner + (np.column_stack([column, row]) + 0.5) * self.size
