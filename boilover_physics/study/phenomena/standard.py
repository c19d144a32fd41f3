"""Standard boil-over of a whole inventory."""

from __future__ import annotations

import numpy as np

from ...inventory.products import Product
from ...inventory.remarks import Remarks
from ...inventory.tanks import Tanks, take
from ...messages import say
from ...models import liquid
from ...models import standard as model
from ...models.base import WATER_BOILS
from .base import Conditions, Effects, Phenomenon, Step


def heat_wave(tanks: Tanks, product: Product) -> model.HeatWave:
    """Solved once for each storage temperature.

    The equations burn more of a warmer crude and would shrink its zones. Nothing supports that, so no tank burns
    more than at the temperature of the calibration.
    """
    most_burnt = float(model.heat_wave(product.oil, np.array(model.CALIBRATED_AT)).burnt_fraction)
    temperatures, which = np.unique(tanks.temperature, return_inverse=True)
    return take(model.heat_wave(product.oil, temperatures, most_burnt), which)


def _effects(tanks: Tanks, product: Product, conditions: Conditions, warnings: Remarks) -> Effects:
    air_temperature, vapour = conditions.air(len(tanks))
    wave = heat_wave(tanks, product)
    mass = model.fireball_mass(tanks.mass, wave.burnt_fraction)
    fireball = model.fireball(product.oil, mass, tanks.height, air_temperature, vapour)
    warnings.add(
        wave.burnt_fraction >= model.LAST_CUT,
        say("The burnt fraction is held at 0.85, where the distillation curve ends."),
    )
    warnings.add(
        tanks.temperature >= np.minimum(WATER_BOILS, product.oil.initial_boiling),
        say("The product is stored hot enough to boil water or its own light ends. The times mean little."),
    )
    onset = wave.time_per_metre * tanks.level
    published = [model.correlation_distance(tanks.mass, *pair) for pair in product.correlation]
    return Effects(
        method="calibrated",
        flame=fireball,
        published=np.array(published).T if published else None,
        onset=onset,
        earliest=np.minimum(conditions.wave_time(tanks.level), onset),
        steps={
            "rho_kg_m3": product.density_at(tanks.temperature),
            "cp_j_kg_k": liquid.heat_capacity(product.density, tanks.temperature),
            "burn_m_s": wave.burning_rate,
            "wave_k": wave.temperature,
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
    label=say("Standard boil-over"),
    concerns=lambda product: product.boilover == "standard",
    effects=_effects,
    is_boilover=True,
    steps=(
        Step("rho_kg_m3", say("Density as stored"), "kg/m³", "Rackett"),
        Step("cp_j_kg_k", say("Heat capacity as stored"), "J/kg/K", "Cragoe"),
        Step("burn_m_s", say("Burning rate"), "m/s", "Ω-13 [2]"),
        Step("wave_k", say("Temperature of the heat wave"), "K", "Ω-13 [4] [6] [7]"),
        Step("burnt", say("Fraction burnt before the boil-over"), "", "Ω-13 [7], ≤ X(20 °C)"),
        Step("fuel_kg", say("Mass in the fireball"), "kg", "Ω-13 [8]"),
        Step("flame_k", say("Flame temperature"), "K", "Ω-13 [9]"),
        Step("flame_r_m", say("Radius of the fireball"), "m", "Ω-13 [11] [12] [13]"),
        Step("duration_s", say("Duration"), "s", "Ω-13 [14]"),
        Step("flame_h_m", say("Height of the fireball's centre"), "m", "Ω-13 [15] [16]"),
    ),
    limits=say(
        "Standard boil-over: INERIS Ω-13 (2015), with one factor for each product calibrated on its Table 2. "
        "Burning oil that overflows or is thrown is not in the zones."
    ),
)
