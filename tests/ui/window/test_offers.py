"""Which layers the real dialogs offer, before and after a run."""

from boilover.ui.processing.dialogs import control
from clicking import layer_box, offered, open_dialog, press_run
from in_qgis import column
from qgis.core import QgsVectorLayer
from qgis.gui import QgsFileWidget


def chosen(dialog, key):
    layer = layer_box(dialog, key).currentLayer()
    return layer and layer.name()


def test_no_result_is_offered_as_tanks_or_targets(tanks, project, iface):
    zones = open_dialog("hazardzones")
    own_layers = offered(zones, "INPUT")
    assert press_run(zones)
    assert (offered(zones, "INPUT"), chosen(zones, "INPUT")) == (own_layers, "Example tanks")

    iface.setActiveLayer(project.mapLayersByName("Tank results")[0])
    assert chosen(open_dialog("hazardzones"), "INPUT") == "Example tanks"
    exposure = open_dialog("exposure")
    assert offered(exposure, "TARGETS") == own_layers
    assert offered(exposure, "INPUT") == ["Hazard zones"]
    assert [chosen(exposure, key) for key in ("INPUT", "TARGETS", "SITE")] == [
        "Hazard zones",
        "Example village",
        "Example site",
    ]
    people = project.mapLayer(press_run(exposure)["OUTPUT"])
    assert "Catastrophique" in column(people, "gravity")


def test_targets_are_never_guessed(example, project):
    project.addMapLayer(example)
    assert press_run(open_dialog("hazardzones", {"INPUT": example}))
    assert chosen(open_dialog("exposure"), "TARGETS") is None


def test_a_later_step_offers_the_newest_run(tanks, project):
    other = project.addMapLayer(
        QgsVectorLayer(tanks.source().replace("tanks.gpkg|layername=tanks", "vessels.csv"), "b")
    )
    for layer, settings in ((tanks, {}), (other, {"PHENOMENA": ["bleve"]}), (tanks, {})):
        newest = press_run(open_dialog("hazardzones", {"INPUT": layer, **settings}))["OUTPUT"]
        assert layer_box(open_dialog("planningzones"), "INPUT").currentLayer().id() == newest


def test_choosing_a_study_fills_in_the_dialog(tanks, tmp_path):
    made = press_run(open_dialog("study", {"HUMIDITY": 35, "OUTPUT": str(tmp_path / "first")}))
    dialog = open_dialog("study", {"TARGETS": None})
    control(dialog, "SETTINGS", QgsFileWidget).setFilePath(str(tmp_path / "first/study.json"))
    assert (dialog.createProcessingParameters()["HUMIDITY"], chosen(dialog, "TARGETS")) == (35, "Example village")
    assert press_run(dialog)["RUN"] == made["RUN"]
