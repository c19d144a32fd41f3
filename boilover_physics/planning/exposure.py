"""Who is in each zone of each scenario, and the gravity that follows."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..core.feedback import Feedback
from ..core.findings import Finding, finding_of, gravest_first
from ..core.layer import Geometry, Layer, column_of, texts
from ..core.messages import say
from ..ground import wkb
from ..ground.around import AroundPlace, AroundShape
from ..ground.features import Features
from ..inventory.surroundings import Site
from ..inventory.table import with_user_columns
from ..inventory.targets import Targets, layer_notices, remoteness_notices
from ..models.base import FloatArray
from ..run.model import Run
from ..run.physics import DOSE_REACH, Heat
from ..run.scenarios import Scenarios
from ..run.zones_layer import zone_fields
from ..styles.expressions import few_circles
from ..styles.fields import described
from ..styles.layers import Swatch, mark_style, zone_style, zone_swatches
from ..tables.columns import Columns
from ..tables.remarks import Remarks
from .pprt import gravity


class _Worst:
    """For each target, the scenario with the most severe zone there and, among those, the highest dose.

    A scenario without a dose comes after any with one. It scores from 0 down to -1, as the target lies further out.
    """

    def __init__(self, count: int, zones: int) -> None:
        self.rank, self.scenario = np.full(count, zones), np.full(count, -1)
        self.dose, self.distance = np.full(count, -1.0), np.full(count, np.nan)

    def _compared(
        self, targets: np.ndarray, distance: FloatArray, radii: FloatArray, heat: Heat
    ) -> tuple[np.ndarray, np.ndarray, FloatArray]:
        """Where a scenario at this `distance` is worse than any so far, with its rank and its dose."""
        # A zone that the method does not give (NaN) holds nobody.
        rank = np.searchsorted(np.nan_to_num(radii, nan=-1.0), distance)
        dose = np.zeros(len(targets))
        contends = rank <= self.rank[targets]
        if heat.has_dose:
            dose[contends] = np.nan_to_num(heat.dose(distance[contends]))
        else:
            dose = -distance / (distance + radii[-1])
        return contends & ((rank < self.rank[targets]) | (dose > self.dose[targets])), rank, dose

    def is_beaten(self, targets: np.ndarray, distance: FloatArray, radii: FloatArray, heat: Heat) -> np.ndarray:
        is_worse, _, _ = self._compared(targets, distance, radii, heat)
        return is_worse

    def offer(self, scenario: int, targets: np.ndarray, distance: FloatArray, radii: FloatArray, heat: Heat) -> None:
        is_worse, rank, dose = self._compared(targets, distance, radii, heat)
        is_worse &= distance <= DOSE_REACH * radii[-1]
        rows = targets[is_worse]
        self.scenario[rows], self.rank[rows] = scenario, rank[is_worse]
        self.dose[rows], self.distance[rows] = dose[is_worse], distance[is_worse]


def count_people(
    run: Run, read: Targets, site: Site | None, language: str, geometry: Geometry, feedback: Feedback
) -> tuple[Run, Layer, Layer]:
    """Give the run with the findings about the targets added, and the layers exposure and exposed."""
    targets, crs = read.layer, read.crs
    shapes = repaired_shapes(targets, geometry)
    whole = off_site = Features(shapes, crs)
    boundary = None
    if site is not None:
        outline = site.outline(crs, geometry)
        boundary, off_site = (
            Features([geometry.dump(outline)], crs),
            Features(shapes_outside(shapes, outline, geometry), crs),
        )
    density = read.counts / np.maximum(whole.size, 1e-9)
    people, worst = _count_in_zones(run, off_site, density, geometry, feedback)

    swatches = zone_swatches(run.scenarios.thresholds, language)
    by_zone = _by_zone(run.scenarios, np.round(people, 6), boundary, geometry, feedback)
    style = zone_style(swatches, "zone || ' ' || format_number(people, 1)", few_circles(len(by_zone)))
    by_zone.style = described(style, "exposure", language)
    exposed = _by_target(run, worst, targets, np.round(density * off_site.size, 6), swatches)
    if exposed.style:
        exposed.style = described(exposed.style, "exposed", language)

    findings = target_findings(run.scenarios, read.columns, whole, site)
    counted = run.with_more_findings(findings)
    return counted, counted.stamped(by_zone), counted.stamped(exposed)


def target_findings(scenarios: Scenarios, columns: Columns, targets: Features, site: Site | None) -> list[Finding]:
    """Give the findings about the targets and the site."""
    reach = DOSE_REACH * scenarios.reach.max(initial=0.0)
    notices = [*layer_notices(columns.layer), *remoteness_notices(targets, scenarios.lon, scenarios.lat, reach)]
    notices += columns.notices
    if site is not None:
        notices += site.notices
    return gravest_first(map(finding_of, notices))


def seen_from_scenario(
    features: Features, scenarios: Scenarios, scenario: int, geometry: Geometry
) -> AroundPlace | AroundShape:
    if scenario in scenarios.origins:
        return AroundShape(features, scenarios.origins[scenario], geometry)
    return AroundPlace(features, scenarios.lon[scenario], scenarios.lat[scenario])


def _count_in_zones(
    run: Run, targets: Features, density: FloatArray, geometry: Geometry, feedback: Feedback
) -> tuple[FloatArray, _Worst]:
    """The people in each zone of each scenario, and each target's worst scenario. `density` is per unit of size."""
    scenarios, counts = run.scenarios, density * targets.size
    people, worst = np.zeros(scenarios.radii.shape), _Worst(len(density), scenarios.radii.shape[1])
    for done, scenario in enumerate(np.argsort(-scenarios.reach, kind="stable")):
        feedback.progress(done / len(scenarios))
        around = seen_from_scenario(targets, scenarios, scenario, geometry)
        radii, heat = scenarios.radii[scenario], run.heats[scenario]
        near, least, most = around.near(DOSE_REACH * radii[-1])
        # Only what a zone may cut, or what may have found a worse scenario, is measured exactly.
        for zone, radius in enumerate(radii):
            people[scenario, zone] = counts[near[most <= radius]].sum()
            cut = near[(least <= radius) & (most > radius)]
            if len(cut):
                people[scenario, zone] += density[cut] @ around.size_within(cut, radius)
        contested = near[worst.is_beaten(near, least, radii, heat)]
        if len(contested):
            worst.offer(scenario, contested, around.distance(contested), radii, heat)
    return people, worst


