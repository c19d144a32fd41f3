"""xlsx and ods. A cell is read as its owner sees it: 0.8 shown as 80 % is a percentage, and 7 shown as 007 an id."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import Any

from ...core.layer import Layer, check_row_count
from ...inventory.cells import text_of
from ...inventory.grid import HEADER_WITHIN, MAX_COLUMNS, Row, find_header, grid_layer
from ...inventory.units import unit_named
from .limits import archive_members, choose

_MAX_ODS_BYTES = 200 * 10**6  # it is read whole, at some twenty times this in memory
_TABLE_LIKE = 2  # known columns


def _from_sheets(
    path: Path, wanted: str | None, named: Sequence[str], names: list[str], rows: Callable[[str], Iterator[Row]]
) -> Layer:
    likely = [name for name in names if find_header(list(islice(rows(name), HEADER_WITHIN)), named)[1] >= _TABLE_LIKE]
    sheet = choose(path, wanted, names, likely)
    cells = list(rows(sheet))
    # Cells cannot shift in a workbook, so one beside the table is a remark and not a fault.
    width = max(map(len, cells), default=0)
    padded = [[*row, *[None] * (width - len(row))] if row else row for row in cells]
    return grid_layer(f"{path.name} [{sheet}]" if len(names) > 1 else path.name, padded, named)


def _trimmed(cells: list[Any]) -> list[Any]:
    while cells and not text_of(cells[-1]):
        cells.pop()
    return cells


def _as_shown(value: float, is_percent: bool, zeros: int, suffix: str) -> float | str:
    # With an exponent, the text cannot be taken for one with a thousands mark.
    if is_percent:
        return f"{value * 100:.12g} %" if value * 100 % 1 == 0 else f"{value * 100:.12e} %"
    if suffix and unit_named(suffix):
        return f"{value:.12e} {suffix}"
    return f"{int(value):0{zeros}d}" if zeros > 1 and value == int(value) else value


def read_xlsx(path: Path, layer: str | None, named: Sequence[str]) -> Layer:
    import openpyxl  # slow to import, and seldom needed

    def cell_value(cell: Any) -> Any:
        if isinstance(cell.value, bool) or not isinstance(cell.value, (int, float)):
            return cell.value
        shape = cell.number_format.split(";")[0]
        literal = "".join(quoted or escaped for quoted, escaped in re.findall(r'"([^"]*)"|\\(.)', shape)).strip()
        zeros = len(shape) if set(shape) == {"0"} else 0
        return _as_shown(cell.value, "%" in shape and "%" not in literal, zeros, literal)

    def rows(name: str) -> Iterator[Row]:
        book[name].reset_dimensions()  # some programs understate them, and rows would be lost
        return (_trimmed([cell_value(cell) for cell in row]) for row in book[name].iter_rows())

    archive_members(path)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # about styles and extensions that it does not keep
        with closing(openpyxl.load_workbook(path, read_only=True, data_only=True)) as book:
            return _from_sheets(path, layer, named, [sheet.title for sheet in book.worksheets], rows)


def read_ods(path: Path, layer: str | None, named: Sequence[str]) -> Layer:
    from odf import opendocument, table, teletype  # slow to import, and seldom needed
    from odf.namespaces import OFFICENS, TABLENS

    def cell_value(cell: Any) -> Any:
        text = "\n".join(teletype.extractText(part) for part in cell.childNodes if part.tagName == "text:p")
        kind = cell.attributes.get((OFFICENS, "value-type"))
        if kind not in ("float", "percentage"):
            return text
        value = float(cell.attributes[OFFICENS, "value"])
        zeros = len(text) if re.fullmatch(r"0\d+", text) else 0
        return _as_shown(value, kind == "percentage", zeros, re.sub(r"^[-\d\s.,]+", "", text))

    def rows(name: str) -> Iterator[Row]:
        count = 0
        for row in sheets[name].getElementsByType(table.TableRow):
            cells: list[Any] = []
            for cell in (node for node in row.childNodes if node.tagName.endswith("table-cell")):
                repeats = int(cell.attributes.get((TABLENS, "number-columns-repeated"), 1))
                cells += [cell_value(cell)] * min(repeats, MAX_COLUMNS + 1 - len(cells))
            repeats = int(row.attributes.get((TABLENS, "number-rows-repeated"), 1))
            count += repeats
            check_row_count(path.name, count)
            yield from [_trimmed(cells)] * repeats

    archive_members(path, _MAX_ODS_BYTES)
    sheets = {
        sheet.getAttribute("name"): sheet for sheet in opendocument.load(str(path)).getElementsByType(table.Table)
    }
    return _from_sheets(path, layer, named, list(sheets), rows)
