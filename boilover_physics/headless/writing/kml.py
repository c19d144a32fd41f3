"""KML: a folder for each layer, in its colours, and in WGS 84 as the format demands."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from html import escape
from pathlib import Path
from typing import Any

from ...core.feedback import Feedback
from ...core.layer import Layer, stored
from ..frames import attributes, with_geometry
from .parts import chunks
from .tables import xml_text


def _text(value: object) -> str:
    return escape(xml_text(str(value)))


def write_kml(layers: Sequence[Layer], path: Path, feedback: Feedback) -> None:
    with path.open("w", encoding="utf-8") as file:
        file.write('<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>\n')
        for layer in layers:
            file.write(f"<Folder><name>{_text(layer.name)}</name>\n")
            if layer.geometry is None:
                file.write(_description(layer))
            else:
                file.writelines(_placemarks(layer, chunks(layer, layers, feedback)))
            file.write("</Folder>\n")
        file.write("</Document></kml>\n")


def _description(table: Layer) -> str:
    rows = zip(*(stored(column)[1] for column in table.columns.values()))
    lines = [_text(", ".join(map(str, row))) for row in rows]
    return f"<description>{_text('<br>'.join(lines))}</description>\n"


def _placemarks(layer: Layer, row_chunks: Iterable[slice]) -> Iterator[str]:
    cells = {name: stored(column)[1] for name, column in layer.columns.items()}
    no_columns = attributes(layer).iloc[:, :0]
    for rows in row_chunks:
        shapes = with_geometry(no_columns.iloc[rows], layer, rows).geometry.to_crs(4326)
        for index, shape in enumerate(shapes, rows.start):
            yield _placemark(layer, {name: column[index] for name, column in cells.items()}, shape)


def _placemark(layer: Layer, row: dict[str, Any], shape: Any) -> str:
    filled = {name: cell for name, cell in row.items() if cell not in (None, "")}
    name = " ".join(str(filled[field]) for field in ("tank_id", "zone", "level") if field in filled)
    # Viewers show a description as HTML, so its text is escaped twice. The balloon shows nothing else.
    balloon = "<br>".join(f"{_text(field)}: {_text(cell)}" for field, cell in filled.items())
    data = "".join(f'<Data name="{_text(field)}"><value>{_text(cell)}</value></Data>' for field, cell in filled.items())
    colour = layer.style.colours.get(row[layer.style.field]) if layer.style else None
    fill = "<PolyStyle><color>70{2:02x}{1:02x}{0:02x}</color></PolyStyle>".format(*colour) if colour else ""
    return (
        f"<Placemark><name>{_text(name)}</name><description>{_text(balloon)}</description>"
        f"<Style>{fill}<BalloonStyle><text>$[description]</text></BalloonStyle></Style>"
        f"<ExtendedData>{data}</ExtendedData>{_geometry(shape)}</Placemark>\n"
    )


def _geometry(shape: Any) -> str:
    def coordinates(path: Any) -> str:
        return "<coordinates>" + " ".join(f"{x:.8f},{y:.8f}" for x, y, *_ in path.coords) + "</coordinates>"

    if shape is None or shape.is_empty:
        return ""
    if hasattr(shape, "geoms"):
        return f"<MultiGeometry>{''.join(map(_geometry, shape.geoms))}</MultiGeometry>"
    if shape.geom_type != "Polygon":
        return f"<{shape.geom_type}>{coordinates(shape)}</{shape.geom_type}>"
    rings = [("outerBoundaryIs", shape.exterior), *(("innerBoundaryIs", ring) for ring in shape.interiors)]
    edges = "".join(f"<{tag}><LinearRing>{coordinates(ring)}</LinearRing></{tag}>" for tag, ring in rings)
    return f"<Polygon>{edges}</Polygon>"
