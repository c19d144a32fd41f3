"""GeoJSON, and the JSON of ArcGIS and of Overpass."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pyogrio
import shapely

from ...core.layer import Layer, check_row_count
from ...errors import InputError
from ...inventory.files.encodings import decoded
from ...inventory.files.notices import export_notices
from ..frames import to_layer
from .overpass import overpass_layer
from .records import columns_of, records_layer

_ESRI_WEB_MERCATOR = 102100  # older releases of GDAL do not know this code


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
    """Not through GDAL, which would retype cells, drop odd features and fetch a linked CRS."""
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


def _geojson_shape(geometry: Any) -> Any:
    return shapely.geometry.shape(geometry) if geometry else None


def _esri_layer(name: str, document: dict[str, Any]) -> Layer:
    """GDAL builds the shapes. The cells are taken as written, since it would force them into their declared types."""
    features = document["features"]
    check_row_count(name, len(features))
    columns = columns_of([feature["attributes"] or {} for feature in features])
    shapes = [feature.get("geometry") for feature in features]
    if not any(shapes):
        return Layer(name, columns)
    return replace(to_layer(_esri_shapes(shapes, document), name), columns=columns)


def _esri_shapes(shapes: list[Any], document: dict[str, Any]) -> Any:
    """From a copy that holds nothing else, so that GDAL has no further page to ask for."""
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
