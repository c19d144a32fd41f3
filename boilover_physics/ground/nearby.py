"""Which of many things lie near a place."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..core.arrays import repeated
from ..models.base import FloatArray

_SMALLEST_CELL = 16.0  # m; the Earth is then under 2²⁰ cells across
_STRIDES = np.array([2**40, 2**20, 1])
_COLUMNS = np.array([(x, y, 0) for x in (-1, 0, 1) for y in (-1, 0, 1)]) @ _STRIDES  # around a cell, and its own
_BATCH = 30_000  # pairs tried; arrays of this size stay in the processor's cache


class Nearby:
    """Balls with earth-centred `centres` and `radii` [m], sorted along their widest axis."""

    def __init__(self, centres: FloatArray, radii: FloatArray) -> None:
        self._axis = int(np.argmax(np.ptp(centres, axis=0))) if len(centres) else 0
        # The few largest are tried every time, so that one long road does not widen every search.
        self._slack = 2 * float(np.quantile(radii, 0.99)) if len(radii) else 0.0
        usual = np.flatnonzero(radii <= self._slack)
        self._order = np.concatenate(
            [usual[np.argsort(centres[usual, self._axis])], np.flatnonzero(radii > self._slack)]
        )
        self._usual = len(usual)
        self._balls = np.vstack([centres[self._order].T, radii[self._order]])

    def within(self, point: FloatArray, reach: float) -> tuple[np.ndarray, FloatArray]:
        """Give the balls that come within `reach` [m] of `point`, and the distance to their centres."""
        span = point[self._axis] + np.array([-1, 1]) * (reach + self._slack)
        first, last = np.searchsorted(self._balls[self._axis, : self._usual], span)
        x, y, z, radii = np.hstack([self._balls[:, first:last], self._balls[:, self._usual :]])
        distance = np.sqrt((x - point[0]) ** 2 + (y - point[1]) ** 2 + (z - point[2]) ** 2)
        near = distance <= reach + radii
        return np.concatenate([self._order[first:last], self._order[self._usual :]])[near], distance[near]


def close_pairs(
    points: FloatArray, reach: FloatArray, centres: FloatArray, radii: FloatArray
) -> Iterator[tuple[np.ndarray, np.ndarray, FloatArray]]:
    """Yield batches: each of the earth-centred `points`, a ball within its `reach` [m], and the distance to its centre.

    The balls are sorted into cubic cells, so the work grows with the pairs. Points of like reach share a size of cell.
    """
    spans = np.maximum(reach + radii.max(initial=0.0), _SMALLEST_CELL)
    sizes = 2 ** np.ceil(np.log2(spans))
    for size in np.unique(sizes):
        cells = _cell_keys(centres, size)
        order, alike = np.argsort(cells), np.flatnonzero(sizes == size)
        columns = _cell_keys(points[alike], size)[:, None] + _COLUMNS
        first = np.searchsorted(cells[order], columns - 1)
        counts = np.searchsorted(cells[order], columns + 1, "right") - first
        batch_numbers = np.cumsum(counts.sum(axis=1)) // _BATCH
        for batch in np.split(np.arange(len(alike)), np.flatnonzero(np.diff(batch_numbers)) + 1):
            point = np.repeat(alike[batch], counts[batch].sum(axis=1))
            column, offset = repeated(counts[batch].ravel())
            ball = order[first[batch].ravel()[column] + offset]
            distance = np.linalg.norm(centres[ball] - points[point], axis=1)
            near = distance <= reach[point] + radii[ball]
            yield point[near], ball[near], distance[near]


def _cell_keys(points: FloatArray, size: float) -> np.ndarray:
    return np.floor(points / size).astype(np.int64) @ _STRIDES
