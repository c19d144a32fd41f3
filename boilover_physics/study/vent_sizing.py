"""The vent area that each fixed-roof tank needs, and whether its vents suffice."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..feedback import Feedback
from ..inventory.fittings import read_vents
from ..inventory.layer import Geometry, Layer, column_of
from ..inventory.products import Product, catalogue
from ..inventory.remarks import Remarks
from ..inventory.settings import InventorySettings, VentSettings
from ..inventory.table import Table
from ..inventory.tanks import Tanks, holding, read_tanks
from ..messages import say
from ..models import pressurisation, vents
from ..models.base import HOUR
from .job import INVENTORY, Job, Port
from .phenomena.pressurisation import PRESSURISATION, required_vents
from .record import record
from .rows import every_row
from .settings import LanguageSettings
from .styles import BLACK, RED, WHITE, status_style

_WAIVED_FROM = 20.0  # m across
_ARTICLE_15 = say(
    "Article 15 of the arrêté of 3 October 2010 (as of September 2021) requires these vents only for tanks under 20 m "
    "across whose pressurisation's SEL leaves the site. It waives the vents elsewhere, not the study of the fireball."
)


class VentSizingSettings(LanguageSettings, VentSettings, InventorySettings):
    pass


def vent_sizing(layer: Layer, settings: VentSizingSettings, geometry: Geometry, feedback: Feedback) -> list[Layer]:
    products, table = catalogue(settings.products), Table(layer, settings, feedback)
    place = table.locate_if_placed(geometry)
    tanks = read_tanks(table, settings, products, PRESSURISATION.concerns, place)
    burns = holding(tanks.product, products, PRESSURISATION.concerns)
    tanks = replace(tanks, **read_vents(table, settings, burns, sizing=True))
    table.refuse_bad_rows()
    sized = burns & (tanks.roof == "fixed") & ~table.errors.present
    reasons = Remarks(table.count)
    reasons.add(~burns, say("The product is not a flammable liquid."))
    reasons.add(burns & ~sized, say("No pressurisation: the roof is not fixed."))

    wetted = np.where(sized, vents.wetted_area(tanks.diameter, tanks.height), np.nan)
    required = np.where(sized, required_vents(tanks), np.nan)
    suffices, falls_short = tanks.vent_area >= required, tanks.vent_area < required
    results = {
        "wetted_m2": wetted,
        "flow_nm3_h": vents.vapour_flow(wetted) * HOUR,
        "vent_m2": required,
        "fitted_m2": tanks.vent_area,
        "suffices": column_of(["", "yes", "no"])[suffices + 2 * falls_short],
        "dp_mbar": tanks.design_pressure / 100,
        "vent_cd": tanks.discharge,
        "article_15": _legal_duty(tanks, sized, products),
    }
    feedback.inform(_ARTICLE_15)
    marks = {
        "no": (say("Vents too small"), RED),
        "yes": (say("Vents suffice"), WHITE),
        "": (say("Vents not checked"), BLACK),
    }
    style = status_style("suffices", marks, settings.language)
    status = column_of(["not_needed", "ok"])[sized * 1]
    return [every_row("vents", table, place, tanks.product, status, reasons, results, style), record(settings)]


def _legal_duty(tanks: Tanks, sized: np.ndarray, products: Mapping[str, Product]) -> np.ndarray:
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


VENT_SIZING = Job(
    command="vents",
    algorithm="ventsizing",
    label=say("Vent sizing"),
    help=say(
        "Gives the vent area that keeps a full fixed-roof tank in a fire below its design pressure (GTDLI §6.3), and "
        "compares it with the column vent_m2 if there is one."
    ),
    settings=VentSizingSettings,
    inputs=(INVENTORY,),
    outputs=(Port("vents", say("Vents"), say("Every input row, with the area required as vent_m2.")),),
    run=vent_sizing,
    summary={"vents": "tank_id product status wetted_m2 flow_nm3_h vent_m2 fitted_m2 suffices"},
    prominent=("design_pressure", "discharge_coefficient"),
)
