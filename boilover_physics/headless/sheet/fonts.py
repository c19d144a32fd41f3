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
from matplotlib.font_manager import FontEntry, fontManager
from matplotlib.ft2font import FT2Font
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
        own = _letters_of(fontManager.findfont(font_manager.FontProperties(FAMILY, weight=text.get_fontweight())))
        families = {letter: _family_with(letter) for letter in sorted(letters_in([text.get_text()]) - own)}
        if families:
            text.set_fontfamily([FAMILY, *dict.fromkeys(filter(None, families.values()))])
        if lacking := {ord(letter): _BOX for letter, family in families.items() if not family}:
            text.set_text(text.get_text().translate(lacking))
            has_boxes = True
    if has_boxes:
        warnings.warn(NO_FONT, BoiloverWarning, stacklevel=2)


@cache
def _family_with(letter: str) -> str:
    return next((_lent(font) for font in _installed() if letter in _letters_of(font.fname)), "")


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
