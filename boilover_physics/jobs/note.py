"""The job that writes the calculation note."""

from __future__ import annotations

from dataclasses import replace

from ..core.causes import MISSING, Cause
from ..core.feedback import Feedback
from ..core.findings import finding_of
from ..core.job import Job, Port
from ..core.layer import Geometry, Layer
from ..core.messages import say, shown
from ..documents.note import Extras, NoteSettings, calculation_note
from ..documents.note_people import people_of
from ..errors import InputError
from ..planning.exposure import ExposureSettings, count_people
from ..planning.site import site_layer
from ..results.run import Run, on_stored_run
from ..results.stored_findings import read_findings
from ..results.tank_fields import stored_texts
from .ports import SITE, TANKS, TARGETS, ZONES

_NOT_OF_RUN = Cause("layer_not_of_run", "{source} is left out, since it is not from this run or is not whole.", MISSING)
_LOOKED_FOR = say("That result of the same run. If not given, it is looked for in the study.")


class NoteJobSettings(ExposureSettings, NoteSettings):
    pass


def note(
    run: Run,
    targets: Layer | None,
    site: Layer | None,
    exposure: Layer | None,
    domino: Layer | None,
    settings: NoteJobSettings,
    geometry: Geometry,
    feedback: Feedback,
) -> str:
    """People are counted at the user's `targets`. Otherwise they are those of the stored `exposure`, if any."""
    told = list(run.findings)
    if targets is not None and not _is_of(run, targets):
        run, exposure, targets = count_people(run, targets, site, settings, geometry, feedback)
    else:
        _refuse_unused(run, site, exposure, settings)
        run, exposure = _with_stored(run, exposure, exposure is None or _is_whole(run, exposure))
    run, domino = _with_stored(run, domino)
    if site is not None and not _is_of(run, site):
        site = site_layer(run, site, settings.site_crs, geometry, feedback)
    feedback.report([finding for finding in run.findings if finding not in told])
    return calculation_note(
        run, Extras(exposure, None if exposure is None else targets, site, domino), settings, feedback
    )


def _is_of(run: Run, layer: Layer) -> bool:
    return "run" in layer.columns and set(stored_texts(layer, "run")) <= {run.id}


def _is_whole(run: Run, exposure: Layer) -> bool:
    return people_of(run.circles, exposure) is not None


def _refuse_unused(run: Run, site: Layer | None, exposure: Layer | None, settings: NoteJobSettings) -> None:
    """Or the note would show people who were not counted as the user now asks."""
    has_own_site = site is not None and not _is_of(run, site)
    is_set = settings.count or settings.default_count is not None or settings.count_factor is not None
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


def _of_study(port: Port, table: str, help_text: str) -> Port:
    return replace(port, help=help_text, optional=True, positional=False, stored_with=ZONES.name, table=table)


CALCULATION_NOTE = Job(
    command="note",
    algorithm="calculationnote",
    label=say("Calculation note"),
    help=say(
        "Writes one printable HTML file: a first page with the map, the scenarios that govern, the people exposed and "
        "the findings, then the inputs, equations and intermediate results of every tank, and a block to sign."
    ),
    settings=NoteJobSettings,
    inputs=(
        ZONES,
        TANKS,
        _of_study(TARGETS, "exposed", say("Whose people are counted. If not given, the study's counts are shown.")),
        _of_study(SITE, "site", say("What lies inside it is left out. If not given, the study's.")),
        _of_study(Port("exposure", say("Exposure"), "", advanced=True), "exposure", _LOOKED_FOR),
        _of_study(Port("domino", say("Domino effects"), "", advanced=True), "domino", _LOOKED_FOR),
    ),
    outputs=(),
    run=on_stored_run(note),
    columns_of="targets",
    endings=(".html",),
)
