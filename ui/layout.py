"""The map sheet, as a print layout."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Sequence
from typing import Any

from qgis.core import (
    Qgis,
    QgsLayoutFrame,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemManualTable,
    QgsLayoutItemMap,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutMeasurement,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayer,
    QgsPrintLayout,
    QgsProject,
    QgsRectangle,
    QgsTableCell,
    QgsTextFormat,
    QgsUnitTypes,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor, QFont

from ..boilover_physics.core.layer import unique_name
from ..boilover_physics.documents.panel import Box, Panel
from ..boilover_physics.documents.sheet import Sheet
from ..boilover_physics.results.styles import plain
from .text import ICONS


def _font(size: float, bold: bool = False) -> QFont:
    font = QFont("DejaVu Sans")
    font.setFamilies(["DejaVu Sans", "Verdana", "Arial"])  # the first is absent on Windows and macOS
    font.setStyleHint(QFont.StyleHint.SansSerif)
    font.setPointSizeF(size)
    font.setBold(bold)
    return font


def _format(size: float) -> QgsTextFormat:
    return QgsTextFormat.fromQFont(_font(size))


def _set_font(item: Any, font: QFont) -> None:
    """Labels and legend styles took a font until QGIS 3.24 and 3.30."""
    if hasattr(item, "setTextFormat"):
        item.setTextFormat(QgsTextFormat.fromQFont(font))
    else:
        item.setFont(font)


def _place(layout: QgsPrintLayout, item: Any, box: Box, name: str) -> None:
    item.setId(name)
    layout.addLayoutItem(item)
    item.attemptResize(QgsLayoutSize(box.width, box.height))
    item.attemptMove(QgsLayoutPoint(box.x, box.y))


def build_layout(
    sheet: Sheet, project: QgsProject, ours: Sequence[QgsMapLayer], backgrounds: Sequence[QgsMapLayer]
) -> QgsPrintLayout:
    """`ours` are the sheet's areas, then its tanks. `backgrounds` run from the top down."""
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.setName(unique_name(sheet.title, {other.name().lower() for other in project.layoutManager().layouts()}))
    layout.pageCollection().page(0).setPageSize(QgsLayoutSize(*sheet.page))
    view = QgsLayoutItemMap(layout)
    _place(layout, view, sheet.map, "map")
    view.setCrs(ours[0].crs())
    view.setLayers([*reversed(ours), *backgrounds])
    view.setKeepLayerSet(True)
    view.setExtent(QgsRectangle(*sheet.framing.extent))
    view.setFrameEnabled(True)
    view.setLabelMargin(QgsLayoutMeasurement(2))
    layout.setReferenceMap(view)
    _furniture(layout, sheet, view)
    _legend(layout, sheet, view, ours)
    _table(layout, sheet.panel)
    for number, text in enumerate(sheet.panel.texts, 1):
        label = QgsLayoutItemLabel(layout)
        label.setText(plain("\n".join(text.lines)))
        _set_font(label, _font(text.size, text.bold))
        label.setMargin(0)
        label.setHAlign(Qt.AlignmentFlag.AlignLeft)
        _place(layout, label, text.box._replace(width=text.box.width + 5, height=text.box.height + 1), f"text {number}")
    return layout


def _furniture(layout: QgsPrintLayout, sheet: Sheet, view: QgsLayoutItemMap) -> None:
    bar = QgsLayoutItemScaleBar(layout)
    bar.setLinkedMap(view)
    bar.setUnits(QgsUnitTypes.DistanceUnit.DistanceMeters)
    bar.setUnitLabel("m")
    bar.setNumberOfSegmentsLeft(0)
    bar.setNumberOfSegments(2)
    bar.setUnitsPerSegment(sheet.framing.bar)
    bar.setHeight(1.6)
    bar.setLabelBarSpace(1)
    bar.setTextFormat(_format(sheet.panel.font))
    _place(layout, bar, Box(sheet.map.x + 4, sheet.map.y + sheet.map.height - 11, 40, 8), "scale bar")
    arrow = QgsLayoutItemPicture(layout)
    # Embedded, so that the project keeps its arrow on a computer without the plugin.
    arrow.setPicturePath(
        "base64:" + b64encode((ICONS / "north.svg").read_bytes()).decode(), QgsLayoutItemPicture.Format.FormatSVG
    )
    arrow.setLinkedMap(view)
    arrow.setNorthMode(QgsLayoutItemPicture.NorthMode.TrueNorth)
    _place(layout, arrow, Box(sheet.map.x + sheet.map.width - 13, sheet.map.y + 3, 10, 14), "north arrow")
    for item in (bar, arrow):
        view.addLabelBlockingItem(item)


def _legend(layout: QgsPrintLayout, sheet: Sheet, view: QgsLayoutItemMap, layers: Sequence[QgsMapLayer]) -> None:
    legend = QgsLayoutItemLegend(layout)
    legend.setLinkedMap(view)
    if hasattr(legend, "setSyncMode"):  # from QGIS 4
        legend.setSyncMode(Qgis.LegendSyncMode.Manual)
    else:
        legend.setAutoUpdateModel(False)
    root = legend.model().rootGroup()
    root.removeAllChildren()
    for layer in layers:
        QgsLegendRenderer.setNodeLegendStyle(root.addLayer(layer), QgsLegendStyle.Style.Hidden)
    legend.setBoxSpace(0)
    legend.setBackgroundEnabled(False)
    legend.setSymbolWidth(8)
    legend.setSymbolHeight(0.72 * sheet.panel.legend_row)
    _set_font(legend.rstyle(QgsLegendStyle.Style.SymbolLabel), _font(sheet.panel.font))
    legend.rstyle(QgsLegendStyle.Style.Symbol).setMargin(QgsLegendStyle.Side.Top, 0.22 * sheet.panel.legend_row)
    _place(layout, legend, sheet.panel.legend, "legend")


def _table(layout: QgsPrintLayout, panel: Panel) -> None:
    def cell(text: str, column: int) -> QgsTableCell:
        made = QgsTableCell(text)
        made.setHorizontalAlignment(
            Qt.AlignmentFlag.AlignLeft if column < panel.text_columns else Qt.AlignmentFlag.AlignRight
        )
        return made

    margin, rule = 0.2, 0.1
    table = QgsLayoutItemManualTable.create(layout)  # its constructor is hidden from Python
    layout.addMultiFrame(table)
    table.setContentTextFormat(_format(panel.font))
    table.setCellMargin(margin)
    table.setGridStrokeWidth(rule)
    table.setGridColor(QColor(180, 180, 180))
    table.setVerticalGrid(False)
    table.setTableContents([[cell(text, column) for column, text in enumerate(row)] for row in panel.cells])
    table.setColumnWidths([width - 2 * margin for width in panel.widths])
    table.setRowHeights([panel.table.height / len(panel.cells) - 2 * margin - rule] * len(panel.cells))
    frame = QgsLayoutFrame(layout, table)
    frame.setId("distances")
    table.addFrame(frame)
    # With room to spare, since a row that does not fit is dropped without a word.
    frame.attemptResize(QgsLayoutSize(panel.table.width, panel.table.height + 3))
    frame.attemptMove(QgsLayoutPoint(panel.table.x, panel.table.y))
