"""Which layers the real dialogs offer, before and after a run."""

from clicking import layer_box, open_dialog, press_run
from controls import control, set_number
from in_qgis import column
from qgis.core import QgsVectorLayer
from qgis.gui import QgsFileWidget


def chosen(dialog, key):
    layer = layer_box(dialog, key).currentLayer()
    return layer and layer.name()


def test_no_result_is_chosen_as_tanks_or_targets(tanks, project, iface):
    zones = open_dialog("hazardzones")
    assert press_run(zones)
    assert chosen(zones, "INPUT") == "Example tanks"

    iface.setActiveLayer(project.mapLayersByName("Tank results")[0])
    assert chosen(open_dialog("hazardzones"), "INPUT") == "Example tanks"
    exposure = open_dialog("exposure")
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
    dialog = open_dialog("exposure")
    assert chosen(dialog, "TARGETS") is None
    assert press_run(dialog) is None
    layer_box(dialog, "TARGETS").setLayer(project.mapLayersByName("Hazard zones")[0])
    assert press_run(dialog) is None


def test_a_later_step_offers_the_newest_run(tanks, project):
    other = project.addMapLayer(
        QgsVectorLayer(tanks.source().replace("tanks.gpkg|layername=tanks", "vessels.csv"), "b")
    )
    for layer, settings in ((tanks, {}), (other, {"PHENOMENA": ["bleve"]}), (tanks, {})):
        newest = press_run(open_dialog("hazardzones", {"INPUT": layer, **settings}))["OUTPUT"]
        assert layer_box(open_dialog("planningzones"), "INPUT").currentLayer().id() == newest


def test_a_chosen_study_is_repeated_but_for_what_is_changed_in_the_dialog(tanks, tmp_path):
    made = press_run(open_dialog("study", {"HUMIDITY": 35, "OUTPUT": str(tmp_path / "first")}))
    dialog = open_dialog("study", {"TARGETS": None})
    control(dialog, "SETTINGS", QgsFileWidget).setFilePath(str(tmp_path / "first/study.json"))
    assert press_run(dialog)["STUDY"] == made["STUDY"]
    set_number(dialog, "HUMIDITY", 50)
    assert press_run(dialog)["RUN"] != made["RUN"]
