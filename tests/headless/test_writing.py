import csv
import json
import subprocess
import sys
from pathlib import Path

import geopandas as gpd
import openpyxl
import pyogrio
import pytest
from defusedxml import ElementTree
from depots import depot

import boilover_physics as bp
from boilover_physics.core import parts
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
    monkeypatch.setattr(parts, "_CHUNK", 2)
    assert cli("zones", tanks, "-o", f"out.{ending}").status == 0
    stored, fresh = bp.read_zones(f"out.{ending}"), bp.hazard_zones(tanks)
    assert stored.crs.to_epsg() == 2154
    assert list(stored.radius_m) == pytest.approx(list(fresh.radius_m))
    assert list(stored.area) == pytest.approx(list(fresh.area))
    assert list(bp.tank_results(stored).tank_id) == ["007", "B2", "B3"]


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_result_without_zones_is_still_written(cli, ending, engine):
    depot(product="water").to_file("in.gpkg")
    assert cli("zones", "in.gpkg", "-o", f"out.{ending}").status == 0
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


def test_nothing_is_overwritten_unasked_and_the_input_never(cli, tanks):
    Path("out_tanks.geojson").write_text("precious")
    Path("out.gpkg").write_text("precious")
    Path("link.geojson").symlink_to(tanks)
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


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_full_disk_leaves_the_earlier_file(cli, tanks, ending):
    """A limit on file size fails writes as a full disk does."""
    cli("zones", tanks, "-o", f"out.{ending}")
    before = contents(".")
    limit = max(len(content) for name, content in before.items() if name.startswith("out")) - 300
    script = (
        "import resource, sys; from boilover_physics.headless.cli import main; sys.dont_write_bytecode = True;"
        f"resource.setrlimit(resource.RLIMIT_FSIZE, ({limit}, {limit})); sys.exit(main())"
    )
    command = [sys.executable, "-c", script, "zones", tanks, "-o", f"out.{ending}", "--overwrite"]
    run = subprocess.run(command, capture_output=True, text=True)
    assert run.returncode == 1
    assert "Failed" in run.stderr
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
