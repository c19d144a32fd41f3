"""Rows of cells to a layer: finds the header under any title, and drops empty rows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..core.causes import Cause
from ..core.layer import Layer, check_row_count, column_of, distinct_names, texts
from ..core.messages import say
from ..errors import InputError
from .cells import text_of
from .columns import known_roles
from .units import unit_named, words

HEADER_WITHIN = 50  # rows
MAX_COLUMNS = 1000
Row = Sequence[Any]

_TOO_MANY_CELLS = Cause(
    "too_many_cells", "The row has more cells than the header. A decimal comma may have split a number."
)

UNDECODED = Cause(
    "undecoded_letters",
    "QGIS could not decode some letters of {source}, so names may be missed. "
    "Set the layer's encoding, which for Excel's CSV is Windows-1252.",
)


def find_header(rows: Sequence[Row], named: Sequence[str]) -> tuple[int, int]:
    """The index of the row that names the most known columns, and how many it names."""
    wanted = [words(name) for name in named]
    scores = []
    for row in rows[:HEADER_WITHIN]:
        names = [name[:200] for name in map(text_of, row[:MAX_COLUMNS]) if name]
        scores.append((known_roles(names) + sum(words(name) in wanted for name in names), len(names)))
    best = max(scores, default=(0, 0))
    return (scores.index(best) if scores else 0), best[0]


def grid_layer(name: str, rows: Sequence[Row], named: Sequence[str]) -> Layer:
    numbers = [number for number, row in enumerate(rows, 1) if any(map(text_of, row))]
    rows = [rows[number - 1] for number in numbers]
    if not rows:
        raise InputError(say("{source} has no rows.", source=name))
    at, _ = find_header(rows, named)
    header = [text_of(cell) for cell in rows[at]]
    if len(header) > MAX_COLUMNS:
        raise InputError(say("{source} has more than {limit} columns.", source=name, limit=MAX_COLUMNS))
    if at + 1 < len(rows) and (units := _units(rows[at + 1])):
        header = [f"{text} ({units[n]})" if n in units else text for n, text in enumerate(header)]
        at += 1
    rows, numbers = rows[at + 1 :], numbers[at + 1 :]
    check_row_count(name, len(rows))

    width = len(header)
    usual = max(width, *[length for length, _ in Counter(map(len, rows)).most_common(1)], 0)
    faults = texts(len(rows))
    for index, row in enumerate(rows):
        if len(row) > usual or any(map(text_of, row[width:])):
            faults[index] = _TOO_MANY_CELLS()
    cells = [column_of([row[n] if n < len(row) else None for row in rows]) for n in range(width)]
    columns = {
        unique: column
        for unique, text, column in zip(distinct_names(header), header, cells)
        if text or any(map(text_of, column))
    }
    return Layer(name, columns, file_rows=np.array(numbers), faults=faults)


def _units(row: Row) -> dict[int, str]:
    """A row of nothing but units, by column."""
    cells = {n: text_of(cell).strip("()[] -") for n, cell in enumerate(row)}
    cells = {n: text for n, text in cells.items() if text}
    return cells if all(map(unit_named, cells.values())) else {}
