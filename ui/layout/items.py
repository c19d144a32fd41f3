"""Layout items that remember what we last gave them, so that the user's edits can be told from ours."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from qgis.core import (
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemScaleBar,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsLegendStyle,
    QgsPrintLayout,
    QgsTextFormat,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor, QFont

from ...boilover_physics.core.messages import say
from ...boilover_physics.documents.sheet.text import Box
from ..text import tr
from .fonts import font

Item = TypeVar("Item", bound=QgsLayoutItem)
_MADE = "boilover/items"

BANNER = "out of date"


def text_format(size: float) -> QgsTextFormat:
    return QgsTextFormat.fromQFont(font(size))


def set_font(item: QgsLayoutItemLabel | QgsLegendStyle, new_font: QFont) -> None:
    """Set an item's font. Labels and legend styles took a font, not a text format, until QGIS 3.24 and 3.30."""
    if hasattr(item, "setTextFormat"):
        item.setTextFormat(QgsTextFormat.fromQFont(new_font))
    else:
        item.setFont(new_font)


def set_font_size(item: QgsLayoutItemLabel | QgsLayoutItemScaleBar, size: float) -> None:
    """Set the size of an item's font, and nothing else of it, unless the user has chosen a size."""
    if hasattr(item, "setTextFormat"):
        look = item.textFormat()
        if is_unedited(item, "size", (look.size(),), (size,)):
            look.setSize(size)
            item.setTextFormat(look)
    else:
        look = item.font()
        if is_unedited(item, "size", (look.pointSizeF(),), (size,)):
            look.setPointSizeF(size)
            item.setFont(look)


def is_unedited(
    item: QgsLayoutItem | QgsPrintLayout, aspect: str, current: str | Sequence[float], wanted: str | Sequence[float]
) -> bool:
    """Tell whether `current`, a text or some numbers, is what was `wanted` the last time, and note what is now."""
    key = f"boilover/{aspect}"
    last = item.customProperty(key)
    item.setCustomProperty(key, wanted if isinstance(wanted, str) else " ".join(map(str, wanted)))
    if last is None:
        return True
    if isinstance(current, str):
        return last == current
    return all(abs(float(before) - now) < 0.05 for before, now in zip(last.split(), current))


def has_changed(item: QgsLayoutItem | QgsPrintLayout, aspect: str, wanted: str) -> bool:
    """Tell whether something else was `wanted` the last time, and note what is now."""
    last = item.customProperty(f"boilover/{aspect}")
    item.setCustomProperty(f"boilover/{aspect}", wanted)
    return last is not None and last != wanted


def forget_places(layout: QgsPrintLayout) -> None:
    """Forget the places and sizes that the user gave our items, which mean nothing on another paper."""
    for item in layout.items():
        if isinstance(item, QgsLayoutItem):
            for aspect in ("place", "extent", "size", "view", "row", "segment"):
                item.removeCustomProperty(f"boilover/{aspect}")


def item_named(layout: QgsPrintLayout, name: str, kind: type[Item]) -> Item | None:
    item = layout.itemById(name)
    return None if item is None else sip.cast(item, kind)


def add_item(layout: QgsPrintLayout, name: str, kind: type[Item]) -> Item:
    item = kind(layout)
    item.setId(name)
    layout.addLayoutItem(item)
    return item


def is_first_time(layout: QgsPrintLayout, name: str) -> bool:
    """Tell whether an item is asked for the first time: one that holds no fact stays away once the user deletes it."""
    made = str(layout.customProperty(_MADE) or "").split(",")
    if name not in made:
        layout.setCustomProperty(_MADE, ",".join([*made, name]))
    return name not in made


def move(item: QgsLayoutItem, box: Box) -> None:
    if is_unedited(item, "place", (item.pagePos().x(), item.pagePos().y()), (box.x, box.y)):
        item.attemptMove(QgsLayoutPoint(box.x, box.y), False, False, max(item.page(), 0))


def resize(item: QgsLayoutItem, box: Box, at_least: bool = False) -> None:
    """Resize an item, unless the user has. With `at_least`, the user's size is kept only where it hides nothing."""
    width, height = item.rect().width(), item.rect().height()
    if is_unedited(item, "extent", (width, height), (box.width, box.height)):
        item.attemptResize(QgsLayoutSize(box.width, box.height))
    elif at_least:
        item.attemptResize(QgsLayoutSize(max(width, box.width), max(height, box.height)))


@contextmanager
def without_undo(layout: QgsPrintLayout) -> Iterator[None]:
    """Keep our changes out of the user's undo list, where each would be undone and at once made again."""
    layout.undoStack().blockCommands(True)
    try:
        yield
    finally:
        layout.undoStack().blockCommands(False)


def set_banner(layout: QgsPrintLayout, is_outdated: bool) -> None:
    banners = [item for item in layout.items() if isinstance(item, QgsLayoutItemLabel) and item.id() == BANNER]
    bare = set(range(layout.pageCollection().pageCount()) if is_outdated else ())
    with without_undo(layout):
        for banner in banners:
            if banner.page() not in bare:
                layout.removeLayoutItem(banner)
                continue
            bare.remove(banner.page())
            banner.setVisibility(True)
            banner.setExcludeFromExports(False)
        for page in bare:
            _add_banner(layout, page)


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
