"""A shapefile's table. GDAL reads on without it, stops in silence where it is cut, and shortens what it writes."""

from __future__ import annotations

import struct
from dataclasses import replace
from pathlib import Path
from typing import IO
from zipfile import ZipFile

import numpy as np

from ..core.feedback import Feedback
from ..core.layer import Layer, unique_name
from ..core.messages import say, shown
from ..errors import InputError
from .notices import NO_ATTRIBUTES
from .raw import refusing_damage

_TABLE_ENDINGS = {".shp": ".dbf", ".tab": ".dat"}
_HEADER = struct.Struct("<4xIHH")  # the number of rows, then the bytes of the header and of a row
_INDEX_HEADER, _INDEX_ROW = 100, 8  # bytes of a .shx file
_DBF_NAME, _DBF_TEXT = 10, 254  # bytes


def file_beside(path: Path, ending: str) -> Path | None:
    return next((file for file in map(path.with_suffix, (ending, ending.upper())) if file.is_file()), None)


def side_table_notices(path: Path) -> list[str]:
    """Give a notice if a shapefile lacks its table of attributes. Raise InputError if a side table has other rows."""
    ending = _TABLE_ENDINGS.get(path.suffix.lower())
    if ending is None or not path.is_file():
        return []
    table = file_beside(path, ending)
    if table is None:
        return [NO_ATTRIBUTES(source=shown(path.name))] if ending == ".dbf" else []
    index = file_beside(path, ".shx") if ending == ".dbf" else None
    with table.open("rb") as file:
        _check_table(table.name, file, table.stat().st_size, index.stat().st_size if index else None)
    return []


def check_zipped_tables(path: Path, member: str) -> None:
    """Check the table of the shapefile `member` of an archive, or of all of them if none is named."""
    with refusing_damage(path), ZipFile(path) as archive:
        parts = {part.filename.lower(): part for part in archive.infolist()}
        for name, index in parts.items():
            stem = name.removesuffix(".shx")
            table = parts.get(stem + ".dbf")
            if table and stem != name and "__macosx/" not in name and member.lower() in ("", stem + ".shp"):
                with archive.open(table) as file:
                    _check_table(table.filename, file, table.file_size, index.file_size)


def _check_table(name: str, file: IO[bytes], size: int, index_size: int | None) -> None:
    """Only their order ties rows to shapes, so a row more or less gives the later shapes their neighbours' cells."""
    row_count, header_bytes, row_bytes = _HEADER.unpack(file.read(_HEADER.size).ljust(_HEADER.size))
    if size < max(header_bytes + row_count * row_bytes, _HEADER.size):
        raise InputError(say("{source} is damaged: its end is missing. Copy it again.", source=shown(name)))
    if index_size is not None and (shapes := max(index_size - _INDEX_HEADER, 0) // _INDEX_ROW) != row_count:
        raise InputError(
            say(
                "{source} is damaged: it has {rows} rows for {shapes} shapes, so they cannot be paired. It may have "
                "been edited in a spreadsheet program. Export the layer again.",
                source=shown(name),
                rows=row_count,
                shapes=shapes,
            )
        )


def fit_for_shapefile(layer: Layer, feedback: Feedback) -> Layer:
    """Give the layer with names and texts short enough for a shapefile. Each cut is reported."""
    taken: set[str] = set()
    columns = {}
    for name, column in layer.columns.items():
        short = unique_name(name, taken, _DBF_NAME)
        if short != name:
            feedback.inform(
                say('The column "{name}" is "{short}" in the shapefile.', name=shown(name), short=shown(short))
            )
        columns[short] = _with_short_texts(name, column, feedback)
    return replace(layer, columns=columns)


def _with_short_texts(name: str, column: np.ndarray, feedback: Feedback) -> np.ndarray:
    if column.dtype != object:
        return column
    cells = column.tolist()
    long_rows = [row for row, cell in enumerate(cells) if isinstance(cell, str) and len(cell.encode()) > _DBF_TEXT]
    if not long_rows:
        return column
    feedback.warn(
        say(
            'A shapefile cuts {count} texts in "{name}". A GeoPackage keeps them.',
            count=len(long_rows),
            name=shown(name),
        )
    )
    shortened = column.copy()
    shortened[long_rows] = [cells[row].encode()[: _DBF_TEXT - 3].decode(errors="ignore") + "…" for row in long_rows]
    return shortened
