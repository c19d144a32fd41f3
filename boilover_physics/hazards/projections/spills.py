"""Where the thrown oil lands, inside and outside each tank's bund."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ...core.layer import Geometry, Layer
from ...ground import earth, wkb
from ...ground.circles import Ground
from ...ground.earth import on_earth
from ...ground.features import Features
from ...inventory.surroundings import enclosures
from ...models.base import FloatArray
from ...models.spill import Piece, Spill, spill
from ...models.stream_tubes import Tubes


class Bunds:
    def __init__(self, layer: Layer, geometry: Geometry, stated_crs: str | None, crs_option: str) -> None:
        paths, self._crs = enclosures(layer, geometry, stated_crs, crs_option)
        paths = paths.take(~paths.is_hole)
        self._rings = np.split(paths.xy, paths.start[1:])
        self._features = Features([wkb.polygon([ring]) for ring in self._rings], self._crs)

    def around(self, lon: FloatArray, lat: FloatArray) -> Iterator[FloatArray]:
        """The walls around a place, the smallest first, in metres east and north of it."""
        near = self._features.near(lon, lat, 0.0)[0]
        near = near[self._features.seen_from(lon, lat, near).surrounds()] if len(near) else near
        for bund in near[np.argsort(self._features.size[near])]:
            points = earth.in_space(*on_earth(self._crs, *self._rings[bund].T))
            yield np.column_stack(earth.offsets(lon, lat, points))


def landed(tubes: Tubes, bunds: Bunds | None, lon: FloatArray, lat: FloatArray) -> tuple[Spill, bool]:
    """One tank's spill, and whether a bund surrounds the tank."""
    for wall in bunds.around(lon, lat) if bunds else ():
        with suppress(ValueError):  # the wall crosses itself, or runs through the tank's centre
            return spill(tubes, wall), True
    return spill(tubes, None), False


def drawn(piece: Piece, ground: Ground, tank: int, geometry: Geometry) -> bytes:
    def polygon(ring: FloatArray) -> object:
        return geometry.load(ground.outline(tank, np.vstack([ring, ring[:1]])))

    shape = polygon(piece.outline)
    return geometry.dump(shape if piece.hole is None else geometry.difference(shape, polygon(piece.hole)))
