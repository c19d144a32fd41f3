"""A run of the tanks, with the user's own scenarios added."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..core.feedback import Feedback, StepFeedback
from ..core.findings import (
    ALL_UP_TO,
    METHOD,
    MISSING,
    TIER,
    UNASSESSED,
    Cause,
    Finding,
    Statement,
    errors_in,
    few_of,
    finding_of,
    gravest_first,
    grouped,
)
from ..core.layer import Geometry, Layer, column_of, texts
from ..core.messages import say, shown
from ..declarations.zone_settings import RunSettings
from ..errors import InputError
from ..ground import earth, wkb
from ..inventory.given import Given, read_given
from ..inventory.table import UserTable
from ..inventory.thermal_rows import ThermalRows, thermal_rows
from ..tables.columns import listed
from ..tables.remarks import refuse_bad_scenarios
from .ids import row_ids, with_given_id
from .model import Run
from .reading import GIVEN_SCENARIOS
from .scenarios import GIVEN, Scenarios

_OWN_OPTIONS = {"crs": "scenarios_crs", "ignore": "scenarios_ignore"}
_MOST_NAMES = 12
_MOST_ROWS = 100  # whose ids are kept one by one
ROWS = "rows"  # among a finding's values
_FAR = 10_000.0  # m from every tank

INVALID_SCENARIOS = Cause("given_invalid", "The zones of invalid scenarios are missing: {names}.", MISSING)
_PART_OF_LAYER = Cause(
    "given_part_of_layer",
    "This covers only {count} of {total} given scenarios. The others were not selected, or are filtered out.",
    MISSING,
)
_OF_ROWS = Cause("given_rows", "Given scenarios ({names}): {cause}")
_OF_LAYER = Cause("given_layer", "In the given scenarios: {cause}")
NOT_DRAWABLE_THERE = Cause("given_not_drawable", "Its zones cannot be drawn in {crs}, the CRS of the tanks.")
_NOT_THERMAL = Cause(
    "given_not_thermal",
    "Given scenarios that are set aside, since their effect is not heat ({count}): {names}.",
    UNASSESSED,
    tier=METHOD,
)
_NOT_THERMAL_COLUMNS = Cause(
    "given_not_thermal_columns",
    "Distances that are set aside, since their effect is not heat: {names}.",
    UNASSESSED,
    tier=METHOD,
)
_FAR_AWAY = Cause("given_far_away", "It is more than {limit:.0f} km from every tank. Check its position and its CRS.")


def with_given(run: Run, layer: Layer | None, settings: RunSettings, geometry: Geometry, feedback: Feedback) -> Run:
    """Add the user's own scenarios, if there are any, to a run of the tanks."""
    if layer is None or run.tanks is None:
        return run
    thresholds, crs, tanks = run.found.thresholds, run.found.crs, run.tanks
    if not thresholds.is_french:
        raise InputError(thresholds.not_french(say("Given scenarios")))
    own_options = StepFeedback(feedback, 1.0, 1.0, _OWN_OPTIONS)
    thermal = thermal_rows(layer, settings, own_options)
    if thermal.set_aside or thermal.other_columns:
        run = run.with_more_findings([_not_thermal(thermal)])
    if len(layer) and not len(thermal.layer):
        return run
    given = read_given(thermal, settings, settings.default_prob_class, geometry, own_options)
    table, rows = given.table, np.flatnonzero(given.has_zones)
    added = Scenarios.of(
        crs,
        thresholds,
        given.radii[rows],
        name=table.ids[rows],
        number=len(tanks) + rows + 1,  # no tank has this number, so no join takes it for one
        phenomenon=texts(len(rows), GIVEN),
        prob_class=given.prob_class[rows],
        kinetics=given.kinetics[rows],
        lon=given.lon[rows],
        lat=given.lat[rows],
        origin=column_of([given.origins.get(row) for row in rows.tolist()]),
        is_unreached=np.isnan(given.radii[rows]),
        method=texts(3 * len(rows), GIVEN).reshape(-1, 3),
    )
    doubt_far_ones(table, rows, added, tanks)
    added = replace(added, warnings=table.warnings.texts[rows])
    is_drawable = added.is_drawable & (~added.is_round | np.isfinite(earth.on_earth(crs, added.x, added.y)[0]))
    table.errors.add(np.isin(np.arange(table.count), rows[~is_drawable]), NOT_DRAWABLE_THERE(crs=crs.name))
    if not settings.skip_invalid:
        refuse_bad_scenarios(table.layer, table.ids, table.errors, own_options, table.columns.advice)
    tanks = replace(tanks, columns=tanks.columns | {"given_file": texts(len(tanks), shown(layer.file_name, 255))})
    scenarios, findings = (
        run.found.followed_by(added.take(is_drawable)),
        gravest_first([*_findings(given), *run.findings]),
    )
    return Run(with_given_id(run.id, given), scenarios, tanks, findings, run.known_physics)


