"""The job that lists the tanks which each burning tank threatens."""

from __future__ import annotations

from ..core.feedback import Feedback
from ..core.job import Job, Port
from ..core.layer import Geometry, Layer
from ..core.messages import say
from ..hazards.domino_settings import DominoSettings
from ..results.domino_layer import domino_in_words, domino_layers
from ..results.domino_screening import screen
from ..results.record import record
from ..results.stored_findings import findings_table
from .ports import INVENTORY


def domino(layer: Layer, settings: DominoSettings, geometry: Geometry, feedback: Feedback) -> list[Layer]:
    screening = screen(layer, settings, geometry, feedback)
    feedback.report(screening.findings)
    return [*domino_layers(screening, settings.language), record(settings), findings_table(screening.findings)]


DOMINO = Job(
    command="domino",
    algorithm="domino",
    label=say("Domino effects"),
    help=say(
        "Draws an arrow from each tank on fire to the tanks that get 8 kW/m² or more, with the wind towards them, and "
        "to those that its thrown oil reaches. It is a screening list: no cooling is credited, and no time is safe "
        "time."
    ),
    settings=DominoSettings,
    inputs=(INVENTORY,),
    outputs=(
        Port(
            "domino",
            say("Domino effects (screening)"),
            say("A line for each source, target and phenomenon, with the flux and the time to failure."),
            kind="LineString",
        ),
        Port(
            "domino_tanks",
            say("Tanks screened"),
            say("Every input row, with its status and the worst that it receives."),
            kind="Point",
        ),
    ),
    run=domino,
    summary={
        "domino": "source target phenomenon gap_m flux_kw_m2 ttf_min reach_m escalates",
        "domino_tanks": "tank_id product status reaches reached_by reason",
    },
    answer=domino_in_words,
    prominent=("wind_speed",),
)
