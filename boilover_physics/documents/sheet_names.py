"""Where the tanks' names go on a map, in millimetres on the page."""

from __future__ import annotations

import numpy as np

from ..models.base import FloatArray
from .panel import Panel
from .sheet_text import POINT, width_of

# Around a tank, the best first.
_TURNS = np.radians([[-turn, turn - 180, turn, 180 - turn] for turn in (45, 0, 90, 20, 70, 32, 58)]).ravel()
_GAPS = np.array([0.5, 2.5, 4, 6, 8, 11, 14, 18, 22, 27, 33, 40, 48, 58, 70])
# What a fault costs, in millimetres of distance from the tank.
_HIDDEN_TANK, _CROSSED_NAME, _CROSSED_TANK, _OVERLAP = 45.0, 30.0, 12.0, 1e4
_NEAR = 30.0  # mm, within which a line avoids other tanks


def half_size(name: str, font: float) -> FloatArray:
    return np.array([width_of(name, font) / 2 + 0.3, 0.6 * font * POINT])


def place_names(tanks: FloatArray, radii: FloatArray, names: list[str], panel: Panel) -> FloatArray:
    """The middle of each name, as near to its tank as there is room. NaN for no name, or for a tank off the map."""
    low, high = np.array(panel.map[:2]), np.array(panel.map[:2]) + panel.map[2:]
    spots, is_named = np.full(tanks.shape, np.nan), np.array([bool(name) for name in names])
    is_named &= ((tanks > low) & (tanks < high)).all(axis=1)
    taken = [
        (np.add(box[:2], np.divide(box[2:], 2)), np.divide(box[2:], 2)) for box in (panel.scale_bar, panel.north_arrow)
    ]
    leaders, gaps = np.empty((0, 2)), np.repeat(_GAPS, len(_TURNS)) * panel.unit
    turns = np.tile(np.column_stack([np.cos(_TURNS), np.sin(_TURNS)]), (len(_GAPS), 1))
    for tank in np.flatnonzero(is_named):
        half = half_size(names[tank], panel.font)
        rim = tanks[tank] + turns * radii[tank]
        edge = rim + turns * gaps[:, None]
        tried = edge + np.clip(1.5 * turns, -1, 1) * half
        lines = rim[:, None] + (edge - rim)[:, None] * np.linspace(0.1, 1, 14)[:, None]
        middles, halves = (np.array(part) for part in zip(*taken))
        near = np.hypot(*(tanks - tanks[tank]).T) < _NEAR * panel.unit + radii[tank]
        near[tank] = False

        cost = gaps / panel.unit + _OVERLAP * _touching(tried, half + halves, middles).sum(axis=1)
        cost += 10 * _OVERLAP * ((tried - half < low) | (tried + half > high)).any(axis=1)
        hidden = _touching(tried, half + radii[:, None], tanks)
        cost += _HIDDEN_TANK * (hidden.any(axis=1) + 4 * hidden[:, is_named].sum(axis=1))
        cost += _CROSSED_NAME * _touching(tried, half, leaders).any(axis=1)
        cost += _CROSSED_NAME * _touching(lines, halves, middles).any(axis=(1, 2))
        cost += _CROSSED_TANK * _crossing(rim, edge, tanks[near], radii[near] + 0.15 * panel.unit).sum(axis=1)
        # A name right beside two tanks could be either's.
        cost[: len(_TURNS)] += (
            5 * _touching(tried[: len(_TURNS)], half + radii[:, None] + panel.unit, tanks).sum(axis=1) - 5
        )

        best = int(np.argmin(cost))
        spots[tank], leaders = tried[best], np.vstack([leaders, lines[best]])
        taken.append((tried[best], half))
    return spots


def _touching(places: FloatArray, reach: FloatArray, others: FloatArray) -> np.ndarray:
    """For each place and each of the `others`, whether they are within `reach` both across and down."""
    reach = np.broadcast_to(reach, others.shape)
    across, down = (np.abs(places[..., axis, None] - others[:, axis]) < reach[:, axis] for axis in (0, 1))
    return across & down


def _crossing(starts: FloatArray, ends: FloatArray, centres: FloatArray, radii: FloatArray) -> np.ndarray:
    """For each line and each disc, whether they meet."""
    start, end, centre = (xy[:, 0] + 1j * xy[:, 1] for xy in (starts, ends, centres))
    step, offset = (end - start)[:, None], centre - start[:, None]
    return np.abs(offset - np.clip((offset / step).real, 0, 1) * step) < radii
