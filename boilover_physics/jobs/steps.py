"""What each job does. An analysis and the study are whole in their own files."""

from __future__ import annotations

import json
from dataclasses import replace

from ..analyses.bleve_frequency import bleve_frequency as bleve_frequency
from ..analyses.domino import domino as domino
from ..analyses.domino import domino_in_words as domino_in_words
from ..analyses.fill_limit import fill_limit as fill_limit
from ..analyses.fill_limit import limits_in_words as limits_in_words
from ..analyses.projections import projections as projections
from ..analyses.vents import vent_sizing as vent_sizing
from ..analyses.vents import vents_in_words as vents_in_words
from ..comparison.layers import Comparison, Side
from ..comparison.people import is_counted
from ..comparison.verdict import NOT_WORSE, reasons_among
from ..core.feedback import Feedback
from ..core.findings import ERROR, MISSING, gravest_first
from ..core.layer import Geometry, Layer, column_of, texts
from ..core.messages import say
from ..declarations.inputs import (
    CompareInputs,
    ExposureInputs,
    MapInputs,
    NoteInputs,
    RunInputs,
    WholeRunInputs,
    ZoneInputs,
)
from ..declarations.study_settings import (
    CompareSettings,
    ExposureSettings,
    GridSettings,
    MapSettings,
    MatrixSettings,
    NoteJobSettings,
    PlanSettings,
)
from ..declarations.zone_settings import RunSettings
from ..documents.dose_grid import Grid, dose_grid
from ..documents.note import Note, calculation_note
from ..documents.note.extras import gather_extras
from ..documents.sheet import Sheet, map_sheets
from ..documents.sheet.layers import Surroundings
from ..documents.sheet.scenario_pages import ScenarioPages
from ..inventory.surroundings import background_shapes
from ..planning.areas import Planner, planning_areas
from ..planning.cnig import cnig_tables
from ..planning.exposure import census_of
from ..planning.pprt import read_matrix
from ..run.assembly import whole_run
from ..run.compute import run_layers
from ..run.model import Run
from ..run.reading import read_run
from ..study import study as study


def hazard_zones(inputs: ZoneInputs, settings: RunSettings, geometry: Geometry, feedback: Feedback) -> list[Layer]:
    run, _ = whole_run(inputs, settings, geometry, feedback)
    feedback.report(run.findings)
    return [*run_layers(run, settings, geometry), *run.bookkeeping(settings)]


def _stored_run(inputs: WholeRunInputs, feedback: Feedback) -> Run:
    run = read_run(inputs.zones, inputs.tanks)
    feedback.report(run.findings)
    return run


def _report_further(later: Run, run: Run, feedback: Feedback) -> None:
    feedback.report([finding for finding in later.findings if finding not in run.findings])


def planning_zones(inputs: RunInputs, settings: PlanSettings, geometry: Geometry, feedback: Feedback) -> list[Layer]:
    run, matrix, cnig = _stored_run(inputs, feedback), read_matrix(settings.matrix), []
    run = run.resting_on(settings.part(MatrixSettings), matrix)
    if settings.cnig:
        planner = Planner(run.scenarios, run.scenarios.crs, geometry, settings.language)
        cnig = cnig_tables(planner, matrix, settings.cnig, feedback)
    return [*planning_areas(run, matrix, settings, geometry, feedback), *run.bookkeeping(settings), *cnig]


def exposure(inputs: ExposureInputs, settings: ExposureSettings, geometry: Geometry, feedback: Feedback) -> list[Layer]:
    run = _stored_run(inputs, feedback)
    counted, *layers = census_of(run, inputs.all_of("targets"), inputs.site, settings, geometry, feedback).take(
        feedback
    )
    _report_further(counted, run, feedback)
    return [*layers, *counted.bookkeeping(settings)]


def sheet(
    inputs: MapInputs, settings: MapSettings, geometry: Geometry, feedback: Feedback
) -> list[Sheet] | ScenarioPages:
    def shapes(layer: Layer | None, crs: str | None, name: str) -> Layer | None:
        return None if layer is None else background_shapes(layer, geometry, crs, feedback.option(name))

    run, site = _stored_run(inputs, feedback), shapes(inputs.site, settings.site_crs, "site_crs")
    targets = shapes(inputs.targets, settings.targets_crs, "targets_crs")
    if targets and inputs.targets and len(targets) == len(inputs.targets):  # a study's have their names and kinds
        targets = replace(targets, columns=inputs.targets.columns if is_counted(inputs.targets) else {})
    around = Surroundings(site, targets, inputs.exposure)
    if settings.show == "scenarios":
        return ScenarioPages(run.showing(inputs.exposure), around, settings, geometry)
    if settings.show == "levels":
        run = run.resting_on(settings.part(MatrixSettings), read_matrix(settings.matrix))
    return map_sheets(run, around, settings, geometry, feedback)


def note(inputs: NoteInputs, settings: NoteJobSettings, geometry: Geometry, feedback: Feedback) -> Note:
    run = _stored_run(inputs, feedback)
    completed, extras = gather_extras(run, inputs, settings, geometry, feedback)
    _report_further(completed, run, feedback)
    return calculation_note(completed, extras, settings, feedback)


def dose(inputs: WholeRunInputs, settings: GridSettings, geometry: Geometry, feedback: Feedback) -> Grid:
    return dose_grid(_stored_run(inputs, feedback), settings, geometry, feedback)


def compare(inputs: CompareInputs, settings: CompareSettings, geometry: Geometry, feedback: Feedback) -> list[Layer]:
    old, new = read_run(inputs.old, inputs.old_tanks), read_run(inputs.new, inputs.new_tanks)
    sides = Side(old, inputs.all_of("old_targets"), inputs.old_site), Side(new, inputs.all_of("targets"), inputs.site)
    comparison = Comparison(*sides, settings, geometry, feedback)
    layers = comparison.layers()
    feedback.report(gravest_first([*new.with_findings(MISSING, ERROR), *comparison.findings]))
    if reasons_among(comparison.findings):
        feedback.warn(say("The new run is worse than the old one."))
    else:
        feedback.inform(NOT_WORSE)

    compared = new.with_more_findings(comparison.findings)
    for layer in layers:
        layer.columns["old_run"] = texts(len(layer), old.id)
    record, findings = compared.bookkeeping(settings)
    return [*map(compared.stamped, layers), _with_old_run(record, old.id), findings]


def _with_old_run(record: Layer, run_id: str) -> Layer:
    """Equal runs give layers without rows, so the record names both runs too."""
    entry = {"key": "old_run", "value": json.dumps(run_id)}
    return replace(record, columns={name: column_of([*record.columns[name], cell]) for name, cell in entry.items()})
