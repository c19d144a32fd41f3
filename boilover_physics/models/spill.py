"""The ground that one tank's thrown oil covers, and the mass that falls inside and outside its bund.

The four shapes of "Contribution to boilover and frothover quantification". Each tube falls evenly around its landing
circle and wets the ground back to the tube before it. The oil does not spread, so no pool thickness is needed.
Points are metres east and north of the tank's centre. Inside this module azimuths are in radians.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .base import FloatArray
from .stream_tubes import Tubes

RING, SEGMENT, SECTOR, DISC = "ring", "circular_segment", "annular_sector", "circular_area"
_TURN = 2 * np.pi
_STEP = np.radians(2.0)  # between the vertices of an outline, at most
_CIRCUMSCRIBED = (1 + 1e-9) / np.cos(_STEP / 2)  # so that no chord cuts inside its circle
_MAX_DIRECTIONS = 8


@dataclass(frozen=True)
class Piece:
    """One elementary spill. Pieces may overlap, but no mass is counted twice."""

    shape: str  # RING, SEGMENT, SECTOR or DISC
    tube: int  # 0 is the one on the axis
    azimuth: float | None  # degrees clockwise from north; a ring has none
    mass: float  # kg
    outside: bool  # of the bund
    outline: FloatArray  # (m, 2), simple, the first point not repeated
    hole: FloatArray | None = None  # a ring's inner outline


@dataclass(frozen=True)
class Spill:
    """The mass [kg] that lands inside and outside the bund, and the pieces, nearest tube first."""

    inside: float
    outside: float
    pieces: list[Piece]


class _Arc(NamedTuple):
    start: float
    width: float
    share: float  # of the tube's mass
    outside: bool


def spill(tubes: Tubes, bund: FloatArray | None) -> Spill:
    """The spill of one tank's `tubes`. `bund` is a simple polygon (n, 2) around its centre; with none, all is outside.

    >>> from .stream_tubes import stream_tubes
    >>> square = 30.0 * np.array([(1, 1), (1, -1), (-1, -1), (-1, 1)])
    >>> result = spill(stream_tubes(20.0, 1e6, 30.0, 15.0, 4), square)
    >>> [round(piece.azimuth) % 360 for piece in result.pieces if piece.shape == SEGMENT]
    [90, 180, 270, 0]
    """
    if tubes.landing.ndim != 1:
        raise ValueError("a spill is computed for one tank at a time")
    wall = None if bund is None else _checked(bund)
    pieces: list[Piece] = []
    share_outside = np.zeros(len(tubes.mass))
    previous = 0.0
    for tube in np.argsort(tubes.landing, kind="stable").tolist():
        landing, mass = float(tubes.landing[tube]), float(tubes.mass[tube])
        if mass == 0:
            continue
        # A band is at least as wide as its tube, which keeps an area for those that land together.
        thickness = float(tubes.outer_radius[tube] - tubes.inner_radius[tube])
        near = min(previous or landing, landing - thickness)
        detached = tube == 0 and landing - thickness > tubes.landing[1:].max()
        for arc in _arcs(landing, wall):
            if arc.outside:
                share_outside[tube] += arc.share
            discs = _discs(arc, mass, landing, thickness, wall) if detached else []
            rest = mass * arc.share - sum(disc.mass for disc in discs)
            if rest > 1e-12 * mass:
                pieces.append(_band(tube, arc, rest, near, previous, landing, wall))
            pieces += discs
        previous = landing
    total = float(np.sum(tubes.mass))
    inside = total - float(np.sum(tubes.mass * share_outside))
    return Spill(inside, total - inside, pieces)  # subtracting twice leaves no rounding in the sum


def _band(
    tube: int, arc: _Arc, mass: float, near: float, previous: float, far: float, wall: FloatArray | None
) -> Piece:
    """The ground along `arc` from `near` to `far`. Outside the bund, it starts no nearer than the wall."""
    azimuths = np.linspace(arc.start, arc.start + arc.width, int(np.ceil(arc.width / _STEP)) + 1)
    inner, shape = np.full(azimuths.shape, near), SECTOR
    if arc.outside and wall is not None:
        to_wall = _crossings(azimuths, wall).min(axis=1)
        inner = np.clip(to_wall, near, far)
        if to_wall.min() >= previous:  # the first tube over the wall in this direction
            shape = SEGMENT
    outer_edge, inner_edge = _points(azimuths, far * _CIRCUMSCRIBED), _points(azimuths, inner)
    if arc.width == _TURN:
        return Piece(RING, tube, None, mass, arc.outside, outer_edge[:-1], inner_edge[:-1])
    outline = np.concatenate([outer_edge, inner_edge[::-1]])
    return Piece(shape, tube, _degrees(arc.start + arc.width / 2), mass, arc.outside, outline)


def _discs(arc: _Arc, mass: float, landing: float, radius: float, wall: FloatArray | None) -> list[Piece]:
    """The central tube landing whole in each direction on `arc`, with the mass of the stretch that it covers."""
    half_width = 2 * np.arcsin(radius / (2 * landing))
    circle = _points(np.arange(0.0, _TURN - _STEP / 2, _STEP), radius * _CIRCUMSCRIBED)
    discs = []
    for azimuth in _directions(wall):
        along = (azimuth - arc.start) % _TURN
        if arc.width == _TURN:
            covered = 2 * half_width
        elif along < arc.width:
            covered = min(along, half_width) + min(arc.width - along, half_width)
        else:
            continue
        outline = circle + _points(np.array([azimuth]), landing)
        share = float(arc.share * covered / arc.width)
        discs.append(Piece(DISC, 0, _degrees(azimuth), mass * share, arc.outside, outline))
    return discs


def _directions(wall: FloatArray | None) -> list[float]:
    """Azimuths of the normals to the bund's sides, nearest first and 45° apart. The cardinal points with no bund."""
    if wall is None:
        return [quarter * _TURN / 4 for quarter in range(4)]
    sides = np.roll(wall, -1, axis=0) - wall
    along = -np.sum(wall * sides, axis=1) / np.sum(sides**2, axis=1)
    east, north = (wall + np.clip(along, 0, 1)[:, np.newaxis] * sides).T
    kept: list[float] = []
    for side in np.argsort(np.hypot(east, north).round(6), kind="stable"):
        azimuth = float(np.arctan2(east[side], north[side]))
        apart = all(np.cos(azimuth - other) < np.cos(_TURN / _MAX_DIRECTIONS) + 1e-9 for other in kept)
        if not kept or (apart and 0 <= along[side] <= 1):
            kept.append(azimuth)
    return kept


