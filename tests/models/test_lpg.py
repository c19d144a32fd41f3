import numpy as np
import pytest
from numpy.testing import assert_allclose

from boilover_physics.models.lpg import BUTANE, PROPANE


# Calculated with CoolProp 8.1, between the rows of the tables: K, Pa, J/kg.
@pytest.mark.parametrize(
    ("fuel", "temperature", "pressure", "latent_heat"),
    [
        (PROPANE, 253.15, 244_518, 400_769),
        (PROPANE, 293.15, 836_461, 344_314),
        (PROPANE, 328.15, 1_907_172, 272_544),
        (BUTANE, 263.15, 69_553, 394_000),
        (BUTANE, 298.15, 243_292, 361_478),
        (BUTANE, 360.0, 1_170_384, 281_865),
    ],
)
def test_properties(fuel, temperature, pressure, latent_heat):
    assert fuel.saturation_pressure(temperature) == pytest.approx(pressure, rel=0.005)
    assert fuel.saturation_temperature(pressure) == pytest.approx(temperature, abs=0.1)
    assert fuel.latent_heat(temperature) == pytest.approx(latent_heat, rel=0.005)
    assert fuel.temperature_at(fuel.enthalpy(temperature)) == pytest.approx(temperature)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("fuel", [PROPANE, BUTANE])
def test_properties_hold_their_value_past_the_critical_point(fuel):
    assert_allclose(fuel.saturation_temperature(np.array([5e6, 5e7])), fuel.critical_temperature)
    assert fuel.saturation_pressure(600.0) == pytest.approx(fuel.critical_pressure)
    assert fuel.latent_heat(600.0) == 0
    assert np.isfinite(fuel.saturation_temperature(0.0))
