"""Running again, through the dialogs' own path. Each time the sheet, the note, the canvas and the file agree."""

import json
import math
import subprocess
import sys

import pytest
from as_a_dialog import pdf_text, printed, stored_radius, through_dialog
from host_cases import ROOT
from in_qgis import Log, column, opened
from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFillSymbol,
    QgsLayoutItemLabel,
    QgsLayoutPoint,
    QgsProcessingFeatureSourceDefinition,
    QgsVectorLayer,
    edit,
)
from qgis.PyQt.QtGui import QColor

# T5's SEI as diesel and as heavy crude, from `boilover tank` on the command line.
DIESEL, CRUDE = 171, 1018


@pytest.fixture
def tanks(project):
    from boilover.ui.project.example import load_example

    return load_example(project)


def named(project, name):
    (layer,) = project.mapLayersByName(name)
    return layer


def set_product(tanks, tank, product):
    with edit(tanks):
        feature = next(tanks.getFeatures(f"id = '{tank}'"))
        tanks.changeAttributeValue(feature.id(), tanks.fields().indexOf("product"), product)


def visible(project):
    return [node.name() for node in project.layerTreeRoot().findLayers() if node.isVisible() and node.parent().parent()]


def marked(project):
    """The groups that say that they are out of date, once the watcher has had its turn."""
    from boilover.ui.project.currency import show_verdict, verdict_on
    from boilover.ui.project.group import plain_name, studies

    return sorted(plain_name(group.node) for group in studies(project) if show_verdict(group, verdict_on(group)))


def on_canvas(project, tank="T5"):
    (zone,) = named(project, "Hazard zones").getFeatures(f"tank_id = '{tank}' AND zone = 'SEI'")
    assert zone.geometry().boundingBox().width() / 2 == pytest.approx(zone["radius_m"], rel=0.01)
    return zone["radius_m"], zone["run"]


def assert_agree(project, expected, sheet, note, file=None):
    radius, run = on_canvas(project)
    assert math.ceil(radius) == expected
    written = f"{expected:,}".replace(",", "\u202f")
    assert run in sheet
    assert "OUT OF DATE" not in sheet
    assert " ".join(written.split()) in sheet.partition(" T5 ")[2] + sheet.rpartition(" T5 ")[2]
    text = note.read_text("utf-8")
    assert run in text
    assert written in text.partition(">T5</a>")[2].partition("</tr>")[0]
    if file:
        assert stored_radius(file, "T5") == (radius, run)


def assert_study_agrees(project, expected, folder):
    layout = next(item for item in project.layoutManager().printLayouts() if "levels" not in item.name())
    for sheet in (pdf_text(folder / "zones.pdf"), printed(layout, folder.parent / "by_hand.pdf")):
        assert_agree(project, expected, sheet, folder / "note.html", folder / "study.gpkg")


def later_steps(project, folder):
    """With the layers that their dialogs offer."""
    from boilover.boilover_physics.jobs.table import JOBS
    from boilover.ui.inputs.candidates import likely_inputs

    for name, output in (("planningmap", "map.pdf"), ("calculationnote", "note.html")):
        job = next(job for job in JOBS if job.algorithm == name)
        assert through_dialog(name, **likely_inputs(job, project, None), OUTPUT=folder / output)
    return pdf_text(folder / "map.pdf"), folder / "note.html"


@pytest.mark.parametrize("output", ["TEMPORARY_OUTPUT", "zones.gpkg", "zones.shp"])
def test_edit_run_again_and_print(project, tanks, tmp_path, output):
    given = {"INPUT": tanks, "OUTPUT": tmp_path / output if "." in output else output}
    through_dialog("hazardzones", **given)
    assert_agree(project, DIESEL, *later_steps(project, tmp_path))
    before = set(project.mapLayers()), sorted(tmp_path.glob("*.*[!ml]")), len(project.attachedFiles())

    set_product(tanks, "T5", "heavy_crude")
    through_dialog("hazardzones", **given)
    (layout,) = project.layoutManager().printLayouts()
    assert "OUT OF DATE" in printed(layout, tmp_path / "map.pdf")
    assert_agree(project, CRUDE, *later_steps(project, tmp_path), given["OUTPUT"] if "gpkg" in output else None)
    assert (set(project.mapLayers()), sorted(tmp_path.glob("*.*[!ml]")), len(project.attachedFiles())) == before
    assert project.layoutManager().printLayouts() == [layout]
    assert visible(project) == ["Tank results", "Hazard zones"]


