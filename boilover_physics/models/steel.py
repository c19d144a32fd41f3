"""Carbon steel, cold and in a fire (EN 1993-1-2)."""

from __future__ import annotations

import numpy as np

from .base import ZERO_CELSIUS, FloatArray

STEEL_DENSITY = 7850.0  # kg/m³
STEEL_HEAT_CAPACITY = 600.0  # J/kg/K, near the mean of the standard's curve from 20 to 650 °C
_CELSIUS = (400, 500, 600, 700, 800, 900, 1000, 1100, 1200)
_STRENGTH = (1.0, 0.78, 0.47, 0.23, 0.11, 0.06, 0.04, 0.02, 0.0)


def strength_left(temperature: FloatArray) -> FloatArray:
    """Share of its cold strength that steel keeps at `temperature` [K], without creep. Table 3.1, effective yield.

    >>> round(float(strength_left(873.15)), 2)
    0.47
    """
    return np.interp(temperature - ZERO_CELSIUS, _CELSIUS, _STRENGTH)
