"""A run of the tanks, with the user's own scenarios added."""

from __future__ import annotations

import hashlib
import json
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.causes import MISSING, Cause
from ..core.feedback import Feedback, StepFeedback
from ..core.findings import Finding, errors_in, few_of, finding_of, gravest_first, grouped
from ..core.layer import Crs, Geometry, Layer, column_of, plain_texts, texts
from ..core.messages import say, shown
from ..declarations.zone_settings import RunSettings
from ..errors import InputError
from ..ground import earth, wkb
from ..ground.circles import Ground
from ..hazards.rules import rules_of
from ..inventory.given import Given, read_given
from ..tables.bad_rows import refuse_bad_scenarios
from .compute import compute_run
from .model import GIVEN_SCENARIOS, Run
from .scenarios import GIVEN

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


def whole_run(
    inventory: Layer, scenarios: Layer | None, settings: RunSettings, geometry: Geometry, feedback: Feedback
) -> tuple[Run, list[Layer]]:
    """Compute the run, with any given `scenarios`, and all the layers that store it."""
    run, layers = compute_run(inventory, settings, geometry, feedback)
    if scenarios is None:
        return run, layers
    return with_given(run, layers, scenarios, settings, geometry, feedback)


def with_given(
    run: Run, layers: list[Layer], scenarios: Layer, settings: RunSettings, geometry: Geometry, feedback: Feedback
) -> tuple[Run, list[Layer]]:
    """Add the given `scenarios` to a run of the tanks alone, whose `layers` start with zones and tanks."""
    zones, tanks, *others = layers
    thresholds, crs = rules_of(settings).thresholds, zones.crs
    if not thresholds.is_french or crs is None:
        raise InputError(thresholds.not_french(say("Given scenarios")))
    own_options = StepFeedback(feedback, 1.0, 1.0, _OWN_OPTIONS)
    given = read_given(scenarios, settings, settings.default_prob_class, geometry, own_options)
    ground, table = _ground(given, crs), given.table
    _doubt_far_ones(given, tanks, crs)
    if not settings.skip_invalid:
        refuse_bad_scenarios(table.layer, table.ids, table.errors, own_options, table.columns.advice)

    added, reach = _zones(given, thresholds.names, len(tanks), ground, settings.rings, geometry)
    findings = gravest_first([*_findings(given), *run.findings])
    whole = Run(_run_id(run.id, given), zones, tanks, findings, run.known_physics)
    whole.zones = whole.stamped(_merged(zones, added, reach, int(given.has_zones.sum())))
    file_name = {"given_file": texts(len(tanks), shown(scenarios.file_name, 255))}
    whole.tanks = whole.stamped(replace(tanks, columns=tanks.columns | file_name))
    return whole, [whole.zones, whole.tanks, *map(whole.stamped, others)]


def _ground(given: Given, crs: Crs) -> Ground:
    """The ground around every row. One that cannot be drawn gets an error."""
    lon, lat = np.nan_to_num(given.lon), np.nan_to_num(given.lat)
    reach = np.fmax(given.radii[:, -1], 10.0)
    with np.errstate(invalid="ignore"):
        ground = Ground(crs, *crs.from_lonlat(lon, lat), lon, lat, reach)
        is_drawable = ground.is_drawable & np.isfinite(earth.on_earth(crs, *crs.from_lonlat(lon, lat))[0])
        for row, origin in given.origins.items():
            is_drawable[row] = given.has_zones[row] and origin.is_drawable(reach[row], crs)
    given.table.errors.add(given.has_zones & ~is_drawable, _NOT_DRAWABLE(crs=crs.name))
    return ground