def test_a_study_is_replaced_with_the_users_style_and_layout_edits_kept(project, tanks, tmp_path):
    given = {"INPUT": tanks, "TARGETS": named(project, "Example village"), "TITLE": "Depot", "OUTPUT": tmp_path / "s"}
    through_dialog("study", **given)
    assert_study_agrees(project, DIESEL, tmp_path / "s")
    named(project, "Hazard zones").renderer().updateCategorySymbol(0, QgsFillSymbol.createSimple({"color": "magenta"}))
    layout = project.layoutManager().layoutByName("Depot")
    layout.addLayoutItem(remark := QgsLayoutItemLabel(layout))
    remark.setText("Checked on site")
    remark.adjustSizeToText()
    layout.itemById("scale bar").attemptMove(QgsLayoutPoint(100, 20))
    layout.itemById("title").setText("Our depot")
    layout.removeLayoutItem(layout.itemById("north arrow"))
    layout.removeLayoutItem(layout.itemById("notes"))
    layers = set(project.mapLayers())

    set_product(tanks, "T5", "heavy_crude")
    through_dialog("study", **given)
    assert_study_agrees(project, CRUDE, tmp_path / "s")
    sheet = pdf_text(tmp_path / "s/zones.pdf")
    assert all(text in sheet for text in ("Checked on site", "Our depot", "safety"))
    assert (layout.itemById("scale bar").pagePos().x(), layout.itemById("north arrow")) == (100, None)
    assert layout.itemById("map").extent().contains(named(project, "Hazard zones").extent())
    category = named(project, "Hazard zones").renderer().categories()[0]
    assert category.symbol().color() == QColor("magenta")
    assert set(project.mapLayers()) == layers
    assert [group.name() for group in project.layerTreeRoot().findGroups()] == ["Depot – Example tanks"]
    assert len(project.layoutManager().layouts()) == 4


def test_the_stated_scale_follows_the_users_zoom(project, tanks, tmp_path):
    through_dialog("study", INPUT=tanks, TITLE="Depot", OUTPUT=tmp_path / "s")
    project.layoutManager().layoutByName("Depot").itemById("map").setScale(20_000)
    through_dialog("study", INPUT=tanks, TITLE="Depot", OUTPUT=tmp_path / "s")
    assert "Scale 1:20 000" in pdf_text(tmp_path / "s/zones.pdf")


def test_other_thresholds_get_their_own_style_and_lose_the_levels(project, tanks, tmp_path):
    through_dialog("study", INPUT=tanks, OUTPUT=tmp_path / "s")
    assert through_dialog("study", log := Log(), INPUT=tanks, THRESHOLDS="uk", OUTPUT=tmp_path / "s")
    zones = named(project, "Hazard zones")
    assert {category.value() for category in zones.renderer().categories()} == set(column(zones, "zone"))
    assert any("style is reset" in line for line in log.lines)
    assert not project.mapLayersByName("Hazard levels")
    assert not (tmp_path / "s/levels.pdf").exists()
    levels = project.layoutManager().layoutByName("Hazard levels (thermal effects)")
    assert "OUT OF DATE" in printed(levels, tmp_path / "levels.pdf")


