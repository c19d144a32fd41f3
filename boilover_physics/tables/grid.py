"""Rows of cells to a layer: finds the header under any title, and drops empty rows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from ..core.findings import Cause
from ..core.layer import MAX_COLUMNS, Layer, check_table_size, column_of, distinct_names, texts
from ..core.messages import say
from ..errors import InputError
from .cells import text_of
from .effects import effects_in, is_header_of_distances, under_effects
from .roles import known_roles
from .units import unit_named, words

HEADER_WITHIN = 50  # rows
MAX_REPEATS = 10_000  # of one row, each under the last
Row = Sequence[object]

_TOO_MANY_CELLS = Cause(
    "too_many_cells", "The row has more cells than the header. A decimal comma may have split a number."
)

UNDECODED = Cause(
    "undecoded_letters",
    "QGIS could not decode some letters of {source}, so names may be missed. "
    "Set the layer's encoding, which for Excel's CSV is Windows-1252.",
)


def find_header(rows: Sequence[Row], named: Sequence[str]) -> tuple[int, int]:
    """Give the index of the row that names the most known columns, and how many it names."""
    wanted = [words(name) for name in named]
    scores = []
    for row in rows[:HEADER_WITHIN]:
        names = [name[:200] for name in map(text_of, row[:MAX_COLUMNS]) if name]
        scores.append((known_roles(names) + sum(words(name) in wanted for name in names), len(names)))
    if not scores:
        return 0, 0
    best = max(scores)
    return scores.index(best), best[0]


def grid_layer(name: str, rows: Sequence[Row], named: Sequence[str]) -> Layer:
    _refuse_filled_down(name, rows)
    numbers = [number for number, row in enumerate(rows, 1) if any(map(text_of, row))]
    rows = [rows[number - 1] for number in numbers]
    if not rows:
        raise InputError(say("{source} has no rows.", source=name))
    header, first_row = _header(rows, named)
    rows, numbers = rows[first_row:], numbers[first_row:]
    check_table_size(name, len(rows), len(header))
    return Layer(name, _columns(header, rows), file_rows=np.array(numbers), faults=_overflows(rows, len(header)))


def _refuse_filled_down(name: str, rows: Sequence[Row]) -> None:
    number = 1
    for row, same_rows in groupby(rows):
        count = sum(1 for _ in same_rows)
        if count > MAX_REPEATS and any(map(text_of, row)):
            raise InputError(
                say(
                    "In {source}, more than {limit} rows from row {row} on are all the same, as when a cell is filled "
                    "down to the end. Delete them.",
                    source=name,
                    limit=f"{MAX_REPEATS:,}",
                    row=number,
                )
            )
        number += count


def _header(rows: Sequence[Row], named: Sequence[str]) -> tuple[list[str], int]:
    """The columns' names, with the units of a row under them, and the index of the first row of data."""
    index, _ = find_header(rows, named)
    if index + 1 < len(rows) and is_header_of_distances(rows[index + 1]) and not is_header_of_distances(rows[index]):
        index += any(effects_in(text_of(cell)) for cell in rows[index])  # the upper row heads a block for each effect
    names = under_effects([text_of(cell) for cell in rows[index]], rows[:index])
    if index + 1 < len(rows) and (units := _units(rows[index + 1])) is not None:
        return [f"{name} ({units[n]})" if n in units else name for n, name in enumerate(names)], index + 2
    return names, index + 1


def _units(row: Row) -> dict[int, str] | None:
    """The units by column, from a row of nothing but units and dashes. None for any other row."""
    cells = {n: text_of(cell).strip("()[] -") for n, cell in enumerate(row)}
    cells = {n: text for n, text in cells.items() if text}
    return cells if all(map(unit_named, cells.values())) else None


def _columns(header: list[str], rows: Sequence[Row]) -> dict[str, np.ndarray]:
    """The columns that have a name or a filled cell."""
    columns = {}
    for n, name in enumerate(distinct_names(header)):
        column = column_of([row[n] if n < len(row) else None for row in rows])
        if header[n] or any(map(text_of, column)):
            columns[name] = column
    return columns


def _overflows(rows: Sequence[Row], width: int) -> np.ndarray:
    """A fault for each row that runs past the header, or is longer than most."""
    lengths = Counter(map(len, rows))
    usual_length = max(lengths, key=lengths.__getitem__, default=0)
    faults = texts(len(rows))
    for index, row in enumerate(rows):
        if len(row) > max(width, usual_length) or any(map(text_of, row[width:])):
            faults[index] = _TOO_MANY_CELLS()
    return faults
