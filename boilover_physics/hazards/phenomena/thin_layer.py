"""Thin-layer boil-over of a whole inventory."""

from __future__ import annotations

import numpy as np

from ...core.findings import METHOD, Cause
from ...core.messages import say
from ...inventory.products import Product
from ...inventory.tanks import Tanks
from ...models import thin_layer as model
from ...models.base import ZERO_CELSIUS
from ...models.radiation import flux_for_dose
from ...tables.remarks import Remarks
from .base import Conditions, Effects, Phenomenon, Step
from .notation import DOSE, HEAT_CAPACITY, Equation

_HOTTEST = ZERO_CELSIUS + 95  # K; the layer above 100 °C has no bottom in oil stored at 100 °C
FALL_OUT = 50.0  # m from the shell, GTDLI §3.4.7
_SEI = 600.0
_WIDEST_CALIBRATED = 60.0  # m
MISFIT = 0.085  # against the two tanks that it was calibrated on; elsewhere it is unknown

_TOO_HOT_FOR_THIN_LAYER = Cause(
    "too_hot_for_thin_layer",
    "The thin-layer model takes a product stored at 95 °C at most. Check the temperature and its unit.",
    option="temperature",
)
_THIN_LAYER_RECONSTRUCTED = Cause(
    "thin_layer_reconstructed",
    "A reconstruction of the thin-layer model, calibrated on two published tanks; not the official spreadsheet.",
    tier=METHOD,
)
_FALL_OUT_BEYOND_ZONES = Cause(
    "fall_out_beyond_zones",
    "Burning fall-out (up to 50 m) and the tank fire itself can reach beyond the zones of this small tank.",
    tier=METHOD,
)
_WIDER_THAN_CALIBRATED = Cause(
    "wider_than_calibrated",
    "The tank is wider than the 60 m of the calibration. Its distances are extrapolated, with an unknown error.",
    tier=METHOD,
)


def _check(tanks: Tanks, errors: Remarks, where: np.ndarray) -> None:
    errors.add(where & (tanks.temperature > _HOTTEST), _TOO_HOT_FOR_THIN_LAYER())


def _effects(tanks: Tanks, product: Product, conditions: Conditions, warnings: Remarks) -> Effects:
    air_temperature, vapour = conditions.air(len(tanks))
    jet = model.tank_jet(product.oil, tanks.diameter, np.minimum(tanks.temperature, _HOTTEST), air_temperature)
    flame = model.flame(jet, tanks.diameter, vapour)
    warnings.add_to_all(_THIN_LAYER_RECONSTRUCTED())
    warnings.add(
        flame.flux(tanks.diameter / 2 + FALL_OUT) < flux_for_dose(_SEI, flame.duration), _FALL_OUT_BEYOND_ZONES()
    )
    warnings.add(tanks.diameter > _WIDEST_CALIBRATED, _WIDER_THAN_CALIBRATED())
    onset = model.onset_time(product.oil, tanks.level, jet.layer)
    return Effects(
        method="reconstruction",
        flame=flame,
        misfit=MISFIT,
        onset=onset,
        earliest=onset,
        steps={
            "layer_m": jet.layer,
            "fuel_kg": jet.layer * tanks.area * product.density,
            "eject_m_s": jet.speed,
            "mix_kg_m3": jet.mixture_density,
            "burnout_m": jet.burnout_height,
            "flame_k": jet.peak_temperature,
            "cooled_m": jet.cooled_height,
            "flame_r_m": flame.radius,
            "flame_h_m": flame.height,
            "duration_s": flame.duration,
        },
    )


