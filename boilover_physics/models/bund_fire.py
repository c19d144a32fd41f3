"""The steady fire of a bund: a flame on its own outline, sheared by the wind towards the target.

Its length, tilt and emissive power are the tank fire's, which are second-hand, for a diameter of 4 × area / perimeter.
Places are east + i·north [m].
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .base import FloatArray
from .outline import Walls, area, corners_of, hull, perimeter
from .radiation import transmissivity
from .roots import falling_root

_STRAIGHT = 0.001  # of the diameter: a corner that stands out by less is part of a side
_MOST_CORNERS = 64  # of all the rings of a bund
_MOST_SIDES, _MOST_BRIDGES = 16, 4  # that are tried, the longest
_STEPS = 32  # along each line of targets, between which the last that gets a flux is sought


def equivalent_diameter(ring: np.ndarray) -> float:
    """4 × area / perimeter [m].

    >>> equivalent_diameter(np.array([0, 60, 60 + 30j, 30j, 0]))
    40.0
    """
    return 4 * area(ring) / perimeter(ring)


def view_factor(faces: np.ndarray) -> FloatArray:
    """View factor of plane faces from a target at the origin that is turned to receive most.

    `faces` is (..., faces, corners, 3), all wound one way. Each edge adds its angle, along the normal of its plane
    through the target (Lambert's formula).

    >>> round(float(view_factor(np.array([[[-1, -1, 1], [1, -1, 1], [1, 1, 1], [-1, 1, 1]]]))), 3)
    0.554
    """
    following = np.roll(faces, -1, axis=-2)
    normal = np.cross(faces, following)
    size = np.sqrt((normal**2).sum(axis=-1))
    angle = np.arctan2(size, (faces * following).sum(axis=-1))
    total = (normal * (angle / np.maximum(size, 1e-12))[..., None]).sum(axis=(-2, -3))
    return np.sqrt((total**2).sum(axis=-1)) / (2 * np.pi)


class BundOutline:
    """The sides of a bund whose `rings` run anticlockwise, and the fronts opposite which targets stand."""

    def __init__(self, rings: Sequence[np.ndarray]) -> None:
        self.area, self.perimeter = sum(map(area, rings)), sum(map(perimeter, rings))
        self.diameter = max(map(equivalent_diameter, rings))  # of a bund in several parts, the widest decides
        most = max(_MOST_CORNERS // len(rings), 8)
        self.walls = walls = Walls.of([corners_of(ring, _STRAIGHT * self.diameter, most) for ring in rings])
        band = Walls.of([hull(walls.start)])
        is_bridge = ~((band.start[:, None] == walls.start) & (band.end[:, None] == walls.end)).any(axis=1)
        self.is_convex = not is_bridge.any()
        self.sides = _longest(walls, _MOST_SIDES)
        # In a recess, two sides heat one target. It stands opposite the band that bridges the recess.
        bridges = _longest(Walls(band.start[is_bridge], band.end[is_bridge]), _MOST_BRIDGES)
        self.fronts = Walls(*map(np.concatenate, zip(self.sides, bridges)))


def _longest(walls: Walls, most: int) -> Walls:
    chosen = np.sort(np.argsort(-walls.lengths.round(1), kind="stable")[:most])
    return Walls(walls.start[chosen], walls.end[chosen])


@dataclass(frozen=True)
class BundFlame:
    outline: BundOutline
    length: float  # m
    tilt: float  # rad
    power: float  # W/m², emissive
    vapour: float  # Pa

    @cached_property
    def top(self) -> float:
        return float(self.length * np.cos(self.tilt))

    def flux(self, places: np.ndarray, wind: np.ndarray, height: FloatArray | float) -> FloatArray:
        """Flux [W/m²] at `places`, `height` [m] above the ground, with the flame leaning in the direction `wind`.

        A target above the flame's tip is taken level with it. One in the flame, or over the bund, receives the
        emissive power.
        """
        walls, lean = self.outline.walls, wind * np.tan(self.tilt)
        places, lean, level = np.broadcast_arrays(places, lean, np.minimum(height, self.top))
        upright = places - lean * level  # shearing hides nothing, so what is in sight is found before it
        start, end = walls.facing(upright) if self.outline.is_convex else walls.in_sight(upright)
        rise = np.stack([-level, -level, self.top - level, self.top - level], axis=-1)[..., None, :]
        corners = np.stack([start, end, end, start], axis=-1) + lean[..., None, None] * rise
        seen = view_factor(np.stack(np.broadcast_arrays(corners.real, corners.imag, rise), axis=-1))
        path = walls.distance(places)
        flux = self.power * seen * transmissivity(path, np.array(self.vapour))
        return np.where(walls.surround(upright) | (path == 0), self.power, flux)

    def furthest(self, flux: float) -> float:
        """A distance [m] from the edge past which even the whole side, seen face on, gives less than `flux` [W/m²]."""
        width = self.outline.walls.lengths.sum() / 2
        return float(self.length * np.sin(self.tilt) + np.sqrt(self.power / flux * width * self.length / np.pi))

    def reaches(self, fluxes: FloatArray, height: float) -> FloatArray:
        """Greatest distance [m] from the bund's edge that gets each of the `fluxes` [W/m²], opposite each front.

        It is (fronts, fluxes), and NaN where the flame itself gives less.
        """
        outline, fronts = self.outline, self.outline.fronts
        middle, normal = ((fronts.start + fronts.end) / 2)[:, None], fronts.normals[:, None]
        along = ((outline.walls.start - middle) / normal).real
        is_bridge = np.arange(len(middle))[:, None] >= len(outline.sides.start)
        first = np.where(is_bridge, along.min(axis=1, keepdims=True), 0.0)
        last = along.max(axis=1, keepdims=True) + self.furthest(fluxes.min())
        steps = first + (last - first) * np.linspace(0, 1, 2 if outline.is_convex else _STEPS)
        gets = self.flux(middle + normal * steps, normal, height)[:, None] >= fluxes[:, None]
        gets[..., 0] = True
        step = np.minimum(steps.shape[1] - 1 - gets[..., ::-1].argmax(axis=-1), steps.shape[1] - 2)
        limit = falling_root(
            lambda far: 1 - np.sqrt(fluxes / np.maximum(self.flux(middle + normal * far, normal, height), 1.0)),
            np.take_along_axis(steps, step, 1) + 1e-3,
            np.take_along_axis(steps, step + 1, 1),
            1e-7,
        )
        # Between two arms, the target that is furthest from both may not be the last.
        before = np.where(gets, outline.walls.distance(middle + normal * steps)[:, None], 0.0).max(axis=-1)
        reach = np.maximum(outline.walls.distance(middle + normal * limit), before)
        return np.where(fluxes <= self.power, reach, np.nan)

    def worst_flux(self, distance: FloatArray, height: float) -> FloatArray:
        """The highest flux [W/m²] opposite any front, at `distance` [m] from the bund's edge."""
        fronts, walls = self.outline.fronts, self.outline.walls
        middle, normal = (fronts.start + fronts.end) / 2, fronts.normals
        far = np.asarray(distance, float)[..., None] + np.zeros(len(middle))
        if not self.outline.is_convex:
            depth = np.abs(walls.start - walls.start[0]).max() * 2
            wanted, is_bridge = far, np.arange(len(middle)) >= len(self.outline.sides.start)
            low = np.where(is_bridge, -np.abs(walls.offset(middle)), far)
            far = falling_root(lambda each: wanted - walls.distance(middle + normal * each), low, far + depth, 1e-3)
        return self.flux(middle + normal * far, normal, height).max(axis=-1)
