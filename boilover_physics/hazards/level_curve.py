"""Reach and time against the level: a full tank throws furthest, but a low one boils over soonest (GTDLI §2.4)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..inventory.tanks import Tanks, take
from ..models.base import FloatArray
from .phenomena import PHENOMENA
from .scenarios import Rules

_SHARES = np.arange(1, 11) / 10


@dataclass(frozen=True)
class LevelCurve:
    level: FloatArray  # m
    radii: FloatArray  # (levels, zones) [m]
    onset: FloatArray  # h
    earliest: FloatArray  # h


def level_curve(tank: Tanks, rules: Rules, phenomenon: str) -> LevelCurve | None:
    """One tank at each tenth of its height, if the phenomenon is a boil-over."""
    if not PHENOMENA[phenomenon].is_boilover:
        return None
    tanks = take(tank, np.zeros(len(_SHARES), int)).filled_to(_SHARES * tank.height, rules.products)
    for scenarios in replace(rules, phenomena=(PHENOMENA[phenomenon],)).assess(tanks):
        onset, earliest = scenarios.hours(scenarios.effects.onset), scenarios.hours(scenarios.effects.earliest)
        return LevelCurve(tanks.level, scenarios.radii, onset, earliest)
    return None
