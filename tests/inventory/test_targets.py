"""Counts of people, and the findings about targets. Distances are geodesics, from pyproj."""

import json
import re

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from depots import GEOD, around, depot, points_east

import boilover_physics as bp
from boilover_physics.run.bookkeeping import read_findings

ZONES = bp.hazard_zones(depot(off_sels=100, off_sel=200, off_sei=300))


def counted(settings=None, **columns):
    """The people in the SEI, and the findings."""
    result = bp.exposure(ZONES, points_east([50, 150], **columns), **settings or {})
    findings = bp.findings(result)
    return result["exposure"].people.max(), dict(zip(findings.code, findings.message))


@pytest.mark.parametrize(
    ("columns", "people"),
    [
        ({"Population (thousands)": [1.5, 0.25]}, 1750),
        ({"Population (en milliers)": ["1,5", "0,25"]}, 1750),
        ({"Population (000s)": [1.5, 0.25]}, 1750),
        ({"pop_k": [1.5, 0.25]}, 1750),
        ({"people": ["1.5k", "250"]}, 1750),
        ({"people": [1.5, 250], "people_unit": ["thousands", "persons"]}, 1750),
        ({"Population (2021)": [3, 4]}, 7),
        ({"people": [3, None], "occupants": [None, 4]}, 7),
        ({"people": [3, 4], "units": [2, 1000]}, 7),
        ({"ind": [3.5, 4], "men": [1, 2], "ind_snv": [7e4, 9e4], "ind_0_3": [0, 1]}, 7.5),
    ],
)
def test_counts_as_tables_state_them(columns, people):
    assert counted(**columns)[0] == pytest.approx(people)


@pytest.mark.parametrize(
    "name", ["Population (per km²)", "people/ha", "pop_km2", "pop_density", "Population (%)", "people per 1000"]
)
def test_a_density_or_a_share_is_not_a_count(name):
    with pytest.raises(bp.InputError, match="unit of the column"):
        counted({"count": name}, **{name: 300})


def test_dwellings_with_a_default_and_a_factor():
    dwellings = {"nombre_de_logements": [6, None]}
    with pytest.raises(bp.InputError, match=r"row 2.*empty.*default_count"):
        counted({"count": "nombre_de_logements"}, **dwellings)
    people, findings = counted({"default_count": 1, "count_factor": 2.5}, **dwellings)
    assert people == (6 + 1) * 2.5
    assert findings["assumed_count"] == "Count taken as 1 for 1 of 2 targets."
    assert findings["count_factor"] == "Each count is multiplied by 2.5."
    with pytest.warns(bp.BoiloverWarning, match="counts dwellings"):
        assert counted({"count": "nombre_de_logements", "default_count": 0}, **dwellings)[0] == 6


@pytest.mark.parametrize("cell", [-1, "a few"])
def test_a_default_does_not_replace_a_bad_count(cell):
    with pytest.raises(bp.InputError, match="row 2"):
        counted({"default_count": 0}, people=["3", str(cell)])


def test_one_person_for_each_target_is_stored_with_the_columns_that_could_serve():
    with pytest.warns(bp.BoiloverWarning, match="counts as one person"):
        people, findings = counted(id=[1, 2], street=["a", "b"], beds=["12", None], area_m2=[80, 90], z=[-3, 2])
    assert people == 2
    assert "one_person_each" in findings
    assert findings["could_count"].endswith('count: "beds".')


def test_a_default_serves_where_there_is_no_column_or_it_is_ignored():
    people, findings = counted({"default_count": 2.5, "ignore": "count"}, count=[100, 100])
    assert people == 5
    assert {"assumed_count", "column_ignored"} <= set(findings)
    assert "one_person_each" not in findings


def test_a_default_of_zero_needs_a_count_column():
    with pytest.raises(bp.InputError, match=r'counts nobody.*"flats"'):
        counted({"default_count": 0}, flats=[8, None])


def test_swapped_coordinates_are_a_finding_with_the_distance():
    targets = pd.DataFrame({"people": 3, "x": [49.476], "y": [0.191]})
    with pytest.warns(bp.BoiloverWarning, match="x and y may be swapped") as caught:
        bp.exposure(ZONES, targets, crs=4326)
    kilometres = int(re.search(r"about (\d+) km", str(caught[0].message))[1])
    assert kilometres == pytest.approx(GEOD.inv(0.19, 49.475, 49.476, 0.191)[2] / 1000, rel=0.01)


@pytest.mark.parametrize(("beyond_last_tank", "expected"), [(4000, None), (12000, "about 12 km")])
def test_the_nearest_of_all_tanks_decides(beyond_last_tank, expected, recwarn):
    zones = bp.hazard_zones(depot(product=["diesel"] * 5, spacing=0.2))
    findings = bp.findings(bp.exposure(zones, points_east([beyond_last_tank], at=(0.99, 49.475), people=1)))
    messages = findings.message[findings.code == "no_target_near"].tolist()
    assert [expected in message for message in messages] == ([True] if expected else [])


def test_a_target_at_zero_is_refused():
    with pytest.raises(bp.InputError, match="row 2: The position is 0, 0"):
        bp.exposure(ZONES, pd.DataFrame({"people": 3, "lon": [0.191, 0], "lat": [49.476, 0]}))


def test_a_site_may_be_given_its_crs():
    site = around([shapely.box(-80, -80, 80, 80)]).to_crs(2154)
    bare_site, targets = pd.DataFrame({"wkt": site.geometry.to_wkt()}), points_east([50, 150], people=[3, 4])
    with pytest.raises(bp.InputError, match="site_crs"):
        bp.exposure(ZONES, targets, site=bare_site)
    assert bp.exposure(ZONES, targets, site=bare_site, site_crs=2154)["exposure"].people.max() == 4


def test_findings_about_targets_are_stored_and_printed(cli, tmp_path):
    export = json.loads(points_east([50]).to_json()) | {"exceededTransferLimit": True}
    (tmp_path / "homes.geojson").write_text(json.dumps(export))
    bp.write_result(ZONES, "zones.gpkg")
    run = cli("exposure", "zones.gpkg", "homes.geojson", "-o", "people.gpkg")
    stored = gpd.read_file("people.gpkg", layer="findings")
    missing = stored[stored.severity == "missing"]
    assert len(missing) == 2
    assert all(message in run.err for message in missing.message)
    for name in ("exposure", "exposed"):
        field = gpd.read_file("people.gpkg", layer=name).findings[0]
        assert set(missing.code) <= {finding.code for finding in read_findings(field)}
