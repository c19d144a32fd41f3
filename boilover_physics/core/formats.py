"""What CSV and shapefiles need done to a layer before either host writes it."""

from __future__ import annotations

import re
from dataclasses import replace

from .feedback import Feedback
from .layer import Layer, column_of, unique_name
from .messages import say, shown

FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_PLAIN_NUMBER = re.compile(r"[-+]?\d+([.,]\d+)?")
_DBF_NAME, _DBF_TEXT = 10, 254  # bytes


def fit_for_csv(layer: Layer) -> Layer:
    """With an apostrophe before each text that a spreadsheet would run as a formula."""

    def inert(text: str) -> str:
        return "'" + text if FORMULA.match(text) and not _PLAIN_NUMBER.fullmatch(text) else text

    columns = {
        inert(name): column_of([inert(cell) if isinstance(cell, str) else cell for cell in column.tolist()])
        if column.dtype == object
        else column
        for name, column in layer.columns.items()
    }
    return replace(layer, columns=columns)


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
        cells = column.tolist() if column.dtype == object else []
        long = [row for row, cell in enumerate(cells) if isinstance(cell, str) and len(cell.encode()) > _DBF_TEXT]
        if long:
            feedback.warn(
                say(
                    'A shapefile cuts {count} texts in "{name}". A GeoPackage keeps them.',
                    count=len(long),
                    name=shown(name),
                )
            )
            column = column.copy()
            column[long] = [cells[row].encode()[: _DBF_TEXT - 3].decode(errors="ignore") + "…" for row in long]
        columns[short] = column
    return replace(layer, columns=columns)
