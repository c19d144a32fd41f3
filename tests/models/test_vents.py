import numpy as np
from numpy.testing import assert_allclose

from boilover_physics.models import vents


def test_published_example():
    # Published: GTDLI §6.3.3.
    area = vents.wetted_area(30.0, 15.0)
    flow = vents.vapour_flow(area)
    assert_allclose([area, flow * 3600], [848, 106_402], rtol=1e-3)
    assert_allclose(vents.required_area(flow, 1000.0, np.array([1.0, 0.6])), [0.75, 1.25], rtol=0.01)


def test_published_short_formula_for_tall_tanks():
    # Published: the last formula of GTDLI §6.3.1.
    diameter = np.array([5.0, 30.0, 90.0])
    assert_allclose(vents.vapour_flow(vents.wetted_area(diameter, 12.0)) * 3600, 6542 * diameter**0.82, rtol=1e-3)


def test_wetted_area_follows_the_level_up_to_nine_metres():
    # Calculated: the side of a cylinder.
    assert_allclose(vents.wetted_area(10.0, np.array([0.0, 4.0, 9.0, 20.0])) / np.pi, [0, 40, 90, 90])
