"""How often jet fires burst each LPG vessel, and the probability class that follows. A screening estimate."""

from __future__ import annotations

import numpy as np

from ..core.feedback import Feedback
from ..core.job import Job, Port
from ..core.layer import Geometry, Layer, check_row_count
from ..core.messages import say
from ..core.settings import LanguageSettings
from ..hazards.jet_fires import applicable_routes, bursts_of, warn_of_screening, why_no_frequency
from ..hazards.phenomena.bleve import FUELS
from ..inventory.products import built_in
from ..inventory.table import Table
from ..inventory.table_settings import TableSettings
from ..inventory.vessels import read_routes, read_vessels
from ..planning.pprt import probability_class
from ..results.burst_layers import frequency_layer, times_layer
from ..results.record import record
from .ports import INVENTORY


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
    applies = applicable_routes(routes, table, is_lpg)
    table.refuse_bad_rows()
    computed = is_lpg & ~table.errors.present

    bursts = bursts_of(keys, vessels, routes, applies, computed)
    warn_of_screening(bursts, computed, table.warnings)
    reasons = why_no_frequency(is_lpg)
    classes = probability_class(np.nan_to_num(bursts.per_vessel))
    frequency = frequency_layer(table, place, keys, computed, bursts.per_vessel, classes, reasons, settings.language)
    feedback.report(table.findings(reasons, computed))
    return [frequency, times_layer(table, route_layer, bursts), record(settings)]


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
