"""Lethality of a thermal dose, by the probits of Eisenberg et al. (1975) and of Tsao and Perry (1979).

Their constants were read second-hand. They are for people in the open who neither shelter nor flee.
"""

from __future__ import annotations

import math

import numpy as np

from .base import FloatArray

EISENBERG, TSAO_PERRY = -14.9, -12.8  # the constant a
_SLOPE = 2.56

# numpy has no error function. The logarithm of the normal distribution is smooth enough to interpolate.
_DEVIATES = np.linspace(-9, 9, 3601)
_LOG_SHARES = np.log([math.erfc(-deviate / math.sqrt(2)) / 2 for deviate in _DEVIATES])


def lethality(dose: FloatArray, constant: float) -> FloatArray:
    """Share of people killed by `dose` [(kW/m²)^(4/3)·s]: Φ(Y - 5), with Y = `constant` + 2.56·ln(dose).

    >>> round(float(lethality(2380.0, EISENBERG)), 2)
    0.5
    """
    probit = constant + _SLOPE * np.log(np.maximum(dose, 1e-9))
    return np.exp(np.interp(probit - 5, _DEVIATES, _LOG_SHARES))
