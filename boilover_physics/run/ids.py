"""A run's id: a short fingerprint of its inputs as understood, and of its settings."""

from __future__ import annotations

import hashlib
import json

import numpy as np

from ..declarations.zone_settings import SensitivitySettings, ZoneSettings
from ..hazards.rules import Rules
from ..inventory.table import UserTable
from ..inventory.tanks import Tanks, by_product
from ..tables.positions import Positions

_LENGTH = 8  # hexadecimal digits
_NOTHING = -(2**62)


def run_id(table: UserTable, place: Positions, tanks: Tanks, rules: Rules, settings: ZoneSettings) -> str:
    """Hash a run's inputs, rounded far above the noise of arithmetic, so that every host and processor agrees."""
    digest = hashlib.sha256(json.dumps(_settings(table, place, tanks, rules, settings), sort_keys=True).encode())
    for column in (table.ids, tanks.product, tanks.prob_class, tanks.kinetics, tanks.roof, table.assumed.texts):
        digest.update("\0".join([*column.tolist(), ""]).encode(errors="replace"))
    position_step = 1e-8 if place.crs.is_geographic else 1e-3
    steps = [
        (place.x, position_step),
        (place.y, position_step),
        (tanks.diameter, 1e-3),
        (tanks.height, 1e-3),
        (tanks.level, 1e-4),
        (np.where(np.isnan(tanks.level), tanks.mass, np.nan), 1.0),  # elsewhere it follows from the level
        (tanks.other_mass / np.maximum(tanks.mass, 1e-9), 1e-4),
        (tanks.temperature, 1e-3),
        (tanks.official, 1e-3),
        (tanks.vent_area, 1e-4),
        (tanks.design_pressure, 1e-2),
        (tanks.discharge, 1e-4),
        (tanks.failure_pressure, 1.0),
        (table.errors.present.astype(float), 1.0),
    ]
    for values, step in steps:
        bounded = np.clip(values, _NOTHING * step, -_NOTHING * step)  # a bad row may hold any number
        digest.update(np.nan_to_num(np.round(bounded / step), nan=_NOTHING).astype("<i8").tobytes())
    return digest.hexdigest()[:_LENGTH]


def _settings(
    table: UserTable, place: Positions, tanks: Tanks, rules: Rules, settings: ZoneSettings
) -> dict[str, object]:
    """The settings that the tanks as understood do not already show. The language changes no result."""
    ranges = {name: getattr(settings, name) for name in SensitivitySettings.declared()}
    return {
        "crs": place.crs.name if ":" in place.crs.name else "",  # the hosts agree on a code, but not on a name
        "rows": max(table.count, table.layer.total_rows or 0),
        "products": [product.definition for product, _ in by_product(tanks.product, rules.products)],
        "phenomena": [phenomenon.name for phenomenon in rules.phenomena],
        "conditions": rules.used_conditions,
        "thresholds": rules.thresholds.spec,
        "method": rules.method,
        "round_up": rules.round_up,
        "rings": settings.rings,
        "prob_class": settings.default_prob_class,
        "slow": sorted(settings.slow),
        "ranges": ranges if settings.sensitivity else None,
    }
