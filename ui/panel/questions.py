"""What the tanks leave open, asked where it can be answered: columns, product names, heights and classes."""

from __future__ import annotations

from functools import partial

from qgis.PyQt.QtWidgets import QGroupBox

from ...boilover_physics.core.messages import say, shown
from ...boilover_physics.declarations.study_settings import StudySettings
from ...boilover_physics.declarations.zone_settings import ScenarioSettings
from ...boilover_physics.errors import InputError
from ...boilover_physics.inventory.products import catalogue
from ...boilover_physics.run.preview import Preview
from ..processing.choices import product_labels
from ..text import tr
from .controls import ComboBox, control_for, form, plain_label
from .state import PanelState

_UNKNOWN_NAMES = (
    "product_vague",
    "product_misspelt",
    "product_unknown",
    "product_untested",
    "any_crude",
    "number_two_oil",
)
_DEFAULTS = {
    "default_product": (say("No product"), ("product_missing", "assumed_product")),
    "default_height": (say("No height, in m"), ("height_missing", "assumed_height")),
    "default_prob_class": (say("No class"), ("assumed_prob_class",)),
}
_MOST_NAMES = 40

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
    "x": (say("X column"), ("x", "longitude")),
    "y": (say("Y column"), ("y", "latitude")),
    "count": (say("People at each target"), ()),
    **{name: (StudySettings.declared()[name].label, ()) for name in ("targets_x", "targets_y")},
    **{name: (item.label, ()) for name, item in ScenarioSettings.declared().items() if item.kind == "column"},
}
# By setting: the other inputs whose columns can be ignored, and their labels.
_OTHERS = {
    "targets_ignore": ("targets", say("Targets")),
    "scenarios_ignore": ("scenarios", say("Given scenarios")),
    "bunds_ignore": ("bunds", say("Bunds")),
}
_BY_NAME, _USE, _IGNORE, _RESTORE = "auto:", "use:", "ignore:", "restore:"


class Questions(QGroupBox):
    """A question stays once it is answered, so that the answer can be changed."""

    def __init__(self, state: PanelState) -> None:
        super().__init__(tr(say("To settle")))
        self._state, self._form = state, form(self)
        self._names: dict[str, ComboBox] = {}
        self._controls = {name: control_for(name, state) for name in (*_DEFAULTS, "skip_invalid")}
        for name in _DEFAULTS:
            self._form.addRow(plain_label(), self._controls[name].widget)
        self._form.addRow(self._controls["skip_invalid"].widget)

    def show_preview(self, preview: Preview) -> None:
        is_asked = [self._ask_default(name, preview) for name in _DEFAULTS]
        self._ask_names(preview)
        skip, is_skipping = self._controls["skip_invalid"], self._state.value("skip_invalid")
        may_skip = is_skipping or any(finding.code == "invalid_tanks" for finding in preview.findings)
        skip.show(is_skipping)
        skip.widget.setVisible(may_skip)
        self.setVisible(any(is_asked) or bool(self._names) or may_skip)

    def _ask_default(self, name: str, preview: Preview) -> bool:
        label, codes = _DEFAULTS[name]
        count = sum(finding.count for finding in preview.findings if finding.code in codes)
        if name == "default_prob_class" and not count:
            count = _unclassed(preview)
        lacks_column = name == "default_product" and bool(preview.fault) and "product" not in preview.columns
        is_asked = bool(count) or lacks_column or self._state.value(name) is not None
        control = self._controls[name]
        control.show(self._state.value(name))
        caption = self._form.labelForField(control.widget)
        caption.setText(f"{tr(label)} ({count})" if count else tr(label))
        caption.setVisible(is_asked)
        control.widget.setVisible(is_asked)
        return is_asked

    def _ask_names(self, preview: Preview) -> None:
        mapping = self._state.value("product_map") or {}
        counts = {
            finding.statement.values["name"]: finding.count
            for finding in preview.findings
            if finding.code in (*_UNKNOWN_NAMES, "product_mapped")
        }
        names = list(dict.fromkeys([*mapping, *counts]))[: len(mapping) + _MOST_NAMES]
        for name in set(self._names) - set(names):
            self._form.removeRow(self._names.pop(name))
        labels = {"": tr(say("Choose…"))} | self._products()
        for name in names:
            if name not in self._names:
                box = self._names[name] = ComboBox()
                box.setObjectName(f"product {name}")
                box.activated.connect(partial(self._map, name))
                self._form.insertRow(len(self._names) - 1, plain_label(), box)
            chosen = mapping.get(name, "")
            self._names[name].fill(labels if chosen in labels else labels | {chosen: chosen}, chosen)
            caption = f"“{shown(name, 24)}”"
            self._form.labelForField(self._names[name]).setText(
                f"{caption} ({counts[name]})" if name in counts else caption
            )

    def _products(self) -> dict[str, str]:
        try:
            own = {key: key for key in catalogue(self._state.value("products"))}
        except InputError:  # the panel says so
            own = {}
        return product_labels() | {key: label for key, label in own.items() if key not in product_labels()}

    def _map(self, name: str, _: int) -> None:
        mapping = {**(self._state.value("product_map") or {}), name: self._names[name].currentData()}
        self._state.set_value("product_map", {own: product for own, product in mapping.items() if product} or None)


def _unclassed(preview: Preview) -> int:
    """Tanks that keep a study from having hazard levels."""
    if preview.run is None:
        return 0
    scenarios = preview.run.found
    return len(set(scenarios.number[(scenarios.prob_class == "") & (scenarios.kinetics != "slow")]))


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
            fields = self._state.fields(_OTHERS[name][0])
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
            part = StudySettings.declared()[name].layer
            layer, named = self._state.layer(part or "inventory"), self._state.value(name)
            box.setEnabled(layer is not None)
            is_placed = name.rpartition("_")[2] in ("x", "y") and (layer is None or layer.isSpatial())
            for widget in (box, self._form.labelForField(box)):
                widget.setVisible(bool(named) or ((layer is not None or not part) and not is_placed))
            used = [column for part in _PARTS[name][1] for column in preview.columns.get(part, [])]
            ignored = [] if part else self._state.value("ignore")
            fields = self._state.fields(part or "inventory")
            labels = {_BY_NAME: self._found_label(name, [] if named else used)}
            labels |= {_USE + field: shown(field, 40) for field in [*fields, named] if field and field not in ignored}
            labels |= {_IGNORE + field: tr(say('Ignore "{name}"', name=shown(field, 30))) for field in used}
            labels |= {_RESTORE + field: tr(say('Stop ignoring "{name}"', name=shown(field, 30))) for field in ignored}
            box.fill(labels, _USE + named if named else _BY_NAME)

    def _found_label(self, name: str, used: list[str]) -> str:
        if used:
            return tr(say("{name} (found)", name=shown(", ".join(used), 40)))
        return tr(say("by its name") if not _PARTS[name][1] or self._state.value(name) else say("none found"))

    def _choose(self, name: str, _: int) -> None:
        action, separator, field = self._boxes[name].currentData().partition(":")
        action, ignored = action + separator, list(self._state.value("ignore"))
        if action == _IGNORE:
            self._state.set_value(name, None)
            self._state.set_value("ignore", [*ignored, field])
        elif action == _RESTORE:
            self._state.set_value("ignore", [other for other in ignored if other != field])
        else:
            self._state.set_value(name, field or None)
