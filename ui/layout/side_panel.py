"""The sheet's texts, legend and table. They hold its facts, so one that the user has deleted comes back."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import (
    Qgis,
    QgsLayoutFrame,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemManualTable,
    QgsLayoutItemMap,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayer,
    QgsPrintLayout,
    QgsTableCell,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from ...boilover_physics.documents.panel import Panel, Text
from ...boilover_physics.documents.sheet import Sheet
from ...boilover_physics.results.styles import plain
from ..studies.marks import is_result
from .items import add_item, font, is_unedited, item_named, move, resize, set_font, set_font_size, text_format

# So that the stated scale follows the map, whatever the user does to it.
_SCALE = "1:[% regexp_replace(format_number(map_get(item_variables('map'), 'map_scale'), 0), '[^0-9]', '\u202f') %]"
_CELL_MARGIN, _RULE = 0.2, 0.1  # mm


def fill_panel(layout: QgsPrintLayout, sheet: Sheet, view: QgsLayoutItemMap, layers: Sequence[QgsMapLayer]) -> None:
    _legend(layout, sheet.panel, view, layers)
    _table(layout, sheet.panel)
    for text in sheet.panel.texts:
        _label(layout, text, sheet.scale)


def _label(layout: QgsPrintLayout, text: Text, scale: str) -> None:
    label = item_named(layout, text.name, QgsLayoutItemLabel)
    if label is None:
        label = add_item(layout, text.name, QgsLayoutItemLabel)
        set_font(label, font(text.size, text.bold))
        label.setMargin(0)
        label.setHAlign(Qt.AlignmentFlag.AlignLeft)
    wording = plain("\n".join(text.lines))
    if text.name == "facts":
        wording = wording.replace(scale, _SCALE)
    if is_unedited(label, "text", label.text(), wording) or not text.bold:  # only headings are the user's to word
        label.setText(wording)
    set_font_size(label, text.size)
    resize(label, text.box._replace(width=text.box.width + 5, height=text.box.height + 1), at_least=True)
    move(label, text.box)


def _legend(layout: QgsPrintLayout, panel: Panel, view: QgsLayoutItemMap, layers: Sequence[QgsMapLayer]) -> None:
    legend = item_named(layout, "legend", QgsLayoutItemLegend)
    if legend is None:
        legend = _new_legend(layout, view)
    root = legend.model().rootGroup()
    listed = [node for node in root.findLayers() if node.layer() is None or is_result(node.layer())]
    if [node.layerId() for node in listed] != [layer.id() for layer in layers]:
        for node in listed:
            node.parent().removeChildNode(node)
        for place, layer in enumerate(layers):
            QgsLegendRenderer.setNodeLegendStyle(root.insertLayer(place, layer), QgsLegendStyle.Style.Hidden)
    height = 0.72 * panel.legend_row
    if is_unedited(legend, "row", (legend.symbolHeight(),), (height,)):
        legend.setSymbolHeight(height)
        set_font(legend.rstyle(QgsLegendStyle.Style.SymbolLabel), font(panel.font))
        legend.rstyle(QgsLegendStyle.Style.Symbol).setMargin(QgsLegendStyle.Side.Top, 0.22 * panel.legend_row)
    move(legend, panel.legend)


def _new_legend(layout: QgsPrintLayout, view: QgsLayoutItemMap) -> QgsLayoutItemLegend:
    legend = add_item(layout, "legend", QgsLayoutItemLegend)
    legend.setLinkedMap(view)
    if hasattr(legend, "setSyncMode"):  # from QGIS 4
        legend.setSyncMode(Qgis.LegendSyncMode.Manual)
    else:
        legend.setAutoUpdateModel(False)
    legend.model().rootGroup().removeAllChildren()
    legend.setBoxSpace(0)
    legend.setBackgroundEnabled(False)
    legend.setSymbolWidth(8)
    return legend


def _table(layout: QgsPrintLayout, panel: Panel) -> None:
    def cell(text: str, column: int) -> QgsTableCell:
        made = QgsTableCell(text)
        made.setHorizontalAlignment(
            Qt.AlignmentFlag.AlignLeft if column < panel.text_columns else Qt.AlignmentFlag.AlignRight
        )
        return made

    frame = item_named(layout, "distances", QgsLayoutFrame)
    if frame is None:
        frame = _new_table(layout)
    table = sip.cast(frame.multiFrame(), QgsLayoutItemManualTable)
    # The rows' height follows from the font, and a row that does not fit is dropped without a word.
    look = table.contentTextFormat()
    look.setSize(panel.font)
    table.setContentTextFormat(look)
    table.setCellMargin(_CELL_MARGIN)
    table.setTableContents([[cell(text, column) for column, text in enumerate(row)] for row in panel.cells])
    table.setColumnWidths([width - 2 * _CELL_MARGIN for width in panel.widths])
    table.setRowHeights([panel.table.height / len(panel.cells) - 2 * _CELL_MARGIN - _RULE] * len(panel.cells))
    resize(frame, panel.table._replace(height=panel.table.height + 3), at_least=True)
    move(frame, panel.table)


def _new_table(layout: QgsPrintLayout) -> QgsLayoutFrame:
    table = QgsLayoutItemManualTable.create(layout)  # its constructor is hidden from Python
    layout.addMultiFrame(table)
    table.setContentTextFormat(text_format(8))
    table.setGridStrokeWidth(_RULE)
    table.setGridColor(QColor(180, 180, 180))
    table.setVerticalGrid(False)
    frame = QgsLayoutFrame(layout, table)
    frame.setId("distances")
    table.addFrame(frame)
    return frame
