"""The table beside a shapefile or a MapInfo file. GDAL reads on without it, and stops in silence where it is cut."""

from __future__ import annotations

import struct
from pathlib import Path

from ...core.messages import say, shown
from ...errors import InputError
from .notices import NO_ATTRIBUTES

_TABLE_ENDINGS = {".shp": ".dbf", ".tab": ".dat"}
_HEADER = struct.Struct("<4xIHH")  # the number of rows, then the bytes of the header and of a row


def file_beside(path: Path, ending: str) -> Path | None:
    return next((file for file in map(path.with_suffix, (ending, ending.upper())) if file.is_file()), None)


def side_table_notices(path: Path) -> list[str]:
    """Raises InputError if the table has lost rows."""
    ending = _TABLE_ENDINGS.get(path.suffix.lower())
    if ending is None or not path.is_file():
        return []
    table = file_beside(path, ending)
    if table is None:
        return [NO_ATTRIBUTES(source=shown(path.name))] if ending == ".dbf" else []
    if _is_cut(table):
        raise InputError(say("{source} is damaged: its end is missing. Copy it again.", source=shown(table.name)))
    return []


def _is_cut(table: Path) -> bool:
    with table.open("rb") as file:
        header = file.read(_HEADER.size)
    if len(header) < _HEADER.size:
        return True
    row_count, header_bytes, row_bytes = _HEADER.unpack(header)
    return table.stat().st_size < header_bytes + row_count * row_bytes
