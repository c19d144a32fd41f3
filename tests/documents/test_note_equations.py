"""The note's equations, read back from their MathML and worked out, against what the models compute."""

import math
import xml.etree.ElementTree as ET
from dataclasses import asdict

import numpy as np
import pytest

from boilover_physics.documents.note.mathml import equation_markup, symbols_in
from boilover_physics.documents.wording import Words
from boilover_physics.hazards.phenomena import PHENOMENA
from boilover_physics.hazards.phenomena.base import Conditions
from boilover_physics.hazards.phenomena.notation import AIR, SYMBOLS, TIME_TO_FAILURE
from boilover_physics.hazards.phenomena.pressurisation import required_vents
from boilover_physics.inventory.products import built_in
from boilover_physics.inventory.tanks import Tanks
from boilover_physics.models.escalation import time_to_failure
from boilover_physics.models.lpg import PROPANE
from boilover_physics.models.radiation import thermal_dose
from boilover_physics.models.standard import heat_wave
from boilover_physics.models.thin_layer import heated_layer, surface_flux
from boilover_physics.tables.remarks import Remarks

FUNCTIONS = {"exp": math.exp, "ln": math.log, "arctan": math.atan, "sin": math.sin, "cos": math.cos, "tan": math.tan}
KNOWN = {"π": math.pi, "g": 9.81, "P_0": 101325, "ν": 7.5133e-6, "T_a": 278.15, "H_r": 0.5, "v_w": 2 / 3600}
PROPERTIES = {"density": "ρ_15", "boiling_point": "T_b", "initial_boiling": "T_15", "final_boiling": "T_85"}
PROPERTIES |= {"critical_temperature": "T_c", "vapour_density": "ρ_v", "latent_heat": "L_v", "wave_factor": "f"}
PROPERTIES |= {"combustion_heat": "ΔH_c", "upper_flammability": "c_u", "absorption": "k", "diffusivity": "α"}
PROPERTIES |= {"regression_rate": "v_a"}
SIGNS = str.maketrans({"−": "-", "×": "*", "\u202f": ""})


def as_read(element):
    """As a reader sees it: a row has no brackets but those that are printed."""
    parts = [as_read(child) for child in element]
    forms = {"mfrac": "(({})/({}))", "msup": "{}**({})", "msub": "{}_{}", "msqrt": "({})**0.5", "mspace": "*"}
    if element.tag in forms:
        return forms[element.tag].format(*parts)
    return "".join(parts) or element.text.translate(SIGNS)


def worked_out(equations, **given):
    """An equation whose left side is already known must hold."""
    values = {**FUNCTIONS, **KNOWN, **given}
    for equation in (*AIR, *equations):
        left, right = as_read(ET.fromstring(equation_markup(equation.text, Words("en")))).split("=")
        name, _, argument = left.removesuffix(")").partition("(")
        if name.isidentifier() and name not in values:
            values[name] = eval(f"lambda {argument}: {right}" if argument else right, values)
        else:
            assert eval(left, values) == pytest.approx(eval(right, values), rel=1e-4), equation.text
    return values


def computed(name, key, diameter=40.0, target_height=0.0):
    """The phenomenon's effects on one tank, and that tank's symbols."""
    product = built_in()[key]
    mass = float(product.density_at(np.array(288.0))) * math.pi / 4 * diameter**2 * 12
    sizes = {"diameter": diameter, "height": 15, "level": 12, "mass": mass, "temperature": 288, "vent_area": 0}
    sizes |= {"failure_pressure": 0.9e6, "design_pressure": 2000, "discharge": 0.7}
    tanks = Tanks.of(np.array([key], object), **{field: np.array([value], float) for field, value in sizes.items()})
    conditions = Conditions(
        air_temperature=5, humidity=50, wave_speed=2, wind_speed=6, burning_rate=0.06, target_height=target_height
    )
    effects = PHENOMENA[name].effects(tanks, product, conditions, Remarks(1))
    given = {PROPERTIES[field]: value for field, value in (asdict(product.oil) if product.oil else {}).items()}
    return effects, tanks, given | {"D": diameter, "H": 15, "h": 12, "T": 288, "d": 150.0}


