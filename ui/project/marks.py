"""What a project remembers of our layers, and how they are told from the user's."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from qgis.core import QgsFeatureRequest, QgsMapLayer, QgsProject, QgsProviderRegistry, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

# Each says what a thing is, and is written with it. None says whether it is current: that is derived.
STUDY = "boilover/study"  # a key that a group, its layers and its layouts share
ROLE = "boilover/role"  # which result it is, such as zones
LIVE = "live"  # the role of the panel's own zones
RUN, STUDY_ID = "boilover/run_id", "boilover/study_id"  # of what has no rows to say so, such as a layout
NAME = "boilover/name"  # as we gave it, to see whether the user has changed it
NOTICE = "boilover/outdated"  # the words that we have put after its name
RESULT = "boilover/result"
SHEET_LAYERS = "boilover/sheet_layers"  # the ids of those that a layout was made to show
KEPT = "boilover/kept"  # when a run was kept to compare with
PANEL = "panel"  # the job of the panel's own study, and the name of the log that it runs with
# Of a user's layer.
PARTS = "boilover/parts"  # the inputs that it has served as


def mark(item: QObject, name: str) -> str:
    return str(item.customProperty(name) or "")


def has_fields(layer: QgsMapLayer, *names: str) -> bool:
    return isinstance(layer, QgsVectorLayer) and set(names) <= set(layer.fields().names())


def is_result(layer: QgsMapLayer) -> bool:
    """Tell whether a layer is one of our results, even one that the user has loaded from its file."""
    is_in_format_1 = is_zones(layer) or has_fields(layer, "tank_id", "tank_no", "status", "reason")
    return bool(mark(layer, RESULT)) or is_in_format_1 or has_fields(layer, "run", "findings")


def is_zones(layer: QgsMapLayer) -> bool:
    return has_fields(layer, "radius_m", "thresholds")


def is_tank_results(layer: QgsMapLayer) -> bool:
    return has_fields(layer, "status", "set_method")


def run_of(layer: QgsMapLayer) -> str:
    """Give a layer's run, or "", as its rows say, since its file may have been written again from outside."""
    if not has_fields(layer, "run"):
        return mark(layer, RUN)
    first = next(layer.getFeatures(QgsFeatureRequest().setLimit(1)), None)
    return mark(layer, RUN) if first is None else str(first["run"] or "")


def parts_of(layer: QgsMapLayer) -> list[str]:
    return mark(layer, PARTS).split()


def add_part(layer: QgsMapLayer, part: str) -> None:
    layer.setCustomProperty(PARTS, " ".join(dict.fromkeys([*parts_of(layer), part])))


def table_of(layer: QgsMapLayer) -> tuple[Path | None, str]:
    """Give the file that a layer reads, if any, and its table there."""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    return Path(parts["path"]).resolve() if parts.get("path") else None, parts.get("layerName") or ""


def reading(project: QgsProject, files: Iterable[Path]) -> list[QgsMapLayer]:
    resolved = {file.resolve() for file in files}
    return [layer for layer in project.mapLayers().values() if table_of(layer)[0] in resolved]


class _Events(QObject):
    arrived = pyqtSignal()  # results have joined the project
    chosen = pyqtSignal()  # the choices of the panel have changed


events = _Events()
