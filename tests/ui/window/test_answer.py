"""What the panel answers, for the site and for a spot."""

import html
import re

import pytest
from as_a_dialog import pdf_text
from at_the_panel import User
from qgis.core import Qgis, QgsFeature, QgsGeometry, QgsPointXY, QgsRectangle
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QFileDialog, QListWidget
from small_site import X, Y, add_site, change, saved_layer


@pytest.fixture
def user(project, plugin, tmp_path):
    add_site(project, tmp_path)
    user = User(plugin)
    user.choose_site()
    return user


def words(user, name):
    return " ".join(html.unescape(re.sub("<style>.*</style>|<[^>]*>", " ", user.reads(name))).split())


def click_at(canvas, x, y):
    canvas.setExtent(QgsRectangle(x - 20, y - 20, x + 20, y + 20))
    pixel = canvas.getCoordinateTransform().transform(QgsPointXY(x, y))
    QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(round(pixel.x()), round(pixel.y())))


def test_the_result_is_the_furthest_zones_their_people_and_the_gravity(user):
    assert "Run the study to count" in words(user, "result")
    user.click("run")
    # The distances are from `boilover tank`. All forty homes of three are within 162 m of A.
    for row in (
        "SELS 191 A, standard boil-over yes 120",
        "SEI 317 A, standard boil-over yes 120",
        "Désastreux (A)",
        "To decide Press",
    ):
        assert row in words(user, "result")


def test_a_click_on_the_map_tells_the_spot(user, iface):
    user.click("tank_fire")
    user.click("spot")
    click_at(iface.mapCanvas(), X - 316, Y)
    # One phenomenon of class E, just inside its SEI of 600: the level is Fai.
    assert re.search(r"SEI, irreversible.* Fai .*A, standard boil-over SEI 316 600", words(user, "spot_result"))
    click_at(iface.mapCanvas(), X + 60, Y + 20)
    assert re.search(
        r"B, thin-layer boil-over SELS 20 .*B, tank fire SEL 20 [45]\.\d kW/m²", words(user, "spot_result")
    )
    click_at(iface.mapCanvas(), X - 320, Y)
    assert "in no zone" in words(user, "spot_result")
    change(user.panel.state.tanks, "id = 'A'", "diameter", 40)
    user.wait()
    assert "A, standard boil-over SELS 320" in words(user, "spot_result")


def test_a_new_site_and_new_people_have_forms_and_hide_no_tank(user, project, iface, tmp_path, monkeypatch):
    shapes = {"site": QgsGeometry.fromRect(QgsRectangle(X - 50, Y - 50, X + 150, Y + 50)), "targets": None}
    for part, shape in shapes.items():
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_, part=part, **__: (str(tmp_path / part), ""))
        user.click(f"new_{part}")
        layer, order = user.panel.state.layer(part), project.layerTreeRoot().layerOrder()
        assert iface.activeLayer() is layer
        assert order.index(layer) > order.index(user.panel.state.tanks)
        assert layer.attributeDisplayName(layer.fields().indexOf("name")) == "Name"
        feature = QgsFeature(layer.fields())
        feature.setGeometry(shape or QgsGeometry.fromPointXY(QgsPointXY(X, Y + 100)))
        feature.setAttributes([None, "School", 7][: len(layer.fields())])
        assert layer.addFeature(feature)
    user.click("run")
    assert "SEI 317 A, standard boil-over yes 7" in words(user, "result")


def test_a_run_with_missing_zones_gets_no_green_bar(user, iface):
    user.click("run")
    assert iface.messageBar().currentItem().level() == Qgis.MessageLevel.Success
    change(user.panel.state.tanks, "id = 'B'", "product", "custard")
    user.panel.state.set_value("skip_invalid", True)
    user.click("run")
    assert iface.messageBar().currentItem().level() == Qgis.MessageLevel.Warning
    assert "lack their zones: 1" in user.reads("status")


def test_a_finding_names_all_its_tanks(user, project, tmp_path):
    fields = ("id:string", "product:string", "diameter:double", "height:double")
    rows = [(f"POINT({X + 20 * row} {Y})", [f"R{row}", "diesel" if row else "custard", 10.0, 10.0]) for row in range(8)]
    project.addMapLayer(saved_layer(tmp_path / "eight.gpkg", "Point", fields, rows))
    user.choose("inventory", "eight")
    listed = user.panel.findChild(QListWidget, "findings")
    assert listed.findItems("Tanks (7): R1, R2, R3, R4, R5, R6, R7.", Qt.MatchFlag.MatchEndsWith)


def test_a_depot_with_its_bunds_runs_from_the_panel(user, project, tmp_path):
    outline = QgsGeometry.fromRect(QgsRectangle(X + 30, Y - 15, X + 90, Y + 15)).asWkt()
    bunds = project.addMapLayer(saved_layer(tmp_path / "bunds.gpkg", "Polygon", ["nom:string"], [(outline, ["C1"])]))
    assert "Bund fires were not assessed" in words(user, "result")
    user.choose("bunds", "bunds")
    live = project.mapLayersByName("Live zones (not yet run)")[0]
    # 60 m × 30 m: see test_bund_fires.py.
    assert sorted(round(zone["radius_m"]) for zone in live.getFeatures("tank_id = 'C1'")) == [34, 44, 56]
    user.choose("class_of bund_fire", "C")
    user.type("exclude pressurisation", "frangible roofs")
    user.click("run")
    assert user.is_told_current
    assert "not assessed" not in words(user, "result").replace("its spill is not assessed", "")
    maps = pdf_text(tmp_path / "tanks_study/aggregated.pdf")
    assert all(part in maps for part in ("classes A to D", "of class E", "C1 diesel bund fire", "frangible roofs"))
    user.choose("view", "Aggregated zones")
    assert {band["classes"] for band in user.panel.state.study.layer("aggregated").getFeatures()} == {"A-D", "E"}
    bunds.startEditing()
    bunds.translateFeature(1, 5, 0)
    assert not user.is_told_current
