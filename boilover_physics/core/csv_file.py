"""A layer's attributes as CSV, the same in both hosts."""

from __future__ import annotations

import csv
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from .formats import fit_for_csv
from .layer import Layer, typed_cells


def header_and_rows(layer: Layer) -> Iterator[Sequence[Any]]:
    yield list(layer.columns)
    yield from zip(*(typed_cells(column)[1] for column in layer.columns.values()))


def write_csv_file(layer: Layer, path: Path) -> None:
    with path.open("w", newline="", encoding="utf-8-sig") as file:
        # Quoted, so that a spreadsheet that splits at semicolons finds no formula inside a text.
        csv.writer(file, quoting=csv.QUOTE_NONNUMERIC).writerows(header_and_rows(fit_for_csv(layer)))
