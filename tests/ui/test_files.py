"""What QGIS writes to files, and what it leaves in them."""

import json
import os
import re
import shutil
import sqlite3
import stat
from contextlib import closing, suppress
from pathlib import Path

import pytest
from geopackages import all_about, assert_meets_cnig, assert_wound_as_rfc_7946, sql, table_names
from host_cases import DATA, EXAMPLE, RESULTS
from in_qgis import Log, categories, column, opened, run
from osgeo import gdal
from qgis import processing
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsRasterLayer,
    edit,
)

THEIRS = {"village", "relief"}
OURS = {"zones", "tanks", "record", "findings", "layer_styles"}


def add_table(path, name, source="village"):
    mode = "update" if path.exists() else None
    gdal.VectorTranslate(str(path), str(EXAMPLE / f"{source}.geojson"), format="GPKG", layerName=name, accessMode=mode)


@pytest.fixture
def site(tmp_path):
    """The user's own GeoPackage, with a styled layer and a raster."""
    path = tmp_path / "site.gpkg"
    add_table(path, "village")
    relief = gdal.GetDriverByName("MEM").Create("", 8, 8)
    relief.SetGeoTransform([0, 10, 0, 0, 0, -10])
    relief.GetRasterBand(1).Fill(63)
    gdal.Translate(str(path), relief, format="GPKG", creationOptions=["RASTER_TABLE=relief", "APPEND_SUBDATASET=YES"])
    village = opened(path, "village")
    village.setOpacity(0.25)
    getattr(village, "saveStyleToDatabaseV2", village.saveStyleToDatabase)("mine", "", True, "")
    return path


def table(path, name):
    return f"ogr:dbname='{path}' table=\"{name}\" (geom)"


def test_the_users_tables_stay_and_ours_is_the_one_loaded(example, site, project):
    before = all_about(site, THEIRS)
    processing.runAndLoadResults("boilover:hazardzones", {"INPUT": example, "OUTPUT": str(site)})
    (zones,) = project.mapLayersByName("Hazard zones")
    assert (zones.featureCount(), categories(zones)) == (21, ["SELS", "SEL", "SEI"])
    assert table_names(site) == THEIRS | OURS
    assert all_about(site, THEIRS) == before
    village, relief = opened(site, "village"), QgsRasterLayer(f"GPKG:{site}:relief")
    assert village.opacity() == 0.25
    assert relief.dataProvider().block(1, relief.extent(), 8, 8).value(3, 3) == 63


def test_a_second_run_while_the_file_is_loaded_and_edited(example, site, project):
    run("hazardzones", example, OUTPUT=str(site))
    zones, village = (project.addMapLayer(opened(site, name)) for name in ["zones", "village"])
    assert any(radius % 100 for radius in column(zones, "radius_m"))
    identity, count = site.stat().st_ino, village.featureCount()
    with edit(village):
        village.deleteFeature(1)
    village.startEditing()
    village.deleteFeature(2)
    run("hazardzones", example, OUTPUT=str(site), ROUND_UP=100, PHENOMENA=["standard"])
    assert village.commitChanges()
    assert site.stat().st_ino == identity  # changed in place, as Windows needs
    assert [radius % 100 for radius in column(zones, "radius_m")] == [0] * zones.featureCount() == [0] * 9
    project.clear()
    assert sql(site, "SELECT count(*) FROM village") == [(count - 2,)]
    assert sql(site, "PRAGMA integrity_check") == [("ok",)]


@pytest.mark.parametrize("ending", ["shp", "geojson"])
def test_a_loaded_file_shows_the_new_rows_and_keeps_its_mode(example, tmp_path, project, ending):
    path = tmp_path / f"out.{ending}"
    run("hazardzones", example, OUTPUT=str(path))
    zones = project.addMapLayer(opened(path))
    assert len(column(zones, "zone")) == 21
    path.chmod(0o660)
    run("hazardzones", example, OUTPUT=str(path), PHENOMENA=["standard"])
    assert len(column(zones, "zone")) == 9
    assert stat.S_IMODE(path.stat().st_mode) == 0o660


