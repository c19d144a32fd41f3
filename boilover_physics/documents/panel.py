"""The side panel of the map sheet: where its texts, legend and table go, in millimetres from the page's top left."""

from __future__ import annotations

from dataclasses import dataclass, replace
from textwrap import wrap
from typing import NamedTuple

import numpy as np

from ..core.messages import say, shown
from .wording import Words

POINT = 25.4 / 72  # mm
LINE = 1.25  # line height, in font sizes
_LETTER = 0.56  # a generous mean letter width of DejaVu Sans, in font sizes
_GAP = 3.5
_GROWTH = (1.3, 1.22, 1.15, 1.07)  # of the font, where there is room
_SMALL_PRINT = 0.92


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    def below(self, gap: float = _GAP) -> float:
        return self.y + self.height + gap


@dataclass(frozen=True)
class Text:
    box: Box
    lines: list[str]
    size: float  # pt
    bold: bool = False
    name: str = ""  # by which a layout knows it


@dataclass(frozen=True)
class Contents:
    title: str
    facts: list[str]
    legend: list[str]
    caption: str  # over the table
    cells: list[list[str]]  # the header first; the first `text_columns` are text and the others numbers
    text_columns: int
    remark: str  # under the table
    notes: list[str]


@dataclass(frozen=True)
class Panel:
    font: float  # pt
    legend: Box
    legend_row: float  # mm
    table: Box
    cells: list[list[str]]  # as many of the contents' rows as fit
    widths: list[float]
    text_columns: int
    texts: list[Text]


def lay_out(contents: Contents, box: Box, smallest_font: float, words: Words) -> Panel:
    """In the largest font that cuts nothing, or else in the smallest."""
    for font in (smallest_font * growth for growth in _GROWTH):
        panel = _in_font(contents, box, font, words)
        if panel.cells == contents.cells and max(map(len, contents.legend)) <= _letters(box.width - 8, font):
            return panel
    return _in_font(contents, box, smallest_font, words)


def _letters(width: float, font: float) -> float:
    return width / (font * POINT * _LETTER)


def _text(column: Box, y: float, paragraphs: list[str], size: float, bold: bool = False) -> Text:
    letters = int(_letters(column.width, size * (1.15 if bold else 1)))
    lines = [line for paragraph in paragraphs for line in wrap(paragraph, letters)]
    return Text(Box(column.x, y, column.width, len(lines) * size * POINT * LINE), lines, size, bold)


def _height(column: Box, paragraphs: list[str], size: float) -> float:
    return _text(column, 0, paragraphs, size).box.height


def _in_font(contents: Contents, box: Box, font: float, words: Words) -> Panel:
    """The heading and the legend from the top, the notes from the bottom, and the table between them."""
    heading = _text(box, box.y, [contents.title], 1.9 * font, bold=True)
    facts = _text(box, heading.box.below(1), contents.facts, font)
    legend_row, small = font * 0.68, _SMALL_PRINT * font
    legend = Box(box.x, facts.box.below(), box.width, legend_row * len(contents.legend))
    caption = _text(box, legend.below(), [contents.caption], font, bold=True)

    notes = _text(box, box.below(0) - _height(box, contents.notes, small), contents.notes, small)
    limits = _text(box, notes.box.y - 1 - font * POINT * LINE, [words(say("Method and limits"))], font, bold=True)

    top = caption.box.below(1)
    table, rows, remark = _table_in(Box(box.x, top, box.width, limits.box.y - _GAP - top), contents, font, words)
    cells, widths = _fitted(contents.cells[:rows], contents.text_columns, box.width, font)
    named = {"title": heading, "facts": facts, "caption": caption, "remark": remark, "limits": limits, "notes": notes}
    texts = [replace(text, name=name) for name, text in named.items()]
    return Panel(font, legend, legend_row, table, cells, widths, contents.text_columns, texts)


def _table_in(room: Box, contents: Contents, font: float, words: Words) -> tuple[Box, int, Text]:
    """The table's box, the number of rows that fit, and the remark under them."""
    least_row, small = font * 0.6, _SMALL_PRINT * font
    rows, remark = len(contents.cells), contents.remark
    if rows * least_row > room.height - _height(room, [remark], small):
        rows = min(max(int((room.height - 2 * small * POINT * LINE) / least_row), 2), rows)
    if unlisted := len(contents.cells) - rows:
        omission = words(say("The largest only; {count} more are in the calculation note.", count=unlisted))
        remark = f"{omission} {remark}"
    free = room.height - _height(room, [remark], small)
    table = room._replace(height=rows * float(np.clip(free / rows, least_row, 1.6 * least_row)))
    return table, rows, _text(room, table.below(1), [remark], small)


def _fitted(
    cells: list[list[str]], text_columns: int, width: float, font: float
) -> tuple[list[list[str]], list[float]]:
    """The cells and the columns' widths [mm]. The longest texts are cut until the table fits; numbers never are."""
    letters = [max(map(len, column)) for column in zip(*cells)]
    least = [4 if n < text_columns else max(4, *map(len, column[1:])) for n, column in enumerate(zip(*cells))]
    while sum(letters) + 1.5 * len(letters) > _letters(width, font) and (np.array(letters) > least).any():
        letters[int(np.argmax(np.array(letters) - least))] -= 1
    shares = np.array(letters) + 1.5
    cut = [[shown(cell, limit) for cell, limit in zip(row, letters)] for row in cells]
    return cut, (width * shares / shares.sum()).tolist()
