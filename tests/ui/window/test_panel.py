"""The study panel, in QGIS's own window."""

import json
import math

import pytest
from as_a_dialog import pdf_text, printed, stored_radius
from at_the_panel import User
from clicking import open_dialog, press_run, wait_until
from in_qgis import column
from qgis import utils
from qgis.core import QgsApplication, QgsCoordinateReferenceSystem, QgsGeometry, QgsRectangle, QgsVectorLayer
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QComboBox, QDialogButtonBox, QFileDialog, QLabel, QLineEdit

DIESEL, CRUDE, FULL_OF_CRUDE = 171, 1018, 1067  # the SEI of T5, 60 × 20 m, from `boilover tank`


@pytest.fixture
def user(tanks, iface):
    iface.setActiveLayer(tanks)
    return User(utils.plugins["boilover"])


def shown_zones(project):
    """The one layer of zones that is on the canvas."""
    nodes = [node for node in project.layerTreeRoot().findLayers() if node.isVisible()]
    (layer,) = [node.layer() for node in nodes if node.layer().fields().indexOf("radius_m") >= 0]
    return layer


def sei(project, tank="T5"):
    (zone,) = shown_zones(project).getFeatures(f"tank_id = '{tank}' AND zone = 'SEI'")
    return zone


def change(tanks, tank, field, value):
    tanks.startEditing()
    tanks.beginEditCommand("")
    tanks.changeAttributeValue(next(tanks.getFeatures(f"id = '{tank}'")).id(), tanks.fields().indexOf(field), value)
    tanks.endEditCommand()


def answer_file_dialog(monkeypatch, path):
    for name in ("getSaveFileName", "getOpenFileName"):
        monkeypatch.setattr(QFileDialog, name, lambda *_, **__: (str(path), ""))


def place_tank(iface, product, diameter, height):
    """A click on the map, and three values in the form that opens."""

    def fill_in():
        form = next(
            (w for w in QApplication.topLevelWidgets() if w.inherits("QgsAttributeDialog") and w.isVisible()), None
        )
        if form is None:
            QTimer.singleShot(20, fill_in)
            return
        box = form.findChild(QComboBox, "product")
        box.setCurrentIndex(box.findText(product))
        for name, text in (("diameter_m", diameter), ("height_m", height)):
            form.findChild(QLineEdit, name).setText(text)
        form.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Ok).click()

    layer, count = iface.activeLayer(), iface.activeLayer().featureCount()
    QTimer.singleShot(20, fill_in)
    viewport = iface.mapCanvas().viewport()
    QTest.mouseClick(viewport, Qt.MouseButton.LeftButton, pos=viewport.rect().center() * (1 + 0.2 * count))
    wait_until(lambda: layer.featureCount() > count)


def test_from_an_empty_project_to_a_sheet(iface, project, tmp_path, monkeypatch):
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:2154"))
    user = User(utils.plugins["boilover"])
    assert "Choose the tanks" in user.reads("status")
    answer_file_dialog(monkeypatch, tmp_path / "depot")
    user.click("new")
    iface.mapCanvas().setExtent(QgsRectangle(599_000, 6_799_000, 601_000, 6_801_000))
    place_tank(iface, "diesel", "60", "20")
    place_tank(iface, "heavy crude", "60", "20")
    user.wait()
    assert [math.ceil(sei(project, tank)["radius_m"]) for tank in ("T1", "T2")] == [DIESEL, FULL_OF_CRUDE]

    user.click("run")
    run = stored_radius(tmp_path / "depot_study/study.gpkg", "T1")[1]
    assert user.reads("status").startswith(f"Up to date: run {run}, study ")
    assert run in pdf_text(tmp_path / "depot_study/zones.pdf")
    assert user.panel.state.tanks.commitChanges()
    user.wait()
    assert user.reads("status").startswith(f"Up to date: run {run}, study ")
    user.click("sheet")
    assert [designer.masterLayout().name() for designer in iface.openLayoutDesigners()] == ["Thermal hazard zones"]
    reopened = QgsVectorLayer(f"{tmp_path / 'depot.gpkg'}|layername=inventory", "tanks")
    assert reopened.attributeDisplayName(reopened.fields().indexOf("diameter_m")) == "Diameter (m)"