def _arcs(radius: float, wall: FloatArray | None) -> list[_Arc]:
    """A landing circle, cut where it crosses the wall. Oil that lands on the wall is inside."""
    if wall is None:
        return [_Arc(0.0, _TURN, 1.0, True)]
    radius *= 1 - 1e-9
    sides = np.roll(wall, -1, axis=0) - wall
    lengths = np.sum(sides**2, axis=1)
    foot = -np.sum(wall * sides, axis=1) / lengths
    # A side that misses the circle yields its nearest point: a needless cut, undone below.
    half_chord = np.sqrt(np.maximum(foot**2 - (np.sum(wall**2, axis=1) - radius**2) / lengths, 0.0))
    along = np.stack([foot - half_chord, foot + half_chord])
    east, north = (wall + along[..., np.newaxis] * sides)[np.abs(along - 0.5) < 0.5 + 1e-9].T
    cuts = np.sort(np.append(np.arctan2(east, north) % _TURN, 0.0))
    cuts = cuts[np.diff(cuts, append=_TURN) > 1e-9]
    middles = cuts + np.diff(cuts, append=cuts[0] + _TURN) / 2
    outside = np.sum(_crossings(middles, wall) < radius, axis=1) % 2 == 1
    changes = outside != np.roll(outside, 1)
    if not changes.any():
        return [_Arc(0.0, _TURN, 1.0, bool(outside[0]))]
    starts, outside = cuts[changes], outside[changes]
    widths = np.diff(starts, append=starts[0] + _TURN)
    return _joined(starts[~outside], widths[~outside], False) + _joined(starts[outside], widths[outside], True)


def _joined(starts: FloatArray, widths: FloatArray, outside: bool) -> list[_Arc]:
    """Arcs joined across their narrowest gaps until few are left, for a wall that weaves about the circle."""
    count = len(starts)
    starts, widths = np.append(starts, starts + _TURN), np.tile(widths, 2)
    ends = starts + widths
    gaps_before = (starts[count:] - ends[count - 1 : -1]).round(9)
    firsts = np.sort(np.argsort(-gaps_before, kind="stable")[:_MAX_DIRECTIONS]).tolist()
    return [
        _Arc(starts[first], ends[stop - 1] - starts[first], float(widths[first:stop].sum() / _TURN), outside)
        for first, stop in zip(firsts, [*firsts[1:], firsts[0] + count])
    ]


def _crossings(azimuths: FloatArray, wall: FloatArray) -> FloatArray:
    """Distance at which each ray from the centre (rows) meets each side (columns); infinite where it does not."""
    sine, cosine = np.sin(azimuths)[:, np.newaxis], np.cos(azimuths)[:, np.newaxis]
    ahead, aside = wall[:, 0] * sine + wall[:, 1] * cosine, wall[:, 0] * cosine - wall[:, 1] * sine
    next_ahead, next_aside = np.roll(ahead, -1, axis=1), np.roll(aside, -1, axis=1)
    meets = (aside > 0) != (next_aside > 0)
    distance = ahead + (next_ahead - ahead) * aside / np.where(meets, aside - next_aside, 1.0)
    return np.where(meets & (distance > 0), distance, np.inf)


def _checked(bund: FloatArray) -> FloatArray:
    """The bund's vertices, without repeats."""
    wall = np.asarray(bund, dtype=float)
    if wall.ndim != 2 or wall.shape[1] != 2 or not np.isfinite(wall).all():
        raise ValueError("the bund must be an (n, 2) array of finite offsets in metres")
    wall = wall[np.hypot(*(np.roll(wall, -1, axis=0) - wall).T) > 1e-9]
    # From inside, every ray leaves by an odd number of crossings. From the wall itself, some do not.
    if not np.all(np.isfinite(_crossings(np.arange(0.0, _TURN, _STEP), wall)).sum(axis=1) % 2):
        raise ValueError("the bund does not surround the tank's centre")
    return wall


def _points(azimuths: FloatArray, radius: FloatArray | float) -> FloatArray:
    return np.column_stack([radius * np.sin(azimuths), radius * np.cos(azimuths)])


def _degrees(azimuth: float) -> float:
    return round(float(np.degrees(azimuth)), 6) % 360
