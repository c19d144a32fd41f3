import csv
import html
import json
import os
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import geopandas as gpd
import openpyxl
import pyogrio
import pytest
import rasterio
import shapely
from defusedxml import ElementTree
from depots import depot, ground_distances, points_east
from geopackages import assert_wound_as_rfc_7946

import boilover_physics as bp
from boilover_physics.formats import paths
from boilover_physics.headless.cli.console import Console

NASTY = ["=1+1", "@SUM(A1)", "-2+3", '<b>&"x"</b>', "]]><Placemark>", "a\x07b"]
ENDINGS = ["gpkg", "shp", "geojson", "kml", "csv", "xlsx"]


@pytest.fixture
def tanks(tmp_path):
    depot(crs=2154, id=["007", "B2", "B3"], product=["diesel", "HFO", "water"], fid=1).to_file(tmp_path / "in.geojson")
    return "in.geojson"


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in Path(folder).iterdir()}


@pytest.mark.parametrize("ending", ["gpkg", "shp", "geojson"])
def test_files_hold_every_row_in_the_inputs_crs(cli, tanks, ending, engine, monkeypatch):
    monkeypatch.setattr(paths, "_CHUNK", 2)
    assert cli("zones", tanks, "-o", f"out.{ending}").status == 0
    stored, fresh = bp.read_zones(f"out.{ending}"), bp.hazard_zones(tanks)
    assert stored.crs.to_epsg() == 2154
    assert list(stored.radius_m) == pytest.approx(list(fresh.radius_m))
    assert list(stored.area) == pytest.approx(list(fresh.area))
    assert list(bp.tank_results(stored).tank_id) == ["007", "B2", "B3"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("ending", ENDINGS)
def test_a_result_without_zones_is_still_written(cli, ending, engine):
    depot(product="water").to_file("in.gpkg")
    done = cli("zones", "in.gpkg", "-o", f"out.{ending}")
    assert done.status == 0 and "remark" not in done.err
    assert Path(f"out.{ending}").stat().st_size > 0


def test_the_geopackage_has_styles_and_the_record(cli, tanks):
    cli("zones", tanks, "-o", "out.gpkg", "--humidity", "40")
    record = pyogrio.read_dataframe("out.gpkg", layer="record").set_index("key").value.map(json.loads)
    assert (record["format_version"], record["program_version"], record["humidity"]) == (2, bp.__version__, 40)
    assert list(pyogrio.read_dataframe("out.gpkg", layer="layer_styles").f_table_name) == ["zones", "tanks"]


def test_python_writes_what_the_command_writes(cli, tanks):
    cli("zones", tanks, "-o", "command.gpkg")
    bp.write_result(bp.hazard_zones(tanks), "python.gpkg")
    for layer in ["zones", "tanks", "record", "layer_styles"]:
        assert gpd.read_file("python.gpkg", layer=layer).equals(gpd.read_file("command.gpkg", layer=layer))


def test_users_text_stays_text(tmp_path):
    zones = bp.hazard_zones(depot(id=NASTY, **{"=cmd()": "+x"}))
    for ending in ["csv", "xlsx", "kml"]:
        bp.write_result(zones, tmp_path / f"out.{ending}")
    with (tmp_path / "out_tanks.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.reader(file))
    assert [row[0] for row in rows[1:4]] == ["'" + text for text in NASTY[:3]]
    assert not any(cell.startswith(("=", "+", "@")) for row in rows for cell in row)
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx")["tanks"]
    assert [cell.value for cell in sheet["A"][1:6]] == NASTY[:5]
    assert "f" not in {cell.data_type for row in sheet for cell in row}
    kml = ElementTree.parse(tmp_path / "out.kml")
    assert len(kml.findall(".//{*}Placemark")) == 4 * len(NASTY)
    assert not any("<b>" in element.text for element in kml.iterfind(".//{*}description"))
    assert len(gpd.read_file(tmp_path / "out.kml", layer="zones")) == len(zones)


def test_a_kml_viewer_finds_nothing_to_fill_in(tmp_path):
    bp.write_result(bp.hazard_zones(depot(id=["$[name]"])), tmp_path / "out.kml")
    balloon = ElementTree.parse(tmp_path / "out.kml").find(".//{*}Placemark/{*}description").text
    assert "$[" not in balloon and "tank_id: $[name]" in html.unescape(balloon)


def test_nothing_is_overwritten_unasked_and_the_input_never(cli, tanks):
    Path("out_tanks.geojson").write_text("precious")
    Path("out.gpkg").write_text("precious")
    Path("link.geojson").hardlink_to(tanks)
    before = contents(".")
    for output in [
        ["out.gpkg"],
        ["out.geojson"],
        [tanks, "--overwrite"],
        ["link.geojson", "--overwrite"],
        ["no/out.gpkg"],
    ]:
        assert cli("zones", tanks, "-o", *output).status == 2
    assert contents(".") == before
    assert cli("zones", tanks, "-o", "out.gpkg", "--overwrite").status == 0
    Path(tanks).rename("site_tanks.geojson")
    assert "is an input" in cli("zones", "site_tanks.geojson", "-o", "site.geojson", "--overwrite").err


def test_an_input_is_known_behind_a_symbolic_link(cli, tanks):
    with suppress(OSError):
        Path("link.geojson").symlink_to(tanks)
    if not Path("link.geojson").is_symlink():
        pytest.skip("this system makes no symbolic links, or not for this user")
    assert "is an input" in cli("zones", tanks, "-o", "link.geojson", "--overwrite").err


@pytest.mark.skipif(os.name == "nt", reason="Windows has no limit on a process's file size to stand for a full disk")
@pytest.mark.parametrize("ending", [*ENDINGS, "tif", "png"])
def test_a_full_disk_leaves_the_earlier_file(cli, tanks, ending):
    """A limit on file size fails writes as a full disk does."""
    cli("zones", tanks, "-o", "zones.gpkg")
    job = {"tif": ["dose", "zones.gpkg"], "png": ["map", "zones.gpkg"]}.get(ending, ["zones", tanks])
    cli(*job, "-o", f"out.{ending}")
    before = contents(".")
    limit = max(len(content) for name, content in before.items() if name.startswith("out")) - 300
    script = (
        "import resource, sys; from boilover_physics.headless.cli import main; sys.dont_write_bytecode = True;"
        f"resource.setrlimit(resource.RLIMIT_FSIZE, ({limit}, {limit})); sys.exit(main())"
    )
    command = [sys.executable, "-c", script, *job, "-o", f"out.{ending}", "--overwrite"]
    run = subprocess.run(command, capture_output=True, text=True)
    assert run.returncode == 1
    failure = f"Failed: out.{ending} was not written, and earlier files are as they were. The disk may be full."
    assert [
        line for line in run.stderr.splitlines() if not re.match("Column |Grid|The column|Warning: A shape", line)
    ] == [failure]
    assert contents(".") == before


def test_ctrl_c_while_writing_leaves_the_earlier_file(cli, tanks, monkeypatch):
    def interrupt(self, share):
        if any(Path().glob(".boilover-*/new/*")):
            raise KeyboardInterrupt

    cli("zones", tanks, "-o", "out.shp")
    before = contents(".")
    monkeypatch.setattr(Console, "progress", interrupt)
    assert cli("zones", tanks, "-o", "out.shp", "--overwrite", "--humidity", "10").status == 1
    assert contents(".") == before


def test_a_failure_between_two_files_puts_all_back(cli, tanks, monkeypatch):
    def failing(self, target, replace=Path.replace):
        if self.parent.name == "new" and self.name == "out.dbf":
            raise PermissionError("locked")
        return replace(self, target)

    cli("zones", tanks, "-o", "out.shp")
    before = contents(".")
    monkeypatch.setattr(Path, "replace", failing)
    assert cli("zones", tanks, "-o", "out.shp", "--overwrite", "--humidity", "10").status == 1
    assert contents(".") == before


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("ending", ENDINGS)
def test_awkward_columns_raise_no_warning_of_a_library(cli, engine, ending):
    columns = {"geom": "x", "Débit (m³/h) de la pompe": 1.23456789e12, "count": 2**40, "checked": True, "list": "[1]"}
    depot(diameter=110.0, height=22.0, **columns).to_file("in.gpkg", GEOMETRY_NAME="shape")
    done = cli("zones", "in.gpkg", "-o", f"out.{ending}")
    assert done.status == 0 and "remark" not in done.err
    if ending == "geojson":
        assert json.loads(Path("out_tanks.geojson").read_text("utf-8"))["features"][0]["properties"]["list"] == "[1]"


def test_an_output_with_no_ending_is_a_geopackage(cli, tanks):
    assert "Wrote out.gpkg" in cli("zones", tanks, "-o", "out").out
    bp.write_result(bp.read_zones("out.gpkg"), "copy")
    assert len(bp.read_zones("copy.gpkg")) == 6


@pytest.mark.parametrize("name", ["dose.tif", "dose.tiff", "dose.TIF"])
def test_a_rewritten_raster_loses_its_old_overviews(cli, tanks, name):
    bp.dose_grid(bp.hazard_zones(tanks), name)
    with rasterio.Env(TIFF_USE_OVR=True), rasterio.open(name, "r+") as raster:
        raster.build_overviews([2])
    assert Path(f"{name}.ovr").exists()
    bp.dose_grid(bp.hazard_zones(tanks), name, overwrite=True)
    with rasterio.open(name) as raster:
        assert raster.overviews(1) == []


def test_files_beside_the_output_are_checked_first_and_named_if_stale(cli, tanks):
    Path("out_flames.csv").write_text("earlier")
    refused = cli("zones", "absent.csv", "-o", "out.csv")
    assert "out_flames.csv exists" in refused.err
    assert "out_flames.csv is not from this run" in cli("zones", tanks, "-o", "out.csv", "--overwrite").err


@pytest.mark.parametrize("crs", [[], ["--output-crs", "EPSG:4326"]])
def test_geojson_rings_wind_as_the_rfc_asks(cli, tanks, engine, crs):
    cli("zones", tanks, "-o", "rings.geojson", "--rings", *crs)
    cli("plan", "rings.geojson", "-o", "bands.geojson")
    for name in ["rings.geojson", "bands.geojson"]:
        assert assert_wound_as_rfc_7946(json.loads(Path(name).read_text("utf-8"))) > 0


@pytest.mark.parametrize("ending", ["gpkg", "shp", "geojson"])
@pytest.mark.parametrize(("at", "crs"), [((0.19, 49.475), 2154), ((179.999, -16.8), 32760)])
def test_a_result_in_wgs_84_is_true_and_feeds_later_jobs(cli, engine, ending, at, crs):
    depot(at=at, crs=crs).to_file("in.gpkg")
    assert cli("zones", "in.gpkg", "-o", f"web.{ending}", "--output-crs", "EPSG:4326").status == 0
    web, own = bp.read_zones(f"web.{ending}"), bp.hazard_zones("in.gpkg")
    assert all(frame.crs.equals(4326, ignore_axis_order=True) for frame in (web, bp.tank_results(web)))
    for shape, radius in zip(web.geometry, own.radius_m):
        assert shape.is_valid and all(part.bounds[2] - part.bounds[0] < 0.1 for part in shapely.get_parts(shape))
        assert ground_distances(shape, 4326, at) == pytest.approx(radius, rel=2e-3)
    houses = points_east([50, 300, 450], at, people=2)
    exposed, expected = (bp.exposure(zones, houses)["exposed"] for zones in (f"web.{ending}", own))
    assert list(exposed.distance_m) == pytest.approx(list(expected.distance_m), abs=0.1)
    assert list(exposed.dose) == pytest.approx(list(expected.dose), rel=2e-3)


def test_an_output_crs_that_is_none_or_that_geojson_cannot_name_is_refused(cli, tanks):
    assert "not a CRS" in cli("zones", tanks, "-o", "out.gpkg", "--output-crs", "web").err
    assert "has a code" in cli("zones", tanks, "-o", "out.geojson", "--output-crs", "+proj=aeqd +lat_0=49").err
    assert list(contents(".")) == [tanks]


@pytest.mark.parametrize("ending", ["geojson", "kml"])
def test_every_kind_of_shape_is_read_back_by_gdal(cli, ending):
    texts = [
        "POINT (1 49)",
        "MULTIPOINT (1 49, 2 48)",
        "LINESTRING (1 49, 2 48)",
        "MULTIPOLYGON (((0 0, 0 9, 9 9, 9 0, 0 0), (1 1, 2 1, 2 2, 1 1)), ((20 0, 21 0, 21 1, 20 0)))",
        "GEOMETRYCOLLECTION (POINT (5 5), LINESTRING (1 49, 2 48))",
    ]
    shapes = gpd.GeoDataFrame({"n": range(6)}, geometry=[None, *shapely.from_wkt(texts)], crs=4326)
    bp.write_result(shapes, f"out.{ending}")
    written = gpd.read_file(f"out.{ending}").geometry.dropna()
    assert list(written.force_2d().normalize()) == list(shapes.geometry.dropna().normalize())
