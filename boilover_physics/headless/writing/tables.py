"""CSV and xlsx: the attributes alone, with users' text kept from becoming formulas."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from ...core.feedback import Feedback
from ...core.formats import FORMULA, fit_for_csv
from ...core.layer import Layer, stored
from ...errors import InputError
from .parts import file_for

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_SHEET_ROWS = 1_048_575


def xml_text(text: str) -> str:
    return _NOT_XML.sub("\ufffd", text)


def _rows(layer: Layer) -> Iterator[Sequence[Any]]:
    yield list(layer.columns)
    yield from zip(*(stored(column)[1] for column in layer.columns.values()))


def write_csv(layers: Sequence[Layer], path: Path, feedback: Feedback) -> None:
    for layer in layers:
        write_csv_file(layer, file_for(layer, layers, path))


def write_csv_file(layer: Layer, path: Path) -> None:
    with path.open("w", newline="", encoding="utf-8-sig") as file:
        # Quoted, so that a spreadsheet that splits at semicolons finds no formula inside a text.
        csv.writer(file, quoting=csv.QUOTE_NONNUMERIC).writerows(_rows(fit_for_csv(layer)))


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
        for row in _rows(layer):
            sheet.append([as_text(cell) if isinstance(cell, str) else cell for cell in row])
    book.save(path)
