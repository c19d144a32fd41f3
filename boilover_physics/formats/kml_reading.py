"""The documents of a KML or KMZ file, their links, and the shapes of their placemarks."""

from __future__ import annotations

import codecs
import io
import posixpath
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote
from zipfile import ZipFile, is_zipfile

import numpy as np

from ..core.layer import Layer
from ..core.messages import say, shown
from ..errors import InputError
from ..ground import wkb
from ..models.base import FloatArray
from .notices import FOLDERS_OF_ONE_NAME, LINKS_NOT_FOLLOWED, NOT_LINKED
from .raw import archive_members, decoded, refusing_damage
from .xml_events import Element, elements

_DECLARATION = re.compile(r"\A\s*<\?xml.*?\?>", re.DOTALL)
_DECLARED_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.:-]+)")


class Kml(NamedTuple):
    """What a viewer shows of a file: its main document, and those of its own that links lead to."""

    documents: list[Element]
    notices: list[str]  # of what it does not show

    def descendants(self, *tags: str) -> Iterator[Element]:
        return (element for document in self.documents for element in document.descendants(*tags))


def read_kml_file(path: Path, chosen: str = "") -> Kml:
    """Read a KML or a KMZ, or the document that the user has `chosen` in an archive."""
    with refusing_damage(path):
        documents = _documents(path)
    if not documents:
        raise InputError(say("{source} is not a KML file, whatever its name says.", source=shown(path.name)))
    links = {
        name: {address: _linked(name, address, documents) for address in _addresses(document)}
        for name, document in documents.items()
    }
    linked = {target for targets in links.values() for target in targets.values()}
    main = min(documents, key=lambda name: (name != chosen, name.lower() != "doc.kml", name in linked))
    reached = [main]
    for name in reached:
        reached += [target for target in dict.fromkeys(links[name].values()) if target and target not in reached]
    notices: list[str] = []
    if outside := [address for name in reached for address, target in links[name].items() if not target]:
        notices.append(LINKS_NOT_FOLLOWED(source=shown(path.name), links=_listed(outside)))
    unread = [name for name in documents if name not in reached and any(documents[name].descendants("Placemark"))]
    if unread and main != chosen:
        notices.append(NOT_LINKED(source=shown(path.name), names=_listed([main, *unread])))
    return Kml([document for name, document in documents.items() if name in reached], notices)


def _listed(names: list[str]) -> str:
    return ", ".join(shown(name, 60) for name in names[:3])


def _documents(path: Path) -> dict[str, Element]:
    if not is_zipfile(path):
        return {path.name: _document(path.name, path.read_bytes())}
    with ZipFile(path) as archive:
        names = [name for name in archive_members(path.name, archive) if name.lower().endswith(".kml")]
        return {name: _document(path.name, archive.read(name)) for name in names}


def _addresses(document: Element) -> list[str]:
    return [
        address.text.strip() for link in document.descendants("NetworkLink") for address in link.descendants("href")
    ]


def _linked(origin: str, address: str, names: Collection[str]) -> str:
    """The document that a link leads to, from its own folder or from the archive's top. "" if it leaves the file."""
    target = unquote(address.partition("#")[0]).replace("\\", "/")
    for folder in (posixpath.dirname(origin), ""):
        wanted = posixpath.normpath(posixpath.join(folder, target)).lower()
        if found := next((name for name in names if name.replace("\\", "/").lower() == wanted), ""):
            return found
    return ""


def _document(name: str, content: bytes) -> Element:
    text = _DECLARATION.sub("", _as_declared(content))
    document = Element("file", {})
    document.content += elements(io.StringIO(text), ("kml", "Document", "Folder", "Placemark"))
    if not document.content:
        raise InputError(say("{source} is not a KML file, whatever its name says.", source=shown(name)))
    return document


def _as_declared(content: bytes) -> str:
    """An editor may have saved the file anew and left the declaration, so valid UTF-8 is taken as such."""
    with suppress(UnicodeDecodeError):
        if b"\0" not in content[:400]:
            return content.decode("utf-8-sig")
    if declared := _DECLARED_ENCODING.match(content):
        with suppress(UnicodeDecodeError, LookupError):
            encoding = codecs.lookup(declared[1].decode()).name
            if not encoding.startswith("utf") and encoding != "iso8859-1":  # which is written as Windows-1252
                return content.decode(encoding)
    return decoded(content)


def folder_notices(file_name: str, kml: Kml, layer_name: str) -> list[str]:
    """Give a notice if the folder that GDAL made this layer of shares its name. It calls a second one "Tanks (#2)"."""
    name = re.sub(r" \(#\d+\)$", "", layer_name)
    count = sum(
        folder.text_of("name").strip() == name and bool(folder.children("Placemark"))
        for folder in kml.descendants("Folder")
    )
    return [FOLDERS_OF_ONE_NAME(source=shown(file_name), count=count, name=shown(name))] if count > 1 else []


def vertices_of(element: Element) -> FloatArray:
    """Read the longitudes and latitudes within an element. Raise ValueError if they are not that."""
    (coordinates,) = element.descendants("coordinates")
    text = ",".join(part.strip() for part in coordinates.text.split(","))
    vertices = [[float(number) for number in vertex.strip(",").split(",")] for vertex in text.split()]
    if not vertices or any(len(vertex) not in (2, 3) for vertex in vertices):
        raise ValueError("decimal commas")
    return np.array([vertex[:2] for vertex in vertices])


def rings_of(polygon: Element) -> list[FloatArray]:
    """Read a polygon's outer ring, and then its holes."""
    (outer,) = polygon.children("outerBoundaryIs")
    holes = [ring for inner in polygon.children("innerBoundaryIs") for ring in inner.children("LinearRing")]
    return [vertices_of(ring) for ring in (outer, *holes)]


def with_all_holes(layer: Layer, kml: Kml) -> Layer:
    """Put back the holes that GDAL drops. Google Earth writes several in one boundary, of which it keeps the last."""
    whole: dict[bytes, list[FloatArray]] = {}
    for polygon in kml.descendants("Polygon"):
        boundaries = [inner.children("LinearRing") for inner in polygon.children("innerBoundaryIs")]
        if any(len(rings) > 1 for rings in boundaries):
            with suppress(ValueError):
                rings = rings_of(polygon)
                kept = [vertices_of(each[-1]) for each in boundaries if each]
                whole[_key([rings[0], *kept])] = rings
    if not whole or layer.geometry is None:
        return layer
    return replace(layer, geometry=[_with_holes(shape, whole) for shape in layer.geometry])


def _key(rings: Sequence[FloatArray]) -> bytes:
    """The same for two polygons with the same vertices, whether or not their rings are closed."""
    return np.unique(np.round(np.concatenate(rings), 9), axis=0).tobytes()


def _with_holes(shape: bytes | None, whole: dict[bytes, list[FloatArray]]) -> bytes | None:
    parts = next(wkb.parts_of(wkb.read([shape]), 1))
    if not any(_key(part.paths) in whole for part in parts):
        return shape
    return wkb.shape_of([part._replace(paths=whole.get(_key(part.paths), part.paths)) for part in parts])