THIN_LAYER = Phenomenon(
    name="thin_layer",
    short_label=say("thin-layer boil-over"),
    concerns=lambda product: product.boilover == "thin_layer",
    effects=_effects,
    check=_check,
    is_boilover=True,
    steps=(
        Step("layer_m", say("Thrown layer (calibrated)"), "m", "Ω-13 §3.2.1.1", "e"),
        Step("fuel_kg", say("Mass thrown"), "kg", "Ω-13 §3.2.1.1", "M"),
        Step("eject_m_s", say("Ejection speed"), "m/s", "Ω-13 §3.2.2.1", "u_0"),
        Step("mix_kg_m3", say("Density of the mixture"), "kg/m³", "Ω-13 §3.2.2.2", "ρ_m"),
        Step("burnout_m", say("Burn-out height"), "m", "Ω-13 §3.2.3.1", "z_b"),
        Step("flame_k", say("Peak temperature"), "K", "Ω-13 §3.2.3.2", "T_f"),
        Step("cooled_m", say("Height at 500 °C"), "m", "Ω-13 §3.2.3.3", "z_500"),
        Step("flame_r_m", say("Radius of the flame"), "m", "Ω-13 §3.2.3.3", "r"),
        Step("flame_h_m", say("Radiating height (calibrated)"), "m", "Ω-13 §3.2.3.3", "H_f"),
        Step("duration_s", say("Duration (assumed relation)"), "s", "–", "t"),
    ),
    equations=(
        HEAT_CAPACITY,
        Equation("q = (4*0.004/π)*1005*ρ_a*sqrt(T_a*g*(1100 - T_a)*D)", "Mudan, Croce"),
        Equation("ΔT = q/(ρ_15*C_p(T)*(v_a - α*k))", "Ω-13 §3.2.1.1"),
        Equation("373.15 - T = ΔT*exp(-k*e_0) + (T_b - T - ΔT)*exp(-(v_a*e_0/α))", "Ω-13 §3.2.1.1"),
        Equation(f"e = max({model.LAYER_FACTOR}*e_0, {model.LEAST_THROWN:.1f}/ρ_15)"),
        Equation("t_BO = max(h - e, 0)/v_a", "Ω-13 §3.2.1.2"),
        Equation("m = ρ_15*e"),
        Equation("M = m*(π*D**2/4)"),
        Equation("w = 10", "Ω-13 §3.2.2"),
        Equation("u_0 = sqrt(2*0.01*(P_0 + m*g)/m)", "Ω-13 §3.2.2.1"),
        Equation("ρ_m = (m + w)/(e + 461.5*373.15*w/P_0)", "Ω-13 §3.2.2.2"),
        Equation("a = (3.2*(m + w)/(1.2*D))*sqrt(ρ_a/ρ_m)", "Ω-13 §3.2.3.1"),
        Equation("z_b = 14.7*m/a", "Ω-13 §3.2.3.1"),
        Equation("C = 1150*m + 2100*w"),
        Equation("Q = m*(0.4*ΔH_c - L_v) + C*(373.15 - T_a)", "Ω-13 §3.2.3.2"),
        Equation("T_f = T_a + Q/(C + 1150*14.7*m)", "Ω-13 §3.2.3.2"),
        Equation("z_500 = max(z_b, (1/(1150*a))*(Q/(773.15 - T_a) - C))", "Ω-13 §3.2.3.3"),
        Equation("r = 0.6*D", "Ω-13 §3.2.3.3"),
        Equation(f"H_f = {model.RADIATING_SHARE}*z_500"),
        Equation("t = z_500/u_0"),
        Equation("ξ = d/r"),
        Equation("λ = H_f/r"),
        Equation("a_1 = (ξ + 1)**2 + λ**2"),
        Equation("a_2 = (ξ - 1)**2 + λ**2"),
        Equation("β = arctan(sqrt((ξ - 1)/(ξ + 1)))"),
        Equation("J = (1/sqrt(a_1*a_2))*arctan(sqrt((ξ - 1)*a_1/((ξ + 1)*a_2)))"),
        Equation("F_v = (1/(π*ξ))*(arctan(λ/sqrt(ξ**2 - 1)) + λ*((a_1 - 2*ξ)*J - β))", "Ω-13 §3.2.4.2"),
        Equation("F_h = 1/2 - (β + (ξ**2 - 1 + λ**2)*J)/π", "Ω-13 §3.2.4.2"),
        Equation("φ = 150000*sqrt(F_v**2 + F_h**2)*τ(d - r)", "Ω-13 [1]"),
        DOSE,
    ),
    remarks=(
        say(
            "The factors in the thickness thrown and in the radiating height are calibrated. No layer is thinner than "
            "the one that the pan of Ω-13 §3.3 threw."
        ),
        say("The texts give no formula for the duration. For the ejection speed, GTDLI takes Davidson's."),
        say(
            "Not verified against a publication: the flux into the oil, the ratio of air to fuel (14.7), and the heat "
            "capacities of air, burnt gas and steam."
        ),
    ),
    limits=say(
        "Thin-layer boil-over: a reconstruction from Ω-13 and GTDLI (2007), calibrated on two tanks of 30 and 60 m; "
        "not the official spreadsheet. Fall-out and the tank fire can reach further for small tanks."
    ),
)
