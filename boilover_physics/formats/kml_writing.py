"""KML: a folder for each layer, in its colours, and in WGS 84 as the format demands."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from html import escape
from pathlib import Path

import numpy as np

from ..core.feedback import Feedback
from ..core.layer import Crs, Layer, typed_cells
from ..core.messages import say, shown
from ..errors import InputError
from ..ground import wkb
from ..ground.wkb import Part, parts_of
from ..models.base import FloatArray
from .paths import chunks

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def xml_text(text: str) -> str:
    return _NOT_XML.sub("\ufffd", text)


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
    rows = zip(*(typed_cells(column)[1] for column in table.columns.values()))
    lines = [_text(", ".join(map(str, row))) for row in rows]
    return f"<description>{_text('<br>'.join(lines))}</description>\n"


def _placemarks(layer: Layer, row_chunks: Iterable[slice]) -> Iterator[str]:
    cells = {name: typed_cells(column)[1] for name, column in layer.columns.items()}
    if layer.crs is None:
        raise InputError(say("{source} has no geometry or no CRS.", source=shown(layer.name)))
    for rows in row_chunks:
        for index, shape in enumerate(_shapes((layer.geometry or [])[rows], layer.crs), rows.start):
            yield _placemark(layer, {name: column[index] for name, column in cells.items()}, shape)


def _placemark(layer: Layer, row: dict[str, object], shape: str) -> str:
    filled = {name: cell for name, cell in row.items() if cell not in (None, "")}
    name = " ".join(str(filled[field]) for field in ("tank_id", "zone", "level") if field in filled)
    # Viewers show a description as HTML, so its text is escaped twice. The balloon shows nothing else.
    balloon = "<br>".join(f"{_text(field)}: {_text(cell)}" for field, cell in filled.items())
    balloon = balloon.replace("$[", "&#36;[")  # or a viewer would fill in "$[name]"
    data = "".join(f'<Data name="{_text(field)}"><value>{_text(cell)}</value></Data>' for field, cell in filled.items())
    colour = layer.style.colours.get(str(row.get(layer.style.field, ""))) if layer.style else None
    fill = "<PolyStyle><color>70{2:02x}{1:02x}{0:02x}</color></PolyStyle>".format(*colour) if colour else ""
    return (
        f"<Placemark><name>{_text(name)}</name><description>{_text(balloon)}</description>"
        f"<Style>{fill}<BalloonStyle><text>$[description]</text></BalloonStyle></Style>"
        f"<ExtendedData>{data}</ExtendedData>{shape}</Placemark>\n"
    )


def _shapes(geometries: Sequence[bytes | None], crs: Crs) -> Iterator[str]:
    paths = wkb.read(geometries)
    in_degrees = replace(paths, xy=np.column_stack(crs.to_lonlat(*paths.xy.T)))
    for parts in parts_of(in_degrees, len(geometries)):
        elements = "".join(map(_element, parts))
        yield f"<MultiGeometry>{elements}</MultiGeometry>" if len(parts) > 1 else elements


def _element(part: Part) -> str:
    kind, paths = part
    if kind != "Polygon":
        return f"<{kind}>{_coordinates(paths[0])}</{kind}>"
    rings = [("outerBoundaryIs", paths[0]), *(("innerBoundaryIs", hole) for hole in paths[1:])]
    edges = "".join(f"<{tag}><LinearRing>{_coordinates(ring)}</LinearRing></{tag}>" for tag, ring in rings)
    return f"<Polygon>{edges}</Polygon>"


def _coordinates(path: FloatArray) -> str:
    return "<coordinates>" + " ".join(f"{lon:.8f},{lat:.8f}" for lon, lat in path.tolist()) + "</coordinates>"
