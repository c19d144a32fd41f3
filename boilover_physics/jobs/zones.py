"""The job that draws the hazard zones."""

from __future__ import annotations

from ..core.feedback import Feedback
from ..core.job import Job, Port
from ..core.layer import Geometry, Layer
from ..core.messages import say
from ..results.given_zones import RunSettings, whole_run
from .ports import INVENTORY, SCENARIOS, TANKS, ZONES


def hazard_zones(
    layer: Layer, scenarios: Layer | None, settings: RunSettings, geometry: Geometry, feedback: Feedback
) -> list[Layer]:
    run, layers = whole_run(layer, scenarios, settings, geometry, feedback)
    feedback.report(run.findings)
    return [*layers, *run.bookkeeping(settings)]


HAZARD_ZONES = Job(
    command="zones",
    algorithm="hazardzones",
    label=say("Hazard zones"),
    help=say(
        "Draws the SELS, SEL and SEI zones of each tank. The product decides between standard boil-over (INERIS Ω-13, "
        "never below its Table 2) and thin-layer boil-over (a calibrated reconstruction, not the official "
        "spreadsheet). The times given are not safe time."
    ),
    settings=RunSettings,
    inputs=(INVENTORY, SCENARIOS),
    outputs=(
        Port("zones", ZONES.label, say("A polygon for each tank, phenomenon and threshold."), kind="MultiPolygon"),
        Port(
            "tanks", TANKS.label, say("A point for every input row, with its status, inputs and results."), kind="Point"
        ),
        Port(
            "flames",
            say("Flames"),
            say("The ground under each LPG fireball. Only with the phenomenon bleve."),
            optional=True,
            kind="MultiPolygon",
        ),
    ),
    run=hazard_zones,
    summary={
        "tanks": "tank_id product status phenomenon method sels_m sel_m sei_m "
        "zone1_m zone2_m zone3_m zone4_m zone5_m zone6_m onset_h earliest_h"
    },
)
