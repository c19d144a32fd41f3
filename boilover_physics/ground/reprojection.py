"""Polygons from one CRS to another."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..core.layer import Crs
from . import wkb
from .features import divided


def reprojected(shapes: Sequence[bytes | None], source: Crs, target: Crs) -> list[bytes]:
    """A MultiPolygon for each of `shapes`. Long edges are divided, so that they keep their course on the ground."""
    paths = divided(wkb.read(shapes), source)
    rings = np.split(np.column_stack(target.from_lonlat(*source.to_lonlat(*paths.xy.T))), paths.start[1:])
    outers = [*np.flatnonzero(~paths.is_hole), len(paths.size)]
    polygons: list[list[bytes]] = [[] for _ in shapes]
    for first, last in zip(outers, outers[1:]):
        polygons[paths.owner[first]].append(wkb.polygon(rings[first:last]))
    return [wkb.multipolygon(parts) for parts in polygons]
