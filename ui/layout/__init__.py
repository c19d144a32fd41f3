"""The map sheet, as a print layout. Filling a layout again brings its facts up to date and keeps the user's edits."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsLayoutSize, QgsMapLayer, QgsPrintLayout, QgsProject

from ...boilover_physics.documents.sheet import Sheet
from .items import forget_places, has_changed, is_unedited, set_banner, without_undo
from .map_view import fill_inset, fill_map
from .side_panel import fill_panel


def new_layout(project: QgsProject) -> QgsPrintLayout:
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    # So that the user's own export stays vector and searchable too.
    layout.setCustomProperty("forceVector", True)
    layout.setCustomProperty("pdfTextFormat", 1)
    return layout


def fill_layout(
    layout: QgsPrintLayout, sheet: Sheet, ours: Sequence[QgsMapLayer], backgrounds: Sequence[QgsMapLayer]
) -> None:
    """Fill a layout with a sheet. `ours` are its `layers`. `backgrounds` run from the top down."""
    with without_undo(layout):
        _fill(layout, sheet, ours, backgrounds)
    layout.undoStack().stack().clear()  # an earlier step would bring back the figures of an earlier run


def _fill(
    layout: QgsPrintLayout, sheet: Sheet, ours: Sequence[QgsMapLayer], backgrounds: Sequence[QgsMapLayer]
) -> None:
    page = layout.pageCollection().page(0)
    is_other_paper = has_changed(layout, "paper", "{:g} {:g}".format(*sheet.page))
    if is_other_paper:
        forget_places(layout)
        set_banner(layout, False)  # it comes back at the new size, if it is still due
    if is_unedited(layout, "page", (page.pageSize().width(), page.pageSize().height()), sheet.page) or is_other_paper:
        page.setPageSize(QgsLayoutSize(*sheet.page))
    *areas, tanks = ours[: len(sheet.areas) + 1]
    view = fill_map(layout, sheet, [*areas, tanks], backgrounds)
    fill_inset(layout, sheet.inset, [ours[-1] if layer.id() == tanks.id() else layer for layer in view.layers()])
    fill_panel(layout, sheet, view, [*areas, tanks])
    layout.refresh()
