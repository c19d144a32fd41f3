"""Root finding on whole arrays, since QGIS may lack scipy."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .base import FloatArray

_MAX_STEPS = 200
_GOLDEN = (3 - 5**0.5) / 2
_SECTIONS = 20  # narrow the interval 15,000 times


def falling_root(
    function: Callable[[FloatArray], FloatArray],
    low: FloatArray | float,
    high: FloatArray | float,
    tolerance: float = 1e-10,
) -> FloatArray:
    """Where a function that falls through zero once between `low` and `high` does so, to `tolerance` in its value.

    Gives `low` where the function is already negative there, and `high` where it is still positive.
    False position with Anderson and Björck's weight (BIT 13, 1973).

    >>> round(float(falling_root(lambda x: 2 - x**2, 0.0, 5.0)), 6)
    1.414214
    """
    start, end = np.asarray(low, dtype=float), np.asarray(high, dtype=float)
    at_start, at_end = function(start), function(end)
    bracketed = (at_start > 0) & (at_end < 0)
    kept, at_kept = start, at_start
    latest, at_latest = np.where(at_start <= 0, start, end), np.where(bracketed, at_end, 0.0)
    for _ in range(_MAX_STEPS):
        active = (np.abs(at_latest) > tolerance) & (np.abs(latest - kept) > 4e-16 * np.abs(latest))
        if not active.any():
            return latest
        with np.errstate(divide="ignore", invalid="ignore"):
            guess = np.where(active, latest - at_latest * (latest - kept) / (at_latest - at_kept), latest)
            at_guess = np.where(active, function(guess), 0.0)
            weight = 1 - at_guess / at_latest
        crossed = at_guess * at_latest < 0
        kept = np.where(crossed, latest, kept)
        at_kept = np.where(crossed, at_latest, at_kept * np.where(weight > 0.1, weight, 0.5))
        latest, at_latest = guess, at_guess
    raise ArithmeticError("the root finder did not converge")


def highest_point(
    function: Callable[[FloatArray], FloatArray], low: FloatArray, high: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Where a function with one hump between `low` and `high` is highest, and its value. Golden sections.

    >>> [round(float(v), 3) for v in highest_point(np.sin, np.array(0.0), np.array(3.0))]
    [1.571, 1.0]
    """
    start, near, far = low, low, high
    best = near + _GOLDEN * (far - near)
    at_best = function(best)
    for _ in range(_SECTIONS):
        guess = best + _GOLDEN * (far - best)  # `far` is the end that is further from `best`
        at_guess = function(guess)
        is_higher = at_guess > at_best
        near, far = np.where(is_higher, best, guess), np.where(is_higher, far, near)
        best, at_best = np.where(is_higher, guess, best), np.maximum(at_guess, at_best)
    at_start = function(start)
    return np.where(at_start >= at_best, start, best), np.maximum(at_start, at_best)
