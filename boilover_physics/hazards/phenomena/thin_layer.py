"""Thin-layer boil-over of a whole inventory."""

from __future__ import annotations

import numpy as np

from ...core.causes import Cause
from ...core.messages import say
from ...inventory.products import Product
from ...inventory.remarks import Remarks
from ...inventory.tanks import Tanks
from ...models import thin_layer as model
from ...models.base import ZERO_CELSIUS
from ...models.radiation import flux_for_dose
from .base import Conditions, Effects, Phenomenon, Step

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
)
_FALL_OUT_BEYOND_ZONES = Cause(
    "fall_out_beyond_zones",
    "Burning fall-out (up to 50 m) and the tank fire itself can reach beyond the zones of this small tank.",
)
_WIDER_THAN_CALIBRATED = Cause(
    "wider_than_calibrated",
    "The tank is wider than the 60 m of the calibration. Its distances are extrapolated, with an unknown error.",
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
    label=say("Thin-layer boil-over"),
    short_label=say("thin layer"),
    concerns=lambda product: product.boilover == "thin_layer",
    effects=_effects,
    check=_check,
    is_boilover=True,
    steps=(
        Step("layer_m", say("Thrown layer (calibrated)"), "m", "Ω-13 §3.2.1.1"),
        Step("fuel_kg", say("Mass thrown"), "kg", "Ω-13 §3.2.1.1"),
        Step("eject_m_s", say("Ejection speed"), "m/s", "Ω-13 §3.2.2.1"),
        Step("mix_kg_m3", say("Density of the mixture"), "kg/m³", "Ω-13 §3.2.2.2"),
        Step("burnout_m", say("Burn-out height"), "m", "Ω-13 §3.2.3.1"),
        Step("flame_k", say("Peak temperature"), "K", "Ω-13 §3.2.3.2"),
        Step("cooled_m", say("Height at 500 °C"), "m", "Ω-13 §3.2.3.3"),
        Step("flame_r_m", say("Radius of the flame"), "m", "Ω-13 §3.2.3.3"),
        Step("flame_h_m", say("Radiating height (calibrated)"), "m", "Ω-13 §3.2.3.3"),
        Step("duration_s", say("Duration (our reading)"), "s", "z₅₀₀ / u"),
    ),
    equations=(
        "q = (4·0.004/π)·ρ_air·1005·√(T_air·g·(1100 − T_air)·D)",
        "T(z) − T₀ = A·exp(−k·z) + (T_boil − T₀ − A)·exp(−V·z/α), A = q / (ρ·Cp·(V − α·k))",
        "Cp = (1684 + 3.39·t[°C]) / √(ρ/1000)",
        f"e = max({model.LAYER_FACTOR}·z(T = 100 °C), {model.LEAST_THROWN:.1f} kg/m² / ρ), m = ρ·e, w = 10 kg/m²",
        say("No layer is thinner than the one that the pan of Ω-13 §3.3 threw."),
        "t_BO = (h − e) / V",
        "u = √(2·(P_atm + m·g)·0.01 / m)",
        "ρ_mix = (m + w) / (w·461.5·373.15 / P_atm + e)",
        "a = 3.2·(m + w)·√(ρ_air / ρ_mix) / (1.2·D), z_burnout = 14.7·m / a",
        "C = 1150·m + 2100·w, Q = m·(0.4·ΔHc − Lv) + C·(373.15 − T_air), T_peak = T_air + Q / (C + 1150·14.7·m)",
        "z₅₀₀ = (Q / (773.15 − T_air) − C) / (1150·a)",
        f"R = 0.6·D, H_flame = {model.RADIATING_SHARE}·z₅₀₀, t = z₅₀₀ / u",
        "[1] φ(d) = 150 kW/m²·√(Fv² + Fh²)·τ, τ = min(1, 2.02·(p_w·(d − R))^−0.09), dose = φ^(4/3)·t",
        say("Fv and Fh are the view factors of Ω-13 §3.2.4.2, with X = d / R and L = H_flame / R."),
        say("The texts give no formula for t. For u, GTDLI takes Davidson's speed. The oil's Cp is Cragoe's."),
        say("The factors in e and H_flame are calibrated. The relation for q, 14.7 and the gases' Cp are recalled."),
    ),
    limits=say(
        "Thin-layer boil-over: a reconstruction from Ω-13 and GTDLI (2007), calibrated on two tanks of 30 and 60 m; "
        "not the official spreadsheet. Fall-out and the tank fire can reach further for small tanks."
    ),
)
