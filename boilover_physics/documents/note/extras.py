"""The people and the domino effects that a note of a stored run shows."""

from __future__ import annotations

from typing import NamedTuple

from ...core.feedback import Feedback, StepFeedback
from ...core.findings import MISSING, Cause, finding_of
from ...core.layer import Geometry, Layer
from ...core.messages import say, shown
from ...declarations.inputs import NoteInputs
from ...declarations.study_settings import MatrixSettings, NoteJobSettings
from ...errors import InputError
from ...inventory.site import read_site
from ...planning.areas import Planner
from ...planning.exposure import census_of, site_layer
from ...planning.pprt import Matrix, read_matrix
from ...planning.study_rules import stored_study_rules
from ...run.bookkeeping import read_findings
from ...run.model import Run
from ...run.stored_fields import stored_texts
from .results import people_of

_NOT_OF_RUN = Cause("layer_not_of_run", "{source} is left out, since it is not from this run or is not whole.", MISSING)


class Extras(NamedTuple):
    """The layers of a study that its note shows, where there are any."""

    exposure: Layer | None = None
    exposed: Layer | None = None
    site: Layer | None = None
    domino: Layer | None = None
    breakdown: Layer | None = None
    levels: Layer | None = None


def gather_extras(
    run: Run, inputs: NoteInputs, settings: NoteJobSettings, geometry: Geometry, feedback: Feedback
) -> tuple[Run, Extras]:
    """Count the people at the user's targets, or else take the stored ones. The run gains their findings."""
    targets, site, exposure, breakdown = inputs.targets, inputs.site, inputs.exposure, inputs.breakdown
    if targets is not None and not _is_of(run, targets):
        census = census_of(run, inputs.all_of("targets"), site, settings, geometry, feedback)
        run, exposure, targets, breakdown = census.take(feedback)
    else:
        _refuse_unused(run, site, exposure, settings)
        run, exposure = _with_stored(run, exposure, exposure is None or _is_whole(run, exposure))
        breakdown = breakdown if exposure is not None and _is_beside(breakdown, exposure) else None
    run, domino = _with_stored(run, inputs.domino)
    if site is not None and not _is_of(run, site) and (own := read_site(site, settings.site_crs, geometry, feedback)):
        site = site_layer(run, own, geometry)
    extras = Extras(exposure, None if exposure is None else targets, site, domino, breakdown)
    planner = Planner(run.scenarios, run.scenarios.crs, geometry, settings.language)
    levels = planner.levels(matrix_of(extras, settings), StepFeedback(feedback, 0.0, 0.0))
    return run.showing(exposure, domino), extras._replace(levels=levels)


def matrix_of(extras: Extras, settings: MatrixSettings) -> Matrix:
    """Give the user's matrix, or else that by which the people were judged."""
    if settings.matrix or extras.exposed is None:
        return read_matrix(settings.matrix)
    return stored_study_rules(extras.exposed).matrix


def _is_beside(layer: Layer | None, exposure: Layer) -> bool:
    """Tell whether a layer is the whole of one that was counted with this exposure."""
    if layer is None or (layer.total_rows or 0) > len(layer):
        return False
    return all(set(stored_texts(layer, name, "")) <= set(stored_texts(exposure, name, "")) for name in ("run", "study"))


def _is_of(run: Run, layer: Layer) -> bool:
    return "run" in layer.columns and set(stored_texts(layer, "run")) <= {run.id}


def _is_whole(run: Run, exposure: Layer) -> bool:
    return people_of(run.scenarios, exposure) is not None


def _refuse_unused(run: Run, site: Layer | None, exposure: Layer | None, settings: NoteJobSettings) -> None:
    """Refuse a site or settings that need targets, or the note would show people not counted as the user now asks."""
    has_own_site = site is not None and not _is_of(run, site)
    names = ("count", "default_count", "count_factor", "per_layer", "land_density", "counting")
    is_set = any(getattr(settings, name) not in (settings.declared()[name].default, {}) for name in names)
    if is_set or (has_own_site and exposure is not None):
        raise InputError(say("To count the people with this site boundary or these settings, give the targets too."))


def _with_stored(run: Run, layer: Layer | None, is_whole: bool = True) -> tuple[Run, Layer | None]:
    """The run with the findings of a stored layer, and that layer if it may be shown."""
    if layer is None or not len(layer):
        return run, None
    is_filtered = (layer.total_rows or 0) > len(layer)
    if set(stored_texts(layer, "run", "")) != {run.id} or is_filtered or not is_whole:
        return run.with_more_findings([finding_of(_NOT_OF_RUN(source=shown(layer.name)))]), None
    known = [(finding.statement, finding.count) for finding in run.findings]
    stored = read_findings(stored_texts(layer, "findings")[0]) if run.id else []
    return run.with_more_findings([item for item in stored if (item.statement, item.count) not in known]), layer
