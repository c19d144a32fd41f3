"""Each known way to a map that is out of date, or to another project's files."""

import math
import shutil
import sqlite3
from contextlib import closing

import pytest
from as_a_dialog import pdf_text, printed, stored_radius
from at_the_panel import User
from boilover.ui import text
from clicking import open_dialog, press_run, wait_until
from host_cases import DATA
from in_qgis import column
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsLayoutPoint,
    QgsProcessingFeatureSourceDefinition,
    QgsTask,
    QgsVectorLayer,
    QgsVectorLayerJoinInfo,
    edit,
)
from qgis.PyQt.QtCore import QSemaphore, QThread
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QListWidget
from small_site import X, Y, add_site, change, command_line, contents, saved_layer

# The SEI of tank A, 12 m high, by its diameter: from `boilover tank --product heavy_crude`.
SEI = {20: 317, 40: 594}
A = "id = 'A'"


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "depot"


@pytest.fixture
def tanks(project, folder):
    layers = add_site(project, folder)
    assert project.write(str(folder / "site.qgz"))
    return layers[0]


@pytest.fixture
def user(tanks, plugin):
    user = User(plugin)
    user.choose_site()
    return user


@pytest.fixture
def study(user):
    user.click("run")
    assert user.is_told_current
    return user.panel.state.study


def named(project, name):
    (layer,) = project.mapLayersByName(name)
    return layer


def sei_of(zones):
    (zone,) = zones.getFeatures("tank_id = 'A' AND zone = 'SEI'")
    return math.ceil(zone["radius_m"])


def visible_zones(project):
    nodes = [node for node in project.layerTreeRoot().findLayers() if node.isVisible()]
    return [node.layer() for node in nodes if node.layer().fields().indexOf("radius_m") >= 0]


def group_names(project):
    return [group.name() for group in project.layerTreeRoot().findGroups()]


def is_marked(layout, folder):
    return "OUT OF DATE" in printed(layout, folder.parent / "by_hand.pdf")


def sheet(project):
    return project.layoutManager().layoutByName("Thermal hazard zones")


def test_zones_run_twice_from_the_toolbox_are_marked_after_an_edit(project, tanks, folder):
    for _ in range(2):
        assert press_run(open_dialog("hazardzones", {"INPUT": tanks}))
    change(tanks, A, "diameter", 40)
    wait_until(lambda: group_names(project) == ["Hazard zones – tanks (out of date)"])
    assert press_run(open_dialog("planningmap", {"OUTPUT": str(folder / "map.pdf")}))
    assert "OUT OF DATE" in pdf_text(folder / "map.pdf")
    assert sei_of(project.mapLayer(press_run(open_dialog("hazardzones", {"INPUT": tanks}))["OUTPUT"])) == SEI[40]
    assert "Hazard zones – tanks" in group_names(project)


def test_a_discarded_what_if_is_out_of_date_when_the_project_is_reopened(user, project, tanks, folder):
    with edit(tanks):
        tanks.changeAttributeValue(1, tanks.fields().indexOf("diameter"), 40)
    change(tanks, A, "diameter", 20)
    user.click("run")
    assert project.write()
    user.reopen(folder / "site.qgz")
    assert user.reads("status").startswith("Out of date")
    assert [sei_of(layer) for layer in visible_zones(project)] == [SEI[40]]
    assert is_marked(sheet(project), folder)


@pytest.mark.parametrize("way", ["save as", "save as elsewhere", "copy", "copy of the file"])
def test_another_project_takes_a_folder_beside_itself(user, study, project, folder, way):
    assert project.write()
    other = {"save as": folder, "copy of the file": folder}.get(way, folder.with_name("other"))
    file = other / ("site.qgz" if way == "copy" else "variant.qgz")
    if way.startswith("save as"):
        other.mkdir(exist_ok=True)
        assert project.write(str(file))
    else:
        shutil.copytree(folder, other) if way == "copy" else shutil.copy(folder / "site.qgz", file)
        user.reopen(file)
    assert user.is_told_current
    before = contents(folder / "site_study", folder / "site.qgz")
    change(user.panel.state.tanks, A, "diameter", 40)
    user.click("run")
    assert user.is_told_current
    assert math.ceil(stored_radius(other / f"{file.stem}_study/study.gpkg", "A")[0]) == SEI[40]
    assert contents(folder / "site_study", folder / "site.qgz") == before
    user.reopen(folder / "site.qgz")
    assert user.is_told_current


