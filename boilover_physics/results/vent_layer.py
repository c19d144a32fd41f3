"""The layer of the vents that each tank needs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..core.layer import Layer, texts
from ..core.messages import say, shown
from ..hazards.phenomena.pressurisation import required_vents
from ..hazards.vent_duty import legal_duty
from ..inventory.positions import Positions
from ..inventory.products import Product
from ..inventory.remarks import Remarks
from ..inventory.table import Table
from ..inventory.tanks import Tanks
from ..models import vents
from ..models.base import HOUR, FloatArray
from .field_styles import described, rounded_up
from .rows import answer_lines, every_row
from .styles import BLACK, RED, WHITE, status_style

_MARKS = {
    "no": (say("Vents too small"), RED),
    "yes": (say("Vents suffice"), WHITE),
    "": (say("Vents not checked"), BLACK),
}
_LABEL = f"concat(tank_id, ' ≥ ' || {rounded_up('vent_m2', 2)} || ' m²')"


def vent_layer(
    table: Table,
    place: Positions | None,
    tanks: Tanks,
    sized: np.ndarray,
    reasons: Remarks,
    products: Mapping[str, Product],
    language: str,
) -> Layer:
    status = np.where(sized, texts(1, "ok"), texts(1, "not_needed"))
    style = described(status_style("suffices", _MARKS, language, _LABEL), "vents", language)
    return every_row("vents", table, place, tanks.product, status, reasons, _fields(tanks, sized, products), style)


def _fields(tanks: Tanks, sized: np.ndarray, products: Mapping[str, Product]) -> dict[str, np.ndarray]:
    wetted = np.where(sized, vents.wetted_area(tanks.diameter, tanks.height), np.nan)
    required = np.where(sized, required_vents(tanks), np.nan)
    return {
        "wetted_m2": wetted,
        "flow_nm3_h": vents.vapour_flow(wetted) * HOUR,
        "vent_m2": required,
        "fitted_m2": tanks.vent_area,
        "suffices": _suffices(tanks.vent_area, required),
        "dp_mbar": tanks.design_pressure / 100,
        "vent_cd": tanks.discharge,
        "article_15": legal_duty(tanks, sized, products),
    }


def _suffices(fitted: FloatArray, required: FloatArray) -> np.ndarray:
    """Empty where either area is unknown."""
    answers = texts(len(fitted))
    answers[fitted >= required] = "yes"
    answers[fitted < required] = "no"
    return answers


def vents_in_words(layers: list[Layer]) -> list[str]:
    columns = layers[0].columns
    return answer_lines(layers[0], columns["status"] == "ok", columns["suffices"] == "no", _sentence)


def _sentence(row: dict[str, Any]) -> str:
    area = np.ceil(np.round(100 * row["vent_m2"], 6)) / 100
    figures = {"tank": shown(row["tank_id"]), "area": area, "fitted": row["fitted_m2"]}
    if row["suffices"] == "no":
        return say("{tank} needs {area:.2f} m² of vents. Its {fitted:g} m² are too small.", **figures)
    if row["suffices"] == "yes":
        return say("{tank} needs {area:.2f} m² of vents. Its {fitted:g} m² suffice.", **figures)
    return say("{tank} needs {area:.2f} m² of vents. Those fitted are not given.", **figures)