@pytest.mark.parametrize("name", ["tanks", "Zones"])
def test_a_users_table_of_our_name_is_refused_before_the_work(example, site, name):
    add_table(site, name)
    before = all_about(site, {*THEIRS, name})
    for output in [str(site), table(site, name.lower())]:
        with pytest.raises(QgsProcessingException, match=f'a table "{name}" of your own'):
            run("hazardzones", example, log := Log(), OUTPUT=output)
        assert not any("Column" in line for line in log.lines)
    assert all_about(site, {*THEIRS, name}) == before


def test_earlier_tables_go_even_in_format_1(example, tmp_path):
    path = shutil.copy(DATA / "format_1/zones.gpkg", tmp_path)
    run("planningzones", run("hazardzones", example)["OUTPUT"], OUTPUT=path)
    assert table_names(path) == {
        "bands",
        "levels",
        "slow",
        "aggregated",
        "scenario_list",
        "record",
        "findings",
        "layer_styles",
    }
    assert run("hazardzones", example, OUTPUT=path)["OUTPUT"] == path
    assert table_names(path) == OURS
    assert opened(path).featureCount() == 21


@pytest.mark.parametrize("ending", ["gpkg", "sqlite"])
def test_a_rewritten_table_gets_its_new_style(example, tmp_path, ending):
    path = tmp_path / f"site.{ending}"
    run("hazardzones", example, OUTPUT=table(path, "a"))
    run("hazardzones", example, OUTPUT=table(path, "a"), THRESHOLDS=str(DATA / "format_1/thresholds.json"))
    zones = opened(path, "a")
    assert set(categories(zones)) == set(column(zones, "zone")) != {"SELS", "SEL", "SEI"}


def test_named_tables_stay_beside_their_input_and_other_runs_are_pointed_out(site):
    add_table(site, "depot", "tanks")
    depot = opened(site, "depot")
    run("hazardzones", depot, OUTPUT=table(site, "dry"), HUMIDITY=10)
    run("hazardzones", depot, log := Log(), OUTPUT=f"{site}|layername=wet")
    assert table_names(site) == {*THEIRS, "depot", "dry", "wet", "layer_styles"}
    assert any(line.endswith("tables of another run: dry.") for line in log.lines)
    for output in [table(site, "depot"), str(site)]:
        with pytest.raises(QgsProcessingException, match="is an input"):
            run("hazardzones", depot, OUTPUT=output)
    with pytest.raises(QgsProcessingException, match="Two outputs go to the table"):
        run("hazardzones", depot, OUTPUT=table(site, "x"), TANKS=table(site, "X"))


def test_a_locked_file_is_found_before_the_work(example, site):
    with closing(sqlite3.connect(site)) as other:
        other.execute("BEGIN IMMEDIATE")
        with pytest.raises(QgsProcessingException, match="in use by another program"):
            run("hazardzones", example, log := Log(), OUTPUT=str(site))
    assert not any("Column" in line for line in log.lines)


def open_but_deleted():
    handles = set()
    for handle in range(1024):
        with suppress(OSError):
            if os.fstat(handle).st_nlink == 0:
                handles.add((handle, os.fstat(handle).st_ino))
    return handles


@pytest.mark.parametrize(("algorithm", "name"), [("hazardzones", "site.gpkg"), ("dosegrid", "dose.tif")])
def test_a_cancelled_run_changes_nothing_and_holds_no_file_open(example, site, algorithm, name):
    """Windows could not clear away a file that is still open."""
    results = run("hazardzones", example, TANKS="memory:")
    inputs = {"INPUT": results["OUTPUT"], "TANKS": results["TANKS"]} if algorithm == "dosegrid" else {"INPUT": example}
    before, feedback = all_about(site, THEIRS | OURS), QgsProcessingFeedback()
    feedback.progressChanged.connect(lambda percent: percent > 50 and feedback.cancel())
    handles = open_but_deleted()
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        processing.run(f"boilover:{algorithm}", {**inputs, "OUTPUT": str(site.with_name(name))}, feedback=feedback)
    assert all_about(site, THEIRS | OURS) == before
    assert open_but_deleted() <= handles
    assert all(path.name.startswith(site.name) for path in site.parent.iterdir())


