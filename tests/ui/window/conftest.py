"""These tests run inside QGIS's own window: see tests/support/in_window.py."""

import sys
import warnings

import pytest
from qgis import utils
from qgis.core import QgsProject
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QDialog


@pytest.fixture(autouse=True)
def plugin():
    """As it is loaded now, since one test unloads it."""
    utils.iface.mainWindow().setGeometry(0, 0, 1366, 768)
    return utils.plugins["boilover"]


@pytest.fixture
def iface():
    return utils.iface


@pytest.fixture(autouse=True)
def project(plugin, monkeypatch):
    """An error in a slot would only open a box, and a deprecated call only write to the log."""
    errors = []
    monkeypatch.setattr(sys, "excepthook", lambda kind, error, trace: errors.append(error))
    utils.iface.newProject(False)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", category=DeprecationWarning, module="boilover")
        yield QgsProject.instance()
        utils.iface.messageBar().clearWidgets()
        for designer in utils.iface.openLayoutDesigners():
            designer.close()
        if (panel := utils.plugins["boilover"].menu.panel) is not None:
            panel.close()
        for dialog in QApplication.topLevelWidgets():
            if isinstance(dialog, QDialog):
                dialog.close()
        for layer in QgsProject.instance().mapLayers().values():
            if layer.isEditable():
                layer.rollBack()
        QgsProject.instance().clear()
        QTest.qWait(50)  # QGIS must see the project empty, to zoom to the next first layer
    if errors:
        raise errors[0]


@pytest.fixture
def tanks(project):
    from boilover.ui.project.example import load_example

    return load_example(project)