def _doubt_far_ones(given: Given, tanks: Layer, crs: Crs) -> None:
    places = earth.in_space(*earth.on_earth(crs, *wkb.read(tanks.geometry or []).xy.T))
    gaps = np.zeros(given.table.count)
    for row in np.flatnonzero(given.has_zones).tolist() if len(places) else ():
        distances = np.linalg.norm(places - earth.in_space(given.lon[row], given.lat[row]), axis=1)
        gaps[row] = np.fmin.reduce(distances) - (given.origins[row].extent if row in given.origins else 0.0)
    given.table.warnings.add(gaps > _FAR, _FAR_AWAY(limit=_FAR / 1000))


def _zones(
    given: Given, names: list[str], tank_count: int, ground: Ground, as_rings: bool, geometry: Geometry
) -> tuple[Layer, np.ndarray]:
    """The given scenarios' rows of `zones`, and how far [m] each goes from its centre."""
    row, zone = np.nonzero(~np.isnan(given.radii) & given.has_zones[:, None])
    radius, origins = given.radii[row, zone], [given.origins.get(each) for each in row.tolist()]
    shapes = [
        origin.outline(radius[index], ground.crs, geometry)
        if origin
        else ground.discs(row[[index]], radius[[index]])[0]
        for index, origin in enumerate(origins)
    ]
    if as_rings:
        # From the outside in, so that the next inner zone is still whole. A ring of no width stays whole too.
        for index in np.flatnonzero((np.diff(row) == 0) & (np.diff(radius) > 0))[::-1] + 1:
            shapes[index] = geometry.dump(geometry.difference(*map(geometry.load, (shapes[index], shapes[index - 1]))))
    columns = {
        "tank_id": given.table.ids[row],
        "tank_no": tank_count + row + 1,  # no tank has this number, so no join takes it for one
        "phenomenon": texts(len(row), GIVEN),
        "zone": column_of(names)[zone],
        "radius_m": radius,
        "unreached": np.isnan(given.radii).sum(axis=1)[row],
        "prob_class": given.prob_class[row],
        "kinetics": given.kinetics[row],
        "method": texts(len(row), GIVEN),
        "thresholds": texts(len(row), "fr"),
        "warnings": plain_texts(given.table.warnings.texts)[row],
        "origin": column_of([origin.text if origin else None for origin in origins]),
    }
    return Layer("zones", columns, shapes), radius + [origin.extent if origin else 0.0 for origin in origins]


def _merged(zones: Layer, added: Layer, reach: np.ndarray, count: int) -> Layer:
    """Merge the `added` zones with the tanks': the largest first, as those are, so that none hides another."""

    def cells(layer: Layer, name: str, other: Layer) -> np.ndarray:
        if name in layer.columns:
            return layer.columns[name]
        like = other.columns[name].dtype
        return np.full(len(layer), {"f": np.nan, "i": 0}.get(like.kind), like)

    order = np.argsort(-np.concatenate([zones.columns["radius_m"], reach]), kind="stable")
    columns = {
        name: np.concatenate([cells(zones, name, added), cells(added, name, zones)])[order]
        for name in zones.columns | added.columns
    }
    columns["scenarios"] = np.full(len(order), zones.columns["scenarios"].max(initial=0) + count)
    shapes = [*(zones.geometry or []), *(added.geometry or [])]
    return replace(zones, columns=columns, geometry=[shapes[row] for row in order.tolist()])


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


def _run_id(of_tanks: str, given: Given) -> str:
    """The id of a run with given scenarios, whose numbers are rounded as the tanks' inputs are."""
    table = given.table
    rows: list[Any] = [of_tanks, max(table.count, table.layer.total_rows or 0), table.ids.tolist()]
    for row in np.flatnonzero(~table.errors.present).tolist():
        shape = given.origins[row].text if row in given.origins else f"{given.lon[row]:.8f} {given.lat[row]:.8f}"
        radii = [f"{radius:.3f}" for radius in given.radii[row]]
        rows.append([row, shape, radii, given.prob_class[row], given.kinetics[row]])
    return hashlib.sha256(json.dumps(rows).encode()).hexdigest()[: len(of_tanks)]
