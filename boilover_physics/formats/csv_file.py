"""A layer's attributes as CSV, the same in both hosts."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..core.layer import Layer, column_of, typed_cells

FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_PLAIN_NUMBER = re.compile(r"[-+]?\d+([.,]\d+)?")


def header_and_rows(layer: Layer) -> Iterator[Sequence[object]]:
    yield list(layer.columns)
    yield from zip(*(typed_cells(column)[1] for column in layer.columns.values()))


def write_csv_file(layer: Layer, path: Path) -> None:
    with path.open("w", newline="", encoding="utf-8-sig") as file:
        # Quoted, so that a spreadsheet that splits at semicolons finds no formula inside a text.
        csv.writer(file, quoting=csv.QUOTE_NONNUMERIC).writerows(header_and_rows(fit_for_csv(layer)))


def fit_for_csv(layer: Layer) -> Layer:
    """Give the layer with an apostrophe before each text that a spreadsheet would run as a formula."""
    return replace(layer, columns={_inert(name): _inert_column(column) for name, column in layer.columns.items()})


def _inert(text: str) -> str:
    if FORMULA.match(text) and not _PLAIN_NUMBER.fullmatch(text):
        return "'" + text
    return text


def _inert_column(column: np.ndarray) -> np.ndarray:
    if column.dtype != object:
        return column
    return column_of([_inert(cell) if isinstance(cell, str) else cell for cell in column.tolist()])