@pytest.mark.parametrize("ending", ["qgz", "qgs"])
@pytest.mark.parametrize("algorithm", ["hazardzones", "study"])
def test_save_reopen_and_print(project, tanks, tmp_path, ending, algorithm):
    from qgis.core import QgsProcessingUtils

    set_product(tanks, "T5", "heavy_crude")
    through_dialog(algorithm, INPUT=tanks)
    through_dialog("dosegrid", INPUT=named(project, "Hazard zones"), CELL=25)
    later_steps(project, tmp_path)
    assert project.write(str(tmp_path / f"site.{ending}"))
    project.clear()

    assert project.read(str(tmp_path / f"site.{ending}"))
    for layer in project.mapLayers().values():
        assert layer.isValid()
        assert QgsProcessingUtils.tempFolder() not in layer.source()
        assert not isinstance(layer, QgsVectorLayer) or layer.featureCount() > 0
    assert isinstance(named(project, "Hazard zones").renderer(), QgsCategorizedSymbolRenderer)
    layout = project.layoutManager().layoutByName("Thermal hazard zones")
    assert_agree(project, CRUDE, printed(layout, tmp_path / "by_hand.pdf"), tmp_path / "note.html")
    assert_agree(project, CRUDE, *later_steps(project, tmp_path))

    layers, tanks = set(project.mapLayers()), named(project, "Example tanks")
    set_product(tanks, "T5", "diesel")
    through_dialog(algorithm, INPUT=tanks)
    assert_agree(project, DIESEL, *later_steps(project, tmp_path))
    assert set(project.mapLayers()) == layers


def test_a_file_that_the_user_has_loaded_shows_its_new_rows(project, tanks, tmp_path):
    through_dialog("study", INPUT=tanks, LOAD=False, OUTPUT=tmp_path / "s")
    assert not project.layerTreeRoot().findGroups()
    loaded = project.addMapLayer(opened(tmp_path / "s/study.gpkg", "zones"))
    loaded.setName("Hazard zones")
    assert math.ceil(on_canvas(project)[0]) == DIESEL
    set_product(tanks, "T5", "heavy_crude")
    through_dialog("study", INPUT=tanks, LOAD=False, OUTPUT=tmp_path / "s")
    assert_agree(
        project, CRUDE, pdf_text(tmp_path / "s/zones.pdf"), tmp_path / "s/note.html", tmp_path / "s/study.gpkg"
    )
    assert_agree(project, CRUDE, *later_steps(project, tmp_path))
    assert loaded.extent().width() == pytest.approx(2 * CRUDE, rel=0.01)


def headless_id(folder):
    if not (ROOT / ".venv").exists():
        pytest.skip("needs the virtual environment that `make test` sets up")
    command = [ROOT / ".venv/bin/python", "-m", "boilover_physics", "study", "--settings", folder / "study.json"]
    text = subprocess.check_output([*command, "-o", folder.parent / "again"], text=True, cwd=ROOT, env={})
    return stored_radius(folder.parent / "again/study.gpkg", "T5")[1], text


def test_a_selection_says_so_everywhere_and_can_be_repeated(project, tanks, tmp_path):
    tanks.selectByExpression("id IN ('T1', 'T5')")
    through_dialog("study", INPUT=QgsProcessingFeatureSourceDefinition(tanks.id(), True), OUTPUT=tmp_path / "s")
    assert_study_agrees(project, DIESEL, tmp_path / "s")
    assert set(column(named(project, "Hazard zones"), "tank_id")) == {"T1", "T5"}
    run, summary = headless_id(tmp_path / "s")
    assert run == on_canvas(project)[1]
    for text in (pdf_text(tmp_path / "s/zones.pdf"), (tmp_path / "s/note.html").read_text("utf-8")):
        assert "2 of 9 tanks" in text
    assert "of 2" in summary
    assert through_dialog("study", SETTINGS=str(tmp_path / "s/study.json"), OUTPUT=tmp_path / "s")["RUN"] == run


