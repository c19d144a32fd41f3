"""The letters that a sheet prints. The user's names may be in any script, for which each host must find a font."""

from __future__ import annotations

from collections.abc import Iterable

from ...core.messages import say
from . import Sheet

# It names no letter, so that it is the same for every sheet of a run, and is said once.
NO_FONT = say(
    "No installed font has some of the letters, so they print as boxes. "
    "Install a font for their script, such as Noto Sans CJK for Chinese, and run again."
)


def letters_in(texts: Iterable[str]) -> set[str]:
    """Give the letters that leave a mark, other than those that every font has."""
    return {letter for letter in set("".join(texts)) if not letter.isascii() and letter.isprintable()}


def letters_of(sheet: Sheet) -> set[str]:
    lines = [line for text in (*sheet.panel.texts, sheet.credits()) for line in text.lines]
    cells = [cell for row in sheet.panel.table.cells for cell in row]
    legend = [swatch.label for _, swatches in sheet.areas for swatch in swatches]
    return letters_in([*lines, *cells, *legend, *sheet.tanks[0].columns["label"]])
