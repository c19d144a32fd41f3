"""The tilted flame, against an integration over its surface and a plain search."""

import numpy as np
import pytest
from scipy.integrate import dblquad

from boilover_physics.models import tank_fire
from boilover_physics.models.radiation import cylinder_view_factors

AIR = np.array([288.15]), np.array([1190.0])


def flame_on(diameter, rim, wind=5.0, burning_rate=0.055, power=None):
    return tank_fire.flame(
        np.array(diameter, float, ndmin=1), np.array(rim, float, ndmin=1), burning_rate, wind, *AIR, power
    )


def side_seen_from(flame, target, around, up):
    """cos·dA / (π·r²) of a piece of the side, times the unit vector to it. The wind blows along x."""
    radius, rim, tilt = flame.radius[0], flame.rim[0], flame.tilt[0]
    cos, sin = np.cos(around), np.sin(around)
    ray = radius * cos + up * np.sin(tilt) - target[0], radius * sin - target[1], rim + up * np.cos(tilt) - target[2]
    outward = radius * cos * np.cos(tilt), radius * sin * np.cos(tilt), -radius * cos * np.sin(tilt)
    facing = np.maximum(-sum(a * b for a, b in zip(ray, outward)), 0.0)
    return [facing * part / (np.pi * sum(a * a for a in ray) ** 2) for part in ray]


@pytest.mark.parametrize(
    ("diameter", "rim", "wind", "distance", "height"),
    [
        pytest.param(42.445, 0, 5, 100, 0, id="far from a pool"),
        pytest.param(30, 15, 0, 40, 0, id="still air"),
        pytest.param(30, 15, 5, 15.5, 0, id="at the shell"),
        pytest.param(30, 15, 5, 25, 0, id="under the flame"),
        pytest.param(10, 10, 15, 9, 1.5, id="under a flame that lies flat"),
        pytest.param(90, 20, 5, 60, 20, id="under it, level with the rim"),
        pytest.param(30, 15, 5, 30, 22, id="above the rim, under the tip"),
        pytest.param(30, 15, 5, 70, 28, id="above the rim, far off"),
    ],
)
def test_view_factors_agree_with_scipy(diameter, rim, wind, distance, height):
    flame = flame_on(diameter, rim, wind)

    def integral(axis):
        def piece(around, up):
            return side_seen_from(flame, (distance, 0, height), around, up)[axis]

        return 2 * dblquad(piece, 0, flame.length[0], 0, np.pi / 2, epsabs=1e-7, epsrel=1e-7)[0]

    vertical, horizontal = flame.view_factors(np.array([distance], float), height)
    assert [vertical[0], horizontal[0]] == pytest.approx([-integral(0), integral(2)], abs=2e-6)


def test_an_upright_flame_is_the_cylinder_of_omega_13():
    x, length = np.array([1.1, 2.0, 9.0]), np.array([0.5, 3.0, 2.0])
    upright = tank_fire.tilted_view_factors(x, np.zeros(3), length, np.zeros(3))
    np.testing.assert_allclose(upright, cylinder_view_factors(x, length), rtol=1e-9)


def test_right_under_the_tip_the_flux_is_as_just_beside_it():
    flame = flame_on(10, 10)
    under = flame.length * np.sin(flame.tilt)
    assert flame.flux(under) == pytest.approx(flame.flux(under + 1e-4), rel=1e-4)


@pytest.mark.parametrize(("diameter", "rim", "height"), [(5, 12, 0), (30, 15, 0), (90, 20, 0), (30, 15, 25)])
def test_no_wind_direction_is_worse_than_towards_the_target(diameter, rim, height):
    flame = flame_on(diameter, rim)
    around, up = np.meshgrid((np.arange(720) + 0.5) * np.pi / 360, (np.arange(120) + 0.5) / 120 * flame.length[0])
    for distance in np.array([1.2, 2, 4]) * diameter:
        ours = np.hypot(*flame.view_factors(np.array([distance]), height))[0]
        for bearing in np.radians([0, 30, 90, 135, 180]):
            target = distance * np.cos(bearing), distance * np.sin(bearing), height
            mean = np.mean(side_seen_from(flame, target, around, up), axis=(1, 2))
            assert np.linalg.norm(mean) * 2 * np.pi * flame.length[0] < ours * 1.001


@pytest.mark.parametrize("wind", [0, 0.5, 5, 20])
@pytest.mark.parametrize(("burning_rate", "power"), [(0.01, 10e3), (0.055, None), (0.2, 300e3)])
def test_a_zone_ends_at_the_outermost_crossing(wind, burning_rate, power):
    random = np.random.default_rng(5)
    diameter, rim = np.exp(random.uniform(np.log([0.3, 0.5]), np.log([200, 50]), (150, 2))).T
    height = np.where(random.random(150) < 0.5, 0.0, random.uniform(0, 50, 150))
    flame = flame_on(diameter, rim, wind, burning_rate, power)
    distances = flame.radius + np.append(0, np.geomspace(1e-3, 4000, 1500))[:, None]
    fluxes = flame.flux(distances, height)
    for threshold in (500.0, 3e3, 8e3, 12.5e3, 100e3):
        searched = np.where(fluxes >= threshold, distances, 0.0).max(axis=0)
        reach = flame.reach(threshold, height)
        assert (np.nan_to_num(reach) >= searched).all()
        assert (reach[searched > 0] < searched[searched > 0] * 1.011).all()
        assert (fluxes.max(axis=0)[(searched == 0) & ~np.isnan(reach)] > 0.99 * threshold).all()


@pytest.mark.parametrize(("diameter", "rim"), [(3, 12), (30, 15), (90, 20), (120, 2)])
def test_a_peak_barely_above_the_threshold_gives_a_zone(diameter, rim):
    flame = flame_on(diameter, rim)
    distances = flame.radius + np.linspace(0, 80, 200_001)
    fluxes = flame.flux(distances)
    threshold = fluxes.max() * (1 - 1e-8)
    assert flame.reach(threshold)[0] >= distances[fluxes >= threshold].max()
    assert np.isnan(flame.reach(fluxes.max() * 1.001)[0])
