"""The sheet's map, with its scale bar and its north arrow."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Sequence

from qgis.core import (
    QgsLayoutItemMap,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutMeasurement,
    QgsMapLayer,
    QgsPrintLayout,
    QgsRectangle,
    QgsUnitTypes,
)

from ...boilover_physics.documents.panel import Box
from ...boilover_physics.documents.sheet import Sheet
from ..studies.marks import is_result
from ..text import ICONS
from .items import add_item, is_first_time, is_unedited, item_named, move, resize, text_format


def fill_map(
    layout: QgsPrintLayout, sheet: Sheet, ours: Sequence[QgsMapLayer], backgrounds: Sequence[QgsMapLayer]
) -> QgsLayoutItemMap:
    view = item_named(layout, "map", QgsLayoutItemMap)
    if view is None:
        view = add_item(layout, "map", QgsLayoutItemMap)
        view.setFrameEnabled(True)
        view.setLabelMargin(QgsLayoutMeasurement(2))
        layout.setReferenceMap(view)
    _frame(view, sheet, ours)
    _show_layers(view, ours, backgrounds)
    _scale_bar(layout, sheet, view)
    _north_arrow(layout, sheet, view)
    return view


def _frame(view: QgsLayoutItemMap, sheet: Sheet, ours: Sequence[QgsMapLayer]) -> None:
    """The user's own extent stays for as long as it holds all the zones."""
    now, wanted = view.extent(), QgsRectangle(*sheet.framing.extent)
    current = (now.xMinimum(), now.yMinimum(), now.xMaximum(), now.yMaximum())
    is_own_extent = not is_unedited(view, "view", current, sheet.framing.extent)
    holds_zones = view.crs() == ours[0].crs() and all(now.contains(layer.extent()) for layer in ours[:-1])
    resize(view, sheet.map)
    move(view, sheet.map)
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


def _scale_bar(layout: QgsPrintLayout, sheet: Sheet, view: QgsLayoutItemMap) -> None:
    if is_first_time(layout, "scale bar"):
        bar = add_item(layout, "scale bar", QgsLayoutItemScaleBar)
        bar.setLinkedMap(view)
        bar.setUnits(QgsUnitTypes.DistanceUnit.DistanceMeters)
        bar.setUnitLabel("m")
        bar.setNumberOfSegmentsLeft(0)
        bar.setNumberOfSegments(2)
        bar.setHeight(1.6)
        bar.setLabelBarSpace(1)
        bar.setTextFormat(text_format(sheet.panel.font))
        view.addLabelBlockingItem(bar)
    if (bar := item_named(layout, "scale bar", QgsLayoutItemScaleBar)) is not None:
        if is_unedited(bar, "segment", (bar.unitsPerSegment(),), (sheet.framing.bar,)):
            bar.setUnitsPerSegment(sheet.framing.bar)
        bar.resizeToMinimumWidth()
        move(bar, Box(sheet.map.x + 4, sheet.map.y + sheet.map.height - 11, 40, 8))


def _north_arrow(layout: QgsPrintLayout, sheet: Sheet, view: QgsLayoutItemMap) -> None:
    box = Box(sheet.map.x + sheet.map.width - 13, sheet.map.y + 3, 10, 14)
    if is_first_time(layout, "north arrow"):
        arrow = add_item(layout, "north arrow", QgsLayoutItemPicture)
        # Embedded, so that the project keeps its arrow on a computer without the plugin.
        picture = "base64:" + b64encode((ICONS / "north.svg").read_bytes()).decode()
        arrow.setPicturePath(picture, QgsLayoutItemPicture.Format.FormatSVG)
        arrow.setLinkedMap(view)
        arrow.setNorthMode(QgsLayoutItemPicture.NorthMode.TrueNorth)
        resize(arrow, box)
        view.addLabelBlockingItem(arrow)
    if (arrow := item_named(layout, "north arrow", QgsLayoutItemPicture)) is not None:
        move(arrow, box)
