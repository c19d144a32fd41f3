"""A sheet's page in matplotlib, and the marks that its map and its legend share."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.patheffects import withStroke
from matplotlib.text import Text

from ...documents.sheet import Sheet
from ...documents.sheet.layers import SITE_LINE, SURROUNDINGS, TARGET_EDGE, TARGET_LINE, TARGET_SIZE
from ...documents.sheet.text import POINT
from ...styles.layers import OUTLINE, Swatch
from .fonts import FAMILY

HALO = [withStroke(linewidth=1.8, foreground="white")]
# From matplotlib 3.11. A search of the PDF would miss "fire" and "effects".
_NO_LIGATURES = {"fontfeatures": ("-liga",)} if hasattr(Text, "set_fontfeatures") else {}
_DASHES = {"solid": "-", "dash": (0, (5, 2.5)), "dot": (0, (1, 2))}


def colour_of(colour: Sequence[int], opacity: float = 1.0) -> tuple[float, ...]:
    return (*(part / 255 for part in colour), opacity)


def area_look(swatch: Swatch) -> dict[str, Any]:
    if swatch.value in SURROUNDINGS:
        return {"facecolor": "none", "edgecolor": colour_of(swatch.colour), "linewidth": TARGET_EDGE / POINT}
    return {
        "facecolor": colour_of(swatch.colour, swatch.opacity),
        "edgecolor": colour_of(swatch.outline),
        "linewidth": (OUTLINE if swatch.filled else 0.6) / POINT,
        "linestyle": _DASHES.get(swatch.dash, "-."),
    }


class Page:
    """One set of axes over the whole page, in millimetres from its top left."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.panel, self.unit = sheet, sheet.panel, sheet.panel.unit
        width, height = sheet.page
        self.figure = Figure(figsize=(width / 25.4, height / 25.4), dpi=sheet.dpi, facecolor="white")
        self.axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
        self.axes.set_axis_off()
        self.frame = self._framed()

    def _framed(self) -> Rectangle:
        view = self.panel.map
        self.axes.add_artist(frame := Rectangle(view[:2], *view[2:], fill=False, linewidth=0.8, zorder=9))
        return frame

    @contextmanager
    def inset(self, sheet: Sheet) -> Iterator[Page]:
        """Give the page of an inset. All that is drawn on it lies above the main map."""
        page, earlier = copy(self), set(self.axes.get_children())
        page.sheet, page.panel = sheet, sheet.panel
        page.frame = page._framed()
        page.clipped(Rectangle(sheet.panel.map[:2], *sheet.panel.map[2:], fc="white", ec="none", zorder=0))
        yield page
        for artist in set(self.axes.get_children()) - earlier:
            artist.set_zorder(artist.get_zorder() + 10)

    def xy_on_page(self, xy: np.ndarray) -> np.ndarray:
        west, _, _, north = self.sheet.framing.extent
        return (xy - (west, north)) * np.array([1, -1]) * 1000 / self.sheet.framing.scale + self.panel.map[:2]

    def on_page(self, shapes: np.ndarray) -> np.ndarray:
        return shapely.transform(shapes, self.xy_on_page)

    def write(self, x: float, y: float, text: str, size: float = 0.0, **options: Any) -> None:
        options = {"va": "center_baseline", "zorder": 8, "family": FAMILY, **_NO_LIGATURES, **options}
        self.axes.text(x, y, text, fontsize=size or self.panel.font, parse_math=False, usetex=False, **options)

    def clipped(self, artist: Artist) -> None:
        self.axes.add_artist(artist).set_clip_path(self.frame)

    def tanks(self, xy: np.ndarray, widths: np.ndarray | float, swatch: Swatch) -> Artist:
        least = self.sheet.mark * (1.8 if swatch.value == "invalid" else 1)
        sizes, colour, rim = (np.maximum(widths, least) / POINT) ** 2, colour_of(swatch.colour), colour_of(swatch.rim)
        return self.axes.scatter(xy[:, 0], xy[:, 1], sizes, zorder=6, color=colour, ec=rim, lw=0.3)

    def squares(self, xy: np.ndarray, swatch: Swatch) -> Artist:
        size, colour = (TARGET_SIZE * self.unit / POINT) ** 2, colour_of(swatch.colour)
        return self.axes.scatter(xy[:, 0], xy[:, 1], size, marker="s", color=colour, ec="white", lw=0.25, zorder=4)

    def line_look(self, swatch: Swatch) -> dict[str, Any]:
        width = (SITE_LINE if swatch.value == "site" else TARGET_LINE) * self.unit / POINT
        return {"color": colour_of(swatch.colour), "linewidth": width, "linestyle": _DASHES.get(swatch.dash, "-.")}
