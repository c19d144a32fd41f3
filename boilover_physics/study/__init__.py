"""The whole study of a site: its zones, planning areas, exposure, sheets and note, from one run."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..analyses.domino import Sources, domino_layers, domino_summary, read_sources, screen
from ..core.feedback import Feedback, StepFeedback
from ..core.findings import METHOD, MISSING, UNASSESSED, Cause, Finding, few_of, finding_of
from ..core.layer import Geometry, Layer
from ..core.messages import SEPARATOR, say, shown
from ..declarations.analysis_settings import DominoSettings
from ..declarations.inputs import StudyInputs
from ..declarations.study_settings import ExposureSettings, StudySettings
from ..documents.logo import read_logo
from ..hazards.phenomena import PHENOMENA
from ..inventory.layer_options import by_place
from ..inventory.site import Site, read_site
from ..inventory.targets import Targets, read_targets
from ..planning.areas import planning_areas
from ..planning.exposure import Census, site_layer
from ..planning.off_site import site_findings
from ..planning.pprt import CLASSES, VERDICTS, Matrix, read_matrix
from ..run.assembly import whole_run
from ..run.compute import run_layers
from ..run.model import Run
from ..run.stored_fields import stored_texts
from .documents import Documents, documents_of

_TARGETS_OPTIONS = {"crs": "targets_crs", "ignore": "targets_ignore", "x": "targets_x", "y": "targets_y"}
_NO_GIVEN_DOMINOES = Cause(
    "domino_without_given",
    "The domino effects leave out given scenarios, of which only distances are known.",
    UNASSESSED,
    tier=METHOD,
)


class _TargetsFinding(Finding):
    """In a study, the options crs and ignore are the tanks'."""

    @property
    def option(self) -> str:
        return _TARGETS_OPTIONS.get(super().option, super().option)


@dataclass(frozen=True)
class Study:
    run: Run  # with the findings about the targets too
    settings: StudySettings
    layers: list[Layer]
    summary: list[str]  # the answer
    details: list[str]
    documents: Callable[[Feedback], Documents]  # makes them, so that a host can show the results first


class Basis(NamedTuple):
    """All that a study's figures rest on, as understood. Its steps get nothing else, so its id can miss nothing."""

    run: Run
    matrix: Matrix
    targets: Targets | None
    site: Site | None
    sources: Sources | None  # of domino effects

    def identified(self, settings: StudySettings) -> Run:
        return self.run.resting_on(settings, *self[1:])


def counting_of(settings: StudySettings) -> ExposureSettings:
    return ExposureSettings.of(
        {name: getattr(settings, _TARGETS_OPTIONS.get(name, name)) for name in ExposureSettings.declared()}
    )


def read_basis(inputs: StudyInputs, settings: StudySettings, geometry: Geometry, feedback: Feedback) -> Basis:
    """Read every input once, and compute the zones' distances, which is quick."""
    run, inventory = whole_run(inputs, settings, geometry, feedback)
    matrix, site = read_matrix(settings.matrix), read_site(inputs.site, settings.site_crs, geometry, feedback)
    targets = sources = None
    if layers := inputs.all_of("targets"):
        reading = StepFeedback(feedback, 1, 1, _TARGETS_OPTIONS)
        targets = read_targets(layers, run.scenarios, counting_of(settings), geometry, reading)
    if inputs.bunds is not None or any(PHENOMENA[name].heating for name in settings.phenomena):
        sources = read_sources(inventory, settings.part(DominoSettings))
    return Basis(run, matrix, targets, site, sources)


