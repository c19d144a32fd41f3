"""The piece of a fixed roof that the steam piston tears off, and its flight.

Equations of "Contribution to boilover and frothover quantification". The fragment has drag but no lift.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .base import GRAVITY, FloatArray
from .roots import falling_root
from .steel import STEEL_DENSITY

HOLE_SHARE = 0.75**2  # of the tank's section: the fragment is a disc of three quarters of its diameter
ELEVATION = float(np.radians(80.0))
BRITTLE, DUCTILE = 0.2, 0.6  # yield factors of eq. 7
_STEP = 0.02  # of the flight's shortest time scale


class Flight(NamedTuple):
    """How far [m] from its starting point a fragment lands, and after what time [s]."""

    distance: FloatArray
    time: FloatArray


def fragment_area(diameter: FloatArray) -> FloatArray:
    """Area [m²] of the fragment of a tank of `diameter` [m]."""
    return HOLE_SHARE * np.pi / 4 * diameter**2


def fragment_mass(diameter: FloatArray, thickness: FloatArray) -> FloatArray:
    """Mass [kg] of the fragment, as a bare steel plate of `thickness` [m]."""
    return STEEL_DENSITY * thickness * fragment_area(diameter)


def fragment_speed(
    overpressure: FloatArray,
    gas_volume: FloatArray,
    mass: FloatArray,
    yield_factor: FloatArray | float,
    strain: FloatArray | float,
    heat_ratio: FloatArray | float,
) -> FloatArray:
    """Speed [m/s] of the fragment when `gas_volume` [m³] over the liquid bursts the roof at `overpressure` [Pa]. Eq. 7.

    The paper's `mass` [kg] is that of the tank and its contents, not the fragment's. `yield_factor` is `BRITTLE` or
    `DUCTILE`, `strain` the steel's at fracture, and `heat_ratio` the gas's Cp/Cv.
    """
    energy = yield_factor * overpressure * gas_volume / ((1 + strain) ** (3 * (heat_ratio - 1)) * (heat_ratio - 1))
    return np.sqrt(2 * energy / mass)


def flight(speed: FloatArray, height: FloatArray, drag: FloatArray) -> Flight:
    """The flight of a fragment that leaves `height` [m] at `speed` [m/s], by fourth-order Runge-Kutta.

    The air slows it by `drag` × speed², where `drag` [1/m] = air density × drag coefficient × area / (2 × mass).
    The work grows with `drag` × `height`, which is of order 1 for a steel roof.

    >>> round(float(flight(30.0, 15.0, 0.0).distance), 1)
    33.8
    """
    speed, height, drag = np.broadcast_arrays(speed, height, drag)
    state = np.stack([np.zeros(speed.shape), height, speed * np.cos(ELEVATION), speed * np.sin(ELEVATION)])
    time = np.zeros(speed.shape)
    free_time = np.maximum(speed / GRAVITY + np.sqrt(2 * height / GRAVITY), 1e-9)
    while True:
        step = _STEP / (1 / free_time + drag * np.hypot(state[2], state[3]) + np.sqrt(drag * GRAVITY))
        ahead = _advance(state, step, drag)
        aloft = ahead[1] > 0
        if not aloft.any():
            break
        state, time = np.where(aloft, ahead, state), np.where(aloft, time + step, time)
    last = falling_root(lambda part: _advance(state, part, drag)[1], np.zeros(speed.shape), step)
    return Flight(_advance(state, last, drag)[0], time + last)


def closed_form_range(speed: FloatArray, time: FloatArray, drag: FloatArray) -> FloatArray:
    """Range [m] after a flight of `time` [s], with `drag` [1/m] as in `flight`. Eq. 8, where `drag` is g × CDG.

    Only the horizontal speed counts in the drag, so with the time that `flight` gives this is an upper bound.
    """
    free_range = speed * np.cos(ELEVATION) * time
    slowing = np.maximum(drag * free_range, 1e-300)
    return free_range * (np.log1p(slowing) / slowing)


def _advance(state: FloatArray, step: FloatArray, drag: FloatArray) -> FloatArray:
    """One Runge-Kutta step of the rows x, z, dx/dt and dz/dt."""

    def rate(at: FloatArray) -> FloatArray:
        braking = drag * np.hypot(at[2], at[3])
        return np.stack([at[2], at[3], -braking * at[2], -braking * at[3] - GRAVITY])

    first = rate(state)
    second = rate(state + step / 2 * first)
    third = rate(state + step / 2 * second)
    fourth = rate(state + step * third)
    return state + step / 6 * (first + 2 * second + 2 * third + fourth)
