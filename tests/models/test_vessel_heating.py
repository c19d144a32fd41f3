import csv
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.constants import Stefan_Boltzmann
from scipy.integrate import solve_ivp

from boilover_physics.models.lpg import BUTANE, PROPANE
from boilover_physics.models.steel import strength_left
from boilover_physics.models.vessel_heating import Heating, bleve_frequency, time_to_bleve, with_sprays, without_sprays

pytestmark = pytest.mark.filterwarnings("error")
ROOT = Path(__file__).parents[2]


def example(name):
    with (ROOT / "boilover_physics/data/example" / name).open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert {row["note"] for row in rows} == {"illustrative, not for a real study"}
    numeric = rows[0].keys() - {"id", "product", "note"}
    return {column: np.array([float(row[column]) for row in rows]) for column in numeric}


def example_times():
    """Times without and with sprays, by vessel, jet and location."""
    routes = example("bleve_routes.csv")
    vessels = {column: values[:, np.newaxis] for column, values in example("vessels.csv").items()}
    bare = without_sprays(routes["point_kw_m2"] * 1e3, routes["mean_kw_m2"] * 1e3, routes["area_m2"])
    return [
        time_to_bleve(
            heating,
            PROPANE,
            mass=vessels["mass_t"] * 1e3,
            thickness=vessels["wall_mm"] / 1e3,
            burst_pressure=vessels["burst_bar"] * 1e5,
            emissivity=vessels["emissivity"],
            temperature=vessels["temp_c"] + 273.15,
            relief_pressure=vessels["relief_bar"] * 1e5,
        ).reshape(3, 3, 7)
        for heating in (bare, with_sprays(bare, routes["dry_m2"], routes["wet_kw_m2"] * 1e3))
    ]


def test_times_fall_as_the_jet_grows_and_rise_with_sprays():
    bare, sprayed = example_times()
    assert np.all(np.diff(bare, axis=1) < 0)
    assert np.all(np.diff(sprayed, axis=1) < 0)
    assert np.all(sprayed > bare)


def test_the_manual_gives_our_spray_ratios():
    bare, sprayed = example_times()
    page = (ROOT / "docs/methods/lpg.md").read_text(encoding="utf-8")
    for mass, ratios in zip(example("vessels.csv")["mass_t"], sprayed / bare):
        assert f"| {mass:g} t | " + " | ".join(f"{jet.min():.1f} to {jet.max():.1f}" for jet in ratios) in page


def test_flux_and_area_reductions():
    # Calculated from ALIBI §8: 10 m² × 120/180, then 2 m² dry and the rest at 30/120.
    bare = without_sprays(180e3, 120e3, 10.0)
    assert_allclose(bare, [180e3, 20 / 3])
    assert_allclose(with_sprays(bare, 2.0, 30e3), [120e3, 2 + 14 / 3 / 4])
    assert_allclose(with_sprays(bare, 50.0, 1e6), [120e3, 20 / 3])


@pytest.mark.parametrize("fuel", [PROPANE, BUTANE])
@pytest.mark.parametrize("relief", [np.inf, 10e5])
@pytest.mark.parametrize(("flux", "area", "mass"), [(200e3, 10, 2e4), (60e3, 20, 500), (50e3, 1, 8e4), (10e3, 5, 3e3)])
def test_time_matches_scipy(fuel, relief, flux, area, mass):
    def rate(_, state):
        return [(flux - 0.7 * Stefan_Boltzmann * (state[0] ** 4 - 288.0**4)) / (7850 * 600 * 0.01), flux * area / mass]

    def margin(_, state):
        pressure = fuel.saturation_pressure(fuel.temperature_at(state[1])) - 101_325
        return 30e5 * strength_left(state[0]) - min(pressure, relief)

    margin.terminal = True
    solved = solve_ivp(rate, (0, 1e6), [288.0, fuel.enthalpy(288.0)], "LSODA", events=margin, rtol=1e-9, atol=1e-9)
    expected = solved.t[-1] if solved.status == 1 else np.inf
    assert time_to_bleve(Heating(flux, area), fuel, mass, 0.01, 30e5, 0.7, 288.0, relief) == pytest.approx(
        expected, 1e-5
    )


def test_a_strong_cool_vessel_survives_only_with_a_relief_valve():
    # Calculated: the time for 50 kW to bring 3 t to the critical enthalpy.
    critical = 3e3 * (454.9e3 - 142.9e3) / 50e3
    times = time_to_bleve(Heating(10e3, 5.0), PROPANE, 3e3, 0.01, 90e5, 0.7, 290.0, np.array([17e5, 60e5, np.inf]))
    assert_allclose(times, [np.inf, critical, critical])


def test_a_jet_that_misses_never_bursts_the_vessel():
    bare = without_sprays(np.array([0.0, 2e5]), np.array([0.0, 1e5]), np.array([5.0, 0.0]))
    for heating in (bare, with_sprays(bare, 1.0, 3e4)):
        assert np.isposinf(time_to_bleve(heating, PROPANE, 3e3, 0.01, 60e5, 0.7, 288.0)).all()


def test_a_vessel_too_weak_for_its_contents_bursts_at_once():
    assert time_to_bleve(Heating(1e5, 5.0), PROPANE, 3e3, 0.01, 2e5, 0.7, 288.0) == 0


def test_more_flux_never_delays_the_burst():
    random = np.random.default_rng(0)
    area, mass, thickness, burst, relief = np.exp(
        random.uniform(np.log([0.01, 10, 0.002, 1e6, 5e5]), np.log([300, 3e6, 0.08, 2e7, 1e7]), (500, 5))
    ).T
    flux = np.geomspace(1e2, 5e5, 40)[:, np.newaxis]
    times = time_to_bleve(Heating(flux, area), PROPANE, mass, thickness, burst, 0.7, 288.0, relief)
    assert np.all(times[1:] <= times[:-1])


def test_frequency_sums_the_routes_that_beat_the_emergency_action():
    # Calculated: the first route always counts, the second only with failed sprays, the third never.
    fires, bare, sprayed = np.array([1e-6, 1e-5, 1e-4]), np.array([100, 600, np.inf]), np.array([600, 900, np.inf])
    action, failure = np.array([[600], [600], [50], [np.inf]]), np.array([[0.1], [1], [0.1], [0.1]])
    assert_allclose(bleve_frequency(fires, bare, sprayed, action, failure), [2e-6, 1.1e-5, 0, 1.1e-5])
