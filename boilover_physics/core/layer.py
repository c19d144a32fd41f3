"""The table that hosts and engine hand each other, and what the engine borrows from its host."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..errors import InputError
from ..models.base import FloatArray
from .job import MAX_ROWS
from .messages import say

MAX_COLUMNS, MAX_CELLS = 1000, 50_000_000  # of a user's table
_PLAIN_TYPES = {str, bytes, float, int, bool, type(None)}
_LARGEST_EXACT_INTEGER = 2**53  # in a float


class Crs(Protocol):
    """A coordinate system. x is the easting or the longitude. A point that cannot be converted is not finite."""

    name: str
    is_geographic: bool
    area_of_use: tuple[float, float, float, float] | None  # west, south, east, north

    def to_lonlat(self, x: FloatArray, y: FloatArray) -> tuple[FloatArray, FloatArray]: ...

    def from_lonlat(self, lon: FloatArray, lat: FloatArray) -> tuple[FloatArray, FloatArray]: ...


class Shape:
    """A host's own geometry object, of shapely or of QGIS. The engine can only hand it back to `Geometry`."""


class Geometry(Protocol):
    """Planar operations on the host's shapes. Polygon results hold nothing but polygons."""

    def crs(self, definition: str) -> Crs:
        """Make the CRS of a `definition`. Raise InputError for one that does not place points on the Earth."""

    def wkb_from_wkt(self, text: str) -> bytes | None: ...

    def load(self, wkb: bytes) -> Shape:
        """Read WKB as a valid geometry, repaired if need be."""

    def invalid_among(self, shapes: Sequence[bytes]) -> list[int]:
        """Give the places of those that `load` would have to repair."""

    def dump(self, shape: Shape) -> bytes: ...

    def union(self, shapes: Sequence[Shape]) -> Shape: ...

    def difference(self, shape: Shape, other: Shape) -> Shape: ...

    def buffer(self, shape: Shape, distance: float) -> Shape: ...

    def parts(self, shape: Shape) -> list[Shape]: ...

    def faces(self, lines: bytes) -> list[Shape]:
        """Give the polygons into which a MultiLineString cuts the plane."""

    def merged(self, tiles: Sequence[Shape]) -> Shape:
        """Do as `union`, for polygons that do not overlap and that share their vertices where they meet."""

    def inner_points(self, shapes: Sequence[Shape]) -> FloatArray:
        """Give a point inside each polygon, as (polygons, 2)."""

    def area(self, shape: Shape) -> float: ...

    def distance(self, shape: Shape, other: Shape) -> float: ...

    def bounds(self, shape: Shape) -> tuple[float, float, float, float]: ...


class Raster(Protocol):
    """A grid of numbers that stays in its file until a window of it is read."""

    size: tuple[int, int]  # its columns and its rows
    corner: tuple[float, float]  # the outer one of its first cell
    step: tuple[float, float]  # from one column to the next, and from one row to the next

    def read(self, rows: range, columns: range) -> FloatArray:
        """Read a window, with NaN where there is no data."""


def check_raster(name: str, bands: int, is_upright: bool) -> None:
    if bands != 1 or not is_upright:
        raise InputError(say("{source} must be a raster of one band, placed on the map and not turned.", source=name))


@dataclass(frozen=True)
class Style:
    """How a result is drawn: as QML for QGIS, and as a colour for each value of `field` elsewhere."""

    qml: str
    field: str
    colours: dict[str, tuple[int, int, int]]
    legend: tuple[str, ...] = ()  # the label of each value


class UnreadableCell(str):
    """A filled cell whose value its reader could not get. Its `fault` makes a bad row, if the column is used.

    Its text starts with = or #, so that it cannot pass for a value where the fault is lost, as in a data frame.
    """

    fault: str

    @classmethod
    def of(cls, text: str, fault: str) -> UnreadableCell:
        cell = cls(text)
        cell.fault = fault
        return cell


