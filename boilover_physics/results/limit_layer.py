"""The layer of the highest level to which each tank may be filled."""

from __future__ import annotations

import numpy as np

from ..core.layer import Layer, texts
from ..core.messages import say
from ..hazards.fill_limit import Limits
from ..inventory.positions import Positions
from ..inventory.remarks import Remarks
from ..inventory.table import Table
from ..inventory.tanks import Tanks
from .rows import every_row
from .styles import AMBER, BLACK, RED, WHITE, status_style

_OUTCOMES = {
    "full": (say("Can be filled to the top"), BLACK),
    "limited": (say("Limited level"), AMBER),
    "none": (say("No level is low enough"), RED),
    "no_boilover": (say("Tank without zones"), WHITE),
}


def limit_layer(
    table: Table, place: Positions, tanks: Tanks, zone: str, limits: Limits, reasons: Remarks, language: str
) -> Layer:
    targets = limits.targets
    fields = {
        "zone": texts(table.count, zone),
        "max_level": limits.level,
        "max_pct": np.floor(1000 * np.round(limits.level / tanks.height, 9)) / 10,
        "lost_m3": (tanks.height - limits.level) * tanks.area,
        "target": targets.name,
        "target_row": targets.row_number,
        "distance_m": np.where(np.isfinite(targets.distance), targets.distance, np.nan),
        "reach_m": limits.reach,
    }
    style = status_style("status", _OUTCOMES, language)
    return every_row("limits", table, place, tanks.product, _status(limits, tanks), reasons, fields, style)


def _status(limits: Limits, tanks: Tanks) -> np.ndarray:
    status = texts(len(tanks), "no_boilover")
    status[limits.has_zone] = "none"
    status[limits.level > 0] = "limited"
    status[limits.level >= tanks.height] = "full"
    return status
