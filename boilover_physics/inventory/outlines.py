"""A tank's centre and diameter from its outline."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..ground import earth
from ..models.base import FloatArray

_ROUND = 0.8  # least share of its enclosing circle that a round outline fills; a hexagon fills 0.83
_SQUARE = 0.1  # how far the sides, and the diagonals, of a bounding box may differ


@dataclass(frozen=True)
class Outlines:
    lon: FloatArray
    lat: FloatArray
    diameter: FloatArray  # NaN without an area
    is_box: np.ndarray
    is_round: np.ndarray


def measure(lon: FloatArray, lat: FloatArray, size: np.ndarray) -> Outlines:
    """Measure closed rings of `size` vertices each, on the ground.

    A round outline has its vertices on the shell, so it gives the circle through them. A square gives its longer
    side. Any other shape gives the circle of equal area.
    """
    start = np.cumsum(size) - size
    ring = np.repeat(np.arange(len(size)), size)
    east, north = earth.offsets(lon[start][ring], lat[start][ring], earth.in_space(lon, lat))
    # Each ring starts and ends at the origin, so the step from one ring to the next has no length and no area.
    next_east, next_north = np.roll(east, -1), np.roll(north, -1)
    cross = east * next_north - next_east * north
    side = np.hypot(next_east - east, next_north - north)

    def total(values: FloatArray) -> FloatArray:
        return np.add.reduceat(values, start)

    area = total(cross) / 2
    has_area = np.abs(area) > 1e-3
    area = np.where(has_area, area, 1.0)
    centre_east = np.where(has_area, total((east + next_east) * cross) / (6 * area), 0.0)
    centre_north = np.where(has_area, total((north + next_north) * cross) / (6 * area), 0.0)
    spoke = np.hypot(east - centre_east[ring], north - centre_north[ring])
    longest = np.maximum(np.maximum.reduceat(spoke, start), 1e-9)
    is_corner = side > 1e-6
    corners = total(is_corner.astype(float))
    equal_area = np.sqrt(np.abs(area) * 4 / np.pi)
    filled = np.abs(area) / (np.pi * longest**2)
    longest_side = np.maximum.reduceat(side, start)
    is_box = (corners == 4) & (np.abs(area) > (1 - _SQUARE) * longest_side**2) & (filled > (1 - _SQUARE) * 2 / np.pi)
    is_round = filled >= _ROUND
    mean_spoke = total(np.where(is_corner, spoke, 0.0)) / np.maximum(corners, 1)
    through_vertices = np.maximum(2 * mean_spoke, equal_area)
    diameter = np.select([~has_area, is_box, is_round], [np.nan, longest_side, through_vertices], equal_area)
    return Outlines(*earth.displaced(lon[start], lat[start], centre_east, centre_north), diameter, is_box, is_round)
