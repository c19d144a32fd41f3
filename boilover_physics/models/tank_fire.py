"""The steady fire of a tank: a cylinder of flame on its rim, sheared by the wind.

All of it is second-hand, from the Yellow Book (CPR 14E, 2005, §6.6.3) and from Mudan and Croce.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .base import AIR_GAS_CONSTANT, ATMOSPHERE, GRAVITY, FloatArray
from .radiation import transmissivity
from .roots import falling_root, highest_point

# m²/s, as in the Yellow Book's example. Air's is twice this, so the flame leans a little further than it would.
AIR_VISCOSITY = 7.5133e-6
_AT_SURFACE = 1 + 1e-9  # flame radii from the axis
_PEAK_ERROR = 1e-4  # more than the search for the highest flux can miss it by


def flame_length(
    diameter: FloatArray, burning_rate: FloatArray | float, wind: FloatArray | float, air_density: FloatArray
) -> FloatArray:
    """Length [m] along the axis, for `diameter` [m], `burning_rate` [kg/m²/s] and `wind` [m/s]. Thomas's formula.

    >>> round(float(flame_length(42.445, 0.085, 5.0, 1.2243)), 1)
    46.8
    """
    scaled_wind = np.maximum(wind / np.cbrt(GRAVITY * burning_rate * diameter / air_density), 1.0)
    return 55 * diameter * (burning_rate / (air_density * np.sqrt(GRAVITY * diameter))) ** 0.67 * scaled_wind**-0.21


def flame_tilt(diameter: FloatArray, wind: FloatArray | float) -> FloatArray:
    """Angle θ [rad] from the vertical, from tan θ / cos θ = 0.666·Fr^0.333·Re^0.117.

    >>> round(float(np.degrees(flame_tilt(42.445, 5.0))), 1)
    50.8
    """
    froude, reynolds = wind**2 / (GRAVITY * diameter), wind * diameter / AIR_VISCOSITY
    lean = 0.666 * froude**0.333 * reynolds**0.117
    return np.arcsin(2 * lean / (1 + np.sqrt(1 + 4 * lean**2)))


def emissive_power(diameter: FloatArray) -> FloatArray:
    """Mean over a sooty flame [W/m²]: smoke hides more of a wider one. Mudan and Croce's formula.

    >>> round(float(emissive_power(30.0)), -2)
    23300.0
    """
    return 20e3 + 120e3 * np.exp(-0.12 * diameter)


def tilted_view_factors(
    x: FloatArray, start: FloatArray, end: FloatArray, sine: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """View factors of a sheared cylinder's side, from a vertical and from a horizontal target downwind of it.

    Lengths are in radii. The axis crosses the target's level at `x` (above 1) from the target, and leans towards it
    by an angle with this `sine`. The flame goes from `start` to `end` along the axis, upwards from that crossing.
    Flame behind a target's plane counts against it, so that √(vertical² + horizontal²) is the view factor of the
    target that is turned to receive most, under the flame and beside it too. Mudan's formulae, as a difference.

    >>> [round(float(f), 3) for f in tilted_view_factors(4.712, 0.0, 2.204, 0.7753)]
    [0.092, 0.029]
    """
    cosine = np.sqrt(1 - sine**2)
    tangent_squared = x**2 - 1
    spread = np.sqrt(1 + tangent_squared * cosine**2)
    ratio = np.sqrt((x - 1) / (x + 1))
    near_angle = np.arctan(ratio)
    across = np.sqrt(tangent_squared) * spread

    def up_to(length: FloatArray) -> tuple[FloatArray, FloatArray]:
        rise, offset = length * cosine, x - length * sine
        offset = np.where(np.abs(offset) < 1e-7, 1e-7, offset)  # 0 / 0 right under the centre of that section
        squared = rise**2 + offset**2
        far, near = np.sqrt(squared + 1 + 2 * offset), np.sqrt(rise**2 + (offset - 1) ** 2)
        arc = np.arctan(ratio * far / near) / (far * near)
        edges = np.arctan((length * x - tangent_squared * sine) / across) / spread
        return rise / offset * ((squared + 1) * arc - near_angle) + cosine * edges, sine * edges - (squared - 1) * arc

    (vertical, horizontal), (vertical_below, horizontal_below) = up_to(end), up_to(start)
    return (vertical - vertical_below) / np.pi, (horizontal - horizontal_below) / np.pi


class _View(NamedTuple):
    """A flame from the level of its targets. Distances are downwind of the tank's centre."""

    radius: FloatArray  # m
    sine: FloatArray  # of the tilt
    axis: FloatArray  # m, to where the flame's axis crosses that level
    nearest: FloatArray  # m, to the shell or to the flame's surface
    depth: FloatArray  # m below the rim, or 0
    start: FloatArray  # radii, as in `tilted_view_factors`
    end: FloatArray
    power: FloatArray  # W/m²
    vapour: FloatArray  # Pa

    def view_factors(self, distance: FloatArray) -> tuple[FloatArray, FloatArray]:
        x = np.maximum((np.maximum(distance, self.radius) - self.axis) / self.radius, _AT_SURFACE)
        return tilted_view_factors(x, self.start, self.end, self.sine)

    def flux(self, distance: FloatArray) -> FloatArray:
        """Flux [W/m²] outside the flame. The path in air starts at the rim or, above that, at the flame's surface."""
        vertical, horizontal = self.view_factors(distance)
        path = np.sqrt(np.maximum(distance - self.nearest, 0.0) ** 2 + self.depth**2)
        return self.power * np.sqrt(vertical**2 + horizontal**2) * transmissivity(path, self.vapour)


