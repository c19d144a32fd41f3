"""The whole study of a site: its zones, planning areas, exposure, sheets and note, from one run."""

from __future__ import annotations

from dataclasses import dataclass

from ..analyses.domino import domino_layers, domino_summary, screen
from ..core.causes import UNASSESSED, Cause
from ..core.feedback import Feedback, StepFeedback
from ..core.findings import Finding, finding_of
from ..core.layer import Geometry, Layer
from ..core.messages import say
from ..declarations.analysis_settings import DominoSettings
from ..declarations.inputs import StudyInputs
from ..declarations.study_settings import ExposureSettings, NoteSettings, SheetSettings, StudySettings
from ..documents.note import MAX_TANKS, calculation_note
from ..documents.note.extras import Extras
from ..documents.sheet import Sheet, map_sheet
from ..documents.sheet.layers import Surroundings
from ..documents.sheet.scenario_pages import ScenarioPages
from ..documents.title_block import read_logo
from ..hazards.phenomena.tank_fire import TANK_FIRE
from ..planning.areas import planning_areas
from ..planning.exposure import count_people, site_layer
from ..run.given import whole_run
from ..run.model import Run
from .summary import summary

SHEETS = {"bands": "zones.pdf", "levels": "levels.pdf"}
SCENARIO_PAGES = "scenario_pages.pdf"
PRINTS = (*SHEETS.values(), SCENARIO_PAGES)
_TARGETS_OPTIONS = {"crs": "targets_crs", "ignore": "targets_ignore"}
_NO_GIVEN_DOMINOES = Cause(
    "domino_without_given",
    "The domino effects leave out given scenarios, of which only distances are known.",
    UNASSESSED,
)


class _TargetsFinding(Finding):
    """In a study, the options crs and ignore are the tanks'."""

    @property
    def option(self) -> str:
        return _TARGETS_OPTIONS.get(super().option, super().option)


class _Repeat(StepFeedback):
    """Feedback for a step that reads the tanks again. What there is to say of their columns has been said."""

    def inform(self, message: str) -> None:
        pass


@dataclass(frozen=True)
class Study:
    run: Run  # with the findings about the targets too
    settings: StudySettings
    layers: list[Layer]
    sheets: dict[str, Sheet]  # by their files' names
    note: str | None
    summary: list[str]
    pages: ScenarioPages | None = None


def study(inputs: StudyInputs, settings: StudySettings, geometry: Geometry, feedback: Feedback) -> Study:
    inventory, targets, site, scenarios = inputs.inventory, inputs.targets, inputs.site, inputs.scenarios
    read_logo(settings.logo)  # refused before the work
    run, layers = whole_run(inventory, scenarios, settings, geometry, StepFeedback(feedback, 0.0, 0.1))
    areas = {layer.name: layer for layer in planning_areas(run, settings, geometry, StepFeedback(feedback, 0.1, 0.4))}
    layers += areas.values()
    if site is not None:
        layers.append(site_layer(run, site, settings.site_crs, geometry, feedback))
    counted, people = run, None
    if targets is not None:
        counting = settings.part(ExposureSettings, crs=settings.targets_crs, ignore=settings.targets_ignore)
        own_options = StepFeedback(feedback, 0.4, 0.6, _TARGETS_OPTIONS)
        counted, people, exposed = count_people(run, targets, site, counting, geometry, own_options)
        counted = run.with_more_findings(_added_findings(run, counted))
        layers += [people, exposed]
    counted, dominoes = _with_dominoes(counted, inventory, settings, geometry, _Repeat(feedback, 0.6, 0.6))
    layers += dominoes
    arrows = dominoes[0] if dominoes else None
    named = {layer.name: layer for layer in layers}
    around = Surroundings(named.get("site"), named.get("exposed"), people)
    pages = None
    if settings.scenario_pages and len(run.circles):
        pages = ScenarioPages(run, around, settings.part(SheetSettings, show="scenarios"), geometry)
    sheets = _sheets(run, around, areas, settings, geometry, StepFeedback(feedback, 0.6, 0.7))
    note = _note(counted, layers, settings, StepFeedback(feedback, 0.7, 1.0))
    feedback.report(counted.findings)
    lines = summary(counted, people)
    if arrows is not None:
        lines.append(domino_summary(arrows))
    return Study(counted, settings, [*layers, *counted.bookkeeping(settings)], sheets, note, lines, pages)


def _with_dominoes(
    run: Run, inventory: Layer, settings: StudySettings, geometry: Geometry, feedback: Feedback
) -> tuple[Run, list[Layer]]:
    """The run with their findings, and their layers, if tank fires are chosen."""
    if TANK_FIRE.name not in settings.phenomena:
        return run, []
    screening = screen(inventory, settings.part(DominoSettings), geometry, feedback)
    told = [finding.statement for finding in run.findings]
    run = run.with_more_findings([finding for finding in screening.findings if finding.statement not in told])
    if run.circles.is_given.any():
        run = run.with_more_findings([finding_of(_NO_GIVEN_DOMINOES())])
    return run, [run.stamped(layer) for layer in domino_layers(screening, settings.language)]


def _added_findings(run: Run, counted: Run) -> list[Finding]:
    earlier = set(map(id, run.findings))  # the tanks and the targets may have equal findings
    return [_TargetsFinding(**vars(finding)) for finding in counted.findings if id(finding) not in earlier]


def _sheets(
    run: Run,
    around: Surroundings,
    areas: dict[str, Layer],
    settings: StudySettings,
    geometry: Geometry,
    feedback: Feedback,
) -> dict[str, Sheet]:
    if not len(run.circles):
        feedback.warn(say("There are no zones, so there is no sheet."))
    return {
        name: map_sheet(run, around, settings.part(SheetSettings, show=show), geometry, feedback, areas)
        for show, name in SHEETS.items()
        if len(areas[show])
    }


def _note(run: Run, layers: list[Layer], settings: StudySettings, feedback: Feedback) -> str | None:
    if len(run.tanks or ()) > MAX_TANKS:
        feedback.warn(say("A note takes at most {limit} tanks, so this study has none.", limit=MAX_TANKS))
        return None
    extras = Extras(**{layer.name: layer for layer in layers if layer.name in Extras._fields})
    return calculation_note(run, extras, settings.part(NoteSettings), feedback)
