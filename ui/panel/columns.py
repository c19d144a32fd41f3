"""Which column plays each part, and the means to choose another or to ignore it."""

from __future__ import annotations

from functools import partial

from qgis.PyQt.QtWidgets import QGroupBox

from ...boilover_physics.core.messages import say, shown
from ...boilover_physics.run.preview import Preview
from ..text import tr
from .controls import ComboBox, form
from .state import PanelState

# By setting: its label, and the parts under which its column is found.
_PARTS = {
    "id": (say("Name"), ("id",)),
    "product": (say("Product"), ("product",)),
    "diameter": (say("Diameter"), ("diameter",)),
    "height": (say("Height"), ("height",)),
    "level": (say("Contents"), ("level", "fill", "volume", "mass")),
    "temperature": (say("Temperature"), ("temperature",)),
    "prob_class": (say("Probability class"), ("prob_class",)),
    "kinetics": (say("Kinetics"), ("kinetics",)),
    "count": (say("People at each target"), ()),
}
# By setting: the other inputs whose columns can be ignored, and their labels.
_OTHERS = {"targets_ignore": ("targets", say("Targets")), "scenarios_ignore": ("scenarios", say("Given scenarios"))}
_BY_NAME, _USE, _IGNORE, _RESTORE = "auto:", "use:", "ignore:", "restore:"


class ColumnChoices(QGroupBox):
    def __init__(self, state: PanelState) -> None:
        super().__init__(tr(say("Columns")))
        self._state, self._form = state, form(self)
        self._boxes = {name: ComboBox() for name in _PARTS}
        for name, box in self._boxes.items():
            box.setObjectName(name)
            box.activated.connect(partial(self._choose, name))
            self._form.addRow(tr(_PARTS[name][0]), box)
        self._others = {name: ComboBox() for name in _OTHERS}
        for name, box in self._others.items():
            box.setObjectName(name)
            box.activated.connect(partial(self._ignore_or_restore, name))
            self._form.addRow(tr(_OTHERS[name][1]), box)

    def _show_others(self) -> None:
        for name, box in self._others.items():
            layer, ignored = self._state.layer(_OTHERS[name][0]), self._state.value(name)
            box.setEnabled(layer is not None)
            fields = [] if layer is None else layer.fields().names()
            heading = say("without {names}", names=shown(", ".join(ignored), 30)) if ignored else say("all columns")
            labels = {"": tr(heading)}
            labels |= {field: tr(say('Ignore "{name}"', name=shown(field, 30))) for field in fields}
            labels |= {field: tr(say('Stop ignoring "{name}"', name=shown(field, 30))) for field in ignored}
            box.fill(labels, "")

    def _ignore_or_restore(self, name: str, _: int) -> None:
        if field := self._others[name].currentData():
            self._state.set_value(name, sorted({*self._state.value(name)} ^ {field}))

    def show_preview(self, preview: Preview) -> None:
        self._show_others()
        for name, box in self._boxes.items():
            layer, named = self._state.layer("targets" if name == "count" else "inventory"), self._state.value(name)
            box.setEnabled(layer is not None)
            used = [column for part in _PARTS[name][1] for column in preview.columns.get(part, [])]
            ignored = [] if name == "count" else self._state.value("ignore")
            fields = [] if layer is None else layer.fields().names()
            labels = {_BY_NAME: self._found_label(name, [] if named else used)}
            labels |= {_USE + field: shown(field, 40) for field in [*fields, named] if field and field not in ignored}
            labels |= {_IGNORE + field: tr(say('Ignore "{name}"', name=shown(field, 30))) for field in used}
            labels |= {_RESTORE + field: tr(say('Stop ignoring "{name}"', name=shown(field, 30))) for field in ignored}
            box.fill(labels, _USE + named if named else _BY_NAME)

    def _found_label(self, name: str, used: list[str]) -> str:
        if used:
            return tr(say("{name} (found)", name=shown(", ".join(used), 40)))
        return tr(say("by its name") if name == "count" or self._state.value(name) else say("none found"))

    def _choose(self, name: str, _: int) -> None:
        action, separator, field = self._boxes[name].currentData().partition(":")
        action, ignored = action + separator, list(self._state.value("ignore"))
        if action == _IGNORE:
            self._state.given.pop(name, None)
            self._state.set_value("ignore", [*ignored, field])
        elif action == _RESTORE:
            self._state.set_value("ignore", [other for other in ignored if other != field])
        else:
            self._state.set_value(name, field or None)
