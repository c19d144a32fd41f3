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

MISFIT, COMMON_MISFIT = 0.05, 0.155  # against Table 2: with a product's own wave factor, and with the common one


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
        say(
            "The product is stored hot enough to boil water or its own light ends. "
            "The times mean little, and the zones can be far larger than a few degrees lower."
        ),
    )
    onset = wave.time_per_metre * tanks.level
    published = [model.correlation_distance(tanks.mass, *pair) for pair in product.correlation]
    return Effects(
        method="calibrated",
        flame=fireball,
        misfit=MISFIT if product.correlation else COMMON_MISFIT,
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
    short_label=say("standard"),
    concerns=lambda product: product.boilover == "standard",
    effects=_effects,
    is_boilover=True,
    steps=(
        Step("rho_kg_m3", say("Density as stored"), "kg/m³", "Rackett"),
        Step("cp_j_kg_k", say("Heat capacity as stored"), "J/kg/K", "Cragoe"),
        Step("burn_m_s", say("Burning rate"), "m/s", "Ω-13 [2]"),
        Step("wave_k", say("Temperature of the heat wave (calibrated)"), "K", "Ω-13 [4] [6] [7]"),
        Step("burnt", say("Fraction burnt beforehand (calibrated)"), "", "Ω-13 [7], ≤ X(20 °C)"),
        Step("fuel_kg", say("Mass in the fireball"), "kg", "Ω-13 [8]"),
        Step("flame_k", say("Flame temperature"), "K", "Ω-13 [9]"),
        Step("flame_r_m", say("Radius of the fireball"), "m", "Ω-13 [11] [12] [13]"),
        Step("duration_s", say("Duration"), "s", "Ω-13 [14]"),
        Step("flame_h_m", say("Height of the fireball's centre"), "m", "Ω-13 [15] [16]"),
    ),
    equations=(
        "Cp(T) = (1684 + 3.39·t[°C]) / √(ρ₁₅/1000)",
        "ρ(T) = ρ₁₅ · 0.25^[(1 − 288/Tc)^(2/7) − (1 − T/Tc)^(2/7)]",
        "[2] v₁ = 10⁻³·ΔHc / ρ(√(T_boil·T)) / (Lv + ∫Cp·dT)",
        "[4] t_BO = f·ρ·Cp·(T_wave − T)·h / 60 kW/m²",
        say("f is wave_factor: ours, calibrated on Table 2. Cp (Cragoe) and ρ (Rackett) are our choice."),
        "[6] T_wave = T_initial·(X / 0.15)^a, a = ln(T_final / T_initial) / ln(0.85 / 0.15)",
        "[7] X = v₁·t_BO / h + 0.15",
        say("X is held at 0.85 at most, and at its value for a product stored at 20 °C. t_BO then follows from [7]."),
        say("For the crudes, the X that Table 2 implies gives a T_wave far above any measured. It is not physical."),
        "[8] M = (1 − X)·M_stored",
        "[9] T_flame = (150 kW/m² / (0.6·σ) + T_air⁴)^¼, σ = 5.677·10⁻⁸",
        "[11–13] r = [3·M / (4π·ρ_vapour·(300 / T_flame)·UFL)]^⅓",
        "[14] t = 0.295·M^0.32",
        "[15, 16] z = 68.571·θ / (2.857 + θ)·(M / T_flame)^⅓ + H, θ = t·T_flame^(10/3) / (10¹⁰·M^⅓)",
        "[18–22] φ(d) = 150 kW/m²·(r / L)²·τ, L = √(d² + z²), τ = min(1, 2.02·(p_w·(L − r))^−0.09)",
        "[17] dose = φ^(4/3)·t",
        "[23] d = A·M_stored^B",
    ),
    limits=say(
        "Standard boil-over: INERIS Ω-13 (2015), with one factor for each product calibrated on its Table 2. "
        "Burning oil that overflows or is thrown is not in the zones."
    ),
)
