"""Standard boil-over of a whole inventory."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ...core.arrays import take
from ...core.findings import Cause
from ...core.messages import say
from ...inventory.products import Product, built_in
from ...inventory.tanks import Tanks
from ...models import liquid
from ...models import standard as model
from ...models.base import WATER_BOILS, FloatArray
from ...tables.remarks import Remarks
from .base import Conditions, Effects, Phenomenon, Step
from .notation import DOSE, HEAT_CAPACITY, Equation

MISFIT, COMMON_MISFIT = 0.05, 0.22  # against Table 2: with a product's own wave factor, and with the common one

_STORED_HOT = Cause(
    "stored_hot",
    "The product is stored hot enough to boil water or its own light ends, which is outside the model. The zones "
    "may be too small, and the times too late.",
    option="temperature",
)


def fitted_wave(tanks: Tanks, product: Product) -> model.HeatWave:
    """Give the wave that sets the burnt fraction, solved once for each storage temperature."""
    temperatures, which = np.unique(tanks.temperature, return_inverse=True)
    return take(model.heat_wave(product.oil, temperatures, most_burnt(product, temperatures)), which)


def most_burnt(product: Product, temperature: FloatArray) -> FloatArray:
    """Cap the burnt fraction. The equations burn more of a warmer crude, and much more for slightly other properties.

    Nothing supports the smaller zones that would follow. So no product burns more than at the temperature of the
    calibration, and a user's product no more than heavy crude, whose factor it takes.
    """
    at_calibration = np.full(len(temperature), _calibrated_burnt_fraction(product))
    if product.correlation:
        return at_calibration
    heavy_crude = built_in()["heavy_crude"]
    its_wave = model.heat_wave(heavy_crude.oil, temperature, _calibrated_burnt_fraction(heavy_crude))
    return np.minimum(at_calibration, its_wave.burnt_fraction)


@lru_cache(maxsize=64)
def _calibrated_burnt_fraction(product: Product) -> float:
    return float(model.heat_wave(product.oil, np.array(model.CALIBRATED_AT)).burnt_fraction)


def _table_2(product: Product, stored_mass: FloatArray) -> FloatArray:
    return np.column_stack([model.correlation_distance(stored_mass, *pair) for pair in product.correlation])


def _table_2_by_fireball(oil: model.WaveOil, fireball_mass: FloatArray) -> FloatArray:
    """For an oil that Table 2 does not list: the furthest of its three products, for the same mass in the fireball.

    Each is scaled by the radius of this oil's fireball against its own, which is the same at every mass.
    """
    unit = np.array(1.0)
    distances = []
    for listed in built_in().values():
        if listed.correlation:
            scale = model.fireball_radius(oil, unit, unit) / model.fireball_radius(listed.oil, unit, unit)
            distances.append(scale * _table_2(listed, fireball_mass / (1 - _calibrated_burnt_fraction(listed))))
    return np.max(distances, axis=0)


def _effects(tanks: Tanks, product: Product, conditions: Conditions, warnings: Remarks) -> Effects:
    air_temperature, vapour = conditions.air(len(tanks))
    wave = fitted_wave(tanks, product)
    mass = model.fireball_mass(tanks.mass, wave.burnt_fraction)
    fireball = model.fireball(product.oil, mass, tanks.height, air_temperature, vapour)
    warnings.add(tanks.temperature >= np.minimum(WATER_BOILS, product.oil.initial_boiling), _STORED_HOT())
    onset = model.onset_time(product.oil, tanks.level, tanks.temperature)
    published = _table_2(product, tanks.mass) if product.correlation else None
    return Effects(
        method="calibrated",
        flame=fireball,
        misfit=MISFIT if product.correlation else COMMON_MISFIT,
        published=published,
        tabulated=_table_2_by_fireball(product.oil, mass) if published is None else published,
        onset=onset,
        earliest=np.minimum(conditions.wave_time(tanks.level), onset),
        steps={
            "rho_kg_m3": product.density_at(tanks.temperature),
            "cp_j_kg_k": liquid.heat_capacity(product.density, tanks.temperature),
            "burn_m_s": wave.burning_rate,
            "wave_k": model.wave_temperature(product.oil, tanks.temperature),
            "wave_ratio": tanks.level / np.maximum(onset, 1e-9) / wave.burning_rate,
            "fit_k": wave.temperature,
            "burnt": wave.burnt_fraction,
            "fuel_kg": mass,
            "flame_k": model.flame_temperature(air_temperature),
            "flame_r_m": fireball.radius,
            "duration_s": fireball.duration,
            "flame_h_m": fireball.height,
        },
    )


STANDARD = Phenomenon(
    name="standard",
    short_label=say("standard boil-over"),
    concerns=lambda product: product.boilover == "standard",
    effects=_effects,
    is_boilover=True,
    steps=(
        Step("rho_kg_m3", say("Density as stored"), "kg/m³", "Rackett", "ρ"),
        Step("cp_j_kg_k", say("Heat capacity as stored"), "J/kg/K", "Cragoe", "C_p"),
        Step("burn_m_s", say("Burning rate"), "m/s", "Ω-13 [2]", "v_1"),
        Step("wave_k", say("Temperature of the heat wave, for the onset"), "K", "Ω-13 §4.1.1", "T_w"),
        Step(
            "wave_ratio",
            say("First check: speed of the wave over the burning rate, above 1"),
            "",
            "Ω-13 §4.2.1.1",
            "n_w",
        ),
        Step("fit_k", say("Temperature that the calibration implies (not physical)"), "K", "Ω-13 [4] [6] [7]", "T_X"),
        Step("burnt", say("Fraction burnt beforehand (calibrated)"), "", "Ω-13 [7]", "X"),
        Step("fuel_kg", say("Mass in the fireball"), "kg", "Ω-13 [8]", "M"),
        Step("flame_k", say("Flame temperature"), "K", "Ω-13 [9]", "T_f"),
        Step("flame_r_m", say("Radius of the fireball"), "m", "Ω-13 [10–13]", "r"),
        Step("duration_s", say("Duration"), "s", "Ω-13 [14]", "t"),
        Step("flame_h_m", say("Height of the fireball's centre"), "m", "Ω-13 [15] [16]", "z"),
    ),
    equations=(
        HEAT_CAPACITY,
        Equation("ρ(T) = ρ_15*0.25**((1 - 288/T_c)**(2/7) - (1 - T/T_c)**(2/7))", "Rackett"),
        Equation("M_0 = ρ(T)*h*(π*D**2/4)"),
        Equation("v_1 = 0.001*ΔH_c/(ρ(sqrt(T_b*T))*(L_v + C_p((T_b + T)/2)*max(T_b - T, 0)))", "Ω-13 [2]"),
        Equation("T_w = max(T, min(473.15, T_85))", "Ω-13 §4.1.1"),
        Equation("t_BO = ρ(T)*C_p(T)*h*(T_w - T)/60000", "Ω-13 [4]"),
        Equation("n_w = h/(t_BO*v_1)", "Ω-13 §4.2.1.1 [3]"),
        Equation("t_min = min(t_BO, h/v_w)"),
        Equation("T_X = T_15*(X/0.15)**(ln(T_85/T_15)/ln(0.85/0.15))", "Ω-13 [5] [6]"),
        Equation("X = min(X_max, 0.15 + f*v_1*ρ(T)*C_p(T)*(T_X - T)/60000)", "Ω-13 [4] [7]"),
        Equation("M = (1 - X)*M_0", "Ω-13 [8]"),
        Equation("T_f = (150000/(0.6*5.677e-8) + T_a**4)**(1/4)", "Ω-13 [9]"),
        Equation("r = (3*M*T_f/(4*π*300*ρ_v*c_u))**(1/3)", "Ω-13 [10–13]"),
        Equation("t = 0.295*M**0.32", "Ω-13 [14]"),
        Equation("t_r = t*T_f**(10/3)/(1e10*M**(1/3))", "Ω-13 [15] [16]"),
        Equation("z = H + (68.571*t_r/(2.857 + t_r))*(M/T_f)**(1/3)", "Ω-13 [15] [16]"),
        Equation("φ = 150000*(r**2/(d**2 + z**2))*τ(sqrt(d**2 + z**2) - r)", "Ω-13 [18–22]"),
        DOSE,
        Equation("d_2 = A*M_0**B", "Ω-13 [23]"),
    ),
    remarks=(
        say("A boil-over needs a heat wave that outruns the burning. The zones are drawn even where that check fails."),
        say(
            "The wave factor is not in Ω-13: it is calibrated on Table 2. Nor does Ω-13 give the heat capacity and "
            "the density against temperature."
        ),
        say(
            "The fraction burnt and the temperature that it implies are solved together. That temperature is far "
            "above any wave measured, so it serves for the mass only."
        ),
        say(
            "The fraction burnt is at most that of the product stored at 20 °C and, for a product defined for the "
            "study, that of heavy crude. For it, a product is taken as no hotter than where 15 % has distilled."
        ),
        say(
            "For a product that Table 2 does not list, [23] is the furthest of its three products for the same mass "
            "in the fireball, each scaled by the ratio of the fireballs' radii."
        ),
        say(
            "Where [23] governs, the dose is raised to meet it: by a power law between the zones, and by scaling the "
            "model's dose inside and outside them, up to 150 kW/m²."
        ),
    ),
    limits=say(
        "Standard boil-over: INERIS Ω-13 (2015), with one factor for each product calibrated on its Table 2. "
        "Burning oil that overflows or is thrown is not in the zones."
    ),
)
