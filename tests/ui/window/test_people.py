"""Several layers of people in the panel and in the dialogs."""

import json

import controls
import pytest
from at_the_panel import User
from clicking import open_dialog, press_run
from qgis import processing
from qgis.core import QgsRasterLayer, QgsVectorLayer
from small_site import X, Y, add_site, change, command_line, saved_layer

# All of it is within A's SEI of 317 m: 200 m of road at 0.4 × 50 a km, and three cells of four.
HOMES, ROAD, CELLS = 120, 4, 1 + 2 + 4.5


@pytest.fixture
def layers(project, tmp_path):
    _, homes, _ = add_site(project, tmp_path)
    line = f"LINESTRING({X - 100} {Y - 100}, {X + 100} {Y - 100})"
    road = saved_layer(tmp_path / "road.gpkg", "LineString", ["tmja:double", "n:double"], [(line, [5000.0, 10.0])])
    header = f"ncols 2\nnrows 2\nxllcorner {X - 200}\nyllcorner {Y - 50}\ncellsize 50\nNODATA_value 9999\n"
    (tmp_path / "cells.asc").write_text(header + "1 2\n9999 4.5\n")
    grid = QgsRasterLayer(str(tmp_path / "cells.asc"))
    grid.setCrs(road.crs())
    processing.run(
        "native:reclassifybytable",
        {"INPUT_RASTER": grid, "RASTER_BAND": 1, "TABLE": [-5, -4, 0], "OUTPUT": str(tmp_path / "cells.tif")},
    )
    return homes, project.addMapLayer(road), project.addMapLayer(QgsRasterLayer(str(tmp_path / "cells.tif"), "cells"))


def in_sei(exposure):
    return next(exposure.getFeatures("tank_id = 'A' AND zone = 'SEI'"))["people"]


def test_the_panel_counts_each_layer_in_its_own_way(layers, plugin, project, tmp_path):
    user = User(plugin)
    user.choose_site()
    user.choose("more_targets", "road")
    user.choose("more_targets", "cells")
    assert user.reads("counted 2").startswith('road, column "tmja", People: 0.4 for 100 vehicles')
    user.click("run")
    assert user.is_told_current
    study, folder = user.panel.state.study, user.panel.state.folder
    assert in_sei(study.layer("exposure")) == pytest.approx(HOMES + ROAD + CELLS, rel=1e-4)
    assert [study.layer(role).featureCount() for role in ("exposed", "exposed#1", "exposed#2")] == [40, 1, 3]
    assert "Worst verdict" in user.reads("result")
    assert len(json.loads((folder / "study.json").read_text("utf-8"))["targets"]) == 3
    repeated = command_line("study", "--settings", folder / "study.json", "-o", tmp_path / "again")
    assert f"study {next(study.layer('exposure').getFeatures())['study']}" in repeated.stdout

    user.choose("kind 2", "railway")
    user.choose("count 2", "n")
    assert not user.is_told_current
    user.click("remove 1")
    assert (user.reads("targets"), user.reads("kind 1"), user.reads("kind 2")) == ("road", "railway", "kind: as found")
    user.click("run")
    assert in_sei(study.layer("exposure")) == pytest.approx(0.8 + CELLS, rel=1e-3)
    assert (user.is_told_current, study.layer("exposed#2")) == (True, None)
    change(layers[1], "true", "n", 20)
    assert not user.is_told_current


def test_a_further_layer_that_is_gone_stops_the_run(layers, plugin, project):
    user = User(plugin)
    user.choose_site()
    user.choose("more_targets", "cells")
    user.click("run")
    project.removeMapLayer(layers[2])
    assert not user.is_told_current
    user.click("run")
    assert "is gone" in user.reads("status")


def test_a_dialog_and_a_script_take_further_layers(layers, project, tmp_path):
    homes, road, cells = layers
    zones = press_run(open_dialog("hazardzones", {"INPUT": project.mapLayersByName("tanks")[0]}))["OUTPUT"]
    dialog = open_dialog("exposure", {"INPUT": zones, "TARGETS": homes, "MORE_TARGETS": [road.id(), cells.id()]})
    assert in_sei(project.mapLayer(press_run(dialog)["OUTPUT"])) == pytest.approx(HOMES + ROAD + CELLS, rel=1e-4)
    assert len(controls.parameters_in(controls.last_in_history())["MORE_TARGETS"]) == 2
    for targets, expected in (([homes, road.source()], HOMES + ROAD), (cells.source(), CELLS)):
        given = {"INPUT": zones, "TARGETS": targets, "OUTPUT": str(tmp_path / "e.gpkg")}
        result = QgsVectorLayer(processing.run("boilover:exposure", given)["OUTPUT"])
        assert in_sei(result) == pytest.approx(expected, rel=1e-4)
