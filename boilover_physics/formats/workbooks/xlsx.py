"""Excel's workbooks (ECMA-376), with what QGIS leaves out: number formats, merged cells, formulas, hidden sheets."""

from __future__ import annotations

import posixpath
import re
from collections.abc import Iterator
from datetime import datetime
from functools import lru_cache
from zipfile import ZipFile

from ...core.layer import UnreadableCell, check_row_count
from ...core.messages import shown
from ...tables.grid import MAX_COLUMNS
from ..notices import CELL_ERROR, NO_STORED_VALUE
from ..xml_events import Element, elements
from .number_formats import formatted
from .sheets import Merge, Sheet, trimmed

EPOCH_1900, EPOCH_1904 = datetime(1899, 12, 30), datetime(1904, 1, 1)
# Part 1, §18.8.30. The other built-in formats change only the look of a number.
_DATE_FORMATS = [*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)]
_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"} | {str(number): "yyyy-mm-dd" for number in _DATE_FORMATS}


def xlsx_sheets(archive: ZipFile) -> list[Sheet]:
    return _Workbook(archive).sheets()


class _Workbook:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._members = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
        (main_part,) = self._related("", "officeDocument").values()
        (self._outline,) = self._elements(main_part, "workbook")
        self._sheet_parts = self._related(main_part, "worksheet")
        self._strings = [
            _string(item)
            for part in self._related(main_part, "sharedStrings").values()
            for item in self._elements(part, "si")
        ]
        self._formats = [code for part in self._related(main_part, "styles").values() for code in self._codes(part)]
        self._epoch = EPOCH_1904 if self._is_set("workbookPr", "date1904") else EPOCH_1900
        # A program that cannot calculate stores 0 for each formula, and asks for this.
        self._awaits_calculation = self._is_set("calcPr", "fullCalcOnLoad")

    def sheets(self) -> list[Sheet]:
        return [self._sheet(item) for item in self._outline.descendants("sheet") if item.get("id") in self._sheet_parts]

    def _elements(self, part: str, *tags: str) -> Iterator[Element]:
        with self._archive.open(self._members[part.lower()]) as file:
            yield from elements(file, tags)

    def _related(self, part: str, kind: str) -> dict[str, str]:
        """The parts of one kind that `part` refers to, by id."""
        folder, name = posixpath.split(part)
        return {
            link.get("Id"): posixpath.normpath(posixpath.join(folder, link.get("Target"))).lstrip("/")
            for link in self._elements(posixpath.join(folder, "_rels", name + ".rels"), "Relationship")
            if link.get("Type").endswith("/" + kind)
        }

    def _is_set(self, tag: str, flag: str) -> bool:
        return any(item.get(flag) in ("1", "true") for item in self._outline.children(tag))

    def _codes(self, part: str) -> list[str]:
        """The number format of each cell style."""
        (styles,) = self._elements(part, "styleSheet")
        codes = dict(_BUILT_IN_FORMATS)
        for group in styles.children("numFmts"):
            codes |= {item.get("numFmtId"): item.get("formatCode") for item in group.children("numFmt")}
        cell_styles = [style for group in styles.children("cellXfs") for style in group.children("xf")]
        return [codes.get(style.get("numFmtId"), "General") for style in cell_styles]

    def _sheet(self, entry: Element) -> Sheet:
        sheet = Sheet(entry.get("name"), is_hidden=entry.get("state", "visible") != "visible")
        number = 0
        for item in self._elements(self._sheet_parts[entry.get("id")], "row", "mergeCell"):
            if item.tag == "mergeCell":
                sheet.merges.append(_merge(item.get("ref")))
                continue
            number = int(item.get("r") or number + 1)
            if cells := self._row(item):
                check_row_count(sheet.name, number)
                if number <= len(sheet.rows):
                    raise ValueError("the rows are out of order")
                sheet.rows += [[]] * (number - 1 - len(sheet.rows)) + [cells]
        return sheet

    def _row(self, row: Element) -> list[object]:
        cells: list[object] = []
        place = -1
        for cell in row.children("c"):
            reference = cell.attributes.get("r")
            place = _column_place(reference.rstrip("0123456789")) if reference else place + 1
            if cell.content:
                slot = min(place, MAX_COLUMNS)  # one too many, for which the sheet is refused
                cells += [None] * (slot + 1 - len(cells))
                cells[slot] = self._value(cell)
        return trimmed(cells)

    def _value(self, cell: Element) -> object:
        kind, text = cell.attributes.get("t", "n"), cell.text_of("v")
        if cell.children("f") and self._lacks_result(cell, kind, text):
            return UnreadableCell.of("=" + cell.text_of("f"), NO_STORED_VALUE())
        if kind == "inlineStr":
            return self._formatted(cell, "".join(map(_string, cell.children("is"))))
        if not text:
            return None
        if kind == "n":
            return self._formatted(cell, int(text) if text.isdigit() else float(text))
        if kind == "s":
            return self._formatted(cell, self._strings[int(text)])
        if kind == "e":
            return UnreadableCell.of(text, CELL_ERROR(error=shown(text)))
        return text in ("1", "true") if kind == "b" else text

    def _lacks_result(self, cell: Element, kind: str, text: str) -> bool:
        if kind in ("str", "inlineStr"):  # whose result may be an empty text
            return not cell.children("v", "is") or (self._awaits_calculation and not text)
        return not text or (self._awaits_calculation and text == "0")

    def _formatted(self, cell: Element, value: float | str) -> object:
        if not self._formats:
            return value
        return formatted(value, self._formats[int(cell.attributes.get("s", 0))], self._epoch)


def _string(item: Element) -> str:
    """The text of a string, plain or in runs of several fonts, with no phonetic guide."""
    text = item.text_of("t") + "".join(run.text_of("t") for run in item.children("r"))
    return re.sub(r"_x(00[0-9A-F]{2})_", lambda escape: chr(int(escape[1], 16)), text)


@lru_cache(maxsize=MAX_COLUMNS)
def _column_place(letters: str) -> int:
    """A is 0, and AA is 26."""
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError("not a column")
    number = 0
    for letter in letters:
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


def _merge(reference: str) -> Merge:
    """The merged cells of a range such as G2:G3."""
    corners = re.findall(r"([A-Z]+)\$?(\d+)", reference)
    (left, top), (right, bottom) = corners[0], corners[-1]
    return Merge(range(int(top) - 1, int(bottom)), range(_column_place(left), _column_place(right) + 1))
