"""Which of many things lie near a place."""

from __future__ import annotations

import numpy as np

from ..models.base import FloatArray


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
        """The balls that come within `reach` [m] of `point`, and the distance to their centres."""
        span = point[self._axis] + np.array([-1, 1]) * (reach + self._slack)
        first, last = np.searchsorted(self._balls[self._axis, : self._usual], span)
        x, y, z, radii = np.hstack([self._balls[:, first:last], self._balls[:, self._usual :]])
        distance = np.sqrt((x - point[0]) ** 2 + (y - point[1]) ** 2 + (z - point[2]) ** 2)
        near = distance <= reach + radii
        return np.concatenate([self._order[first:last], self._order[self._usual :]])[near], distance[near]
