"""What a table states twice, or in words, or in a CRS that it belies. Volumes are those of a cylinder."""

import math

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from user_files import drop_first_row, write_archive

import boilover_physics as bp
from boilover_physics.core.findings import few_of
from boilover_physics.headless.reading import read_layer
from boilover_physics.run.bookkeeping import read_findings
from boilover_physics.study.input_copy import as_first_read, copy_of

pytestmark = pytest.mark.filterwarnings("ignore::boilover_physics.BoiloverWarning")
SHELL = math.pi * 15**2 * 15  # m³, of a tank 30 m by 15 m
BARREL = 42 * 231 * 0.0254**3  # m³: 42 US gallons of 231 cubic inches
LAMBERT = "+proj=lcc +lat_0=46.5 +lon_0=3 +lat_1=49 +lat_2=44 +x_0=700000 +y_0=6600000 +ellps=GRS80"
SITE_GRID = "+proj=tmerc +lat_0=46 +lon_0=3 +ellps=GRS80"


def tanks(**columns):
    cells = {"id": ["A"], "product": "HFO", "diameter": 30, "height": 15, "lon": 3, "lat": 46} | columns
    return pd.DataFrame({name: cell for name, cell in cells.items() if cell is not None})


def findings(result):
    return {finding.code: finding for finding in read_findings(result.findings.iloc[0])}


def capacity_codes(table, **settings):
    return set(findings(bp.hazard_zones(table, **settings))) & {"sizes_in_feet", "capacity_differs"}


@pytest.mark.parametrize(
    ("columns", "code"),
    [
        ({"Capacité (m³)": 0.9 * SHELL}, None),
        ({"capacity": SHELL / BARREL}, None),
        ({"capacity": SHELL / BARREL, "capacity_unit": "bbl"}, None),
        ({"capacity_t": 0.9 * SHELL}, None),
        ({"capacity": "ask Paul"}, None),
        ({"capacity": 0}, None),
        ({"Capacity (Mbbl)": 67}, None),
        ({"Capacity (bbl)": SHELL * 0.3048**3 / BARREL}, "sizes_in_feet"),
        ({"capacity": SHELL * 0.3048**3}, "sizes_in_feet"),
        ({"capacity": SHELL / BARREL, "capacity_unit": "m3"}, "capacity_differs"),
        ({"capacity_m3": 4 * SHELL}, "capacity_differs"),  # a radius for the diameter
        ({"capacity_m3": 0.3048 * SHELL}, "capacity_differs"),  # the height alone in feet
        ({"id": ["A", "B"], "product": ["water", "HFO"], "capacity_m3": [4 * SHELL, SHELL]}, None),
    ],
)
def test_a_capacity_checks_the_size(columns, code):
    assert capacity_codes(tanks(**columns)) == {code} - {None}


def test_a_capacity_changes_no_result_and_can_be_switched_off():
    table = tanks(capacity_m3=SHELL * 0.3048**3)
    zones = bp.hazard_zones(table)
    assert zones.run[0] == bp.hazard_zones(tanks()).run[0]
    found = findings(zones)["sizes_in_feet"]
    assert (found.severity, found.tanks, found.statement.values["times"]) == ("missing", ["A"], round(0.3048**-3))
    assert not capacity_codes(table, ignore="capacity_m3")


@pytest.mark.parametrize(("default", "codes"), [(8, {"capacity_differs"}), (45, set())])
def test_a_default_height_must_hold_the_capacity(default, codes):
    assert capacity_codes(tanks(height=None, capacity_m3=SHELL), default_height=default) == codes


@pytest.mark.parametrize("word", ["Ambiante", "ambient", "AMB.", "Temp. ambiante", "T° ambiante", "non réchauffé"])
def test_an_ambient_temperature_is_the_default(word):
    zones = bp.hazard_zones(tanks(id=["A", "B"], temperature=[word, "60"]), product_temperature=25)
    assert list(bp.tank_results(zones).temp_c) == pytest.approx([25, 60])
    assert findings(zones)["assumed_temperature"].tanks == ["A"]


@pytest.mark.parametrize("columns", [{"temperature": "ambient + 30"}, {"height": "ambient"}])
def test_nothing_else_is_ambient(columns):
    with pytest.raises(bp.InputError, match="not a number"):
        bp.hazard_zones(tanks(**columns))


