"""What 1.1.0 stored must open in every later release. The files in tests/data/format_2 are never rewritten."""

import shutil

import geopandas as gpd
import pyogrio
import pytest
from host_cases import DATA

import boilover_physics as boilover

pytestmark = pytest.mark.filterwarnings("ignore::boilover_physics.BoiloverWarning")


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(DATA / "format_2", tmp_path / "stored")


def test_the_result_opens_whole_with_its_findings(folder):
    path = folder / "study/study.gpkg"
    zones = boilover.read_zones(path)
    for name, opened in {"zones": zones, "tanks": boilover.tank_results(zones)}.items():
        raw = gpd.read_file(path, layer=name)
        for field in raw.columns:
            assert opened[field].dropna().tolist() == raw[field].dropna().tolist(), field
    assert set(zones.phenomenon) == {"standard", "thin_layer", "tank_fire", "given"}
    assert set(boilover.findings(zones).code) == set(gpd.read_file(path, layer="findings").code)


def test_every_later_step_gives_what_was_stored(folder):
    path = folder / "study/study.gpkg"
    levels = boilover.planning_zones(path, matrix=folder / "matrix.json")["levels"]
    assert levels.area_m2.tolist() == pytest.approx(gpd.read_file(path, layer="levels").area_m2.tolist(), rel=1e-4)
    people = boilover.exposure(path, folder / "homes.csv", crs=2154)["exposure"]
    # The first home is 10 m from the pipe.
    assert people.query("tank_id == 'Pipe'").people.tolist() == [4, 4]
    assert all(name in boilover.calculation_note(path) for name in ("007", "P1", "G2", "X3", "Pipe"))
    assert boilover.plot_zones(path).axes
    assert boilover.dose_grid(path, folder / "dose.tif", cell=20).stat().st_size


def test_the_study_runs_again_with_its_id_and_all_its_tables(folder):
    boilover.run_study(output=folder / "again", settings=folder / "study/study.json")
    old, new = folder / "study/study.gpkg", folder / "again/study.gpkg"
    for table, _ in pyogrio.list_layers(old):
        assert set(pyogrio.read_info(old, layer=table)["fields"]) <= set(pyogrio.read_info(new, layer=table)["fields"])
    assert set(boilover.read_zones(old).run) == set(boilover.read_zones(new).run)
    assert boilover.compare(old, new)["changes"].empty


def test_a_threshold_file_with_steady_fluxes_is_read(folder):
    files = {name: folder / f"{name}.json" for name in ("products", "thresholds")}
    zones = boilover.hazard_zones(folder / "tanks.csv", crs=2154, skip_invalid=True, phenomena="tank_fire", **files)
    assert dict(zip(zones.zone, zones.flux_kw_m2)) == {"red": 5, "amber": 2}
