"""The ground that passes from one zone or level to another between two runs, and the people on it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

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
from ..planning.off_site import shapes_outside
from ..planning.slivers import metres_per_unit, part_areas
from ..run.bookkeeping import read_findings
from ..run.model import Run
from ..run.stored_fields import stored_numbers, stored_texts
from ..tables.columns import Columns
from .pairing import SAME_PLACE

_HAIRLINE = 0.002  # m; overlay leaves such strips where two outlines all but coincide

_CHUNK = 256  # targets set against an area's edges at a time


class Shift(NamedTuple):
    """Ranks count from the most severe. One past the mildest is outside them all."""

    severe: int
    mild: int
    shape: Shape


@dataclass(frozen=True)
class Plane:
    """Areas in one CRS."""

    crs: Crs
    geometry: Geometry

    def size(self, shape: Shape) -> float:
        """Give the area [m²] of a shape on the ground."""
        return float(part_areas(shape, self.crs, self.geometry)[1].sum()) if self.geometry.area(shape) else 0.0

    def ranked(self, layer: Layer, field: str, names: list[str]) -> list[Shape]:
        """Give the area of each of `names` in a planning layer."""
        shapes = dict(zip(layer.columns[field], layer.geometry or []))
        return [
            self.geometry.load(shapes[name] or b"") if name in shapes else self.geometry.union([]) for name in names
        ]

    def within(self, shape: Shape, area: Shape) -> Shape:
        geometry = self.geometry
        if not geometry.area(shape):
            return shape
        west, south, east, north = geometry.bounds(shape)
        corners = np.array([(-1, -1), (2, -1), (2, 2), (-1, 2), (-1, -1)]) * (east - west, north - south)
        frame = geometry.load(wkb.polygon([corners + np.array([west, south])]))
        return geometry.difference(shape, geometry.difference(frame, area))

    def wider_than(self, shape: Shape, width: float) -> Shape:
        """Give `shape` without the strips and spikes narrower than `width` [m]. The rest keeps its outline."""
        geometry, kept = self.geometry, []
        if not geometry.area(shape):
            return geometry.union([])
        parts = geometry.parts(shape)
        for part, step in zip(parts, width / metres_per_unit(self.crs, parts, geometry)):
            if geometry.area(part) > step**2 and geometry.area(core := geometry.buffer(part, -step / 2)):
                kept.append(self.within(part, geometry.buffer(core, 2 * step)))
        return geometry.union(kept)

    def shifts(self, milder: list[Shape], severer: list[Shape]) -> list[Shift]:
        """Find where the map `severer` has a more severe rank than the map `milder`. Each is an area for each rank."""
        geometry, shifts = self.geometry, []
        for rank, area in enumerate(severer):
            # Judged as a whole, since the ranks may cut a real gain into strips that are each too narrow.
            gain = geometry.difference(geometry.union(severer[: rank + 1]), geometry.union(milder[: rank + 1]))
            gain = self.within(self.wider_than(gain, SAME_PLACE), area)
            if not geometry.area(gain):
                continue
            pieces = [self.within(gain, other) for other in milder[rank + 1 :]]
            pieces.append(geometry.difference(gain, geometry.union(milder)))
            shifts += [
                Shift(rank, mild, self.wider_than(piece, _HAIRLINE)) for mild, piece in enumerate(pieces, rank + 1)
            ]
        return [shift for shift in shifts if self.size(shift.shape) > SAME_PLACE**2]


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
        return Headcount(shapes, people, read.crs, geometry), list(map(finding_of, read.notices))
    exposed, crs = placed(Columns(layers[0], feedback), None, geometry)
    known, stored = {finding.code for finding in run.findings}, stored_texts(exposed, "findings", "")[0]
    findings = [finding for finding in (read_findings(stored) if stored else []) if finding.code not in known]
    findings += [finding for finding in map(finding_of, layer_notices(exposed)) if finding not in findings]
    shapes = off_site(replace(exposed, geometry=repaired_shapes(exposed, geometry)), crs)
    return Headcount(shapes, np.nan_to_num(stored_numbers(exposed, "off_site")), crs, geometry), findings
