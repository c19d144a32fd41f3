"""Thin-layer boil-over: a reconstruction from Ω-13 §3.2 and GTDLI (2007) §3.4, which give steps but not details.

Masses are for one square metre of tank floor. Valid from a diameter of 1 m, for oil stored below 100 °C.
docs/methods/thin-layer.md lists each departure from the texts.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from . import liquid
from .base import (
    AIR_GAS_CONSTANT,
    ATMOSPHERE,
    GRAVITY,
    STEAM_GAS_CONSTANT,
    WATER_BOILS,
    WATER_DENSITY,
    ZERO_CELSIUS,
    FloatArray,
)
from .radiation import Cylinder
from .roots import falling_root

# Calibrated on the six distances of GTDLI §3.4.6 by `headless.calibration`.
LAYER_FACTOR = 1.66  # thrown layer / layer above 100 °C
RADIATING_SHARE = 0.123  # radiating height / height at which the jet has cooled to 500 °C

LEAST_THROWN = 1.4 / (np.pi * 0.15**2)  # kg/m²: the 1.4 kg that leave the pan of 0.3 m in Ω-13 §3.3
MIN_DIAMETER = 1.0  # m, GTDLI §3.4.7
WATER_DEPTH = 0.01  # m, §3.2.2
_WIDTH = 1.2  # flame diameter / tank diameter, §3.2.3.3
_YIELD = 0.4  # §3.2.3.2
_FLAME_END = ZERO_CELSIUS + 500  # K, §3.2.3.3

# Recalled, not in the two texts.
_AIR_PER_FUEL = 14.7  # kg/kg, stoichiometric
_AIR_HEAT_CAPACITY = 1005.0  # J/kg/K, cold
_HOT_GAS_HEAT_CAPACITY = 1150.0  # J/kg/K, mean for air and burnt gas up to the flame's temperature
_STEAM_HEAT_CAPACITY = 2100.0  # J/kg/K, likewise
_FEEDBACK_SHARE, _POOL_FLAME = 0.004, 1100.0  # χ and the flame's temperature [K] in Mudan and Croce's relation


@dataclass(frozen=True)
class Distillate:
    """An oil that burns without a heat wave, in SI units."""

    density: float  # kg/m³
    absorption: float  # k [1/m]
    diffusivity: float  # α [m²/s]
    regression_rate: float  # V_a [m/s]
    boiling_point: float  # K, taken by the burning surface
    latent_heat: float  # J/kg
    combustion_heat: float  # J/kg


@dataclass(frozen=True)
class Jet:
    """The burning jet of oil and steam."""

    layer: FloatArray  # m of oil thrown
    speed: FloatArray  # m/s
    mixture_density: FloatArray  # kg/m³
    burnout_height: FloatArray  # m, where the last fuel burns
    peak_temperature: FloatArray  # K, at that height
    cooled_height: FloatArray  # m, where the jet is back at 500 °C


def air_density(air_temperature: FloatArray) -> FloatArray:
    """Density [kg/m³] of air at `air_temperature` [K] and one atmosphere."""
    return ATMOSPHERE / (AIR_GAS_CONSTANT * air_temperature)


def surface_flux(diameter: FloatArray, air_temperature: FloatArray) -> FloatArray:
    """Flux [W/m²] from the tank fire into the oil. Mudan and Croce's relation, recalled; Ω-13 only names it."""
    buoyancy = np.sqrt(air_temperature * GRAVITY * (_POOL_FLAME - air_temperature) * diameter)
    return 4 * _FEEDBACK_SHARE / np.pi * air_density(air_temperature) * _AIR_HEAT_CAPACITY * buoyancy


def heated_layer(oil: Distillate, flux: FloatArray, temperature: FloatArray) -> FloatArray:
    """Depth [m] above 100 °C in oil stored at `temperature` [K] under `flux` [W/m²]. Broeckmann, §3.2.1.1.

    The steady solution is T - T₀ = A·exp(-k·z) + B·exp(-V·z/α), with the surface at the boiling point.
    """
    conduction = oil.regression_rate / oil.diffusivity
    heat_per_volume = oil.density * liquid.heat_capacity(oil.density, temperature)
    radiated = flux / (heat_per_volume * oil.diffusivity * (conduction - oil.absorption))
    conducted = oil.boiling_point - temperature - radiated

    def excess(depth: FloatArray) -> FloatArray:
        rise = radiated * np.exp(-oil.absorption * depth) + conducted * np.exp(-conduction * depth)
        return np.log(rise / (WATER_BOILS - temperature))

    deepest = np.log((np.abs(radiated) + np.abs(conducted)) / (WATER_BOILS - temperature))
    return falling_root(excess, 0.0, deepest / min(oil.absorption, conduction))


