"""The documents of a KML or KMZ file, their links, and the attributes that they hold only as HTML."""

from __future__ import annotations

import codecs
import io
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path, PurePosixPath
from urllib.parse import unquote
from zipfile import ZipFile, is_zipfile

from ..core.layer import Layer, column_of
from ..core.messages import say, shown
from ..errors import InputError
from ..tables.cells import text_of
from .notices import FOLDERS_OF_ONE_NAME, LINKS_NOT_FOLLOWED
from .raw import archive_members, decoded
from .xml_events import Element, elements

_DECLARATION = re.compile(r"\A\s*<\?xml.*?\?>", re.DOTALL)
_DECLARED_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.:-]+)")

_LABELLED_LINE = re.compile(r"([^\W\d][^:=]{0,60}?)\s*[:=](?!//)\s*(.*)")
_LINE_BREAKS = ("br", "p", "div", "li", "tr", "h1", "h2", "h3", "h4")


def kml_documents(path: Path) -> dict[str, Element]:
    """Read the file's document, or all those of a KMZ, by name."""
    if not is_zipfile(path):
        return {path.name: _document(path.name, path.read_bytes())}
    with ZipFile(path) as archive:
        names = [name for name in archive_members(path.name, archive) if name.lower().endswith(".kml")]
        return {name: _document(path.name, archive.read(name)) for name in names}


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


def link_notices(file_name: str, documents: dict[str, Element]) -> list[str]:
    """Give a notice if there are network links to anything but the file's own documents."""
    own_names = {PurePosixPath(name).name for name in documents}
    addresses = [
        address.text.strip()
        for document in documents.values()
        for link in document.descendants("NetworkLink")
        for address in link.descendants("href")
    ]
    outside = [text for text in addresses if ":" in text or PurePosixPath(unquote(text)).name not in own_names]
    if not outside:
        return []
    return [LINKS_NOT_FOLLOWED(source=shown(file_name), links=", ".join(shown(text, 60) for text in outside[:3]))]


def folder_notices(file_name: str, documents: dict[str, Element], layer_name: str) -> list[str]:
    """Give a notice if the folder that GDAL made this layer of shares its name. It calls a second one "Tanks (#2)"."""
    name = re.sub(r" \(#\d+\)$", "", layer_name)
    count = sum(
        folder.text_of("name").strip() == name and bool(folder.children("Placemark"))
        for document in documents.values()
        for folder in document.descendants("Folder")
    )
    return [FOLDERS_OF_ONE_NAME(source=shown(file_name), count=count, name=shown(name))] if count > 1 else []


def with_described_columns(layer: Layer) -> Layer:
    """Add the attributes that are in the column "description". A placemark's own fields come first."""
    own_names = {name.lower(): name for name in layer.columns}
    if "description" not in own_names:
        return layer
    added: dict[str, list[object]] = {}
    for row, description in enumerate(layer.columns[own_names["description"]].tolist()):
        for label, value in _described(text_of(description)):
            name = own_names.setdefault(label.lower(), label)
            if name not in added:
                added[name] = layer.columns[name].tolist() if name in layer.columns else [None] * len(layer)
            if not text_of(added[name][row]):
                added[name][row] = value
    return replace(layer, columns=layer.columns | {name: column_of(cells) for name, cells in added.items()})


def _described(description: str) -> list[tuple[str, str]]:
    """The names and values in a table, as ArcGIS writes, or in lines like "Height: 15 m", as typed in Google Earth."""
    page = _Page()
    page.feed(description.replace("<Null>", ""))
    page.close()
    pairs = [pair for table in page.tables for pair in _table_pairs(table)]
    for line in page.loose_text.splitlines():
        if labelled := _LABELLED_LINE.fullmatch(" ".join(line.split())):
            pairs.append((labelled[1], labelled[2]))
    return [(label.rstrip(": "), "" if value == "<Null>" else value) for label, value in pairs if label.rstrip(": ")]


def _table_pairs(table: Sequence[Sequence[_Cell]]) -> list[tuple[str, str]]:
    """A name and a value in each row, or else a row of names over a row of values."""
    rows = [row for row in table if len(row) > 1]
    if len(rows) == 2 and len(rows[0]) == len(rows[1]):
        has_heading_row = all(cell.is_heading for cell in rows[0])
        is_label_and_value = len(rows[0]) == 2 and not has_heading_row
        if not is_label_and_value:
            return [(name.words, value.words) for name, value in zip(*rows)]
    return [
        (row[0].words, " ".join(cell.words for cell in row[1:]).strip())  # a third cell is the unit
        for row in rows
        if not all(cell.is_heading for cell in row)
    ]


class _Cell:
    def __init__(self, is_heading: bool) -> None:
        self.is_heading, self.text = is_heading, ""

    @property
    def words(self) -> str:
        return " ".join(self.text.split())


class _Page(HTMLParser):
    """The tables of some HTML, nested or not, and the text outside them."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[list[list[_Cell]]] = []
        self.loose_text = ""
        self._open_tables: list[list[list[_Cell]]] = []
        self._is_in_code = False

    def handle_starttag(self, tag: str, attrs: object) -> None:
        if tag in ("script", "style"):
            self._is_in_code = True
        elif tag == "table":
            self.tables.append([[]])
            self._open_tables.append(self.tables[-1])
        elif tag == "tr" and self._open_tables:
            self._open_tables[-1].append([])
        elif tag in ("td", "th") and self._open_tables:
            self._open_tables[-1][-1].append(_Cell(is_heading=tag == "th"))
        elif tag in _LINE_BREAKS:
            self.handle_data("\n")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("script", "style"):
            self._is_in_code = False
        elif tag == "table" and self._open_tables:
            self._open_tables.pop()
        elif tag in _LINE_BREAKS:
            self.handle_data("\n")

    def handle_data(self, data: str) -> None:
        if self._is_in_code:
            return
        if not self._open_tables:
            self.loose_text += data
        elif row := self._open_tables[-1][-1]:
            row[-1].text += data
