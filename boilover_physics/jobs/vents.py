"""The vent area that each fixed-roof tank needs, and whether its vents suffice."""

from __future__ import annotations

from dataclasses import replace

from ..core.feedback import Feedback
from ..core.job import Job, Port
from ..core.layer import Geometry, Layer
from ..core.messages import say
from ..core.settings import LanguageSettings
from ..hazards.phenomena.pressurisation import PRESSURISATION
from ..hazards.vent_duty import ARTICLE_15, why_not_sized
from ..inventory.fittings import read_vents
from ..inventory.products import catalogue
from ..inventory.table import Table
from ..inventory.table_settings import InventorySettings, VentSettings
from ..inventory.tanks import holding, read_tanks
from ..results.record import record
from ..results.vent_layer import vent_layer, vents_in_words
from .ports import INVENTORY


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
    reasons = why_not_sized(burns, sized)
    feedback.inform(ARTICLE_15)
    feedback.report(table.findings(reasons, sized))
    return [vent_layer(table, place, tanks, sized, reasons, products, settings.language), record(settings)]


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
    answer=vents_in_words,
    prominent=("design_pressure", "discharge_coefficient"),
)
