"""The vents that rule out pressurisation, and where French law requires them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.feedback import Feedback
from ..core.findings import REASON, Cause
from ..core.layer import Geometry, Layer, texts
from ..core.messages import say, shown
from ..declarations.analysis_settings import VentSizingSettings
from ..declarations.inputs import TankInputs
from ..hazards.phenomena.pressurisation import PRESSURISATION, ROOF_NOT_FIXED, required_vents
from ..inventory.fittings import read_vents
from ..inventory.products import Product, catalogue
from ..inventory.table import UserTable
from ..inventory.tanks import Tanks, holding, read_tanks
from ..models import pressurisation, vents
from ..models.base import HOUR, FloatArray
from ..run.bookkeeping import record
from ..run.rows import answer_lines, every_row
from ..styles.fields import described, rounded_up
from ..styles.layers import BLACK, RED, WHITE, status_style
from ..tables.positions import Positions
from ..tables.remarks import Remarks

_WAIVED_FROM = 20.0  # m across
ARTICLE_15 = say(
    "Article 15 of the arrêté of 3 October 2010 (as of September 2021) requires these vents only for tanks under 20 m "
    "across whose pressurisation's SEL leaves the site. It waives the vents elsewhere, not the study of the fireball."
)
_NOT_A_FLAMMABLE_LIQUID = Cause("not_a_flammable_liquid", "The product is not a flammable liquid.", REASON)

_MARKS = {
    "no": (say("Vents too small"), RED),
    "yes": (say("Vents suffice"), WHITE),
    "": (say("Vents not checked"), BLACK),
}
_LABEL = f"concat(tank_id, ' ≥ ' || {rounded_up('vent_m2', 2)} || ' m²')"


def why_not_sized(burns: np.ndarray, sized: np.ndarray) -> Remarks:
    reasons = Remarks(len(sized))
    reasons.add(~burns, _NOT_A_FLAMMABLE_LIQUID())
    reasons.add(burns & ~sized, ROOF_NOT_FIXED())
    return reasons


def legal_duty(tanks: Tanks, sized: np.ndarray, products: Mapping[str, Product]) -> np.ndarray:
    full = tanks.filled_to(tanks.height, products)
    sel = np.ceil(pressurisation.sel_distance(pressurisation.fireball_mass(full.mass)))
    duty = Remarks(len(tanks))
    duty.add(
        sized & (tanks.diameter >= _WAIVED_FROM),
        say("Vents not required: the tank is 20 m or more across. That does not rule out the fireball."),
    )
    duty.add(
        sized & (tanks.diameter < _WAIVED_FROM),
        lambda row: say("Vents required if the full tank's SEL of {sel:.0f} m leaves the site.", sel=sel[row]),
    )
    return duty.texts


def vent_layer(
    table: UserTable,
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
    """Whether the fitted area is enough: "yes" or "no", or empty where either area is unknown."""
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


def vent_sizing(
    inputs: TankInputs, settings: VentSizingSettings, geometry: Geometry, feedback: Feedback
) -> list[Layer]:
    products, table = catalogue(settings.products), UserTable(inputs.inventory, settings, feedback)
    place = table.locate_if_placed(geometry)
    tanks = read_tanks(table, settings, products, PRESSURISATION.concerns, place)
    burns = holding(tanks.product, products, PRESSURISATION.concerns)
    tanks = replace(tanks, **read_vents(table, settings, burns, sizing=True))
    table.refuse_bad_rows()
    sized = burns & (tanks.roof == "fixed") & ~table.errors.present
    reasons = why_not_sized(burns, sized)
    feedback.inform(ARTICLE_15)
    feedback.report(table.findings(reasons, sized))
    return [vent_layer(table, place, tanks, sized, reasons, products, settings.language), record(settings)]
