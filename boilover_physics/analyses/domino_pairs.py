"""Which tanks each fire heats, and which the oil of each boil-over reaches."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..core.arrays import take
from ..core.feedback import Feedback
from ..core.job import MAX_ROWS
from ..core.layer import texts
from ..core.messages import say
from ..declarations.analysis_settings import ProjectionSettings
from ..errors import InputError
from ..ground import earth
from ..ground.earth import in_space
from ..ground.nearby import close_pairs
from ..hazards.phenomena.base import Conditions
from ..hazards.phenomena.bund_fire import BundFire
from ..hazards.phenomena.standard import STANDARD
from ..inventory.products import Product
from ..inventory.tanks import Tanks, by_product
from ..models.base import FloatArray
from ..models.roots import highest_point
from ..models.tank_fire import TiltedFlame
from ..tables.positions import Positions
from ..tables.remarks import Remarks
from .throws import Throws, fall_out_flight

DOMINO_FLUX = 8e3  # W/m²: arrêté of 29 September 2005


@dataclass(frozen=True)
class Pairs:
    """Pairs of a source and a target, with one phenomenon each. Both are rows of the tanks; bunds come after those."""

    source: np.ndarray
    target: np.ndarray
    phenomenon: np.ndarray
    distance: FloatArray  # m, between the centres
    flux: FloatArray  # W/m²; NaN for thrown oil
    reach: FloatArray  # m, of the thrown oil; NaN for heat
    gap: FloatArray  # m, between the shells, or from a bund's edge

    def __len__(self) -> int:
        return len(self.source)


class Neighbours:
    """Every tank that has a place, as a target. One without a diameter is a point."""

    def __init__(self, tanks: Tanks, place: Positions, feedback: Feedback) -> None:
        self.radius, self.height = np.nan_to_num(tanks.diameter / 2), tanks.height
        self.centres = in_space(place.lon, place.lat)
        self._placed = np.flatnonzero(np.isfinite(place.lon))
        self._feedback, self._seen = feedback, 0

    def within(self, rows: np.ndarray, reach: FloatArray) -> Iterator[tuple[np.ndarray, np.ndarray, FloatArray]]:
        """Yield in batches an index into `rows`, another tank whose shell is within its `reach`, and their distance."""
        placed = self._placed
        for index, ball, distance in close_pairs(self.centres[rows], reach, self.centres[placed], self.radius[placed]):
            self._seen += len(index)
            if self._seen > 2 * MAX_ROWS:
                raise InputError(
                    say("Too many tanks are within each other's reach. Check their positions, or split the layer.")
                )
            self._feedback.progress(self._seen / (self._seen + 10 * len(self.radius)))  # the total is not known yet
            is_other = placed[ball] != rows[index]
            yield index[is_other], placed[ball][is_other], distance[is_other]

    def gap(self, source: np.ndarray, target: np.ndarray, distance: FloatArray) -> FloatArray:
        return distance - self.radius[source] - self.radius[target]


def heated_pairs(name: str, rows: np.ndarray, flames: TiltedFlame, neighbours: Neighbours) -> Iterator[Pairs]:
    """Yield the pairs whose target gets `DOMINO_FLUX` or more. `flames` are those of the tanks in `rows`."""
    # Further from the flame's tip, even its whole side, seen face on through clear air, gives less.
    beyond = np.sqrt(flames.power / DOMINO_FLUX * 2 * flames.radius * flames.length / np.pi)
    reach = flames.radius + flames.length * np.sin(flames.tilt) + beyond
    for index, target, distance in neighbours.within(rows, reach):
        flux = worst_flux(take(flames, index), distance, neighbours.radius[target], neighbours.height[target])
        count, gap = len(index), neighbours.gap(rows[index], target, distance)
        pairs = Pairs(rows[index], target, texts(count, name), distance, flux, np.full(count, np.nan), gap)
        yield take(pairs, flux >= DOMINO_FLUX)


def worst_flux(flame: TiltedFlame, distance: FloatArray, radius: FloatArray, height: FloatArray) -> FloatArray:
    """Give the worst flux [W/m²] on a tank `distance` [m] downwind, centre to centre. A NaN `height` is any height."""
    near, far = distance - radius, distance + radius
    top = np.fmin(height, flame.rim + flame.length * np.cos(flame.tilt))
    on_shell = highest_point(lambda level: flame.flux(near, level), top, np.zeros_like(top))[1]
    # Under a taller tank's rim the flux first rises with distance, so a roof's near edge need not be its worst.
    on_roof = highest_point(lambda along: flame.flux(along, top), near, far)[1]
    return np.where(near < flame.radius, flame.power, np.maximum(on_shell, on_roof))


def bund_pairs(source: int, name: str, fire: BundFire, neighbours: Neighbours) -> Pairs:
    """Give the tanks that a bund's fire heats by `DOMINO_FLUX` or more. One that stands in it is in the flame."""
    origin, walls = fire.origin, fire.flames[0].outline.walls
    apart = np.linalg.norm(neighbours.centres - in_space(origin.lon, origin.lat), axis=1)
    reach = origin.extent + max(flame.furthest(DOMINO_FLUX) for flame in fire.flames)
    target = np.flatnonzero(apart <= reach + neighbours.radius)
    east, north = earth.offsets(origin.lon, origin.lat, neighbours.centres[target])
    centres = east + 1j * north
    gap = np.maximum(walls.distance(centres) - neighbours.radius[target], 0.0)
    wind = -np.exp(1j * np.angle(walls.offset(centres)))
    shell = np.where(gap > 0, centres - wind * neighbours.radius[target], fire.flames[0].outline.walls.start[0])
    flux = np.zeros(len(target))
    for flame in fire.flames:
        top = np.fmin(neighbours.height[target], flame.top)
        on_shell = highest_point(partial(flame.flux, shell, wind), top, np.zeros_like(top))[1]
        flux = np.maximum(flux, np.where(gap > 0, on_shell, flame.power))
    count = len(target)
    pairs = Pairs(np.full(count, source), target, texts(count, name), apart[target], flux, np.full(count, np.nan), gap)
    return take(pairs, flux >= DOMINO_FLUX)


def splashed_pairs(throws: Throws, reach: FloatArray, neighbours: Neighbours) -> Iterator[Pairs]:
    for index, target, distance in neighbours.within(throws.rows, reach):
        source, count = throws.rows[index], len(index)
        gap = neighbours.gap(source, target, distance)
        yield Pairs(source, target, texts(count, throws.event), distance, np.full(count, np.nan), reach[index], gap)


def least_threat(
    tanks: Tanks, products: Mapping[str, Product], conditions: Conditions, settings: ProjectionSettings
) -> FloatArray:
    """Give the ground [m] that a standard boil-over threatens at least: under its fireball, and a thin layer's."""
    reach = tanks.diameter / 2 + fall_out_flight(tanks, settings)
    for candidates in (tanks, tanks.with_other_crude(tanks.is_any_crude, products)):
        for product, where in by_product(candidates.product, products):
            effects = STANDARD.effects(take(candidates, where), product, conditions, Remarks(int(where.sum())))
            reach[where] = np.maximum(reach[where], effects.steps["flame_r_m"])
    return reach
