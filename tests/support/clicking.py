"""What a user does in QGIS's window."""

import time

from qgis import processing
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QDialogButtonBox

_PATIENCE = 120  # s; only so that a fault cannot hang the tests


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
    button.click()
    wait_until(button.isEnabled)
    return dialog.results() or None


def layer_box(dialog, key):
    from boilover.ui.processing.dialogs import control

    return control(dialog, key, QgsMapLayerComboBox)


def offered(dialog, key):
    box = layer_box(dialog, key)
    return sorted(box.layer(row).name() for row in range(box.count()) if box.layer(row))
