"""One tank, without a map."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..inventory.layer import Layer, column_of
from ..inventory.remarks import Remarks
from ..inventory.table import Table
from ..inventory.tanks import read_tanks
from ..messages import SEPARATOR
from .scenarios import Rules, Scenarios
from .settings import DistanceSettings
from .tank_fields import input_fields
from .zones import explain_missing_zones


def single_tank(cells: Mapping[str, str | None], settings: DistanceSettings) -> dict[str, Any]:
    """The results for one row of `cells`, ready for JSON. The first scenario is at the top, the rest under "others"."""
    rules = settings.rules()
    table = Table(Layer("tank", {name: column_of([cell]) for name, cell in cells.items()}), settings, Feedback())
    tanks = read_tanks(table, settings, rules.products, rules.concerns)
    rules.check(tanks, table.errors)
    if table.errors.present[0]:
        raise InputError("\n".join(_messages(table.errors.texts[0])))
    reasons = Remarks(1)
    found = rules.assess(tanks, reasons=reasons)
    explain_missing_zones(tanks, rules, np.array([not found]), reasons)
    first, *others = [_described(scenarios, rules) for scenarios in found] or [{"distances": {}, "warnings": []}]
    return {
        "product": tanks.product[0],
        "status": "ok" if found else "no_boilover",
        "reason": reasons.texts[0],
        "inputs": _known(input_fields(tanks)),
        "assumed": list(filter(None, table.assumed.texts[0].split(", "))),
        **first,
        "warnings": _messages(table.warnings.texts[0]) + first["warnings"],
        "others": others,
    }


def _described(scenarios: Scenarios, rules: Rules) -> dict[str, Any]:
    effects = scenarios.effects
    return {
        "phenomenon": scenarios.phenomenon.name,
        "method": scenarios.method[0],
        "distances": _known(dict(zip(rules.thresholds.names, scenarios.radii.T))),
        **_known({"onset_h": scenarios.hours(effects.onset), "earliest_h": scenarios.hours(effects.earliest)}),
        "steps": _known(effects.steps),
        "warnings": _messages(scenarios.warnings[0]),
    }


def _known(columns: Mapping[str, np.ndarray]) -> dict[str, Any]:
    cells = {name: column.tolist()[0] for name, column in columns.items()}
    return {name: cell for name, cell in cells.items() if cell == cell and cell != ""}


def _messages(text: str) -> list[str]:
    return text.split(SEPARATOR) if text else []
