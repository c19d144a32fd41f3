"""One tank, without a map."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import astuple
from typing import Any

import numpy as np

from ..core.feedback import Feedback
from ..core.layer import Layer, column_of
from ..core.messages import SEPARATOR
from ..declarations.zone_settings import TankSettings
from ..errors import InputError
from ..hazards.level_curve import level_curves
from ..hazards.rules import Batch, Rules, rules_of
from ..hazards.sensitivity import ranges
from ..hazards.unassessed import explain_missing_zones, flag_unchosen
from ..inventory.table import UserTable
from ..inventory.tanks import Tanks, read_tanks
from ..run.tank_fields import input_fields
from ..tables.remarks import Remarks


def single_tank(cells: Mapping[str, str | None], settings: TankSettings) -> dict[str, Any]:
    """Assess one row of `cells`, ready for JSON. The first scenario is at the top, the rest under "others"."""
    rules = rules_of(settings)
    table = UserTable(Layer("tank", {name: column_of([cell]) for name, cell in cells.items()}), settings, Feedback())
    tanks = rules.complete(read_tanks(table, settings, rules.products, rules.concerns), table)
    if table.errors.present[0]:
        raise InputError("\n".join(_messages(table.errors.texts[0])))
    reasons = Remarks(1)
    assessed = rules.assess(tanks, reasons=reasons)
    has_zones = any(batch.has_zones[0] for batch in assessed)
    explain_missing_zones(tanks, rules, np.array([not has_zones]), reasons)
    flag_unchosen(tanks, rules, table)
    described = [_described(batch, tanks, rules, settings) for batch in assessed]
    first, *others = described or [{"distances": {}, "warnings": []}]
    return {
        "product": tanks.product[0],
        "status": "ok" if has_zones else "no_boilover",
        "reason": reasons.texts[0],
        "inputs": _known(input_fields(tanks, rules)),
        "assumed": list(filter(None, table.assumed.texts[0].split(", "))),
        **first,
        "warnings": _messages(table.warnings.texts[0]) + first["warnings"],
        "others": others,
    }


def _described(batch: Batch, tanks: Tanks, rules: Rules, settings: TankSettings) -> dict[str, Any]:
    effects, names = batch.effects, rules.thresholds.names
    distances = _known(dict(zip(names, batch.radii.T)))
    described = {
        "phenomenon": batch.phenomenon.name,
        "method": batch.method[0],
        "distances": distances,
        "methods": {name: method for name, method in zip(names, batch.zone_methods[0]) if name in distances},
        **_known({"onset_h": batch.hours(effects.onset), "earliest_h": batch.hours(effects.earliest)}),
        "steps": _known(effects.steps),
        "warnings": _messages(batch.warnings[0]),
    }
    if curve := level_curves(tanks, rules, batch.phenomenon.name)[0]:
        described["levels"] = [
            {"level_m": level, "distances": dict(zip(names, radii)), "onset_h": onset, "earliest_h": earliest}
            for level, radii, onset, earliest in zip(*(values.tolist() for values in astuple(curve)))
        ]
    if batch.phenomenon.is_steady:
        described["flux_kw_m2"] = dict(zip(names, rules.thresholds.steady_fluxes.tolist()))
        described["not_reached"] = [name for name in names if name not in distances]
    if assumptions := batch.phenomenon.assumptions(rules.conditions):
        described["assumptions"] = assumptions
    if settings.sensitivity and batch.phenomenon.no_range:
        described["warnings"].append(batch.phenomenon.no_range)
    elif settings.sensitivity:
        spread = ranges(batch, tanks, rules, settings)
        described["sensitivity"] = {
            name: {"low_m": low, "high_m": high, "driver": driver}
            for name, low, high, driver in zip(names, *(values[0].tolist() for values in astuple(spread)))
            if name in described["distances"]
        }
    return described


def _known(columns: Mapping[str, np.ndarray]) -> dict[str, Any]:
    cells = {name: column.tolist()[0] for name, column in columns.items()}
    return {name: cell for name, cell in cells.items() if cell == cell and cell != ""}


def _messages(text: str) -> list[str]:
    return text.split(SEPARATOR) if text else []
