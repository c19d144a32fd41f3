"""Writing into a GeoPackage that holds the user's own work."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import numpy as np
import pyogrio
import pytest
import rasterio
from depots import depot
from geopackages import all_about, assert_meets_cnig, sql, table_names
from host_cases import DATA

import boilover_physics as bp
from boilover_physics.formats import geopackage
from boilover_physics.headless.cli import jobs

pytestmark = pytest.mark.usefixtures("tanks")
THEIRS = {"roads", "notes", "relief", "unlisted", "long_roads"}
OURS = {"zones", "tanks", "record", "findings", "layer_styles"}


@pytest.fixture
def tanks(cli):
    depot(crs=2154, prob_class="E", kinetics=["fast", "slow"], spacing=0.02).to_file("in.geojson")


def add_users_tables(path):
    place = rasterio.Affine(10, 0, 500000, 0, -10, 6900000)
    options = {"RASTER_TABLE": "relief", "APPEND_SUBDATASET": "YES"}
    with rasterio.open(path, "w", "GPKG", 8, 8, 1, "EPSG:2154", place, "uint8", **options) as raster:
        raster.write(np.arange(64, dtype="uint8").reshape(8, 8), 1)
    depot(id=["a", "b"], crs="+proj=aeqd +lon_0=1 +lat_0=49").to_file(path, layer="roads")
    pyogrio.write_dataframe(depot().drop(columns="geometry"), path, layer="notes")
    sql(path, "CREATE TABLE unlisted AS SELECT 7 AS seven")
    sql(path, "CREATE VIEW long_roads AS SELECT id FROM roads")
    with geopackage.connected(Path(path)) as connection:
        geopackage.save_default_style(connection, "roads", "<qgis>mine</qgis>")
    return all_about(path, THEIRS)


def test_the_users_tables_outlive_every_run(cli, engine):
    before = add_users_tables("site.gpkg")
    assert cli("zones", "in.geojson", "-o", "site.gpkg").status == 0  # nothing is replaced
    first = bp.read_zones("site.gpkg")
    assert "earlier result" in cli("zones", "in.geojson", "-o", "site.gpkg").err
    assert cli("zones", "in.geojson", "-o", "site.gpkg", "--overwrite", "--round-up", "100").status == 0
    second = bp.read_zones("site.gpkg")
    assert len(second) == len(first) and set(second.radius_m % 100) == {0} and second.crs.to_epsg() == 2154
    assert all_about("site.gpkg", THEIRS) == before
    assert len(gpd.read_file("site.gpkg", layer="zones", bbox=tuple(second.total_bounds))) == len(second)
    with rasterio.open("site.gpkg") as raster:
        assert raster.read(1)[7, 7] == 63
    assert sql("site.gpkg", "PRAGMA integrity_check") == [("ok",)]
    assert sql("site.gpkg", "PRAGMA foreign_key_check") == []
    assert sorted(path.name for path in Path().iterdir()) == ["in.geojson", "site.gpkg"]


def test_earlier_tables_of_ours_go_and_a_renamed_one_stays(cli, engine):
    cli("zones", "in.geojson", "-o", "zones.gpkg")
    cli("plan", "zones.gpkg", "-o", "out.gpkg")
    # As GDAL renames or copies a table: with its description.
    description = sql("out.gpkg", "SELECT description FROM gpkg_contents WHERE table_name = 'bands'")[0][0]
    bands = gpd.read_file("out.gpkg", layer="bands")
    pyogrio.write_dataframe(bands, "out.gpkg", layer="bands_2024", DESCRIPTION=description)
    done = cli("zones", "in.geojson", "-o", "out.gpkg", "--overwrite")
    assert "removed from out.gpkg: bands, levels, slow, aggregated, scenario_list." in done.err
    assert table_names("out.gpkg") == {*OURS, "bands_2024"}
    assert all_about("out.gpkg", ["bands", "levels", "slow"]) == []


def test_a_format_1_result_is_known_for_ours(cli):
    shutil.copy(DATA / "format_1/zones.gpkg", "out.gpkg")
    depot().to_file("out.gpkg", layer="levels")  # the user's
    assert cli("vents", "in.geojson", "-o", "out.gpkg", "--overwrite").status == 0
    assert table_names("out.gpkg") - {"findings"} == {"vents", "record", "levels", "layer_styles"}


@pytest.mark.parametrize("name", ["tanks", "Zones"])
def test_a_users_table_of_our_name_goes_only_with_overwrite(cli, engine, name):
    depot(id=["mine"]).to_file("site.gpkg", layer=name)
    before = Path("site.gpkg").read_bytes()
    refused = cli("zones", "in.geojson", "-o", "site.gpkg")
    assert refused.status == 2 and f'a table "{name}" of your own' in refused.err
    assert Path("site.gpkg").read_bytes() == before
    assert (
        f'Your table "{name}" in site.gpkg is replaced'
        in cli("zones", "in.geojson", "-o", "site.gpkg", "--overwrite").err
    )
    assert table_names("site.gpkg") == OURS


def test_a_view_of_our_name_and_another_kind_of_database_are_never_replaced(cli):
    add_users_tables("site.gpkg")
    sql("site.gpkg", "CREATE VIEW zones AS SELECT 1")
    sql("other.gpkg", "CREATE TABLE accounts (sum)")
    assert "of your own" in cli("zones", "in.geojson", "-o", "site.gpkg", "--overwrite").err
    assert "no GeoPackage" in cli("zones", "in.geojson", "-o", "other.gpkg", "--overwrite").err


def test_a_rewritten_table_gets_the_new_style_and_keeps_the_users_named_one(cli):
    cli("zones", "in.geojson", "-o", "out.gpkg")
    sql("out.gpkg", "INSERT INTO layer_styles (f_table_name, styleName, useAsDefault) VALUES ('zones', 'print', 1)")
    cli("zones", "in.geojson", "-o", "out.gpkg", "--overwrite", "--language", "fr")
    cli("zones", "in.geojson", "-o", "fresh.gpkg", "--language", "fr")
    default = "SELECT styleQML FROM layer_styles WHERE f_table_name = 'zones' AND useAsDefault"
    assert sql("out.gpkg", default) == sql("fresh.gpkg", default)
    assert sql("out.gpkg", "SELECT useAsDefault FROM layer_styles WHERE styleName = 'print'") == [(0,)]


def test_a_file_in_wal_mode_keeps_saved_edits_and_its_program_can_go_on(cli, engine):
    add_users_tables("site.gpkg")
    with closing(sqlite3.connect("site.gpkg", isolation_level=None)) as other:
        other.execute("PRAGMA journal_mode = WAL")
        other.execute("INSERT INTO unlisted VALUES (8)")
        assert Path("site.gpkg-wal").stat().st_size
        assert cli("zones", "in.geojson", "-o", "site.gpkg").status == 0
        assert other.execute("SELECT count(*) FROM zones").fetchone() == (6,)
        other.execute("INSERT INTO unlisted VALUES (9)")
    assert sql("site.gpkg", "SELECT seven FROM unlisted") == [(7,), (8,), (9,)]


@pytest.mark.parametrize("journal", ["WAL", "DELETE"])
@pytest.mark.parametrize("locked", ["plan.gpkg", "pprt_2023_0001.gpkg"])
def test_a_locked_file_is_found_before_the_work(cli, monkeypatch, journal, locked):
    monkeypatch.setattr(geopackage, "_PATIENCE", 0.01)
    monkeypatch.setattr(jobs, "_read_inputs", lambda *arguments: pytest.fail("The work began."))
    depot().to_file(locked)
    with closing(sqlite3.connect(locked, isolation_level=None)) as other:
        other.execute(f"PRAGMA journal_mode = {journal}")
        other.execute("BEGIN IMMEDIATE")
        refused = cli("plan", "zones.gpkg", "--cnig", "PPRT_2023_0001", "-o", "plan.gpkg", "--overwrite")
    assert refused.status == 2 and f"{locked} is in use by another program" in refused.err


def test_a_failure_leaves_the_users_file_as_it_was(cli, monkeypatch):
    add_users_tables("site.gpkg")
    cli("zones", "in.geojson", "-o", "site.gpkg")
    before = Path("site.gpkg").read_bytes()
    monkeypatch.setattr(geopackage, "describe", lambda connection, *rest: connection.execute("NOT SQL"))
    assert cli("zones", "in.geojson", "-o", "site.gpkg", "--overwrite", "--humidity", "10").status == 1
    assert Path("site.gpkg").read_bytes() == before


@pytest.mark.parametrize(
    ("code", "file"), [("PPRT_2023_0001", "pprt_2023_0001.gpkg"), ("76DREAL20080001", "pprt_76dreal20080001.gpkg")]
)
def test_cnig_tables_are_constrained_beside_the_users(cli, engine, code, file):
    cli("zones", "in.geojson", "-o", "zones.gpkg")
    assert cli("plan", "zones.gpkg", "--cnig", code, "-o", "plan.gpkg").status == 0
    fast = f"{Path(file).stem}_zonealeatechnorapide_211_s"
    sql(file, f"CREATE VIEW my_view AS SELECT niveaualea FROM {fast}")
    before = add_users_tables(file)
    assert (
        cli("plan", "zones.gpkg", "--cnig", code, "-o", "plan.gpkg", "--overwrite", "--output-crs", "EPSG:4326").status
        == 0
    )
    assert_meets_cnig(Path(file), code)
    assert all_about(file, THEIRS) == before
    table = gpd.read_file(file, layer=fast)
    assert table.crs.to_epsg() == 2154 and len(sql(file, "SELECT * FROM my_view")) == len(table)
    with pytest.raises(Exception, match="UNIQUE"):
        table.to_file(file, layer=fast, mode="a", engine="pyogrio")


@pytest.mark.parametrize("code", ["../x", "PPRT 2023", "A" * 23, "PPRT_"])
def test_a_code_that_is_none_is_refused(code):
    with pytest.raises(bp.InputError, match="GASPAR code is like"):
        bp.planning_zones(bp.hazard_zones("in.geojson"), cnig=code)


def test_cnig_takes_western_guiana_and_not_antwerp():
    def plan(at):
        return bp.planning_zones(bp.hazard_zones(depot(at=at, prob_class="E")), cnig="PPRT_2023_0001")

    assert plan((-54.03, 5.50))["pprt_2023_0001_zonealeatechnorapide_211_s"].crs.to_epsg() == 2972
    with pytest.raises(bp.InputError, match="for France"):
        plan((4.35, 51.27))


@pytest.mark.parametrize("ending", ["gpkg", "geojson"])
def test_two_runs_are_both_written_and_read_back(cli, engine, ending):
    runs = {"dry": bp.hazard_zones("in.geojson", humidity=10), "wet": bp.hazard_zones("in.geojson", round_up=100)}
    bp.write_result(runs, f"both.{ending}")
    sources = {"gpkg": ["both.gpkg::dry", "both.gpkg::wet"], "geojson": ["both.geojson", "both_wet.geojson"]}[ending]
    for source, run in zip(sources, runs.values()):
        assert list(bp.read_zones(source).radius_m) == pytest.approx(list(run.radius_m))
    assert cli("note", sources[1], "-o", "note.html").status == 0
    assert runs["wet"].run[0] in Path("note.html").read_text("utf-8")
    if ending == "gpkg":
        assert "dry" in cli("plan", "both.gpkg", "-o", "plan.gpkg").err  # it asks which


def test_a_run_its_tanks_its_plan_and_the_users_frame_in_one_file():
    zones = bp.hazard_zones("in.geojson")
    tanks = bp.tank_results(zones)
    tanks["checked"] = "yes"
    bp.write_result({"zones": zones, "tanks": tanks, **bp.planning_zones(zones), "roads": depot()}, "all.gpkg")
    assert table_names("all.gpkg") == {
        *OURS,
        "bands",
        "levels",
        "slow",
        "aggregated",
        "scenario_list",
        "bands_record",
        "bands_findings",
        "roads",
    }
    assert set(bp.tank_results(bp.read_zones("all.gpkg")).checked) == {"yes"}
    bp.write_result(zones, "all.gpkg", overwrite=True)
    assert table_names("all.gpkg") == {*OURS, "roads"}
