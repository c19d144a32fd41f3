"""The job that gives the planning zones."""

from __future__ import annotations

from ..core.feedback import Feedback
from ..core.job import Job, Port
from ..core.layer import Geometry, Layer
from ..core.messages import say
from ..core.settings import setting
from ..planning.areas import Planner, planning_areas
from ..planning.cnig import cnig_tables
from ..planning.pprt import MatrixSettings, read_matrix
from ..results.run import Run, on_stored_run
from .ports import OPTIONAL_TANKS, ZONES


class PlanSettings(MatrixSettings):
    cnig: str | None = setting(
        "text",
        "GASPAR code for a CNIG export",
        "Also writes the hazard tables of the CNIG standard, to pprt_CODE.gpkg.",
    )


def planning_zones(run: Run, settings: PlanSettings, geometry: Geometry, feedback: Feedback) -> list[Layer]:
    cnig = []
    if settings.cnig:
        planner = Planner(run.circles, run.circles.crs, geometry, settings.language)
        cnig = cnig_tables(planner, read_matrix(settings.matrix), settings.cnig, feedback)
    return [*planning_areas(run, settings, geometry, feedback), *run.bookkeeping(settings), *cnig]


PLANNING_ZONES = Job(
    command="plan",
    algorithm="planningzones",
    label=say("Planning zones"),
    help=say(
        "Merges the zones of a site into bands, into the seven hazard levels of a PPRT, and into the envelope of slow "
        "phenomena. Levels need a probability class for every fast scenario. Their matrix is not verified "
        "against the PPRT guide."
    ),
    settings=PlanSettings,
    inputs=(ZONES, OPTIONAL_TANKS),
    outputs=(
        Port(
            "bands", say("Bands"), say("Where each zone is the most severe, over all scenarios."), kind="MultiPolygon"
        ),
        Port("levels", say("Hazard levels"), say("TF+ to Fai, from the fast scenarios."), kind="MultiPolygon"),
        Port("slow", say("Slow phenomena"), say("The envelope of their outermost zones."), kind="MultiPolygon"),
    ),
    run=on_stored_run(planning_zones),
    summary={"bands": "zone dose area_m2", "levels": "level zoning principle area_m2", "slow": "zone area_m2"},
)
