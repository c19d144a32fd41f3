import gc
import os
import shutil
import subprocess
import weakref

import pytest
from host_cases import EXAMPLE
from in_qgis import Log, categories, column, opened, run
from qgis import processing
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QEventLoop

ZONES = ["SELS", "SEL", "SEI"]


def scratch(rows, kind="Point"):
    fields = "field=fid:integer&field=id:string&field=diameter:string&field=height:double&field=product:string"
    layer = QgsVectorLayer(f"{kind}?crs=EPSG:2154&{fields}", "scratch", "memory")
    for wkt, *cells in rows:
        feature = QgsFeature(layer.fields())
        feature.setAttributes([1, *cells])
        feature.setGeometry(QgsGeometry.fromWkt(wkt))
        assert layer.dataProvider().addFeature(feature)
    return layer


def test_every_algorithm_has_an_icon_and_help_on_every_parameter(plugin):
    assert not plugin.provider.icon().pixmap(24).isNull()
    for algorithm in plugin.provider.algorithms():
        assert not algorithm.icon().pixmap(24).isNull()
        assert algorithm.shortHelpString()
        assert all(parameter.help() for parameter in algorithm.parameterDefinitions())


def test_outputs_arrive_styled_and_labelled(example, project):
    processing.runAndLoadResults(
        "boilover:hazardzones", {"INPUT": example, "OUTPUT": "TEMPORARY_OUTPUT", "TANKS": "TEMPORARY_OUTPUT"}
    )
    tanks, zones = sorted(project.mapLayers().values(), key=lambda layer: layer.featureCount())
    assert (categories(zones), categories(tanks)) == (ZONES, ["ok", "no_boilover", "invalid"])
    assert zones.labelsEnabled()
    assert "tank_id" in tanks.labeling().settings().fieldName


@pytest.mark.parametrize("ending", ["gpkg", "shp", "geojson"])
def test_saved_files_reopen_styled(example, tmp_path, ending):
    path = run("hazardzones", example, OUTPUT=str(tmp_path / f"out.{ending}"))["OUTPUT"]
    zones = opened(path)
    assert (zones.featureCount(), categories(zones)) == (21, ZONES)


def test_one_geopackage_holds_the_whole_result(tmp_path):
    tanks = scratch([(f"POINT ({600000 + n} 6800000)", f"T{n}", "45,5", 15, "HFO") for n in (0, 90)])
    path = str(tmp_path / "out.gpkg")
    results = run("hazardzones", tanks, OUTPUT=path, TANKS=path)
    assert column(opened(results["TANKS"]), "diameter_m") == [45.5, 45.5]
    assert opened(path, "zones").featureCount() == 6
    assert "humidity" in column(opened(path, "record"), "key")


def test_a_table_in_an_existing_geopackage_reopens_styled(example, tmp_path):
    path = tmp_path / "project.gpkg"
    run(
        "hazardzones",
        example,
        OUTPUT=f"ogr:dbname='{path}' table=\"a\" (geom)",
        TANKS=f"ogr:dbname='{path}' table=\"b\" (geom)",
    )
    zones, tanks = opened(path, "a"), opened(path, "b")
    assert (zones.featureCount(), categories(zones), categories(tanks)[0]) == (21, ZONES, "ok")


def test_selected_features_only(example, project):
    project.addMapLayer(example)
    example.selectByExpression("id = 'T5'")
    assert (
        column(run("hazardzones", QgsProcessingFeatureSourceDefinition(example.id(), True))["OUTPUT"], "tank_id")
        == ["T5"] * 3
    )


def test_bad_rows_stop_the_run_or_are_kept_and_markup_is_inert():
    rows = [("MULTIPOINT ZM (600000 6800000 1 2)", "ok", "40", 15, "GO"), ("", "<img src=x>", "40", 15, "GO")]
    with pytest.raises(QgsProcessingException, match=r"‹img src=x›.*no position"):
        run("hazardzones", scratch(rows, "MultiPointZM"))
    log = Log()
    tanks = run("hazardzones", scratch(rows, "MultiPointZM"), log, SKIP_INVALID=True, TANKS="memory:")["TANKS"]
    assert column(tanks, "status") == ["ok", "invalid"]
    assert column(tanks, "tank_id")[1] == "<img src=x>"
    assert any("invalid tanks are missing" in line for line in log.lines)
    assert not any("<" in line for line in log.lines)


def test_curved_and_invalid_outlines_are_read():
    circle = "CURVEPOLYGON (CIRCULARSTRING (600000 6800020, 600000 6799980, 600000 6800020))"
    crossed = "CURVEPOLYGON ((600100 6800000, 600140 6800030, 600140 6800000, 600100 6800010, 600100 6800000))"
    tanks = run(
        "hazardzones",
        scratch([(wkt, "A", None, 15, "GO") for wkt in (circle, crossed)], "CurvePolygon"),
        TANKS="memory:",
    )["TANKS"]
    assert column(tanks, "diameter_m")[0] == pytest.approx(40, rel=2e-3)
    assert "not round" in column(tanks, "warnings")[1]


def test_a_dragged_in_csv_with_a_title_and_formulas(tmp_path):
    (path := tmp_path / "in.csv").write_text(
        "Bacs;;;;;\n;;;;;\nBac;Lon;Lat;Taille;Hauteur;Produit\n=1+1;5,1;43,4;45,5;15;Gazole\n"
    )
    with pytest.raises(QgsProcessingException, match="diameter is missing"):
        run("hazardzones", str(path))
    path.write_text(path.read_text().replace("Taille", "Diamètre"), "utf-8")
    run("hazardzones", str(path), OUTPUT=str(tmp_path / "out.csv"))
    assert column(opened(tmp_path / "out.csv"), "tank_id") == ["'=1+1"] * 3


