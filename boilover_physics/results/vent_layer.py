"""The layer of the vents that each tank needs."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..core.layer import Layer, texts
from ..core.messages import say
from ..hazards.phenomena.pressurisation import required_vents
from ..hazards.vent_duty import legal_duty
from ..inventory.positions import Positions
from ..inventory.products import Product
from ..inventory.remarks import Remarks
from ..inventory.table import Table
from ..inventory.tanks import Tanks
from ..models import vents
from ..models.base import HOUR, FloatArray
from .rows import every_row
from .styles import BLACK, RED, WHITE, status_style

_MARKS = {
    "no": (say("Vents too small"), RED),
    "yes": (say("Vents suffice"), WHITE),
    "": (say("Vents not checked"), BLACK),
}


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
    style = status_style("suffices", _MARKS, language)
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
