"""KML and KMZ. Not through GDAL, which would make a layer of each folder."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import shapely

from ...core.layer import Layer
from ...formats.kml_columns import with_described_columns, with_displayed_units
from ...formats.kml_reading import read_kml_file, rings_of, vertices_of
from ...formats.xml_events import Element
from .common import choose, records_layer


def read_kml(path: Path, layer: str | None, named: Sequence[str]) -> Layer:
    """Read all placemarks, or those of every folder named `layer`. A path such as North/Tanks names just one."""
    kml = read_kml_file(path)
    placemarks = [entry for document in kml.documents for entry in _placemarks(document, ())]
    if layer:
        placemarks = _in_folder(path, layer, placemarks)
    elements = [element for _, element in placemarks]
    table = records_layer(path.name, list(map(_cells, elements)), elements, _shape)
    return replace(with_described_columns(with_displayed_units(table, kml)), notices=kml.notices)


Placed = tuple[tuple[str, ...], Element]  # a placemark, after the names of the folders around it


def _placemarks(container: Element, folders: tuple[str, ...]) -> Iterator[Placed]:
    for child in container.children("kml", "Document", "Folder", "Placemark"):
        if child.tag == "Placemark":
            yield folders, child
        else:
            name = child.text_of("name").strip()
            yield from _placemarks(child, (*folders, name) if name else folders)


def _in_folder(path: Path, wanted: str, placemarks: list[Placed]) -> list[Placed]:
    def joined(folders: Iterable[str]) -> str:
        return f"/{'/'.join(folders)}/".lower()

    inside = [(folders, element) for folders, element in placemarks if joined([wanted]) in joined(folders)]
    if not inside:
        choose(path, wanted, list(dict.fromkeys(name for folders, _ in placemarks for name in folders)), [])
    return inside


def _cells(placemark: Element) -> dict[str, str]:
    cells = {child.tag: child.text for child in placemark.children("name")}
    cells |= {child.tag: _markup(child) for child in placemark.children("description")}
    cells |= {data.get("name", "data"): data.text_of("value") for data in placemark.descendants("Data")}
    cells |= {data.get("name", "data"): data.text for data in placemark.descendants("SimpleData")}
    return cells


def _markup(element: Element) -> str:
    """An element's content, with the tags of HTML that was neither escaped nor put in CDATA."""
    return "".join(
        part if isinstance(part, str) else f"<{part.tag}>{_markup(part)}</{part.tag}>" for part in element.content
    )


def _shape(placemark: Element) -> shapely.Geometry:
    polygons = list(map(_polygon, placemark.descendants("Polygon")))
    lines = [shapely.LineString(vertices_of(item)) for item in placemark.descendants("LineString")]
    rings = [] if polygons else [shapely.Polygon(vertices_of(item)) for item in placemark.descendants("LinearRing")]
    points = [shapely.Point(vertices_of(item)[0]) for item in placemark.descendants("Point")]
    # A point beside an outline only carries its label.
    parts = polygons + lines + rings or points
    return parts[0] if len(parts) == 1 else shapely.GeometryCollection(parts)


def _polygon(polygon: Element) -> shapely.Polygon:
    outer, *holes = rings_of(polygon)
    return shapely.Polygon(outer, holes)
