"""How often jet fires burst each LPG vessel, and the probability class that follows. A screening estimate."""

from __future__ import annotations

import numpy as np

from ..core.causes import REASON, Cause
from ..core.feedback import Feedback
from ..core.job import Job, Port
from ..core.layer import Geometry, Layer, check_row_count, column_of, texts
from ..core.messages import say
from ..core.settings import LanguageSettings
from ..hazards.jet_fires import times_to_burst
from ..hazards.phenomena.bleve import FUELS
from ..inventory.products import built_in
from ..inventory.remarks import Remarks
from ..inventory.table import Table
from ..inventory.table_settings import TableSettings
from ..inventory.tanks import take
from ..inventory.vessels import read_routes, read_vessels
from ..models import vessel_heating as model
from ..planning.pprt import probability_class
from ..results.record import record
from ..results.rows import every_row, identity
from ..results.styles import BLACK, WHITE, status_style
from .ports import INVENTORY

_NO_ROUTE_APPLIES = Cause("no_route_applies", "No route of the table applies to this vessel.")
_NOT_LPG = Cause("not_lpg", "The product is neither propane nor butane.", REASON)
_JET_FIRES_ONLY = Cause(
    "jet_fires_only", "A screening estimate, for jet fires only. The class limits above E are recalled."
)
_NO_ROUTE_BURSTS = Cause("no_route_bursts", "No route bursts the vessel in time. Other causes may, so the class is E.")
_ROUTES_ILLUSTRATIVE = Cause(
    "routes_illustrative", "The routes are marked as illustrative. This result is not for a real study."
)


class FrequencySettings(LanguageSettings, TableSettings):
    pass


def bleve_frequency(
    layer: Layer, route_layer: Layer, settings: FrequencySettings, geometry: Geometry, feedback: Feedback
) -> list[Layer]:
    table = Table(layer, settings, feedback)
    place = table.locate_if_placed(geometry)
    keys = table.product_keys(built_in())
    is_lpg = np.array([key in FUELS for key in keys])
    vessels, routes = read_vessels(table, is_lpg), read_routes(route_layer, set(table.ids), feedback)
    check_row_count(route_layer.name, table.count * len(route_layer))
    applies = (routes.vessel == "") | (routes.vessel == table.ids[:, None])
    table.errors.add(is_lpg & ~applies.any(axis=1), _NO_ROUTE_APPLIES())
    table.refuse_bad_rows()
    computed = is_lpg & ~table.errors.present

    vessel, route = np.nonzero(applies & computed[:, None])
    paired, fires = take(vessels, vessel), take(routes, route)
    unsprayed, sprayed = times_to_burst(keys[vessel], paired, fires)
    per_route = model.bleve_frequency(
        *(values[:, None] for values in (fires.frequency, unsprayed, sprayed, paired.action_time, paired.spray_failure))
    )
    frequency = np.where(computed, np.bincount(vessel, per_route, table.count), np.nan)

    reasons = Remarks(table.count)
    reasons.add(~is_lpg, _NOT_LPG())
    table.warnings.add(computed, _JET_FIRES_ONLY())
    table.warnings.add(frequency == 0, _NO_ROUTE_BURSTS())
    table.warnings.add(
        computed & (applies & routes.is_illustrative).any(axis=1),
        _ROUTES_ILLUSTRATIVE(),
    )
    results = {
        "freq_year": frequency,
        "prob_class": np.where(computed, probability_class(np.nan_to_num(frequency)), texts(1)),
    }
    marks = {"ok": (say("LPG vessel"), BLACK), "not_needed": (say("Other tank"), WHITE)}
    style = status_style("status", marks, settings.language)
    status = column_of(["not_needed", "ok"])[computed * 1]
    by_route = {
        **identity(table, vessel),
        "route_row": route_layer.row_numbers[route],
        "jet_kg_s": fires.jet,
        "fires_year": fires.frequency,
        "dry_min": np.where(np.isfinite(unsprayed), unsprayed / 60, np.nan),
        "spray_min": np.where(np.isfinite(sprayed), sprayed / 60, np.nan),
        "freq_year": per_route,
    }
    summed = every_row("frequency", table, place, keys, status, reasons, results, style)
    feedback.report(table.findings(reasons, computed))
    return [summed, Layer("times", by_route), record(settings)]


BLEVE_FREQUENCY = Job(
    command="bleve-frequency",
    algorithm="blevefrequency",
    label=say("BLEVE frequency"),
    help=say(
        "A screening estimate, after the HSE's ALIBI, of how often jet fires burst each LPG vessel before emergency "
        "action. Give the result to the hazard zones, with the phenomenon bleve, for zones with that probability class."
    ),
    settings=FrequencySettings,
    inputs=(
        Port(
            INVENTORY.name,
            say("Vessels"),
            say("Propane and butane vessels, with the columns of vessels.csv in the example."),
        ),
        Port(
            "routes",
            say("Jet fires"),
            say("Your own frequencies, fluxes and areas, laid out like bleve_routes.csv in the example."),
        ),
    ),
    outputs=(
        Port("frequency", say("BLEVE frequency"), say("Every input row, with freq_year and prob_class.")),
        Port("times", say("Times to BLEVE"), say("For each vessel and jet fire, without sprays and with them.")),
    ),
    run=bleve_frequency,
    summary={"frequency": "tank_id product status freq_year prob_class"},
)
