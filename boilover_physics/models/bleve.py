"""The fireball of a vessel of liquefied gas that bursts (Roberts, IChemE Symposium Series 71, 1982).

The diameter rests on tests of up to 5 t and the duration on tests of up to 30 kg. Roberts applies both to 100 t.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .base import ATMOSPHERE, FloatArray
from .lpg import Fuel
from .radiation import EMISSIVE_POWER, Sphere

_ALL_BURNS = 0.35  # flash fraction from which no liquid is left for a pool
_HEMISPHERE, _DURATION = 7.3, 0.45  # m and s, for 1 kg


def flash_fraction(fuel: Fuel, pressure: FloatArray) -> FloatArray:
    """Share of a liquid, saturated at `pressure` [Pa, absolute], that boils at once in the open, at constant enthalpy.

    Above the critical pressure it keeps the critical point's value.
    """
    latent_heat = fuel.latent_heat(fuel.saturation_temperature(ATMOSPHERE))
    fraction = fuel.enthalpy(fuel.saturation_temperature(pressure)) / latent_heat
    return np.clip(np.where(pressure <= ATMOSPHERE, 0.0, fraction), 0.0, 1.0)


def fireball_mass(released: FloatArray, flash: FloatArray) -> FloatArray:
    """Mass [kg] in the fireball when `released` [kg] has the flash fraction `flash`: all of it from 0.35."""
    return released * np.minimum(flash / _ALL_BURNS, 1.0)


def sphere_diameter(mass: FloatArray) -> FloatArray:
    """Greatest diameter [m] of a fireball of `mass` [kg] in the air. Eq. 5."""
    return 5.8 * np.cbrt(mass)


def hemisphere_diameter(mass: FloatArray) -> FloatArray:
    """Greatest diameter [m] of a fireball of `mass` [kg] on the ground. Eq. 6."""
    return _HEMISPHERE * np.cbrt(mass)


def fireball_duration(mass: FloatArray) -> FloatArray:
    """Time [s] for which a fireball of `mass` [kg] radiates. Eq. 7.

    >>> round(float(fireball_duration(1e5)))
    21
    """
    return _DURATION * np.cbrt(mass)


def radiated_fraction(pressure: FloatArray) -> FloatArray:
    """Share of the heat of combustion that is radiated, after a failure at `pressure` [Pa, absolute].

    The power law through Roberts's two values, 0.3 at 1.5 MPa and 0.4 at 5 MPa, kept within his range of 0.2 to 0.4.
    """
    return np.clip(0.3 * (pressure / 1.5e6) ** (np.log(0.4 / 0.3) / np.log(5 / 1.5)), 0.2, 0.4)


@dataclass(frozen=True)
class Fireball:
    """A point source on the ground, in a hemisphere of flame of `radius` [m] that gives `edge_flux` [W/m²] at its edge.

    The air holds `vapour` [Pa] of water, and absorbs nothing where that is 0.
    """

    radius: FloatArray
    duration: FloatArray
    vapour: FloatArray
    edge_flux: FloatArray

    def flux(self, distance: FloatArray) -> FloatArray:
        """Roberts's inverse square law, with Bagster's absorption from the flame's edge. `edge_flux` inside it."""
        edge_flux = np.where(self.radius > 0, self.edge_flux, 0.0)
        return self._sphere().flux(distance) * edge_flux / EMISSIVE_POWER

    def reach(self, flux: FloatArray) -> FloatArray:
        """Distance [m] that receives `flux` [W/m²], by Roberts's law inverted. Never less than the flame's radius."""
        reach = self._sphere().reach(flux * EMISSIVE_POWER / self.edge_flux)
        return np.maximum(np.where(self.radius > 0, reach, 0.0), self.radius)

    def _sphere(self) -> Sphere:
        """A sphere centred on the ground follows the same law, with another flux at its edge."""
        return Sphere(np.maximum(self.radius, 1e-9), np.zeros_like(self.radius), self.duration, self.vapour)


def fireball(
    mass: FloatArray, radiated: FloatArray, heat_of_combustion: FloatArray | float, vapour: FloatArray
) -> Fireball:
    """The fireball of `mass` [kg] that radiates the share `radiated` of its `heat_of_combustion` [J/kg].

    >>> round(float(fireball(1e5, 0.3, 45e6, 0.0).reach(33e3)))
    395
    """
    # F·H·M / (4π·r²·t), in which the mass cancels.
    edge_flux = radiated * heat_of_combustion / (np.pi * _HEMISPHERE**2 * _DURATION)
    return Fireball(*np.broadcast_arrays(hemisphere_diameter(mass) / 2, fireball_duration(mass), vapour, edge_flux))
