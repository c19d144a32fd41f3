"""GeoJSON, and the JSON of ArcGIS and of Overpass."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
import pyogrio
import shapely

from ...core.layer import Layer
from ...errors import InputError
from ...formats.notices import export_notices
from ...formats.raw import decoded
from ..frames import to_layer
from .common import columns_of, records_layer

_ESRI_WEB_MERCATOR = 102100  # older releases of GDAL do not know this code

Index = dict[tuple[str, int], dict[str, Any]]


def read_json(path: Path, layer: str | None, named: Sequence[str]) -> Layer:
    table = _layer_of(path.name, json.loads(decoded(path.read_bytes())))
    notices = export_notices(path, len(table))
    if notices and not len(table):
        raise InputError(notices[0])
    return replace(table, notices=notices)


def _layer_of(name: str, document: Any) -> Layer:
    members = document if isinstance(document, dict) else {}
    if members.get("type") == "FeatureCollection":
        return _geojson_layer(name, document["features"], document)
    if members.get("type") == "Feature":
        return _geojson_layer(name, [document], document)
    if "coordinates" in members or "geometries" in members:
        return _geojson_layer(name, [{"geometry": document}], document)
    if "features" in members:
        return _esri_layer(name, document)
    if "elements" in members:
        return overpass_layer(name, document["elements"])
    if "error" in members:
        raise InputError(f"{name} holds a server's error message, and no features. Export it again.")
    raise InputError(f"{name} is not GeoJSON, Esri JSON or an answer of Overpass.")


def _geojson_layer(name: str, features: list[Any], document: dict[str, Any]) -> Layer:
    """Read GeoJSON without GDAL, which would retype cells, drop odd features and fetch a linked CRS."""
    rows = [_with_flat_tags(feature.get("properties") or {}) for feature in features]
    # geopandas writes its row index as the id, which would hide a column such as "name".
    if any("id" in feature and str(feature["id"]) != str(n) for n, feature in enumerate(features)):
        rows = [{"id": feature.get("id"), **row} for feature, row in zip(features, rows)]
    crs = document["crs"]["properties"]["name"] if document.get("crs") else "EPSG:4326"
    return records_layer(name, rows, [feature.get("geometry") for feature in features], _geojson_shape, crs)


def _with_flat_tags(properties: dict[str, Any]) -> dict[str, Any]:
    """Some converters of OpenStreetMap keep the tags in one member."""
    if not isinstance(properties.get("tags"), dict):
        return properties
    return {key: cell for key, cell in properties.items() if key != "tags"} | properties["tags"]


def _geojson_shape(geometry: object) -> shapely.Geometry | None:
    return shapely.geometry.shape(geometry) if geometry else None


def _esri_layer(name: str, document: dict[str, Any]) -> Layer:
    """GDAL builds the shapes. The cells are taken as written, since it would force them into their declared types."""
    features = document["features"]
    columns = columns_of(name, [feature["attributes"] or {} for feature in features])
    shapes = [feature.get("geometry") for feature in features]
    if not any(shapes):
        return Layer(name, columns)
    return replace(to_layer(_esri_shapes(shapes, document), name), columns=columns)


def _esri_shapes(shapes: list[Any], document: dict[str, Any]) -> pd.DataFrame:
    """Read the shapes from a copy that holds nothing else, so that GDAL has no further page to ask for."""
    reference = document.get("spatialReference") or next(filter(None, shapes)).get("spatialReference")
    if reference and reference.get("wkid") == _ESRI_WEB_MERCATOR:
        reference = {"wkid": 3857}
    bare = {
        "geometryType": document.get("geometryType", "esriGeometryPoint"),
        **({"spatialReference": reference} if reference else {}),
        "fields": [{"name": "row", "type": "esriFieldTypeInteger"}],
        "features": [{"attributes": {"row": row}, "geometry": shape} for row, shape in enumerate(shapes)],
    }
    with TemporaryDirectory() as folder:
        copy = Path(folder, "shapes.json")
        copy.write_text(json.dumps(bare), "ascii")
        frame = pyogrio.read_dataframe(f"ESRIJSON:{copy}", on_invalid="ignore")
    return frame.set_index("row").reindex(range(len(shapes)))


def overpass_layer(name: str, elements: list[dict[str, Any]]) -> Layer:
    """Make a row for each element, but for those with no tags that are only part of another."""
    index: Index = {}
    for element in elements:  # one may come twice, with its tags and without
        index.setdefault((element["type"], element["id"]), {}).update(element)
    parts = {("node", node) for element in elements for node in element.get("nodes", ())}
    parts |= {(member["type"], member["ref"]) for element in elements for member in element.get("members", ())}
    things = [element for key, element in index.items() if element.get("tags") or key not in parts]
    rows = [{**thing.get("tags", {}), "id": f"{thing['type']}/{thing['id']}"} for thing in things]
    return records_layer(name, rows, things, lambda thing: _shape(thing, index))


def _shape(element: dict[str, Any], index: Index) -> shapely.Geometry:
    if element["type"] == "node":
        return shapely.Point(element["lon"], element["lat"])
    if "center" in element:
        return shapely.Point(element["center"]["lon"], element["center"]["lat"])
    if element["type"] == "way":
        line = _line(element, index)
        is_area = line.is_closed and not element.get("tags", {}).keys() & {"highway", "railway"}
        return shapely.Polygon(line.coords) if is_area else line
    ways = [member for member in element["members"] if member["type"] == "way"]
    lines = shapely.MultiLineString(
        [_line(way if "geometry" in way else index["way", way["ref"]], index) for way in ways]
    )
    return shapely.build_area(lines) if element.get("tags", {}).get("type") == "multipolygon" else lines


def _line(way: dict[str, Any], index: Index) -> shapely.LineString:
    nodes = way.get("geometry") or [index["node", node] for node in way["nodes"]]
    return shapely.LineString([(node["lon"], node["lat"]) for node in nodes])
