"""When a jet fire bursts an LPG vessel, and how often: a screening estimate after ALIBI (Goose, HSE).

The paper gives the method but not its heat-up code, for which two lumped heat balances stand in.
Arguments broadcast: give vessels the shape (n, 1) and routes the shape (m,).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .base import ATMOSPHERE, FloatArray
from .lpg import Fuel
from .roots import falling_root
from .steel import STEEL_DENSITY, STEEL_HEAT_CAPACITY, strength_left

_STEFAN_BOLTZMANN = 5.670374e-8  # W/m²/K⁴
_SPRAYED_SHARE = 2 / 3  # of the flux, on wall that the jet keeps dry under working sprays: §8


class Heating(NamedTuple):
    """One `flux` [W/m²] over one `area` [m²], which together stand for an uneven jet fire."""

    flux: FloatArray
    area: FloatArray


def without_sprays(point_flux: FloatArray, mean_flux: FloatArray, area: FloatArray) -> Heating:
    """The hottest spot's `point_flux` [W/m²], over the area that takes the heat of `mean_flux` on `area` [m²]. §8.

    >>> float(without_sprays(200e3, 150e3, 8.0).area)
    6.0
    """
    return Heating(point_flux, area * mean_flux / np.where(point_flux == 0, np.inf, point_flux))


def with_sprays(unsprayed: Heating, dry_area: FloatArray, wet_flux: FloatArray) -> Heating:
    """The same fire when sprays leave `dry_area` [m²] dry and the rest receives `wet_flux` [W/m²]. §8.

    The dry area counts up to the unsprayed one and the wet flux up to the dry one, so sprays never add heat.
    """
    flux = _SPRAYED_SHARE * unsprayed.flux
    dry = np.minimum(dry_area, unsprayed.area)
    wet_ratio = np.minimum(wet_flux / np.where(flux == 0, np.inf, flux), 1.0)
    return Heating(flux, dry + (unsprayed.area - dry) * wet_ratio)


def time_to_bleve(
    heating: Heating,
    fuel: Fuel,
    mass: FloatArray,
    thickness: FloatArray,
    burst_pressure: FloatArray,
    emissivity: FloatArray | float,
    temperature: FloatArray | float,
    relief_pressure: FloatArray | float = np.inf,
) -> FloatArray:
    """Time [s] at which the rising vapour pressure meets the falling burst pressure; infinite if it never does. §5.

    The vessel holds `mass` [kg] and starts at `temperature` [K]. Its wall is `thickness` [m] of carbon steel, with an
    `emissivity` above 0, and bursts cold at `burst_pressure`. A valve, if any, holds `relief_pressure`. Both are in Pa
    above the atmosphere. Contents that reach their critical point count as a burst.
    """
    missed = (heating.flux <= 0) | (heating.area <= 0) | (mass <= 0)
    flux = np.where(missed, 1e5, heating.flux)  # any fire will do where the result is discarded
    warming = np.where(missed, 1.0, flux * heating.area) / np.where(missed, 1.0, mass)  # W/kg
    enthalpy = fuel.enthalpy(temperature)
    to_critical = (fuel.enthalpy(fuel.critical_temperature) - enthalpy) / warming

    # The dry wall obeys ρ·c·e·dT/dt = flux - ε·σ·(T⁴ - T₀⁴). With T = hottest·tanh(u), time is explicit in u.
    hottest = (flux / (emissivity * _STEFAN_BOLTZMANN) + temperature**4.0) ** 0.25
    lag = STEEL_DENSITY * STEEL_HEAT_CAPACITY * thickness / (2 * emissivity * _STEFAN_BOLTZMANN * hottest**3)
    start = np.arctanh(np.minimum(temperature / hottest, 1 - 1e-15))

    def time(u: FloatArray) -> FloatArray:
        return lag * (u - start + np.arctan(np.tanh(u)) - np.arctan(np.tanh(start)))

    def margin(u: FloatArray) -> FloatArray:
        pressure = fuel.saturation_pressure(fuel.temperature_at(enthalpy + warming * time(u))) - ATMOSPHERE
        return strength_left(hottest * np.tanh(u)) - np.minimum(pressure, relief_pressure) / burst_pressure

    settled = start + 20 + to_critical / lag  # neither the wall nor the contents change beyond
    burst = np.where(margin(settled) > 0, np.inf, time(falling_root(margin, start, settled)))
    relieved = relief_pressure + ATMOSPHERE < fuel.critical_pressure
    return np.where(missed, np.inf, np.where(relieved, burst, np.minimum(burst, to_critical)))


def bleve_frequency(
    fire_frequency: FloatArray,
    time_unsprayed: FloatArray,
    time_sprayed: FloatArray,
    action_time: FloatArray | float,
    spray_failure: FloatArray | float,
) -> FloatArray:
    """Sum of `fire_frequency`, in its own unit, over the routes (last axis) that burst within `action_time` [s]. §4.

    `spray_failure` is the probability that the sprays fail on demand: 1 for a vessel that has none.

    >>> times = np.array([300.0, 900.0])
    >>> float(bleve_frequency(np.array([1.0, 4.0]), times, 2 * times, 1200.0, 0.25))
    2.0
    """

    def bursts(time: FloatArray) -> FloatArray:
        return np.where(np.isfinite(time) & (time <= action_time), fire_frequency, 0.0)

    return np.sum(spray_failure * bursts(time_unsprayed) + (1 - spray_failure) * bursts(time_sprayed), axis=-1)
