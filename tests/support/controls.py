"""Setting a Processing dialog's controls as a user does, and reading its History."""

from qgis import gui
from qgis.core import QgsCoordinateReferenceSystem
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialogButtonBox,
    QDoubleSpinBox,
    QLineEdit,
    QListView,
    QTableView,
    QToolButton,
    QWidget,
)


def control(dialog, key, kind):
    """Found by its class's name, since Python is handed some of QGIS's widgets as plain ones."""
    wrapper = dialog.mainWidget().wrappers[key]
    widget = wrapper.widget if hasattr(wrapper, "widget") else wrapper.wrappedWidget()
    parts = [widget, *widget.findChildren(QWidget)]
    return sip.cast(next(part for part in parts if part.inherits(kind.__name__)), kind)


def rows(box):
    return [box.itemText(row) for row in range(box.count())]


def choose(dialog, key, label):
    box = control(dialog, key, QComboBox)
    box.setCurrentIndex(rows(box).index(label))


def type_in(dialog, key, text):
    line = control(dialog, key, QLineEdit)
    line.selectAll()
    line.insert(text)


def set_number(dialog, key, number):
    control(dialog, key, QDoubleSpinBox).setValue(number)


def toggle(dialog, key):
    control(dialog, key, QCheckBox).click()


def set_file(dialog, key, path):
    control(dialog, key, gui.QgsFileWidget).setFilePath(str(path))


def set_crs(dialog, key, code):
    control(dialog, key, gui.QgsProjectionSelectionWidget).setCrs(QgsCoordinateReferenceSystem(code))


def tick(dialog, key, labels):
    """In a list that opens over the dialog. Gives all its rows."""
    panel = _open_panel(dialog, key)
    model = panel.findChild(QListView).model()
    indexes = [model.index(row, 0) for row in range(model.rowCount())]
    for index in indexes:
        is_wanted = index.data().partition(" [")[0] in labels  # a layer has its CRS in brackets
        model.setData(index, Qt.CheckState.Checked if is_wanted else Qt.CheckState.Unchecked, Qt.CheckStateRole)
    listed = [index.data() for index in indexes]
    _accept(panel)
    return listed


def fill_table(dialog, key, cells):
    panel = _open_panel(dialog, key)
    model = panel.findChild(QTableView).model()
    if not model.rowCount():
        model.insertRow(0)
    for column, cell in enumerate(cells):
        model.setData(model.index(0, column), cell)
    _accept(panel)


def _open_panel(dialog, key):
    before = set(dialog.findChildren(QDialogButtonBox))
    control(dialog, key, QToolButton).click()
    (buttons,) = set(dialog.findChildren(QDialogButtonBox)) - before
    return buttons.parentWidget()


def _accept(panel):
    panel.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Ok).click()


def last_in_history():
    """The Python command that History shows, and runs on a double click."""
    if hasattr(gui.QgsGui, "historyProviderRegistry"):  # from QGIS 3.24
        return gui.QgsGui.historyProviderRegistry().queryEntries()[-1].entry["python_command"]
    from processing.core.ProcessingLog import ProcessingLog

    return ProcessingLog.getLogEntries()[-1].text


def parameters_in(command):
    from types import SimpleNamespace

    from qgis import core

    return eval(command, {**vars(core), "processing": SimpleNamespace(run=lambda _, parameters: parameters)})
