"""CSV and its kin, in whatever encoding and with whatever delimiter."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

from ..core.findings import few_of
from ..core.job import MAX_ROWS
from ..core.layer import MAX_COLUMNS, Layer, check_row_count
from ..core.messages import say, shown
from ..errors import InputError
from ..tables.grid import HEADER_WITHIN, find_header, grid_layer
from .notices import CELLS_NOT_SHOWN
from .raw import decoded, refusing_damage

_LONGEST_CELL = 10**7  # an outline in WKT can be long


def read_delimited(path: Path, layer: str | None, named: Sequence[str]) -> Layer:
    return grid_layer(path.name, _file_rows(path, named), named)


def overflow_notices(path: Path, width: int | None) -> list[str]:
    """Give a notice if rows have cells past the header, or past the `width` that GDAL takes from the first line."""
    rows = _file_rows(path, ())
    filled = [row for row in rows if any(row)]
    header, known_count = find_header(filled, ())
    if known_count < 2:  # its delimiter may be one that only QGIS was told
        return []
    width = min(len(filled[header]), width or MAX_COLUMNS)
    first = rows.index(filled[header])
    numbers = [number for number, row in enumerate(rows[first:], first + 1) if "".join(row[width:]).strip()]
    return [CELLS_NOT_SHOWN(source=shown(path.name), count=width, rows=few_of(numbers))] if numbers else []


def _file_rows(path: Path, named: Sequence[str]) -> list[list[str]]:
    with refusing_damage(path):
        text = decoded(path.read_bytes())
    if "\x00" in text:
        raise InputError(
            say("{source} is not a text file. If it is a workbook, give it its own ending.", source=path.name)
        )
    _check_line_count(path.name, text)
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    delimiter = max(",;\t|", key=lambda candidate: _fit(text, candidate, named))
    return _rows(path.name, text, delimiter)


def _check_line_count(name: str, text: str) -> None:
    if max(text.count("\n"), text.count("\r")) > MAX_ROWS:
        filled_lines = islice(re.finditer(r"[^\r\n]+", text), MAX_ROWS + 2)
        check_row_count(name, sum(1 for _ in filled_lines) - 1)


def _rows(name: str, text: str, delimiter: str) -> list[list[str]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True)
    rows: list[list[str]] = []
    try:
        rows.extend(reader)
    except csv.Error as error:
        cause = say("a quotation mark is not closed properly.")
        raise InputError(say("{source}, row {row}: {cause}", source=name, row=len(rows) + 1, cause=cause)) from error
    return rows


def _fit(text: str, delimiter: str, named: Sequence[str]) -> tuple[int, int]:
    """How well the file's header reads with this delimiter."""
    rows: list[list[str]] = []
    with suppress(csv.Error):
        reader = csv.reader(io.StringIO(text[:200_000], newline=""), delimiter=delimiter, skipinitialspace=True)
        rows.extend(islice(filter(any, reader), HEADER_WITHIN))
    if not rows:
        return 0, 0
    header_index, known_count = find_header(rows, named)
    return known_count, len(rows[header_index])
