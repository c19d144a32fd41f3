"""Lists that show words and hold keys, so that History and a script mean the same in every language."""

from __future__ import annotations

from processing.gui.wrappers import WidgetWrapper
from qgis.core import Qgis, QgsProcessingParameterDefinition
from qgis.gui import QgsCheckableComboBox, QgsGui
from qgis.PyQt.QtCore import QObject, Qt
from qgis.PyQt.QtWidgets import QComboBox, QDialog, QFileDialog, QHBoxLayout, QLabel, QToolButton, QWidget

from ...boilover_physics.core.messages import say
from ..text import is_null, tr
from .choices import choice_labels
from .parameters import declaration

_LEAST_CHARACTERS = 20  # of a box's width, so that a long label does not widen the dialog


class ListWidget:
    """What Processing calls for a widget. It takes only a class, so this one hands over an object of another.

    A widget factory in QGIS's registry would not do: Python loses the widgets that come back through it.
    """

    def __new__(cls, parameter: QgsProcessingParameterDefinition, dialog: QDialog, *cell: int) -> QObject:
        if hasattr(dialog, "childId") and not _would_be_blank(parameter, dialog):
            # The modeler, where only QGIS's widget can be fed by a model's inputs.
            registry = QgsGui.processingGuiRegistry()
            widget = registry.createModelerParameterWidget(dialog.model, dialog.childId, parameter, dialog.context)
            widget.setDialog(dialog)
            return widget
        name = parameter.name().lower()
        kinds = {"choice": _Choice, "choices": _Choices, "text": _ChoiceOrText}
        return (_ChoiceOrFile if name == "thresholds" else kinds[declaration(name).kind])(parameter, dialog, *cell)


def _would_be_blank(parameter: QgsProcessingParameterDefinition, dialog: QDialog) -> bool:
    """Whether the modeler of QGIS 3.22 would offer several fixed choices, whose rows it leaves blank."""
    if Qgis.QGIS_VERSION_INT >= 32400 or declaration(parameter.name().lower()).kind != "choices":
        return False
    step = dialog.model.childAlgorithms().get(dialog.childId)
    sources = step.parameterSources().get(parameter.name(), []) if step else []
    return all(source.source() == source.Source.StaticValue for source in sources)


class _List(WidgetWrapper):
    """A value that is not listed is shown as it is, for the run to refuse: no other takes its place."""

    def _fill(self, box: QComboBox) -> None:
        name = self.parameterDefinition().name().lower()
        self._setting = declaration(name)
        self._box = box
        box.setToolTip(self.parameterDefinition().toolTip())
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        box.setMinimumContentsLength(_LEAST_CHARACTERS)
        for key, label in choice_labels(name, self._setting).items():
            box.addItem(label, key)
        box.view().setMinimumWidth(box.view().sizeHintForColumn(0))

    def createLabel(self) -> QLabel | None:
        """Make the label, and translate its "[optional]", which Processing's own leaves in English."""
        label = super().createLabel()
        if label is not None:
            label.setText(label.text().replace("[optional]", tr(say("[optional]"))))
        return label

    def _announce(self, *_: object) -> None:
        self.widgetValueHasChanged.emit(self)

    def _text(self, value: object) -> str:
        """A value as text. An empty one gives the default's, since that is what would run."""
        if isinstance(value, (list, tuple)):
            value = ",".join(map(str, value))
        if is_null(value) or value == "":
            return self._default_text()
        return str(value)

    def _default_text(self) -> str:
        default = self.parameterDefinition().defaultValue()
        return self._text(default) if default else ""


class _Choice(_List):
    def createWidget(self) -> QWidget:
        self._fill(QComboBox())
        if not self._setting.default:
            self._box.insertItem(0, "", "")
            self._box.setCurrentIndex(0)
        self._box.currentTextChanged.connect(self._announce)
        return self._box

    def setValue(self, value: object) -> None:
        key = self._text(value)
        if self._box.findData(key) < 0:
            self._box.addItem(key, key)
        self._box.setCurrentIndex(self._box.findData(key))

    def value(self) -> str | None:
        return self._box.currentData() or None


class _ChoiceOrText(_Choice):
    def createWidget(self) -> QWidget:
        super().createWidget()
        self._box.setEditable(True)
        self._box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self._box.setCompleter(None)  # which would turn a typed SEL into SELS
        self._box.lineEdit().setPlaceholderText(tr(say("Choose, or type your own")))
        return self._box

    def value(self) -> str | None:
        is_typed = self._box.currentText() != self._box.itemText(self._box.currentIndex())
        if is_typed:
            return self._box.currentText().strip() or None
        return super().value()

    def setValue(self, value: object) -> None:
        super().setValue(value)
        self._box.setEditText(self._box.itemText(self._box.currentIndex()))


class _ChoiceOrFile(_ChoiceOrText):
    def createWidget(self) -> QWidget:
        widget, browse = QWidget(), QToolButton()
        browse.setText("…")
        browse.setToolTip(tr(say("Your own threshold file")))
        browse.clicked.connect(self._browse)
        row = QHBoxLayout(widget)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(super().createWidget(), 1)
        row.addWidget(browse)
        return widget

    def _browse(self) -> None:
        path, _ = QFileDialog.getOpenFileName(self._box, tr(say("Your own threshold file")), "", "JSON (*.json)")
        if path:
            self.setValue(path)


class _Choices(_List):
    def createWidget(self) -> QWidget:
        self._fill(QgsCheckableComboBox())
        self._box.checkedItemsChanged.connect(self._announce)
        return self._box

    def setValue(self, value: object) -> None:
        keys = [key.strip() for key in self._text(value).split(",") if key.strip()]
        for key in keys:
            if self._box.findData(key) < 0:
                self._box.addItem(key, key)
        for row in range(self._box.count()):
            is_chosen = self._box.itemData(row) in keys
            self._box.setItemCheckState(row, Qt.CheckState.Checked if is_chosen else Qt.CheckState.Unchecked)

    def value(self) -> list[str] | None:
        """Give the ticked keys: [] if one is needed and none is, which Processing refuses. None runs the default."""
        keys = self._box.checkedItemsData()
        return keys if keys or self._setting.default else None
