"""A sheet's map, drawn with matplotlib."""

from __future__ import annotations

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import shapely
from matplotlib.collections import LineCollection
from matplotlib.patches import PathPatch, Polygon, Rectangle
from matplotlib.path import Path

from ...core.layer import Layer
from ...documents.sheet.layers import SURROUNDINGS
from ...documents.sheet.tanks import half_size
from ...documents.sheet.text import Box
from ...inventory.surroundings import background_shapes
from ...styles.layers import Swatch
from ..frames import native
from ..geometry import ShapelyGeometry
from .page import HALO, Page, area_look


def draw_map(page: Page, backgrounds: Sequence[Layer]) -> None:
    _grid(page)
    _scale_bar(page)
    _north_arrow(page)
    inset, furniture = page.sheet.inset, [page.panel.scale_bar, page.panel.north_arrow, page.sheet.credits().box]
    _contents(page, backgrounds, furniture + ([inset.panel.map] if inset else []))
    if inset is not None:
        with page.inset(inset) as closer:
            _contents(closer, backgrounds, [])


def _contents(page: Page, backgrounds: Sequence[Layer], furniture: list[Box]) -> None:
    for layer in backgrounds:
        _background(page, layer)
    taken = [shapely.box(x, y, x + width, y + height) for x, y, width, height in furniture] + _tanks(page)
    for layer, swatches in page.sheet.areas:
        if layer.name in SURROUNDINGS:
            _surroundings(page, layer, swatches[0])
        else:
            _areas(page, layer, swatches, taken)


def _path(polygons: np.ndarray) -> Path:
    xy, ring = shapely.get_coordinates(shapely.get_rings(shapely.normalize(polygons)), return_index=True)
    codes = np.where(np.diff(ring, prepend=-1) > 0, Path.MOVETO, Path.LINETO)
    codes[np.diff(ring, append=-1) != 0] = Path.CLOSEPOLY
    return Path(xy, codes)


def _shapes(page: Page, layer: Layer) -> np.ndarray:
    return page.on_page(shapely.from_wkb(list(layer.geometry or [])))


def _view(page: Page) -> shapely.Polygon:
    x, y, width, height = page.panel.map
    return shapely.box(x, y, x + width, y + height)


def _grid(page: Page) -> None:
    framing, view, words = page.sheet.framing, page.panel.map, page.sheet.words
    west, south, east, north = framing.extent
    lines = []
    size = page.panel.small_print
    for value in np.arange(np.ceil(west / framing.grid), east / framing.grid) * framing.grid:
        x, _ = page.xy_on_page(np.array([value, north]))
        lines.append([(x, view.y), (x, view.below())])
        if x > view.x + 7 * page.unit:  # clear of the northings
            page.write(x, view.y - 1.8 * page.unit, words.number(value, 1), size, ha="center")
    for value in np.arange(np.ceil(south / framing.grid), north / framing.grid) * framing.grid:
        _, y = page.xy_on_page(np.array([west, value]))
        lines.append([(view.x, y), (view.x + view.width, y)])
        if view.y + 4 * page.unit < y < view.below(-4 * page.unit):
            page.write(view.x - 1.8 * page.unit, y, words.number(value, 1), size, rotation=90, va="center", ha="center")
    page.clipped(LineCollection(lines, colors=[(0, 0, 0, 0.3)], linewidths=0.3, zorder=2))


def _background(page: Page, layer: Layer) -> None:
    """Draw a background in grey lines over the zones, so that their colours stay true."""
    layer = background_shapes(layer, ShapelyGeometry())
    shapes = gpd.GeoSeries.from_wkb(list(layer.geometry or []), crs=native(layer)).to_crs(native(page.sheet.tanks[0]))
    west, south, east, north = page.sheet.framing.extent
    parts = shapely.get_parts(shapely.get_parts(page.on_page(shapes.cx[west:east, south:north].to_numpy())))
    points, lines, polygons = (parts[shapely.get_dimensions(parts) == dimension] for dimension in range(3))
    if len(polygons):
        page.clipped(PathPatch(_path(polygons), facecolor="none", edgecolor="0.35", linewidth=0.5, zorder=3))
    page.clipped(
        LineCollection([shapely.get_coordinates(line) for line in lines], colors="0.4", linewidths=1.2, zorder=3)
    )
    x, y = shapely.get_coordinates(points).T
    page.axes.scatter(x, y, 4, marker="s", color="0.4", zorder=3).set_clip_path(page.frame)


