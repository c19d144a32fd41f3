"""Fonts for the letters that matplotlib's own DejaVu Sans lacks."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.font_manager import FontEntry, FontProperties, fontManager
from matplotlib.ft2font import FT2Font
from matplotlib.patheffects import Normal
from matplotlib.text import Text

from ...documents.sheet.letters import NO_FONT, letters_in
from ...errors import BoiloverWarning

FAMILY = "DejaVu Sans"
_BOX = "□"
_WEIGHTS = (400, 700)
_UNREADABLE = (OSError, RuntimeError, ValueError)  # such as a font of bitmaps


def fit_fonts(figure: Figure) -> None:
    """Give each text the installed fonts that it needs. A letter that none has becomes a box, with one warning."""
    has_boxes = False
    for text in figure.findobj(Text):
        own = _letters_of(fontManager.findfont(FontProperties(family=FAMILY, weight=text.get_fontweight())))
        found = {letter: _font_with(letter) for letter in sorted(letters_in([text.get_text()]) - own)}
        if fonts := [font for font in found.values() if font]:
            text.set_fontfamily([FAMILY, *dict.fromkeys(map(_lent, fonts))])
        if any(_is_postscript(font.fname) for font in fonts) and not text.get_path_effects():
            text.set_path_effects([Normal()])  # as outlines: matplotlib would embed it in a PDF as what it is not
        if lacking := {ord(letter): _BOX for letter, font in found.items() if not font}:
            text.set_text(text.get_text().translate(lacking))
            has_boxes = True
    if has_boxes:
        warnings.warn(NO_FONT, BoiloverWarning, stacklevel=2)


@cache
def _font_with(letter: str) -> FontEntry | None:
    return next((font for font in _installed() if letter in _letters_of(font.fname)), None)


@cache
def _is_postscript(file: str) -> bool:
    """Whether a font, or the first of a collection, has PostScript outlines and not TrueType ones."""
    with Path(file).open("rb") as font:
        header = font.read(16)
        font.seek(int.from_bytes(header[12:], "big") if header.startswith(b"ttcf") else 0)
        return font.read(4) == b"OTTO"


@cache
def _letters_of(file: str) -> frozenset[str]:
    try:
        return frozenset(map(chr, FT2Font(file).get_charmap()))
    except _UNREADABLE:
        return frozenset()


@cache
def _installed() -> list[FontEntry]:
    """The plainest first. Matplotlib's own list is of the day when it first ran."""
    return sorted(
        _entries(), key=lambda font: (font.style != "normal", "Sans" not in font.name, font.weight != 400, font.fname)
    )


def _entries() -> Iterator[FontEntry]:
    for file in font_manager.findSystemFonts():
        with suppress(*_UNREADABLE):
            font = FT2Font(file)
            # A font of last resort has a box for every letter, and one of coloured pictures cannot be embedded.
            if not any(word in font.family_name.replace(" ", "") for word in ("LastResort", "Emoji")):
                yield font_manager.ttfFontProperty(font)


def _lent(font: FontEntry) -> str:
    """Name this very file to matplotlib, for plain and for bold text."""
    name = f"{font.name} ({Path(font.fname).stem})"
    if all(known.name != name for known in fontManager.ttflist):
        fontManager.ttflist += [replace(font, name=name, weight=weight, style="normal") for weight in _WEIGHTS]
    return name
