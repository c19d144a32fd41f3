"""The sheet's texts, legend and table. They hold its facts, so one that the user has deleted comes back."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Sequence

from qgis.core import (
    Qgis,
    QgsLayoutFrame,
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemManualTable,
    QgsLayoutItemMap,
    QgsLayoutItemPicture,
    QgsLayoutMeasurement,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayer,
    QgsPrintLayout,
    QgsTableCell,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from ...boilover_physics.documents.sheet import Sheet
from ...boilover_physics.documents.sheet.side_panel import Panel, PrintedTable
from ...boilover_physics.documents.sheet.text import ALERT_FILL, Text
from ...boilover_physics.styles.layers import RED, plain
from ..project.marks import is_result
from .fonts import font, printable
from .items import (
    add_item,
    has_changed,
    is_unedited,
    item_named,
    move,
    resize,
    set_font,
    set_font_size,
    text_format,
)

# So that the stated scale follows the map, whatever the user does to it.
_SCALE = "1:[% regexp_replace(format_number(map_get(item_variables('map'), 'map_scale'), 0), '[^0-9]', '\u202f') %]"
_OUR_LOGO = "boilover/logo"
_LEGEND_TOP = 2.0  # mm that QGIS leaves above the first row
_CELL_MARGIN, _RULE = 0.2, 0.1  # mm


def fill_panel(layout: QgsPrintLayout, sheet: Sheet, view: QgsLayoutItemMap, layers: Sequence[QgsMapLayer]) -> None:
    _legend(layout, sheet.panel, view, layers)
    _table(layout, sheet.panel.table)
    _logo(layout, sheet)
    backgrounds = [layer for layer in view.layers() if layer not in layers]
    for text in (*sheet.panel.texts, sheet.credits([line for layer in backgrounds for line in _attributions(layer)])):
        _label(layout, text, sheet.scale)


def _attributions(layer: QgsMapLayer) -> list[str]:
    stated = layer.serverProperties() if Qgis.QGIS_VERSION_INT >= 33800 else layer
    return [stated.attribution()] if stated.attribution() else layer.metadata().rights()


def _label(layout: QgsPrintLayout, text: Text, scale: str) -> None:
    label = item_named(layout, text.name, QgsLayoutItemLabel)
    if not text.lines:
        if label is not None:
            layout.removeLayoutItem(label)
        return
    if label is None:
        label = _new_label(layout, text)
    # A label fills in "$CURRENT_DATE" before its expressions, so one of those can give the dollar.
    wording = plain(printable("\n".join(text.lines))).replace("$CURRENT_DATE", "[% '$' %]CURRENT_DATE")
    if text.name == "facts":
        wording = wording.replace(scale, _SCALE)
    if text.given is None:
        is_news = has_changed(label, "wording", "".join(wording.split()))
    else:  # another language is no reason to erase what was typed
        is_news = has_changed(label, "given", text.given)
    if is_unedited(label, "text", label.text(), wording) or is_news or not text.is_users:
        label.setText(wording)
    if text.is_alert:
        label.setVisibility(True)
        label.setExcludeFromExports(False)
    set_font_size(label, text.size)
    label.setMarginX(text.padding)
    label.setMarginY(text.padding / 2)  # QGIS adds the frame, and cuts the last line if it lacks room
    box = text.box if text.padding else text.box._replace(width=text.box.width + 2, height=text.box.height + 1)
    resize(label, box, at_least=True)
    move(label, box)


def _new_label(layout: QgsPrintLayout, text: Text) -> QgsLayoutItemLabel:
    label = add_item(layout, text.name, QgsLayoutItemLabel)
    set_font(label, font(text.size, text.bold))
    label.setHAlign(Qt.AlignmentFlag.AlignLeft)
    if text.padding:
        label.setFrameEnabled(True)
        label.setFrameStrokeWidth(QgsLayoutMeasurement(0.5 if text.is_alert else 0.15))
        label.setFrameStrokeColor(QColor(*RED) if text.is_alert else QColor("black"))
        label.setBackgroundEnabled(True)
        label.setBackgroundColor(QColor(*ALERT_FILL) if text.is_alert else QColor("white"))
    return label


def _logo(layout: QgsPrintLayout, sheet: Sheet) -> None:
    picture = item_named(layout, "logo", QgsLayoutItemPicture)
    if sheet.logo is None:
        if picture is not None and picture.customProperty(_OUR_LOGO):
            layout.removeLayoutItem(picture)
        return
    if picture is None:
        picture = add_item(layout, "logo", QgsLayoutItemPicture)
        picture.setPictureAnchor(QgsLayoutItem.ReferencePoint.Middle)
        picture.setCustomProperty(_OUR_LOGO, "yes")
    # Embedded, so that the project keeps it on another computer.
    picture.setPicturePath("base64:" + b64encode(sheet.logo.content).decode(), QgsLayoutItemPicture.Format.FormatRaster)
    resize(picture, sheet.panel.logo)
    move(picture, sheet.panel.logo)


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
    height = 2.5 * panel.unit
    if is_unedited(legend, "row", (legend.symbolHeight(),), (height,)):
        legend.setSymbolHeight(height)
        legend.setSymbolWidth(8 * panel.unit)
        if Qgis.QGIS_VERSION_INT < 33000:  # later, the font has the spacing
            legend.setLineSpacing(0.3 * panel.unit)
        set_font(legend.rstyle(QgsLegendStyle.Style.SymbolLabel), font(panel.font))
        legend.rstyle(QgsLegendStyle.Style.Symbol).setMargin(QgsLegendStyle.Side.Top, 1.15 * panel.unit)
        legend.rstyle(QgsLegendStyle.Style.SymbolLabel).setMargin(QgsLegendStyle.Side.Left, 2 * panel.unit)
    move(legend, panel.legend._replace(y=panel.legend.y - _LEGEND_TOP))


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
    return legend


def _table(layout: QgsPrintLayout, wanted: PrintedTable) -> None:
    def cell(text: str, column: int) -> QgsTableCell:
        made = QgsTableCell(printable(text))
        made.setHorizontalAlignment(
            Qt.AlignmentFlag.AlignLeft if column < wanted.text_columns else Qt.AlignmentFlag.AlignRight
        )
        return made

    frame = item_named(layout, "distances", QgsLayoutFrame)
    if frame is None:
        frame = _new_table(layout)
    table = sip.cast(frame.multiFrame(), QgsLayoutItemManualTable)
    # The rows' height follows from the font, and a row that does not fit is dropped without a word.
    look = table.contentTextFormat()
    look.setSize(wanted.font)
    table.setContentTextFormat(look)
    table.setCellMargin(_CELL_MARGIN)
    table.setTableContents([[cell(text, column) for column, text in enumerate(row)] for row in wanted.cells])
    table.setColumnWidths([width - 2 * _CELL_MARGIN for width in wanted.widths])
    table.setRowHeights([wanted.box.height / len(wanted.cells) - 2 * _CELL_MARGIN - _RULE] * len(wanted.cells))
    resize(frame, wanted.box._replace(height=wanted.box.height + 3), at_least=True)
    move(frame, wanted.box)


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