def test_a_finding_tells_long_ids_apart():
    ids = ["RESERVOI0000000000000101", "RESERVOI0000000000000102"]
    zones = bp.hazard_zones(tanks(id=ids, height=[15, None]), default_height=14)
    assert findings(zones)["assumed_height"].text.endswith(ids[1] + ".")
    first, second = few_of([f"Depot of the north quay, second bund, old tank {n}" for n in (1, 2)]).split(", Depot")
    assert (first[-6:], second[-6:], len(first)) == ("tank 1", "tank 2", 40)


def placed(path, crs, *points):
    table = tanks(id=list("AB"[: len(points)]), lon=None, lat=None)
    gpd.GeoDataFrame(table, geometry=shapely.points(points), crs=crs).to_file(path)
    return path


@pytest.mark.parametrize(
    ("crs", "points"),
    [
        (LAMBERT, [(3.01, 46.01)]),
        ("+proj=tmerc +lon_0=2 +k=0.9996 +x_0=500000 +ellps=GRS80", [(3.01, 46.01)]),
        (SITE_GRID, [(3.01, 46.01), (3.012, 46.01)]),
        ("EPSG:2154", [(3.01, 46.01)]),
    ],
)
def test_degrees_under_a_projected_crs(tmp_path, crs, points):
    path = placed(tmp_path / "tanks.shp", crs, *points)
    with pytest.raises(bp.InputError, match=r"looks like degrees|cannot be in"):
        bp.hazard_zones(path)
    zones = bp.hazard_zones(path, crs="EPSG:4326")
    assert (zones.crs, bp.tank_results(zones).geometry[0].coords[0]) == ("EPSG:4326", pytest.approx(points[0]))
    with pytest.raises(bp.InputError, match=r"looks like degrees|cannot be in"):
        bp.exposure(zones, path)


@pytest.mark.parametrize("unit", ["m", "us-ft"])
def test_a_site_grid_may_start_at_a_tank(tmp_path, unit):
    path = placed(tmp_path / "tanks.shp", f"{SITE_GRID} +units={unit}", (0.5, 0.5), (120.5, 46.2))
    assert set(bp.hazard_zones(path).tank_id) == {"A", "B"}
    with pytest.raises(bp.InputError, match="says that it is in"):
        bp.hazard_zones(path, crs="EPSG:4326")


def mapinfo(path, **columns):
    count = len(next(iter(columns.values())))
    places = shapely.points([(3 + n / 1000, 46) for n in range(count)])
    gpd.GeoDataFrame(columns, geometry=places, crs=4326).to_file(path, driver="MapInfo File")
    return path


def test_a_zero_in_mapinfo_may_be_an_empty_cell(tmp_path):
    zones = bp.hazard_zones(tanks())
    homes = mapinfo(tmp_path / "homes.tab", people=[3.0, None], floors=[0.0, 0.0])
    found = findings(bp.exposure(zones, homes, default_count=50)["exposure"])["zero_may_be_empty"]
    assert (found.severity, found.statement.values) == ("missing", {"name": "people", "rows": "2"})
    whole = mapinfo(tmp_path / "whole.tab", people=[3.0, 2.0], floors=[0.0, 0.0])
    assert "zero_may_be_empty" not in findings(bp.exposure(zones, whole)["exposure"])

    given = mapinfo(tmp_path / "given.tab", sels=[None, 5.0], sel=[20.0, 20.0], sei=[30.0, 30.0])
    assert "MapInfo stores" in bp.hazard_zones(tanks(), scenarios=given).findings[0]
    path = mapinfo(tmp_path / "tanks.tab", diameter=[30.0, 30.0], height=[15.0, 15.0], temp=[None, 60.0])
    assert "zero_may_be_empty" in findings(bp.hazard_zones(bp.read_tanks(path), default_product="HFO"))
    assert as_first_read(copy_of("tanks", read_layer(path))).stores_empty_as_zero


@pytest.mark.parametrize("is_zipped", [False, True])
def test_a_table_with_fewer_rows_than_shapes(tmp_path, is_zipped):
    path = placed(tmp_path / "tanks.shp", 4326, (3, 46), (3.001, 46))
    drop_first_row(path.with_suffix(".dbf"))
    if is_zipped:
        path = write_archive(tmp_path / "all.zip", {part.name: part.read_bytes() for part in tmp_path.glob("tanks.*")})
    with pytest.raises(bp.InputError, match=r"tanks\.dbf is damaged: it has 1 rows for 2 shapes"):
        bp.hazard_zones(path)
