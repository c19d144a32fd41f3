"""CSV and TSV, in the encodings that spreadsheets write."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

from ...core.layer import MAX_ROWS, Layer, check_row_count
from ...errors import InputError
from ...inventory.files.encodings import decoded
from ...inventory.grid import HEADER_WITHIN, find_header, grid_layer

_LONGEST_CELL = 10**7  # an outline in WKT can be long


def read_delimited(path: Path, layer: str | None, named: Sequence[str]) -> Layer:
    text = decoded(path.read_bytes())
    if "\x00" in text:
        raise InputError(f"{path.name} is not a text file. If it is a workbook, give it its own ending.")
    _check_line_count(path.name, text)
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    delimiter = max(",;\t|", key=lambda candidate: _fit(text, candidate, named))
    return grid_layer(path.name, _rows(path.name, text, delimiter), named)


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
        raise InputError(f"{name}, row {len(rows) + 1}: a quotation mark is not closed properly ({error}).") from None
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