def study(inputs: StudyInputs, settings: StudySettings, geometry: Geometry, feedback: Feedback) -> Study:
    read_logo(settings.logo)  # refused before the work
    basis = read_basis(inputs, settings, geometry, StepFeedback(feedback, 0.0, 0.1))
    layers, run = run_layers(basis.run, settings, geometry), basis.identified(settings)
    run = run.with_more_findings(site_findings(run.scenarios, basis.site, geometry))
    planned = planning_areas(run, basis.matrix, settings, geometry, StepFeedback(feedback, 0.1, 0.6))
    areas = {layer.name: layer for layer in planned}
    layers += planned
    if basis.site is not None:
        layers.append(site_layer(run, basis.site, geometry))
    counted, people = run, None
    if basis.targets is not None:
        census = Census(run, basis.targets, basis.site, basis.matrix, counting_of(settings), geometry)
        counted, people, *details = census.take(StepFeedback(feedback, 0.6, 0.9), areas["levels"])
        counted = run.with_more_findings(_added_findings(run, counted))
        layers += [people, *details]
        settings = settings.part(
            StudySettings, per_layer=by_place(settings.per_layer, inputs.all_of("targets")) or None
        )
        run = run.with_more_findings([each for each in counted.with_findings(MISSING) if each not in run.findings])
    counted, dominoes = _with_dominoes(counted, basis.sources, settings, StepFeedback(feedback, 0.9, 1.0))
    layers += dominoes
    arrows = dominoes[0] if dominoes else None
    feedback.report(counted.findings)
    on_dominoes = [domino_summary(arrows)] if arrows is not None else []
    documents = partial(documents_of, run, counted, {layer.name: layer for layer in layers}, settings, geometry)
    return Study(
        counted, settings, [*layers, *counted.bookkeeping(settings)], summary(counted, people), on_dominoes, documents
    )


def _with_dominoes(
    run: Run, sources: Sources | None, settings: StudySettings, feedback: Feedback
) -> tuple[Run, list[Layer]]:
    """Give the run with the findings of the domino effects, and their layers."""
    if sources is None:
        return run, []
    screening = screen(sources, settings.part(DominoSettings), feedback, run)
    told = [finding.statement for finding in run.findings]
    run = run.with_more_findings([finding for finding in screening.findings if finding.statement not in told])
    if run.scenarios.is_given.any():
        run = run.with_more_findings([finding_of(_NO_GIVEN_DOMINOES())])
    return run, [run.stamped(layer) for layer in domino_layers(screening, settings.language)]


def _added_findings(run: Run, counted: Run) -> list[Finding]:
    earlier = set(map(id, run.findings))  # the tanks and the targets may have equal findings
    return [_TargetsFinding(**vars(finding)) for finding in counted.findings if id(finding) not in earlier]


def summary(run: Run, exposure: Layer | None) -> list[str]:
    with_zones = int((stored_texts(run.tanks, "status") == "ok").sum()) if run.tanks else 0
    count = say(
        "Run {id}, study {study}. Tanks with zones: {count} of {total}.",
        id=run.id,
        study=run.study,
        count=with_zones,
        total=len(run.tanks or ()),
    )
    return [count, *_gaps(run), *_furthest(run), *_worst_gravity(exposure), *_worst_verdict(exposure)]


def _gaps(run: Run) -> list[str]:
    """It goes before the figures, which hold only for what was computed."""
    return [say("INCOMPLETE: zones or people are missing from these figures.")] if run.with_findings(MISSING) else []


def _furthest(run: Run) -> list[str]:
    scenarios, lines = run.scenarios, []
    for zone, radii in zip(scenarios.thresholds.names, scenarios.radii.T):
        if np.isfinite(radii).any():
            scenario = np.nanargmax(radii)
            radius, tank = np.ceil(np.round(radii[scenario], 6)), shown(scenarios.name[scenario], 40)
            lines.append(say("Furthest {zone}: {radius:.0f} m, from {tank}.", zone=zone, radius=radius, tank=tank))
    return lines


def _worst_gravity(exposure: Layer | None) -> list[str]:
    if exposure is None:
        return [say("No targets were given, so nobody is counted.")]
    gravities = stored_texts(exposure, "gravity")
    warnings = (text.split(SEPARATOR) for text in stored_texts(exposure, "warnings") if text)
    doubts = [SEPARATOR.join(parts) for parts in [dict.fromkeys(chain.from_iterable(warnings))] if parts]
    for gravity in CLASSES:
        if (gravities == gravity).any():
            tanks = list(dict.fromkeys(stored_texts(exposure, "tank_id")[gravities == gravity]))
            return [say("Worst gravity: {gravity} ({tanks}).", gravity=gravity, tanks=few_of(tanks, most=12)), *doubts]
    return []


def _worst_verdict(exposure: Layer | None) -> list[str]:
    if exposure is None:
        return []
    verdicts = stored_texts(exposure, "verdict")
    for verdict in filter(None, VERDICTS):
        if (verdicts == verdict).any():
            tanks = few_of(list(dict.fromkeys(stored_texts(exposure, "tank_id")[verdicts == verdict])))
            line = say("Worst verdict: {verdict} ({tanks})", verdict=verdict, tanks=tanks)
            return [say("{cause} (recalled)", cause=line) if stored_texts(exposure, "standing").any() else line]
    return []
