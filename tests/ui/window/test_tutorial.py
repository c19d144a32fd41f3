"""The QGIS tutorial, step by step. With BOILOVER_PICTURES=1 this also takes its screenshots."""

import math
import os

from at_the_panel import User
from clicking import press_run, wait_until
from host_cases import ROOT
from qgis import utils
from qgis.PyQt.QtCore import QTimer, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QTabWidget


def picture(window, name):
    if os.environ.get("BOILOVER_PICTURES"):
        utils.iface.messageBar().clearWidgets()
        QTest.qWait(2500)
        assert window.grab().save(str(ROOT / f"docs/images/{name}.png"))


def row_of(project, layer, condition):
    (feature,) = project.mapLayersByName(layer)[0].getFeatures(condition)
    return feature


def test_the_tutorial(iface, project, monkeypatch):
    window, opened = iface.mainWindow(), []
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: opened.append(QUrl(url).fileName()))
    window.findChild(QDockWidget, "Browser").hide()
    menus = [action.menu() for action in iface.pluginMenu().actions() if action.text() == "Boil-over hazard zones"]

    next(action for action in menus[0].actions() if action.text() == "Load the example depot").trigger()
    user = User(utils.plugins["boilover"])
    assert [user.reads(part) for part in ("inventory", "targets", "site")] == [
        "Example tanks",
        "Example village",
        "Example site",
    ]

    user.type("title", "Fictional depot")
    user.click("tank_fire")
    user.click("run")
    exposure = row_of(project, "Exposure", "tank_id = 'T1' AND phenomenon = 'standard' AND zone = 'SEL'")
    assert (round(exposure["people"]), exposure["gravity"]) == (27, "Catastrophique")
    user.panel.findChild(QTabWidget).setCurrentIndex(0)
    project.layerTreeRoot().findGroup("Fictional depot").setExpanded(True)
    picture(window, "qgis-panel")

    assert user.reads("result").partition("To decide")[2].count("<li>") == 3
    user.choose("more_targets", "Example roads")
    user.type("exclude pressurisation", "frangible roofs")
    user.type("evacuation_time", "4")
    user.choose("class_of tank_fire", "C")
    user.click("run")
    assert user.is_told_current
    assert "To decide" not in user.reads("result")

    user.click("sheet")
    (designer,) = iface.openLayoutDesigners()
    designer.window().setGeometry(0, 0, 1366, 768)
    QTest.qWait(100)
    designer.view().zoomFull()
    picture(designer.window(), "qgis-layout")
    designer.close()
    user.click("note")
    user.menu("Open the study's folder")
    assert opened == ["note.html", "tanks_study"]

    user.menu("Keep this run to compare with")
    tanks = user.panel.state.tanks
    tanks.selectByExpression("id = 'T5'")
    tanks.startEditing()
    tanks.changeAttributeValue(tanks.selectedFeatureIds()[0], tanks.fields().indexOf("product"), "heavy_crude")
    user.wait()
    assert user.reads("status").startswith("Out of date")
    user.panel.findChild(QTabWidget).setCurrentIndex(3)
    iface.mapCanvas().zoomByFactor(1.7)
    picture(window, "qgis-edit")

    user.click("run")
    results = []

    def press_run_and_close():
        dialog = next(w for w in QApplication.topLevelWidgets() if hasattr(w, "algorithm") and w.isVisible())
        results.append(press_run(dialog))
        dialog.close()

    QTimer.singleShot(500, press_run_and_close)
    user.menu("Compare with the kept run…")
    wait_until(lambda: results)
    change = row_of(project, "Changed zones", "tank_id = 'T5' AND zone = 'SEI' AND new_m > 1000")
    assert math.ceil(change["new_m"]) == 1018
    assert project.mapLayersByName("Grown")[0].featureCount()
    user.wait()
    assert "The new run is worse than the old one." in user.reads("result")
    user.panel.close()
