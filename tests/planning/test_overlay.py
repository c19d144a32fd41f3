"""Hazard levels of any polygons, against shapely's point-in-polygon test at random places."""

import numpy as np
import pytest
import shapely

from boilover_physics.core.feedback import Feedback
from boilover_physics.ground.cover import Edges
from boilover_physics.headless.geometry import ShapelyGeometry
from boilover_physics.planning.overlay import Drawn, levels
from boilover_physics.planning.pprt import read_matrix


def origins(random, count):
    """Points, bent pipes and bunds with an island, of very different sizes."""
    for x, y, kind in zip(*random.uniform(0, 1500, (2, count)), random.integers(0, 3, count)):
        size = 10 ** random.uniform(0.5, 2.7)
        yield [
            shapely.Point(x, y),
            shapely.LineString([(x, y), (x + size, y), (x + size, y + 2 * size)]),
            shapely.box(x, y, x + size, y + size).difference(
                shapely.Point(x + size / 2, y + size / 2).buffer(size / 3)
            ),
        ][kind]


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("unit", [1, 1e-5])
def test_levels_agree_with_counting_at_random_places(seed, unit):
    random, matrix = np.random.default_rng(seed), read_matrix(None)
    shapes = np.array(list(origins(random, 80)))
    shapes[-5:] = shapes[0]  # edges that coincide
    weights = random.choice([1, 10, 1000], len(shapes), p=[0.85, 0.1, 0.05])
    reach = 10 ** random.uniform(0.5, 2.3, len(shapes))
    reach[-5:] = reach[0]
    places = random.uniform(-300, 2000, (20_000, 2)) * unit + 50
    zones, sums = [], []
    for factor, share in ((1, 0.5), (1.3, 0.8), (1.7, 1)):
        scenarios = np.arange(round(len(shapes) * (1 - share)), len(shapes))
        drawn = shapely.transform(shapely.buffer(shapes, reach * factor)[scenarios], lambda xy: xy * unit + 50)
        zones.append(Drawn(scenarios, list(shapely.to_wkb(drawn))))
        sums.append(weights[scenarios] @ shapely.contains_xy(drawn[:, None], *places.T))

    areas = levels(zones, weights, matrix, ShapelyGeometry(), Feedback())
    expected = matrix.levels(np.column_stack(sums))
    assert len(set(expected)) >= 6
    for rank, area in enumerate(areas):
        assert (shapely.contains_xy(area, *places.T) == (expected == rank)).all()


def test_a_ring_may_run_either_way():
    square = shapely.box(0, 0, 4, 4).difference(shapely.box(1, 1, 2, 2))
    edges = Edges.of([square.wkb, square.reverse().wkb], np.array([1, 10]))
    assert edges.sums_at(np.array([[3, 3.0], [1.5, 1.5], [5, 1], [3, 1], [0.5, 2]])).tolist() == [11, 0, 0, 11, 11]
