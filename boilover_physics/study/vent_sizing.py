"""The vent area that each fixed-roof tank needs, and whether its vents suffice."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..feedback import Feedback
from ..inventory.fittings import read_vents
from ..inventory.layer import Geometry, Layer, column_of
from ..inventory.products import catalogue
from ..inventory.remarks import Remarks
from ..inventory.settings import InventorySettings, VentSettings
from ..inventory.table import Table
from ..inventory.tanks import holding, read_tanks
from ..messages import say
from ..models import vents
from ..models.base import HOUR
from .job import INVENTORY, Job, Port
from .phenomena.pressurisation import PRESSURISATION, required_vents, warn_of_fuller_tank
from .record import record
from .rows import every_row
from .settings import LanguageSettings
from .styles import BLACK, RED, WHITE, status_style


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

    wetted = np.where(sized, vents.wetted_area(tanks.diameter, tanks.level), np.nan)
    required = np.where(sized, required_vents(tanks), np.nan)
    warn_of_fuller_tank(tanks, table.warnings, sized)
    suffices, falls_short = tanks.vent_area >= required, tanks.vent_area < required
    results = {
        "wetted_m2": wetted,
        "flow_nm3_h": vents.vapour_flow(wetted) * HOUR,
        "vent_m2": required,
        "fitted_m2": tanks.vent_area,
        "suffices": column_of(["", "yes", "no"])[suffices + 2 * falls_short],
        "dp_mbar": tanks.design_pressure / 100,
        "vent_cd": tanks.discharge,
    }
    marks = {
        "no": (say("Vents too small"), RED),
        "yes": (say("Vents suffice"), WHITE),
        "": (say("Vents not checked"), BLACK),
    }
    style = status_style("suffices", marks, settings.language)
    status = column_of(["not_needed", "ok"])[sized * 1]
    return [every_row("vents", table, place, tanks.product, status, reasons, results, style), record(settings)]


VENT_SIZING = Job(
    command="vents",
    algorithm="ventsizing",
    label=say("Vent sizing"),
    help=say(
        "Gives the vent area that keeps a fixed-roof tank in a fire below its design pressure (GTDLI §6.3), and "
        "compares it with the column vent_m2 if there is one."
    ),
    settings=VentSizingSettings,
    inputs=(INVENTORY,),
    outputs=(Port("vents", say("Vents"), say("Every input row, with the area required as vent_m2.")),),
    run=vent_sizing,
    summary={"vents": "tank_id product status wetted_m2 flow_nm3_h vent_m2 fitted_m2 suffices"},
    prominent=("design_pressure", "discharge_coefficient"),
)
