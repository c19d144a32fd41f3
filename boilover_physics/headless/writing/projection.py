"""A result in another CRS than its input's."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import shapely

from ...core.layer import Crs, Layer, column_of
from ...errors import InputError


class _ConvertedShapes(Sequence):
    """Shapes in another CRS, worked out when asked for, since a large result's shapes are never all in memory."""

    def __init__(self, shapes: Sequence[bytes | None], source: Crs, target: Crs) -> None:
        self._shapes, self._convert = shapes, partial(_converted, source, target)

    def __len__(self) -> int:
        return len(self._shapes)

    def __getitem__(self, rows: int | slice) -> Any:
        if isinstance(rows, slice):
            return self._convert(self._shapes[rows])
        return self._convert([self._shapes[rows]])[0]


def in_crs(layer: Layer, crs: Crs) -> Layer:
    """Give the layer in `crs`. A standard's tables stay in the CRS that it prescribes."""
    if layer.geometry is None or layer.crs is None or layer.own_file:
        return layer
    return replace(layer, geometry=_ConvertedShapes(layer.geometry, layer.crs, crs), crs=crs)


def _converted(source: Crs, target: Crs, geometries: Sequence[bytes | None]) -> list[bytes | None]:
    shapes = shapely.transform(shapely.from_wkb(column_of(geometries)), partial(_moved, source.to_lonlat))
    west, _, east, _ = shapely.bounds(shapes).T
    for row in np.flatnonzero(east - west > 180):
        shapes[row] = _split_at_antimeridian(shapes[row])
    shapes = shapely.transform(shapes, partial(_moved, target.from_lonlat))
    if not np.isfinite(shapely.get_coordinates(shapes)).all():
        raise InputError(f"The result lies where {target.name} cannot show it. Choose another CRS for the output.")
    return shapely.to_wkb(shapes).tolist()


def _moved(convert: Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]], xy: np.ndarray) -> np.ndarray:
    return np.column_stack(convert(*xy.T))


def _split_at_antimeridian(shape: shapely.Geometry) -> shapely.Geometry:
    """Split a shape at the antimeridian, or it would span the world (RFC 7946, 3.1.9)."""
    unwrapped = shapely.transform(shape, lambda xy: np.column_stack([xy[:, 0] % 360, xy[:, 1]]))
    if unwrapped.bounds[2] - unwrapped.bounds[0] > 180:
        raise InputError("A shape surrounds a pole, so it cannot be given in another CRS.")
    whole = shapely.union_all(shapely.make_valid(shapely.get_parts(unwrapped)))
    eastern = whole.intersection(shapely.box(0, -90, 180, 90))
    western = shapely.transform(whole.intersection(shapely.box(180, -90, 360, 90)), lambda xy: xy - (360, 0))
    parts = shapely.get_parts([eastern, western])
    return shapely.union_all(parts[shapely.get_dimensions(parts) == shapely.get_dimensions(shape)])
