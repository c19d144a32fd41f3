"""Buffers against geodesic distances from pyproj."""

import numpy as np
import pyproj
import pytest
import shapely

from boilover_physics.ground import wkb
from boilover_physics.ground.around import AroundShape
from boilover_physics.ground.buffers import Origin, shape_text
from boilover_physics.ground.features import Features, divided
from boilover_physics.headless.geometry import ShapelyGeometry

GEOMETRY, GEOD = ShapelyGeometry(), pyproj.Geod(ellps="WGS84")
SHAPES = {
    "bend": "LINESTRING(5 60,5.004 60.001,5.004 60.003)",
    "long pipe": "LINESTRING(4.4 60,5.6 60.2)",
    "ring": "POLYGON((5 60,5.01 60,5.01 60.005,5 60.005,5 60),(5.001 60.001,5.009 60.001,5.009 60.004,5.001 60.001))",
    "mixed": "GEOMETRYCOLLECTION(POINT(5 60),POINT(5.01 60),LINESTRING(5 60.01,5.001 60.01))",
}


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:32631"])
@pytest.mark.parametrize("name", SHAPES)
def test_the_outline_is_the_distance_away_and_never_nearer(name, crs):
    shape, crs = shapely.from_wkt(SHAPES[name]), GEOMETRY.crs(crs)
    origin = Origin(shape_text(divided(wkb.read([shape.wkb]), GEOMETRY.crs("EPSG:4326"))))
    zone = shapely.from_wkb(origin.outline(40.0, crs, GEOMETRY))
    assert zone.is_valid
    assert sum(len(part.interiors) for part in zone.geoms) == (name == "ring")
    along = shapely.line_interpolate_point(zone.boundary, np.linspace(0, 1, 60), normalized=True)
    dense = shapely.segmentize(shape, 1e-3)
    for lon, lat in zip(*crs.to_lonlat(*shapely.get_coordinates(along).T)):

        def around(xy, lon=lon, lat=lat):
            azimuth, _, distance = GEOD.inv(np.full(len(xy), lon), np.full(len(xy), lat), *xy.T)
            return distance[:, None] * np.column_stack([np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))])

        assert 40 <= shapely.transform(dense, around).distance(shapely.Point(0, 0)) < 40.04


def test_a_text_that_a_shapefile_has_cut_is_refused():
    with pytest.raises(ValueError, match="POLYGON"):
        Origin(SHAPES["ring"][:60])


def test_an_outline_of_very_many_edges_is_measured_exactly_and_never_drawn_too_small():
    """Against shapely's distances on the shape's own plane."""
    turn = np.append(np.arange(5000), 0) * 2 * np.pi / 5000
    radius = 60 + 8 * np.sin(7 * turn) + 0.05 * np.sin(900 * turn)
    lon, lat = 3 + radius * np.cos(turn) / 76_000, 47 + radius * np.sin(turn) / 111_000
    origin = Origin(shapely.Polygon(np.column_stack([lon, lat])).wkt.replace("POLYGON ", "POLYGON"))
    shape = shapely.Polygon(origin.paths.xy)
    zone = origin.buffer(40.0, ShapelyGeometry())
    gaps = shapely.distance(shape, shapely.points(shapely.get_coordinates(zone.segmentize(0.5))))
    assert gaps.min() >= 40 and gaps.max() < 40 * 1.0012

    points = np.random.default_rng(0).uniform(-150, 150, (300, 2))
    places = Features(wkb.points(*origin.places(*points.T)), ShapelyGeometry().crs("EPSG:4326"))
    distances = AroundShape(places, origin, ShapelyGeometry()).distance(np.arange(300))
    assert distances == pytest.approx(shapely.distance(shape, shapely.points(points)), abs=1e-4)
