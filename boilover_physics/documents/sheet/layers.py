"""The layers of a sheet, in its CRS, with their legends and their styles."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from html import escape
from typing import Any

import numpy as np

from ...core.feedback import Feedback
from ...core.layer import Crs, Layer, Style, texts
from ...core.messages import say, shown
from ...ground import wkb
from ...ground.features import divided, reprojected
from ...inventory.counting import without_ground
from ...models.base import FloatArray
from ...planning.areas import Planner, level_swatches, slow_swatch
from ...planning.pprt import read_matrix
from ...run.model import Run
from ...styles import qml
from ...styles.layers import Swatch, footprint_swatch, merged_style, plain, tank_style
from ..framing import Framing
from ..targets import named_targets, names_of
from ..wording import Words
from .side_panel import Panel
from .words import band_swatches

Drawn = tuple[Layer, list[Swatch]]
SURROUNDINGS = ("site", "target_points", "target_lines", "target_areas", "origins")
TARGET_SIZE, TARGET_LINE, SITE_LINE = 1.1, 0.35, 0.5  # mm, on A4
TARGET_EDGE = 0.25  # mm. An area has no fill, which would change the colour of a zone.
_TARGET_COLOUR, _SITE_COLOUR = (20, 60, 150), (0, 90, 40)
_MOST_NAMES = 10
_LABEL_PLACES = {"PositionX": "label_x", "PositionY": "label_y", "Hali": "'Center'", "Vali": "'Half'"}


@dataclass(frozen=True)
class Surroundings:
    """What is known of a run's neighbours. The site and the targets have shapes and a CRS."""

    site: Layer | None = None
    targets: Layer | None = None
    exposure: Layer | None = None


def zone_areas(
    planner: Planner, show: str, matrix_file: str | None, planned: Mapping[str, Layer], feedback: Feedback
) -> list[Drawn]:
    def area(name: str, compute: Callable[[], Layer]) -> Layer:
        if name not in planned:
            return compute()
        shapes = reprojected(planned[name].geometry or [], planner.scenarios.crs, planner.crs)
        return replace(planned[name], geometry=shapes, crs=planner.crs)

    if show == "levels":
        planner.require_levels()
        matrix = read_matrix(matrix_file)
        areas = [(area("levels", lambda: planner.levels(matrix, feedback)), level_swatches(matrix, planner.language))]
    else:
        areas = [(area("bands", planner.bands), band_swatches(planner.scenarios.thresholds, Words(planner.language)))]
    if show != "bands" and planner.is_slow.any():
        areas.append((area("slow", planner.slow), [slow_swatch(planner.scenarios, planner.language)]))
    return areas


def footprints(run: Run, crs: Crs, language: str) -> list[Drawn]:
    layer = run.footprints(crs)
    return (
        [(replace(layer, columns={"phenomenon": layer.columns["phenomenon"]}), [footprint_swatch(language)])]
        if len(layer)
        else []
    )


def surrounding_layers(around: Surroundings, crs: Crs, words: Words) -> list[Drawn]:
    drawn = []

    def add(name: str, kind: str, shapes: list[bytes] | list[bytes | None], label: str) -> None:
        is_site = name == "site"
        colour, dash = (_SITE_COLOUR, "dash dot") if is_site else (_TARGET_COLOUR, "solid")
        if shapes:
            layer = Layer(name, {"kind": texts(len(shapes), name)}, shapes, crs, kind)
            drawn.append((layer, [Swatch(name, words(label), colour, dash, not is_site)]))

    if (targets := without_ground(around.targets)) is not None:
        paths = _paths_in(targets, crs)
        rings = paths.take(paths.dimension == 2)
        parts, outers = np.split(rings.xy, rings.start[1:]), [*np.flatnonzero(~rings.is_hole), len(rings.size)]
        polygons = [wkb.polygon(parts[first:last]) for first, last in zip(outers, outers[1:])]
        add("target_areas", "Polygon", polygons, say("Target: area or building"))
        add("target_lines", "MultiLineString", _lines(paths.take(paths.dimension == 1)), say("Target: road or line"))
        add("target_points", "Point", wkb.points(*paths.take(paths.dimension == 0).xy.T), say("Target: point"))
    if around.site is not None:
        paths = _paths_in(around.site, crs)
        add("site", "MultiLineString", _lines(paths.take(paths.dimension > 0)), say("Site boundary"))
    return drawn


def target_mark(words: Words) -> Swatch:
    return Swatch("target", words(say("Named target")), _TARGET_COLOUR)


