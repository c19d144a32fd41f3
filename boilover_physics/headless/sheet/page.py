"""A sheet's page in matplotlib, and the marks that its map and its legend share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.patheffects import withStroke
from matplotlib.text import Text

from ...documents.sheet import Sheet
from ...documents.sheet.layers import SITE_LINE, SURROUNDINGS, TARGET_LINE, TARGET_OPACITY, TARGET_SIZE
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
        fill, edge = colour_of(swatch.colour, TARGET_OPACITY), colour_of(swatch.colour)
        return {"facecolor": fill, "edgecolor": edge, "linewidth": 0.15 / POINT}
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
        view = self.panel.map
        self.frame = Rectangle(view[:2], *view[2:], fill=False, linewidth=0.8, zorder=9)
        self.axes.add_artist(self.frame)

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
