"""GeoJSON and KML. Not through GDAL, which would retype cells, drop odd features and split KML's folders."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import shapely
from defusedxml import ElementTree

from ...core.layer import Layer, check_row_count, column_of, texts
from ...errors import InputError
from ...inventory.positions import UNREADABLE_GEOMETRY
from ..geometry import ProjCrs
from .delimited import decoded
from .limits import archive_members, choose


def _layer(name: str, rows: list[dict[str, Any]], sources: list[Any], shape: Callable[[Any], Any], crs: str) -> Layer:
    check_row_count(name, len(rows))
    shapes, faults = [], texts(len(rows))
    for index, source in enumerate(sources):
        try:
            shapes.append(shape(source))
        except (ValueError, TypeError, LookupError, AttributeError, shapely.errors.ShapelyError):
            shapes.append(None)
            faults[index] = UNREADABLE_GEOMETRY()
    names = dict.fromkeys(key for row in rows for key in row)
    columns = {key: column_of([row.get(key) for row in rows]) for key in names}
    return Layer(name, columns, shapely.to_wkb(column_of(shapes)).tolist(), ProjCrs(crs), faults=faults)


def read_geojson(path: Path, layer: str | None, named: Sequence[str]) -> Layer:
    document = json.loads(decoded(path.read_bytes()))
    if not isinstance(document, dict) or document.get("type") not in ("FeatureCollection", "Feature"):
        raise InputError(f"{path.name} is not a GeoJSON Feature or FeatureCollection.")
    features = document["features"] if document["type"] == "FeatureCollection" else [document]
    rows = [feature.get("properties") or {} for feature in features]
    # geopandas writes its row index as the id, which would hide a column such as "name".
    if any("id" in feature and str(feature["id"]) != str(n) for n, feature in enumerate(features)):
        rows = [{"id": feature.get("id"), **row} for feature, row in zip(features, rows)]
    crs = document["crs"]["properties"]["name"] if document.get("crs") else "EPSG:4326"
    sources = [feature.get("geometry") for feature in features]
    return _layer(path.name, rows, sources, lambda source: shapely.geometry.shape(source) if source else None, crs)


def read_kml(path: Path, layer: str | None, named: Sequence[str]) -> Layer:
    """All placemarks, or those of the folder named `layer`."""
    if path.suffix.lower() == ".kmz":
        documents = [member for member in archive_members(path) if member.lower().endswith(".kml")]
        with ZipFile(path) as archive:
            content = archive.read(choose(path, None, documents, documents))
    else:
        content = path.read_bytes()
    root = ElementTree.fromstring(re.sub(r"^\s*<\?xml.*?\?>", "", decoded(content)))
    if layer:
        folders = {folder.findtext("{*}name", ""): folder for folder in root.iterfind(".//{*}Folder")}
        root = folders[choose(path, layer, list(folders), [])]
    placemarks = root.findall(".//{*}Placemark")
    return _layer(path.name, list(map(_placemark_cells, placemarks)), placemarks, _placemark_shape, "EPSG:4326")


def _placemark_cells(placemark: Any) -> dict[str, Any]:
    cells = {tag: placemark.findtext("{*}" + tag) for tag in ("name", "description")}
    cells |= {data.get("name", "data"): data.findtext("{*}value") for data in placemark.iterfind(".//{*}Data")}
    cells |= {data.get("name", "data"): data.text for data in placemark.iterfind(".//{*}SimpleData")}
    return {name: cell for name, cell in cells.items() if cell is not None}


def _placemark_shape(placemark: Any) -> Any:
    def vertices(element: Any) -> list[list[float]]:
        text = re.sub(r"\s*,\s*", ",", element.findtext(".//{*}coordinates"))
        return [[float(number) for number in vertex.split(",")[:2]] for vertex in text.split()]

    polygons = [
        shapely.Polygon(
            vertices(item.find("{*}outerBoundaryIs")), list(map(vertices, item.findall("{*}innerBoundaryIs")))
        )
        for item in placemark.iterfind(".//{*}Polygon")
    ]
    lines = [shapely.LineString(vertices(item)) for item in placemark.iterfind(".//{*}LineString")]
    points = [shapely.Point(vertices(item)[0]) for item in placemark.iterfind(".//{*}Point")]
    # A point beside an outline only carries its label.
    parts = polygons + lines or points
    return parts[0] if len(parts) == 1 else shapely.GeometryCollection(parts)