@pytest.mark.parametrize("is_saved", [True, False])
def test_a_study_made_in_qgis_runs_headless_with_the_same_id(project, tanks, tmp_path, is_saved):
    set_product(tanks, "T5", "oil")
    if not is_saved:
        tanks.startEditing()
        tanks.translateFeature(next(tanks.getFeatures()).id(), 50, 0)
    settings = {"HUMIDITY": 40, "PRODUCT_MAP": ["oil", "light_crude"], "SLOW": ["thin_layer"], "RINGS": True}
    around = {"TARGETS": named(project, "Example village"), "SITE": named(project, "Example site")}
    made = through_dialog("study", INPUT=tanks, **around, **settings, OUTPUT=tmp_path / "s")
    stored = json.loads((tmp_path / "s/study.json").read_text("utf-8"))
    assert stored["tanks"].endswith("/tanks.gpkg::tanks" if is_saved else "input_tanks.gpkg::tanks")
    assert headless_id(tmp_path / "s")[0] == made["RUN"]
    again = {"SETTINGS": str(tmp_path / "again/study.json"), "OUTPUT": tmp_path / "third"}
    assert through_dialog("study", **again)["RUN"] == made["RUN"]
    assert through_dialog("study", **again, HUMIDITY=50)["RUN"] != made["RUN"]
    tanks.rollBack()


@pytest.mark.parametrize("percent", [5, 40, 65, 89])
def test_cancel_halfway(project, tanks, tmp_path, percent):
    from qgis.PyQt.QtCore import Qt

    through_dialog("study", INPUT=tanks, OUTPUT=tmp_path / "s")
    set_product(tanks, "T5", "heavy_crude")
    log = Log()
    log.progressChanged.connect(lambda done: done > percent and log.cancel(), Qt.ConnectionType.DirectConnection)
    assert through_dialog("study", log, INPUT=tanks, OUTPUT=tmp_path / "s") is None
    assert_study_agrees(project, DIESEL, tmp_path / "s")
    assert not list((tmp_path / "s").glob(".*"))


def test_earlier_steps_are_marked_and_hidden_until_they_are_run_again(project, tanks):
    through_dialog("hazardzones", INPUT=tanks)
    through_dialog("planningzones", INPUT=named(project, "Hazard zones"))
    assert visible(project) == ["Slow phenomena", "Hazard levels"]
    through_dialog("filllimit", INPUT=tanks, PROTECT=named(project, "Example village"))
    assert visible(project) == ["Fill limits"]
    set_product(tanks, "T5", "heavy_crude")
    through_dialog("hazardzones", INPUT=tanks)
    assert visible(project) == ["Tank results", "Hazard zones"]
    assert marked(project) == ["Highest fill level – Example tanks", "Planning zones – Hazard zones – Example tanks"]
    through_dialog("planningzones", INPUT=named(project, "Hazard zones"))
    assert column(named(project, "Hazard levels"), "run")[0] == on_canvas(project)[1]
    assert not project.mapLayersByName("Flames")


def test_a_kept_run_outlives_its_files(project, tanks, tmp_path):
    from boilover.boilover_physics.jobs.table import JOBS
    from boilover.ui.inputs.candidates import likely_inputs
    from boilover.ui.project.group import studies
    from boilover.ui.project.keeping import keep_run

    around = {"TARGETS": named(project, "Example village"), "SITE": named(project, "Example site")}
    first = through_dialog("study", INPUT=tanks, **around, OUTPUT=tmp_path / "s")["RUN"]
    keep_run(studies(project)[0])
    set_product(tanks, "T5", "heavy_crude")
    through_dialog("study", INPUT=tanks, **around, OUTPUT=tmp_path / "s")
    assert set(column(named(project, f"Hazard zones ({first})"), "run")) == {first}
    offered = likely_inputs(next(job for job in JOBS if job.algorithm == "compare"), project, None)
    changes = project.mapLayer(through_dialog("compare", **offered)["OUTPUT"])
    (sei,) = changes.getFeatures("tank_id = 'T5' AND zone = 'SEI' AND new_m > 0")
    assert math.ceil(sei["new_m"]) == CRUDE
    assert_study_agrees(project, CRUDE, tmp_path / "s")


