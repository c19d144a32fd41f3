"""Records, each with its own cells and its own shape, to a layer."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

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
    names = dict.fromkeys(key for row in rows for key in row)
    columns = {key: column_of([row.get(key) for row in rows]) for key in names}
    return Layer(name, columns, shapely.to_wkb(column_of(shapes)).tolist(), ProjCrs(crs), faults=faults)