def assert_steps(name, effects, values):
    for step in PHENOMENA[name].steps:
        if step.symbol:
            value = values[step.symbol](values["T"]) if callable(values[step.symbol]) else values[step.symbol]
            factor = {"°": 180 / math.pi, "kW/m²": 1e-3}.get(step.unit, 1)
            assert value * factor == pytest.approx(effects.steps[step.field][0], rel=1e-3), step.label
    if effects.flame is not None:
        dose = thermal_dose(effects.flame.flux(np.array(values["d"])), effects.flame.duration)
        assert values["dose"] == pytest.approx(dose[0], rel=1e-3)


@pytest.mark.parametrize("key", ["light_crude", "heavy_crude", "heavy_fuel_oil"])
def test_standard_boil_over(key):
    effects, _, given = computed("standard", key)
    factor, exponent = built_in()[key].correlation[1]
    given["X_max"] = heat_wave(built_in()[key].oil, np.array(293.15)).burnt_fraction  # as the remarks say
    values = worked_out(PHENOMENA["standard"].equations, **given, X=effects.steps["burnt"][0], A=factor, B=exponent)
    assert_steps("standard", effects, values)
    expected = [effects.onset[0], effects.earliest[0], effects.published[0, 1]]
    assert [values["t_BO"], values["t_min"], values["d_2"]] == pytest.approx(expected)


@pytest.mark.parametrize("diameter", [3.0, 60.0])  # with the least layer, and with the heated one
def test_thin_layer_boil_over(diameter):
    effects, _, given = computed("thin_layer", "diesel", diameter)
    flux = surface_flux(np.array(diameter), np.array(KNOWN["T_a"]))
    heated = float(heated_layer(built_in()["diesel"].oil, flux, np.array(288.0)))
    values = worked_out(PHENOMENA["thin_layer"].equations, **given, e_0=heated)
    assert_steps("thin_layer", effects, values)
    assert values["t_BO"] == pytest.approx(effects.onset[0], rel=1e-4)


@pytest.mark.parametrize("height", [0.0, 20.0])  # below the rim, and above it
def test_tank_fire(height):
    effects, _, given = computed("tank_fire", "petrol", target_height=height)
    tilt = effects.steady.flame.tilt[0]
    values = worked_out(PHENOMENA["tank_fire"].equations, **given | {"d": 60.0}, u=6, m_b=0.06, z_t=height, θ=tilt)
    assert_steps("tank_fire", effects, values)
    assert values["φ"] == pytest.approx(effects.steady.flux(np.array([60.0]))[0], rel=1e-6)


def test_pressurisation():
    effects, tanks, given = computed("pressurisation", "petrol")
    values = worked_out(PHENOMENA["pressurisation"].equations, **given, M_0=tanks.mass[0], C_d=0.7, Δp=2000)
    assert_steps("pressurisation", effects, values)
    assert values["S"] == pytest.approx(required_vents(tanks)[0])


def test_bleve():
    effects, tanks, given = computed("bleve", "propane", diameter=2.0)
    given |= {"M_0": tanks.mass[0], "P": 0.9e6, "ΔH_c": PROPANE.heat_of_combustion}
    given["h_l"] = lambda pressure: float(PROPANE.enthalpy(PROPANE.saturation_temperature(pressure)))
    given["L_v"] = float(PROPANE.latent_heat(PROPANE.saturation_temperature(101325)))
    assert_steps("bleve", effects, worked_out(PHENOMENA["bleve"].equations, **given))


def test_time_to_failure():
    assert worked_out([TIME_TO_FAILURE], φ=15e3, V_t=5000)["t_d"] == pytest.approx(time_to_failure(15e3, 5000.0))


def test_the_list_holds_every_symbol_and_no_other():
    equations = [*AIR, TIME_TO_FAILURE, *(item for phenomenon in PHENOMENA.values() for item in phenomenon.equations)]
    assert {name for equation in equations for name in symbols_in(equation.text)} == set(SYMBOLS)