def repaired_shapes(targets: Layer, geometry: Geometry) -> list[bytes | None]:
    """Repair the polygons: one that crosses itself has parts that cancel. One that repair would erase is left alone."""
    shapes = list(targets.geometry or [])
    for row, shape in enumerate(shapes):
        if shape and wkb.is_polygon(shape) and geometry.area(loaded := geometry.load(shape)) > 0:
            shapes[row] = geometry.dump(loaded)
    return shapes


def shapes_outside(shapes: list[bytes | None], site: Any, geometry: Geometry) -> list[bytes | None]:
    paths, bounds = wkb.read(shapes), geometry.bounds(site)
    touching = (np.minimum.reduceat(paths.xy, paths.start) <= bounds[2:]) & (
        np.maximum.reduceat(paths.xy, paths.start) >= bounds[:2]
    )
    shapes = list(shapes)
    for row in np.unique(paths.owner[touching.all(axis=1)]):
        shapes[row] = geometry.dump(geometry.difference(geometry.load(shapes[row] or b""), site)) or None
    return shapes


def _gravities(
    scenarios: Scenarios, people: FloatArray, site: Features | None, geometry: Geometry
) -> tuple[np.ndarray, np.ndarray]:
    """Each scenario's class, and its warnings."""
    warnings = Remarks(len(scenarios))
    if site is None:
        classes = gravity(people, ~scenarios.is_unreached[:, 1])
        warnings.add(
            gravity(people, np.zeros(len(scenarios), bool)) != classes,
            say("Without a site boundary the lethal zones count as off site, which rules out Modéré."),
        )
    else:
        clearance = np.array(
            [seen_from_scenario(site, scenarios, scenario, geometry).clearance() for scenario in range(len(scenarios))]
        )
        classes = gravity(people, clearance < scenarios.radii[:, 1])
    warnings.add(scenarios.lacks_sels, say("No SELS is published for this phenomenon, so the gravity may be higher."))
    return classes, warnings.texts


def _by_zone(
    scenarios: Scenarios, people: FloatArray, site: Features | None, geometry: Geometry, feedback: Feedback
) -> Layer:
    if scenarios.thresholds.is_french:
        classes, warnings = _gravities(scenarios, people, site, geometry)
    else:
        classes = warnings = texts(len(scenarios))
        feedback.warn(scenarios.thresholds.not_french(say("Gravity classes")))
    scenario, zone = np.nonzero(~np.isnan(scenarios.radii))
    columns = {
        **zone_fields(scenarios, scenario, zone),
        "people": people[scenario, zone],
        "in_band": np.round(np.diff(people, prepend=0.0), 6)[scenario, zone],
        "gravity": classes[scenario],
        "warnings": warnings[scenario],
    }
    shapes = scenarios.shapes(scenario, columns["radius_m"], geometry)
    return Layer("exposure", columns, shapes, scenarios.crs, "MultiPolygon")


def _by_target(run: Run, worst: _Worst, targets: Layer, people: FloatArray, swatches: list[Swatch]) -> Layer:
    scenarios = run.scenarios

    def of_worst(values: Any) -> np.ndarray:
        return column_of([*values, None])[worst.scenario]

    dose_from, flux = texts(len(targets), None), np.full(len(targets), np.nan)
    for scenario in np.unique(worst.scenario[worst.scenario >= 0]):
        rows = np.flatnonzero(worst.scenario == scenario)
        heat = run.heats[scenario]
        if heat.has_dose:
            dose_from[rows] = _dose_sources(heat, worst.distance[rows])
        elif heat.steady is not None:
            flux[rows] = heat.steady.flux(worst.distance[rows]) / 1e3
    columns = {
        "zone": column_of([*scenarios.thresholds.names, None])[worst.rank],
        "dose": np.where(worst.dose > 0, worst.dose, np.nan),
        "dose_from": dose_from,
        "tank_id": of_worst(scenarios.name),
        "phenomenon": of_worst(scenarios.phenomenon),
        "distance_m": worst.distance,
        "off_site": people,
        "flux_kw_m2": flux,
        **run.stamp(len(targets)),
    }
    kind = wkb.common_kind(targets.geometry or [])
    style = mark_style("zone", [*swatches, Swatch("", "–", (200, 200, 200))], kind) if kind else None
    return Layer("exposed", with_user_columns(columns, targets), targets.geometry, targets.crs, kind, style)


def _dose_sources(heat: Heat, distance: FloatArray) -> np.ndarray:
    sources = texts(len(distance), "flame")
    sources[heat.is_from_zones(distance)] = "zones"
    if heat.is_capped:
        sources[distance < heat.nearest] = "at_least"
    return sources


def site_layer(run: Run, site: Site, geometry: Geometry) -> Layer:
    """Give the site as a study stores it."""
    crs = run.scenarios.crs
    return run.stamped(Layer("site", {}, [geometry.dump(site.outline(crs, geometry))], crs, "MultiPolygon"))
