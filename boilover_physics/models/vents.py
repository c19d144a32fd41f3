"""The vent area that keeps a fixed-roof tank in a fire below its design pressure (GTDLI 2007, §6.3).

For bare tanks of hydrocarbons, which the source represents by hexane.
"""

from __future__ import annotations

import numpy as np

from .base import HOUR, FloatArray

_MAX_WETTED_HEIGHT = 9.0  # m
_AIR_DENSITY = 1.3  # kg/Nm³, as the source rounds it
_HEXANE_LATENT_HEAT = 335.0  # kJ/kg
_HEXANE_BOILS = 342.0  # K
_HEXANE_MOLAR_MASS = 86.0  # kg/kmol


def wetted_area(diameter: FloatArray, level: FloatArray) -> FloatArray:
    """Area [m²] of shell that passes the fire's heat to liquid `level` [m] deep, counted up to 9 m. §6.3.1.

    >>> round(float(wetted_area(30.0, 15.0)))
    848
    """
    return np.pi * diameter * np.minimum(level, _MAX_WETTED_HEIGHT)


def vapour_flow(area: FloatArray) -> FloatArray:
    """Vapour that a wetted `area` [m²] boils off, as a flow of air [Nm³/s]. §6.3.1, with no insulation or drainage."""
    return 70_900 * area**0.82 / _HEXANE_LATENT_HEAT * np.sqrt(_HEXANE_BOILS / _HEXANE_MOLAR_MASS) / HOUR


def required_area(flow: FloatArray, design_pressure: FloatArray, discharge_coefficient: FloatArray) -> FloatArray:
    """Vent area [m²] that passes `flow` [Nm³/s] at `design_pressure` [Pa above the atmosphere]. §6.3.2.

    For a `discharge_coefficient` of 0.6 to 1, and a pressure low enough for the flow to be incompressible.

    >>> round(float(required_area(29.6, 1000.0, 1.0)), 2)
    0.75
    """
    return flow / discharge_coefficient * np.sqrt(_AIR_DENSITY / (2 * design_pressure))
