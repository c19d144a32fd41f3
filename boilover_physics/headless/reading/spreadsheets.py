"""Workbooks. The engine reads xlsx and ods, for both hosts; the old .xls is read here."""

from __future__ import annotations

import io
from collections.abc import Sequence
from pathlib import Path

import xlrd

from ...core.layer import Layer, UnreadableCell
from ...errors import InputError
from ...formats.notices import CELL_ERROR
from ...formats.workbooks import workbook_sheets
from ...formats.workbooks.number_formats import formatted
from ...formats.workbooks.sheets import Merge, Sheet, sheet_layer, trimmed
from ...formats.workbooks.xlsx import EPOCH_1900, EPOCH_1904
from .common import choose


def read_workbook(path: Path, layer: str | None, named: Sequence[str]) -> Layer:
    book = _sheets(path)
    names = [sheet.name for sheet in book]
    tables = [sheet for sheet in book if sheet.is_table(named)] or [sheet for sheet in book if sheet.rows]
    likely = [sheet.name for sheet in tables if not sheet.is_hidden] or [sheet.name for sheet in tables]
    return sheet_layer(path.name, book[names.index(choose(path, layer, names, likely))], book, named)


def _sheets(path: Path) -> list[Sheet]:
    """Read a workbook's sheets. Its content tells its format, since programs give .xls to anything that Excel opens."""
    with path.open("rb") as file:
        start = file.read(4)
    if start.startswith(b"PK"):
        return workbook_sheets(path)
    if start != b"\xd0\xcf\x11\xe0":
        raise InputError(f"{path.name} is not a workbook, whatever its name says. Open it and save it as .xlsx.")
    with xlrd.open_workbook(path, formatting_info=True, logfile=io.StringIO()) as book:
        return [_xls_sheet(sheet) for sheet in book.sheets()]


def _xls_sheet(sheet: xlrd.sheet.Sheet) -> Sheet:
    rows = [trimmed([_xls_value(cell, sheet.book) for cell in row]) for row in sheet.get_rows()]
    merges = [Merge(range(top, bottom), range(left, right)) for top, bottom, left, right in sheet.merged_cells]
    return Sheet(sheet.name, sheet.visibility != 0, rows, merges)


def _xls_value(cell: xlrd.sheet.Cell, book: xlrd.Book) -> object:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        error = xlrd.error_text_from_code[cell.value]
        return UnreadableCell.of(error, CELL_ERROR(error=error))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.value == "":
        return None
    code = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
    if code is None:  # built in, and different in each country
        code = "yyyy-mm-dd" if cell.ctype == xlrd.XL_CELL_DATE else "General"
    return formatted(cell.value, code, EPOCH_1904 if book.datemode else EPOCH_1900)
