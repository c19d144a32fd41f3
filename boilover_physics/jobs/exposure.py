"""The job that counts the people in the zones."""

from __future__ import annotations

from ..core.job import Job, Port
from ..core.messages import say
from ..planning.exposure import ExposureSettings, exposure
from ..results.run import on_stored_run
from .ports import OPTIONAL_TANKS, SITE, TARGETS, ZONES

EXPOSURE = Job(
    command="exposure",
    algorithm="exposure",
    label=say("Exposure and gravity"),
    help=say(
        "Counts the people in each zone of each scenario, lines and polygons by the share that is inside, and gives "
        "the scenario's gravity class (arrêté of 29 September 2005). A zone's count includes the zones inside it."
    ),
    settings=ExposureSettings,
    inputs=(ZONES, OPTIONAL_TANKS, TARGETS, SITE),
    outputs=(
        Port(
            "exposure",
            say("Exposure"),
            say("People and gravity for each tank, phenomenon and zone."),
            kind="MultiPolygon",
        ),
        Port(
            "exposed", say("Exposed targets"), say("Each target with its worst zone, its dose and the tank at fault.")
        ),
    ),
    run=on_stored_run(exposure),
    summary={"exposure": "tank_id phenomenon zone radius_m people gravity"},
    columns_of="targets",
)
