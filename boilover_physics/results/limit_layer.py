"""The layer of the highest level to which each tank may be filled."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..core.layer import Layer, texts
from ..core.messages import say, shown
from ..hazards.fill_limit import Limits
from ..inventory.positions import Positions
from ..inventory.remarks import Remarks
from ..inventory.table import Table
from ..inventory.tanks import Tanks
from .field_styles import described, rounded_down
from .rows import answer_lines, every_row
from .styles import AMBER, BLACK, RED, WHITE, status_style

_OUTCOMES = {
    "full": (say("Can be filled to the top"), BLACK),
    "limited": (say("Limited level"), AMBER),
    "none": (say("No level is low enough"), RED),
    "no_boilover": (say("Tank without zones"), WHITE),
}
_LABEL = f"concat(tank_id, ' ≤ ' || {rounded_down('max_level', 2)} || ' m')"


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
    style = described(status_style("status", _OUTCOMES, language, _LABEL), "limits", language)
    return every_row("limits", table, place, tanks.product, _status(limits, tanks), reasons, fields, style)


def _status(limits: Limits, tanks: Tanks) -> np.ndarray:
    status = texts(len(tanks), "no_boilover")
    status[limits.has_zone] = "none"
    status[limits.level > 0] = "limited"
    status[limits.level >= tanks.height] = "full"
    return status


def limits_in_words(layers: list[Layer]) -> list[str]:
    status = layers[0].columns["status"]
    is_bound = (status == "none") | (status == "limited")
    return answer_lines(layers[0], is_bound | (status == "full"), is_bound, _sentence)


def _sentence(row: dict[str, Any]) -> str:
    tank, zone, target = shown(row["tank_id"]), shown(row["zone"]), row["target"]
    if row["status"] == "full":
        return say("{tank} can be filled to the top: its zone {zone} reaches no target.", tank=tank, zone=zone)
    if row["status"] == "none":
        return say(
            "{tank} has no level low enough: its zone {zone} reaches {target}.", tank=tank, zone=zone, target=target
        )
    return say(
        "{tank} can be filled to {level:.2f} m ({share:.1f} %) before its zone {zone} reaches {target}.",
        tank=tank,
        level=np.floor(np.round(100 * row["max_level"], 6)) / 100,
        share=row["max_pct"],
        zone=zone,
        target=target,
    )
