"""Reach and time against the level: a full tank throws furthest, but a low one boils over soonest (GTDLI §2.4)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import take
from ..inventory.tanks import Tanks
from ..models.base import FloatArray
from .phenomena import PHENOMENA
from .rules import Rules

_SHARES = np.arange(1, 11) / 10


@dataclass(frozen=True)
class LevelCurve:
    level: FloatArray  # m
    radii: FloatArray  # (levels, zones) [m]
    onset: FloatArray  # h
    earliest: FloatArray  # h


def level_curves(tanks: Tanks, rules: Rules, phenomenon: str) -> list[LevelCurve | None]:
    """Assess each tank at each tenth of its height. Give None where it has no such boil-over."""
    if not PHENOMENA[phenomenon].is_boilover:
        return [None] * len(tanks)
    level = tanks.height[:, None] * _SHARES
    filled = take(tanks, np.repeat(np.arange(len(tanks)), len(_SHARES))).filled_to(level.ravel(), rules.products)
    radii = np.full((*level.shape, len(rules.thresholds.zones)), np.nan)
    onset, earliest = np.full((2, *level.shape), np.nan)
    occurs = np.zeros(level.shape, bool)
    for batch in replace(rules, phenomena=(PHENOMENA[phenomenon],)).assess(filled):
        places = np.unravel_index(batch.rows, level.shape)
        occurs[places], radii[places] = True, batch.radii
        onset[places] = batch.hours(batch.effects.onset)
        earliest[places] = batch.hours(batch.effects.earliest)
    return [
        LevelCurve(level[row, at], radii[row, at], onset[row, at], earliest[row, at]) if at.any() else None
        for row, at in enumerate(occurs)
    ]
