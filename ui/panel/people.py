"""The layers of targets: how each is counted, and the controls to change that."""

from __future__ import annotations

from functools import partial

from qgis.core import QgsFeatureRequest, QgsMapLayer, QgsVectorLayer
from qgis.PyQt.QtWidgets import QGroupBox, QHBoxLayout, QToolButton, QVBoxLayout, QWidget

from ...boilover_physics.core.feedback import Feedback
from ...boilover_physics.core.findings import MISSING, finding_of
from ...boilover_physics.core.layer import Layer
from ...boilover_physics.core.messages import SEPARATOR, say, shown
from ...boilover_physics.errors import InputError
from ...boilover_physics.inventory.counting import CHOICES, KINDS, read_rules
from ...boilover_physics.inventory.layer_options import countings
from ...boilover_physics.inventory.targets import count_layer
from ...boilover_physics.jobs.table import STUDY
from ...boilover_physics.study import counting_of
from ..geometry import QgisGeometry
from ..inputs.candidates import may_serve
from ..inputs.features import Snapshot, read_source
from ..inputs.file_details import FileDetails
from ..text import tr
from .controls import ComboBox, plain_label
from .state import PanelState

_SAMPLE = 200  # rows, from which the panel tells how a layer is counted
_TARGETS = next(port for port in STUDY.inputs if port.many)


class _Row(QWidget):
    def __init__(self, state: PanelState, place: int) -> None:
        super().__init__()
        self._state, self._place = state, place
        self._name, self._told, remove = plain_label(), plain_label(), QToolButton()
        self._boxes = {"kind": ComboBox(), "count": ComboBox()}
        self._name.setStyleSheet("font-weight: bold")
        self._told.setObjectName(f"counted {place}")
        remove.setObjectName(f"remove {place}")
        remove.setText(tr(say("Remove")))
        remove.clicked.connect(self._remove)
        heading, choices, layout = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        heading.addWidget(self._name, 1)
        heading.addWidget(remove)
        for option, box in self._boxes.items():
            box.setObjectName(f"{option} {place}")
            box.activated.connect(partial(self._choose, option))
            choices.addWidget(box)
        layout.setContentsMargins(0, 0, 0, 4)
        layout.setSpacing(1)
        layout.addLayout(heading)
        layout.addLayout(choices)
        layout.addWidget(self._told)

    def show_layer(self, layer: QgsMapLayer | None, told: str) -> None:
        fields = layer.fields().names() if isinstance(layer, QgsVectorLayer) else []
        labels = {
            "kind": {"": tr(say("kind: as found"))} | {key: tr(KINDS[key].label) for key in CHOICES},
            "count": {"": tr(say("column: as found"))} | {name: shown(name, 30) for name in fields},
        }
        for option, box in self._boxes.items():
            chosen = self._options().get(f"{self._place}:{option}", "")
            box.fill({chosen: chosen} | labels[option] if chosen not in labels[option] else labels[option], chosen)
        self._name.setText("?" if layer is None else shown(layer.name(), 40))
        self._told.setText(told)

    def _options(self) -> dict[str, str]:
        return dict(self._state.value("per_layer") or {})

    def _choose(self, option: str, _: int) -> None:
        options = self._options() | {f"{self._place}:{option}": self._boxes[option].currentData()}
        self._state.set_value("per_layer", {key: value for key, value in options.items() if value} or None)

    def _remove(self) -> None:
        self._state.set_targets(self._place, None)


class PeopleLayers(QGroupBox):
    def __init__(self, state: PanelState) -> None:
        super().__init__(tr(say("How people are counted")))
        self._state, self._layout, self._add = state, QVBoxLayout(self), ComboBox()
        self._rows: list[_Row] = []
        self._add.setObjectName("more_targets")
        self._add.activated.connect(self._add_layer)
        self._layout.setContentsMargins(4, 4, 4, 4)
        self._layout.addWidget(self._add)

    def show_state(self) -> None:
        project, chosen = self._state.project, self._state.target_ids
        layers = [project.mapLayer(key) for key in chosen]
        while len(self._rows) < len(layers):
            self._rows.append(_Row(self._state, len(self._rows) + 1))
            self._layout.insertWidget(len(self._rows) - 1, self._rows[-1])
        for place, row in enumerate(self._rows):
            row.setVisible(place < len(layers))
        for row, layer, told in zip(self._rows, layers, self._descriptions(layers)):
            row.show_layer(layer, told)
        self.offer_layers()

    def offer_layers(self) -> None:
        project, used = self._state.project, set(self._state.layer_ids.values())
        free = [each for each in project.mapLayers().values() if each.id() not in used and may_serve(each, _TARGETS)]
        labels = {layer.id(): shown(layer.name()) for layer in sorted(free, key=lambda layer: layer.name().lower())}
        self._add.clear()
        self._add.fill({"": tr(say("Add a layer of people, roads or land…"))} | labels, "")

    def _add_layer(self, _: int) -> None:
        if layer := self._state.project.mapLayer(self._add.currentData()):
            self._state.set_targets(len(self._state.target_ids) + 1, layer)

    def _descriptions(self, layers: list[QgsMapLayer | None]) -> list[str]:
        try:
            samples, settings = list(map(self._sample, layers)), counting_of(self._state.settings())
            rules, ways = read_rules(settings.counting), countings(samples, settings) if layers else []
        except InputError as error:
            return [tr(str(error))] * len(layers)
        descriptions, geometry = [], QgisGeometry(self._state.project.transformContext())
        for layer, sample, how in zip(layers, samples, ways):
            lines = [] if layer is None else [KINDS[how.kind if how.kind.startswith("per_") else "cells"].label]
            try:
                if isinstance(layer, QgsVectorLayer):
                    counted = count_layer(sample, how, rules, geometry, Feedback())
                    lines = counted.told + [each for each in counted.notices if finding_of(each).severity == MISSING]
            except InputError as error:
                lines = str(error).splitlines()[:2]
            descriptions.append("\n".join(tr(line).replace(SEPARATOR, ", ") for line in lines))
        return descriptions

    def _sample(self, layer: QgsMapLayer | None) -> Layer:
        if not isinstance(layer, QgsVectorLayer) or not layer.isValid():
            return Layer("" if layer is None else layer.name(), {})
        first = layer.materialize(QgsFeatureRequest().setLimit(_SAMPLE))
        return read_source(Snapshot(first), FileDetails(), self._state.project.transformContext(), Feedback())
