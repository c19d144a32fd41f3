"""The sheet's map, with its grid, its scale bar and its north arrow."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Sequence
from dataclasses import replace

from qgis.core import (
    QgsBasicNumericFormat,
    QgsLayoutItem,
    QgsLayoutItemMap,
    QgsLayoutItemMapGrid,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutMeasurement,
    QgsLineSymbol,
    QgsMapLayer,
    QgsPrintLayout,
    QgsRectangle,
    QgsUnitTypes,
)
from qgis.PyQt.QtGui import QColor

from ...boilover_physics.documents.sheet import Sheet
from ...boilover_physics.documents.sheet.layers import SURROUNDINGS
from ..project.marks import is_result
from ..text import ICONS
from .items import add_item, is_first_time, is_unedited, item_named, move, resize, set_font_size, text_format

_GRID = "coordinates"
# In thousands, and none so near to a corner that it would meet another.
_COORDINATE = (
    "if(if(@grid_axis = 'x', (@grid_number - x_min(@map_extent)) / 7, "
    "min(@grid_number - y_min(@map_extent), y_max(@map_extent) - @grid_number) / 4) < {unit} * @map_scale / 1000, '', "
    "regexp_replace(format_number(@grid_number, 0), '[^-0-9]', '\u202f'))"
)


def fill_map(
    layout: QgsPrintLayout, sheet: Sheet, ours: Sequence[QgsMapLayer], backgrounds: Sequence[QgsMapLayer]
) -> QgsLayoutItemMap:
    view = item_named(layout, "map", QgsLayoutItemMap)
    if view is None:
        view = add_item(layout, "map", QgsLayoutItemMap)
        view.setCrs(ours[0].crs())  # first: QGIS can crash as it frames a map that has none
        view.setFrameEnabled(True)
        view.setLabelMargin(QgsLayoutMeasurement(2))
        layout.setReferenceMap(view)
    _frame(view, sheet, ours)
    _show_layers(view, ours, backgrounds)
    _grid(layout, sheet, view)
    _scale_bar(layout, sheet, view)
    _north_arrow(layout, sheet, view)
    return view


def fill_inset(layout: QgsPrintLayout, inset: Sheet | None, layers: list[QgsMapLayer]) -> None:
    """The inset holds the tanks' names, so one that the user has deleted comes back."""
    view = item_named(layout, "inset", QgsLayoutItemMap)
    if inset is None:
        if view is not None:
            layout.removeLayoutItem(view)
        return
    if view is None:
        view = add_item(layout, "inset", QgsLayoutItemMap)
    view.setCrs(layers[0].crs())
    view.setFrameEnabled(True)
    resize(view, inset.panel.map)
    move(view, inset.panel.map)
    view.zoomToExtent(QgsRectangle(*inset.framing.extent))
    view.setLayers(layers)
    view.setKeepLayerSet(True)
    if (main := item_named(layout, "map", QgsLayoutItemMap)) is not None and not main.isLabelBlockingItem(view):
        main.addLabelBlockingItem(view)


def _frame(view: QgsLayoutItemMap, sheet: Sheet, ours: Sequence[QgsMapLayer]) -> None:
    """The user's own extent stays for as long as it holds all the zones."""
    now, wanted = view.extent(), QgsRectangle(*sheet.framing.extent)
    is_own_extent = not is_unedited(view, "view", _corners(now), sheet.framing.extent)
    unframed = (*SURROUNDINGS, "slow") if sheet.show == "levels" else SURROUNDINGS
    zones = [layer for layer, (own, _) in zip(ours, sheet.areas) if own.name not in unframed]
    holds_zones = view.crs() == ours[0].crs() and all(now.contains(layer.extent()) for layer in zones)
    resize(view, sheet.panel.map)
    move(view, sheet.panel.map)
    view.setCrs(ours[0].crs())
    view.zoomToExtent(now if is_own_extent and holds_zones else wanted)


def _show_layers(view: QgsLayoutItemMap, ours: Sequence[QgsMapLayer], backgrounds: Sequence[QgsMapLayer]) -> None:
    def ids(layers: Sequence[QgsMapLayer]) -> str:
        return "=" + " ".join(layer.id() for layer in layers)

    current = [layer for layer in view.layers() if not is_result(layer)]
    if not is_unedited(view, "backgrounds", ids(current), ids(backgrounds)) and current:
        backgrounds = current
    view.setFollowVisibilityPreset(False)
    view.setKeepLayerStyles(False)  # a style locked for other zones would leave these undrawn
    view.setLayers([*reversed(ours), *backgrounds])
    view.setKeepLayerSet(True)


