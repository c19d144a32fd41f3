"""Excel's workbooks (ECMA-376), with what QGIS leaves out: number formats, merged cells, formulas, hidden sheets."""

from __future__ import annotations

import posixpath
import re
from collections.abc import Iterator
from datetime import datetime
from functools import lru_cache
from itertools import product
from zipfile import ZipFile

from ...core.job import MAX_ROWS
from ...core.layer import MAX_COLUMNS, UnreadableCell
from ...core.messages import shown
from ..notices import CELL_ERROR, CONDITIONAL_UNIT, NO_STORED_VALUE
from ..xml_events import Element, elements
from .number_formats import ShownCell, formatted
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
        styles = [
            item for part in self._related(main_part, "styles").values() for item in self._elements(part, "styleSheet")
        ]
        self._formats = [code for item in styles for code in _codes(item)]
        self._conditional_styles = [style for item in styles for style in item.descendants("dxf")]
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

    def _sheet(self, entry: Element) -> Sheet:
        sheet = Sheet(entry.get("name"), is_hidden=entry.get("state", "visible") != "visible")
        number = 0
        for item in self._elements(self._sheet_parts[entry.get("id")], "row", "mergeCell", "conditionalFormatting"):
            if item.tag == "mergeCell":
                sheet.merges.append(_area(item.get("ref")))
            elif item.tag == "conditionalFormatting":
                self._doubt_conditional_units(sheet, item)
            else:
                number = int(item.get("r") or number + 1)
                if cells := self._row(item):
                    sheet.add_rows(number - 1, cells)
            if sheet.is_filled_down:
                break
        return sheet

    def _doubt_conditional_units(self, sheet: Sheet, rules: Element) -> None:
        """Only a spreadsheet program can tell if a rule holds, so a cell that it would change has two readings."""
        named = [rule.get("dxfId") for rule in rules.children("cfRule") if rule.get("dxfId")]
        styles = [*rules.descendants("dxf"), *(self._conditional_styles[int(place)] for place in named)]
        codes = {item.get("formatCode") for style in styles for item in style.children("numFmt")}
        areas = (rules.get("sqref") or rules.text_of("sqref")).split()
        for code, area in product(sorted(codes), map(_area, areas)):
            for row in sheet.rows[area.rows.start : area.rows.stop]:
                for place in area.columns[: max(len(row) - area.columns.start, 0)]:
                    row[place] = self._under_condition(row[place], code)

    def _under_condition(self, cell: object, code: str) -> object:
        stored = cell.stored if isinstance(cell, ShownCell) else cell
        if isinstance(stored, (bool, UnreadableCell)) or not isinstance(stored, (str, int, float)):
            return cell
        other = formatted(stored, code, self._epoch)
        if other == cell or ShownCell not in (type(other), type(cell)):
            return cell
        return UnreadableCell.of(f"#{cell}", CONDITIONAL_UNIT(shown_as=shown(other)))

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
        if kind == "str":  # a formula's result
            return self._formatted(cell, unescaped(text))
        return text in ("1", "true") if kind == "b" else text

    def _lacks_result(self, cell: Element, kind: str, text: str) -> bool:
        if kind in ("str", "inlineStr"):  # whose result may be an empty text
            return not cell.children("v", "is") or (self._awaits_calculation and not text)
        return not text or (self._awaits_calculation and text == "0")

    def _formatted(self, cell: Element, value: float | str) -> object:
        if not self._formats:
            return value
        return formatted(value, self._formats[int(cell.attributes.get("s", 0))], self._epoch)


def _codes(styles: Element) -> list[str]:
    """The number format of each cell style."""
    codes = dict(_BUILT_IN_FORMATS)
    for group in styles.children("numFmts"):
        codes |= {item.get("numFmtId"): unescaped(item.get("formatCode")) for item in group.children("numFmt")}
    cell_styles = [style for group in styles.children("cellXfs") for style in group.children("xf")]
    return [codes.get(style.get("numFmtId"), "General") for style in cell_styles]


def _string(item: Element) -> str:
    """The text of a string, plain or in runs of several fonts, with no phonetic guide."""
    return unescaped(item.text_of("t") + "".join(run.text_of("t") for run in item.children("r")))


def unescaped(text: str) -> str:
    """Decode each _xHHHH_, which is a unit of UTF-16 (Part 1, §22.9.2.19)."""
    if "_x" not in text:
        return text
    units = re.sub(r"_x([0-9A-Fa-f]{4})_", lambda escape: chr(int(escape[1], 16)), text)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


@lru_cache(maxsize=MAX_COLUMNS)
def _column_place(letters: str) -> int:
    """A is 0, and AA is 26."""
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError("not a column")
    number = 0
    for letter in letters:
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


def _area(reference: str) -> Merge:
    """The cells of a range such as G2:G3, G:G or 2:3."""
    corners = [re.findall(r"\$?([A-Z]*)\$?(\d*)", corner)[0] for corner in reference.split(":")]
    (left, top), (right, bottom) = corners[0], corners[-1]
    if not (left or top):
        raise ValueError("not a range")
    rows = range(max(int(top or 1) - 1, 0), int(bottom or MAX_ROWS))
    return Merge(rows, range(_column_place(left or "A"), _column_place(right or "XFD") + 1))
