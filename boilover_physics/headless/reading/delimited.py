"""CSV and TSV, in the encodings that spreadsheets write."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

from ...core.layer import MAX_ROWS, Layer, check_row_count
from ...errors import InputError
from ...inventory.grid import HEADER_WITHIN, find_header, grid_layer

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_LONGEST_CELL = 10**7  # an outline in WKT can be long


def decoded(content: bytes) -> str:
    """The text of a file in UTF-8, UTF-16 or UTF-32, or else in Windows-1252."""
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    start = content[:400]
    if encoding is None and start.count(0) > len(start) / 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise
        text = content.decode("cp1252")
    return text.lstrip("\ufeff").rstrip("\x1a\x00")


def read_delimited(path: Path, layer: str | None, named: Sequence[str]) -> Layer:
    text = decoded(path.read_bytes())
    if "\x00" in text:
        raise InputError(f"{path.name} is not a text file. If it is a workbook, give it its own ending.")
    if max(text.count("\n"), text.count("\r")) > MAX_ROWS:
        check_row_count(path.name, sum(1 for _ in islice(re.finditer(r"[^\r\n]+", text), MAX_ROWS + 2)) - 1)
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    delimiter = max(",;\t|", key=lambda candidate: _fit(text, candidate, named))
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True)
    rows: list[list[str]] = []
    try:
        rows.extend(reader)
    except csv.Error as error:
        raise InputError(
            f"{path.name}, row {len(rows) + 1}: a quotation mark is not closed properly ({error})."
        ) from None
    return grid_layer(path.name, rows, named)


def _fit(text: str, delimiter: str, named: Sequence[str]) -> tuple[int, int]:
    """How well the file's header reads with this delimiter."""
    rows: list[list[str]] = []
    with suppress(csv.Error):
        reader = csv.reader(io.StringIO(text[:200_000], newline=""), delimiter=delimiter, skipinitialspace=True)
        rows.extend(islice(filter(any, reader), HEADER_WITHIN))
    at, known = find_header(rows, named)
    return known, len(rows[at]) if rows else 0
