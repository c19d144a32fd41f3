"""Texts on a page, measured without a font library, in millimetres from its top left."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

POINT = 25.4 / 72  # mm
LINE = 1.22  # line height, in font sizes
ALERT_FILL = (255, 243, 224)
_BOLD = 1.16
_SLACK = 1.02  # for hinting, and for the fonts that stand in for ours
# The letters' widths in DejaVu Sans, in font sizes.
_WIDTHS = {
    0.28: "'ijl\u202f",
    0.32: "IJ ,.·’\xa0",
    0.36: "/:;\\|-f",
    0.41: "!()[]t²³⁴rᐟ",
    0.52: '"*_`–°sz“”',
    0.58: "?LcFk",
    0.615: "PvxyTYaeo«»",
    0.637: "$0123456789ESbdghnpqu{}",
    0.7: "KAVBCRXZ",
    0.82: "UHNΩ&DGOQw",
}


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    def below(self, gap: float = 0.0) -> float:
        return self.y + self.height + gap


@dataclass(frozen=True)
class Text:
    name: str  # by which a layout knows it
    box: Box
    lines: list[str]
    size: float  # pt
    bold: bool = False
    padding: float = 0.0  # mm, inside its frame. Without any, it has no frame.
    is_alert: bool = False
    is_users: bool = False  # in a layout, the user may word it
    given: str | None = None  # the part of it that the settings give, if it holds no fact of the run

    def at(self, x: float, y: float) -> Text:
        return replace(self, box=self.box._replace(x=x, y=y))


@cache
def _letter_width(letter: str) -> float:
    base = unicodedata.normalize("NFD", letter)[0]
    return next((width for width, letters in _WIDTHS.items() if base in letters), 1.0)


def width_of(text: str, size: float, bold: bool = False) -> float:
    return sum(map(_letter_width, text)) * size * POINT * _SLACK * (_BOLD if bold else 1)


def wrapped(paragraphs: Iterable[str], width: float, size: float, bold: bool = False) -> list[str]:
    room, lines = width / (size * POINT * _SLACK * (_BOLD if bold else 1)), []
    for paragraph in filter(None, paragraphs):
        start, used = 0, 0.0
        for place, letter in enumerate(paragraph):
            used += _letter_width(letter)
            if used > room and letter != " " and place > start:
                space = paragraph.rfind(" ", start, place)
                # A number stays with its unit.
                if space > start and paragraph[space - 1].isdigit() and " " in paragraph[start + 1 : space]:
                    space = paragraph.rfind(" ", start, space)
                end = space + 1 if space > start else place
                lines.append(paragraph[start:end].rstrip(" "))
                start, used = end, sum(map(_letter_width, paragraph[end : place + 1]))
        lines.append(paragraph[start:].rstrip(" "))
    return lines


def text_in(
    name: str, column: Box, paragraphs: Iterable[str], size: float, bold: bool = False, padding: float = 0.0
) -> Text:
    """Set a text at the top of `column`, in a box as high as it needs."""
    lines = wrapped(paragraphs, column.width - 2 * padding, size, bold)
    height = len(lines) * size * POINT * LINE + 2 * padding if lines else 0.0
    return Text(name, column._replace(height=height), lines, size, bold, padding)
