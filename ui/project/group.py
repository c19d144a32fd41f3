"""A study's group in the layer tree. A run replaces the rows of its layers, and keeps the layers themselves."""

from __future__ import annotations

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from uuid import uuid4

from qgis.core import QgsLayerTreeGroup, QgsMapLayer, QgsPrintLayout, QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtXml import QDomDocument

from ...boilover_physics.core.messages import say
from ..layout.items import set_banner
from ..text import tr
from .marks import (
    DIGESTS,
    FILES,
    FOLDER,
    INPUTS,
    KEPT,
    LAYERS_EDITED,
    NAME,
    OUTDATED,
    RESULT,
    ROLE,
    RUN,
    SETTINGS,
    SETTINGS_EDITED,
    STUDY,
    is_zones,
    mark,
    run_of,
    table_of,
)
from .storage import drop_unused_attachments, point_at
from .symbols import hold_symbols
from .views import VIEWS, place_of

VIEW, SHEETS = "boilover/view", "sheets"
_SOURCE_ID, _SOURCE = "boilover/source_id", "boilover/source"  # the layer that the study is of
_COVERED = "boilover/covered"
_LEGEND, _NEWEST = "boilover/legend", ("boilover", "newest_study")


@dataclass(frozen=True)
class Result:
    """A layer that is about to join a study."""

    role: str
    name: str
    source: str
    provider: str = "ogr"
    qml: str = ""
    legend: str = ""  # what its style must tell apart. While that stays the same, the user's style is kept.


@dataclass(frozen=True)
class Subject:
    """The layer that a job was run on."""

    layer_id: str
    source: str
    name: str
    study: str = ""
    inputs: str = ""  # if it is a result itself
    run: str = ""  # likewise

    @classmethod
    def of(cls, layer: QgsMapLayer) -> Subject:
        file, table = table_of(layer)
        source = f"{file}|{table}" if file else layer.source()
        run = run_of(layer) if is_zones(layer) else ""
        return cls(layer.id(), source, layer.name(), mark(layer, STUDY), mark(layer, INPUTS), run)


def studies(project: QgsProject) -> list[StudyGroup]:
    """List the project's studies. The one that was run last comes first."""
    newest = project.readEntry(*_NEWEST)[0]
    nodes = [node for node in _groups_under(project.layerTreeRoot()) if mark(node, STUDY)]
    return [StudyGroup(project, node) for node in sorted(nodes, key=lambda node: mark(node, STUDY) != newest)]


def _groups_under(parent: QgsLayerTreeGroup) -> list[QgsLayerTreeGroup]:
    children = [child for child in parent.children() if isinstance(child, QgsLayerTreeGroup)]
    return [group for child in children for group in (child, *_groups_under(child))]


def find_study(project: QgsProject, subject: Subject) -> StudyGroup | None:
    candidates = studies(project)
    matches = [study for study in candidates if study.key == subject.study]
    matches += [study for study in candidates if mark(study.node, _SOURCE_ID) == subject.layer_id]
    matches += [study for study in candidates if mark(study.node, _SOURCE) == subject.source]
    matches += [
        study for study in candidates if subject.run and study.run == subject.run and not mark(study.node, KEPT)
    ]
    return matches[0] if matches else None


def study_of(project: QgsProject, subject: Subject, title: str | None = None) -> StudyGroup:
    """Give the study of a `subject`, made at the top of the layer tree if there is none yet."""
    study = find_study(project, subject)
    if study is None:
        study = new_study(project, tr(say("Study of {name}", name=subject.name)))
    if subject.run and not study.layers("zones"):  # zones that the user has loaded
        study.start_run(subject.run, "")
    if study.key != subject.study and not (subject.run and study.layers("zones")):
        study.node.setCustomProperty(_SOURCE_ID, subject.layer_id)
        study.node.setCustomProperty(_SOURCE, subject.source)
    if title:
        _rename(study.node, title)
    return study


def new_study(project: QgsProject, name: str, place: int = 0) -> StudyGroup:
    node = project.layerTreeRoot().insertGroup(place, name)
    node.setCustomProperty(STUDY, uuid4().hex)
    node.setCustomProperty(NAME, name)
    return StudyGroup(project, node)


def plain_name(item: QgsLayerTreeGroup | QgsMapLayer) -> str:
    """Give the name of a group or a layer, without our notice."""
    return item.name().removesuffix(mark(item, OUTDATED))


def _rename(item: QgsLayerTreeGroup | QgsMapLayer, name: str) -> None:
    """Rename a group or a layer, unless the user has named it."""
    if mark(item, NAME) in ("", plain_name(item)):
        item.setName(name + mark(item, OUTDATED))
    item.setCustomProperty(NAME, name)


