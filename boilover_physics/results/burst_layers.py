"""The layers of how often, and how soon, jet fires burst LPG vessels."""

from __future__ import annotations

import numpy as np

from ..core.layer import Layer, texts
from ..core.messages import say
from ..hazards.jet_fires import Bursts
from ..inventory.positions import Positions
from ..inventory.remarks import Remarks
from ..inventory.table import Table
from ..models.base import FloatArray
from .field_styles import described
from .rows import every_row, identity
from .styles import BLACK, WHITE, status_style

_MARKS = {"ok": (say("LPG vessel"), BLACK), "not_needed": (say("Other tank"), WHITE)}


def frequency_layer(
    table: Table,
    place: Positions | None,
    keys: np.ndarray,
    computed: np.ndarray,
    frequency: FloatArray,
    classes: np.ndarray,
    reasons: Remarks,
    language: str,
) -> Layer:
    fields = {"freq_year": frequency, "prob_class": np.where(computed, classes, texts(1))}
    status = np.where(computed, texts(1, "ok"), texts(1, "not_needed"))
    style = described(status_style("status", _MARKS, language), "frequency", language)
    return every_row("frequency", table, place, keys, status, reasons, fields, style)


def times_layer(table: Table, route_layer: Layer, bursts: Bursts) -> Layer:
    fields = {
        **identity(table, bursts.vessel),
        "route_row": route_layer.row_numbers[bursts.route],
        "jet_kg_s": bursts.fires.jet,
        "fires_year": bursts.fires.frequency,
        "dry_min": _minutes(bursts.unsprayed),
        "spray_min": _minutes(bursts.sprayed),
        "freq_year": bursts.per_route,
    }
    return Layer("times", fields)


def _minutes(seconds: FloatArray) -> FloatArray:
    return np.where(np.isfinite(seconds), seconds / 60, np.nan)
