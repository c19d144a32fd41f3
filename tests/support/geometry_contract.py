"""What the engine expects of a host's geometry. Each host's tests subclass this, with a fixture `geometry`."""

import numpy as np
import pytest


def box(geometry, left, right):
    return geometry.load(geometry.wkb_from_wkt(f"POLYGON (({left} 0, {right} 0, {right} 1, {left} 1, {left} 0))"))


class GeometryContract:
    def test_overlay(self, geometry):
        a, b, far = box(geometry, 0, 2), box(geometry, 1, 4), box(geometry, 9, 10)
        assert geometry.area(geometry.union([a, b])) == 4
        assert geometry.area(geometry.difference(b, a)) == 2
        assert geometry.bounds(geometry.difference(b, a)) == (2, 0, 4, 1)
        assert len(geometry.parts(geometry.union([a, b, far]))) == 2
        assert geometry.distance(b, far) == 5
        assert geometry.bounds(geometry.buffer(a, 1)) == pytest.approx((-1, -1, 3, 2))
        assert geometry.area(geometry.load(geometry.dump(a))) == 2

    def test_nothing_is_a_geometry_too(self, geometry):
        a = box(geometry, 0, 2)
        for nothing in [geometry.union([]), geometry.difference(a, a)]:
            assert (geometry.area(nothing), geometry.parts(nothing)) == (0, [])
            assert geometry.area(geometry.difference(a, nothing)) == geometry.area(geometry.union([nothing, a])) == 2
            assert geometry.area(geometry.difference(nothing, a)) == 0

    def test_crossing_lines_cut_faces(self, geometry):
        lines = "MULTILINESTRING ((0 0, 4 0, 4 2, 0 2, 0 0), (1 -1, 1 3))"
        faces = sorted(geometry.faces(geometry.wkb_from_wkt(lines)), key=geometry.area)
        assert [geometry.area(face) for face in faces] == [2, 6]
        assert (geometry.inner_points(faces)[:, 0] < 1).tolist() == [True, False]
        assert [geometry.area(part) for part in geometry.parts(geometry.merged(faces))] == [8]
        assert geometry.area(geometry.merged([])) == len(geometry.inner_points([])) == 0

    def test_a_bow_tie_is_repaired(self, geometry):
        assert geometry.area(geometry.load(geometry.wkb_from_wkt("POLYGON ((0 0, 2 2, 2 0, 0 2, 0 0))"))) == 2
        shapes = ["POLYGON ((0 0, 2 0, 2 2, 0 0))", "POLYGON ((0 0, 2 2, 2 0, 0 2, 0 0))"]
        assert geometry.invalid_among([geometry.wkb_from_wkt(shape) for shape in shapes]) == [1]
        assert geometry.wkb_from_wkt("not WKT") is None

    def test_coordinates(self, geometry):
        """Lambert-93's false origin is 3° E, 46.5° N by definition."""
        crs = geometry.crs("EPSG:2154")
        x, y = crs.from_lonlat(np.array([3.0, 3.0, np.nan]), np.array([46.5, 100.0, 1.0]))
        assert (x[0], y[0]) == pytest.approx((700_000, 6_600_000))
        assert not np.isfinite(x[1:]).any()
        assert np.ravel(crs.to_lonlat(x[:1], y[:1])) == pytest.approx([3, 46.5])
        assert (crs.name, crs.is_geographic, geometry.crs("EPSG:4326").is_geographic) == ("EPSG:2154", False, True)
        assert crs.area_of_use == pytest.approx((-9.86, 41.15, 10.38, 51.56))
        with pytest.raises(ValueError, match="not a CRS"):
            geometry.crs("nonsense")
