"""Standard boil-over: INERIS, Ω-13, DRA-15-111777-00792A (2015), §4.2. Equations 17 to 22 are in `radiation`."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from . import liquid
from .base import FloatArray
from .radiation import EMISSIVE_POWER, Sphere
from .roots import falling_root

HEATING_FLUX = 60e3  # W/m², Φ of eq. 4
FIRST_CUT, LAST_CUT = 0.15, 0.85  # XIN and XFIN, the ends of the distillation curve
COMMON_WAVE_FACTOR = 0.7143  # for oils that have no factor of their own: the least calibrated one, heavy crude's
WAVE_TEMPERATURE = 473.15  # K, as measured in light crude: §2.3.1 and §4.1.1
CALIBRATED_AT = 293.15  # K, the storage temperature assumed for Table 2
_BELOW_BOILING = 0.1  # K
_EMISSIVITY = 0.6
_STEFAN_BOLTZMANN = 5.677e-8  # W/m²/K⁴, as printed under eq. 9


@dataclass(frozen=True)
class WaveOil:
    """An oil that forms a heat wave: a column of Ω-13 Table 1, in SI units."""

    density: float  # kg/m³ at 288 K
    boiling_point: float  # K
    initial_boiling: float  # K, 15 % distilled
    final_boiling: float  # K, 85 % distilled
    critical_temperature: float  # K
    vapour_density: float  # kg/m³ at 300 K
    latent_heat: float  # J/kg
    combustion_heat: float  # J/kg
    upper_flammability: float  # volume fraction
    wave_factor: float = COMMON_WAVE_FACTOR  # ours, calibrated: multiplies eq. 4


@dataclass(frozen=True)
class HeatWave:
    """The heat wave as it reaches the water."""

    burning_rate: FloatArray  # v1 [m/s]
    temperature: FloatArray  # TWAV [K]
    time_per_metre: FloatArray  # t_BO / HLIQ [s/m]
    burnt_fraction: FloatArray  # X_BO


def burning_rate(oil: WaveOil, temperature: FloatArray) -> FloatArray:
    """Speed [m/s] at which the surface of oil stored at `temperature` [K] burns down. Burgess, eq. 2."""
    mean_density = liquid.density(oil.density, oil.critical_temperature, np.sqrt(oil.boiling_point * temperature))
    # The heat capacity is linear, so its integral is the middle value times the range.
    middle = liquid.heat_capacity(oil.density, (oil.boiling_point + temperature) / 2)
    sensible_heat = middle * np.maximum(oil.boiling_point - temperature, 0.0)
    return 1e-3 * oil.combustion_heat / mean_density / (oil.latent_heat + sensible_heat)


def distillation_temperature(oil: WaveOil, fraction: FloatArray) -> FloatArray:
    """Temperature [K] at which `fraction` (0.15 to 0.85) of the oil has distilled. Eq. 5 and 6."""
    slope = np.log(oil.final_boiling / oil.initial_boiling) / np.log(LAST_CUT / FIRST_CUT)
    return oil.initial_boiling * (fraction / FIRST_CUT) ** slope


def heat_wave(oil: WaveOil, temperature: FloatArray, most_burnt: FloatArray | float = LAST_CUT) -> HeatWave:
    """Eq. 4, 6 and 7 solved together, for oil stored at `temperature` [K]. The level cancels out.

    Where they would burn more than `most_burnt`, the fraction is held there, and the time is that of eq. 7.
    They have one solution only for oil stored below its initial boiling point, so a hotter oil is taken at that limit.
    With the calibrated factor only the burnt fraction is meaningful. For the time, see `onset_time`.
    """
    temperature = np.minimum(temperature, oil.initial_boiling - _BELOW_BOILING)
    rate = burning_rate(oil, temperature)
    stored_density = liquid.density(oil.density, oil.critical_temperature, temperature)
    time_per_kelvin = oil.wave_factor * stored_density * liquid.heat_capacity(oil.density, temperature) / HEATING_FLUX

    def excess(fraction: FloatArray) -> FloatArray:
        time_per_metre = time_per_kelvin * (distillation_temperature(oil, fraction) - temperature)  # eq. 4
        return rate * time_per_metre + FIRST_CUT - fraction  # eq. 7

    burnt = falling_root(excess, FIRST_CUT, most_burnt)
    return HeatWave(rate, distillation_temperature(oil, burnt), (burnt - FIRST_CUT) / rate, burnt)


def wave_temperature(oil: WaveOil, temperature: FloatArray) -> FloatArray:
    """Temperature [K] of a real heat wave in oil stored at `temperature` [K]: 200 °C, unless it boils away first."""
    return np.maximum(min(WAVE_TEMPERATURE, oil.final_boiling), temperature)


def onset_time(oil: WaveOil, level: FloatArray, temperature: FloatArray) -> FloatArray:
    """Time [s] for that wave to cross `level` [m] of oil stored at `temperature` [K]. Eq. 4 as printed."""
    density = liquid.density(oil.density, oil.critical_temperature, temperature)
    rise = wave_temperature(oil, temperature) - temperature
    return density * liquid.heat_capacity(oil.density, temperature) * level * rise / HEATING_FLUX


def fireball_mass(liquid_mass: FloatArray, burnt_fraction: FloatArray) -> FloatArray:
    """Mass [kg] in the fireball: all that has not burnt of `liquid_mass` [kg]. Eq. 8."""
    return (1 - burnt_fraction) * liquid_mass


def flame_temperature(air_temperature: FloatArray) -> FloatArray:
    """Temperature [K] of the fireball in air at `air_temperature` [K]. Eq. 9, for which Ω-13 prints 1,443 K.

    >>> round(float(flame_temperature(288.15)))
    1449
    """
    return np.sqrt(np.sqrt(EMISSIVE_POWER / (_EMISSIVITY * _STEFAN_BOLTZMANN) + np.square(air_temperature) ** 2))


def fireball_radius(oil: WaveOil, mass: FloatArray, temperature: FloatArray) -> FloatArray:
    """Radius [m] of `mass` [kg] of vapour at its upper flammability limit and at `temperature` [K]. Eq. 10 to 13."""
    concentration = oil.vapour_density * 300 / temperature * oil.upper_flammability
    return np.cbrt(3 / (4 * np.pi) * mass / concentration)


def fireball_duration(mass: FloatArray) -> FloatArray:
    """Lifetime [s] of a fireball of `mass` [kg]. High's formula, eq. 14.

    >>> round(float(fireball_duration(1e7)), 1)
    51.3
    """
    return 0.295 * mass**0.32


def fireball_height(
    mass: FloatArray, duration: FloatArray, temperature: FloatArray, tank_height: FloatArray
) -> FloatArray:
    """Height [m] of the centre of a fireball of `mass` [kg], `duration` [s] and `temperature` [K]. Eq. 15 and 16."""
    scale = np.cbrt(mass / temperature)
    reduced_time = duration * temperature**2 * temperature / (scale * 1e10)  # T^(10/3) / M^(1/3) = T³ / scale
    return 68.571 * reduced_time / (2.857 + reduced_time) * scale + tank_height


def fireball(
    oil: WaveOil, mass: FloatArray, tank_height: FloatArray, air_temperature: FloatArray, vapour: FloatArray
) -> Sphere:
    """The fireball of `mass` [kg] over a tank `tank_height` [m] tall, in air holding `vapour` [Pa]. Eq. 9 to 16."""
    temperature = flame_temperature(air_temperature)
    duration = fireball_duration(mass)
    height = fireball_height(mass, duration, temperature, tank_height)
    return Sphere(fireball_radius(oil, mass, temperature), height, duration, vapour)


def correlation_distance(liquid_mass: FloatArray, factor: float, exponent: float) -> FloatArray:
    """INERIS's fit to its own results: distance [m] for `liquid_mass` [kg] and a pair from Table 2. Eq. 23.

    >>> round(float(correlation_distance(1e7, 0.573, 0.449)))
    796
    """
    return factor * liquid_mass**exponent
