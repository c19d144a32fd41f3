"""The people off site of one run, in any area and in the zones of any scenario."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..core.feedback import Feedback
from ..core.findings import Finding, finding_of
from ..core.layer import Crs, Geometry, Layer, Shape
from ..declarations.study_settings import ExposureSettings
from ..ground import wkb
from ..ground.around import is_enclosed
from ..ground.cover import Edges
from ..ground.features import Features, reprojected
from ..inventory.surroundings import placed
from ..inventory.targets import layer_notices, read_targets, repaired_shapes
from ..models.base import FloatArray
from ..planning.off_site import open_ground, parts_within, seen_from_scenario, shapes_outside
from ..planning.pprt import read_matrix
from ..planning.study_rules import StudyRules, stored_study_rules
from ..run.bookkeeping import read_findings
from ..run.model import Run
from ..run.scenarios import Scenarios
from ..run.stored_fields import stored_numbers, stored_texts
from ..tables.columns import Columns

_CHUNK = 256  # targets set against an area's edges at a time


def is_counted(targets: Layer) -> bool:
    """Tell whether this is a layer `exposed`, whose people off site are known."""
    return {"off_site", "dose_from", "distance_m"} <= set(targets.columns)


class Headcount:
    """Lines and polygons count by the share of their length or area, as in the exposure."""

    def __init__(
        self, shapes: Sequence[bytes | None], people: FloatArray, crs: Crs, rules: StudyRules, geometry: Geometry
    ) -> None:
        self._crs, self.rules, self._geometry = crs, rules, geometry
        sizes = Features(shapes, crs).size
        rows = np.flatnonzero(sizes > 0)
        self._shapes, self._people, self._sizes = [shapes[row] for row in rows.tolist()], people[rows], sizes[rows]
        paths = wkb.read(self._shapes)
        self._low, self._high = np.full((len(rows), 2), np.inf), np.full((len(rows), 2), -np.inf)
        np.minimum.at(self._low, np.repeat(paths.owner, paths.size), paths.xy)
        np.maximum.at(self._high, np.repeat(paths.owner, paths.size), paths.xy)

    @cached_property
    def _features(self) -> Features:
        return Features(self._shapes, self._crs)

    def is_like(self, other: Headcount) -> bool:
        return self._shapes == other._shapes and np.array_equal(self._people, other._people)

    def in_zones(self, scenarios: Scenarios, site: Shape | None, site_crs: Crs) -> tuple[FloatArray, FloatArray]:
        """Give, as (scenarios, zones), the people and the open ground [m²], as a study counts them."""
        geometry, features, density = self._geometry, self._features, self._people / self._sizes
        people, is_reached = np.zeros(scenarios.radii.shape), np.zeros(len(density), bool)
        for scenario, radii in enumerate(scenarios.radii if len(density) else ()):
            around = seen_from_scenario(features, scenarios, scenario, geometry)
            near = around.near(radii[-1])
            for zone, radius in enumerate(radii):
                rows, sizes = parts_within(features, around, near, radius)
                people[scenario, zone], is_reached[rows] = sizes @ density[rows], True
        if site is None:
            return np.round(people, 6), np.zeros(people.shape)
        outline = geometry.load(reprojected([geometry.dump(site)], site_crs, self._crs)[0])
        rows = np.flatnonzero(is_reached & (features.dimension == 2))
        areas = [self._shapes[row] for row in rows.tolist()]
        return np.round(people, 6), open_ground(
            scenarios, outline, areas, self._sizes[rows].astype(float), self._crs, geometry
        )

    def within(self, area: Shape, crs: Crs) -> float:
        geometry = self._geometry
        if not geometry.area(area):
            return 0.0
        (outline,) = reprojected([geometry.dump(area)], crs, self._crs)
        inside, cut = self._sorted_out(Edges.of([outline], np.ones(1, int)).ends)
        people = self._people[inside].sum()
        if len(cut):
            rest = shapes_outside([self._shapes[row] for row in cut], geometry.load(outline), geometry)
            people += self._people[cut] @ np.clip(1 - Features(rest, self._crs).size / self._sizes[cut], 0, 1)
        return round(float(people), 3)

    def _sorted_out(self, edges: FloatArray) -> tuple[np.ndarray, np.ndarray]:
        """The targets that are wholly inside, and those that an edge may cut. Only these need an overlay."""
        near = np.flatnonzero(
            ((self._low <= edges.max(axis=(0, 1))) & (self._high >= edges.min(axis=(0, 1)))).all(axis=1)
        )
        near = near[np.argsort(self._low[near, 1])]
        is_inside, is_cut = np.zeros(len(self._people), bool), np.zeros(len(self._people), bool)
        for first in range(0, len(near), _CHUNK):
            rows = near[first : first + _CHUNK]
            low, high = self._low[rows, None], self._high[rows, None]
            level = edges[
                (edges[..., 1].max(axis=1) >= low[..., 1].min()) & (edges[..., 1].min(axis=1) <= high[..., 1].max())
            ]
            is_cut[rows] = ((low <= level.max(axis=1)) & (high >= level.min(axis=1))).all(axis=2).any(axis=1)
            is_inside[rows] = is_enclosed(self._low[rows], level)
        return np.flatnonzero(is_inside & ~is_cut), np.flatnonzero(is_cut)


def read_headcount(
    run: Run,
    layers: Sequence[Layer],
    site: Shape | None,
    site_crs: Crs,
    settings: ExposureSettings,
    geometry: Geometry,
    feedback: Feedback,
) -> tuple[Headcount, list[Finding]]:
    """Read the people of a study's layer `exposed` or of a user's targets, with what is doubtful about them."""

    def off_site(targets: Layer, crs: Crs) -> list[bytes | None]:
        shapes = list(targets.geometry or [])
        if site is None:
            return shapes
        return shapes_outside(shapes, geometry.load(reprojected([geometry.dump(site)], site_crs, crs)[0]), geometry)

    if len(layers) > 1 or not is_counted(layers[0]):
        read = read_targets(layers, run.scenarios, settings, geometry, feedback)
        shapes = off_site(read.layer, read.crs)
        people = read.of_rows("people") * Features(shapes, read.crs).size / np.maximum(read.whole.size, 1e-9)
        rules = StudyRules.of(settings, read_matrix(settings.matrix))
        return Headcount(shapes, people, read.crs, rules, geometry), list(map(finding_of, read.notices))
    exposed, crs = placed(Columns(layers[0], feedback), None, geometry)
    known, stored = {finding.code for finding in run.findings}, stored_texts(exposed, "findings", "")[0]
    findings = [finding for finding in (read_findings(stored) if stored else []) if finding.code not in known]
    findings += [finding for finding in map(finding_of, layer_notices(exposed)) if finding not in findings]
    shapes = off_site(replace(exposed, geometry=repaired_shapes(exposed, geometry)), crs)
    people = np.nan_to_num(stored_numbers(exposed, "off_site"))
    return Headcount(shapes, people, crs, stored_study_rules(exposed), geometry), findings
