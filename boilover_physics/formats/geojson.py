"""GeoJSON, the same in both hosts. Not through GDAL, which before 3.8 writes a text such as "[1]" as a list."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..core.layer import Layer, typed_cells
from ..core.messages import say
from ..errors import InputError
from ..ground import wkb
from ..ground.wkb import Part, parts_of

_CODE = re.compile(r"(?!USER)(\w+):([\w.]+)")  # USER is a number in one QGIS profile


def write_geojson_file(layer: Layer, path: Path, row_chunks: Iterable[slice]) -> None:
    head = {"type": "FeatureCollection", "name": layer.name, **_crs_member(layer)}
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.write(_json(head).removesuffix("}") + ',"features":[')
        separator = "\n"
        for feature in _features(layer, row_chunks):
            file.write(separator + _json(feature))
            separator = ",\n"
        file.write("\n]}\n")


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False, separators=(",", ":"))


def _crs_member(layer: Layer) -> dict[str, object]:
    """RFC 7946 knows only WGS 84. Any other CRS is named as in 2008, which GIS programs still read."""
    if layer.crs is None or layer.crs.name == "EPSG:4326":
        return {}
    code = _CODE.fullmatch(layer.crs.name)
    if code is None:
        raise InputError(say("GeoJSON can only name a CRS that has a code, and this one has none. Write a GeoPackage."))
    return {"crs": {"type": "name", "properties": {"name": f"urn:ogc:def:crs:{code[1]}::{code[2]}"}}}


def _features(layer: Layer, row_chunks: Iterable[slice]) -> Iterator[dict[str, object]]:
    cells = {name: typed_cells(column)[1] for name, column in layer.columns.items()}
    for rows in row_chunks:
        shapes = (layer.geometry or [])[rows]
        for row, parts in enumerate(parts_of(wkb.read(shapes), len(shapes)), rows.start):
            properties = {name: _valid_in_json(column[row]) for name, column in cells.items()}
            yield {"type": "Feature", "properties": properties, "geometry": _geometry(parts, layer.kind)}


def _valid_in_json(cell: object) -> object:
    return None if isinstance(cell, float) and not math.isfinite(cell) else cell


def _geometry(parts: list[Part], layer_kind: str) -> dict[str, object] | None:
    if not parts:
        return None
    if len({part.kind for part in parts}) > 1:
        return {"type": "GeometryCollection", "geometries": [_geometry([part], "") for part in parts]}
    if len(parts) > 1 or layer_kind.startswith("Multi"):
        return {"type": f"Multi{parts[0].kind}", "coordinates": list(map(_coordinates, parts))}
    return {"type": parts[0].kind, "coordinates": _coordinates(parts[0])}


def _coordinates(part: Part) -> list[object]:
    paths = [path.tolist() for path in part.paths]
    return {"Point": paths[0][0], "LineString": paths[0], "Polygon": paths}[part.kind]
