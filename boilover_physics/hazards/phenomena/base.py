"""What a phenomenon tells the study."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...core.settings import Setting
from ...declarations.zone_settings import PHENOMENON_LABELS, DistanceSettings
from ...inventory.products import Product
from ...inventory.table import UserTable
from ...inventory.tanks import Tanks
from ...models.base import HOUR, ZERO_CELSIUS, FloatArray
from ...models.radiation import Flame, vapour_pressure
from ...models.tank_fire import TiltedFlame
from ...tables.remarks import Remarks
from .notation import Equation


class Conditions(DistanceSettings):
    """The settings as the models use them."""

    def air(self, count: int) -> tuple[FloatArray, FloatArray]:
        """Give the temperature [K] and the vapour pressure [Pa] for each of `count` tanks."""
        kelvin = np.array(self.air_temperature + ZERO_CELSIUS)
        return np.full(count, kelvin), np.full(count, vapour_pressure(kelvin, np.array(self.humidity / 100)))

    def wave_time(self, level: FloatArray) -> FloatArray:
        return level / self.wave_speed * HOUR


def conditions_of(phenomena: Iterable[str]) -> dict[str, Setting]:
    """Give the conditions that these phenomena rest on, which their run stores."""
    names = set(phenomena)
    stored = {name: item for name, item in Conditions.declared().items() if item.field}
    return {name: item for name, item in stored.items() if not item.phenomena or names & set(item.phenomena)}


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

    def radii(self, fluxes: FloatArray) -> FloatArray:
        """Give each tank's reach [m] at each of the `fluxes` [kW/m²]."""
        return np.column_stack([self.reach(flux * 1e3) for flux in fluxes])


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


class Heating(NamedTuple):
    """The flames with which a phenomenon heats the tanks around it, and what they rest on."""

    flames: Callable[[Tanks, Product, Conditions], TiltedFlame]
    assumptions: Callable[[Conditions], list[str]]


def _nothing(tanks: Tanks, remarks: Remarks, where: np.ndarray) -> None:
    pass


@dataclass(frozen=True)
class Phenomenon:
    name: str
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
    follows_mass: bool = True  # so that the grade of a crude matters
    no_range: str = ""  # why it has no sensitivity range, if it has none
    if_no_zones: str = ""  # why a tank that it concerns has none
    if_empty: str = ""  # what an empty tank that has official distances lacks
    assumptions: Callable[[Conditions], list[str]] = field(default=lambda _: [])
    heating: Heating | None = None  # where it can light other tanks
    inputs: tuple[str, ...] = ()  # its own columns of `Tanks`, which `read` takes from the rows that it concerns
    read: Callable[[UserTable, Conditions, np.ndarray], dict[str, np.ndarray]] | None = None
    # Warns of its radii [m], which are for the zones of these names at these steady fluxes [kW/m²].
    review: Callable[[Effects, FloatArray, list[str], FloatArray, Remarks], None] | None = None
    # Each adds a message to those of the rows `where` that are outside the model, or that are safe from it.
    check: Callable[[Tanks, Remarks, np.ndarray], None] = field(default=_nothing)
    rule_out: Callable[[Tanks, Remarks, np.ndarray], None] = field(default=_nothing)

    @property
    def label(self) -> str:
        return PHENOMENON_LABELS[self.name]