def raw_outlines(path):
    """As OpenStreetMap gives a terminal: outlines with a vague content or none, and no height."""
    features = []
    for number in range(12):
        outline = QgsGeometry.fromWkt(f"POINT({56.35 + 0.001 * number} 25.2)").buffer(0.0002, 8)
        properties = {"tank_id": number, "content": "oil" if number < 9 else None}
        features.append({"type": "Feature", "properties": properties, "geometry": json.loads(outline.asJson())})
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def test_a_raw_export_takes_few_actions_and_no_log(iface, project, tmp_path):
    tanks = iface.addVectorLayer(str(raw_outlines(tmp_path / "terminal.geojson")), "terminal", "ogr")
    user = User(utils.plugins["boilover"])
    assert "lack their zones: 12" in user.reads("status")
    user.choose("product oil", "heavy crude")
    user.choose("default_product", "diesel")
    user.type("default_height", "18")
    user.choose("default_prob_class", "E: extremely improbable")
    user.click("run")
    user.click("sheet")
    assert user.actions + 1 <= 12  # with loading the file
    assert "Height taken as 18 m" in pdf_text(tmp_path / "terminal_study/levels.pdf")

    user.click_finding("Product taken as diesel")
    assert sorted(feature["tank_id"] for feature in tanks.selectedFeatures()) == [9, 10, 11]
    view = iface.mapCanvas().mapSettings().outputExtentToLayerExtent(tanks, iface.mapCanvas().extent())
    assert view.contains(tanks.boundingBoxOfSelected())
    assert not view.contains(tanks.extent())


def test_zones_follow_unsaved_edits_and_the_latest_wins(user, tanks, project):
    before = sei(project)
    for product in ("light_crude", "water", "heavy_crude"):
        change(tanks, "T5", "product", product)
        QApplication.processEvents()
    tanks.translateFeature(next(tanks.getFeatures("id = 'T5'")).id(), 50, 0)
    user.wait()
    after = sei(project)
    assert (math.ceil(before["radius_m"]), math.ceil(after["radius_m"])) == (DIESEL, CRUDE)
    assert after.geometry().centroid().asPoint().x() - before.geometry().centroid().asPoint().x() == pytest.approx(
        50, abs=0.1
    )
    tanks.selectByExpression("id = 'T5'")
    assert all(words in user.reads("tank") for words in ("T5", "1\u202f018", "Neither is safe time"))
    assert (
        sum(label.pixmap() is not None and not label.pixmap().isNull() for label in user.panel.findChildren(QLabel))
        == 2
    )


def test_a_half_typed_value_is_a_quiet_notice(user, tanks, project, iface):
    change(tanks, "T5", "product", "die")
    user.wait()
    assert "lack their zones: 1" in user.reads("status")
    assert "T5" not in column(shown_zones(project), "tank_id")
    assert user.reads("product die") == "Choose…"
    user.type("title", "Depot")
    assert not iface.messageBar().items()
    assert QApplication.activeModalWidget() is None


def test_a_column_can_be_changed_or_ignored(user, project):
    assert (user.reads("height"), user.reads("kinetics")) == ("height (found)", "kinetics (found)")
    user.choose("prob_class", 'Ignore "prob_class"')
    assert user.reads("prob_class") == "none found"
    user.choose("default_prob_class", "D: very improbable")
    user.choose("id", "fid")
    assert "5" in column(shown_zones(project), "tank_id")
    user.click("run")
    assert set(column(shown_zones(project), "prob_class")) == {"D"}


def test_an_edit_puts_the_study_out_of_date_until_it_is_undone_or_run(user, tanks, project, tmp_path):
    user.click("run")
    (group,), layout = (
        project.layerTreeRoot().findGroups(),
        project.layoutManager().layoutByName("Thermal hazard zones"),
    )
    change(tanks, "T5", "product", "heavy_crude")
    assert group.name().endswith("(out of date)")
    assert "OUT OF DATE" in printed(layout, tmp_path / "sheet.pdf")
    user.wait()
    assert user.reads("status").startswith("Out of date")
    assert math.ceil(sei(project)["radius_m"]) == CRUDE
    layout.removeLayoutItem(layout.itemById("out of date"))
    user.wait()
    assert "OUT OF DATE" in printed(layout, tmp_path / "sheet.pdf")
    for algorithm, name in (("planningmap", "old.pdf"), ("calculationnote", "old.html")):
        assert press_run(open_dialog(algorithm, {"OUTPUT": str(tmp_path / name)}))
    assert "OUT OF DATE" in pdf_text(tmp_path / "old.pdf")
    assert "OUT OF DATE" in (tmp_path / "old.html").read_text("utf-8")

    tanks.undoStack().undo()
    user.wait()
    assert (group.name(), shown_zones(project).name()) == ("Study of Example tanks", "Hazard zones")
    user.type("title", "Depot")
    assert user.reads("status").startswith("Out of date")
    user.click("run")
    assert user.reads("status").startswith("Up to date")
    assert "OUT OF DATE" not in printed(layout, tmp_path / "sheet.pdf")
    village = project.mapLayersByName("Example village")[0]
    village.startEditing()
    village.deleteFeature(next(village.getFeatures()).id())
    user.wait()
    assert user.reads("status").startswith("Out of date")


