"""The job that gives the dose raster."""

from __future__ import annotations

from ..core.job import Job
from ..core.messages import say
from ..documents.dose_grid import GridSettings, dose_grid
from ..results.run import on_stored_run
from .ports import TANKS, ZONES

DOSE_GRID = Job(
    command="dose",
    algorithm="dosegrid",
    label=say("Dose raster"),
    help=say(
        "Writes a GeoTIFF of the worst dose over all scenarios, the peak flux, or lethality for people in the open. "
        "Scenarios are not added up, and their probability plays no part. Tank fires and given scenarios are left out."
    ),
    settings=GridSettings,
    inputs=(ZONES, TANKS),
    outputs=(),
    run=on_stored_run(dose_grid),
    endings=(".tif", ".tiff"),
)
