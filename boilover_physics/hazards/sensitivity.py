"""A low and a high value for each radius: a sensitivity range, with no probability attached."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ..core.layer import column_of
from ..inventory.tanks import Tanks, take
from ..models.base import FloatArray
from .distance_settings import SensitivitySettings
from .scenarios import Rules, Scenarios

DRIVERS = ("level", "humidity", "air_temperature", "temperature", "misfit")


@dataclass(frozen=True)
class Ranges:
    """Each (tanks, zones)."""

    low: FloatArray
    high: FloatArray
    driver: np.ndarray  # the one of DRIVERS that alone moves the radius most, or "" where none moves it


def ranges(found: Scenarios, all_tanks: Tanks, rules: Rules, settings: SensitivitySettings) -> Ranges:
    """Over every combination of the inputs' ends, widened by the model's misfit."""
    tanks, air = take(all_tanks, found.rows), rules.conditions
    usual = (1.0, air.humidity, air.air_temperature, 0.0)
    ends = [
        (1 - settings.level_spread / 100, 1 + settings.level_spread / 100),
        (min(settings.humidity_low, air.humidity), max(settings.humidity_high, air.humidity)),
        (min(settings.air_low, air.air_temperature), max(settings.air_high, air.air_temperature)),
        (-settings.temperature_spread, settings.temperature_spread),
    ]

    def radii(inputs: tuple[float, ...]) -> FloatArray:
        share, humidity, air_temperature, warming = inputs
        shares = np.fmin(share, tanks.height / np.maximum(tanks.level, 1e-9))  # never more than full
        varied = replace(
            tanks,
            level=tanks.level * shares,
            mass=tanks.mass * shares,
            other_mass=tanks.other_mass * shares,
            temperature=tanks.temperature + warming,
        )
        changed = replace(rules, conditions=replace(air, humidity=humidity, air_temperature=air_temperature))
        return changed.scenarios(found.phenomenon, found.product, found.rows, varied).unrounded

    alone = [[radii((*usual[:n], end, *usual[n + 1 :])) for end in pair] for n, pair in enumerate(ends)]
    tried = np.array([found.unrounded, *(each for pair in alone for each in pair), *map(radii, product(*ends))])
    is_computed = ~found.is_official[:, None]
    below = above = found.effects.misfit * is_computed * np.ones_like(found.radii)
    if found.effects.tabulated is not None and rules.thresholds.is_french:
        # Outside the calibrated masses the model is further from Table 2 than its usual misfit.
        above = np.fmax(above, found.effects.tabulated / found.unrounded - 1) * is_computed
        below = np.fmax(below, 1 - found.effects.tabulated / found.unrounded) * is_computed
    swings = [np.ptp([found.unrounded, *pair], axis=0) for pair in alone] + [found.unrounded * (above + below)]
    driver = np.argmax([np.full_like(found.radii, 1e-9), *np.nan_to_num(swings)], axis=0)
    low, high = tried.min(axis=0) * (1 - below), np.maximum(tried.max(axis=0) * (1 + above), found.radii)
    return Ranges(low, high, column_of(["", *DRIVERS])[driver])