def test_the_view_switches(user, project):
    user.click("run")
    for view, names in {"Bands": {"Bands"}, "Hazard levels": {"Hazard levels", "Slow phenomena"}}.items():
        user.choose("view", view)
        nodes = project.layerTreeRoot().findGroups()[0].findLayers()
        assert {node.name() for node in nodes if node.isVisible()} == {"Tank results", *names}


def test_its_settings_are_saved_with_the_project_and_in_study_json(user, project, iface, tmp_path, monkeypatch):
    user.type("title", "Depot")
    user.click("pressurisation")
    answer_file_dialog(monkeypatch, tmp_path / "study.json")
    user.menu("Save as study.json…")
    user.click("run")
    status = user.reads("status")
    assert project.write(str(tmp_path / "site.qgz"))
    iface.newProject(False)
    user.wait()
    assert (user.reads("inventory"), user.panel.state.given) == ("–", {})

    assert project.read(str(tmp_path / "site.qgz"))
    user.wait()
    assert (user.reads("status"), user.reads("targets")) == (status, "Example village")
    iface.newProject(False)
    user.menu("Open a study.json…")
    user.click("run")
    assert user.reads("status") == status
    assert project.layerTreeRoot().findGroup("Depot")


@pytest.mark.parametrize("event", ["new project", "layer removed", "unloaded", "cancelled"])
def test_a_run_is_cut_short_without_harm(user, tanks, project, iface, event):
    folder = user.panel.state.folder
    user.click("run", wait=False)
    if event == "new project":
        iface.newProject(False)
    elif event == "layer removed":
        project.removeMapLayer(tanks)
    elif event == "cancelled":
        user.click("run", wait=False)
    else:
        assert utils.unloadPlugin("boilover")
        assert not [layer for layer in project.mapLayers().values() if "Live" in layer.name()]
        assert utils.loadPlugin("boilover")
        assert utils.startPlugin("boilover")
    wait_until(lambda: not QgsApplication.taskManager().countActiveTasks())
    QTest.qWait(50)
    assert (project.layerTreeRoot().findGroups(), project.layoutManager().layouts()) == ([], [])
    assert not folder.exists()


def test_a_tank_fire_is_chosen_and_its_card_says_what_is_not_reached(user, tanks, project):
    user.click("tank_fire")
    assert "tank_fire" in column(shown_zones(project), "phenomenon")
    tanks.selectByExpression("id = 'T8'")
    card = user.panel.findChild(QLabel, "tank")
    wait_until(lambda: "T8" in card.text())
    assert "SELS\xa0not reached · SEL\xa033\xa0m · SEI\xa046\xa0m" in card.text()
    assert "second-hand" in card.text()


def one_tank_table(path, diameter):
    """Saved as editors do, by replacing the file."""
    path.with_suffix(".new").write_text(f"id,lon,lat,product,diameter,height\nT5,2,48,heavy_crude,{diameter},20\n")
    path.with_suffix(".new").replace(path)


@pytest.mark.parametrize("provider", ["ogr", "delimitedtext"])
def test_a_table_saved_by_another_program_is_followed(iface, project, tmp_path, provider):
    one_tank_table(file := tmp_path / "depot.csv", 20)
    source = str(file) if provider == "ogr" else f"{file.as_uri()}?xField=lon&yField=lat&crs=EPSG:4326"
    project.addMapLayer(QgsVectorLayer(source, "depot", provider))
    user = User(utils.plugins["boilover"])
    user.choose("inventory", "depot")
    small = sei(project)["radius_m"]
    one_tank_table(file, 30)
    wait_until(lambda: sei(project)["radius_m"] > small)
    user.click("run")
    assert user.reads("status").startswith("Up to date")
    one_tank_table(file, 60)
    wait_until(lambda: user.reads("status").startswith("Out of date"))
    user.wait()
    assert math.ceil(sei(project)["radius_m"]) == FULL_OF_CRUDE


