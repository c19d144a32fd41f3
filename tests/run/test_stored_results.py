"""What users stored must open in every later release. The files in tests/data/format_1 are never rewritten."""

import geopandas as gpd
import pyogrio
import pytest
from depots import points_east
from host_cases import DATA

import boilover_physics as boilover

STORED = DATA / "format_1"
pytestmark = pytest.mark.filterwarnings("ignore::boilover_physics.BoiloverWarning")


def test_the_result_opens_whole():
    zones = boilover.read_zones(STORED / "zones.gpkg")
    for name, opened in {"zones": zones, "tanks": boilover.tank_results(zones)}.items():
        raw = gpd.read_file(STORED / "zones.gpkg", layer=name)
        for field in raw.columns:
            assert opened[field].dropna().tolist() == raw[field].dropna().tolist(), field
    assert boilover.tank_results(zones).status.tolist() == ["ok", "ok", "ok", "no_boilover", "invalid"]
    assert len(boilover.flame_footprints(zones)) == 1


def test_every_later_step_takes_it(tmp_path):
    path = STORED / "zones.gpkg"
    assert len(boilover.planning_zones(path)["levels"]) >= 3
    assert boilover.exposure(path, points_east([10], people=1))["exposed"].zone.tolist() == ["SELS"]
    assert all(f"Tank {name}" in boilover.calculation_note(path) for name in ("007", "S1", "V1", "W1", "X1"))
    assert boilover.dose_grid(path, tmp_path / "dose.tif", cell=20).stat().st_size
    assert boilover.plot_zones(path).axes


def test_it_says_which_zones_would_now_be_larger():
    stored, now = (gpd.read_file(STORED / "zones.gpkg", layer="zones"), _run_again())
    both = stored.merge(now, on=["tank_id", "phenomenon", "zone"], suffixes=("", "_now"))
    grown = both[both.radius_m_now > both.radius_m * 1.0001]
    assert set(grown.tank_id) == {"007", "S1"}
    for step in (boilover.read_zones, boilover.planning_zones, boilover.plot_zones, boilover.calculation_note):
        with pytest.warns(boilover.BoiloverWarning) as caught:
            step(STORED / "zones.gpkg")
        (message,) = [str(warning.message) for warning in caught if "now be larger" in str(warning.message)]
        assert f"({len(grown)})" in message
        for row in grown.itertuples():
            assert f"{row.tank_id} {row.zone} {row.radius_m:.1f} → {row.radius_m_now:.1f} m" in message
    assert "would now be larger" in boilover.calculation_note(STORED / "zones.gpkg")


def _run_again():
    phenomena = "standard,thin_layer,pressurisation,bleve"
    return boilover.hazard_zones(
        STORED / "tanks.csv", skip_invalid=True, products=STORED / "products.json", phenomena=phenomena
    )


def test_product_and_threshold_files_are_read():
    files = {name: STORED / f"{name}.json" for name in ("products", "thresholds")}
    zones = boilover.hazard_zones(STORED / "tanks.csv", skip_invalid=True, **files)
    assert set(zones["product"]) == {"diesel", "slops"}
    assert set(zones.zone) == {"red", "amber"}


def test_a_later_format_is_refused(tmp_path):
    (path := tmp_path / "later.gpkg").write_bytes((STORED / "zones.gpkg").read_bytes())
    record = gpd.read_file(path, layer="record")
    record.loc[record.key == "format_version", "value"] = "999"
    pyogrio.write_dataframe(record, path, layer="record")
    with pytest.raises(boilover.InputError, match="format 999"):
        boilover.read_zones(path)
