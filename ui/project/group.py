"""A group of results in the layer tree. A run replaces the rows of its layers, and keeps the layers themselves."""

from __future__ import annotations

import hashlib
import json
import math
from dataclasses import dataclass
from pathlib import Path
from uuid import uuid4

from qgis.core import (
    QgsLayerTreeGroup,
    QgsLayerTreeNode,
    QgsMapLayer,
    QgsPrintLayout,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtXml import QDomDocument

from ...boilover_physics.core.messages import say
from ..text import tr
from .made_from import MadeFrom
from .marks import NAME, NOTICE, PANEL, RESULT, ROLE, RUN, STUDY, mark, run_of, table_of
from .storage import drop_unused_attachments, point_at
from .symbols import hold_symbols
from .views import VIEWS, place_of, whole_of

VIEW, SHEETS = "boilover/view", "sheets"
_COVERED, _ROWS = "boilover/covered", "boilover/rows"
_LEGEND, _NEWEST = "boilover/legend", ("boilover", "newest_study")
_MEASURED = 50  # rows, up to which a layer's area is noted too


@dataclass(frozen=True)
class Result:
    """A layer that is about to join a study."""

    role: str
    name: str
    source: str
    provider: str = "ogr"
    qml: str = ""
    legend: str = ""  # what its style must tell apart. While that stays the same, the user's style is kept.


def studies(project: QgsProject) -> list[StudyGroup]:
    """List the project's groups. The one whose zones were run last comes first."""
    newest = project.readEntry(*_NEWEST)[0]
    nodes = [node for node in _groups_under(project.layerTreeRoot()) if mark(node, STUDY)]
    return [StudyGroup(project, node) for node in sorted(nodes, key=lambda node: mark(node, STUDY) != newest)]


def _groups_under(parent: QgsLayerTreeGroup) -> list[QgsLayerTreeGroup]:
    children = [child for child in parent.children() if isinstance(child, QgsLayerTreeGroup)]
    return [group for child in children for group in (child, *_groups_under(child))]


def group_of(project: QgsProject, item: QgsMapLayer | None) -> StudyGroup | None:
    key = "" if item is None else mark(item, STUDY)
    return next((study for study in studies(project) if study.key == key), None)


def earlier_group(project: QgsProject, made_from: MadeFrom) -> StudyGroup | None:
    """Find the group whose results such a run replaces."""
    return next((study for study in studies(project) if made_from.replaces(study.made_from)), None)


def group_for(project: QgsProject, made_from: MadeFrom, name: str, has_tanks: bool) -> StudyGroup:
    """Give the group of such a run. A new one goes on top, but under the user's tanks unless it draws them too."""
    study = earlier_group(project, made_from)
    if study is None:
        root, tanks = project.layerTreeRoot(), _tanks_id(project, made_from)
        holders = [node for node in root.children() if tanks in _layer_ids_in(node)]
        study = new_study(project, name, 0 if has_tanks or not holders else root.children().index(holders[0]) + 1)
    made_from.save(study.node)
    _rename(study.node, name)
    return study


def _layer_ids_in(node: QgsLayerTreeNode) -> list[str]:
    return node.findLayerIds() if isinstance(node, QgsLayerTreeGroup) else [node.layerId()]


def _tanks_id(project: QgsProject, made_from: MadeFrom) -> str:
    """Give the layer of tanks that a run goes back to, through the zones of an earlier step if need be."""
    earlier = group_of(project, project.mapLayer(made_from.main.layer_id))
    return (earlier.made_from if earlier else made_from).main.layer_id


def new_study(project: QgsProject, name: str, place: int = 0) -> StudyGroup:
    node = project.layerTreeRoot().insertGroup(place, name)
    node.setCustomProperty(STUDY, uuid4().hex)
    node.setCustomProperty(NAME, name)
    return StudyGroup(project, node)


def plain_name(item: QgsLayerTreeGroup | QgsMapLayer) -> str:
    """Give the name of a group or a layer without our notice."""
    return item.name().removesuffix(mark(item, NOTICE))


def _rename(item: QgsLayerTreeGroup | QgsMapLayer, name: str) -> None:
    """Rename it, unless the user has named it."""
    if mark(item, NAME) in ("", plain_name(item)):
        item.setName(name + mark(item, NOTICE))
    item.setCustomProperty(NAME, name)


def set_notice(item: QgsLayerTreeGroup | QgsMapLayer, is_outdated: bool) -> None:
    notice = f" ({tr(say('out of date'))})" if is_outdated else ""
    if item.name() != plain_name(item) + notice:
        item.setName(plain_name(item) + notice)
    if notice != mark(item, NOTICE):
        item.setCustomProperty(NOTICE, notice)


def _extent(layer: QgsMapLayer) -> list[float]:
    """Give the count of a layer's rows and, if they are few, their area."""
    if not isinstance(layer, QgsVectorLayer):
        return [0, 0]
    count = layer.featureCount()
    return [count, sum(row.geometry().area() for row in layer.getFeatures()) if count <= _MEASURED else 0]


def is_whole(layer: QgsMapLayer) -> bool:
    """Tell whether a result can be read, and still has the rows that it came with."""
    if not layer.isValid() or (isinstance(layer, QgsVectorLayer) and layer.isModified()):
        return False
    if not mark(layer, _ROWS):  # from 1.1.0
        return not isinstance(layer, QgsVectorLayer) or (layer.featureCount() > 0 and not layer.subsetString())
    noted = json.loads(mark(layer, _ROWS))
    return all(math.isclose(then, now, rel_tol=1e-5) for then, now in zip(noted, _extent(layer)))


def _is_replaced(layer: QgsMapLayer, files: set[Path | None]) -> bool:
    return table_of(layer)[0] in files and (not layer.isValid() or run_of(layer) != mark(layer, RUN))


def apply_qml(layer: QgsMapLayer, qml: str) -> None:
    document = QDomDocument()
    document.setContent(qml)
    hold_symbols(layer)
    layer.importNamedStyle(document)


class StudyGroup:
    def __init__(self, project: QgsProject, node: QgsLayerTreeGroup) -> None:
        self.project, self.node, self.key = project, node, mark(node, STUDY)

    @property
    def made_from(self) -> MadeFrom:
        return MadeFrom.of(self.node, self.project)

    @property
    def run(self) -> str:
        """Give the id of the run that its layers show, or "" if they are of none."""
        layers = [layer for role in ("zones", "tanks") for layer in self.layers(role)] or self.layers()
        return next(filter(None, map(run_of, layers)), "")

    def layers(self, role: str = "") -> list[QgsMapLayer]:
        """List the study's layers, or those of one `role`, wherever the user has moved them and with any copies."""
        ours = [layer for layer in self.project.mapLayers().values() if mark(layer, STUDY) == self.key]
        return [layer for layer in ours if role in ("", mark(layer, ROLE))]

    def layer(self, role: str) -> QgsMapLayer | None:
        return next(iter(self.layers(role)), None)

    def layouts(self) -> list[QgsPrintLayout]:
        return [layout for layout in self.project.layoutManager().printLayouts() if mark(layout, STUDY) == self.key]

    def put(self, result: Result, run: str) -> tuple[QgsMapLayer, bool]:
        """Add or update a result's layer. Give the layer, and whether it has lost a style that it had."""
        layers = self.layers(result.role)
        for layer in layers:
            if isinstance(layer, QgsVectorLayer):  # an edit or a filter of the earlier rows would spoil these
                layer.rollBack()
                layer.setSubsetString("")
            point_at(layer, result.source, result.provider)
        is_new, legend = not layers, hashlib.sha256(result.legend.encode()).hexdigest()[:8]
        if is_new:
            kind = QgsRasterLayer if result.provider == "gdal" else QgsVectorLayer
            layers = [kind(result.source, result.name, result.provider)]
        is_restyled = False
        for layer in layers:
            # A style made for other zones would leave these undrawn.
            if result.qml and mark(layer, _LEGEND) != legend:
                apply_qml(layer, result.qml)
                is_restyled = not is_new
            marks = {STUDY: self.key, ROLE: result.role, RUN: run, RESULT: "yes", _LEGEND: legend}
            for name, value in (marks | {_ROWS: json.dumps(_extent(layer))}).items():
                layer.setCustomProperty(name, value)
            set_notice(layer, False)
            _rename(layer, result.name)
        if is_new:
            self._insert(layers[0], result.role)
        return layers[0], is_restyled

    def put_copy(self, layer: QgsMapLayer, role: str) -> QgsMapLayer:
        """Put in the study a copy of a layer of the user's that is not in the project."""
        if existing := self.layer(role):
            point_at(existing, layer.source(), layer.providerType())
            return existing
        copy = layer.clone()
        copy.setCustomProperty(STUDY, self.key)
        copy.setCustomProperty(ROLE, role)
        self._insert(copy, role)
        return copy

    def _insert(self, layer: QgsMapLayer, role: str) -> None:
        self.project.addMapLayer(layer, False)
        if role.startswith(SHEETS):
            self._sheets_node().insertLayer(0, layer).setExpanded(False)
            return
        layer_nodes = [child for child in self.node.children() if not isinstance(child, QgsLayerTreeGroup)]
        above = [node for node in layer_nodes if node.layer() and place_of(mark(node.layer(), ROLE)) <= place_of(role)]
        self.node.insertLayer(len(above), layer)

    def _sheets_node(self) -> QgsLayerTreeGroup:
        for group in _groups_under(self.node):
            if mark(group, ROLE) == SHEETS:
                return group
        group = self.node.addGroup(tr(say("Layers of the sheets")))
        group.setCustomProperty(ROLE, SHEETS)
        group.setItemVisibilityChecked(False)
        group.setExpanded(False)
        return group

    def remove(self, role: str) -> None:
        self.project.removeMapLayers([layer.id() for layer in self.layers(role)])

    def views(self) -> list[str]:
        return [view for view, (_, roles) in VIEWS.items() if self.layer(roles[-1])]

    def show(self, view: str) -> None:
        for layer in self.layers():
            node, role = self.project.layerTreeRoot().findLayer(layer), mark(layer, ROLE)
            if node is not None and not role.startswith(SHEETS):
                is_visible = whole_of(role) in VIEWS[view][1]
                node.setItemVisibilityChecked(is_visible)
                node.setExpanded(is_visible)
        self.node.setItemVisibilityCheckedParentRecursive(True)
        self.node.setExpanded(True)
        self.node.setCustomProperty(VIEW, view)

    def cover(self, is_covered: bool) -> None:
        """Hide the group for a while. One that the user has hidden stays so."""
        if is_covered and self.node.itemVisibilityChecked():
            self.node.setItemVisibilityChecked(False)
            self.node.setCustomProperty(_COVERED, "yes")
        elif not is_covered and mark(self.node, _COVERED):
            self.node.setItemVisibilityChecked(True)
            self.node.removeCustomProperty(_COVERED)

    def take_the_stage(self) -> None:
        """Hide the toolbox's other groups for the same tanks, whose colours would mix with these."""
        own = self.made_from
        if own.main.rows is not None:  # a part must not pass for the whole
            return
        for other in studies(self.project):
            made = other.made_from
            is_of_same_tanks = _tanks_id(self.project, made) == _tanks_id(self.project, own)
            if other.key != self.key and made.job != PANEL and is_of_same_tanks and other.views():
                other.node.setItemVisibilityChecked(False)
                other.node.setExpanded(False)

    def tidy(self) -> None:
        """Tidy up after layers were put. Another group loses those whose file this one has just taken over."""
        if self.layers("zones"):
            self.project.writeEntry(*_NEWEST, self.key)
        files = {table_of(layer)[0] for layer in self.layers() if mark(layer, RESULT)} - {None}
        for other in studies(self.project):
            replaced = [layer.id() for layer in other.layers() if other.key != self.key and _is_replaced(layer, files)]
            self.project.removeMapLayers(replaced)
            if replaced and not other.node.children():
                other.node.parent().removeChildNode(other.node)
        drop_unused_attachments(self.project)
        self.project.setDirty(True)
