"""Zones as true circles, in any CRS and anywhere on Earth."""

import numpy as np
import pytest
from depots import depot, ground_distances, local_crs

import boilover_physics as bp


@pytest.mark.parametrize(
    ("at", "crs"),
    [
        ((0.19, 49.475), 4326), ((0.19, 49.475), 2154), ((0.19, 49.475), 27572), ((2, 45), 3857), ((-95.2, 29.7), 2278),
        ((15.6, 78.2), 4326), ((15.6, 78.2), 3857), ((15.6, 78.2), 25833), ((20, 89.5), 4326), ((0, 90), 3413),
        ((-0.1, 51.5), 27700), ((179.999, -16.8), 3832), ((10, 52), 3035),
    ],
)  # fmt: skip
def test_edges_are_true_circles_and_never_inside_the_radius(at, crs):
    """Against pyproj's geodesics, at the vertices and along the sides."""
    tanks = depot(at, crs, diameter=110.0, height=22.0)
    zones = bp.hazard_zones(tanks)
    assert zones.crs == tanks.crs
    assert set(zones.geom_type) == {"MultiPolygon"}
    for shape, radius in zip(zones.geometry, zones.radius_m):
        ratio = ground_distances(shape.segmentize(shape.length / 500), crs, at) / radius
        assert 1 <= ratio.min() <= ratio.max() <= 1.001


@pytest.mark.parametrize("crs", [4326, 3857])
@pytest.mark.parametrize("lon", [179.999, -179.9999, 180.0, 179.993])
@pytest.mark.parametrize("rings", [False, True])
def test_zones_are_split_at_the_antimeridian(lon, crs, rings):
    zones = bp.hazard_zones(depot((lon, -16.8), crs), rings=rings)
    assert zones.is_valid.all()
    assert len(zones.geometry[0].geoms) == 2
    inner = np.append(zones.radius_m[1:], 0) * rings
    area = np.pi * (zones.radius_m**2 - inner**2)
    assert list(zones.to_crs(local_crs((lon, -16.8))).area) == pytest.approx(list(area), rel=2e-3)


@pytest.mark.parametrize(
    ("lon", "crs", "edge"),
    [
        (179.999, 4326, 180),
        (179.999, 3857, np.pi * 6378137),
        (-30.001, "+proj=merc +lon_0=150 +ellps=WGS84", np.pi * 6378137),
    ],
)
@pytest.mark.filterwarnings("ignore:There are no hazard levels")
def test_every_ring_is_cut_on_the_edge_itself(lon, crs, edge):
    zones = bp.hazard_zones(depot((lon, -16.8), crs))
    assert zones.bounds.minx.nunique() == zones.bounds.maxx.nunique() == 1
    tolerance = 0 if crs == 4326 else 1e-3
    assert list(zones.total_bounds[[0, 2]]) == pytest.approx([-edge, edge], abs=tolerance, rel=0)
    for band in (
        bp.planning_zones(
            zones,
        )["bands"]
        .to_crs(local_crs((lon, -16.8)))
        .geometry
    ):
        for part in band.geoms:  # a spike would not survive being shrunk and grown again
            assert part.hausdorff_distance(part.buffer(-0.01).buffer(0.01, join_style="mitre")) < 1


def test_a_zone_over_the_pole_in_degrees_is_refused():
    with pytest.raises(bp.InputError, match=r"T1.*cannot be drawn"):
        bp.hazard_zones(depot((0, 89.999)))