def test_the_cnig_export_is_constrained_beside_the_users_tables(example, site):
    path = site.parent / "pprt_2023_0001.gpkg"
    shutil.copy(site, path)
    before = all_about(path, THEIRS)
    zones = run("hazardzones", example, SLOW=["thin_layer"])["OUTPUT"]
    for _ in range(2):
        run("planningzones", zones, CNIG="PPRT_2023_0001", CNIG_FOLDER=str(site.parent))
    assert_meets_cnig(path, "PPRT_2023_0001")
    assert all_about(path, THEIRS) == before
    assert opened(path, f"{path.stem}_zonealeatechnorapide_211_s").fields().field("idzonealea").length() == 15


def test_geojson_winds_as_the_rfc_asks_and_never_hides_its_crs(example, tmp_path):
    path = tmp_path / "out.geojson"
    run("planningzones", run("hazardzones", example)["OUTPUT"], OUTPUT=str(path))
    assert assert_wound_as_rfc_7946(json.loads(path.read_text("utf-8"))) > 0
    local = QgsCoordinateReferenceSystem.fromProj("+proj=aeqd +lon_0=1 +lat_0=49 +ellps=WGS84")
    tanks = processing.run("native:reprojectlayer", {"INPUT": example, "TARGET_CRS": local, "OUTPUT": "memory:"})
    with pytest.raises(QgsProcessingException, match="has a code"):
        run("hazardzones", tanks["OUTPUT"], OUTPUT=str(path))


@pytest.mark.parametrize("name", ["out", "out.v2"])
def test_an_output_with_no_ending_is_a_geopackage(example, tmp_path, name):
    assert run("hazardzones", example, OUTPUT=str(tmp_path / name))["OUTPUT"] == str(tmp_path / f"{name}.gpkg")
    assert table_names(tmp_path / f"{name}.gpkg") == OURS


def test_a_rewritten_raster_loses_its_old_overviews(example, tmp_path):
    results, path = run("hazardzones", example, TANKS="memory:"), str(tmp_path / "dose.tiff")
    run("dosegrid", results["OUTPUT"], TANKS=results["TANKS"], OUTPUT=path)
    gdal.Open(path).BuildOverviews("NEAREST", [2])
    assert Path(f"{path}.ovr").exists()
    run("dosegrid", results["OUTPUT"], TANKS=results["TANKS"], OUTPUT=path)
    assert not Path(f"{path}.ovr").exists()


@pytest.mark.parametrize("name", ["depot.csv", "depot_tanks.csv", "depot.kml"])
def test_csv_and_kml_are_the_command_lines(example, tmp_path, name):
    """To the letter, but for the last digits of numbers."""
    if not (RESULTS / name).exists():
        pytest.skip("needs the headless results of tests/support/host_cases.py")
    tanks = {"TANKS": str(tmp_path / "depot_tanks.csv")}
    results = run("hazardzones", example, OUTPUT=str(tmp_path / f"depot{Path(name).suffix}"), **tanks)
    assert opened(results["OUTPUT"]).featureCount() == 21
    ours, theirs = (re.split(r"(\d+\.\d+)", (folder / name).read_bytes().decode()) for folder in (tmp_path, RESULTS))
    assert ours[::2] == theirs[::2]
    assert list(map(float, ours[1::2])) == pytest.approx(list(map(float, theirs[1::2])), rel=1e-7)


@pytest.mark.parametrize("ending", ["gpkg", "shp", "geojson", "csv", "kml", "xlsx"])
def test_gdal_prints_nothing_and_text_stays_text(example, tmp_path, capfd, ending):
    tanks = example.materialize(QgsFeatureRequest())
    with edit(tanks):
        tanks.changeAttributeValue(1, tanks.fields().indexOf("id"), "[1]")
    path = tmp_path / f"tanks.{ending}"
    for _ in range(2):
        run("hazardzones", tanks, OUTPUT=str(tmp_path / f"zones.{ending}"), TANKS=str(path))
    assert capfd.readouterr().err == ""
    if ending == "geojson":
        assert json.loads(path.read_text("utf-8"))["features"][0]["properties"]["tank_id"] == "[1]"
    else:
        assert column(opened(path), "tank_id")[0] == "[1]"
