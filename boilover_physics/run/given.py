"""A run of the tanks, with the user's own scenarios added."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..core.feedback import Feedback, StepFeedback
from ..core.findings import MISSING, Cause, Finding, errors_in, few_of, finding_of, gravest_first, grouped
from ..core.layer import Crs, Geometry, Layer, column_of, texts
from ..core.messages import say, shown
from ..declarations.zone_settings import RunSettings
from ..errors import InputError
from ..ground import earth, wkb
from ..inventory.given import Given, read_given
from ..tables.remarks import refuse_bad_scenarios
from .ids import with_given_id
from .model import Run
from .reading import GIVEN_SCENARIOS
from .scenarios import GIVEN, Scenarios

_OWN_OPTIONS = {"crs": "scenarios_crs", "ignore": "scenarios_ignore"}
_FAR = 10_000.0  # m from every tank

INVALID_SCENARIOS = Cause("given_invalid", "The zones of invalid scenarios are missing: {names}.", MISSING)
_PART_OF_LAYER = Cause(
    "given_part_of_layer",
    "This covers only {count} of {total} given scenarios. The others were not selected, or are filtered out.",
    MISSING,
)
_OF_ROWS = Cause("given_rows", "Given scenarios ({names}): {cause}")
_OF_LAYER = Cause("given_layer", "In the given scenarios: {cause}")
_NOT_DRAWABLE = Cause("given_not_drawable", "Its zones cannot be drawn in {crs}, the CRS of the tanks.")
_FAR_AWAY = Cause("given_far_away", "It is more than {limit:.0f} km from every tank. Check its position and its CRS.")


def with_given(run: Run, layer: Layer | None, settings: RunSettings, geometry: Geometry, feedback: Feedback) -> Run:
    """Add the user's own scenarios, if there are any, to a run of the tanks."""
    if layer is None or run.tanks is None:
        return run
    thresholds, crs, tanks = run.found.thresholds, run.found.crs, run.tanks
    if not thresholds.is_french:
        raise InputError(thresholds.not_french(say("Given scenarios")))
    own_options = StepFeedback(feedback, 1.0, 1.0, _OWN_OPTIONS)
    given = read_given(layer, settings, settings.default_prob_class, geometry, own_options)
    table, rows = given.table, np.flatnonzero(given.has_zones)
    _doubt_far_ones(given, tanks, crs)
    added = Scenarios.of(
        crs,
        thresholds,
        given.radii[rows],
        name=table.ids[rows],
        number=len(tanks) + rows + 1,  # no tank has this number, so no join takes it for one
        phenomenon=texts(len(rows), GIVEN),
        prob_class=given.prob_class[rows],
        kinetics=given.kinetics[rows],
        warnings=table.warnings.texts[rows],
        lon=given.lon[rows],
        lat=given.lat[rows],
        origin=column_of([given.origins.get(row) for row in rows.tolist()]),
        is_unreached=np.isnan(given.radii[rows]),
        method=texts(3 * len(rows), GIVEN).reshape(-1, 3),
    )
    is_drawable = added.is_drawable & (~added.is_round | np.isfinite(earth.on_earth(crs, added.x, added.y)[0]))
    table.errors.add(np.isin(np.arange(table.count), rows[~is_drawable]), _NOT_DRAWABLE(crs=crs.name))
    if not settings.skip_invalid:
        refuse_bad_scenarios(table.layer, table.ids, table.errors, own_options, table.columns.advice)
    tanks = replace(tanks, columns=tanks.columns | {"given_file": texts(len(tanks), shown(layer.file_name, 255))})
    scenarios, findings = (
        run.found.followed_by(added.take(is_drawable)),
        gravest_first([*_findings(given), *run.findings]),
    )
    return Run(with_given_id(run.id, given), scenarios, tanks, findings, run.known_physics)


def _doubt_far_ones(given: Given, tanks: Layer, crs: Crs) -> None:
    places = earth.in_space(*earth.on_earth(crs, *wkb.read(tanks.geometry or []).xy.T))
    gaps = np.zeros(given.table.count)
    for row in np.flatnonzero(given.has_zones).tolist() if len(places) else ():
        distances = np.linalg.norm(places - earth.in_space(given.lon[row], given.lat[row]), axis=1)
        gaps[row] = np.fmin.reduce(distances) - (given.origins[row].extent if row in given.origins else 0.0)
    given.table.warnings.add(gaps > _FAR, _FAR_AWAY(limit=_FAR / 1000))


def _findings(given: Given) -> list[Finding]:
    table, nothing = given.table, texts(1)
    invalid, findings = table.errors.present, []
    if given.has_zones.any():
        findings.append(finding_of(GIVEN_SCENARIOS(count=given.has_zones.sum())))
    if invalid.any():
        findings.append(finding_of(INVALID_SCENARIOS(names=few_of(table.ids[invalid]))))
    if (table.layer.total_rows or 0) > table.count:
        findings.append(finding_of(_PART_OF_LAYER(count=table.count, total=table.layer.total_rows)))
    about_rows = errors_in(table.errors.texts, table.ids)
    about_rows += grouped(np.where(given.has_zones, table.assumptions.texts, nothing), table.ids)
    about_rows += grouped(np.where(invalid, nothing, table.warnings.texts), table.ids)
    # Wrapped, or they would be taken for findings about the tanks.
    for finding in (*map(finding_of, (*table.layer.notices, *table.columns.notices)), *about_rows):
        cause = finding.statement.text
        message = _OF_ROWS(names=few_of(finding.tanks), cause=cause) if finding.count else _OF_LAYER(cause=cause)
        findings.append(Finding(message.statements[0], finding.severity))
    return findings
