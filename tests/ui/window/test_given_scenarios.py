"""The user's own scenarios in the panel and the dialogs."""

import json

import pytest
from as_a_dialog import pdf_text
from at_the_panel import User
from clicking import open_dialog, press_run
from host_cases import EXAMPLE
from in_qgis import Log, column, opened, run
from qgis import utils
from qgis.core import QgsVectorLayer

NAME = "Example scenarios (made up)"


@pytest.fixture
def user(tanks, iface):
    iface.setActiveLayer(tanks)
    user = User(utils.plugins["boilover"])
    yield user
    iface.messageBar().clearWidgets()
    user.panel.close()


def gantry_radii(project):
    nodes = [node for node in project.layerTreeRoot().findLayers() if node.isVisible()]
    (zones,) = [node.layer() for node in nodes if node.layer().fields().indexOf("radius_m") >= 0]
    return sorted(zone["radius_m"] for zone in zones.getFeatures("tank_id = 'Gantry fire'"))


def test_live_zones_follow_them_and_an_edit_puts_the_study_out_of_date(user, project, tmp_path):
    assert gantry_radii(project) == []
    user.choose("scenarios", NAME)
    assert gantry_radii(project) == [20, 30, 45]
    user.click("run")
    assert user.reads("status").startswith("Up to date")
    folder = user.panel.state.folder
    assert "shape of a given scenario" in pdf_text(folder / "levels.pdf")
    assert "scenarios.gpkg" in json.loads((folder / "study.json").read_text("utf-8"))["scenarios"]

    (layer,) = project.mapLayersByName(NAME)
    layer.startEditing()
    layer.changeAttributeValue(next(layer.getFeatures("name = 'Gantry fire'")).id(), layer.fields().indexOf("sei"), 90)
    user.wait()
    assert user.reads("status").startswith("Out of date")
    assert gantry_radii(project) == [20, 30, 90]
    assert press_run(open_dialog("calculationnote", {"OUTPUT": str(tmp_path / "old.html")}))
    assert "OUT OF DATE: the tanks, the given scenarios" in (tmp_path / "old.html").read_text("utf-8")
    user.click("run")
    assert user.reads("status").startswith("Up to date")
    assert "90" in map(str, column(opened(folder / "input_scenarios.gpkg"), "sei"))

    user.choose("scenarios", "–")
    assert user.reads("status").startswith("Out of date")
    assert gantry_radii(project) == []


def test_a_run_does_not_go_on_without_a_layer_of_them_that_is_gone(user, project):
    user.choose("scenarios", NAME)
    project.removeMapLayer(user.panel.state.layer("scenarios"))
    user.wait()
    assert '"Given scenarios" is gone' in user.reads("status")
    user.click("run")
    assert user.panel.state.study is None
    user.choose("scenarios", "–")
    assert "gone" not in user.reads("status")


def test_a_column_of_theirs_can_be_ignored(user, project):
    user.choose("scenarios", NAME)
    user.choose("scenarios_ignore", 'Ignore "sei"')
    assert 'no column for "sei"' in user.reads("status")
    user.choose("scenarios_ignore", 'Stop ignoring "sei"')
    assert gantry_radii(project) == [20, 30, 45]


def test_a_file_of_mixed_shapes_is_read_whole_or_said_to_be_a_part(project, tmp_path):
    content, file = json.loads((EXAMPLE / "scenarios.geojson").read_text("utf-8")), tmp_path / "mixed.geojson"
    corners = content["features"][0]["geometry"]["coordinates"][0]
    content["features"][0]["geometry"] = {"type": "Point", "coordinates": corners[0]}
    content["features"][1]["geometry"] = {"type": "LineString", "coordinates": corners[:3]}
    file.write_text(json.dumps(content))
    lines = QgsVectorLayer(f"{file}|geometrytype=LineString", "lines")
    for source, names, is_part in ((str(file), 2, False), (lines, 1, True)):
        log = Log()
        zones = run("hazardzones", str(EXAMPLE / "tanks.geojson"), log, SCENARIOS=source)
        assert len({zone["tank_id"] for zone in zones["OUTPUT"].getFeatures("phenomenon = 'given'")}) == names
        assert any("only 1 of 2 given scenarios" in line for line in log.lines) == is_part
