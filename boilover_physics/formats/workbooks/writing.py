"""A plain workbook, with the standard library alone, so that both hosts write the same. Text stays text."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from html import escape
from io import BytesIO
from math import isfinite
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

Rows = Sequence[Sequence[object]]  # the headings first

_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN, _LINKS = f"{_SCHEMAS}/spreadsheetml/2006/main", f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-"
_STYLES = (
    f'<styleSheet xmlns="{_MAIN}"><fonts><font/><font><b/></font></fonts><fills><fill><patternFill patternType="none"/>'
    '</fill><fill><patternFill patternType="gray125"/></fill></fills><borders><border/></borders>'
    '<cellStyleXfs><xf/></cellStyleXfs><cellXfs><xf/><xf fontId="1" applyFont="1"/></cellXfs>'
    '<cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
)
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_LONGEST_CELL, _WIDEST_COLUMN = 32_767, 50  # letters


def _cell(value: object, place: str, style: str) -> str:
    if isinstance(value, (int, float)):
        return f'<c r="{place}"><v>{value:.12g}</v></c>' if isfinite(value) else ""
    text = _LIKE_AN_ESCAPE.sub("_x005F_", _NOT_IN_XML.sub(" ", str(value or "")[:_LONGEST_CELL]))
    return (
        f'<c r="{place}" t="inlineStr"{style}><is><t xml:space="preserve">{escape(text)}</t></is></c>' if text else ""
    )


def _sheet(rows: Rows) -> str:
    """Write a sheet of at most 26 columns, with its headings in bold and frozen."""
    widths = [min(max(len(str(cell)) for cell in cells) + 2, _WIDEST_COLUMN) for cells in zip(*rows[:200])]
    columns = "".join(
        f'<col min="{n}" max="{n}" width="{width}" customWidth="1"/>' for n, width in enumerate(widths, 1)
    )
    lines = [
        f'<row r="{n}">'
        + "".join([_cell(cell, f"{chr(65 + place)}{n}", ' s="1"' * (n == 1)) for place, cell in enumerate(row)])
        + "</row>"
        for n, row in enumerate(rows, 1)
    ]
    view = '<sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" state="frozen"/></sheetView>'
    return (
        f'<worksheet xmlns="{_MAIN}"><sheetViews>{view}</sheetViews><cols>{columns}</cols>'
        f"<sheetData>{''.join(lines)}</sheetData></worksheet>"
    )


def _relations(kinds: Mapping[str, str]) -> str:
    listed = [
        f'<Relationship Id="r{n}" Type="{_LINKS}/{kind}" Target="{target}"/>'
        for n, (target, kind) in enumerate(kinds.items(), 1)
    ]
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{"".join(listed)}</Relationships>'


def workbook(sheets: Mapping[str, Rows]) -> bytes:
    bodies = {f"worksheets/sheet{n}.xml": _sheet(rows) for n, rows in enumerate(sheets.values(), 1)}
    kinds = dict.fromkeys(bodies, "worksheet") | {"styles.xml": "styles"}
    types = "".join(
        f'<Override PartName="/xl/{name}" ContentType="{_TYPE}officedocument.spreadsheetml.{kind}+xml"/>'
        for name, kind in (kinds | {"workbook.xml": "sheet.main"}).items()
    )
    names = "".join(
        f'<sheet name="{escape(name[:31])}" sheetId="{n}" r:id="r{n}"/>' for n, name in enumerate(sheets, 1)
    )
    parts = {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        f'<Default Extension="rels" ContentType="{_TYPE}package.relationships+xml"/>{types}</Types>',
        "_rels/.rels": _relations({"xl/workbook.xml": "officeDocument"}),
        "xl/workbook.xml": f'<workbook xmlns="{_MAIN}" xmlns:r="{_LINKS}"><sheets>{names}</sheets></workbook>',
        "xl/_rels/workbook.xml.rels": _relations(kinds),
        "xl/styles.xml": _STYLES,
        **{f"xl/{name}": body for name, body in bodies.items()},
    }
    with ZipFile(content := BytesIO(), "w") as archive:
        for name, text in parts.items():
            archive.writestr(ZipInfo(name), '<?xml version="1.0" encoding="UTF-8"?>' + text, ZIP_DEFLATED)
    return content.getvalue()
