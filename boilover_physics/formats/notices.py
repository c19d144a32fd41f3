"""What a reader has to say of a whole file, or of one cell."""

from __future__ import annotations

import json
import re
from pathlib import Path

from ..core.findings import ASSUMED, MISSING, Cause
from ..core.messages import say, shown
from ..errors import InputError

CUT_SHORT = Cause(
    "export_cut_short",
    'The server cut the export {source} short ("{sign}"), so rows are missing. Export it again, in smaller parts.',
    MISSING,
)
HIDDEN_SHEETS = Cause(
    "hidden_sheets",
    "{source} has hidden sheets that look like tables, and were not read: {sheets}. Unhide or delete them.",
    MISSING,
)
SHEET_IS_HIDDEN = Cause("sheet_is_hidden", "{source} is a hidden sheet. Check that it is up to date.")
MERGED_ROWS = Cause(
    "merged_rows", "In {source}, a merged cell counts in each of its rows. Columns: {columns}.", ASSUMED
)
LINKS_NOT_FOLLOWED = Cause(
    "links_not_followed",
    "{source} links to other files, which were not read: {links}. Save their placemarks in the file itself.",
    MISSING,
)
FOLDERS_OF_ONE_NAME = Cause(
    "folders_of_one_name",
    '{source} has {count} folders named "{name}", and this layer is only one of them. Merge their layers.',
    MISSING,
)
NOT_LINKED = Cause(
    "documents_not_linked",
    "{source} holds several documents that no link joins, and only one is read: {names}. "
    "Remove those that are out of date, or save all placemarks in one.",
    MISSING,
)
TABLES_NOT_READ = Cause(
    "tables_not_read",
    "QGIS took the first table of {source}, and left out: {names}. Add the one that you mean as a layer, by its name.",
    MISSING,
)
ROWS_NOT_SHOWN = Cause(
    "rows_not_shown",
    "This layer is only a part of {source}. QGIS leaves out {count} of its rows, whose shape is of another kind or "
    "cannot be read: {names}. Merge them with this layer, or remove them from the file.",
    MISSING,
)
CELLS_NOT_SHOWN = Cause(
    "cells_not_shown",
    "{source} is read with {count} columns, but these rows have more cells: {rows}. A decimal comma may have split a "
    "number, or a title above the header may hide columns from QGIS.",
    MISSING,
)
NO_ATTRIBUTES = Cause("no_attributes", "{source} has no .dbf file beside it, so its columns are missing.", MISSING)

NO_STORED_VALUE = Cause(
    "no_stored_value",
    "A formula has no stored value. Open the workbook in a spreadsheet program, recalculate it and save it.",
)
CELL_ERROR = Cause("cell_error", "A cell holds the error {error}.")
MERGED_COLUMNS = Cause("merged_columns", "A cell is merged across several columns. Give each column its own value.")
CONDITIONAL_UNIT = Cause(
    "conditional_unit",
    'A conditional format may show a cell as "{shown_as}". Put the unit in the column\'s name or in a column of its '
    "own, and remove that format.",
)
FORMAT_NOT_JOINED = Cause(
    "format_not_joined",
    'The column "{column}" is joined from a workbook whose units or merged cells QGIS may not show. '
    "Save the sheet as CSV from a spreadsheet program, and join that.",
    group_by=("column",),
)

_END_BYTES = 2**16  # a server's notes come before or after the features
_SIGNS_OF_A_CUT = {
    "exceededTransferLimit": r'"exceededTransferLimit"\s*:\s*true',  # ArcGIS
    "runtime error": r'"remark"\s*:\s*"runtime error|<remark>\s*runtime error',  # Overpass
    "next": r'"rel"\s*:\s*"next"',  # OGC API Features
}
_MATCHED = re.compile(r'\b(numberMatched|totalFeatures)"?\s*[:=]\s*"?(\d{1,15})')  # WFS
_RETURNED = re.compile(r'\bnumberReturned"?\s*[:=]\s*"?(\d{1,15})')


def export_notices(path: Path, row_count: int) -> list[str]:
    """Give a notice if a server says, in its JSON or XML, that it had more rows than it sent."""
    sign = _sign_of_a_cut(_ends_of(path), row_count)
    return [CUT_SHORT(source=shown(path.name), sign=sign)] if sign else []


def check_feature_types(path: Path) -> None:
    """GDAL drops or rounds the cells of a GeoJSON feature whose "type" is absent or misspelt."""
    content = path.read_bytes()
    if content.count(b'"Feature"') == content.count(b'"geometry"'):  # spares nearly every file a second parsing
        return
    try:
        is_misread = any(feature.get("type") != "Feature" for feature in json.loads(content)["features"])
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):  # GDAL takes more than JSON
        return
    if is_misread:
        raise InputError(
            say(
                'Some features of {source} lack "type": "Feature", so QGIS misreads their cells. Mend the file.',
                source=shown(path.name),
            )
        )


def _ends_of(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(_END_BYTES)
        file.seek(max(path.stat().st_size - _END_BYTES, len(start)))
        return (start + file.read()).replace(b"\0", b"").decode("latin-1")  # the signs are ASCII, even in UTF-16


def _sign_of_a_cut(text: str, row_count: int) -> str:
    if matched := _MATCHED.search(text):
        returned = _RETURNED.search(text)
        if int(matched[2]) > (int(returned[1]) if returned else row_count):
            return f"{matched[1]} {matched[2]}"
        return ""
    return next((sign for sign, pattern in _SIGNS_OF_A_CUT.items() if re.search(pattern, text)), "")
