"""Removes scraps from a set of areas, and never makes a place less hazardous in doing so."""

from __future__ import annotations

import numpy as np

from ..core.layer import Crs, Geometry, Shape
from ..ground import earth, wkb
from ..models.base import FloatArray

_TOUCH = 1e-3  # m
_DUST = 1e-7  # m²; left by rounding along a shared edge, and different with each release of GEOS
_PASSES = 4


def metres_per_unit(crs: Crs, shapes: list[Shape], geometry: Geometry) -> FloatArray:
    """Give the metres in a unit of `crs` at each shape: the square root of its area scale."""
    corners = np.array([geometry.bounds(shape) for shape in shapes]).reshape(-1, 2, 2)
    step = 1e-6 if crs.is_geographic else 0.1
    x, y = corners.mean(axis=1).T
    here, east, north = (earth.in_space(*crs.to_lonlat(x + dx, y + dy)) for dx, dy in ((0, 0), (step, 0), (0, step)))
    return np.sqrt(np.linalg.norm(np.cross(east - here, north - here), axis=1)) / step


def part_areas(shape: Shape, crs: Crs, geometry: Geometry) -> tuple[list[Shape], FloatArray]:
    """Give a shape's polygons and their areas [m²]."""
    parts = geometry.parts(shape)
    return parts, np.array([geometry.area(part) for part in parts]) * metres_per_unit(crs, parts, geometry) ** 2


def without_slivers(
    areas: list[Shape], smallest: float, crs: Crs, geometry: Geometry, covered: Shape | None = None
) -> list[Shape]:
    """Give `areas`, most severe first, with no polygon or gap under `smallest` [m²]. `covered` is their union.

    A scrap joins the mildest of its more severe neighbours. One that has none is grown.
    """
    if not smallest:
        return areas
    areas, covered = list(areas), geometry.union(areas) if covered is None else covered
    for _ in range(_PASSES):
        mended = False
        for rank in range(len(areas) + 1):
            shape = areas[rank] if rank < len(areas) else _gaps(covered, geometry)
            for taker, patch in _patches(shape, areas, rank, smallest, crs, geometry).items():
                _claim(areas, taker, geometry.union(patch), geometry)
                covered, mended = geometry.union([covered, *patch]), True
        if not mended:
            break
    return [_without_dust(area, crs, geometry) for area in areas]


def _without_dust(area: Shape, crs: Crs, geometry: Geometry) -> Shape:
    parts, sizes = part_areas(area, crs, geometry)
    if (sizes > _DUST).all():
        return area
    return geometry.merged([part for part, size in zip(parts, sizes) if size > _DUST])


def _patches(
    shape: Shape, areas: list[Shape], rank: int, smallest: float, crs: Crs, geometry: Geometry
) -> dict[int, list[Shape]]:
    """What covers the scraps of `shape`, by the rank of the area that takes it."""
    parts, sizes = part_areas(shape, crs, geometry)
    scraps = [part for part, size in zip(parts, sizes) if _DUST < size < smallest]
    patches: dict[int, list[Shape]] = {}
    for scrap, unit in zip(scraps, metres_per_unit(crs, scraps, geometry)):
        taker = _mildest_neighbour(scrap, areas[:rank], _TOUCH / unit / 2, geometry)
        if taker is None:
            taker = min(rank, len(areas) - 1)
        margin = _TOUCH if taker < rank else 0.65 * np.sqrt(smallest)
        patches.setdefault(taker, []).append(geometry.buffer(scrap, margin / unit))
    return patches


def _mildest_neighbour(scrap: Shape, areas: list[Shape], within: float, geometry: Geometry) -> int | None:
    for rank in reversed(range(len(areas))):
        if geometry.area(areas[rank]) and geometry.distance(scrap, areas[rank]) < within:
            return rank
    return None


def _gaps(covered: Shape, geometry: Geometry) -> Shape:
    paths = wkb.read([geometry.dump(covered) or None])
    holes = paths.take(paths.is_hole)
    rings = np.split(holes.xy, holes.start[1:]) if len(holes.size) else []
    return geometry.union([geometry.load(wkb.polygon([ring])) for ring in rings])


def _claim(areas: list[Shape], taker: int, patch: Shape, geometry: Geometry) -> None:
    for area in areas[:taker]:
        patch = geometry.difference(patch, area)
    areas[taker] = geometry.union([areas[taker], patch])
    areas[taker + 1 :] = [geometry.difference(area, patch) for area in areas[taker + 1 :]]
