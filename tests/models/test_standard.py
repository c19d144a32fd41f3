from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import fsolve

from boilover_physics.analyses.validation import table_2_distances
from boilover_physics.headless.calibration import wave_factors
from boilover_physics.inventory.products import built_in
from boilover_physics.models import liquid, standard

# Ω-13 Table 2, typed again here.
TABLE_2 = {
    "heavy_fuel_oil": ([0.264, 0.42, 0.573], [0.467, 0.455, 0.449]),
    "light_crude": ([0.17, 0.267, 0.363], [0.466, 0.454, 0.448]),
    "heavy_crude": ([0.14, 0.249, 0.345], [0.478, 0.46, 0.452]),
}


@pytest.mark.parametrize("key", TABLE_2)
def test_distances_are_within_5_percent_of_table_2(key):
    mass, ours, _ = table_2_distances(built_in()[key])
    factors, exponents = TABLE_2[key]
    assert (mass.min(), mass.max()) == (1e6, 1e8)
    assert ours == pytest.approx(factors * mass[:, None] ** exponents, rel=0.05)


@pytest.mark.parametrize("key", TABLE_2)
@pytest.mark.parametrize("stored", [273.15, 293.15])
def test_heat_wave_matches_scipy_on_the_printed_equations(key, stored):
    oil, level = built_in()[key].oil, 12.0
    sensible = quad(lambda t: liquid.heat_capacity(oil.density, t), stored, oil.boiling_point)[0]
    mean = liquid.density(oil.density, oil.critical_temperature, (oil.boiling_point * stored) ** 0.5)
    v1 = 1e-3 * oil.combustion_heat / mean / (oil.latent_heat + sensible)
    a, b = np.polyfit(np.log([0.15, 0.85]), np.log([oil.initial_boiling, oil.final_boiling]), 1)
    heat = liquid.density(oil.density, oil.critical_temperature, stored) * liquid.heat_capacity(oil.density, stored)

    def equations(unknown):
        time, wave, burnt = unknown
        eq_4 = time - oil.wave_factor * heat * (wave - stored) * level / 60e3
        return eq_4, np.log(wave) - a * np.log(burnt) - b, burnt - v1 * time / level - 0.15

    wave = standard.heat_wave(oil, np.array(stored))
    ours = [wave.time_per_metre * level, wave.temperature, wave.burnt_fraction]
    assert ours == pytest.approx(fsolve(equations, [1e5, 700, 0.6]), rel=1e-6)


def test_fireball_matches_the_printed_equations():
    mass, flame = 5e6, (150e3 / (0.6 * 5.677e-8) + 288.15**4) ** 0.25
    t_bar = 0.295 * mass**0.32 * flame ** (10 / 3) / (mass ** (1 / 3) * 1e10)
    ball = standard.fireball(built_in()["heavy_fuel_oil"].oil, mass, 15.0, 288.15, 1190.0)
    assert ball.height == pytest.approx(68.571 * t_bar / (2.857 + t_bar) * (mass / flame) ** (1 / 3) + 15)
    assert 4 / 3 * np.pi * ball.radius**3 * 11.65 * 300 / flame * 0.055 == pytest.approx(mass)


def test_an_oil_that_would_burn_away_keeps_a_fireball():
    oil = replace(built_in()["light_crude"].oil, wave_factor=1.0)
    assert standard.heat_wave(oil, np.array(293.15)).burnt_fraction == 0.85


def test_stored_factors_are_the_calibration_result():
    stored = {key: built_in()[key].oil.wave_factor for key in TABLE_2} | {"common": standard.COMMON_WAVE_FACTOR}
    assert stored == pytest.approx(wave_factors(), abs=1.1e-4)
