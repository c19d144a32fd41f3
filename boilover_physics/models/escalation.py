"""How soon a fire's heat makes a neighbouring tank fail."""

from __future__ import annotations

import numpy as np

from .base import FloatArray

FITTED_VOLUMES = (25.0, 17_500.0)  # m³; recalled, not read


def time_to_failure(flux: FloatArray, volume: FloatArray) -> FloatArray:
    """Time [s] until an uncooled atmospheric tank of `volume` [m³] fails under `flux` [W/m²]. It is not safe time.

    Landucci and others (2009), second-hand. Not for pressure vessels. Above `FITTED_VOLUMES` it falls towards zero.

    >>> round(float(time_to_failure(15e3, 5000.0)))
    799
    """
    return np.exp(9.877 - 1.13 * np.log(flux / 1e3) - 2.667e-5 * volume)
