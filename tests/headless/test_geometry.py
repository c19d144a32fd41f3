import numpy as np
import pytest
import shapely
from depots import GEOD
from geometry_contract import GeometryContract

from boilover_physics.ground import earth, wkb
from boilover_physics.headless.geometry import ShapelyGeometry


class TestShapely(GeometryContract):
    @pytest.fixture
    def geometry(self):
        return ShapelyGeometry()


def test_offsets_agree_with_pyprojs_geodesics_to_a_centimetre_at_10_km():
    random = np.random.default_rng(2)
    lon, lat, azimuth = random.uniform(-180, 180, 500), random.uniform(-89.9, 89.9, 500), random.uniform(0, 360, 500)
    east, north = 1e4 * np.sin(np.radians(azimuth)), 1e4 * np.cos(np.radians(azimuth))
    there = GEOD.fwd(lon, lat, azimuth, np.full(500, 1e4))[:2]
    assert GEOD.inv(*there, *earth.displaced(lon, lat, east, north))[2].max() < 0.01
    assert np.array(earth.offsets(lon, lat, earth.in_space(*there))) == pytest.approx(np.array([east, north]), abs=0.01)


@pytest.mark.parametrize("flavor", ["iso", "extended"])
@pytest.mark.parametrize("byte_order", [0, 1])
def test_wkb_is_read_as_shapely_reads_it(flavor, byte_order):
    ring = shapely.Point(0, 0).buffer(2).difference(shapely.Point(0, 0).buffer(1))
    shapes = [shapely.Point(1, 2, 3), shapely.GeometryCollection([ring, shapely.LineString([(0, 0), (1, 1)])]), None]
    paths = wkb.read(shapely.to_wkb(shapes, flavor=flavor, byte_order=byte_order).tolist())
    assert (paths.xy == shapely.get_coordinates(shapes)).all()
    assert list(zip(paths.owner, paths.dimension, paths.is_hole)) == [(0, 0, 0), (1, 2, 0), (1, 2, 1), (1, 1, 0)]
