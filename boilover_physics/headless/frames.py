"""Between data frames and the engine's layers."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..core.layer import Layer, check_row_count, column_of, distinct_names, typed_cells
from .geometry import ProjCrs

_NOTICES, _ZEROS = "boilover_notices", "boilover_stores_empty_as_zero"  # in a frame's attrs
_CHUNK = 2048  # geometries held as WKB at a time
_MULTIPLE = {
    "MultiPoint": shapely.multipoints,
    "MultiLineString": shapely.multilinestrings,
    "MultiPolygon": shapely.multipolygons,
}
_PANDAS_TYPES = {str: object, float: float, int: "Int64", bool: "boolean"}


def to_layer(frame: pd.DataFrame, name: str) -> Layer:
    check_row_count(name, len(frame))
    active = frame.active_geometry_name if isinstance(frame, gpd.GeoDataFrame) else None
    series = [frame.iloc[:, n] for n, label in enumerate(frame.columns) if active is None or label != active]
    series = [*_index_columns(frame), *series]
    columns = dict(zip(distinct_names([str(column.name) for column in series]), map(_column, series)))
    layer = Layer(name, columns, notices=frame.attrs.get(_NOTICES, ()), stores_empty_as_zero=_ZEROS in frame.attrs)
    if active is None or active not in frame.columns:
        return layer
    return replace(layer, geometry=shapely.to_wkb(frame.geometry.array).tolist(), crs=_crs(frame))


def _crs(frame: gpd.GeoDataFrame) -> ProjCrs | None:
    """A local system, which is how some formats say that they have none, leaves the user free to state one."""
    return None if frame.crs is None or frame.crs.is_engineering else ProjCrs(frame.crs)


def _index_columns(frame: pd.DataFrame) -> list[pd.Series]:
    """The levels of the index that are more than row numbers, and that no column repeats."""
    columns = []
    for place in range(frame.index.nlevels):
        level = frame.index.get_level_values(place).to_series()
        if level.name is None and pd.api.types.is_integer_dtype(level):
            continue
        if level.name is None:
            columns.append(level.rename("index" if "id" in map(str.lower, map(str, frame.columns)) else "id"))
        elif level.name not in frame.columns:
            columns.append(level)
        elif level.tolist() != frame[[level.name]].iloc[:, 0].tolist():
            columns.append(level.rename(f"index_{level.name}"))
    return columns


def _column(series: pd.Series) -> np.ndarray:
    if isinstance(series.dtype, np.dtype) and series.dtype.kind in "fib":
        return series.to_numpy()
    cells = series.astype(object).where(series.notna(), None).tolist()
    if any(issubclass(kind, np.generic) for kind in set(map(type, cells))):
        cells = [cell.item() if isinstance(cell, np.generic) else cell for cell in cells]
    return column_of(cells)


def to_frame(layer: Layer, typed: bool = True) -> pd.DataFrame:
    """Make a GeoDataFrame, or a DataFrame for a layer without geometry. Unless `typed`, a column may mix types."""
    frame = attributes(layer) if typed else pd.DataFrame(layer.columns, pd.RangeIndex(len(layer)))
    if layer.geometry is not None:
        frame = with_geometry(frame, layer, slice(None))
    if layer.notices:
        frame.attrs[_NOTICES] = list(layer.notices)
    if layer.stores_empty_as_zero:
        frame.attrs[_ZEROS] = True
    return frame


def attributes(layer: Layer) -> pd.DataFrame:
    series = {name: _series(column) for name, column in layer.columns.items()}
    return pd.DataFrame(series, None if series else pd.RangeIndex(len(layer)), copy=False)


def _series(column: np.ndarray) -> pd.Series:
    if column.dtype != object:
        return pd.Series(column)
    kind, cells = typed_cells(column)
    return pd.Series(cells, dtype=_PANDAS_TYPES[kind])


def with_geometry(frame: pd.DataFrame, layer: Layer, rows: slice) -> gpd.GeoDataFrame:
    shapes = np.empty(len(frame), object)
    first = rows.start or 0
    for start in range(0, len(frame), _CHUNK):
        chunk = (layer.geometry or [])[first + start : first + min(start + _CHUNK, len(frame))]
        shapes[start : start + _CHUNK] = shapely.from_wkb(column_of(chunk))
    if layer.kind in _MULTIPLE:
        single = np.isin(shapely.get_type_id(shapes), (0, 1, 3))
        if single.any():
            shapes[single] = _MULTIPLE[layer.kind](shapes[single][:, None])
    return gpd.GeoDataFrame(frame, geometry=gpd.array.from_shapely(shapes, crs=native(layer)))


def native(layer: Layer) -> Any:
    return layer.crs.native if isinstance(layer.crs, ProjCrs) else None
