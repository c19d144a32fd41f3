"""Which tanks a burning tank threatens, by its heat or by the oil that it throws."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ..core.feedback import Feedback
from ..core.layer import MAX_ROWS, texts
from ..core.messages import say
from ..errors import InputError
from ..ground.earth import in_space
from ..ground.nearby import close_pairs
from ..inventory.positions import Positions
from ..inventory.products import Product
from ..inventory.tanks import Tanks, by_product, holding, take
from ..models.base import FloatArray
from ..models.escalation import time_to_failure
from ..models.roots import highest_point
from ..models.tank_fire import TiltedFlame
from .phenomena.tank_fire import TANK_FIRE
from .projections.throws import Throws

DOMINO_FLUX = 8e3  # W/m²: arrêté of 29 September 2005
STANDING = say("Screening only: no cooling is credited, and no time is safe time.")
_GRAVITY = {"": 0, "thin_layer": 1, "standard": 2}  # of boil-overs


@dataclass(frozen=True)
class Pairs:
    """One phenomenon each, from a source to a target. Both are rows of the tanks."""

    source: np.ndarray
    target: np.ndarray
    phenomenon: np.ndarray
    distance: FloatArray  # m, between the centres
    flux: FloatArray  # W/m²; NaN for thrown oil
    reach: FloatArray  # m, of the thrown oil; NaN for heat

    def __len__(self) -> int:
        return len(self.source)


class Neighbours:
    """Every tank that has a place, as a target. One without a diameter is a point."""

    def __init__(self, tanks: Tanks, place: Positions, feedback: Feedback) -> None:
        self.radius, self.height = np.nan_to_num(tanks.diameter / 2), tanks.height
        self._centres = in_space(place.lon, place.lat)
        self._placed = np.flatnonzero(np.isfinite(place.lon))
        self._feedback, self._seen = feedback, 0

    def within(self, rows: np.ndarray, reach: FloatArray) -> Iterator[tuple[np.ndarray, np.ndarray, FloatArray]]:
        """In batches: an index into `rows`, another tank whose shell is within its `reach`, and their distance."""
        placed = self._placed
        for index, ball, distance in close_pairs(
            self._centres[rows], reach, self._centres[placed], self.radius[placed]
        ):
            self._seen += len(index)
            if self._seen > 2 * MAX_ROWS:
                raise InputError(
                    say("Too many tanks are within each other's reach. Check their positions, or split the layer.")
                )
            self._feedback.progress(self._seen / (self._seen + 10 * len(self.radius)))  # the total is not known yet
            is_other = placed[ball] != rows[index]
            yield index[is_other], placed[ball][is_other], distance[is_other]


def heated_pairs(rows: np.ndarray, flames: TiltedFlame, neighbours: Neighbours) -> Iterator[Pairs]:
    """`flames` are those of the tanks in `rows`."""
    # Further from the flame's tip, even its whole side, seen face on through clear air, gives less.
    beyond = np.sqrt(flames.power / DOMINO_FLUX * 2 * flames.radius * flames.length / np.pi)
    reach = flames.radius + flames.length * np.sin(flames.tilt) + beyond
    for index, target, distance in neighbours.within(rows, reach):
        flux = worst_flux(take(flames, index), distance, neighbours.radius[target], neighbours.height[target])
        count = len(index)
        pairs = Pairs(rows[index], target, texts(count, TANK_FIRE.name), distance, flux, np.full(count, np.nan))
        yield take(pairs, flux >= DOMINO_FLUX)


def worst_flux(flame: TiltedFlame, distance: FloatArray, radius: FloatArray, height: FloatArray) -> FloatArray:
    """W/m² at the worst point of a tank `distance` [m] downwind, centre to centre. A `height` of NaN is any height."""
    near, far = distance - radius, distance + radius
    top = np.fmin(height, flame.rim + flame.length * np.cos(flame.tilt))
    on_shell = highest_point(lambda level: flame.flux(near, level), top, np.zeros_like(top))[1]
    # Under a taller tank's rim the flux first rises with distance, so a roof's near edge need not be its worst.
    on_roof = highest_point(lambda along: flame.flux(along, top), near, far)[1]
    return np.where(near < flame.radius, flame.power, np.maximum(on_shell, on_roof))


def splashed_pairs(throws: Throws, neighbours: Neighbours) -> Iterator[Pairs]:
    reach = throws.numbers["reach_m"]
    for index, target, distance in neighbours.within(throws.rows, reach):
        count = len(index)
        yield Pairs(
            throws.rows[index], target, texts(count, throws.event), distance, np.full(count, np.nan), reach[index]
        )


def failure_times(pairs: Pairs, tanks: Tanks, products: Mapping[str, Product]) -> FloatArray:
    """s. NaN for thrown oil, and unless the target is known to be an atmospheric tank of a given size."""
    is_atmospheric = holding(tanks.product, products, lambda product: not product.liquefied)
    volume = np.where(is_atmospheric, tanks.area * tanks.height, np.nan)
    return time_to_failure(pairs.flux, volume[pairs.target])


def boilover_kinds(tanks: Tanks, products: Mapping[str, Product]) -> np.ndarray:
    """Each tank's, or "" if it has none or is empty."""
    kinds = texts(len(tanks))
    for product, where in by_product(tanks.product, products):
        if product.boilover != "none":
            kinds[where & (tanks.mass != 0)] = product.boilover
    return kinds


def escalates(pairs: Pairs, kinds: np.ndarray) -> np.ndarray:
    """Where the target's boil-over is of a graver kind than the source's own, if that has any."""
    gravity = np.array([_GRAVITY[kind] for kind in kinds.tolist()])
    return gravity[pairs.target] > gravity[pairs.source]
