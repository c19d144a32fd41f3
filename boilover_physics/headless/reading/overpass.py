"""OpenStreetMap's elements, as the Overpass API gives them in JSON."""

from __future__ import annotations

from typing import Any

import shapely

from ...core.layer import Layer
from .records import records_layer

Index = dict[tuple[str, int], dict[str, Any]]


def overpass_layer(name: str, elements: list[dict[str, Any]]) -> Layer:
    """A row for each element, but for those with no tags that are only part of another."""
    index: Index = {}
    for element in elements:  # one may come twice, with its tags and without
        index.setdefault((element["type"], element["id"]), {}).update(element)
    parts = {("node", node) for element in elements for node in element.get("nodes", ())}
    parts |= {(member["type"], member["ref"]) for element in elements for member in element.get("members", ())}
    things = [element for key, element in index.items() if element.get("tags") or key not in parts]
    rows = [{**thing.get("tags", {}), "id": f"{thing['type']}/{thing['id']}"} for thing in things]
    return records_layer(name, rows, things, lambda thing: _shape(thing, index))


def _shape(element: dict[str, Any], index: Index) -> Any:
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


def _line(way: dict[str, Any], index: Index) -> Any:
    nodes = way.get("geometry") or [index["node", node] for node in way["nodes"]]
    return shapely.LineString([(node["lon"], node["lat"]) for node in nodes])