def test_the_users_files_in_the_folder_are_not_replaced(tanks, tmp_path):
    (tmp_path / "note.html").write_text("mine")
    assert through_dialog("study", log := Log(), INPUT=tanks, OUTPUT=tmp_path) is None
    assert "not part of a study" in " ".join(log.errors)
    assert [file.name for file in tmp_path.iterdir()] == ["note.html"]


def test_the_example_has_its_lpg_files(project, tanks):
    from boilover.boilover_physics.jobs.table import JOBS
    from boilover.ui.inputs.candidates import likely_inputs

    offered = likely_inputs(next(job for job in JOBS if job.algorithm == "blevefrequency"), project, tanks)
    vessels = project.mapLayer(through_dialog("blevefrequency", **offered)["OUTPUT"])
    through_dialog("hazardzones", INPUT=vessels, PHENOMENA=["bleve"])
    assert visible(project) == ["Tank results", "Flames", "Hazard zones"]
    assert named(project, "BLEVE frequency")


def test_what_a_script_passes_overrides_study_json_however_much_it_passes(project, tanks, tmp_path):
    from qgis import processing
    from qgis.core import QgsApplication

    dry = through_dialog("study", INPUT=tanks, HUMIDITY=30, OUTPUT=tmp_path / "dry")["RUN"]
    usual = through_dialog("study", INPUT=tanks, OUTPUT=tmp_path / "usual")["RUN"]
    again = {"SETTINGS": str(tmp_path / "dry/study.json"), "OUTPUT": str(tmp_path / "again"), "LOAD": False}
    declared = QgsApplication.processingRegistry().algorithmById("boilover:study").parameterDefinitions()
    every_default = {item.name(): item.defaultValue() for item in declared}
    for given in ({"HUMIDITY": 70, "METHOD": "larger", "RINGS": False, "PAPER": "A4"}, every_default):
        assert processing.run("boilover:study", given | again)["RUN"] == usual
    assert through_dialog("study", **again)["RUN"] == dry != usual  # a form's defaults are no choice


def test_a_study_has_the_same_study_id_in_both_hosts(project, tanks, tmp_path):
    around = {"TARGETS": named(project, "Example village"), "SITE": named(project, "Example site")}
    fires = {"PHENOMENA": ["standard", "tank_fire"], "WATER_DEPTH": 5, "COUNT_FACTOR": 2.5}
    made = through_dialog("study", INPUT=tanks, **around, **fires, OUTPUT=tmp_path / "s")
    assert f"study {made['STUDY']}" in headless_id(tmp_path / "s")[1]
    assert f"study {made['STUDY']}" in pdf_text(tmp_path / "s/levels.pdf")


@pytest.mark.parametrize("given", [{"SKIP_INVALID": "no"}, {"SKIP_INVALID": "false"}])
def test_a_flag_given_as_text_is_what_it_says(tanks, given):
    set_product(tanks, "T5", "custard")
    assert through_dialog("hazardzones", INPUT=tanks, **given) is None


def test_loading_the_plugin_loads_no_engine(plugins_folder):
    script = (
        "import sys; from qgis.core import QgsApplication; app = QgsApplication([], False); "
        "of_qgis = set(sys.modules); "  # 3.44 loads numpy itself
        "import boilover; (plugin := boilover.classFactory(None)).initProcessing(); added = {*sys.modules} - of_qgis; "
        "print(len(plugin.provider.algorithms()), *(m for m in added if m.startswith(('boilover', 'numpy'))))"
    )
    output = subprocess.run(
        [sys.executable, "-c", script], cwd=plugins_folder, capture_output=True, text=True, check=False
    )
    count, *modules = output.stdout.split()
    assert int(count) == 13
    assert len(modules) <= 30
    assert "numpy" not in modules
