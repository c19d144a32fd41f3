"""The layers that each job reads."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..core.job import Inputs, port
from ..core.messages import say
from ..core.settings import like

if TYPE_CHECKING:
    from ..core.layer import Layer

_WITH_ZONES = {"optional": True, "positional": False, "stored_with": "zones"}
_OF_NEW, _OF_OLD = {"optional": True, "stored_with": "new"}, {"optional": True, "stored_with": "old", "advanced": True}
_DRAWN = say("To draw, with a line in the legend. If not given, those of the study are looked for.")
_LOOKED_FOR = say("That result of the same run. If not given, it is looked for in the study.")


class TankInputs(Inputs):
    inventory: Layer = port(
        "Tanks",
        "Points or outlines, or a table with coordinates. Columns that are not chosen are found by their names.",
    )


class ZoneInputs(TankInputs):
    scenarios: Layer | None = port(
        "Given scenarios",
        "Your own, from other tools: points, lines or polygons with the columns name, sels, sel and sei (m from the "
        "shape, or not reached), prob_class and kinetics.",
        optional=True,
    )
    bunds: Layer | None = port(
        "Bunds",
        "Outlines whose fires are computed. Each takes its columns product and prob_class, or else the worst of its "
        "tanks'.",
        optional=True,
    )


class FillInputs(TankInputs):
    protect: Layer = port("Targets to protect", "Points, lines or polygons. A polygon around a tank is a fence.")


class ProjectionInputs(TankInputs):
    bunds: Layer | None = port("Bunds", "Polygons or closed lines around the tanks.", optional=True)


class FrequencyInputs(Inputs):
    inventory: Layer = port("Vessels", "Propane and butane vessels, with the columns of vessels.csv in the example.")
    routes: Layer = port(
        "Jet fires", "Your own frequencies, fluxes and areas, laid out like bleve_routes.csv in the example."
    )


class WholeRunInputs(Inputs):
    zones: Layer = port("Hazard zones", "The zones from a run of the hazard zones.", is_run=True)
    tanks: Layer | None = port(
        "Tank results",
        "Every input row of that run, with its status, inputs and results. If not given, they are looked for.",
        kind="Point",
        stored_with="zones",
        table="tanks",
    )


class RunInputs(WholeRunInputs):
    tanks: Layer | None = like(WholeRunInputs.tanks, optional=True)


class ExposureInputs(RunInputs):
    targets: Layer = port(
        "Targets",
        "Homes, roads, railways or land, in any CRS, or a raster of people. There may be several layers.",
        positional=True,
        many=True,
    )
    site: Layer | None = port("Site boundary", "What lies inside it is left out.", optional=True)


class MapInputs(RunInputs):
    targets: Layer | None = like(ExposureInputs.targets, help=_DRAWN, table="exposed", many=False, **_WITH_ZONES)
    site: Layer | None = like(ExposureInputs.site, help=_DRAWN, table="site", **_WITH_ZONES)
    exposure: Layer | None = port(
        "Exposure",
        "The people and the gravity of this run, for the pages of the scenarios. If not given, they are looked for.",
        table="exposure",
        advanced=True,
        **_WITH_ZONES,
    )


class NoteInputs(WholeRunInputs):
    targets: Layer | None = like(
        MapInputs.targets, help=say("Whose people are counted. If not given, the study's counts are shown."), many=True
    )
    site: Layer | None = like(MapInputs.site, help=say("What lies inside it is left out. If not given, the study's."))
    exposure: Layer | None = like(MapInputs.exposure, help=_LOOKED_FOR)
    domino: Layer | None = like(exposure, label=say("Domino effects"), table="domino")
    breakdown: Layer | None = like(exposure, label=say("Breakdown"), table="breakdown")


class CompareInputs(Inputs):
    old: Layer = port("Old zones", "The zones of the earlier run or study.", is_run=True)
    new: Layer = port("New zones", "The zones of the later run or study.", positional=True, is_run=True)
    old_tanks: Layer | None = like(RunInputs.tanks, label=say("Old tank results"), stored_with="old")
    new_tanks: Layer | None = like(RunInputs.tanks, label=say("New tank results"), stored_with="new")
    targets: Layer | None = port(
        "Targets", "If not given, those of the new study.", table="exposed", many=True, **_OF_NEW
    )
    site: Layer | None = port("Site boundary", "If not given, that of the new study.", table="site", **_OF_NEW)
    old_targets: Layer | None = port(
        "Old targets", "If not given, those of the old study.", table="exposed", many=True, **_OF_OLD
    )
    old_site: Layer | None = port("Old site boundary", "If not given, that of the old study.", table="site", **_OF_OLD)


class StudyInputs(Inputs):
    inventory: Layer = like(TankInputs.inventory, optional=True)  # since a study.json may name it
    targets: Layer | None = like(ExposureInputs.targets, optional=True, positional=False)
    site: Layer | None = ExposureInputs.site
    scenarios: Layer | None = ZoneInputs.scenarios
    bunds: Layer | None = ZoneInputs.bunds
