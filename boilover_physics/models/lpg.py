"""Propane and butane as saturated liquids.

The tables were computed with CoolProp 8.1 from the equations of state of Lemmon, McLinden and Wagner (2009) and of
Bücker and Wagner (2006). They end at the critical point. Beyond either end, every property keeps its last value.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from .base import FloatArray


@dataclass(frozen=True)
class Fuel:
    """A pure liquefied gas. Temperatures are in K and pressures in Pa, absolute."""

    name: str
    heat_of_combustion: float  # J/kg, net, of the gas at 25 °C
    # Temperature [K], pressure [kPa], liquid enthalpy [kJ/kg], latent heat [kJ/kg]
    table: tuple[tuple[float, float, float, float], ...] = field(repr=False)

    @property
    def critical_temperature(self) -> float:
        """Temperature above which there is no liquid."""
        return self.table[-1][0]

    @property
    def critical_pressure(self) -> float:
        """The highest saturation pressure."""
        return 1e3 * self.table[-1][1]

    def saturation_pressure(self, temperature: FloatArray | float) -> FloatArray:
        """Vapour pressure, whose logarithm is nearly linear in 1/T.

        >>> round(float(PROPANE.saturation_pressure(293.15)) / 1e6, 2)
        0.84
        """
        return 1e3 * np.exp(np.interp(-1 / np.asarray(temperature), -1 / self._column(0), np.log(self._column(1))))

    def saturation_temperature(self, pressure: FloatArray | float) -> FloatArray:
        """Boiling point at `pressure`. The critical temperature above the critical pressure."""
        return -1 / np.interp(np.log(np.maximum(pressure, 1.0) / 1e3), np.log(self._column(1)), -1 / self._column(0))

    def enthalpy(self, temperature: FloatArray | float) -> FloatArray:
        """Enthalpy [J/kg] of the liquid, counted from its boiling point at one atmosphere."""
        return 1e3 * self._at(temperature, self._column(2))

    def temperature_at(self, enthalpy: FloatArray) -> FloatArray:
        """Temperature of the liquid whose `enthalpy` [J/kg] is given."""
        return np.interp(enthalpy / 1e3, self._column(2), self._column(0))

    def latent_heat(self, temperature: FloatArray | float) -> FloatArray:
        """Heat of vaporisation [J/kg]."""
        return 1e3 * self._at(temperature, self._column(3))

    def _column(self, index: int) -> FloatArray:
        return np.array([row[index] for row in self.table])

    def _at(self, temperature: FloatArray | float, values: FloatArray) -> FloatArray:
        return np.interp(np.asarray(temperature), self._column(0), values)


# Heats of combustion follow from the enthalpies of formation in the Active Thermochemical Tables.
PROPANE = Fuel(
    "propane",
    46.34e6,
    (
        (220.00, 60.6, -24.6, 436.9),
        (231.04, 101.325, 0.0, 425.6),
        (245.00, 180.4, 31.9, 410.3),
        (260.00, 310.7, 67.4, 392.3),
        (275.00, 501.8, 104.3, 372.3),
        (290.00, 769.1, 142.9, 349.5),
        (305.00, 1129.0, 183.6, 323.2),
        (320.00, 1598.9, 226.9, 292.2),
        (335.00, 2198.5, 273.8, 254.0),
        (345.00, 2681.7, 307.9, 222.2),
        (355.00, 3241.8, 346.1, 181.2),
        (362.00, 3686.4, 377.5, 141.1),
        (367.00, 4035.0, 406.7, 96.1),
        (369.89, 4251.2, 454.9, 0.0),
    ),
)
BUTANE = Fuel(
    "butane",
    45.72e6,
    (
        (235.00, 18.6, -84.1, 416.9),
        (255.00, 49.1, -40.1, 400.9),
        (272.66, 101.325, 0.0, 385.7),
        (290.00, 187.3, 40.8, 369.6),
        (310.00, 346.3, 90.0, 348.9),
        (330.00, 590.4, 141.6, 325.3),
        (350.00, 944.2, 196.3, 297.7),
        (370.00, 1434.3, 254.6, 264.3),
        (385.00, 1909.8, 301.5, 233.3),
        (400.00, 2495.4, 352.4, 194.0),
        (410.00, 2957.8, 390.2, 158.9),
        (417.00, 3321.9, 420.8, 124.9),
        (422.00, 3606.0, 448.7, 86.7),
        (425.12, 3796.0, 495.0, 0.0),
    ),
)
