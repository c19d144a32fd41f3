"""The choice of the study's layers, and of its other settings."""

from __future__ import annotations

from functools import partial

from qgis.gui import QgsCollapsibleGroupBoxBasic, QgsFileWidget
from qgis.PyQt.QtCore import QSignalBlocker
from qgis.PyQt.QtWidgets import QFormLayout, QHBoxLayout, QToolButton, QVBoxLayout, QWidget

from ...boilover_physics.core.messages import say, shown
from ...boilover_physics.declarations.study_settings import StudySettings
from ...boilover_physics.jobs.table import STUDY
from ..inputs.candidates import may_serve
from ..text import tr
from .controls import ComboBox, control_for, form, label_of, plain_label
from .new_layers import KINDS
from .state import PanelState

_USUAL = ("title", "phenomena", "class_of", "exclude", "evacuation_time", "paper", "language")
_ELSEWHERE = ("default_product", "default_height", "default_prob_class", "skip_invalid", "background_crs")


class InputsForm(QWidget):
    """Plain lists, since QGIS's own would choose another layer when one is removed."""

    def __init__(self, state: PanelState) -> None:
        super().__init__()
        self._state, layout = state, form(self)
        self._boxes = {port: ComboBox() for port in STUDY.inputs}
        self.new_buttons = {part: QToolButton() for part in KINDS}
        for part, button in self.new_buttons.items():
            button.setObjectName("new" if part == "inventory" else f"new_{part}")
            button.setText(tr(say("New…")))
            button.setToolTip(tr(KINDS[part].label))
        for port, box in self._boxes.items():
            box.setObjectName(port.name)
            box.setToolTip(tr(port.help))
            box.activated.connect(partial(self._choose, port.name, box))
            row = QHBoxLayout()
            row.addWidget(box, 1)
            if port.name in self.new_buttons:
                row.addWidget(self.new_buttons[port.name])
            layout.addRow(tr(port.label), row)

    def show_state(self) -> None:
        layers = sorted(self._state.project.mapLayers().values(), key=lambda layer: layer.name().lower())
        for port, box in self._boxes.items():
            fit = [layer for layer in layers if may_serve(layer, port)]
            box.clear()
            box.fill(
                {"": "–"} | {layer.id(): shown(layer.name()) for layer in fit}, self._state.layer_ids.get(port.name)
            )

    def _choose(self, part: str, box: ComboBox, _: int) -> None:
        self._state.set_layer(part, self._state.project.mapLayer(box.currentData()))


class SettingsForm(QWidget):
    def __init__(self, state: PanelState) -> None:
        super().__init__()
        self._state = state
        declared = StudySettings.declared()
        names = [
            name for name, item in declared.items() if item.keys or item.kind not in ("column", "columns", "mapping")
        ]
        self._controls = {name: control_for(name, state) for name in names if name not in _ELSEWHERE}
        usual, further = QWidget(), QgsCollapsibleGroupBoxBasic(tr(say("Further settings")))
        forms = form(usual), form(further)
        self._folder = QgsFileWidget()
        self._folder.setObjectName("folder")
        self._folder.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        self._folder.fileChanged.connect(state.set_folder)
        forms[0].addRow(tr(say("Folder of the study")), self._folder)
        for name in sorted(self._controls, key=lambda name: (*_USUAL, name).index(name)):
            self._add_row(forms[0] if name in _USUAL else forms[1], name)
        for layout in forms:
            layout.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapAllRows)
        further.setCollapsed(True)
        page = QVBoxLayout(self)
        page.setContentsMargins(0, 0, 0, 0)
        page.addWidget(usual)
        page.addWidget(further)
        page.addStretch()

    def _add_row(self, layout: QFormLayout, name: str) -> None:
        if StudySettings.declared()[name].kind == "flag":
            layout.addRow(self._controls[name].widget)
        else:
            layout.addRow(plain_label(label_of(name)), self._controls[name].widget)

    def show_state(self) -> None:
        for name, control in self._controls.items():
            control.show(self._state.value(name))
        with QSignalBlocker(self._folder):
            self._folder.setFilePath(self._state.chosen_folder)
        self._folder.lineEdit().setPlaceholderText(str(self._state.folder))
