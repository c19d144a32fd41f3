"""What a KML's placemarks state outside their fields' names: units in a displayName, and attributes as HTML."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from html import unescape
from html.parser import HTMLParser

from ..core.layer import Layer, check_table_size, column_of, distinct_names
from ..tables.cells import text_of
from ..tables.headers import Header
from .kml_reading import Kml

_LABELLED_LINE = re.compile(r"([^\W\d][^:=]{0,60}?)\s*[:=](?!//)\s*(.*)")
_LINE_BREAKS = ("br", "p", "div", "li", "tr", "h1", "h2", "h3", "h4")


def with_displayed_units(layer: Layer, kml: Kml) -> Layer:
    """Add to each column's name the unit that its owner sees, where only its displayName states it."""
    units: dict[str, dict[str, None]] = {}
    for field in kml.descendants("Data", "SimpleField"):
        if field.tag == "SimpleField" or field.text_of("value").strip():
            unit = _further_unit(field.get("name"), field.text_of("displayName"))
            units.setdefault(_as_in_gdal(field.get("name")), {})[unit] = None

    def named(name: str) -> str:
        stated = units.get(_as_in_gdal(name), {})
        # Placemarks that differ give a name with no one unit, which is refused if the column is used.
        return f"{name} ({', '.join(unit or 'unstated' for unit in stated)})" if any(stated) else name

    return replace(layer, columns=dict(zip(distinct_names(list(map(named, layer.columns))), layer.columns.values())))


def _as_in_gdal(name: str) -> str:
    return re.sub(r"[^a-z0-9]", "", name.lower()) or name


def _further_unit(name: str, displayed: str) -> str:
    """What a displayed name states of a unit, if the name itself does not. It may be HTML."""
    displayed = " ".join(unescape(re.sub(r"<[^<>]*>", " ", displayed[:1000])).split())
    own, header = Header.of(name), Header.of(displayed)
    brackets = re.findall(r"[(\[]([^()\[\]]+)", displayed)
    if not (header.states_unit or header.remarks or header.is_foreign or header.hemispheres):
        return ""
    if _statement(header) == _statement(own):
        return ""
    if _statement(Header.of(f"{name} ({', '.join(brackets)})")) == _statement(header):
        return ", ".join(brackets)
    if header.remarks or header.is_foreign or header.multiple != 1:
        return displayed
    return ", ".join(sorted({unit.symbol for unit in header.units | header.letters} | header.hemispheres))


def _statement(header: Header) -> tuple[object, ...]:
    return header.units | header.letters, header.multiple, header.hemispheres, header.remarks, header.is_foreign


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
                check_table_size(layer.name, len(layer), len(own_names))
                added[name] = layer.columns[name].tolist() if name in layer.columns else [None] * len(layer)
            if not text_of(added[name][row]):
                added[name][row] = value
    return replace(layer, columns=layer.columns | {name: column_of(cells) for name, cells in added.items()})


def _described(description: str) -> list[tuple[str, str]]:
    """The names and values in a table, as ArcGIS writes, or in lines like "Height: 15 m", as typed in Google Earth."""
    page = _Page()
    # Before Python 3.13, the parser fails on a "<![" that it does not know.
    page.feed(description.replace("<Null>", "").replace("<![", "<! ["))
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