def _not_thermal(thermal: ThermalRows) -> Finding:
    if thermal.set_aside:
        names = ", ".join(shown(name, 40) for name in thermal.set_aside[:_MOST_NAMES])
        return finding_of(
            _NOT_THERMAL(count=len(thermal.set_aside), names=names + ", …" * (len(thermal.set_aside) > _MOST_NAMES))
        )
    return finding_of(_NOT_THERMAL_COLUMNS(names=listed(thermal.other_columns)))


def doubt_far_ones(table: UserTable, rows: np.ndarray, added: Scenarios, tanks: Layer) -> None:
    """Warn of those of the `added` scenarios that are far from every tank. `rows` are theirs in the `table`."""
    places = earth.in_space(*earth.on_earth(added.crs, *wkb.read(tanks.geometry or []).xy.T))
    gaps = np.zeros(table.count)
    for scenario, row in enumerate(rows.tolist()) if len(places) else ():
        distances = np.linalg.norm(places - earth.in_space(added.lon[scenario], added.lat[scenario]), axis=1)
        gaps[row] = np.fmin.reduce(distances) - added.extent[scenario]
    table.warnings.add(gaps > _FAR, _FAR_AWAY(limit=_FAR / 1000))


def _findings(given: Given) -> list[Finding]:
    table = given.table
    invalid, findings = table.errors.present, []
    if given.has_zones.any():
        findings.append(finding_of(GIVEN_SCENARIOS(count=given.has_zones.sum())))
    if invalid.any():
        findings.append(invalid_rows(INVALID_SCENARIOS, table))
    if (table.layer.total_rows or 0) > table.count:
        findings.append(finding_of(_PART_OF_LAYER(count=table.count, total=table.layer.total_rows)))
    return findings + wrapped_findings(table, given.has_zones, _OF_ROWS, _OF_LAYER)


def wrapped_findings(table: UserTable, has_zones: np.ndarray, of_rows: Cause, of_layer: Cause) -> list[Finding]:
    """Give the findings of a table beside the tanks, each wrapped in a cause, or it would pass for one about them."""
    invalid, nothing, findings = table.errors.present, texts(1), []
    about_rows = errors_in(table.errors.texts, table.ids)
    about_rows += grouped(np.where(has_zones, table.assumptions.texts, nothing), table.ids)
    about_rows += grouped(np.where(invalid, nothing, table.warnings.texts), table.ids)
    for finding in (*map(finding_of, (*table.layer.notices, *table.columns.notices)), *about_rows):
        cause = finding.statement.text
        message = (
            of_rows(names=few_of(finding.tanks, most=ALL_UP_TO), cause=cause)
            if finding.count
            else of_layer(cause=cause)
        )
        wrapped = Finding(message.statements[0], finding.severity)
        if wrapped.tier != finding.tier:
            wrapped.statement.values[TIER] = finding.tier
        findings.append(
            _of_rows(wrapped, table, finding.rows) if finding.count and finding.severity == MISSING else wrapped
        )
    return findings


def invalid_rows(cause: Cause, table: UserTable) -> Finding:
    rows = np.flatnonzero(table.errors.present)
    return _of_rows(finding_of(cause(names=few_of(table.ids[rows]))), table, rows.tolist())


def _of_rows(finding: Finding, table: UserTable, rows: Sequence[int]) -> Finding:
    """Add which rows have no zones. A run keeps nothing else of them, and a comparison must tell them from others."""
    ids = row_ids(table, rows)
    if len(ids) > _MOST_ROWS:
        ids = [hashlib.sha256("".join(ids).encode()).hexdigest()[:16]]
    code, values = finding.statement
    return replace(finding, statement=Statement(code, values | {ROWS: " ".join(ids)}))
