"""The job that makes the map sheet."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ..core.feedback import Feedback
from ..core.job import Job, Port
from ..core.layer import Geometry, Layer
from ..core.messages import say
from ..documents.sheet import Sheet, SheetSettings, map_sheet
from ..documents.sheet_layers import Surroundings
from ..documents.sheet_scenarios import ScenarioPages
from ..inventory.surroundings import background_shapes
from ..planning.exposure import ExposureSettings
from ..results.run import Run, on_stored_run
from .ports import OPTIONAL_TANKS, SITE, TARGETS, ZONES

_DRAWN = say("To draw, with a line in the legend. If not given, those of the study are looked for.")
_WITH_ZONES: dict[str, Any] = {"optional": True, "positional": False, "stored_with": ZONES.name}
_EXPOSURE = Port(
    "exposure",
    say("Exposure"),
    say("The people and the gravity of this run, for the pages of the scenarios. If not given, they are looked for."),
    table="exposure",
    advanced=True,
    **_WITH_ZONES,
)


class MapSettings(SheetSettings):
    targets_crs: str | None = ExposureSettings.crs
    site_crs: str | None = ExposureSettings.site_crs


def _document(
    run: Run,
    targets: Layer | None,
    site: Layer | None,
    exposure: Layer | None,
    settings: MapSettings,
    geometry: Geometry,
    feedback: Feedback,
) -> Sheet | ScenarioPages:
    def shapes(layer: Layer | None, name: str) -> Layer | None:
        if layer is None:
            return None
        return background_shapes(layer, geometry, getattr(settings, name), feedback.option(name))

    around = Surroundings(shapes(site, "site_crs"), shapes(targets, "targets_crs"), exposure)
    if settings.show == "scenarios":
        return ScenarioPages(run, around, settings, geometry)
    return map_sheet(run, around, settings, geometry, feedback)


MAP_SHEET = Job(
    command="map",
    algorithm="planningmap",
    label=say("Map sheet"),
    help=say(
        "Makes a map sheet at a round scale, with legend, distances and the limits of the method, as PDF or PNG. "
        "In QGIS it is also a print layout of the project, over the project's visible layers."
    ),
    settings=MapSettings,
    inputs=(
        ZONES,
        OPTIONAL_TANKS,
        replace(TARGETS, help=_DRAWN, table="exposed", **_WITH_ZONES),
        replace(SITE, help=_DRAWN, table="site", **_WITH_ZONES),
        _EXPOSURE,
    ),
    outputs=(),
    run=on_stored_run(_document),
    endings=(".pdf", ".png"),
)
