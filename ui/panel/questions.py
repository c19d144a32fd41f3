"""What the tanks leave open, asked where it can be answered: product names, heights and classes."""

from __future__ import annotations

from functools import partial

from qgis.PyQt.QtWidgets import QGroupBox

from ...boilover_physics.core.messages import say, shown
from ...boilover_physics.errors import InputError
from ...boilover_physics.inventory.products import catalogue
from ...boilover_physics.run.preview import Preview
from ..processing.choices import product_labels
from ..text import tr
from .controls import ComboBox, control_for, form, plain_label
from .state import PanelState

_UNKNOWN_NAMES = ("product_vague", "product_misspelt", "product_unknown", "any_crude", "number_two_oil")
_DEFAULTS = {
    "default_product": (say("No product"), ("product_missing", "assumed_product")),
    "default_height": (say("No height, in m"), ("height_missing", "assumed_height")),
    "default_prob_class": (say("No class"), ("assumed_prob_class",)),
}
_MOST_NAMES = 40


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
