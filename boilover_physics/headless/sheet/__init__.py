"""The map sheet, drawn with matplotlib."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from PIL import Image

from ...core.feedback import Feedback
from ...core.layer import Layer
from ...documents.logo import Logo, damaged_logo
from ...documents.sheet import Sheet
from ...documents.sheet.scenario_pages import ScenarioPages, require_pdf
from ...documents.sheet.side_panel import legend_rows
from ...documents.sheet.text import ALERT_FILL, LINE, POINT, Text
from ...styles.layers import RED
from .fonts import fit_fonts
from .map import draw_map
from .page import Page, area_look, colour_of

_LOGO_PIXELS = (1200, 1200)
# Hinting would widen small print past its box. With the default type of font, a search misses lines that hold a dash.
_FONTS: Any = {"text.hinting": "no_hinting", "pdf.fonttype": 42}


def draw_sheet(sheet: Sheet, backgrounds: Sequence[Layer] = ()) -> Figure:
    page = Page(sheet)
    draw_map(page, backgrounds)
    _legend(page)
    _table(page)
    for text in (*sheet.panel.texts, sheet.credits()):
        _text(page, text)
    if sheet.logo is not None:
        _logo(page, sheet.logo)
    fit_fonts(page.figure)
    return page.figure


def _pages(document: list[Sheet] | ScenarioPages, feedback: Feedback) -> Iterator[Sheet]:
    return iter(document) if isinstance(document, list) else document.sheets(feedback)


def first_figure(document: list[Sheet] | ScenarioPages, backgrounds: Sequence[Layer]) -> Figure:
    return draw_sheet(next(_pages(document, Feedback())), backgrounds)


def save_sheets(
    document: list[Sheet] | ScenarioPages, path: Path, backgrounds: Sequence[Layer], feedback: Feedback
) -> Figure:
    """Draw and save some sheets, and give the first."""
    if isinstance(document, list) and len(document) == 1:
        figure = draw_sheet(document[0], backgrounds)
        with rc_context(_FONTS):
            figure.savefig(path)
        return figure
    require_pdf(path)
    figures = (draw_sheet(sheet, backgrounds) for sheet in _pages(document, feedback))
    with rc_context(_FONTS), PdfPages(path) as pdf:
        pdf.savefig(first := next(figures))
        for figure in figures:
            pdf.savefig(figure)
    return first


def _text(page: Page, text: Text) -> None:
    x, y, width, height = text.box
    if text.padding and text.lines:
        fill, edge, stroke = (colour_of(ALERT_FILL), colour_of(RED), 1.4) if text.is_alert else ("white", "black", 0.4)
        page.axes.add_artist(Rectangle((x, y), width, height, fc=fill, ec=edge, lw=stroke * page.unit, zorder=7))
    for number, line in enumerate(text.lines):
        baseline = y + text.padding + (number * LINE + 0.93) * text.size * POINT
        page.write(x + text.padding, baseline, line, text.size, weight="bold" if text.bold else "normal", va="baseline")


def _logo(page: Page, logo: Logo) -> None:
    try:
        with Image.open(BytesIO(logo.content)) as image:
            image.thumbnail(_LOGO_PIXELS)
            pixels = np.asarray(image.convert("RGBA"))
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise damaged_logo() from None
    x, y, width, height = page.panel.logo
    size = np.array(pixels.shape[1::-1]) * min(width / pixels.shape[1], height / pixels.shape[0])
    left, top = np.array([x + width / 2, y + height / 2]) - size / 2
    page.axes.imshow(pixels, extent=(left, left + size[0], top + size[1], top), aspect="auto", interpolation="none")


def _legend(page: Page) -> None:
    sheet, unit = page.sheet, page.unit
    entries = [(layer, swatch) for layer, swatches in (*sheet.areas, sheet.tanks) for swatch in swatches]
    heights = legend_rows([swatch.label for _, swatch in entries], unit)
    x, middles = page.panel.legend.x, page.panel.legend.y + np.cumsum(heights) - np.divide(heights, 2)
    for (layer, swatch), y in zip(entries, middles):
        if layer is sheet.tanks[0]:
            page.tanks(np.array([[x + 4 * unit, y]]), 0.0, swatch)
        elif layer.kind == "Point":
            page.squares(np.array([[x + 4 * unit, y]]), swatch)
        elif layer.kind == "MultiLineString":
            page.axes.plot([x, x + 8 * unit], [y, y], **page.line_look(swatch))
        else:
            page.axes.add_artist(Rectangle((x, y - 1.4 * unit), 8 * unit, 2.8 * unit, **area_look(swatch)))
        lines = swatch.label.splitlines()
        for number, line in enumerate(lines):
            page.write(x + 10 * unit, y + (number - (len(lines) - 1) / 2) * page.panel.font * POINT * LINE, line)


def _table(page: Page) -> None:
    table = page.panel.table
    row_height = table.box.height / len(table.cells)
    edges, rules = table.box.x + np.cumsum([0, *table.widths]), []
    for number, row in enumerate(table.cells):
        y = table.box.y + (number + 1) * row_height
        rules.append([(edges[0], y), (edges[-1], y)])
        for column, cell in enumerate(row):
            x, side = (edges[column], "left") if column < table.text_columns else (edges[column + 1], "right")
            page.write(x, y - row_height / 2, cell, table.font, ha=side)
    page.axes.add_artist(LineCollection(rules, colors=["black", *["0.8"] * (len(rules) - 1)], linewidths=0.4))
