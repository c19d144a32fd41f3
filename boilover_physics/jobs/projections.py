"""The job that gives thrown oil and roofs."""

from __future__ import annotations

from ..core.job import Job, Port
from ..core.messages import say
from ..hazards.projections.throw_settings import ProjectionSettings
from ..results.projection_layers import projections
from .ports import INVENTORY

PROJECTIONS = Job(
    command="projections",
    algorithm="projections",
    label=say("Thrown oil and roofs"),
    help=say(
        "Gives how far a standard boil-over throws oil, a froth-over oil and a fixed roof, and how far a thin layer "
        "falls out. These are reaches from a model that is not validated, not dose zones."
    ),
    settings=ProjectionSettings,
    inputs=(INVENTORY, Port("bunds", say("Bunds"), say("Polygons or closed lines around the tanks."), optional=True)),
    outputs=(
        Port(
            "projections", say("Reaches"), say("A circle for each tank, event and thing thrown."), kind="MultiPolygon"
        ),
        Port("spills", say("Spills"), say("Where the oil of each stream tube lands."), kind="MultiPolygon"),
        Port("tubes", say("Stream tubes"), say("The mass, speed, angle and landing distance of each.")),
        Port("tanks", say("Tank results"), say("Every input row, with its status."), kind="Point"),
    ),
    run=projections,
    summary={
        "projections": "tank_id event thrown reach_m speed_m_s inside_kg outside_kg",
        "tanks": "tank_id product status reason",
    },
)
