"""The steam piston of a boil-over or a froth-over, and the oil that flashes.

Equations of "Contribution to boilover and frothover quantification", which states no range of validity.
"""

from __future__ import annotations

import numpy as np

from .base import ATMOSPHERE, GRAVITY, STEAM_GAS_CONSTANT, WATER_BOILS, WATER_DENSITY, FloatArray

_STEAM_HEAT_RATIO = 1.32  # Cp/Cv of steam as an ideal gas at 100 °C (IAPWS-95). The paper gives none.


def interface_pressure(level: FloatArray, density: FloatArray) -> FloatArray:
    """Absolute pressure [Pa] on the water under `level` [m] of oil of `density` [kg/m³]. Eq. 5."""
    return ATMOSPHERE + density * GRAVITY * level


def steam_volume(water_volume: FloatArray, temperature: FloatArray, pressure: FloatArray) -> FloatArray:
    """Volume [m³] of the steam that `water_volume` [m³] becomes at `pressure` [Pa]. Eq. 1.

    `temperature` [K] is the heat wave's in a boil-over and the heated oil's in a froth-over. None forms below 100 °C.

    >>> round(float(steam_volume(1.0, 400.0, 2e5)))
    923
    """
    boiled = np.where(temperature >= WATER_BOILS, water_volume, 0.0)
    return boiled * WATER_DENSITY * STEAM_GAS_CONSTANT * temperature / pressure


def piston_speed(steam: FloatArray, water_volume: FloatArray, pressure: FloatArray, mass: FloatArray) -> FloatArray:
    """Speed [m/s] of `mass` [kg] of oil when `water_volume` [m³] grows to `steam` [m³] at `pressure` [Pa]. Eq. 6.

    The paper's constant gives the oil a tenth of the energy P·ΔV/(γ - 1). Zero where there is no oil or no steam.
    """
    growth = np.maximum(steam - water_volume, 0.0)
    return 142.33 * np.sqrt(
        pressure / ATMOSPHERE * growth / (np.where(mass == 0, np.inf, mass) * (_STEAM_HEAT_RATIO - 1))
    )


def remaining_mass(
    mass: FloatArray, diameter: FloatArray, density: FloatArray, burning_rate: FloatArray, time: FloatArray
) -> FloatArray:
    """What is left [kg] of `mass` [kg] once its level has fallen at `burning_rate` [m/s] for `time` [s]. Eq. 15."""
    return np.maximum(mass - np.pi / 4 * diameter**2 * density * burning_rate * time, 0.0)


def flashed_mass(
    mass: FloatArray,
    wave_temperature: FloatArray,
    temperature_rise: FloatArray,
    boiling_point: FloatArray,
    heat_capacity: FloatArray,
    latent_heat: FloatArray,
) -> FloatArray:
    """Vapour and spray [kg] that the remaining `mass` [kg] gives to the fireball. Eq. 16 to 19.

    Temperatures in K, `heat_capacity` in J/kg/K, `latent_heat` in J/kg. `temperature_rise` is the sum of the two rises
    of eq. 16, which the paper does not quantify. Zero below the boiling point, and never more than `mass`.

    >>> round(float(flashed_mass(1000.0, 500.0, 1.0, 500.0, 2500.0, 250e3)), 1)
    32.4
    """
    superheat = np.maximum(wave_temperature + temperature_rise - boiling_point, 0.0)
    vapour = -np.expm1(-heat_capacity / latent_heat * superheat)
    spray = vapour * (1 / (0.7 * vapour + 0.3) - 1)
    return (vapour + spray) * mass
