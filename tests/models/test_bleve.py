import numpy as np
import pytest
from numpy.testing import assert_allclose

from boilover_physics.models import bleve
from boilover_physics.models.lpg import BUTANE, PROPANE

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(("pressure", "published"), [(1.5e6, [395, 520, 925]), (5e6, [455, 600, 1070])])
def test_roberts_six_distances(pressure, published):
    mass = bleve.fireball_mass(1e5, bleve.flash_fraction(PROPANE, pressure))
    flame = bleve.fireball(mass, bleve.radiated_fraction(pressure), 45e6, 0.0)
    assert_allclose(flame.reach(np.array([33e3, 19e3, 6e3])), published, rtol=0.005)


def test_roberts_three_diameters():
    # Published beside eq. 6.
    assert_allclose(bleve.hemisphere_diameter(np.array([1e3, 1e4, 1e5])), [74, 159, 343], rtol=0.02)


def test_sphere_and_hemisphere_hold_the_same_volume():
    assert bleve.sphere_diameter(1e4) ** 3 == pytest.approx(bleve.hemisphere_diameter(1e4) ** 3 / 2, rel=0.005)


def test_default_air_absorbs_as_roberts_says():
    # Published: 0.75 over 50 m and 0.61 over 500 m.
    humid, dry = (bleve.fireball(1e3, 0.3, 45e6, vapour) for vapour in (1190.0, 0.0))
    distance = dry.radius + np.array([50, 500])
    assert_allclose(humid.flux(distance) / dry.flux(distance), [0.75, 0.61], atol=0.005)


@pytest.mark.parametrize(("fuel", "expected"), [(PROPANE, [0.2443, 0.5133]), (BUTANE, [0.3228, 0.6779])])
def test_flash_fraction(fuel, expected):
    # Calculated with CoolProp 8.1, at 0.5 and 1.5 MPa.
    assert_allclose(bleve.flash_fraction(fuel, np.array([5e5, 1.5e6])), expected, rtol=0.005)
    assert bleve.flash_fraction(fuel, np.array([0.0, 101_325.0, 5e6, 1e8])).tolist() == [0, 0, 1, 1]


def test_mass_and_radiated_fraction_keep_to_roberts_rules():
    assert_allclose(bleve.fireball_mass(100.0, np.array([0, 0.175, 0.35, 0.9])), [0, 50, 100, 100])
    assert_allclose(bleve.radiated_fraction(np.array([1e5, 1.5e6, 5e6, 2e7])), [0.2, 0.3, 0.4, 0.4])


@pytest.mark.parametrize("vapour", [0.0, 1190.0])
def test_the_flame_is_well_behaved(vapour):
    flame = bleve.fireball(np.array([0.0, 1.0, 1e3, 1e7]), 0.3, 46e6, vapour)
    flux = flame.flux(np.append(0, np.geomspace(1e-3, 1e5, 500))[:, np.newaxis])
    assert np.isfinite(flux).all()
    assert np.all(np.diff(flux, axis=0) <= 0)
    assert not flux[:, 0].any()
    assert_allclose(flame.reach(1e7), flame.radius)
    assert flame.reach(5e3)[0] == 0
    assert_allclose(flame.flux(flame.reach(5e3))[1:], 5e3)