def named_places(exposed: Layer | None, framing: Framing) -> tuple[FloatArray, FloatArray, list[str]]:
    """Give where the targets' names go: in the middle of each or, on a line, well away from the middle of the map."""
    rows = named_targets(exposed, _MOST_NAMES)
    if exposed is None or not rows:
        return np.empty(0), np.empty(0), []
    paths = _paths_in(replace(exposed, geometry=[(exposed.geometry or [])[row] for row in rows]), framing.crs)
    corners, spots = np.reshape(framing.extent, (2, 2)), dict[int, FloatArray]()
    for owner, dimension, xy in zip(paths.owner, paths.dimension, np.split(paths.xy, paths.start[1:])):
        aside = np.abs(np.abs((xy - corners.mean(axis=0)) / np.ptp(corners, axis=0)).max(axis=1) - 0.3)
        spots.setdefault(rows[owner], xy[aside.argmin()] if dimension == 1 else (xy.min(axis=0) + xy.max(axis=0)) / 2)
    lon, lat = framing.crs.to_lonlat(*np.reshape(list(spots.values()), (-1, 2)).T)
    return lon, lat, [shown(name, 28) for name in names_of(exposed)[list(spots)]]


def _paths_in(layer: Layer, crs: Crs) -> wkb.Paths:
    """A layer's paths in `crs`, without those that it cannot hold, which are far from the map."""
    paths = wkb.read(layer.geometry or [])
    if layer.crs is None or not len(paths.size):
        return wkb.read([])
    paths = divided(paths, layer.crs)
    paths = replace(paths, xy=np.column_stack(crs.from_lonlat(*layer.crs.to_lonlat(*paths.xy.T))))
    return paths.take(np.logical_and.reduceat(np.isfinite(paths.xy).all(axis=1), paths.start))


def _lines(paths: wkb.Paths) -> list[bytes]:
    return [wkb.multiline(line) for line in np.split(paths.xy, paths.start[1:]) if len(line) > 1]


def styled(drawn: Drawn, panel: Panel) -> Drawn:
    layer, swatches = drawn
    field = next(iter(layer.columns))
    if layer.name in SURROUNDINGS:
        style = _surrounding_style(layer, swatches[0], panel.unit)
    else:
        style = merged_style(field, swatches, panel.font)
    return replace(layer, style=_for_sheet(style, panel)), swatches


def _surrounding_style(layer: Layer, swatch: Swatch, unit: float) -> Style:
    colour = qml.rgba(swatch.colour)
    if layer.kind == "Point":
        look: dict[str, Any] = {
            "name": "square",
            "color": colour,
            "outline_color": "255,255,255,255",
            "size": TARGET_SIZE * unit,
        }
        kind, symbol = "marker", qml.symbol_layer("SimpleMarker", 0, None, outline_width=0.1, **look)
    elif layer.kind == "Polygon":
        kind, symbol = (
            "fill",
            qml.symbol_layer("SimpleFill", 0, style="no", outline_color=colour, outline_width=TARGET_EDGE),
        )
    else:
        width = (SITE_LINE if layer.name == "site" else TARGET_LINE) * unit
        kind = "line"
        symbol = qml.symbol_layer("SimpleLine", 0, line_color="255,255,255,200", line_width=1.6 * width)
        symbol += qml.symbol_layer("SimpleLine", 1, line_color=colour, line_width=width, line_style=swatch.dash)
    text = qml.categorised("kind", [(swatch.value, plain(swatch.label))], kind, [symbol], "")
    return Style(text, "kind", {swatch.value: swatch.colour}, (swatch.label,))


def named_tanks_style(swatches: list[Swatch], size: float, panel: Panel) -> Style:
    """Style the tanks so that every label is drawn, where its fields say, with a line to its tank."""
    style = tank_style("status", swatches, "label", size, panel.font)
    places = qml.properties(_LABEL_PLACES).replace("data_defined_properties", "dd_properties")
    line = qml.symbol_layer("SimpleLine", 0, line_color="0,0,0,255", line_width=0.15 * panel.unit)
    options = {"enabled": "1", "lineSymbol": f'<symbol type="line" name="leader" alpha="1">{line}</symbol>'}
    listed = "".join(f'<Option type="QString" name="{name}" value="{escape(text)}"/>' for name, text in options.items())
    leader = f'<callout type="simple"><Option type="Map">{listed}</Option></callout>'
    text = style.qml.replace("<settings>", f'<settings calloutType="simple">{places}{leader}')
    return _for_sheet(replace(style, qml=text.replace("<rendering ", '<rendering displayAll="1" ')), panel)


def _for_sheet(style: Style, panel: Panel) -> Style:
    """XML would turn a legend's line break into a space. A style that was made for another size of text is replaced."""
    return replace(style, qml=style.qml.replace("\n", "&#10;"), legend=(*style.legend, f"{panel.font:.1f} pt"))