def test_an_edited_file_of_thresholds_puts_the_study_out_of_date(user, project, tmp_path):
    def write(dose):
        file.write_text(json.dumps({"format": 1, "name": "own", "zones": [{"name": "SEI", "dose": dose}]}))

    file = tmp_path / "own.json"
    write(600)
    user.panel.state.set_value("phenomena", ["standard", "thin_layer"])
    user.choose("bunds", "–")
    user.panel.state.set_value("thresholds", str(file))
    user.click("run")
    assert user.reads("status").startswith("Up to date")
    write(300)
    wait_until(lambda: user.reads("status").startswith("Out of date"))
    user.wait()
    assert sei(project)["radius_m"] > DIESEL
    write(600)
    wait_until(lambda: user.reads("status").startswith("Up to date"))


def test_a_study_shows_again_once_the_panel_turns_to_other_tanks(user, tanks, project, tmp_path):
    user.click("run")
    group = user.panel.state.study.node
    change(tanks, "T5", "product", "heavy_crude")
    user.wait()
    assert not group.isVisible()
    one_tank_table(tmp_path / "other.csv", 20)
    project.addMapLayer(QgsVectorLayer(str(tmp_path / "other.csv"), "other"))
    user.choose("inventory", "other")
    assert group.isVisible()


def test_the_results_come_before_the_documents_and_no_earlier_document_stays_beside_them(user, tanks):
    folder, printer = user.panel.state.folder, user.panel.runner.printer
    user.click("run")
    seen = []

    def cancel_once_the_results_are_there():
        seen.append(sorted(file.name for file in folder.iterdir() if not file.name.endswith(("-wal", "-shm"))))
        user.panel.runner.cancel()

    change(tanks, "T1", "diameter", 50)
    tanks.commitChanges()
    user.panel.runner.arrived.connect(cancel_once_the_results_are_there)
    user.click("run")
    user.panel.runner.arrived.disconnect(cancel_once_the_results_are_there)
    assert seen == [["study.gpkg", "study.json"]] and not printer.is_running
    assert not (folder / "note.html").exists()
    assert user.reads("status").startswith("Out of date. The layout")
    assert "were not written" in user.reads("status")
    assert "Worst gravity" in user.reads("result")
    user.click("run")
    assert user.is_told_current
    assert {"zones.pdf", "note.html", "tables.xlsx"} <= {file.name for file in folder.iterdir()}


def test_tanks_in_degrees_get_a_sheet_in_metres(project, iface, tmp_path):
    """No other test uses this UTM zone, so its CRS is first made in a thread that ends before the sheet."""
    (tmp_path / "far.csv").write_text("id,lon,lat,diameter,height,product\nA,153.1,-27.4,40,15,diesel\n")
    source = f"{(tmp_path / 'far.csv').as_uri()}?xField=lon&yField=lat&crs=EPSG:4326"
    iface.setActiveLayer(project.addMapLayer(QgsVectorLayer(source, "far", "delimitedtext")))
    user = User(utils.plugins["boilover"])
    user.panel.state.set_folder(str(tmp_path / "s"))
    user.click("run")
    (layout,) = project.layoutManager().printLayouts()
    view = layout.itemById("map")
    assert {layer.crs().authid() for layer in view.layers()[:2]} == {view.crs().authid()} == {"EPSG:32756"}
    assert view.scale() == pytest.approx(1000 * view.extent().width() / view.rect().width())


def test_live_zones_settle_in_a_crs_with_no_code(project, iface, tmp_path):
    (tmp_path / "local.csv").write_text("id,x,y,diameter,height,product\nA,100,200,40,15,diesel\n")
    iface.setActiveLayer(project.addMapLayer(QgsVectorLayer(str(tmp_path / "local.csv"), "local")))
    user = User(utils.plugins["boilover"])
    user.panel.state.set_value("crs", "+proj=tmerc +lat_0=47 +lon_0=1.3 +ellps=GRS80 +units=m")
    user.panel.state.set_folder(str(tmp_path / "s"))
    user.wait()
    assert "+lon_0=1.3" in shown_zones(project).crs().toProj()
    user.click("run")
    assert user.is_told_current
    assert "+lon_0=1.3" in project.layoutManager().printLayouts()[0].itemById("map").crs().toProj()
