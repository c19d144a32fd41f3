"""OpenDocument spreadsheets. Each cell stores its value and the text that it shows."""

from __future__ import annotations

import re
from zipfile import ZipFile

from ...core.layer import MAX_COLUMNS, UnreadableCell
from ...core.messages import shown
from ..notices import CELL_ERROR, NO_STORED_VALUE
from ..xml_events import Element, elements
from .number_formats import ShownCell, as_scaled, as_shown
from .sheets import Merge, Sheet, trimmed

_SHOWN_NUMBER = re.compile(r"(\D*?)([.,]?\d(?:[\d.,]|[\s'’](?=\d{3}))*)(E[-+]?\d+)?(\D.*)?", re.DOTALL)
_SPACING = {"s": " ", "tab": "\t", "line-break": "\n"}


def ods_sheets(archive: ZipFile) -> list[Sheet]:
    sheets: list[Sheet] = []
    hiding_styles = set()
    row_count = 0
    with archive.open("content.xml") as file:
        for item in elements(file, ("style", "table-row", "shapes", "dde-links"), marks=("table",)):
            if item.tag == "style" and _hides_a_sheet(item):
                hiding_styles.add(item.get("name"))
            elif item.tag == "table":
                sheets.append(Sheet(item.get("name"), is_hidden=item.get("style-name") in hiding_styles))
                row_count = 0
            elif item.tag == "table-row":
                repeats = int(item.get("number-rows-repeated", "1"))
                _add_rows(sheets[-1], item, row_count, repeats)
                row_count += repeats
    return sheets


def _hides_a_sheet(style: Element) -> bool:
    return any(item.get("display") == "false" for item in style.children("table-properties"))


def _add_rows(sheet: Sheet, row: Element, index: int, repeats: int) -> None:
    cells: list[object] = []
    for cell in row.children("table-cell", "covered-table-cell"):
        height, width = (int(cell.get(f"number-{side}-spanned", "1")) for side in ("rows", "columns"))
        if height > 1 or width > 1:
            sheet.merges.append(Merge(range(index, index + height), range(len(cells), len(cells) + width)))
        cells += [_value(cell)] * min(int(cell.get("number-columns-repeated", "1")), MAX_COLUMNS + 1 - len(cells))
    if trimmed(cells):
        sheet.add_rows(index, cells, repeats)


def _value(cell: Element) -> object:
    paragraphs = cell.children("p")
    text, kind, number = "\n".join(map(_text, paragraphs)), cell.get("value-type"), cell.get("value")
    if cell.get("formula") and not (number or paragraphs or kind == "string"):
        return UnreadableCell.of("=" + cell.get("formula").partition("=")[2], NO_STORED_VALUE())
    if cell.attributes.get("calcext:value-type") == "error":
        return UnreadableCell.of("#" + text.lstrip("#"), CELL_ERROR(error=shown(text)))
    if kind == "percentage":
        return as_shown(float(number) * 100, suffix="%")
    if kind in ("float", "currency"):
        return _number(float(number), text)
    return cell.get("date-value") or text or cell.get(f"{kind}-value") or None


def _text(element: Element) -> str:
    return "".join(part if isinstance(part, str) else _SPACING.get(part.tag) or _text(part) for part in element.content)


def _number(value: float, text: str) -> float | str:
    """A cell's number, with the unit that `text` shows around it."""
    parts = _SHOWN_NUMBER.fullmatch(text)
    if parts is None:
        return value
    prefix, digits, exponent, suffix = parts.groups("")
    if re.fullmatch(r"\s*\d*/\d+", suffix):  # a fraction
        return value
    if re.search(r"(?<![mt])\d", suffix):
        return ShownCell(text)  # text stands among the digits, and is not m3 or ft2
    if not exponent and (scale := _scale(value, digits)) > 1:
        return as_scaled(value / scale, prefix, suffix)
    return as_shown(value, prefix, suffix, width=len(digits) if re.fullmatch(r"0\d+", digits) else 0)


def _scale(value: float, digits: str) -> int:
    """A format may show thousands or millions. The decimal mark is not known, so both are tried."""
    for scale in (1, 10**3, 10**6):
        for mark in ".,":
            whole, _, decimals = (re.sub(r"\D", "", part) for part in digits.partition(mark))
            if abs(float(f"0{whole}.{decimals}") - abs(value) / scale) <= 0.5001 * 10.0 ** -len(decimals):
                return scale
    return 1
