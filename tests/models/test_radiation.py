"""Expected values are independent calculations with scipy."""

import numpy as np
import pytest
from scipy.integrate import dblquad
from scipy.optimize import brentq

from boilover_physics.models.radiation import Cylinder, Sphere, cylinder_view_factors, transmissivity
from boilover_physics.models.roots import falling_root


@pytest.mark.parametrize(("x", "length"), [(1.2, 0.5), (2.0, 1.0), (3.0, 4.0), (10.0, 0.8)])
def test_view_factors_match_integration_over_the_visible_shell(x, length):
    def kernel(z, angle, facing):
        to_flame = np.array([np.cos(angle) - x, np.sin(angle), z])
        leaving = -to_flame @ [np.cos(angle), np.sin(angle), 0]
        return leaving * (to_flame @ facing) / (np.pi * (to_flame @ to_flame) ** 2)

    edge = np.arccos(1 / x)
    expected = [dblquad(kernel, -edge, edge, 0, length, args=(facing,))[0] for facing in ([-1, 0, 0], [0, 0, 1])]
    assert cylinder_view_factors(x, length) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("shape", [Sphere, Cylinder])
def test_reach_matches_brentq(shape):
    random = np.random.default_rng(1)
    radius, vapour, flux = (10 ** random.uniform(*span, 300) for span in [(0, 2.7), (0, 4), (3, 5.3)])
    flame = shape(radius, radius * random.uniform(0.3, 3, 300), np.ones(300), vapour)
    for n, found in enumerate(flame.reach(flux)):
        one = shape(radius[n], flame.height[n], 1.0, vapour[n])
        start = 0.0 if shape is Sphere else radius[n] * (1 + 1e-12)
        expected = start
        if one.flux(start) > flux[n]:
            expected = brentq(lambda d, one=one, n=n: one.flux(d) - flux[n], start, 1e5, xtol=1e-12)
        assert found == pytest.approx(expected, rel=1e-6, abs=1e-4)


def test_transmissivity_is_capped_in_dry_air_and_at_the_flame():
    assert transmissivity(np.array([0.0, 100.0]), np.array([1190.0, 0.0])).tolist() == [1, 1]


def test_root_outside_the_bracket_gives_the_nearer_end():
    assert falling_root(lambda x: np.array([-1, 0.25, 3]) - x, 0.0, 1.0) == pytest.approx([0, 0.25, 1])
