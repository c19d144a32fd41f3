"""The notice across a layout that no longer shows the current run."""

from __future__ import annotations

from qgis.core import QgsLayoutItemLabel, QgsLayoutPoint, QgsLayoutSize, QgsPrintLayout
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from ...boilover_physics.core.messages import say
from ..text import tr
from .items import add_item, font, set_font

BANNER = "out of date"


def set_banner(layout: QgsPrintLayout, is_outdated: bool) -> None:
    banners = [item for item in layout.items() if isinstance(item, QgsLayoutItemLabel) and item.id() == BANNER]
    if not is_outdated:
        for banner in banners:
            layout.removeLayoutItem(banner)
        return
    for banner in banners:
        banner.setVisibility(True)
        banner.setExcludeFromExports(False)
    marked = {banner.page() for banner in banners}
    for number in range(layout.pageCollection().pageCount()):
        if number not in marked:
            _add_banner(layout, number)


def _add_banner(layout: QgsPrintLayout, page: int) -> None:
    width = layout.pageCollection().page(page).rect().width()
    banner = add_item(layout, BANNER, QgsLayoutItemLabel)
    banner.setText(tr(say("OUT OF DATE: the study has changed since this sheet was made")))
    set_font(banner, font(width / 20, bold=True))
    banner.setBackgroundEnabled(True)
    banner.setBackgroundColor(QColor(255, 225, 0))
    banner.setFrameEnabled(True)
    banner.setHAlign(Qt.AlignmentFlag.AlignHCenter)
    banner.setVAlign(Qt.AlignmentFlag.AlignVCenter)
    banner.attemptResize(QgsLayoutSize(0.9 * width, width / 22))
    banner.attemptMove(QgsLayoutPoint(0.05 * width, width / 8), False, False, page)
    banner.setLocked(True)
