"""The map sheet, drawn with matplotlib."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch, Polygon, Rectangle
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from ..core.layer import Layer
from ..documents.panel import LINE, POINT
from ..documents.sheet import Sheet
from ..inventory.surroundings import background_shapes
from ..results.styles import Swatch
from .frames import native
from .geometry import ShapelyGeometry

_DASHES = {"solid": "-", "dash": (0, (5, 2.5)), "dot": (0, (1, 2))}
_HALO = [withStroke(linewidth=1.8, foreground="white")]
# Where a tank's name is tried around it, the best first.
_TURNS = np.radians([-45, -135, 45, 135, 0, 180, -90, 90, -20, -160, 20, 160, -70, -110, 70, 110])


def _colour(swatch: Swatch) -> tuple[float, float, float]:
    red, green, blue = swatch.colour
    return red / 255, green / 255, blue / 255


def _look(swatch: Swatch) -> dict[str, Any]:
    return {
        "facecolor": _colour(swatch) if swatch.filled else "none",
        "edgecolor": "black" if swatch.filled else _colour(swatch),
        "linewidth": 0.6 if swatch.filled else 1.6,
        "linestyle": _DASHES.get(swatch.dash, "-."),
    }


def _path(polygons: Sequence[Any]) -> Path:
    rings = shapely.get_rings(shapely.normalize(polygons))
    return Path.make_compound_path(*(Path(shapely.get_coordinates(ring), closed=True) for ring in rings))


class _Page:
    """One set of axes over the whole page, in millimetres from its top left."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        width, height = sheet.page
        self.figure = Figure(figsize=(width / 25.4, height / 25.4), dpi=200, facecolor="white")
        self.axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
        self.axes.set_axis_off()
        self.frame = self.axes.add_patch(Rectangle(sheet.map[:2], *sheet.map[2:], fill=False, linewidth=0.8, zorder=9))
        self.taken: list[Any] = []

    def on_page(self, shapes: Any) -> np.ndarray:
        west, _, _, north = self.sheet.framing.extent
        step = np.array([1, -1]) * 1000 / self.sheet.framing.scale
        return shapely.transform(shapes, lambda xy: (xy - (west, north)) * step + self.sheet.map[:2])

    def write(self, x: float, y: float, text: str, size: float = 0.0, **options: Any) -> None:
        options = {"va": "center_baseline", "zorder": 8, "family": "DejaVu Sans", **options}
        self.axes.text(x, y, text, fontsize=size or self.sheet.panel.font, parse_math=False, **options)

    def dots(self, xy: np.ndarray, swatch: Swatch) -> Any:
        size = (self.sheet.mark / POINT) ** 2
        return self.axes.scatter(xy[:, 0], xy[:, 1], size, color=_colour(swatch), ec="black", lw=0.4, zorder=6)

    def clipped(self, artist: Any) -> None:
        self.axes.add_artist(artist).set_clip_path(self.frame)

    def label(self, text: str, spots: Sequence[tuple[float, float]], **options: Any) -> tuple[float, float] | None:
        """Write at the first of `spots` that is free and on the map."""
        half_width, half_height = self.half_size(text)
        x0, y0, width, height = self.sheet.map
        for x, y in spots:
            box = shapely.box(x - half_width, y - half_height, x + half_width, y + half_height)
            if (
                shapely.box(x0, y0, x0 + width, y0 + height).contains(box)
                and not shapely.intersects(box, self.taken).any()
            ):
                self.taken.append(box)
                self.write(x, y, text, ha="center", path_effects=_HALO, **options)
                return x, y
        return None

    def half_size(self, text: str) -> tuple[float, float]:
        return self.sheet.panel.font * POINT * 0.34 * len(text) + 0.2, self.sheet.panel.font * POINT * 0.55


def draw_sheet(sheet: Sheet, backgrounds: Sequence[Layer] = ()) -> Figure:
    page = _Page(sheet)
    _scale_bar(page)
    _north_arrow(page)
    for layer in backgrounds:
        _background(page, layer)
    _tanks(page)
    for layer, swatches in sheet.areas:
        _areas(page, layer, swatches)
    _legend(page)
    _table(page)
    _texts(page)
    return page.figure


def _texts(page: _Page) -> None:
    for text in page.sheet.panel.texts:
        for number, line in enumerate(text.lines):
            y = text.box.y + (number + 0.5) * text.size * POINT * LINE
            page.write(text.box.x, y, line, text.size, weight="bold" if text.bold else "normal")


def _background(page: _Page, layer: Layer) -> None:
    """In grey over the zones, so that their colours stay true."""
    layer = background_shapes(layer, ShapelyGeometry())
    shapes = gpd.GeoSeries.from_wkb(list(layer.geometry or []), crs=native(layer)).to_crs(native(page.sheet.tanks[0]))
    west, south, east, north = page.sheet.framing.extent
    parts = shapely.get_parts(shapely.get_parts(page.on_page(shapes.cx[west:east, south:north].to_numpy())))
    points, lines, polygons = (parts[shapely.get_dimensions(parts) == dimension] for dimension in range(3))
    is_building = shapely.area(polygons) * (page.sheet.framing.scale / 1000) ** 2 < 2000
    for chosen, fill in ((polygons[is_building], "0.3"), (polygons[~is_building], "none")):
        if len(chosen):
            page.clipped(PathPatch(_path(chosen), facecolor=fill, edgecolor="0.25", linewidth=0.5, zorder=3))
    page.clipped(
        LineCollection([shapely.get_coordinates(line) for line in lines], colors="0.35", linewidths=1.2, zorder=3)
    )
    x, y = shapely.get_coordinates(points).T
    page.axes.scatter(x, y, 4, marker="s", color="0.3", zorder=3)