def _surroundings(page: Page, layer: Layer, swatch: Swatch) -> None:
    shapes = _shapes(page, layer)
    shapes = shapes[shapely.intersects(_view(page), shapely.envelope(shapes))]
    if not len(shapes):
        return
    if layer.kind == "Point":
        page.squares(shapely.get_coordinates(shapes), swatch).set_clip_path(page.frame)
    elif layer.kind == "Polygon":
        page.clipped(PathPatch(_path(shapes), zorder=3.5, **area_look(swatch)))
    else:
        page.clipped(LineCollection(list(map(shapely.get_coordinates, shapes)), zorder=4, **page.line_look(swatch)))


def _areas(page: Page, layer: Layer, swatches: list[Swatch], taken: list[shapely.Polygon]) -> None:
    by_value = {swatch.value: swatch for swatch in swatches}
    for value, shape in reversed(list(zip(next(iter(layer.columns.values())), _shapes(page, layer)))):
        swatch, parts = by_value[value], shapely.get_parts(shape)
        page.clipped(PathPatch(_path(parts), zorder=1 if swatch.filled else 4, **area_look(swatch)))
        if swatch.filled:
            seen = shapely.get_parts(shapely.clip_by_rect(parts, *_view(page).bounds))
            for part in sorted(seen, key=lambda part: -part.area)[:3]:
                _name_area(page, part, value, taken)


def _name_area(page: Page, area: shapely.Polygon, name: str, taken: list[shapely.Polygon]) -> None:
    """Name an area, for greyscale: as deep inside as can be, and only where the name fits."""
    half = half_size(name, 1.1 * page.panel.font)
    shapely.prepare(area)
    for depth in (4 * half[0], 2 * half[0], half[0], half[1]):
        spots = shapely.get_coordinates(area.simplify(0.1).buffer(-depth, quad_segs=2).segmentize(3))
        spots = spots[np.argsort(spots[:, 1], kind="stable")]
        boxes = shapely.box(*(spots - half).T, *(spots + half).T)
        for index in np.flatnonzero(shapely.contains(area, boxes)):
            if not shapely.intersects(boxes[index], taken).any():
                taken.append(boxes[index])
                page.write(spots[index, 0], spots[index, 1], name, ha="center", weight="bold", path_effects=HALO)
                return


def _tanks(page: Page) -> list[shapely.Polygon]:
    """Draw the tanks, and give the room that they and their names take."""
    layer, swatches = page.sheet.tanks
    columns, xy = layer.columns, shapely.get_coordinates(_shapes(page, layer))
    widths = np.maximum(columns["diameter_m"] * 1000 / page.sheet.framing.scale, page.sheet.mark)
    for swatch in swatches:
        chosen = columns["status"] == swatch.value
        page.tanks(xy[chosen], widths[chosen], swatch).set_clip_path(page.frame)
    taken, leaders = list(shapely.box(*(xy.T - widths / 2), *(xy.T + widths / 2))), []
    spots = page.xy_on_page(np.column_stack([columns["label_x"], columns["label_y"]]))
    for tank in np.flatnonzero(columns["label"] != ""):
        name, spot = columns["label"][tank], spots[tank]
        half = half_size(name, page.panel.font)
        page.write(spot[0], spot[1], name, ha="center", path_effects=HALO)
        taken.append(shapely.box(*(spot - half), *(spot + half)))
        leaders.append([xy[tank], np.clip(xy[tank], spot - 0.85 * half, spot + 0.85 * half)])
    page.clipped(LineCollection(leaders, colors="black", linewidths=0.4 * page.unit, zorder=5))
    return taken


def _scale_bar(page: Page) -> None:
    framing, box, unit = page.sheet.framing, page.panel.scale_bar, page.unit
    half, x, y = framing.bar * 1000 / framing.scale, box.x + 2 * unit, box.y + 4.5 * unit
    for number, fill in enumerate(("black", "white")):
        page.clipped(Rectangle((x + number * half, y), half, 1.6 * unit, fc=fill, ec="black", lw=0.5, zorder=8))
    middle, end = (page.sheet.words.number(length) for length in (framing.bar, 2 * framing.bar))
    for number, text in enumerate(("0", middle, f"{end} m")):
        page.write(x + number * half, y - 2 * unit, text, ha="center", path_effects=HALO)


def _north_arrow(page: Page) -> None:
    box = page.panel.north_arrow
    centre, turn = complex(box.x + box.width / 2, box.y + 0.65 * box.height), np.radians(page.sheet.framing.north)
    *arrow, letter = centre + np.array([-5j, 2.5 + 4j, 2j, -2.5 + 4j, -7.5j]) * np.exp(1j * turn) * 0.9 * page.unit
    page.clipped(Polygon([(z.real, z.imag) for z in arrow], fc="black", ec="white", lw=0.5, zorder=8))
    page.write(letter.real, letter.imag, "N", 1.3 * page.panel.font, ha="center", weight="bold", path_effects=HALO)
