"""What QGIS does not show of a layer: its whole size, a workbook's formats, KML's descriptions, a server's notes."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from zipfile import is_zipfile

import numpy as np
from qgis.core import QgsFields, QgsGeometry, QgsMapLayer, QgsProviderRegistry, QgsVectorLayer, QgsWkbTypes

from ...boilover_physics.core.layer import Layer, UnreadableCell, column_of
from ...boilover_physics.core.messages import say, shown
from ...boilover_physics.errors import InputError
from ...boilover_physics.formats.delimited import overflow_notices
from ...boilover_physics.formats.kml_columns import with_described_columns, with_displayed_units
from ...boilover_physics.formats.kml_reading import folder_notices, read_kml_file, with_all_holes
from ...boilover_physics.formats.notices import FORMAT_NOT_JOINED, check_feature_types, export_notices
from ...boilover_physics.formats.raw import UnreadableFileError
from ...boilover_physics.formats.shapefile import check_zipped_tables, side_table_notices
from ...boilover_physics.formats.workbooks import workbook_sheets
from ...boilover_physics.formats.workbooks.sheets import Sheet, columns_beyond_values, hidden_sheet_notices, sheet_layer
from ...boilover_physics.formats.workbooks.xlsx import unescaped
from ...boilover_physics.tables.cells import text_of
from ...boilover_physics.tables.grid import grid_layer
from ..geometry import from_wkb, to_wkb
from ..project.marks import table_of
from .left_out import rows_left_out, tables_left_out

WORKBOOKS = ("XLSX", "ODS", "XLS")
KML = ("LIBKML", "KML")
_SHAPEFILE, _MAPINFO = "ESRI Shapefile", "MapInfo File"
_EXPORTS = ("GeoJSON", "ESRIJSON", "JSONFG", "GML", "OSM")
_KML_DISPLAY_FIELDS = {"timestamp", "begin", "end", "altitudeMode", "tessellate", "extrude", "visibility"}
_KML_DISPLAY_FIELDS |= {"drawOrder", "icon", "snippet"}


@dataclass(frozen=True)
class FileDetails:
    """Where a layer's rows come from. It is taken on the main thread, for a reader that may run on another."""

    total_rows: int = 0  # before any selection or filter
    driver: str = ""  # GDAL's name for the file's format
    path: Path = Path()
    sheet: str | int = 0  # by name or by place
    is_altered: bool = False  # by unsaved edits, or by joined or virtual fields
    joins: tuple[Join, ...] = ()
    member: str = ""  # its file within the archive at `path`
    width: int | None = None  # the columns that GDAL finds in it
    notices: tuple[str, ...] = ()  # of the rows and the tables that the layer leaves out


@dataclass(frozen=True)
class Join:
    """`fields` gives, for each joined field, its place among the fields of the layer that it comes from."""

    origin: FileDetails
    fields: dict[str, int]


def details_of(layer: QgsVectorLayer) -> FileDetails:
    if layer.providerType() == "delimitedtext":
        return FileDetails(_unfiltered_count(layer), "CSV", table_of(layer)[0] or Path(), joins=_joins(layer))
    if layer.providerType() != "ogr":
        return FileDetails(_unfiltered_count(layer), joins=_joins(layer))
    parts = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    return FileDetails(
        total_rows=_unfiltered_count(layer),
        driver=layer.storageType(),
        path=Path(parts["path"]),
        sheet=parts.get("layerName") or parts.get("layerId") or 0,
        is_altered=layer.isModified() or layer.fields().count() != layer.dataProvider().fields().count(),
        joins=_joins(layer),
        member=(parts.get("vsiSuffix") or "").lstrip("/"),
        width=layer.dataProvider().fields().count(),
    )


def details_for(name: str, layer: QgsMapLayer) -> FileDetails:
    """Give the details of a layer that is the input of this name."""
    if not isinstance(layer, QgsVectorLayer):
        return FileDetails()
    origin = details_of(layer)
    count, notices = rows_left_out(layer, takes_points=name not in ("site", "bunds"))
    return replace(origin, total_rows=origin.total_rows + count, notices=(*notices, *tables_left_out(layer)))


def _unfiltered_count(layer: QgsVectorLayer) -> int:
    if not layer.subsetString():
        return layer.featureCount()
    whole = layer.clone()
    whole.setSubsetString("")
    return whole.featureCount()


def _joins(layer: QgsVectorLayer) -> tuple[Join, ...]:
    own_fields = layer.fields()
    joined_names = {
        name
        for n, name in enumerate(own_fields.names())
        if own_fields.fieldOrigin(n) == QgsFields.FieldOrigin.OriginJoin
    }
    joins = []
    for join in layer.vectorJoins():
        if (other := join.joinLayer()) is not None:
            places = {join.prefixedFieldName(field): n for n, field in enumerate(other.fields())}
            joins.append(Join(details_of(other), {name: n for name, n in places.items() if name in joined_names}))
    return tuple(joins)


def workbook_layer(origin: FileDetails, names: list[str], rows: dict[int, list[object]]) -> Layer:
    """Read the sheet as its owner sees it. `rows` are the features at hand, by id, which in GDAL is the row number."""
    sheet, book = _sheet_of(origin)
    if origin.is_altered:
        return _altered_sheet(origin, sheet, book, [names, *rows.values()])
    whole = sheet_layer(origin.path.name, sheet, book, ())
    if len(rows) >= origin.total_rows:
        return whole
    if not all(_is_same_row(sheet, number, row) for number, row in rows.items()):
        raise InputError(
            say(
                "{source} has changed since QGIS opened it. Reload the layer, and select again.",
                source=shown(whole.name),
            )
        )
    return _part_of(whole, np.isin(whole.row_numbers, list(rows)))