def onset_time(oil: Distillate, level: FloatArray, layer: FloatArray) -> FloatArray:
    """Time [s] for the fire to burn from `level` [m] down to the thrown `layer` [m]. §3.2.1.2."""
    return np.maximum(level - layer, 0.0) / oil.regression_rate


def ejection_speed(oil: Distillate, layer: FloatArray) -> FloatArray:
    """Speed [m/s] that the flashing water gives to `layer` [m] of oil. §3.2.2.1."""
    oil_mass = oil.density * layer
    return np.sqrt(2 * (ATMOSPHERE + GRAVITY * oil_mass) * WATER_DEPTH / oil_mass)


def mixture_density(oil: Distillate, layer: FloatArray) -> FloatArray:
    """Density [kg/m³] of `layer` [m] of oil in drops, mixed with the steam at 100 °C. §3.2.2.2."""
    water = WATER_DENSITY * WATER_DEPTH
    return (water + oil.density * layer) / (water * STEAM_GAS_CONSTANT * WATER_BOILS / ATMOSPHERE + layer)


def jet(oil: Distillate, layer: FloatArray, diameter: FloatArray, air_temperature: FloatArray) -> Jet:
    """Air entrainment and combustion up the jet of `layer` [m] of oil. §3.2.3.1 to 3.2.3.3.

    The air drawn in grows linearly with height and burns its share of the fuel at once, so that the steps of
    Ω-13 Fig. 11 add up in closed form.
    """
    fuel, water = oil.density * layer, WATER_DENSITY * WATER_DEPTH
    density = mixture_density(oil, layer)
    air_per_metre = 10 * 0.32 * (fuel + water) / (_WIDTH * diameter) * np.sqrt(air_density(air_temperature) / density)
    released = fuel * (_YIELD * oil.combustion_heat - oil.latent_heat)
    mixture_capacity = fuel * _HOT_GAS_HEAT_CAPACITY + water * _STEAM_HEAT_CAPACITY
    heat = released + mixture_capacity * (WATER_BOILS - air_temperature)  # above the air's temperature
    burning_air = _AIR_PER_FUEL * fuel
    peak = air_temperature + heat / (mixture_capacity + burning_air * _HOT_GAS_HEAT_CAPACITY)
    cooling_air = (heat / (_FLAME_END - air_temperature) - mixture_capacity) / _HOT_GAS_HEAT_CAPACITY
    return Jet(
        layer=layer,
        speed=ejection_speed(oil, layer),
        mixture_density=density,
        burnout_height=burning_air / air_per_metre,
        peak_temperature=peak,
        cooled_height=np.maximum(cooling_air, burning_air) / air_per_metre,
    )


def tank_jet(
    oil: Distillate,
    diameter: FloatArray,
    temperature: FloatArray,
    air_temperature: FloatArray,
    layer_factor: float = LAYER_FACTOR,
    least_thrown: float = LEAST_THROWN,
) -> Jet:
    """The jet from a tank of `diameter` [m] whose oil is stored at `temperature` [K]. The level plays no part.

    The recalled flux heats far less of a small tank than Ω-13's pans threw, so no layer is thinner than theirs.
    """
    heated = layer_factor * heated_layer(oil, surface_flux(diameter, air_temperature), temperature)
    return jet(oil, np.maximum(heated, least_thrown / oil.density), diameter, air_temperature)


def flame(jet: Jet, diameter: FloatArray, vapour: FloatArray, radiating_share: float = RADIATING_SHARE) -> Cylinder:
    """The radiating cylinder, in air holding `vapour` [Pa]. It lasts while the jet climbs its height. §3.2.3.3."""
    return Cylinder(_WIDTH * diameter / 2, radiating_share * jet.cooled_height, jet.cooled_height / jet.speed, vapour)