def _grid(layout: QgsPrintLayout, sheet: Sheet, view: QgsLayoutItemMap) -> None:
    if is_first_time(layout, _GRID):
        view.grids().addGrid(_new_grid(view))
    for grid in (grid for grid in view.grids().asList() if grid.name() == _GRID):
        interval = replace(sheet.framing, extent=_corners(view.extent())).grid  # the user may have zoomed
        if is_unedited(view, "interval", (grid.intervalX(), grid.intervalY()), (interval, interval)):
            grid.setIntervalX(interval)
            grid.setIntervalY(interval)
        grid.setAnnotationTextFormat(text_format(sheet.panel.small_print))
        grid.setAnnotationFrameDistance(0.8 * sheet.panel.unit)
        grid.setAnnotationExpression(_COORDINATE.format(unit=sheet.panel.unit))
    view.updateBoundingRect()


def _new_grid(view: QgsLayoutItemMap) -> QgsLayoutItemMapGrid:
    grid, sides = QgsLayoutItemMapGrid(_GRID, view), QgsLayoutItemMapGrid.BorderSide
    grid.setLineSymbol(QgsLineSymbol.createSimple({"line_color": "0,0,0,77", "line_width": "0.1"}))
    grid.setAnnotationEnabled(True)
    grid.setAnnotationFormat(QgsLayoutItemMapGrid.AnnotationFormat.CustomFormat)
    grid.setAnnotationDirection(QgsLayoutItemMapGrid.AnnotationDirection.Vertical, sides.Left)
    for side in (sides.Right, sides.Bottom):
        grid.setAnnotationDisplay(QgsLayoutItemMapGrid.DisplayMode.HideAll, side)
    return grid


def _corners(extent: QgsRectangle) -> tuple[float, float, float, float]:
    return extent.xMinimum(), extent.yMinimum(), extent.xMaximum(), extent.yMaximum()


def _scale_bar(layout: QgsPrintLayout, sheet: Sheet, view: QgsLayoutItemMap) -> None:
    if is_first_time(layout, "scale bar"):
        bar = add_item(layout, "scale bar", QgsLayoutItemScaleBar)
        bar.setLinkedMap(view)
        bar.setUnits(QgsUnitTypes.DistanceUnit.DistanceMeters)
        bar.setUnitLabel("m")
        figures = QgsBasicNumericFormat()
        figures.setShowThousandsSeparator(False)  # in French, 1,000 would read as one
        bar.setNumericFormat(figures)
        bar.setNumberOfSegmentsLeft(0)
        bar.setNumberOfSegments(2)
        bar.setLabelBarSpace(1)
        bar.setTextFormat(text_format(sheet.panel.font))
        view.addLabelBlockingItem(bar)
    if (bar := item_named(layout, "scale bar", QgsLayoutItemScaleBar)) is not None:
        _on_white(bar)
        if is_unedited(bar, "segment", (bar.unitsPerSegment(),), (sheet.framing.bar,)):
            bar.setUnitsPerSegment(sheet.framing.bar)
        set_font_size(bar, sheet.panel.font)
        if is_unedited(bar, "row", (bar.height(),), (1.6 * sheet.panel.unit,)):
            bar.setHeight(1.6 * sheet.panel.unit)
        bar.attemptResize(bar.minimumSize())  # or its white plate would cut the map's frame
        move(bar, sheet.panel.scale_bar)


def _north_arrow(layout: QgsPrintLayout, sheet: Sheet, view: QgsLayoutItemMap) -> None:
    box = sheet.panel.north_arrow
    if is_first_time(layout, "north arrow"):
        arrow = add_item(layout, "north arrow", QgsLayoutItemPicture)
        # Embedded, so that the project keeps its arrow on a computer without the plugin.
        picture = "base64:" + b64encode((ICONS / "north.svg").read_bytes()).decode()
        arrow.setPicturePath(picture, QgsLayoutItemPicture.Format.FormatSVG)
        arrow.setLinkedMap(view)
        arrow.setNorthMode(QgsLayoutItemPicture.NorthMode.TrueNorth)
        view.addLabelBlockingItem(arrow)
    if (arrow := item_named(layout, "north arrow", QgsLayoutItemPicture)) is not None:
        _on_white(arrow)
        resize(arrow, box)
        move(arrow, box)


def _on_white(item: QgsLayoutItem) -> None:
    """So that it shows on dark imagery."""
    if is_unedited(item, "plate", str(item.hasBackground()), "True"):
        item.setBackgroundColor(QColor("white"))
        item.setBackgroundEnabled(True)