def _sheet_of(origin: FileDetails) -> tuple[Sheet, list[Sheet]]:
    try:
        book = workbook_sheets(origin.path)
        if isinstance(origin.sheet, int):
            return book[origin.sheet], book
        return {sheet.name: sheet for sheet in book}[origin.sheet], book
    except (UnreadableFileError, LookupError):
        raise InputError(
            say(
                "QGIS does not show the units and merged cells of {source}, and they cannot be read from the file. "
                "Save it from a spreadsheet program as .xlsx, outside any archive.",
                source=shown(origin.path.name),
            )
        ) from None


def _altered_sheet(origin: FileDetails, sheet: Sheet, book: list[Sheet], grid: Sequence[Sequence[object]]) -> Layer:
    """QGIS's own rows, where they leave nothing out: 70 typed over 80 % could mean either."""
    name = shown(origin.path.name)
    if columns_beyond_values(sheet):
        raise InputError(
            say(
                "{source} has unsaved edits or added fields, and units, merged cells or formulas that QGIS does not "
                "show. Do not save it from QGIS, which would erase them. Make the changes in a spreadsheet program.",
                source=name,
            )
        )
    layer = grid_layer(name, [[unescaped(cell) if isinstance(cell, str) else cell for cell in row] for row in grid], ())
    return replace(
        layer,
        notices=hidden_sheet_notices(name, sheet, book, ()),
        total_rows=len(layer) + max(origin.total_rows - (len(grid) - 1), 0),
    )


def _is_same_row(sheet: Sheet, number: int, values: Sequence[Any]) -> bool:
    """Whether a feature has the plain words and numbers that the file has in its row."""
    cells: list[Any] = sheet.rows[number - 1] if 0 < number <= len(sheet.rows) else []
    for cell, value in zip(cells, values):
        if type(cell) is str and cell.isalnum() and not cell.isdigit() and cell != unescaped(text_of(value)):
            return False
        if type(cell) in (int, float) and type(value) in (int, float) and not np.isclose(cell, value):
            return False
    return bool(cells) or not any(map(text_of, values))


def _part_of(whole: Layer, is_kept: np.ndarray) -> Layer:
    return replace(
        whole,
        columns={name: column[is_kept] for name, column in whole.columns.items()},
        file_rows=whole.row_numbers[is_kept],
        faults=None if whole.faults is None else whole.faults[is_kept],
        total_rows=len(whole),
    )


def completed(layer: Layer, origin: FileDetails) -> Layer:
    """Complete a layer of features with what its file and the files joined to it have to add."""
    if origin.driver in KML:
        layer = _as_placemarks(layer, origin)
    return replace(
        layer,
        columns=layer.columns | _misjoined_columns(layer, origin),
        notices=[*layer.notices, *origin.notices, *_file_notices(origin)],
        stores_empty_as_zero=any(each.driver == _MAPINFO for each in (origin, *(join.origin for join in origin.joins))),
    )


def _file_notices(origin: FileDetails) -> list[str]:
    path = origin.path
    if origin.driver == _SHAPEFILE and path.is_file() and is_zipfile(path):
        check_zipped_tables(path, origin.member)
    elif origin.driver in (_SHAPEFILE, _MAPINFO):
        return side_table_notices(path)
    elif origin.driver in _EXPORTS:
        with suppress(OSError):  # a file on a server
            if origin.driver == "GeoJSON":
                check_feature_types(path)
            return export_notices(path, origin.total_rows)
    elif origin.driver == "CSV":
        with suppress(InputError):  # on a server, or in a form that only QGIS reads
            return overflow_notices(path, origin.width)
    return []


def _as_placemarks(layer: Layer, origin: FileDetails) -> Layer:
    columns = {name: column for name, column in layer.columns.items() if name not in _KML_DISPLAY_FIELDS}
    if list(columns)[:2] == ["id", "Name"]:  # the XML's own id, which GDAL adds from 3.12
        del columns["id"]
    shapes = None if layer.geometry is None else [_without_label(shape) for shape in layer.geometry]
    layer = replace(layer, columns=columns, geometry=shapes)
    with suppress(InputError):  # a file on a server
        kml = read_kml_file(origin.path, origin.member)
        notices = [*layer.notices, *kml.notices, *folder_notices(origin.path.name, kml, str(origin.sheet))]
        layer = replace(with_all_holes(with_displayed_units(layer, kml), kml), notices=notices)
    return with_described_columns(layer)


def _without_label(wkb: bytes | None) -> bytes | None:
    """A point beside an outline only carries its label."""
    if not wkb:
        return wkb
    parts = from_wkb(wkb).asGeometryCollection()
    outlines = [part for part in parts if part.type() != QgsWkbTypes.GeometryType.PointGeometry]
    if len(outlines) in (0, len(parts)) or len({part.type() for part in outlines}) > 1:
        return wkb
    return to_wkb(QgsGeometry.collectGeometry(outlines))


def _misjoined_columns(layer: Layer, origin: FileDetails) -> dict[str, np.ndarray]:
    """Joined columns that have lost a unit or a merged cell, as cells that cannot be read."""
    columns = {}
    for join in origin.joins:
        if join.origin.driver not in WORKBOOKS:
            continue
        places = columns_beyond_values(_sheet_of(join.origin)[0])
        for field, place in join.fields.items():
            name = " ".join(field.split())
            if place in places and name in layer.columns:
                fault = FORMAT_NOT_JOINED(column=shown(name))
                cells = layer.columns[name].tolist()
                columns[name] = column_of([UnreadableCell.of("#" + text_of(cell), fault) for cell in cells])
    return columns
