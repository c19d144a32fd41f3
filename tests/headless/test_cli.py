import json
import subprocess
import sys
from pathlib import Path

import pytest


def test_tank_gives_the_published_diesel_tank(cli):
    result = json.loads(cli("tank", "--diameter", 60, "--height", 20, "--product", "diesel", "--json").out)
    assert result["distances"] == pytest.approx({"SELS": 105, "SEL": 140, "SEI": 170}, rel=0.1)  # GTDLI §3.4.6
    assert result["assumed"] == ["temperature", "level"]
    assert "Neither is safe time" in cli("tank", "--diameter", "200ft", "--height", 20, "--product", "HFO").out


def test_tank_says_why_there_are_no_zones(cli):
    assert "no heat wave" in cli("tank", "--product", "petrol").out
    assert json.loads(cli("tank", "--product", "water", "--json").out)["distances"] == {}
    refused = cli("tank", "--diameter", 942, "--height", 20, "--product", "diesel")
    assert (refused.status, refused.out) == (2, "")
    assert "942" in refused.err


def test_example_runs_and_the_summary_reports_choices(cli):
    assert cli("example").status == 0
    assert cli("example").status == 2
    run = cli("zones", "example/tanks.geojson", "-o", "zones.gpkg")
    assert "9 rows: 7 ok, 2 no_boilover" in run.out
    assert 'Column "diameter": diameter (m)' in run.err


def test_bad_rows_write_nothing(cli):
    Path("in.csv").write_text("id,lon,lat,diameter,height,product\nA,1,45,,9,GO\nB,1,46,20,9,GO\nC,,,20,9,GO\n")
    run = cli("zones", "in.csv", "-o", "out.gpkg")
    assert run.status == 2
    assert [line.split(":")[0] for line in run.err.splitlines()[-2:]] == [
        "in.csv, row 2 (tank A)",
        "in.csv, row 4 (tank C)",
    ]
    assert not Path("out.gpkg").exists()


def test_products_are_listed_with_their_standing(cli):
    assert all(word in cli("products").out for word in ["jet_a1", "GNR", "calibrated", "not verified"])


@pytest.mark.parametrize("arguments", [["products"], ["tank", "--diameter", "9", "--height", "9", "--product", "GO"]])
def test_light_commands_load_no_heavy_library(arguments):
    script = "import sys; from boilover_physics.headless.cli import main; main(); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", script, *arguments], capture_output=True, text=True, check=True
    ).stdout
    assert {"geopandas", "pandas", "shapely", "scipy", "matplotlib", "pyproj"}.isdisjoint(loaded.split())


def test_later_steps_take_each_gis_format_and_spare_its_style(cli):
    Path("in.csv").write_text("id,lon,lat,diameter,height,product\nA,1,45,20,9,petrol\nB,1,46,20,9,GO\n")
    for ending in ("shp", "geojson", "kml"):
        cli("zones", "in.csv", "--phenomena", "standard", "-o", f"empty_{ending}.{ending}")
        run = cli("note", f"empty_{ending}.{ending}", "-o", f"{ending}.html")
        assert (run.status, "cannot feed" in run.err) == ((2, True) if ending == "kml" else (0, False)), run.err
    cli("zones", "in.csv", "-o", "site.shp")
    assert "site.qml is an input" in cli("dose", "site.shp", "-o", "site.tif", "--overwrite").err


def test_a_name_cut_by_a_shapefile_is_reported(cli):
    Path("in.csv").write_text("lon,lat,product,mass_t,temperatur,failure_mp\n1,45,propane,20,68,1.8\n")
    warnings = cli("zones", "in.csv", "--phenomena", "bleve", "-o", "out.gpkg").out
    assert all(f'"{name}" is not used' in warnings for name in ("temperatur", "failure_mp"))
