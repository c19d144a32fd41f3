"""What 1.2.0 stored must open in every later release. The files in tests/data/study_1_2 are never rewritten."""

import shutil

import geopandas as gpd
import pytest
from host_cases import DATA

import boilover_physics as boilover

pytestmark = pytest.mark.filterwarnings("ignore::boilover_physics.BoiloverWarning")


def test_its_bunds_early_parts_and_people_open_and_run_again_with_their_ids(tmp_path):
    folder = shutil.copytree(DATA / "study_1_2", tmp_path / "stored") / "study"
    zones, stored = boilover.read_zones(folder), gpd.read_file(folder / "study.gpkg", layer="exposure")
    assert set(zones.phenomenon) == {"standard", "tank_fire", "bund_fire"} and zones.early_m.notna().any()
    note = boilover.calculation_note(folder)
    assert all(fact in note for fact in ("School", "road.csv", "frangible roof", "Fioul lourd"))
    again = boilover.run_study(output=tmp_path / "again", settings=folder / "study.json")
    assert (set(again["exposure"].run), set(again["exposure"].study)) == (set(stored.run), set(stored.study))
    assert again["exposure"].people.tolist() == pytest.approx(stored.people.tolist(), abs=1e-4)
    compared = boilover.compare(folder, again)
    assert compared["changes"].empty and not compared.is_worse
