"""Where the oil that the steam piston throws lands, as concentric stream tubes of equal mass.

Equations of "Contribution to boilover and frothover quantification". The air does not slow the oil.
"""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from .base import GRAVITY, FloatArray

MIN_TUBES = 4  # the paper's minimum
_SHELL_ANGLE, _AXIS_ANGLE = np.radians(10.0), np.radians(45.0)


@dataclass(frozen=True)
class Tubes:
    """Stream tubes along the last axis, from the tank's axis to its shell. `tubes[i]` gives those of tank `i`."""

    inner_radius: FloatArray  # m, in the opening
    outer_radius: FloatArray  # m, in the opening
    mass: FloatArray  # kg
    speed: FloatArray  # m/s
    angle: FloatArray  # rad above the horizontal
    landing: FloatArray  # m from the tank's centre

    def __getitem__(self, tank: int) -> Tubes:
        return Tubes(*(getattr(self, field.name)[tank] for field in fields(self)))


def ballistic_range(speed: FloatArray, angle: FloatArray | float, height: FloatArray) -> FloatArray:
    """Exact range [m] without drag of a throw at `speed` [m/s] and `angle` [rad] from `height` [m]. GTDLI §3.4.7.

    >>> round(float(ballistic_range(12.0, np.radians(60), 15.0)), 1)
    18.6
    """
    rise = speed * np.sin(angle)
    return speed * np.cos(angle) * (rise + np.sqrt(rise**2 + 2 * GRAVITY * height)) / GRAVITY


def speed_after_roof(
    piston_speed: FloatArray, mass: FloatArray, fragment_speed: FloatArray, fragment_mass: FloatArray
) -> FloatArray:
    """Speed [m/s] left to `mass` [kg] of oil once the roof's fragment has taken its kinetic energy. Eq. 10.

    Without the printed factor of 2, by which even a weightless roof would double the oil's energy.
    """
    taken = fragment_mass * fragment_speed**2 / np.where(mass == 0, np.inf, mass)
    return np.sqrt(np.maximum(piston_speed**2 - taken, 0.0))


def stream_tubes(
    speed: FloatArray,
    mass: FloatArray,
    diameter: FloatArray,
    height: FloatArray,
    count: int,
    constriction: FloatArray | float = 1.0,
) -> Tubes:
    """Share `mass` [kg] of oil, pushed at `speed` [m/s] out of a tank `height` [m] tall, among `count` tubes. Eq. 9-14.

    `constriction` is the opening's share of the tank's section: 1 with no roof, `roof.HOLE_SHARE` with a torn one.
    The outermost tube has no speed and runs down the shell. No tube lands nearer than that.

    >>> stream_tubes(20.0, 1e6, 30.0, 15.0, 4).landing.round(1).tolist()
    [36.0, 25.0, 17.4, 15.0]
    """
    if count < MIN_TUBES:
        raise ValueError(f"the model needs at least {MIN_TUBES} stream tubes, not {count}")
    speed, mass, radius, height, opening = (
        array[..., np.newaxis] for array in np.broadcast_arrays(speed, mass, diameter / 2, height, constriction)
    )
    enclosed = np.arange(count + 1) / count  # share of the opening inside each tube's edge: 4r²/D² of eq. 9
    hole_radius = radius * np.sqrt(opening)
    edges = hole_radius * np.sqrt(enclosed)
    inner, outer = edges[..., :-1], edges[..., 1:]

    # Eq. 9. The opening speeds the oil up by continuity, but never beyond the kinetic energy that it was given.
    profile = 1 - enclosed[1:]
    speeds = speed * profile / np.maximum(opening, np.sqrt(np.mean(profile**2)))

    # Eq. 11 to 13. Speed over perimeter is nil at the shell, and its scale cancels.
    steepness = profile / np.sqrt(enclosed[1:])
    angles = _SHELL_ANGLE + (_AXIS_ANGLE - _SHELL_ANGLE) * steepness / steepness[0] + np.zeros_like(speeds)

    # Eq. 14. A hole touches the shell on a side that nobody knows, so its offset counts in every direction.
    flight = speeds * np.cos(angles) * (0.2038 * speeds * np.sin(angles) + 0.2258 * np.sqrt(height))
    landing = np.maximum(flight + (inner + outer) / 2 + radius - hole_radius, radius)
    return Tubes(inner, outer, mass / count + np.zeros_like(speeds), speeds, angles, landing)
