"""Records, each with its own cells and its own shape, to a layer."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import shapely

from ...core.layer import Layer, check_row_count, column_of, texts
from ...inventory.positions import UNREADABLE_GEOMETRY
from ..geometry import ProjCrs


def records_layer(
    name: str, rows: list[dict[str, Any]], sources: list[Any], shape_of: Callable[[Any], Any], crs: str = "EPSG:4326"
) -> Layer:
    """`shape_of` builds a row's geometry from its entry in `sources`. Where it fails, that is a bad row."""
    check_row_count(name, len(rows))
    shapes, faults = [], texts(len(rows))
    for index, source in enumerate(sources):
        try:
            shapes.append(shape_of(source))
        except (ValueError, TypeError, LookupError, AttributeError, shapely.errors.ShapelyError):
            shapes.append(None)
            faults[index] = UNREADABLE_GEOMETRY()
    return Layer(name, columns_of(rows), shapely.to_wkb(column_of(shapes)).tolist(), ProjCrs(crs), faults=faults)


def columns_of(rows: list[dict[str, Any]]) -> dict[str, np.ndarray]:
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: column_of([row.get(name) for row in rows]) for name in names}
