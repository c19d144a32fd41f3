import numpy as np
import pytest
from scipy.integrate import solve_bvp
from scipy.optimize import brentq

from boilover_physics.headless.calibration import thin_layer_constants
from boilover_physics.inventory.products import built_in
from boilover_physics.models import liquid, thin_layer
from boilover_physics.models.radiation import flux_for_dose

DIESEL = built_in()["diesel"].oil
AIR, STORED = 288.15, 293.15
PAN_LAYER = 1.4 / 820 / (np.pi * 0.15**2)  # Ω-13 §3.3: 1.4 kg in a pan of 0.3 m


def test_the_six_distances_of_gtdli_are_met_from_above():
    for key, diameter, published in [("diesel", 60.0, [105, 140, 170]), ("jet_a1", 30.0, [40, 50, 60])]:
        flame = thin_layer.flame(thin_layer.tank_jet(built_in()[key].oil, diameter, STORED, AIR), diameter, 1191.0)
        ratio = flame.reach(flux_for_dose(np.array([1800, 1000, 600]), flame.duration)) / published
        assert 1 <= ratio.min() <= ratio.max() <= 1.09


def test_onset_is_the_83_hours_of_gtdli():
    layer = thin_layer.tank_jet(DIESEL, 60.0, STORED, AIR).layer
    assert thin_layer.onset_time(DIESEL, 20.0, layer) / 3600 == pytest.approx(83, abs=1)


@pytest.mark.parametrize(("diameter", "published"), [(0.3, 1.3), (0.6, 2.4)])
def test_pans_burn_out_as_in_omega_13(diameter, published):
    assert thin_layer.tank_jet(DIESEL, diameter, STORED, AIR).burnout_height == pytest.approx(published, rel=0.15)


def test_the_ejection_speed_is_within_the_range_of_omega_13_at_every_size():
    """§3.2.2.1: 8 to 12 m/s."""
    speed = thin_layer.tank_jet(DIESEL, np.geomspace(0.3, 200, 50), STORED, AIR).speed
    assert 8 < speed.min() < speed.max() < 12


@pytest.mark.parametrize("flux", [1e4, 4e4, 9e4])
def test_heated_layer_matches_scipy_on_broeckmanns_equation(flux):
    source = 148 * flux / (820 * liquid.heat_capacity(820, STORED))
    z = np.linspace(0, 0.15, 600)
    solved = solve_bvp(
        lambda z, y: [y[1], -(6.7e-5 * y[1] + source * np.exp(-148 * z)) / 7.8e-8],
        lambda top, bottom: [top[0] - DIESEL.boiling_point, bottom[0] - STORED],
        z,
        np.vstack([np.full_like(z, STORED), 0 * z]),
        tol=1e-5,
        max_nodes=100_000,
    )
    expected = brentq(lambda depth: solved.sol(depth)[0] - 373.15, 0, 0.15)
    assert thin_layer.heated_layer(DIESEL, flux, STORED) == pytest.approx(expected, rel=1e-4)


def test_closed_form_matches_marching_up_the_jet_in_steps():
    """Ω-13 Fig. 11, step by step in time, with the entrainment formula as printed."""
    jet = thin_layer.jet(DIESEL, PAN_LAYER, 0.3, AIR)
    fuel = unburnt = 820 * PAN_LAYER
    air_rate = 10 * 0.32 * (fuel + 10) * jet.speed / (1.2 * 0.3) * (1.225 / jet.mixture_density) ** 0.5
    capacity, temperature, height, step, burnout = fuel * 1150 + 10 * 2100, 373.15, 0.0, 1e-5, None
    while unburnt > 0 or temperature > 773.15:
        air = air_rate * step
        burnt = min(unburnt, air / 14.7)
        heat = capacity * temperature + air * 1150 * AIR + burnt * (0.4 * 43e6 - 2.5e5)
        capacity, unburnt, height = capacity + air * 1150, unburnt - burnt, height + jet.speed * step
        temperature = heat / capacity
        burnout = burnout or (unburnt <= 0 and (height, temperature))
    assert [jet.burnout_height, jet.peak_temperature, jet.cooled_height] == pytest.approx([*burnout, height], rel=1e-3)


@pytest.mark.parametrize("dose", [1800, 1000, 600])
def test_distances_rise_smoothly_with_the_diameter(dose):
    diameter = np.geomspace(1, 200, 2000)
    flame = thin_layer.flame(thin_layer.tank_jet(DIESEL, diameter, STORED, AIR), diameter, 1190.0)
    reach = flame.reach(flux_for_dose(dose, flame.duration))
    slope = np.diff(np.log(reach)) / np.diff(np.log(diameter))
    assert 0.99 < slope.min() < slope.max() < 2  # no jump, and no fall
    assert (reach >= 0.6 * diameter).all()


def test_stored_constants_are_the_calibration_result():
    assert thin_layer_constants() == (thin_layer.LAYER_FACTOR, thin_layer.RADIATING_SHARE)