def _set_outdated(item: QgsLayerTreeGroup | QgsMapLayer, is_outdated: bool) -> None:
    notice = f" ({tr(say('out of date'))})" if is_outdated else ""
    if notice != mark(item, OUTDATED):
        item.setName(plain_name(item) + notice)
        item.setCustomProperty(OUTDATED, notice)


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

    def layers(self, role: str = "") -> list[QgsMapLayer]:
        """List the study's layers, or those of one `role`, wherever the user has moved them and with any copies."""
        ours = [layer for layer in self.project.mapLayers().values() if mark(layer, STUDY) == self.key]
        return [layer for layer in ours if role in ("", mark(layer, ROLE))]

    def current(self, role: str) -> QgsMapLayer | None:
        return next((layer for layer in self.layers(role) if not mark(layer, OUTDATED)), None)

    def layouts(self) -> list[QgsPrintLayout]:
        return [layout for layout in self.project.layoutManager().printLayouts() if mark(layout, STUDY) == self.key]

    def put(self, result: Result, run: str, inputs: str = "") -> tuple[QgsMapLayer, bool]:
        """Add or update a result's layer. Give the layer, and whether it has lost a style that it had."""
        layers = self.layers(result.role)
        for layer in layers:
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
            marks = {STUDY: self.key, ROLE: result.role, RUN: run, INPUTS: inputs, RESULT: "yes", _LEGEND: legend}
            for name, value in marks.items():
                layer.setCustomProperty(name, value)
            _set_outdated(layer, False)
            _rename(layer, result.name)
        if is_new:
            self._insert(layers[0], result.role)
        return layers[0], is_restyled

    def put_copy(self, layer: QgsMapLayer, role: str) -> QgsMapLayer:
        """Put in the study a copy of a layer of the user's that is not in the project."""
        if existing := self.current(role):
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
        return [view for view, (_, roles) in VIEWS.items() if self.current(roles[-1])]

    def show(self, view: str) -> None:
        for layer in self.layers():
            node, role = self.project.layerTreeRoot().findLayer(layer), mark(layer, ROLE)
            if node is not None and not role.startswith(SHEETS):
                is_visible = role in VIEWS[view][1] and not mark(layer, OUTDATED)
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

    @property
    def run(self) -> str:
        zones = self.layers("zones")
        return run_of(zones[0]) if zones else mark(self.node, RUN)

    def start_run(self, run: str, inputs: str) -> None:
        """Record a new run. From now on, what was made from another run or from other tanks is out of date."""
        self.node.setCustomProperty(RUN, run)
        self.project.writeEntry(*_NEWEST, self.key)
        for what in (LAYERS_EDITED, SETTINGS_EDITED, DIGESTS, SETTINGS, FILES, FOLDER):
            self.node.removeCustomProperty(what)
        _set_outdated(self.node, False)
        for layer in self.layers():
            if inputs and mark(layer, INPUTS) and not mark(layer, RUN):
                _set_outdated(layer, mark(layer, INPUTS) != inputs)

    def input_digests(self) -> dict[str, list[str]]:
        return json.loads(mark(self.node, DIGESTS) or "{}")

    def file_digests(self) -> dict[str, str]:
        return json.loads(mark(self.node, FILES) or "{}")

    def input_layers(self) -> dict[str, QgsVectorLayer]:
        """Give the input layers that are still in the project, by the part that they played."""
        layers = {part: self.project.mapLayer(layer_id) for part, (layer_id, _) in self.input_digests().items()}
        return {part: layer for part, layer in layers.items() if layer is not None and layer.isValid()}

    def settings(self) -> dict[str, object]:
        """Give the settings of the study's last run."""
        return json.loads(mark(self.node, SETTINGS) or "{}")

    @property
    def is_edited(self) -> bool:
        return bool(mark(self.node, LAYERS_EDITED) or mark(self.node, SETTINGS_EDITED))

    def set_edited(self, what: str, is_edited: bool) -> bool:
        """Record whether the layers or the settings now differ from the last run's, and tell whether that is news."""
        if bool(mark(self.node, what)) == is_edited:
            return False
        self.node.setCustomProperty(what, "yes" if is_edited else "")
        _set_outdated(self.node, self.is_edited)
        self.mark_outdated()
        return True

    def mark_outdated(self) -> None:
        run = self.run
        for layer in self.layers():
            if run and mark(layer, RUN):
                _set_outdated(layer, run_of(layer) != run)
        for layout in self.layouts():
            set_banner(layout, self.is_edited or mark(layout, RUN) != run)

    def tidy(self) -> None:
        """Tidy up after layers were put. Another study loses those whose file this one has just taken over."""
        files = {table_of(layer)[0] for layer in self.layers() if mark(layer, RESULT)} - {None}
        for other in studies(self.project):
            if other.key != self.key:
                self.project.removeMapLayers([layer.id() for layer in other.layers() if _is_replaced(layer, files)])
                if not other.node.children():
                    other.node.parent().removeChildNode(other.node)
        self.mark_outdated()
        drop_unused_attachments(self.project)
        self.project.setDirty(True)
