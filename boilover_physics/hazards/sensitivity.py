"""A low and a high value for each radius: a sensitivity range, with no probability attached."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, product
from typing import NamedTuple

import numpy as np

from ..core.arrays import take
from ..core.layer import column_of, texts
from ..declarations.zone_settings import SensitivitySettings
from ..inventory.tanks import Tanks
from ..models.base import FloatArray
from .phenomena.base import Conditions
from .rules import Batch, Rules

DRIVERS = ("level", "humidity", "air_temperature", "temperature", "misfit")


@dataclass(frozen=True)
class Ranges:
    """The range of each radius, and what drives it. Each array is (tanks, zones)."""

    low: FloatArray
    high: FloatArray
    driver: np.ndarray  # the one of DRIVERS that alone moves the radius most, or "" where none moves it


class _Inputs(NamedTuple):
    """The first four of DRIVERS."""

    share: float  # of the level
    humidity: float
    air_temperature: float
    warming: float  # of the product


def ranges(batch: Batch, all_tanks: Tanks, rules: Rules, settings: SensitivitySettings) -> Ranges:
    """Give each radius's range over every combination of the inputs' ends, widened by the model's misfit."""
    if batch.phenomenon.no_range:
        unknown = np.full(batch.radii.shape, np.nan)
        return Ranges(unknown, unknown, texts(unknown.size).reshape(unknown.shape))
    tanks = take(all_tanks, batch.rows)
    radii = partial(_radii_with, batch, rules.at_early_level(tanks) if batch.is_early else tanks, rules)
    usual = _Inputs(1.0, rules.conditions.humidity, rules.conditions.air_temperature, 0.0)
    ends = _ends(usual, settings)
    alone = [[radii(usual._replace(**{name: end})) for end in pair] for name, pair in ends.items()]
    together = [radii(_Inputs(*corner)) for corner in product(*ends.values())]
    tried = np.array([batch.unrounded, *chain.from_iterable(alone), *together])
    below, above = _misfit(batch, rules)
    low = tried.min(axis=0) * (1 - below)
    high = np.maximum(tried.max(axis=0) * (1 + above), batch.radii)
    return Ranges(low, high, _driver(batch.unrounded, alone, above + below))


def _ends(usual: _Inputs, settings: SensitivitySettings) -> dict[str, tuple[float, float]]:
    """The low and the high value of each of the inputs, in their order."""
    air = usual.air_temperature
    return {
        "share": (1 - settings.level_spread / 100, 1 + settings.level_spread / 100),
        "humidity": (min(settings.humidity_low, usual.humidity), max(settings.humidity_high, usual.humidity)),
        "air_temperature": (min(settings.air_low, air), max(settings.air_high, air)),
        "warming": (-settings.temperature_spread, settings.temperature_spread),
    }


def _radii_with(batch: Batch, tanks: Tanks, rules: Rules, inputs: _Inputs) -> FloatArray:
    shares = np.fmin(inputs.share, tanks.height / np.maximum(tanks.level, 1e-9))  # never more than full
    varied = replace(
        tanks,
        level=tanks.level * shares,
        mass=tanks.mass * shares,
        other_mass=tanks.other_mass * shares,
        temperature=tanks.temperature + inputs.warming,
    )
    conditions = rules.conditions.part(Conditions, humidity=inputs.humidity, air_temperature=inputs.air_temperature)
    changed = replace(rules, conditions=conditions)
    return changed.batch(batch.phenomenon, batch.product, batch.rows, varied).unrounded


def _misfit(batch: Batch, rules: Rules) -> tuple[FloatArray, FloatArray]:
    """The share of each radius by which the published one may lie below it, and above. None for official ones."""
    below = above = np.full_like(batch.radii, batch.effects.misfit)
    if batch.effects.tabulated is not None and rules.thresholds.is_french:
        # Outside the calibrated masses the model is further from Table 2 than its usual misfit.
        ratio = batch.effects.tabulated / batch.unrounded
        below, above = np.fmax(below, 1 - ratio), np.fmax(above, ratio - 1)
    is_official = batch.is_official[:, None]
    return np.where(is_official, 0.0, below), np.where(is_official, 0.0, above)


def _driver(radii: FloatArray, alone: list[list[FloatArray]], misfit: FloatArray) -> np.ndarray:
    """`alone` holds the radii at the two ends of each input, with the others as usual."""
    swings = [np.ptp([radii, *pair], axis=0) for pair in alone] + [radii * misfit]
    widest = np.argmax([np.full_like(radii, 1e-9), *np.nan_to_num(swings)], axis=0)
    return column_of(["", *DRIVERS])[widest]
