"""What a user does in QGIS's window."""

import time

from controls import control
from qgis import processing
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QDialogButtonBox, QMessageBox

_PATIENCE = 60  # s; only so that a fault cannot hang the tests


def wait_until(condition):
    end = time.monotonic() + _PATIENCE
    while not condition():
        assert time.monotonic() < end
        QTest.qWait(10)


def open_dialog(algorithm, parameters=None):
    dialog = processing.createAlgorithmDialog(f"boilover:{algorithm}", parameters or {})
    dialog.show()
    return dialog


def press_run(dialog):
    """Gives the results, or None after a failure."""
    button = dialog.buttonBox().button(QDialogButtonBox.StandardButton.Ok)
    dialog.setResults({})
    QTimer.singleShot(0, _close_refusal)
    button.click()
    wait_until(button.isEnabled)
    return dialog.results() or None


def _close_refusal():
    if isinstance(box := QApplication.activeModalWidget(), QMessageBox):
        print(box.text())
        box.close()


def layer_box(dialog, key):
    return control(dialog, key, QgsMapLayerComboBox)


def offered(dialog, key):
    box = layer_box(dialog, key)
    return sorted(box.layer(row).name() for row in range(box.count()) if box.layer(row))
