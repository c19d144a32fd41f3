"""The people off site within any area."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..core.feedback import Feedback
from ..core.findings import Finding
from ..core.layer import Crs, Geometry, Layer, Shape
from ..declarations.study_settings import ExposureSettings
from ..ground import wkb
from ..ground.around import is_enclosed
from ..ground.cover import Edges
from ..ground.features import Features, reprojected
from ..inventory.surroundings import placed
from ..inventory.targets import read_counts
from ..models.base import FloatArray
from ..planning.exposure import repaired_shapes, shapes_outside, target_findings
from ..run.bookkeeping import read_findings
from ..run.model import Run
from ..run.stored_fields import stored_numbers, stored_texts
from ..tables.columns import Columns

_CHUNK = 256  # targets set against an area's edges at a time


def is_counted(targets: Layer) -> bool:
    """Tell whether this is a layer `exposed`, whose people off site are known."""
    return {"off_site", "dose_from", "distance_m"} <= set(targets.columns)


class Headcount:
    """Lines and polygons count by the share of their length or area, as in the exposure."""

    def __init__(self, shapes: Sequence[bytes | None], people: FloatArray, crs: Crs, geometry: Geometry) -> None:
        self._crs, self._geometry = crs, geometry
        sizes = Features(shapes, crs).size
        rows = np.flatnonzero((sizes > 0) & (people > 0))
        self._shapes, self._people, self._sizes = [shapes[row] for row in rows.tolist()], people[rows], sizes[rows]
        paths = wkb.read(self._shapes)
        self._low, self._high = np.full((len(rows), 2), np.inf), np.full((len(rows), 2), -np.inf)
        np.minimum.at(self._low, np.repeat(paths.owner, paths.size), paths.xy)
        np.maximum.at(self._high, np.repeat(paths.owner, paths.size), paths.xy)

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
    targets: Layer,
    site: Shape,
    site_crs: Crs,
    settings: ExposureSettings,
    geometry: Geometry,
    feedback: Feedback,
) -> tuple[Headcount, list[Finding]]:
    """Read the people of a study's layer `exposed` or of a user's targets, with what is doubtful about them."""
    columns = Columns(targets, feedback, settings.ignore)
    targets, crs = placed(columns, None if is_counted(targets) else settings.crs, geometry)
    shapes = off_site = repaired_shapes(targets, geometry)
    if site is not None:
        off_site = shapes_outside(shapes, geometry.load(reprojected([geometry.dump(site)], site_crs, crs)[0]), geometry)
    whole, findings = Features(shapes, crs), []
    if is_counted(targets):
        people = np.nan_to_num(stored_numbers(targets, "off_site"))
        known = {finding.code for finding in run.findings}
        if stored := stored_texts(targets, "findings", "")[0]:
            findings = [finding for finding in read_findings(stored) if finding.code not in known]
    else:
        people = read_counts(columns, settings) * Features(off_site, crs).size / np.maximum(whole.size, 1e-9)
    findings += [finding for finding in target_findings(run.scenarios, columns, whole, None) if finding not in findings]
    return Headcount(off_site, people, crs, geometry), findings
