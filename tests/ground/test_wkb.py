"""Reading many geometries at once, against shapely."""

import numpy as np
import shapely

from boilover_physics.ground import wkb

SHAPES = [
    "POINT (1 2)",
    "POINT EMPTY",
    "POINT Z (1 2 3)",
    "LINESTRING (0 0, 1 0, 1 256)",
    "LINESTRING EMPTY",
    "MULTILINESTRING ((0 0, 5 0))",
    "MULTILINESTRING ((0 0, 5 0), (1 1, 2 2))",
    "POLYGON ((0 0, 9 0, 9 9, 0 0))",
    "POLYGON Z ((0 0 1, 9 0 1, 9 9 1, 0 0 1))",
    "POLYGON ((0 0, 9 0, 9 9, 0 0), (5 1, 7 1, 7 2, 5 1))",
    "MULTIPOLYGON (((0 0, 9 0, 9 9, 0 0)))",
    "GEOMETRYCOLLECTION (POINT (3 3), LINESTRING (0 0, 1 0))",
    None,
]


def test_plain_and_other_geometries_keep_their_order():
    random = np.random.default_rng(0)
    shapes = shapely.from_wkt(np.array(SHAPES, object)[random.integers(len(SHAPES), size=300)])
    written = [shapely.to_wkb(shape, byte_order=int(random.random() < 0.8)) for shape in shapes]
    paths = wkb.read(written)
    xy, owner = shapely.get_coordinates(shapes, return_index=True)
    assert paths.xy.tolist() == xy.tolist()
    assert np.repeat(paths.owner, paths.size).tolist() == owner.tolist()
    holes = np.bincount(paths.owner, paths.is_hole, len(shapes))
    assert holes.tolist() == np.maximum(shapely.get_num_interior_rings(shapes), 0).tolist()
