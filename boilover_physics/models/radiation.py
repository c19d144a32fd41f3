"""From a flame to the heat on the ground: air, view factors and dose (Ω-13 §3.2.4 and §4.2.1.3)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .base import ZERO_CELSIUS, FloatArray
from .roots import falling_root

EMISSIVE_POWER = 150e3  # W/m², for both kinds of boil-over: Ω-13 §3.2.4.1 and §4.2.1.2
_BAGSTER_FACTOR, _BAGSTER_POWER = 2.02, -0.09


def vapour_pressure(air_temperature: FloatArray, humidity: FloatArray) -> FloatArray:
    """Partial pressure [Pa] of water in air at `air_temperature` [K] and relative `humidity` [0 to 1].

    Magnus's formula with the constants of Alduchov and Eskridge (1996), for -40 to 50 °C. Ω-13 gives none.

    >>> round(float(vapour_pressure(288.15, 0.7)), -1)
    1190.0
    """
    celsius = air_temperature - ZERO_CELSIUS
    return humidity * 610.94 * np.exp(17.625 * celsius / (celsius + 243.04))


def transmissivity(path: FloatArray, vapour: FloatArray) -> FloatArray:
    """Share of the radiation that crosses `path` [m] of air holding `vapour` [Pa]. Bagster's law, Ω-13 eq. 20.

    Stated for 10⁴ < vapour × path < 10⁵ N/m and used beyond, as INERIS does. Capped at 1.

    >>> round(float(transmissivity(50.0, 1190.0)), 3)
    0.751
    """
    return np.minimum(1.0, _BAGSTER_FACTOR * np.maximum(vapour * path, 1.0) ** _BAGSTER_POWER)


def thermal_dose(flux: FloatArray, duration: FloatArray) -> FloatArray:
    """Dose [(kW/m²)^(4/3)·s] from `flux` [W/m²] held for `duration` [s]. Ω-13 eq. 17.

    >>> round(float(thermal_dose(8000.0, 10.0)))
    160
    """
    return (flux / 1e3) ** (4 / 3) * duration


def flux_for_dose(dose: FloatArray | float, duration: FloatArray) -> FloatArray:
    """Flux [W/m²] that gives `dose` [(kW/m²)^(4/3)·s] in `duration` [s]. Ω-13 eq. 17, inverted."""
    return 1e3 * (dose / duration) ** 0.75


def cylinder_view_factors(x: FloatArray, length: FloatArray) -> tuple[FloatArray, FloatArray]:
    """View factors of a vertical and of a horizontal target at the foot of a cylinder. Ω-13 §3.2.4.2.

    `x` (above 1) is the distance from the axis and `length` the cylinder's height, both in cylinder radii.
    """
    a = (x + 1) ** 2 + length**2
    b = (x - 1) ** 2 + length**2
    ratio = np.sqrt((x - 1) / (x + 1))
    near_angle = np.arctan(ratio)
    far_term = np.arctan(ratio * np.sqrt(a / b)) / np.sqrt(a * b)
    vertical = (np.arctan(length / np.sqrt(x**2 - 1)) + length * ((a - 2 * x) * far_term - near_angle)) / (np.pi * x)
    horizontal = (np.pi / 2 - near_angle - (x**2 - 1 + length**2) * far_term) / np.pi
    return vertical, horizontal


class Flame(Protocol):
    """One flame for each tank, steady while it lasts. Implemented by dataclasses whose fields are all arrays."""

    @property
    def radius(self) -> FloatArray:
        """Half the flame's width [m]."""

    @property
    def duration(self) -> FloatArray:
        """Lifetime [s]."""

    def flux(self, distance: FloatArray) -> FloatArray:
        """Flux [W/m²] on the ground at `distance` [m] from the tank's centre."""

    def reach(self, flux: FloatArray) -> FloatArray:
        """Greatest distance [m] on the ground that receives `flux` [W/m²]; 0 where none does."""


@dataclass(frozen=True)
class Sphere:
    """A fireball whose centre is `height` [m] above the ground, in air holding `vapour` [Pa]."""

    radius: FloatArray
    height: FloatArray
    duration: FloatArray
    vapour: FloatArray

    def flux(self, distance: FloatArray) -> FloatArray:
        """Flux [W/m²] at `distance` [m]. Ω-13 eq. 18 and 19. A target inside the fireball gets its emissive power."""
        slant = np.maximum(np.hypot(distance, self.height), self.radius)
        return (self.radius / slant) ** 2 * transmissivity(slant - self.radius, self.vapour) * EMISSIVE_POWER

    def reach(self, flux: FloatArray) -> FloatArray:
        """Greatest distance [m] on the ground that receives `flux` [W/m²]. Ω-13 eq. 21 and 22."""
        # Paths are in fireball radii. In clear air (τ = 1) eq. 21 is explicit.
        clear = np.sqrt(EMISSIVE_POWER / flux) - 1
        # Otherwise it is convex in the logarithm of the path, so that Newton's steps cannot diverge.
        target = np.log(_BAGSTER_FACTOR * EMISSIVE_POWER / flux) + _BAGSTER_POWER * np.log(
            np.maximum(self.vapour * self.radius, 1e-3)
        )
        log_path = np.log(np.maximum(clear, 1e-9))
        step = np.ones_like(target)
        while np.any(np.abs(step) > 1e-5):  # the error left is below the square of the last step
            path = np.exp(log_path)
            step = (2 * np.log(1 + path) - _BAGSTER_POWER * log_path - target) / (
                2 * path / (1 + path) - _BAGSTER_POWER
            )
            log_path = log_path - step
        slant = self.radius * (1 + np.minimum(np.exp(log_path), clear))
        ground_squared = np.maximum(slant**2 - self.height**2, 0.0)
        return np.sqrt(np.where(clear <= 0, 0.0, ground_squared))


@dataclass(frozen=True)
class Cylinder:
    """A column of flame `height` [m] tall that stands on the ground, in air holding `vapour` [Pa]."""

    radius: FloatArray
    height: FloatArray
    duration: FloatArray
    vapour: FloatArray

    def flux(self, distance: FloatArray) -> FloatArray:
        """Flux [W/m²] at `distance` [m]. Ω-13 eq. 1. A target inside the flame receives its emissive power."""
        return np.where(distance > self.radius, self._flux_outside(distance / self.radius), EMISSIVE_POWER)

    def reach(self, flux: FloatArray) -> FloatArray:
        """Distance [m] that receives `flux` [W/m²]. Ω-13 eq. 1, inverted. Never less than the flame's own radius."""
        # Past this distance even a flame seen whole and face on, through clear air, gives less.
        beyond = 2 + np.sqrt(EMISSIVE_POWER / flux * 2 * self.height / self.radius)
        log_x = falling_root(lambda log_x: np.log(self._flux_outside(np.exp(log_x)) / flux), 0.0, np.log(beyond))
        return self.radius * np.exp(log_x)

    def _flux_outside(self, x: FloatArray) -> FloatArray:
        x = np.maximum(x, 1 + 1e-12)
        vertical, horizontal = cylinder_view_factors(x, self.height / self.radius)
        view = np.sqrt(vertical**2 + horizontal**2)
        return view * transmissivity((x - 1) * self.radius, self.vapour) * EMISSIVE_POWER
