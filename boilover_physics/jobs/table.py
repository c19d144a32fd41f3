"""The table of jobs, in the order in which a study uses them. It loads no engine until a job is run."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from ..core.job import AnyJob, Job
from ..core.messages import say
from ..declarations import inputs, outputs
from ..declarations.analysis_settings import (
    DominoSettings,
    FillSettings,
    FrequencySettings,
    ProjectionSettings,
    VentSizingSettings,
)
from ..declarations.study_settings import (
    CompareSettings,
    ExposureSettings,
    GridSettings,
    MapSettings,
    NoteJobSettings,
    PlanSettings,
    StudySettings,
)
from ..declarations.zone_settings import RunSettings

if TYPE_CHECKING:
    from . import steps
else:

    class _OnDemand:
        def __getattr__(self, name):
            return getattr(import_module(".steps", __package__), name)

    steps = _OnDemand()

STUDY = Job(
    command="study",
    algorithm="study",
    label=say("Whole study"),
    help=say(
        "Writes all that goes into a report to one folder: every layer in study.gpkg, the sheets, the calculation "
        "note, and study.json, from which the study can be run again, in QGIS or without it."
    ),
    takes=inputs.StudyInputs,
    settings=StudySettings,
    step=lambda: steps.study,
    prominent=("phenomena", "default_prob_class"),
)
COMPARE = Job(
    command="compare",
    algorithm="compare",
    label=say("What changed"),
    help=say(
        "Compares two runs or studies: the zones that changed and the inputs behind each change, the ground that is "
        "newly in a more severe zone or level, and the ground that is freed. It says whether the new one is worse."
    ),
    takes=inputs.CompareInputs,
    settings=CompareSettings,
    step=lambda: steps.compare,
    outputs=(outputs.CHANGES, outputs.GROWN, outputs.SHRUNK),
    columns_of="targets",
)
HAZARD_ZONES = Job(
    command="zones",
    algorithm="hazardzones",
    label=say("Hazard zones"),
    help=say(
        "Draws the SELS, SEL and SEI zones of each tank. The product decides between standard boil-over (INERIS Ω-13, "
        "never below its Table 2) and thin-layer boil-over (a calibrated reconstruction, not the official "
        "spreadsheet). The times given are not safe time."
    ),
    takes=inputs.ZoneInputs,
    settings=RunSettings,
    step=lambda: steps.hazard_zones,
    outputs=(outputs.ZONES, outputs.TANKS, outputs.FLAMES),
)
PLANNING_ZONES = Job(
    command="plan",
    algorithm="planningzones",
    label=say("Planning zones"),
    help=say(
        "Merges the zones of a site into bands, into the seven hazard levels of a PPRT, into the envelope of slow "
        "phenomena, and into the maps of classes A to D and of class E. Levels need a probability class for every "
        "fast scenario. Their matrix is not verified against the PPRT guide."
    ),
    takes=inputs.RunInputs,
    settings=PlanSettings,
    step=lambda: steps.planning_zones,
    outputs=(outputs.BANDS, outputs.LEVELS, outputs.SLOW, outputs.AGGREGATED, outputs.SCENARIO_LIST),
)
EXPOSURE = Job(
    command="exposure",
    algorithm="exposure",
    label=say("Exposure and gravity"),
    help=say(
        "Counts the people in each zone of each scenario, lines and polygons by the share that is inside, and gives "
        "the scenario's gravity class (arrêté of 29 September 2005). A zone's count includes the zones inside it."
    ),
    takes=inputs.ExposureInputs,
    settings=ExposureSettings,
    step=lambda: steps.exposure,
    outputs=(outputs.PEOPLE, outputs.EXPOSED, outputs.BREAKDOWN),
    columns_of="targets",
)
MAP_SHEET = Job(
    command="map",
    algorithm="planningmap",
    label=say("Map sheet"),
    help=say(
        "Makes a map sheet at a round scale, with legend, distances and the limits of the method, as PDF or PNG. "
        "In QGIS it is also a print layout of the project, over the project's visible layers."
    ),
    takes=inputs.MapInputs,
    settings=MapSettings,
    step=lambda: steps.sheet,
    endings=(".pdf", ".png"),
)
CALCULATION_NOTE = Job(
    command="note",
    algorithm="calculationnote",
    label=say("Calculation note"),
    help=say(
        "Writes one printable HTML file: a first page with the map, the scenarios that govern, the people exposed and "
        "the findings, then the inputs, equations and intermediate results of every tank, and a block to sign."
    ),
    takes=inputs.NoteInputs,
    settings=NoteJobSettings,
    step=lambda: steps.note,
    columns_of="targets",
    endings=(".html",),
)
DOSE_GRID = Job(
    command="dose",
    algorithm="dosegrid",
    label=say("Dose raster"),
    help=say(
        "Writes a GeoTIFF of the worst dose over all scenarios, the peak flux, or lethality for people in the open. "
        "Scenarios are not added up, and their probability plays no part. Steady fires and given scenarios are "
        "left out."
    ),
    takes=inputs.WholeRunInputs,
    settings=GridSettings,
    step=lambda: steps.dose,
    endings=(".tif", ".tiff"),
)
FILL_LIMIT = Job(
    command="fill-limit",
    algorithm="filllimit",
    label=say("Highest fill level"),
    help=say(
        "Finds for each tank the highest level at which a zone reaches none of the targets, there or at any lower "
        "level. A low tank boils over sooner, so a limit shortens the reach and the time."
    ),
    takes=inputs.FillInputs,
    settings=FillSettings,
    step=lambda: steps.fill_limit,
    outputs=(outputs.LIMITS,),
    answer=lambda layers: steps.limits_in_words(layers),
)
VENT_SIZING = Job(
    command="vents",
    algorithm="ventsizing",
    label=say("Vent sizing"),
    help=say(
        "Gives the vent area that keeps a full fixed-roof tank in a fire below its design pressure (GTDLI §6.3), and "
        "compares it with the column vent_m2 if there is one."
    ),
    takes=inputs.TankInputs,
    settings=VentSizingSettings,
    step=lambda: steps.vent_sizing,
    outputs=(outputs.VENTS,),
    answer=lambda layers: steps.vents_in_words(layers),
    prominent=("design_pressure", "discharge_coefficient"),
)
PROJECTIONS = Job(
    command="projections",
    algorithm="projections",
    label=say("Thrown oil and roofs"),
    help=say(
        "Gives how far a standard boil-over throws oil, a froth-over oil and a fixed roof, and how far a thin layer "
        "falls out. These are reaches from a model that is not validated, not dose zones."
    ),
    takes=inputs.ProjectionInputs,
    settings=ProjectionSettings,
    step=lambda: steps.projections,
    outputs=(outputs.REACHES, outputs.SPILLS, outputs.TUBES, outputs.THROWING_TANKS),
)
DOMINO = Job(
    command="domino",
    algorithm="domino",
    label=say("Domino effects"),
    help=say(
        "Draws an arrow from each tank on fire to the tanks that get 8 kW/m² or more, with the wind towards them, and "
        "to those that its thrown oil reaches. It is a screening list: no cooling is credited, and no time is safe "
        "time."
    ),
    takes=inputs.TankInputs,
    settings=DominoSettings,
    step=lambda: steps.domino,
    outputs=(outputs.ARROWS, outputs.SCREENED_TANKS),
    answer=lambda layers: steps.domino_in_words(layers),
    prominent=("wind_speed",),
)
BLEVE_FREQUENCY = Job(
    command="bleve-frequency",
    algorithm="blevefrequency",
    label=say("BLEVE frequency"),
    help=say(
        "A screening estimate, after the HSE's ALIBI, of how often jet fires burst each LPG vessel before emergency "
        "action. Give the result to the hazard zones, with the phenomenon bleve, for zones with that probability class."
    ),
    takes=inputs.FrequencyInputs,
    settings=FrequencySettings,
    step=lambda: steps.bleve_frequency,
    outputs=(outputs.FREQUENCY, outputs.TIMES),
)
JOBS: tuple[AnyJob, ...] = tuple(value for value in list(vars().values()) if isinstance(value, Job))
