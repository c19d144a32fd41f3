"""The highest fill level, checked by filling the tank to it and drawing its zones."""

import numpy as np
import pytest
import shapely
from depots import around, depot, local_crs, points_east, radii

from boilover_physics import InputError, fill_limit, hazard_zones


@pytest.mark.parametrize("product", ["heavy_fuel_oil", "light_crude", "heavy_crude"])
@pytest.mark.parametrize(("zone", "distance"), [("SEI", 520), ("SEI", 150), ("SEL", 300), ("SELS", 210)])
@pytest.mark.parametrize("method", ["model", "correlation", "larger"])
def test_the_zone_stops_just_short_of_the_target(product, zone, distance, method):
    tank = depot(product=product)
    found = fill_limit(tank, points_east([3000, distance], name=["farm", "school"]), zone=zone, method=method).iloc[0]
    assert (found.status, found.target, found.distance_m) == ("limited", "school", pytest.approx(distance))
    assert found.lost_m3 == pytest.approx((15 - found.max_level) * np.pi * 20**2)

    levels = found.max_level * np.linspace(1, 0.01, 60)
    zones = hazard_zones(depot(product=product, level=levels, spacing=0.0), method=method).query("zone == @zone")
    assert radii(zones)[zone] > 0.99 * distance
    assert not zones.to_crs(local_crs()).intersects(shapely.Point(distance, 0)).any()


@pytest.mark.parametrize("product", ["heavy_crude", "crude"])
def test_table_2_limits_a_small_tank(product):
    """Table 2 gives heavy crude an SEI of 76.1 m for the 153 t that fill a tenth of this tank."""
    limit = fill_limit(depot(product=product, diameter=12), points_east([76.1])).max_level[0]
    assert limit == pytest.approx(1.5, rel=0.01)


def test_each_outcome_is_named():
    tanks = depot(product=["diesel", "diesel", "heavy_fuel_oil", "petrol"], diameter=[20, 80, 10, 30], spacing=0.0)
    found = fill_limit(tanks.assign(height=[15, 15, 1, 15]), points_east([200]))
    assert found.status.tolist() == ["full", "none", "full", "no_boilover"]
    assert found.max_level[:3].tolist() == [15, 0, 1]
    assert "makes no difference" in found.reason[0]
    assert "No level is low enough" in found.reason[1]


def test_a_polygon_around_the_tank_is_a_fence():
    found = fill_limit(depot(), around([shapely.box(-400, -900, 900, 900)])).iloc[0]
    assert (found.status, found.distance_m) == ("limited", pytest.approx(400, abs=0.01))


def test_rounding_and_every_chosen_phenomenon_count():
    settings = {"phenomena": "thin_layer,pressurisation", "round_up": 50}
    level = fill_limit(depot(product="diesel"), points_east([420]), **settings).max_level[0]
    assert hazard_zones(depot(product="diesel", level=[level, level + 0.002]), **settings).groupby(
        "tank_id"
    ).radius_m.max().tolist() == [400, 450]


def test_official_distances_do_not_shrink_with_the_level():
    tank = depot(off_sels=300, off_sel=400, off_sei=500)
    assert fill_limit(tank, points_east([450])).status.tolist() == ["none"]


def test_official_distances_do_not_cover_a_fuller_tank():
    tank, house = depot(level=1, off_sels=145, off_sel=195, off_sei=245), points_east([400])
    assert fill_limit(tank, house).max_level[0] == fill_limit(depot(), house).max_level[0] < 2


def test_an_unknown_zone_is_refused():
    with pytest.raises(InputError, match="SELS, SEL, SEI"):
        fill_limit(depot(), points_east([500]), zone="Z1")


def test_the_sel_stands_in_for_a_sels_that_is_not_published():
    tank, house = depot(product="petrol"), points_east([300])
    limits = [fill_limit(tank, house, phenomena="pressurisation", zone=zone).max_level[0] for zone in ("SELS", "SEL")]
    assert limits[0] == limits[1] == pytest.approx(10 * (300 / 5.86) ** 3 / (755 * np.pi * 20**2), rel=0.01)


def test_targets_that_are_far_from_every_tank_are_a_finding(cli, tmp_path):
    (tmp_path / "tanks.csv").write_text("id,lon,lat,diameter,height,product\nA,0.19,49.475,40,15,heavy_crude\n")
    (tmp_path / "homes.csv").write_text("name,x,y\nfarm,49.476,0.191\n")
    run = cli("fill-limit", "tanks.csv", "--protect", "homes.csv", "--protect-crs", 4326, "-o", "limits.gpkg")
    assert "x and y may be swapped" in run.err