def _areas(page: _Page, layer: Layer, swatches: list[Swatch]) -> None:
    by_value = {swatch.value: swatch for swatch in swatches}
    shapes = page.on_page(shapely.from_wkb(list(layer.geometry or [])))
    for value, shape in reversed(list(zip(next(iter(layer.columns.values())), shapes))):
        swatch, parts = by_value[value], shapely.get_parts(shape)
        page.clipped(PathPatch(_path(parts), zorder=1 if swatch.filled else 4, **_look(swatch)))
        if swatch.filled:
            for part in sorted(parts, key=lambda part: -part.area)[:3]:
                _name_area(page, part, value)


def _name_area(page: _Page, area: Any, name: str) -> None:
    """For greyscale: as deep inside as can be, and only where the name fits."""
    half_width, half_height = page.half_size(name)
    half_size = np.array([half_width, half_height])
    for depth in (4 * half_width, 2 * half_width, half_width, half_height):
        spots = shapely.get_coordinates(area.buffer(-depth, quad_segs=2).segmentize(3))
        boxes = shapely.box(*(spots - half_size).T, *(spots + half_size).T)
        inside = spots[shapely.contains(area, boxes)].tolist()
        if page.label(name, sorted(inside, key=lambda spot: spot[1]), weight="bold"):
            return


def _tanks(page: _Page) -> None:
    layer, swatches = page.sheet.tanks
    xy = shapely.get_coordinates(page.on_page(shapely.from_wkb(list(layer.geometry or []))))
    size = page.sheet.mark
    for swatch in swatches:
        page.dots(xy[layer.columns["status"] == swatch.value], swatch).set_clip_path(page.frame)
    labelled = np.flatnonzero(layer.columns["label"] != "")
    page.taken += list(shapely.buffer(shapely.points(xy[labelled]), size / 2, quad_segs=2))
    for (x, y), text in zip(xy[labelled], layer.columns["label"][labelled]):
        _name_tank(page, x, y, text)


def _name_tank(page: _Page, x: float, y: float, name: str) -> None:
    """As near as there is room, with a line to the tank unless it is right beside it."""
    half_width, half_height = page.half_size(name)
    spots = [
        (x + np.cos(turn) * (half_width + gap), y + np.sin(turn) * (half_height + gap))
        for gap in page.sheet.mark + np.array([0, 2, 4, 7, 11, 16])
        for turn in _TURNS
    ]
    spot = page.label(name, spots)
    if spot and spots.index(spot) >= len(_TURNS):
        page.axes.plot([x, spot[0]], [y, spot[1]], color="black", linewidth=0.3, zorder=5)


def _scale_bar(page: _Page) -> None:
    sheet, axes = page.sheet, page.axes
    half = sheet.framing.bar * 1000 / sheet.framing.scale
    x, y = sheet.map.x + 6, sheet.map.y + sheet.map.height - 6
    for number, fill in enumerate(("black", "white")):
        axes.add_patch(
            Rectangle((x + number * half, y), half, 1.6, facecolor=fill, edgecolor="black", linewidth=0.5, zorder=8)
        )
    for number, text in enumerate(("0", f"{sheet.framing.bar:g}", f"{2 * sheet.framing.bar:g} m")):
        page.write(x + number * half, y - 2, text, ha="center", path_effects=_HALO)
    page.taken.append(shapely.box(x - 3, y - 4, x + 2 * half + 6, y + 3))


def _north_arrow(page: _Page) -> None:
    sheet, axes = page.sheet, page.axes
    centre = complex(sheet.map.x + sheet.map.width - 8, sheet.map.y + 12)
    turn = np.exp(1j * np.radians(sheet.framing.north))
    *arrow, letter = centre + np.array([-5j, 2.5 + 4j, 2j, -2.5 + 4j, -7.5j]) * turn
    axes.add_patch(
        Polygon([(z.real, z.imag) for z in arrow], facecolor="black", edgecolor="white", linewidth=0.5, zorder=8)
    )
    page.write(letter.real, letter.imag, "N", 1.3 * sheet.panel.font, ha="center", weight="bold", path_effects=_HALO)
    page.taken.append(shapely.Point(centre.real, centre.imag).buffer(9))


def _legend(page: _Page) -> None:
    sheet = page.sheet
    areas = [swatch for _, swatches in sheet.areas for swatch in swatches]
    for number, swatch in enumerate([*areas, *sheet.tanks[1]]):
        x, y = sheet.panel.legend.x, sheet.panel.legend.y + (number + 0.5) * sheet.panel.legend_row
        if number < len(areas):
            page.axes.add_patch(
                Rectangle((x, y - 0.36 * sheet.panel.legend_row), 8, 0.72 * sheet.panel.legend_row, **_look(swatch))
            )
        else:
            page.dots(np.array([[x + 4, y]]), swatch)
        page.write(x + 10, y, swatch.label)


def _table(page: _Page) -> None:
    panel = page.sheet.panel
    row_height = panel.table.height / len(panel.cells)
    edges = panel.table.x + np.cumsum([0, *panel.widths])
    for number, row in enumerate(panel.cells):
        y = panel.table.y + (number + 1) * row_height
        page.axes.plot(edges[[0, -1]], [y, y], color="0.8" if number else "black", linewidth=0.4)
        for column, cell in enumerate(row):
            if column < panel.text_columns:
                page.write(edges[column], y - row_height / 2, cell, ha="left")
            else:
                page.write(edges[column + 1], y - row_height / 2, cell, ha="right")