def test_the_log_sums_up_warnings_and_assumptions(example):
    run("hazardzones", example, log := Log())
    assumed = 'Product temperature taken as 20 °C. Tanks (7): T1, T2, T3, T4, T5, … Option: "Product temperature"'
    assert assumed in log.lines
    assert any(line.endswith("not the official spreadsheet. Tanks (4): T4, T5, T6, T7.") for line in log.lines)


def test_letters_that_qgis_could_not_decode_are_reported(tmp_path):
    (tmp_path / "in.csv").write_text("id,lon,lat,diameter,height,product,Cinétique\nA,1,45,20,9,GO,lente\n", "cp1252")
    run("hazardzones", str(tmp_path / "in.csv"), log := Log())
    assert any("Set the layer's encoding" in line for line in log.lines)


def test_the_input_is_never_the_output(tmp_path):
    path = shutil.copy(EXAMPLE / "tanks.geojson", tmp_path)
    with pytest.raises(QgsProcessingException, match="is an input"):
        run("hazardzones", path, OUTPUT=path)
    assert opened(path).featureCount() == 9


def test_progress_rises_and_cancel_keeps_the_earlier_file(example, tmp_path):
    (path := tmp_path / "out.gpkg").write_text("earlier")
    feedback, seen = QgsProcessingFeedback(), []
    feedback.progressChanged.connect(lambda percent: (seen.append(percent), percent > 50 and feedback.cancel()))
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        run("hazardzones", example, feedback, OUTPUT=str(path))
    assert len(seen) > 2
    assert seen == sorted(seen)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


def test_thirty_runs_in_a_worker_thread(example, project, tmp_path):
    project.addMapLayer(example)
    algorithm = QgsApplication.processingRegistry().algorithmById("boilover:hazardzones")
    for number in range(30):
        context, feedback, loop, outcome = QgsProcessingContext(), QgsProcessingFeedback(), QEventLoop(), {}
        context.setProject(project)
        parameters = {"INPUT": example.id(), "OUTPUT": str(tmp_path / f"{number}.gpkg") if number % 2 else "memory:"}
        task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)
        task.executed.connect(lambda ok, results, outcome=outcome, loop=loop: (outcome.update(results), loop.quit()))
        QgsApplication.taskManager().addTask(task)
        loop.exec()
        zones = context.getMapLayer(outcome["OUTPUT"])
        assert (zones.featureCount(), categories(zones)) == (21, ZONES)


def test_in_a_model(example):
    source = QgsProcessingModelChildParameterSource
    first, second = (
        QgsProcessingModelChildAlgorithm("boilover:hazardzones"),
        QgsProcessingModelChildAlgorithm("native:dissolve"),
    )
    first.setChildId("zones")
    first.addParameterSources("INPUT", [source.fromStaticValue(example.source())])
    second.setChildId("dissolve")
    second.addParameterSources("INPUT", [source.fromChildOutput("zones", "OUTPUT")])
    second.addParameterSources("FIELD", [source.fromStaticValue("zone")])
    output = QgsProcessingModelOutput("merged")
    output.setChildOutputName("OUTPUT")
    second.setModelOutputs({"merged": output})
    model = QgsProcessingModelAlgorithm("model")
    model.addChildAlgorithm(first)
    model.addChildAlgorithm(second)
    model.updateDestinationParameters()
    key = model.destinationParameterDefinitions()[0].name()
    assert sorted(column(processing.run(model, {key: "memory:"})[key], "zone")) == sorted(ZONES)


def test_qgis_process(plugins_folder, tmp_path):
    program = shutil.which("qgis_process.bin") or shutil.which("qgis_process")  # Debian 12's wrapper is broken
    environment = os.environ | {"PATH": "/usr/bin:/bin", "XDG_CONFIG_HOME": str(tmp_path)}
    arguments = [
        f"INPUT={EXAMPLE / 'tanks.geojson'}",
        f"OUTPUT={tmp_path / 'out.gpkg'}",
        "METHOD=correlation",
        "PHENOMENA=standard",
    ]
    for command in [["plugins", "enable", "boilover"], ["run", "boilover:hazardzones", "--", *arguments]]:
        done = subprocess.run([program, *command], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert column(opened(tmp_path / "out.gpkg", "zones"), "method") == ["correlation"] * 9


def test_the_example_loads(project):
    from boilover.ui.project.example import load_example

    assert run("hazardzones", load_example(project))["OUTPUT"].featureCount() == 21
    assert len(project.mapLayers()) == 8


def test_the_plugin_unloads_and_loads_again(plugin):
    registry = QgsApplication.processingRegistry()
    plugin.unload()
    assert registry.providerById("boilover") is None
    plugin.initProcessing()
    assert registry.algorithmById("boilover:hazardzones") is not None


@pytest.mark.parametrize("algorithm", ["hazardzones", "study"])
def test_a_run_lets_go_of_its_layers_without_the_collector(algorithm, tmp_path):
    """The collector runs on any thread, and a layer must not be taken apart beside another run."""
    tanks = QgsVectorLayer(str(EXAMPLE / "tanks.geojson"), "tanks")
    held = weakref.ref(tanks)
    gc.disable()
    try:
        run(algorithm, tanks, OUTPUT=str(tmp_path / "out"))
        del tanks
        assert held() is None
    finally:
        gc.enable()
