"""Who is in each zone of each scenario, by layer and by kind, and the gravity and the verdict that follow."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..core.feedback import Feedback
from ..core.findings import ASSUMED, Cause, finding_of, gravest_first
from ..core.layer import Geometry, Layer, column_of, texts
from ..core.messages import say, translate
from ..declarations.study_settings import ExposureSettings
from ..ground.features import Features
from ..inventory.counting import KEYS, rule_in_words
from ..inventory.site import Site, read_site
from ..inventory.targets import Targets, read_targets
from ..models.base import FloatArray
from ..run.model import Run
from ..run.physics import DOSE_REACH
from ..run.scenarios import Scenarios
from ..run.zones_layer import zone_fields
from ..styles.expressions import few_circles
from ..styles.fields import described
from ..styles.layers import zone_style, zone_swatches
from ..tables.remarks import Remarks
from .areas import Planner
from .exposed import Weights, Worst, exposed_layer
from .off_site import (
    clearances,
    open_ground,
    parts_within,
    people_on,
    seen_from_scenario,
    shapes_outside,
    site_findings,
)
from .pprt import RECALLED_VERDICT, WEIGHTS, Matrix, gravity, read_matrix
from .study_rules import StudyRules

_LAND_DENSITY = Cause(
    "land_density",
    "People on ground off site that no area covers taken as {value:g} for each km².",
    ASSUMED,
    "land_density",
)


class Exposure(NamedTuple):
    run: Run  # with the findings about the targets and the site
    by_zone: Layer
    exposed: Layer
    breakdown: Layer


class _Count:
    """By scenario, zone and group of targets: the `people`, and the `sizes` of the points, lines and areas inside."""

    def __init__(self, run: Run, shapes: Features, density: FloatArray, group: np.ndarray, groups: int) -> None:
        self._run, self._shapes, self._density, self._group = run, shapes, density, group
        self.people = np.zeros((*run.scenarios.radii.shape, groups))
        self.sizes = np.zeros((*self.people.shape, 3))
        zones = self.people.shape[1]
        self.worst, self.weights = Worst(len(density), zones), Weights(len(density), zones)

    def add(self, scenario: int, geometry: Geometry) -> None:
        scenarios, shapes, groups = self._run.scenarios, self._shapes, self.people.shape[2]
        around = seen_from_scenario(shapes, scenarios, scenario, geometry)
        radii, heat = scenarios.radii[scenario], self._run.heats[scenario]
        weight = WEIGHTS.get(scenarios.prob_class[scenario], 0) * (scenarios.kinetics[scenario] != "slow")
        near, least, most = around.near(DOSE_REACH * radii[-1])
        for zone, radius in enumerate(radii):
            rows, sizes = parts_within(shapes, around, (near, least, most), radius)
            group = self._group[rows]
            self.people[scenario, zone] = np.bincount(group, sizes * self._density[rows], groups)
            self.sizes[scenario, zone].flat = np.bincount(3 * group + shapes.dimension[rows], sizes, 3 * groups)
            if weight:
                self.weights.touching[rows[sizes > 1e-6], zone] += weight
                self.weights.holding[near[most <= radius], zone] += weight
        contested = near[self.worst.is_beaten(near, least, radii, heat)]
        if len(contested):
            self.worst.offer(scenario, contested, around.distance(contested), radii, heat)


@dataclass(frozen=True)
class Census:
    run: Run
    targets: Targets
    site: Site | None
    matrix: Matrix
    settings: ExposureSettings
    geometry: Geometry

    def take(self, feedback: Feedback, levels: Layer | None = None) -> Exposure:
        """Count the people. `levels` is the run's layer of hazard levels, if that is drawn already."""
        targets, scenarios, geometry = self.targets, self.run.scenarios, self.geometry
        outside, shapes, clearance = targets.layer, targets.whole, None
        if self.site is not None:
            outline = self.site.outline(targets.crs, geometry)
            outside = replace(outside, geometry=shapes_outside(list(outside.geometry or []), outline, geometry))
            shapes = Features(outside.geometry or [], targets.crs)
            clearance = clearances(scenarios, Features([geometry.dump(outline)], targets.crs), geometry)
        density = targets.of_rows("people") / np.maximum(targets.whole.size, 1e-9)
        groups, group = np.unique(targets.source * len(KEYS) + targets.of_rows("kind"), return_inverse=True)
        count = _Count(self.run, shapes, density, group, len(groups))
        for done, scenario in enumerate(np.argsort(-scenarios.reach, kind="stable")):
            feedback.progress(done / len(scenarios))
            count.add(scenario, geometry)

        ground = np.zeros(scenarios.radii.shape)
        if self.site is not None and self.settings.land_density:
            rows = np.flatnonzero((shapes.dimension == 2) & (count.worst.rank < len(scenarios.thresholds.names)))
            areas = [(outside.geometry or [])[row] for row in rows.tolist()]
            ground = open_ground(scenarios, outline, areas, shapes.size[rows].astype(float), targets.crs, geometry)

        planner, ranks = Planner(scenarios, scenarios.crs, geometry, self.settings.language), np.full(len(density), -1)
        if not planner.why_no_levels():
            ranks = count.weights.levels(
                outside, shapes, self.matrix, lambda: levels or planner.levels(self.matrix, Feedback()), geometry
            )
        people = np.round(density * shapes.size, 6)
        rules = StudyRules.of(self.settings, self.matrix)
        exposed = exposed_layer(self.run, targets, count.worst, people, ranks, rules, self.settings.language)
        run = self._with_findings(bool(ground.any()))
        by_zone = self._by_zone(np.round(count.people.sum(axis=2), 6), self._on_land(ground), clearance, feedback)
        return Exposure(run, *map(run.stamped, (by_zone, exposed, self._breakdown(count, groups, ground))))

    def _on_land(self, ground: FloatArray) -> FloatArray:
        return people_on(ground, self.settings.land_density)

    def _with_findings(self, has_land: bool) -> Run:
        notices = [*self.targets.notices, *([_LAND_DENSITY(value=self.settings.land_density)] if has_land else [])]
        of_site = site_findings(self.run.scenarios, self.site, self.geometry)
        findings = [*map(finding_of, notices), *(each for each in of_site if each not in self.run.findings)]
        return self.run.with_more_findings(gravest_first(findings))

    def _by_zone(self, people: FloatArray, land: FloatArray, clearance: FloatArray | None, feedback: Feedback) -> Layer:
        scenarios, language = self.run.scenarios, self.settings.language
        leaves = np.ones(len(scenarios), bool) if clearance is None else clearance < scenarios.radii[:, -1]
        classes = warnings = verdicts = texts(len(scenarios))
        if scenarios.thresholds.is_french:
            classes, warnings = _gravities(scenarios, people + land, clearance)
            verdicts = np.where(leaves, self.matrix.verdicts_of(classes, scenarios.prob_class), "")
        else:
            feedback.warn(scenarios.thresholds.not_french(say("Gravity classes")))
        scenario, zone = np.nonzero(~np.isnan(scenarios.radii))
        standing = translate(RECALLED_VERDICT, language) if self.matrix.has_our_verdicts else ""
        columns = {
            **zone_fields(scenarios, scenario, zone),
            "people": people[scenario, zone],
            "in_band": np.round(np.diff(people, prepend=0.0), 6)[scenario, zone],
            "gravity": classes[scenario],
            "warnings": warnings[scenario],
            "land_people": land[scenario, zone],
            "accident": leaves[scenario].astype(int),
            "verdict": verdicts[scenario],
            "standing": texts(len(scenario), standing),
        }
        shapes = scenarios.shapes(scenario, columns["radius_m"], self.geometry)
        swatches = zone_swatches(scenarios.thresholds, language)
        style = zone_style(swatches, "zone || ' ' || format_number(people, 1)", few_circles(len(scenario)))
        return Layer("exposure", columns, shapes, scenarios.crs, "MultiPolygon", described(style, "exposure", language))

    def _breakdown(self, count: _Count, groups: np.ndarray, ground: FloatArray) -> Layer:
        """Give a row for each scenario, zone, layer and kind that has anything inside. Open ground comes last."""
        targets, language = self.targets, self.settings.language
        people = np.dstack([count.people, self._on_land(ground)])
        sizes = np.concatenate([count.sizes, (ground[..., None] * [0, 0, 1])[:, :, None]], axis=2)
        keys = [KEYS[group % len(KEYS)] for group in groups]
        rules = [*map(targets.rules.wording, keys), rule_in_words("open_ground", self.settings.land_density)]
        scenario, zone, group = inside = np.nonzero(sizes.max(axis=3) > 1e-6)
        fields = zone_fields(self.run.scenarios, scenario, zone)
        points, length, area = np.where(sizes[inside] > 1e-6, np.round(sizes[inside], 2), np.nan).T
        columns: dict[str, np.ndarray] = {
            **{
                name: fields[name] for name in ("tank_id", "tank_no", "phenomenon", "early_m", "zone") if name in fields
            },
            "layer": column_of([*(targets.sources[group // len(KEYS)] for group in groups), ""])[group],
            "kind": column_of([*keys, "open_ground"])[group],
            "points": points,
            "length_m": length,
            "area_m2": area,
            "rule": column_of([translate(rule, language) for rule in rules])[group],
            "people": np.round(people[inside], 6),
        }
        return Layer("breakdown", columns)


def census_of(
    run: Run,
    layers: Sequence[Layer],
    boundary: Layer | None,
    settings: ExposureSettings,
    geometry: Geometry,
    feedback: Feedback,
) -> Census:
    """Read the surroundings of a stored run, which gains the id that a study of them would have."""
    targets = read_targets(layers, run.scenarios, settings, geometry, feedback)
    site, matrix = read_site(boundary, settings.site_crs, geometry, feedback), read_matrix(settings.matrix)
    return Census(run.resting_on(settings, matrix, targets, site), targets, site, matrix, settings, geometry)


def _gravities(scenarios: Scenarios, people: FloatArray, clearance: FloatArray | None) -> tuple[np.ndarray, np.ndarray]:
    """Each scenario's class, and its warnings."""
    warnings = Remarks(len(scenarios))
    if clearance is None:
        classes = gravity(people, ~scenarios.is_unreached[:, 1])
        warnings.add(
            gravity(people, np.zeros(len(scenarios), bool)) != classes,
            say("Without a site boundary the lethal zones count as off site, which rules out Modéré."),
        )
    else:
        classes = gravity(people, clearance < scenarios.radii[:, 1])
    warnings.add(scenarios.lacks_sels, say("No SELS is published for this phenomenon, so the gravity may be higher."))
    return classes, warnings.texts


def site_layer(run: Run, site: Site, geometry: Geometry) -> Layer:
    """Give the site as a study stores it."""
    crs = run.scenarios.crs
    return run.stamped(
        Layer(
            "site",
            {"from_file": texts(1, site.file_name)},
            [geometry.dump(site.outline(crs, geometry))],
            crs,
            "MultiPolygon",
        )
    )
