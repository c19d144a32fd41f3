"""The vent area that each fixed-roof tank needs, and whether its vents suffice."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..core.causes import REASON, Cause
from ..core.feedback import Feedback
from ..core.job import Job, Port
from ..core.layer import Geometry, Layer, column_of
from ..core.messages import say
from ..core.settings import LanguageSettings
from ..hazards.phenomena.pressurisation import PRESSURISATION, ROOF_NOT_FIXED, required_vents
from ..hazards.vent_duty import ARTICLE_15, legal_duty
from ..inventory.fittings import read_vents
from ..inventory.products import catalogue
from ..inventory.remarks import Remarks
from ..inventory.table import Table
from ..inventory.table_settings import InventorySettings, VentSettings
from ..inventory.tanks import holding, read_tanks
from ..models import vents
from ..models.base import HOUR
from ..results.record import record
from ..results.rows import every_row
from ..results.styles import BLACK, RED, WHITE, status_style
from .ports import INVENTORY

_NOT_A_FLAMMABLE_LIQUID = Cause("not_a_flammable_liquid", "The product is not a flammable liquid.", REASON)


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
    reasons.add(~burns, _NOT_A_FLAMMABLE_LIQUID())
    reasons.add(burns & ~sized, ROOF_NOT_FIXED())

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
        "article_15": legal_duty(tanks, sized, products),
    }
    feedback.inform(ARTICLE_15)
    marks = {
        "no": (say("Vents too small"), RED),
        "yes": (say("Vents suffice"), WHITE),
        "": (say("Vents not checked"), BLACK),
    }
    style = status_style("suffices", marks, settings.language)
    status = column_of(["not_needed", "ok"])[sized * 1]
    feedback.report(table.findings(reasons, sized))
    return [every_row("vents", table, place, tanks.product, status, reasons, results, style), record(settings)]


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