@pytest.mark.parametrize("algorithm", ["hazardzones", "study"])
def test_a_run_of_a_selection_leaves_the_panels_study_alone(user, project, tanks, folder, algorithm):
    user.type("title", "Depot")
    user.click("run")
    study, before = user.panel.state.study, contents(folder / "site_study")
    tanks.selectByExpression("id = 'C'")
    for _ in range(2):
        source = QgsProcessingFeatureSourceDefinition(tanks.id(), True)
        assert press_run(open_dialog(algorithm, {"INPUT": source, "HUMIDITY": 20}))
    assert user.is_told_current
    assert sum(name.endswith("(1 of 3 tanks)") for name in group_names(project)) == 1
    assert set(column(study.layer("zones"), "tank_id")) == {"A", "B", "C"}
    assert study.node.isVisible()
    assert (user.panel.state.given, contents(folder / "site_study")) == ({"title": "Depot"}, before)


def test_the_toolbox_neither_stales_the_panels_study_nor_writes_into_it(user, study, tanks, folder):
    before = contents(folder / "site_study")
    assert press_run(open_dialog("hazardzones", {"INPUT": tanks, "HUMIDITY": 20}))
    assert press_run(open_dialog("planningzones"))
    assert not press_run(open_dialog("study", {"INPUT": tanks, "OUTPUT": str(folder / "site_study")}))
    assert not press_run(open_dialog("planningmap", {"OUTPUT": str(folder / "site_study/zones.pdf")}))
    assert user.is_told_current
    assert contents(folder / "site_study") == before


def test_an_english_study_is_current_in_french_qgis_and_keeps_what_was_typed(user, study, project, folder, monkeypatch):
    sheet(project).itemById("author").setText("Author: the operator")
    assert project.write()
    monkeypatch.setattr(QgsApplication, "translation", lambda _: "fr")
    assert text.language() == "fr"
    user.reopen(folder / "site.qgz")
    assert user.reads("status").startswith("À jour")
    user.click("run")
    assert "Author: the operator" in pdf_text(folder / "site_study/zones.pdf")
    user.panel.state.set_value("language", "fr")
    user.click("run")
    assert all(words in pdf_text(folder / "site_study/zones.pdf") for words in ("the operator", "Échelle"))


def test_filtered_homes_are_told_in_the_panel_and_on_the_sheet(user, study, project, folder):
    assert "Désastreux" in user.reads("result")
    named(project, "homes").setSubsetString("fid = 1")
    assert not user.is_told_current
    user.click("run")
    findings = user.panel.findChild(QListWidget, "findings")
    listed = " ".join(findings.item(row).text() for row in range(findings.count()))
    for told in (user.reads("result"), listed, *(pdf_text(file) for file in (folder / "site_study").glob("*.pdf"))):
        assert "only 1 of the 40" in told
    assert "missing" in user.reads("status")


def test_a_project_saved_while_out_of_date_reopens_with_its_zones(user, study, project, tanks, folder):
    change(tanks, A, "diameter", 40)
    assert tanks.commitChanges()
    user.wait()
    assert project.write()
    user.panel.close()
    user.reopen(folder / "site.qgz")
    assert [sei_of(layer) for layer in visible_zones(project)] == [SEI[20]]
    assert group_names(project) == ["Study of tanks (out of date)"]


def test_a_sheet_whose_layers_were_removed_says_so_until_the_next_run(user, study, project, folder):
    project.removeMapLayer(sheet(project).itemById("map").layers()[1])
    assert not user.is_told_current
    assert is_marked(sheet(project), folder)
    user.click("run")
    assert user.is_told_current
    assert not is_marked(sheet(project), folder)