@dataclass
class Layer:
    """Columns of equal length, in which NaN and None are empty cells, and a WKB geometry for each row."""

    name: str
    columns: dict[str, np.ndarray]
    geometry: Sequence[bytes | None] | None = None
    crs: Crs | None = None
    kind: str = ""  # of a result: such as Point or MultiPolygon
    style: Style | None = None  # of a result
    own_file: str = ""  # of a result that a standard wants in a GeoPackage of this name, beside the others
    file_rows: np.ndarray | None = None  # of a sheet: each row's number as a spreadsheet shows it
    faults: np.ndarray | None = None  # of a file: what its reader found wrong with each row, or ""
    notices: Sequence[str] = ()  # of an input: what its reader found wrong with the whole of it, each from a `Cause`
    file_name: str = ""  # of an input that was read from a file: its name, without its folder
    total_rows: int | None = None  # of an input that is a selection or is filtered: the rows that it is taken from
    styles: Mapping[str, Style] | None = None  # of a result with several kinds of shape: one for each
    raster: Raster | None = None  # of an input that has cells in place of rows
    stores_empty_as_zero: bool = False  # of an input whose format has no empty number

    @property
    def row_numbers(self) -> np.ndarray:
        return self.file_rows if self.file_rows is not None else np.arange(1, len(self) + 1)

    def __len__(self) -> int:
        if self.geometry is not None:
            return len(self.geometry)
        return len(next(iter(self.columns.values()), ()))


def check_row_count(name: str, count: int) -> None:
    if count > MAX_ROWS:
        raise InputError(say("{source} has more than {limit} rows. Split it.", source=name, limit=f"{MAX_ROWS:,}"))


def check_table_size(name: str, rows: int, columns: int) -> None:
    check_row_count(name, rows)
    if columns > MAX_COLUMNS:
        raise InputError(say("{source} has more than {limit} columns.", source=name, limit=MAX_COLUMNS))
    if rows * columns > MAX_CELLS:
        raise InputError(
            say(
                "{source} has more than {limit} cells. Remove columns, or split it.",
                source=name,
                limit=f"{MAX_CELLS:,}",
            )
        )


def texts(count: int, value: str | None = "") -> np.ndarray:
    """Make a text column that holds `value` throughout."""
    column = np.empty(count, dtype=object)
    column[:] = column_of([value])
    return column


def column_of(cells: Sequence[object]) -> np.ndarray:
    """Make a column of cells of any type, untouched by numpy's conversions."""
    column = np.empty(len(cells), dtype=object)
    if set(map(type, cells)) <= _PLAIN_TYPES:
        column[:] = cells
    else:  # numpy would unpack a list, and make bare text of a message
        for index, cell in enumerate(cells):
            column[index] = cell
    return column


def plain_texts(column: np.ndarray) -> np.ndarray:
    """Give a column of messages as bare text, which is all that libraries and files take."""
    bare = {message: str(message) for message in set(column.tolist())}
    return np.array([bare[message] for message in column.tolist()], object)


def cell_faults(column: np.ndarray) -> np.ndarray:
    """Give, for each cell, why it cannot be read, or ""."""
    if column.dtype != object or UnreadableCell not in set(map(type, column.tolist())):
        return texts(len(column))
    return column_of([cell.fault if isinstance(cell, UnreadableCell) else "" for cell in column.tolist()])


def is_empty(cell: object) -> bool:
    return cell is None or (isinstance(cell, float) and cell != cell)


def typed_cells(column: np.ndarray) -> tuple[type, list[object]]:
    """Give the one type (str, float, int or bool) that a file can give a column, and its cells in that type or None."""
    cells = column.tolist()
    if column.dtype.kind == "f":
        return float, [None if cell != cell else cell for cell in cells]
    if column.dtype.kind == "i":
        return int, cells
    if column.dtype.kind == "b":
        return bool, cells
    types = set(map(type, cells)) - {type(None)}
    if types <= {str}:
        return str, cells
    kind = _common_type(types, cells)
    return kind, [None if is_empty(cell) else kind(cell) for cell in cells]


def _common_type(types: set[type], cells: list[object]) -> type:
    if int in types and any(isinstance(cell, int) and abs(cell) > _LARGEST_EXACT_INTEGER for cell in cells):
        return str
    if types == {bool}:
        return bool
    if types == {int}:
        return int
    if types <= {int, float}:
        return float
    return str


def unique_name(name: str, taken: set[str], limit: int = 255) -> str:
    """Give `name`, numbered if need be, and add it to `taken`, which is in lower case as file formats ignore case."""
    number = 1
    while True:
        suffix = f"_{number}" if number > 1 else ""
        candidate = name.encode()[: limit - len(suffix)].decode(errors="ignore") + suffix
        if candidate.lower() not in taken:
            taken.add(candidate.lower())
            return candidate
        number += 1


def distinct_names(names: Sequence[str]) -> list[str]:
    """Name a file's columns. A repeated name gains underscores, so that it remains a candidate for its role."""
    distinct: dict[str, None] = {}
    for number, name in enumerate(names, 1):
        name = " ".join(name.split()) or f"column_{number}"
        while name in distinct:
            name += "_"
        distinct[name] = None
    return list(distinct)
