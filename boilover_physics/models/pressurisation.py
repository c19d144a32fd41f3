"""The fireball of a fixed-roof tank that a fire around it pressurises until it bursts (GTDLI 2007, §6.4).

The source's fall-back for any flammable liquid. It states no range of validity and gives no SELS distance.
"""

from __future__ import annotations

import numpy as np

from .base import FloatArray


def fireball_mass(contents: FloatArray) -> FloatArray:
    """Mass [kg] that burns in the fireball of a tank holding `contents` [kg]."""
    return 0.1 * contents


def sel_distance(mass: FloatArray) -> FloatArray:
    """Distance [m] of lethal effects from a fireball of `mass` [kg].

    >>> round(float(sel_distance(1e6)))
    586
    """
    return 5.86 * np.cbrt(mass)


def sei_distance(mass: FloatArray) -> FloatArray:
    """Distance [m] of irreversible effects (the source's "significant" effects) from a fireball of `mass` [kg]."""
    return 8.23 * np.cbrt(mass)
