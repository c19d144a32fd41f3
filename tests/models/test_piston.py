import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.constants import R

from boilover_physics.models import piston


def test_interface_pressure():
    # Published: eq. 6 writes P/P_atm as 1 + 9.684e-5·h·ρ.
    assert piston.interface_pressure(10.0, 900.0) / 101_325 == pytest.approx(1 + 9.684e-5 * 9000, rel=1e-3)


def test_steam_is_an_ideal_gas():
    # Calculated from the moles in 7 m³ of water.
    assert piston.steam_volume(7.0, 500.0, 1.9e5) == pytest.approx(7000 / 0.018015 * R * 500 / 1.9e5, rel=1e-3)


def test_the_oil_takes_a_tenth_of_the_expansion_energy():
    # Calculated: an energy balance, which the constant 142.33 of eq. 6 hides.
    speed = piston.piston_speed(8600.0, 7.0, 1.9e5, 6e6)
    assert 6e6 * speed**2 / 2 == pytest.approx(0.1 * 1.9e5 * 8593 / 0.32, rel=1e-3)


@pytest.mark.filterwarnings("error")
def test_froth_over_needs_hot_oil_and_water():
    water, temperature = np.array([2.0, 2.0, 0.0, 2.0]), np.array([430.0, 350.0, 430.0, 430.0])
    steam = piston.steam_volume(water, temperature, 1.5e5)
    speed = piston.piston_speed(steam, water, 1.5e5, np.array([1e6, 1e6, 1e6, 0.0]))
    assert speed[0] > 0
    assert speed[1:].tolist() == [0, 0, 0]


def test_remaining_mass():
    # Calculated: 10 m of oil loses 1 m, then more than it has.
    mass = 900 * np.pi * 100 * 10
    assert_allclose(piston.remaining_mass(mass, 20.0, 900.0, 5e-5, np.array([2e4, 1e6])), [0.9 * mass, 0])


def test_flashed_mass_lies_between_none_and_all():
    # Calculated: where half evaporates, eq. 18 and 19 reduce to 0.5 / 0.65.
    rise = np.array([-50.0, 0.0, 100 * np.log(2), 1e5])
    assert_allclose(piston.flashed_mass(1.0, 500.0, rise, 500.0, 2500.0, 250e3), [0, 0, 0.5 / 0.65, 1])
