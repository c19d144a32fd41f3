"""A control for each kind of setting, tied to the panel's state."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import QLocale, Qt
from qgis.PyQt.QtGui import QWheelEvent
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLabel, QLineEdit, QVBoxLayout, QWidget

from ...boilover_physics.core.settings import Setting
from ...boilover_physics.declarations.study_settings import StudySettings
from ...boilover_physics.hazards.phenomena import PHENOMENA
from ...boilover_physics.hazards.phenomena.bund_fire import BUND_FIRE
from ...boilover_physics.inventory.stated import for_phenomenon
from ..processing.choices import choice_labels
from ..processing.parameters import file_filter
from ..text import tr
from .state import PanelState


class Control(NamedTuple):
    widget: QWidget
    show: Callable[[Any], None]  # a value, without changing the state


class ComboBox(QComboBox):
    """Narrow enough for a dock, and deaf to the wheel: scrolling the panel must not change a study."""

    def __init__(self) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(8)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def fill(self, labels: dict[str, str], chosen: object) -> None:
        if [self.itemText(row) for row in range(self.count())] != list(labels.values()):
            self.clear()
            for value, label in labels.items():
                self.addItem(label, value)
        self.setCurrentIndex(max(self.findData(chosen), 0))


def plain_label(text: str = "") -> QLabel:
    """Make a label in which users' text stays text."""
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    return label


def form(parent: QWidget) -> QFormLayout:
    layout = QFormLayout(parent)
    layout.setContentsMargins(4, 4, 4, 4)
    layout.setVerticalSpacing(3)
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    return layout


def label_of(name: str) -> str:
    setting = StudySettings.declared()[name]
    return f"{tr(setting.label)} ({setting.unit})" if setting.unit else tr(setting.label)


def control_for(name: str, state: PanelState) -> Control:
    setting = StudySettings.declared()[name]

    def give(value: object) -> None:
        if value != state.value(name):
            state.set_value(name, value)

    labels = choice_labels(name, setting)
    if name == "phenomena":
        del labels[BUND_FIRE.name]  # which choosing the bunds chooses
    if setting.keys:
        control = _by_phenomenon(name, setting, state)
    elif setting.kind == "flag":
        control = _check_box(label_of(name), give)
    elif setting.kind == "choices":
        control = _check_boxes(labels, give)
    elif labels:
        control = _list(labels if setting.default else {"": "–", **labels}, give)
    elif setting.kind == "file":
        control = _file(name, give)
    else:
        control = _text(setting, give)
    control.widget.setObjectName(name)
    control.widget.setToolTip(tr(setting.help))
    return control


def _check_box(label: str, give: Callable[[object], None]) -> Control:
    box = QCheckBox(label)
    box.clicked.connect(give)
    return Control(box, box.setChecked)


def _check_boxes(labels: dict[str, str], give: Callable[[object], None]) -> Control:
    widget, boxes = QWidget(), {value: QCheckBox(label) for value, label in labels.items()}
    layout = QVBoxLayout(widget)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(0)
    for value, box in boxes.items():
        box.setObjectName(value)
        box.clicked.connect(lambda: give([value for value, box in boxes.items() if box.isChecked()]))
        layout.addWidget(box)

    def show(values: Sequence[str]) -> None:
        for value, box in boxes.items():
            box.setChecked(value in values)

    return Control(widget, show)


def _by_phenomenon(name: str, setting: Setting, state: PanelState) -> Control:
    widget = QWidget()
    controls: dict[str, Control] = {}
    layout = form(widget)

    def give(key: str, value: object) -> None:
        entries = {**spread(state.value(name)), key: value}
        state.set_value(name, {each: entry for each, entry in entries.items() if entry} or None)

    def spread(entries: Mapping[str, str] | None) -> dict[str, str]:
        return {key: for_phenomenon(entries, key) or "" for key in PHENOMENA}

    def show(entries: Mapping[str, str] | None) -> None:
        for key, value in spread(entries).items():
            controls[key].show(value)

    for key, phenomenon in PHENOMENA.items():
        labels, own = {"": "–"} | {value: value for value in setting.values}, partial(give, key)
        controls[key] = _list(labels, own) if setting.values else _text(setting, own)
        controls[key].widget.setObjectName(f"{name} {key}")
        layout.addRow(tr(phenomenon.short_label), controls[key].widget)
    return Control(widget, show)


def _list(labels: dict[str, str], give: Callable[[object], None]) -> Control:
    box = ComboBox()
    box.activated.connect(lambda: give(box.currentData() or None))

    def show(value: str | None) -> None:
        own = {value: value} if value and value not in labels else {}  # such as a file of the user's
        box.fill(labels | own, value or "")

    return Control(box, show)


def _file(name: str, give: Callable[[object], None]) -> Control:
    widget = QgsFileWidget()
    widget.setFilter(file_filter(name))
    widget.fileChanged.connect(lambda path: give(path or None))
    return Control(widget, lambda path: widget.setFilePath(path or ""))


def _text(setting: Setting, give: Callable[[object], None]) -> Control:
    """A number is typed too, so that it can be left empty. The settings check it, and the panel says what is wrong."""
    line = QLineEdit()
    line.setPlaceholderText(setting.default_text)

    def finish() -> None:
        if line.isModified():
            line.setModified(False)
            give(line.text().strip() or None)

    line.editingFinished.connect(finish)

    def show(value: float | str | None) -> None:
        if isinstance(value, (int, float)):
            value = f"{value:g}".replace(".", QLocale().decimalPoint())
        if not (line.hasFocus() and line.isModified()):
            line.setText(value or "")

    return Control(line, show)