@pytest.mark.parametrize("harm", ["deleted", "deleted and saved", "shrunk and saved", "filtered", "removed"])
def test_zones_changed_by_hand_are_seen(user, study, harm):
    zones = study.layer("zones")
    zone = next(zones.getFeatures("tank_id = 'A' AND zone = 'SEI'"))
    if harm == "filtered":
        zones.setSubsetString("tank_id <> 'A'")
    elif harm == "removed":
        study.project.removeMapLayer(zones)
    else:
        zones.startEditing()
        is_shrunk = harm.startswith("shrunk")
        zones.changeGeometry(zone.id(), zone.geometry().buffer(-50, 8)) if is_shrunk else zones.deleteFeature(zone.id())
        assert not harm.endswith("saved") or zones.commitChanges()
    assert not user.is_told_current
    user.click("run")
    assert user.is_told_current
    assert sei_of(study.layer("zones")) == SEI[20]


def test_a_joined_file_that_is_changed_outside_is_seen(project, plugin, folder):
    folder.mkdir()
    places = project.addMapLayer(
        saved_layer(folder / "places.gpkg", "Point", ["id:string"], [(f"POINT({X} {Y})", "A")])
    )
    (sizes := folder / "sizes.csv").write_text("key,product,diameter,height\nA,heavy_crude,20,12\n")
    join = QgsVectorLayerJoinInfo()
    join.setJoinLayer(project.addMapLayer(QgsVectorLayer(str(sizes), "sizes")))
    join.setJoinFieldName("key")
    join.setTargetFieldName("id")
    join.setPrefix("")
    join.setUsingMemoryCache(True)
    assert places.addJoin(join)
    user = User(plugin)
    user.choose("inventory", "places")
    user.click("run")
    assert user.is_told_current
    sizes.write_text("key,product,diameter,height\nA,heavy_crude,40.0,12\n")
    assert not user.is_told_current
    user.click("run")
    assert sei_of(user.panel.state.study.layer("zones")) == SEI[40]


def test_tanks_and_results_that_other_programs_change_are_seen(user, study, folder):
    results = folder / "site_study"
    assert not command_line("study", "--settings", results / "study.json", "-o", results, "--overwrite").returncode
    assert user.is_told_current
    assert column(study.layer("tanks"), "tank_id") == ["A", "B", "C"]
    again = ("study", "--settings", results / "study.json", "--water-depth", "2", "--count-factor", "2", "-o", results)
    assert not command_line(*again, "--overwrite").returncode
    assert not user.is_told_current
    user.click("run")
    with closing(sqlite3.connect(folder / "homes.gpkg")) as database, database:
        database.execute("DELETE FROM homes WHERE fid > 1")
    assert not user.is_told_current


def test_a_copy_of_a_layout_is_marked_and_refreshed_like_the_original(user, study, project, tanks, folder):
    copy = project.layoutManager().duplicateLayout(sheet(project), "Our copy")
    assert user.is_told_current
    change(tanks, A, "diameter", 40)
    user.wait()
    assert is_marked(copy, folder)
    user.click("run")
    words = printed(copy, folder / "copy.pdf")
    assert ("OUT OF DATE" in words, study.run in words, str(SEI[40]) in words) == (False, True, True)
    assert copy.name() == "Our copy"


def test_undo_in_a_layout_reaches_the_users_own_change(user, study, project, tanks):
    layout = sheet(project)
    bar, stack = layout.itemById("scale bar"), layout.undoStack().stack()
    for diameter, has_run in ((40, False), (30, True)):
        change(tanks, A, "diameter", diameter)
        if has_run:
            user.click("run")
        place = bar.pagePos()
        bar.beginCommand("Move")
        bar.attemptMove(QgsLayoutPoint(100, 20))
        bar.endCommand()
        user.wait()
        stack.undo()
        assert user.is_told_current == has_run
        assert (bar.pagePos().x(), stack.canUndo()) == (pytest.approx(place.x()), False)


