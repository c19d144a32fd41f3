"""The choice of the study's layers."""

from __future__ import annotations

from functools import partial

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtWidgets import QHBoxLayout, QToolButton, QWidget

from ...boilover_physics.core.messages import say, shown
from ...boilover_physics.jobs.study import STUDY
from ..offers import may_serve
from ..text import tr
from .controls import ComboBox, form
from .state import PanelState


class InputsForm(QWidget):
    """Plain lists, since QGIS's own would choose another layer when one is removed."""

    def __init__(self, state: PanelState) -> None:
        super().__init__()
        self._state, layout = state, form(self)
        self._boxes = {port: ComboBox() for port in STUDY.inputs}
        self.new_button = QToolButton()
        self.new_button.setObjectName("new")
        self.new_button.setText(tr(say("New…")))
        self.new_button.setToolTip(tr(say("New tank layer")))
        for port, box in self._boxes.items():
            box.setObjectName(port.name)
            box.setToolTip(tr(port.help))
            box.activated.connect(partial(self._choose, port.name, box))
            row = QHBoxLayout()
            row.addWidget(box, 1)
            if port.name == "inventory":
                row.addWidget(self.new_button)
            layout.addRow(tr(port.label), row)

    def show_state(self) -> None:
        layers = sorted(self._state.project.mapLayers().values(), key=lambda layer: layer.name().lower())
        for port, box in self._boxes.items():
            fit = [layer for layer in layers if isinstance(layer, QgsVectorLayer) and may_serve(layer, port)]
            box.clear()
            box.fill(
                {"": "–"} | {layer.id(): shown(layer.name()) for layer in fit}, self._state.layer_ids.get(port.name)
            )

    def _choose(self, part: str, box: ComboBox, _: int) -> None:
        self._state.set_layer(part, self._state.project.mapLayer(box.currentData()))
