"""Population data as it is published: a raster, or a table whose ids place its cells. Both become squares."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Protocol

import numpy as np

from ..core.findings import ASSUMED, MISSING, Cause
from ..core.layer import Crs, Geometry, Layer, Raster, check_row_count, texts
from ..core.messages import say, shown
from ..errors import InputError
from ..ground import earth, wkb
from ..models.base import FloatArray
from ..tables.cells import text_of

# INSPIRE's two ways to name a cell by its south-west corner. The older is in EPSG:3035, in units of its size's decade.
_CELL_ID = re.compile(r"CRS(\d{4,5})RES(\d+)mN(\d+)E(\d+)", re.IGNORECASE)
_OLDER_CELL_ID = re.compile(r"(\d+)(k?)mN(\d+)E(\d+)")
_CORNERS = np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)])
_MARGIN = 1.05  # beyond the furthest zone, since its circle is placed by a few points

_NOT_A_CELL = Cause("not_a_cell", 'The column "{column}" does not name a cell of the same grid as the other rows.')
_NO_DATA = Cause(
    "raster_no_data", "Around the zones, {count} of the {total} cells of {source} have no data.", tier=ASSUMED
)
_BEYOND_RASTER = Cause(
    "beyond_raster", "The zones may go beyond the edge of {source}, where nobody is counted.", MISSING
)


class Reaches(Protocol):
    """Where the scenarios are, and how far [m] their zones go."""

    @property
    def lon(self) -> FloatArray: ...

    @property
    def lat(self) -> FloatArray: ...

    @property
    def reach(self) -> FloatArray: ...


def _cell(text: str) -> tuple[float, float, float, float] | None:
    """Give the code of a cell's CRS, its size, and its west and south edges."""
    if match := _CELL_ID.fullmatch(text):
        code, size, north, east = map(float, match.groups())
        return code, size, east, north
    if match := _OLDER_CELL_ID.fullmatch(text):
        size = int(match[1]) * (1000 if match[2] else 1)
        decade = 10 ** (len(str(size)) - len(str(size).rstrip("0")))
        return 3035, size, float(match[4]) * decade, float(match[3]) * decade
    return None


def cell_column(layer: Layer) -> str | None:
    """Find the column that names each row's cell. INSEE names the larger cells around it too."""
    sizes = {
        name: cell[1] for name, cells in layer.columns.items() if len(cells) and (cell := _cell(text_of(cells[0])))
    }
    return min(sizes, key=sizes.__getitem__, default=None)


def with_named_cells(layer: Layer, column: str, geometry: Geometry) -> Layer:
    """Give each row the square that its id names."""
    cells = np.array([_cell(text_of(cell)) or (np.nan,) * 4 for cell in layer.columns[column].tolist()])
    is_cell = cells[:, 0] == cells[0, 0]
    faults = texts(len(layer)) if layer.faults is None else layer.faults.copy()
    faults[~is_cell] = _NOT_A_CELL(column=shown(column))
    cells[~is_cell] = cells[0]
    squares = wkb.discs(cells[:, None, 2:] + cells[:, None, 1:2] * _CORNERS)
    return replace(layer, geometry=squares, crs=geometry.crs(f"EPSG:{cells[0, 0]:.0f}"), faults=faults)


def cells_around(layer: Layer, raster: Raster, crs: Crs, scenarios: Reaches) -> Layer:
    """Read the cells that the zones may reach, and no others. One with no data is left out, and so is not a count."""
    source, size = shown(layer.name), np.array(raster.size)
    if not len(scenarios.lon):
        return Layer(layer.name, {"people": np.empty(0)}, [], crs)
    with np.errstate(invalid="ignore"):
        needed = (_rims(scenarios, crs) - raster.corner) / raster.step
    if not np.isfinite(needed).all():
        raise InputError(say("The zones cannot be placed on {source}. Check its CRS.", source=source))
    low, high = np.floor(needed.min(axis=0)), np.ceil(needed.max(axis=0))
    first, last = (np.clip(edge, 0, size).astype(int) for edge in (low, high))
    check_row_count(source, int(np.prod(last - first)))
    people = np.empty((0, 0))
    if (last > first).all():
        people = raster.read(range(first[1], last[1]), range(first[0], last[0]))
    # Publishers mark no data with a negative number, and do not always declare it.
    rows, columns = np.nonzero(np.isfinite(people) & (np.nan_to_num(people) >= 0))
    notices = list(layer.notices)
    if (low < 0).any() or (high > size).any():
        notices.append(_BEYOND_RASTER(source=source))
    if len(rows) < people.size:
        notices.append(_NO_DATA(count=people.size - len(rows), total=people.size, source=source))
    places = np.column_stack([columns, rows]) + first
    squares = wkb.discs(np.array(raster.corner) + (places[:, None] + _CORNERS) * raster.step)
    counts = {"people": people[rows, columns]}
    return replace(layer, columns=counts, geometry=squares, crs=crs, notices=notices, raster=None)


def _rims(scenarios: Reaches, crs: Crs) -> FloatArray:
    """Give points in `crs` all around each scenario's furthest zone."""
    rim = _MARGIN * scenarios.reach[:, None] * np.exp(2j * np.pi * np.arange(16) / 16)
    lon, lat = (np.repeat(each, rim.shape[1]) for each in (scenarios.lon, scenarios.lat))
    return np.column_stack(crs.from_lonlat(*earth.displaced(lon, lat, rim.real.ravel(), rim.imag.ravel())))
