"""The map sheet, as a print layout. Filling a layout again brings its facts up to date and keeps the user's edits."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsLayoutSize, QgsMapLayer, QgsPrintLayout, QgsProject

from ...boilover_physics.documents.sheet import Sheet
from .items import is_unedited
from .map_view import fill_map
from .side_panel import fill_panel


def new_layout(project: QgsProject) -> QgsPrintLayout:
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    return layout


def fill_layout(
    layout: QgsPrintLayout, sheet: Sheet, ours: Sequence[QgsMapLayer], backgrounds: Sequence[QgsMapLayer]
) -> None:
    """`ours` are the sheet's areas, then its tanks. `backgrounds` run from the top down."""
    page = layout.pageCollection().page(0)
    if is_unedited(layout, "page", (page.pageSize().width(), page.pageSize().height()), sheet.page):
        page.setPageSize(QgsLayoutSize(*sheet.page))
    view = fill_map(layout, sheet, ours, backgrounds)
    fill_panel(layout, sheet, view, ours)
    layout.refresh()
