"""The steady fire of a bund. It concerns no tank: its scenarios stand on the bunds' own outlines."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ...core.messages import say
from ...ground.buffers import Origin
from ...inventory.products import Product
from ...models import tank_fire
from ...models.base import FloatArray
from ...models.bund_fire import BundFlame, BundOutline
from .base import Conditions, Phenomenon
from .fuels import fuel_of
from .notation import Equation
from .tank_fire import FLAME_EQUATIONS, TANK_FIRE

_CURVE = 60  # points


def can_spill(product: Product) -> bool:
    return TANK_FIRE.concerns(product)


class Fuel(NamedTuple):
    product: str
    burning_rate: float  # kg/m²/s
    power: float  # W/m², emissive
    named: str = ""  # the product as the user wrote it


@dataclass(frozen=True)
class BundFire:
    """The flames that one bund may have: one for each way in which its products burn."""

    origin: Origin
    fuels: tuple[Fuel, ...]
    flames: tuple[BundFlame, ...]
    height: float  # m, of the targets
    reaches: FloatArray  # (fuels, fronts, zones) [m] from the edge; NaN where not reached

    @property
    def radii(self) -> FloatArray:
        return np.fmax.reduce(self.reaches, axis=(0, 1))

    @property
    def worst(self) -> int:
        """Give the fuel whose outermost zone reaches furthest."""
        return int(np.nan_to_num(self.reaches[..., -1]).max(axis=1).argmax())

    @property
    def by_side(self) -> FloatArray:
        """Give the reach [m] opposite each of the longest sides, as (sides, zones)."""
        return np.fmax.reduce(self.reaches, axis=0)[: len(self.flames[0].outline.sides.start)]

    @cached_property
    def _curve(self) -> tuple[FloatArray, FloatArray]:
        distance = np.append(
            np.linspace(0, 3 * np.nan_to_num(self.radii[-1], nan=10.0), _CURVE), np.nan_to_num(self.radii)
        )
        distance.sort()
        return distance, np.log(np.max([flame.worst_flux(distance, self.height) for flame in self.flames], axis=0))

    def flux(self, distance: FloatArray) -> FloatArray:
        """Give the flux [W/m²] at `distance` [m] from the edge, on the side that gives most."""
        return np.exp(np.interp(distance, *self._curve))


@lru_cache(maxsize=1024)
def _outline(text: str) -> BundOutline:
    return BundOutline(Origin(text).rings)


def fuels_of(origin: Origin, products: list[tuple[Product, str]], conditions: Conditions) -> tuple[Fuel, ...]:
    """Give the first of the `products` that burn alike. Each comes with the user's name for it."""
    fuels: dict[tuple[float, float], Fuel] = {}
    for product, named in products:
        rate, power = fuel_of(product, conditions, np.array(_outline(origin.text).diameter))
        fuel = Fuel(product.key, rate, round(float(power)), named)
        fuels.setdefault((fuel.burning_rate, fuel.power), fuel)
    return tuple(fuels.values())


def bund_fire(origin: Origin, fuels: tuple[Fuel, ...], conditions: Conditions, fluxes: FloatArray) -> BundFire:
    """Work out a bund's fire, and its reach at each of the `fluxes` [kW/m²]."""
    air = tuple(float(each[0]) for each in conditions.air(1))
    weather = (conditions.wind_speed, air[0], air[1])
    flames, reaches = zip(*(_burning(origin.text, fuel, weather, conditions.target_height, *fluxes) for fuel in fuels))
    return BundFire(origin, fuels, flames, conditions.target_height, np.array(reaches))


@lru_cache(maxsize=1024)  # the panel asks again after each edit of a tank
def _burning(
    text: str, fuel: Fuel, weather: tuple[float, float, float], height: float, *fluxes: float
) -> tuple[BundFlame, FloatArray]:
    outline, (wind, temperature, vapour) = _outline(text), weather
    diameter, ground, air = np.array(outline.diameter), np.array(0.0), (np.array(temperature), np.array(vapour))
    round_one = tank_fire.flame(diameter, ground, fuel.burning_rate, wind, *air)
    flame = BundFlame(outline, float(round_one.length), float(round_one.tilt), fuel.power, vapour)
    return flame, flame.reaches(np.array(fluxes) * 1e3, height)


BUND_FIRE = Phenomenon(
    name="bund_fire",
    short_label=say("bund fire"),
    concerns=lambda product: False,
    effects=TANK_FIRE.effects,
    is_steady=True,
    follows_mass=False,
    no_range=TANK_FIRE.no_range,
    assumptions=TANK_FIRE.assumptions,
    steps=(),
    equations=(
        Equation("D = 4*S_b/P_b"),
        *FLAME_EQUATIONS,
        Equation("φ = E*F_b*τ(x)"),
    ),
    remarks=(
        say(
            "The flame is the bund's outline, with no tank deducted, sheared towards a target that stands opposite the "
            "middle of a side or of a recess. Its view factor is the exact one of its plane faces, of which hidden "
            "ones do not count. The path through the air runs from the bund's edge."
        ),
    ),
    limits=say(
        "Bund fire: a tilted flame on the bund's outline, by relations that are second-hand from the Yellow Book "
        "(2005) and Mudan and Croce. Its zones are steady fluxes, drawn all round at the reach of the worst side."
    ),
)
