"""The ground that passes from one zone or level to another between two runs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core.layer import Crs, Geometry, Layer, Shape
from ..ground import wkb
from ..planning.slivers import metres_per_unit, part_areas
from .pairing import SAME_PLACE

_HAIRLINE = 0.002  # m; overlay leaves such strips where two outlines all but coincide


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
