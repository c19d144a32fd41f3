from dataclasses import astuple

import numpy as np
import pytest
from numpy.testing import assert_allclose

from boilover_physics.models.roof import HOLE_SHARE
from boilover_physics.models.stream_tubes import ballistic_range, speed_after_roof, stream_tubes

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(("speed", "degrees", "height", "bound"), [(12, 60, 15, 20), (15, 45, 20, 50)])
def test_thin_layer_fall_out_is_within_its_published_bound(speed, degrees, height, bound):
    # The bounds are published (GTDLI §3.4.7). The exact range is calculated from the roots of the height.
    angle = np.radians(degrees)
    time = np.roots([-9.81 / 2, speed * np.sin(angle), height]).max()
    assert ballistic_range(speed, angle, height) == pytest.approx(speed * np.cos(angle) * time)
    assert ballistic_range(speed, angle, height) < bound


def test_tubes_follow_the_printed_equations():
    # Calculated with eq. 9 and 11 to 14 as printed.
    tubes = stream_tubes(20.0, 1e6, 30.0, 15.0, 5)
    edges = 15 * np.sqrt(np.arange(6) / 5)
    speed, perimeter = 20 * (1 - 4 * edges[1:] ** 2 / 30**2), 2 * np.pi * edges[1:]
    k1 = 35 * (perimeter[0] / speed[0]) / (1 - speed[-1] * perimeter[0] / (speed[0] * perimeter[-1]))
    angle = np.radians(k1 * speed / perimeter + 10 - k1 * speed[-1] / perimeter[-1])
    landing = speed * np.cos(angle) * (0.2038 * speed * np.sin(angle) + 0.2258 * 15**0.5) + (edges[1:] + edges[:-1]) / 2
    assert_allclose(tubes.speed, speed, atol=1e-12)
    assert_allclose(tubes.angle, angle)
    assert_allclose(tubes.landing, [*landing[:-1], 15])


@pytest.mark.parametrize("constriction", [1.0, HOLE_SHARE, 0.1])
@pytest.mark.parametrize("count", [4, 10, 200])
def test_tubes_are_finite_keep_the_mass_and_make_no_energy(count, constriction):
    speed, mass, diameter = np.array([0.0, 12.0, 80.0]), np.array([0.0, 6e6, 1e4]), np.array([5.0, 30.0, 90.0])
    tubes = stream_tubes(speed, mass, diameter, 15.0, count, constriction)
    assert all(array.shape == (3, count) and np.isfinite(array).all() for array in astuple(tubes))
    assert_allclose(tubes.mass.sum(axis=1), mass)
    assert_allclose(
        tubes.outer_radius**2 - tubes.inner_radius**2, np.outer(diameter**2 / 4, [constriction / count] * count)
    )
    assert np.all(np.sum(tubes.mass * tubes.speed**2, axis=1) <= mass * speed**2 * (1 + 1e-12))
    assert np.all(tubes.landing >= diameter[:, np.newaxis] / 2)
    assert_allclose(tubes[1].landing, stream_tubes(12.0, 6e6, 30.0, 15.0, count, constriction).landing)


def test_a_hole_speeds_the_oil_up_by_continuity():
    through_hole, free = (stream_tubes(12.0, 6e6, 30.0, 15.0, 10, share) for share in (HOLE_SHARE, 1.0))
    assert_allclose(through_hole.speed * HOLE_SHARE, free.speed)


def test_the_roof_takes_its_energy_from_the_oil():
    # Calculated: 100 × 5² - 9 × 10² = 100 × 4².
    assert_allclose(speed_after_roof(5.0, 100.0, 10.0, np.array([0.0, 9.0, 1e3])), [5, 4, 0])


def test_too_few_tubes_are_refused():
    with pytest.raises(ValueError, match="at least 4"):
        stream_tubes(12.0, 6e6, 30.0, 15.0, 3)
