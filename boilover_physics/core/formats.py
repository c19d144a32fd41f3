"""What CSV and shapefiles need done to a layer before either host writes it."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from .feedback import Feedback
from .layer import Layer, column_of, unique_name
from .messages import say, shown

FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_PLAIN_NUMBER = re.compile(r"[-+]?\d+([.,]\d+)?")
_DBF_NAME, _DBF_TEXT = 10, 254  # bytes


def fit_for_csv(layer: Layer) -> Layer:
    """With an apostrophe before each text that a spreadsheet would run as a formula."""
    return replace(layer, columns={_inert(name): _inert_column(column) for name, column in layer.columns.items()})


def _inert(text: str) -> str:
    if FORMULA.match(text) and not _PLAIN_NUMBER.fullmatch(text):
        return "'" + text
    return text


def _inert_column(column: np.ndarray) -> np.ndarray:
    if column.dtype != object:
        return column
    return column_of([_inert(cell) if isinstance(cell, str) else cell for cell in column.tolist()])


def fit_for_shapefile(layer: Layer, feedback: Feedback) -> Layer:
    """With short names and texts. Each cut is reported."""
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
