"""CSV and xlsx: the attributes alone, with users' text kept from becoming formulas."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...core.csv_file import header_and_rows, write_csv_file
from ...core.feedback import Feedback
from ...core.formats import FORMULA
from ...core.layer import Layer
from ...core.parts import file_for
from ...errors import InputError
from ...results.kml import xml_text

_SHEET_ROWS = 1_048_575


def write_csv(layers: Sequence[Layer], path: Path, feedback: Feedback) -> None:
    for layer in layers:
        write_csv_file(layer, file_for(layer, layers, path))


def write_xlsx(layers: Sequence[Layer], path: Path, feedback: Feedback) -> None:
    import openpyxl  # slow to import, and seldom needed

    def as_text(text: str) -> Any:
        cell = openpyxl.cell.WriteOnlyCell(sheet, xml_text(text))
        cell.data_type, cell.quotePrefix = "s", bool(FORMULA.match(text))
        return cell

    if any(len(layer) > _SHEET_ROWS for layer in layers):
        raise InputError(f"A sheet holds {_SHEET_ROWS:,} rows at most. Write a GeoPackage or a CSV file.")
    book = openpyxl.Workbook(write_only=True)
    for layer in layers:
        sheet = book.create_sheet(layer.name)
        for row in header_and_rows(layer):
            sheet.append([as_text(cell) if isinstance(cell, str) else cell for cell in row])
    book.save(path)
