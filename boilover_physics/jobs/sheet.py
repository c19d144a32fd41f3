"""The job that makes the map sheet."""

from __future__ import annotations

from ..core.job import Job
from ..core.messages import say
from ..documents.sheet import SheetSettings, map_sheet
from ..results.run import on_stored_run
from .ports import OPTIONAL_TANKS, ZONES

MAP_SHEET = Job(
    command="map",
    algorithm="planningmap",
    label=say("Map sheet"),
    help=say(
        "Makes a map sheet at a round scale, with legend, distances and the limits of the method, as PDF or PNG. "
        "In QGIS it is also a print layout of the project, over the project's visible layers."
    ),
    settings=SheetSettings,
    inputs=(ZONES, OPTIONAL_TANKS),
    outputs=(),
    run=on_stored_run(map_sheet),
    endings=(".pdf", ".png"),
)
