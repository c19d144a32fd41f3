"""The sheet's font, and whether the installed fonts have its letters."""

from __future__ import annotations

from collections.abc import Iterable

from qgis.PyQt.QtGui import QFont, QFontInfo, QTextLayout

# The first is absent on Windows and macOS. None of the others is wider, so that no line is cut.
_FAMILIES = ("DejaVu Sans", "Verdana", "Liberation Sans", "Arial")
_RAISED_SLASH = "ᐟ"  # in the unit of a dose. Few fonts have it.


def font(size: float, bold: bool = False) -> QFont:
    """Give a font that is installed: a project that names another reports it as missing each time that it opens."""
    installed = (family for family in _FAMILIES if QFontInfo(QFont(family)).family() == family)
    made = QFont(next(installed, _FAMILIES[-1]))
    made.setStyleHint(QFont.StyleHint.SansSerif)
    made.setPointSizeF(size)
    made.setBold(bold)
    # The least spacing, which turns ligatures off. A search of the PDF would miss "fire" and "effects".
    made.setLetterSpacing(QFont.SpacingType.AbsoluteSpacing, 1 / 64)
    return made


def printable(text: str) -> str:
    """Give a text of ours without the one letter that it can do without, if no font has it."""
    return text.replace(_RAISED_SLASH, "/") if _RAISED_SLASH in text and not can_print(_RAISED_SLASH) else text


def can_print(letters: Iterable[str]) -> bool:
    """Tell whether each letter is in some installed font. Qt looks for one by itself."""
    text = QTextLayout(" ".join(letters), font(10))
    text.beginLayout()
    text.createLine()
    text.endLayout()
    return all(0 not in run.glyphIndexes() for run in text.glyphRuns())
