"""CSV and xlsx: the attributes alone, with users' text kept from becoming formulas."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from typing import Any

from ...core.feedback import Feedback
from ...core.layer import Layer
from ...errors import InputError
from ...formats.csv_file import FORMULA, header_and_rows, write_csv_file
from ...formats.kml_writing import xml_text
from ...formats.paths import file_for

_SHEET_ROWS = 1_048_575


def write_csv(layers: Sequence[Layer], path: Path, feedback: Feedback) -> None:
    for layer in layers:
        write_csv_file(layer, file_for(layer, layers, path))


def write_xlsx(layers: Sequence[Layer], path: Path, feedback: Feedback) -> None:
    import openpyxl  # slow to import, and seldom needed

    if any(len(layer) > _SHEET_ROWS for layer in layers):
        raise InputError(f"A sheet holds {_SHEET_ROWS:,} rows at most. Write a GeoPackage or a CSV file.")
    book = openpyxl.Workbook(write_only=True)
    # After a failure, a sheet or an archive that is left open prints a traceback as Python ends.
    archive = BytesIO()
    try:
        for layer in layers:
            _fill(book.create_sheet(layer.name), layer)
        book.save(archive)
    except BaseException:
        for sheet in book:
            _abandon(sheet)
        raise
    path.write_bytes(archive.getbuffer())


def _fill(sheet: Any, layer: Layer) -> None:
    from openpyxl.cell import WriteOnlyCell

    def as_text(text: str) -> object:
        cell = WriteOnlyCell(sheet, xml_text(text))
        cell.data_type, cell.quotePrefix = "s", bool(FORMULA.match(text))
        return cell

    for row in header_and_rows(layer):
        sheet.append([as_text(cell) if isinstance(cell, str) else cell for cell in row])
    sheet.close()


def _abandon(sheet: Any) -> None:
    with suppress(Exception):  # it fails as the writing did, or it is closed already
        sheet.close()
