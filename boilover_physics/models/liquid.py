"""Density and heat capacity of an oil against temperature, which Ω-13 uses but does not give."""

from __future__ import annotations

import numpy as np

from .base import WATER_DENSITY, ZERO_CELSIUS, FloatArray

_REFERENCE = 288.0  # K, at which Ω-13 Table 1 gives its densities
_RACKETT_Z = 0.25  # assumed: a usual compressibility for heavy hydrocarbons


def heat_capacity(reference_density: float, temperature: FloatArray) -> FloatArray:
    """Heat capacity [J/kg/K] at `temperature` [K] of an oil of `reference_density` [kg/m³ at 15 °C]. Cragoe (1929).

    >>> round(float(heat_capacity(1000.0, 293.15)))
    1752
    """
    return (1684 + 3.39 * (temperature - ZERO_CELSIUS)) / np.sqrt(reference_density / WATER_DENSITY)


def density(reference_density: float, critical_temperature: float, temperature: FloatArray) -> FloatArray:
    """Density [kg/m³] at `temperature` [K], below the critical one. Rackett's form, scaled to the value at 288 K."""
    at_temperature = np.maximum(1 - temperature / critical_temperature, 0.0) ** (2 / 7)
    at_reference = (1 - _REFERENCE / critical_temperature) ** (2 / 7)
    return reference_density * _RACKETT_Z ** (at_reference - at_temperature)
