"""What a phenomenon tells the study."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...inventory.products import Product
from ...inventory.table import UserTable
from ...inventory.tanks import Tanks
from ...models.base import HOUR, ZERO_CELSIUS, FloatArray
from ...models.radiation import Flame, vapour_pressure
from ...models.tank_fire import TiltedFlame
from ...tables.remarks import Remarks
from .notation import Equation


@dataclass(frozen=True)
class FireConditions:
    """The settings of the tank fire, in the user's units."""

    wind_speed: float = 5.0  # m/s
    burning_rate: float = 0.055  # kg/m²/s
    emissive_power: float | None = None  # kW/m²; None for Mudan and Croce's
    target_height: float = 0.0  # m


@dataclass(frozen=True)
class Conditions:
    """The settings that the models use, in the user's units."""

    air_temperature: float  # °C
    humidity: float  # %
    wave_speed: float  # m/h
    fire: FireConditions = field(default_factory=FireConditions)

    def air(self, count: int) -> tuple[FloatArray, FloatArray]:
        """Give the air's temperature [K] and vapour pressure [Pa] for each of `count` tanks."""
        kelvin = np.array(self.air_temperature + ZERO_CELSIUS)
        return np.full(count, kelvin), np.full(count, vapour_pressure(kelvin, np.array(self.humidity / 100)))

    def wave_time(self, level: FloatArray) -> FloatArray:
        return level / self.wave_speed * HOUR


@dataclass(frozen=True)
class Input:
    """An input as understood: its field in `tanks`, its attribute of `Tanks`, and its line in the note."""

    field: str
    attribute: str
    label: str
    unit: str = ""
    assumed_as: str = ""  # its name in the field "assumed", if not the attribute's


@dataclass(frozen=True)
class Step:
    """An intermediate result: its field in `tanks`, and its line in the note."""

    field: str
    label: str
    unit: str
    reference: str
    symbol: str = ""  # in the equations


@dataclass(frozen=True)
class SteadyFire:
    """A fire for each tank, as seen from the targets' height. It gives a flux, and never a dose."""

    flame: TiltedFlame
    height: FloatArray  # m
    peak_distance: FloatArray  # m

    def flux(self, distance: FloatArray) -> FloatArray:
        """Give the flux [W/m²] at `distance` [m] from the tank's centre, at the targets' height."""
        return self.flame.flux(distance, self.height)

    def reach(self, flux: float) -> FloatArray:
        """Give the greatest distance [m] that receives `flux` [W/m²]; NaN where none does."""
        return self.flame.reach(flux, self.height, self.peak_distance)


@dataclass(frozen=True)
class Effects:
    """What a phenomenon does to tanks of one product."""

    method: str
    steps: dict[str, FloatArray]  # by field
    flame: Flame | None = None
    steady: SteadyFire | None = None
    published: FloatArray | None = None  # (tanks, 3): SELS, SEL and SEI by a formula, NaN where it gives none
    tabulated: FloatArray | None = None  # likewise, by Table 2, which is carried over to oils that it does not list
    onset: FloatArray | None = None  # s
    earliest: FloatArray | None = None  # s
    misfit: float = 0.0  # the worst relative error against the published distances; a test holds it to `validation`


def _nothing(tanks: Tanks, remarks: Remarks, where: np.ndarray) -> None:
    pass


@dataclass(frozen=True)
class Phenomenon:
    name: str
    label: str
    short_label: str
    concerns: Callable[[Product], bool]
    effects: Callable[[Tanks, Product, Conditions, Remarks], Effects]  # adds its warnings to the remarks
    steps: tuple[Step, ...]
    equations: tuple[Equation, ...]  # for the note
    remarks: tuple[str, ...]  # on the equations
    limits: str  # for the map and the note
    is_boilover: bool = False
    has_flame: bool = True  # without one, there are only the distances of the French thresholds
    has_sels: bool = True
    is_steady: bool = False  # its zones are at the steady fluxes, which it may not reach
    has_footprint: bool = False  # the flame covers ground well beyond the tank, out to its step flame_r_m
    inputs: tuple[Input, ...] = ()  # its own, which `read` takes from the rows that it concerns, given the settings
    read: Callable[[UserTable, Any, np.ndarray], dict[str, np.ndarray]] | None = None
    # Each adds a message to those of the rows `where` that are outside the model, or that are safe from it.
    check: Callable[[Tanks, Remarks, np.ndarray], None] = field(default=_nothing)
    rule_out: Callable[[Tanks, Remarks, np.ndarray], None] = field(default=_nothing)
