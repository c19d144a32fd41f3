"""A workbook's sheet to a layer, with its merged cells spread as its owner reads them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ...core.layer import Layer, UnreadableCell, check_row_count, check_table_size
from ...core.messages import say, shown
from ...errors import InputError
from ...tables.cells import is_blank, text_of
from ...tables.grid import HEADER_WITHIN, MAX_REPEATS, find_header, grid_layer
from ...tables.units import unit_named
from ..notices import HIDDEN_SHEETS, MERGED_COLUMNS, MERGED_ROWS, SHEET_IS_HIDDEN
from .number_formats import ShownCell

_TABLE_LIKE = 2  # known columns
Grid = list[list[object]]


class Merge(NamedTuple):
    """Merged cells, counted from 0."""

    rows: range
    columns: range


@dataclass
class Sheet:
    name: str
    is_hidden: bool = False
    rows: Grid = field(default_factory=list)  # from row 1
    merges: list[Merge] = field(default_factory=list)
    repeats: int = 0  # of its last row

    @property
    def is_filled_down(self) -> bool:
        """Tell whether it would be refused for its repeats, so that no more of it need be read."""
        return self.repeats > MAX_REPEATS

    def add_rows(self, index: int, cells: list[object], count: int = 1) -> None:
        """Add a row at `index`, from 0, and `count` times in all."""
        if index < len(self.rows) or count < 1:
            raise ValueError("the rows are out of order")
        if self.is_filled_down:
            return
        count = min(count, MAX_REPEATS + 1)
        check_row_count(self.name, index + count)
        self.repeats = count + (self.repeats if self.rows[index - 1 :] == [cells] else 0)
        self.rows += [[]] * (index - len(self.rows)) + [cells] * count

    def is_table(self, named: Sequence[str]) -> bool:
        return find_header([row for row in self.rows if row][:HEADER_WITHIN], named)[1] >= _TABLE_LIKE


def trimmed(cells: list[object]) -> list[object]:
    while cells and not text_of(cells[-1]):
        cells.pop()
    return cells


def sheet_layer(file_name: str, sheet: Sheet, book: Sequence[Sheet], named: Sequence[str]) -> Layer:
    name = f"{file_name} [{sheet.name}]" if len(book) > 1 else file_name
    rows, repeated_columns = _as_read(sheet, named)
    notices = hidden_sheet_notices(file_name, sheet, book, named)
    if repeated_columns:
        notices.append(MERGED_ROWS(source=shown(name), columns=_listed(repeated_columns)))
    return replace(grid_layer(name, rows, named), notices=notices)


def hidden_sheet_notices(file_name: str, sheet: Sheet, book: Sequence[Sheet], named: Sequence[str]) -> list[str]:
    notices: list[str] = []
    if sheet.is_hidden:
        notices.append(SHEET_IS_HIDDEN(source=shown(f"{file_name} [{sheet.name}]")))
    unread = [other.name for other in book if other is not sheet and other.is_hidden and other.is_table(named)]
    if unread:
        notices.append(HIDDEN_SHEETS(source=shown(file_name), sheets=_listed(unread)))
    return notices


def columns_beyond_values(sheet: Sheet) -> set[int]:
    """Give the places of the columns that their bare values, which are all that GDAL reads, would misrepresent."""
    rows, _ = _as_read(sheet, ())
    return {
        place
        for row, bare_row in zip(rows, _padded(sheet))
        for place, (cell, bare_cell) in enumerate(zip(row, bare_row))
        if isinstance(cell, (ShownCell, UnreadableCell)) or cell != bare_cell
    }


def _listed(names: Sequence[str]) -> str:
    return ", ".join(f'"{shown(name, 40)}"' for name in names[:10])


def _as_read(sheet: Sheet, named: Sequence[str]) -> tuple[Grid, list[str]]:
    """The rows, and the names of the columns in which a merged cell was repeated."""
    rows = _padded(sheet)
    merges = _within(rows, sheet.merges)
    if not merges:
        return rows, []
    _clear_covered_cells(rows, merges)
    header = _header_index(rows, merges, named)
    repeated: dict[str, None] = {}
    for merge in merges:
        if merge.rows.start <= header:
            _complete_header(rows, merge, header)
        elif _spread(rows, merge):
            repeated[text_of(rows[header][merge.columns.start])] = None
    return rows, [name for name in repeated if name]


def _padded(sheet: Sheet) -> Grid:
    """Cells cannot shift in a workbook, so one beside the table is a remark and not a fault."""
    width = max(map(len, sheet.rows), default=0)
    check_table_size(shown(sheet.name), sum(map(bool, sheet.rows)), width)
    return [[*row, *[None] * (width - len(row))] if row else [] for row in sheet.rows]


def _within(rows: Grid, merges: list[Merge]) -> list[Merge]:
    """The merges that show something, cut to the size of the table."""
    kept = []
    for merge in merges:
        top, left = merge.rows.start, merge.columns.start
        if top < len(rows) and left < len(rows[top]) and text_of(rows[top][left]):
            bottom, right = min(merge.rows.stop, len(rows)), min(merge.columns.stop, len(rows[top]))
            kept.append(Merge(range(top, bottom), range(left, right)))
    # Only merges that overlap, which no program writes, can cover more than the table.
    if sum(len(merge.rows) * len(merge.columns) for merge in kept) > len(rows) * max(map(len, rows), default=0):
        raise InputError(say("The workbook is damaged: its merged cells overlap. Save it again."))
    return [merge for merge in kept if merge.rows and merge.columns]


def _clear_covered_cells(rows: Grid, merges: list[Merge]) -> None:
    """A row that is left empty only makes the one above it taller."""
    for merge in merges:
        for row in merge.rows:
            for column in merge.columns:
                if rows[row] and (row, column) != (merge.rows.start, merge.columns.start):
                    rows[row][column] = None
            if not any(map(text_of, rows[row])):
                rows[row] = []


def _header_index(rows: Grid, merges: list[Merge], named: Sequence[str]) -> int:
    """In a header of two rows, a name that is merged over both counts in each."""
    top_rows = {index: list(rows[index]) for index in [n for n, row in enumerate(rows) if row][:HEADER_WITHIN]}
    for merge in merges:
        for index in top_rows.keys() & merge.rows[:HEADER_WITHIN]:
            top_rows[index][merge.columns.start] = rows[merge.rows.start][merge.columns.start]
    return list(top_rows)[find_header(list(top_rows.values()), named)[0]]


def _complete_header(rows: Grid, merge: Merge, header: int) -> None:
    """Bring down a name that is merged into the header, or the unit of a heading such as "Size (ft)"."""
    text, names = text_of(rows[merge.rows.start][merge.columns.start]), rows[header]
    if header in merge.rows:
        names[merge.columns.start] = text
        return
    is_title = all(place in merge.columns for place, name in enumerate(names) if text_of(name))
    unit = _unit_in_heading(text)
    if merge.rows.stop == header and unit and not is_title:
        for place in merge.columns:
            if text_of(names[place]) and not _unit_in_heading(text_of(names[place])):
                names[place] = f"{text_of(names[place])} ({unit})"


def _unit_in_heading(text: str) -> str:
    """What is in brackets, known or not, or else a last word that is a unit."""
    if bracket := re.search(r"[(\[]([^()\[\]]+)[)\]]$", text):
        return bracket[1]
    last_word = re.split(r"[\s,_]+", text)[-1]
    return last_word if unit_named(last_word) else ""


def _spread(rows: Grid, merge: Merge) -> bool:
    """Give each row under the header the merged cell's value. True if there are several such rows."""
    first, *others = merge.columns
    cell = rows[merge.rows.start][first]
    filled_rows = [rows[index] for index in merge.rows if rows[index]]
    for row in filled_rows:
        row[first] = cell
        for place in others:
            row[place] = cell if is_blank(text_of(cell)) else UnreadableCell.of(f"#{text_of(cell)}", MERGED_COLUMNS())
    return len(filled_rows) > 1