@dataclass(frozen=True)
class TiltedFlame:
    """One flame for each tank, leaning towards the target. It has no duration, and so gives no dose."""

    radius: FloatArray  # m
    rim: FloatArray  # m above the ground
    length: FloatArray  # m
    tilt: FloatArray  # rad
    power: FloatArray  # W/m², emissive
    vapour: FloatArray  # Pa

    def view_factors(self, distance: FloatArray, height: FloatArray | float = 0.0) -> tuple[FloatArray, FloatArray]:
        """Vertical and horizontal view factors, `distance` [m] from the tank's centre and `height` [m] above ground."""
        return self._seen_from(height).view_factors(distance)

    def flux(self, distance: FloatArray, height: FloatArray | float = 0.0) -> FloatArray:
        """Flux [W/m²] at `distance` [m] from the tank's centre and `height` [m] above the ground.

        A target in the flame, or over the tank, receives the emissive power.
        """
        view = self._seen_from(height)
        return np.where((distance <= view.nearest) & (view.depth == 0), self.power, view.flux(distance))

    def peak(self, height: FloatArray | float = 0.0) -> tuple[FloatArray, FloatArray]:
        """Where the flux at `height` [m] is highest [m], and that flux [W/m²]. Below the rim, it first rises."""
        view = self._seen_from(height)
        distance, flux = highest_point(view.flux, view.nearest, self.radius + self.length + view.depth)
        return np.where(view.depth == 0, view.nearest, distance), np.where(view.depth == 0, self.power, flux)

    def reach(self, flux: float, height: FloatArray | float = 0.0, start: FloatArray | None = None) -> FloatArray:
        """Greatest distance [m] at which `height` [m] receives `flux` [W/m²]; NaN where none does.

        `start` is the distance of the `peak`, if that is known.
        """
        start = self.peak(height)[0] if start is None else start
        flux = flux * (1 - _PEAK_ERROR)  # so that no zone is lost or cut short
        is_reached = self.flux(start, height) >= flux
        view = _View(*(np.broadcast_to(part, start.shape)[is_reached] for part in self._seen_from(height)))
        # Past this distance even the whole side, seen face on through clear air, gives less.
        beyond = self.radius + self.length * np.sin(self.tilt) + np.sqrt(self.power / flux * self.radius * self.length)
        reach = np.full(start.shape, np.nan)
        reach[is_reached] = falling_root(
            lambda distance: 1 - np.sqrt(flux / view.flux(distance)), start[is_reached], beyond[is_reached], 1e-7
        )
        return reach

    def _seen_from(self, height: FloatArray | float) -> _View:
        """A target above the flame's tip is taken level with it, as some floor of a building that tall would be."""
        sine = np.sin(self.tilt)
        climb = np.minimum((height - self.rim) / np.cos(self.tilt), self.length)  # along the axis, from the rim
        return _View(
            radius=self.radius,
            sine=sine,
            axis=climb * sine,
            nearest=self.radius + np.maximum(climb, 0.0) * sine,
            depth=np.maximum(self.rim - height, 0.0),
            start=-climb / self.radius,
            end=(self.length - climb) / self.radius,
            power=self.power,
            vapour=self.vapour,
        )


def flame(
    diameter: FloatArray,
    rim: FloatArray,
    burning_rate: float,
    wind: float,
    air_temperature: FloatArray,
    vapour: FloatArray,
    power: FloatArray | float | None = None,
) -> TiltedFlame:
    """The flame on a tank `rim` [m] tall, in air at `air_temperature` [K] holding `vapour` [Pa].

    `power` [W/m²] replaces Mudan and Croce's emissive power.
    """
    length = flame_length(diameter, burning_rate, wind, ATMOSPHERE / (AIR_GAS_CONSTANT * air_temperature))
    powers = emissive_power(diameter) if power is None else power + np.zeros_like(diameter)
    return TiltedFlame(diameter / 2, rim, length, flame_tilt(diameter, wind), powers, vapour)