def test_a_second_site_inherits_nothing_and_the_first_keeps_its_own(user, project, folder):
    user.type("title", "First")
    user.panel.state.set_value("default_level", "50%")
    user.click("run")
    fields = ("tank_no:integer", "product:string", "diameter:double", "height:double")
    rows = [(f"POINT({X + 9000} {Y})", [1, "heavy_crude", 20.0, 12.0])]
    project.addMapLayer(saved_layer(folder / "second.gpkg", "Point", fields, rows))
    before = contents(folder / "site_study")
    user.choose("inventory", "second")
    assert (user.panel.state.given, user.reads("targets"), user.reads("site")) == ({}, "–", "–")
    user.click("run")
    assert math.ceil(max(column(user.panel.state.study.layer("zones"), "radius_m"))) == SEI[20]
    assert contents(folder / "site_study") == before
    user.choose("inventory", "tanks")
    assert (user.is_told_current, user.reads("site"), user.panel.state.value("title")) == (True, "fence", "First")


@pytest.mark.parametrize(("part", "shape"), [("site", "Polygon"), ("targets", "Point"), ("inventory", "Polygon")])
def test_a_scratch_layer_needs_no_fields(user, project, part, shape):
    scratch, feature = QgsVectorLayer(f"{shape}?crs=EPSG:2154", "scratch", "memory"), QgsFeature()
    point = QgsGeometry.fromWkt(f"POINT({X} {Y + 80 * (part == 'targets')})")
    feature.setGeometry(point if shape == "Point" else point.buffer(10 if part == "inventory" else 150, 16))
    scratch.dataProvider().addFeatures([feature])
    project.addMapLayer(scratch)
    user.choose(part, "scratch")
    for name, value in {"default_product": "diesel", "default_height": 12.0, "default_count": 2.0}.items():
        user.panel.state.set_value(name, value)
    user.click("run")
    assert user.is_told_current, user.reads("status")


@pytest.mark.parametrize("name", ["tanks", "homes"])
def test_an_input_may_be_removed_while_the_run_waits_for_a_thread(user, project, name):
    gate, threads = QSemaphore(), 2 * QThread.idealThreadCount() + 2
    blockers = [QgsTask.fromFunction("", lambda _: gate.acquire()) for _ in range(threads)]
    for task in blockers:
        QgsApplication.taskManager().addTask(task)
    QTest.qWait(100)
    user.click("run", wait=False)
    project.removeMapLayer(named(project, name))
    QTest.qWait(100)
    gate.release(threads)
    assert not user.is_told_current
    assert group_names(project) == []


def test_layouts_that_are_removed_are_made_again_and_again(user, project):
    for _ in range(5):
        user.click("run")
        assert [layout.itemById("map").crs().isValid() for layout in project.layoutManager().layouts()] == [True] * 4
        project.layoutManager().clear()


def test_a_project_of_release_1_1_0_opens_whole(project, plugin, folder):
    shutil.unpack_archive(DATA / "project_1.zip", folder)
    user = User(plugin)
    user.reopen(folder / "site.qgz")
    assert user.reads("status") == "Up to date: run e9ffaae8."  # as that release said
    assert [user.reads(part) for part in ("inventory", "targets", "site")] == ["tanks", "homes", "fence"]
    assert user.panel.state.given == {"title": "Depot", "humidity": 50}
    assert all(layer.isValid() and layer.featureCount() for layer in project.mapLayers().values())
    assert "Désastreux" in user.reads("result")
    assert [is_marked(layout, folder) for layout in project.layoutManager().layouts()] == [False, False]
    layers = set(project.mapLayers())

    change(named(project, "homes"), "fid = 1", "people", 9)
    assert not user.is_told_current
    user.click("run")
    assert user.is_told_current
    assert (set(project.mapLayers()) >= layers, group_names(project)) == (True, ["Depot"])
    assert "Our depot" in pdf_text(folder / "site_study/zones.pdf")
    assert [path.name for path in folder.iterdir() if path.is_dir()] == ["site_study"]
