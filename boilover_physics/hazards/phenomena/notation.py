"""How the note's equations are written down: as Python's arithmetic, so that the tests can work them out.

They are in SI units. What follows the underscore in a name is its subscript.
"""

from __future__ import annotations

from typing import NamedTuple

from ...core.messages import say
from ...models.base import AIR_GAS_CONSTANT, ATMOSPHERE, GRAVITY
from ...models.tank_fire import AIR_VISCOSITY


class Equation(NamedTuple):
    text: str
    source: str = ""  # with the publication's own number for the equation, in square brackets


AIR = (
    Equation("p_w = 610.94*H_r*exp(17.625*(T_a - 273.15)/(T_a - 273.15 + 243.04))", "Alduchov, Eskridge"),
    Equation(f"ρ_a = P_0/({AIR_GAS_CONSTANT}*T_a)"),
    Equation("τ(x) = min(1, 2.02*(p_w*x)**-0.09)", "Ω-13 [20]"),
)
HEAT_CAPACITY = Equation("C_p(T) = (1684 + 3.39*(T - 273.15))/sqrt(ρ_15/1000)", "Cragoe")
DOSE = Equation("dose = (φ/1000)**(4/3)*t", "Ω-13 [17]")
TIME_TO_FAILURE = Equation("t_d = exp(9.877 - 1.13*ln(φ/1000) - 2.667e-5*V_t)", "Landucci")

_STEP = say("Term defined by its equation")
# Each has one meaning throughout the note: its words, and its unit.
SYMBOLS = {
    "A": (say("Factor of Table 2, for each zone"), ""),
    "a": (say("Air drawn into the jet, per metre of height"), "kg/m³"),
    "a_1": (_STEP, ""),
    "a_2": (_STEP, ""),
    "B": (say("Exponent of Table 2, for each zone"), ""),
    "b": (_STEP, ""),
    "C": (say("Heat capacity of the oil and steam thrown"), "J/m²/K"),
    "C_d": (say("Discharge coefficient"), ""),
    "C_p": (say("Heat capacity of the liquid"), "J/kg/K"),
    "c_u": (say("Upper flammability limit"), "m³/m³"),
    "D": (say("Diameter of the tank, or that which stands for a bund"), "m"),
    "d": (say("Distance from the tank's centre"), "m"),
    "d_SEI": (say("Radius of the SEI zone"), "m"),
    "d_SEL": (say("Radius of the SEL zone"), "m"),
    "d_2": (say("Radius of a zone by Table 2"), "m"),
    "dose": (say("Thermal dose"), "(kW/m²)^(4/3)·s"),
    "E": (say("Emissive power"), "W/m²"),
    "e": (say("Thickness of the layer thrown"), "m"),
    "e_0": (say("Thickness of the layer above 100 °C"), "m"),
    "F_b": (say("View factor of a bund's flame"), ""),
    "F_h": (say("View factor of a horizontal target"), ""),
    "F_v": (say("View factor of a vertical target"), ""),
    "f": (say("Wave factor (calibrated)"), ""),
    "f_v": (say("Flash fraction"), ""),
    "G_h": (_STEP, ""),
    "G_v": (_STEP, ""),
    "g": (say("Acceleration of gravity"), f"{GRAVITY} m/s²"),
    "H": (say("Height of the tank"), "m"),
    "H_f": (say("Radiating height (calibrated)"), "m"),
    "H_r": (say("Relative humidity, from 0 to 1"), ""),
    "h": (say("Level of the liquid"), "m"),
    "h_l": (say("Enthalpy of the saturated liquid"), "J/kg"),
    "J": (_STEP, ""),
    "K": (_STEP, ""),
    "k": (say("Absorption coefficient"), "1/m"),
    "L": (say("Length of a steady fire's flame"), "m"),
    "L_v": (say("Latent heat"), "J/kg"),
    "M": (say("Mass in the flame"), "kg"),
    "M_0": (say("Mass stored"), "kg"),
    "m": (say("Oil thrown, per unit of floor"), "kg/m²"),
    "m_b": (say("Burning rate"), "kg/m²/s"),
    "P": (say("Failure pressure, absolute"), "Pa"),
    "P_0": (say("Atmospheric pressure"), f"{ATMOSPHERE:,.0f} Pa".replace(",", "\u202f")),
    "P_b": (say("Perimeter of the bund"), "m"),
    "p_w": (say("Water vapour in the air"), "Pa"),
    "Q": (say("Heat in the jet, per unit of floor"), "J/m²"),
    "q": (say("Flux from the fire into the oil"), "W/m²"),
    "r": (say("Radius of the flame"), "m"),
    "S": (say("Vent area required"), "m²"),
    "S_b": (say("Area of the bund"), "m²"),
    "S_w": (say("Wetted area of the shell"), "m²"),
    "s": (say("Length along the flame's axis, from the rim to the target's level"), "m"),
    "T": (say("Product temperature"), "K"),
    "T_15": (say("Temperature at which 15 % has distilled"), "K"),
    "T_85": (say("Temperature at which 85 % has distilled"), "K"),
    "T_a": (say("Air temperature"), "K"),
    "T_b": (say("Boiling point"), "K"),
    "T_c": (say("Critical temperature"), "K"),
    "T_f": (say("Flame temperature"), "K"),
    "T_w": (say("Temperature of the heat wave, for the onset"), "K"),
    "T_X": (say("Temperature that the calibration implies (not physical)"), "K"),
    "t": (say("Duration"), "s"),
    "t_BO": (say("Onset of the boil-over"), "s"),
    "t_d": (say("Time to failure of a tank that is not cooled"), "s"),
    "t_min": (say("Earliest time of the boil-over"), "s"),
    "t_r": (_STEP, ""),
    "U": (say("Vapour boiled off, as a flow of air"), "Nm³/h"),
    "u": (say("Wind speed"), "m/s"),
    "u_0": (say("Ejection speed"), "m/s"),
    "u_r": (_STEP, ""),
    "V_t": (say("Volume of the target's shell"), "m³"),
    "v_1": (say("Burning rate"), "m/s"),
    "v_a": (say("Regression rate"), "m/s"),
    "n_w": (say("Speed of the heat wave over the burning rate"), ""),
    "v_w": (say("Speed of the heat wave"), "m/s"),
    "W": (_STEP, ""),
    "w": (say("Water that boils, per unit of floor"), "kg/m²"),
    "X": (say("Fraction burnt beforehand (calibrated)"), ""),
    "X_max": (say("Greatest fraction burnt (see the remarks)"), ""),
    "x": (say("Path through the air"), "m"),
    "z": (say("Height of the fireball's centre"), "m"),
    "z_500": (say("Height at 500 °C"), "m"),
    "z_b": (say("Burn-out height"), "m"),
    "z_t": (say("Target height"), "m"),
    "α": (say("Thermal diffusivity"), "m²/s"),
    "β": (_STEP, ""),
    "ΔH_c": (say("Heat of combustion"), "J/kg"),
    "Δp": (say("Design pressure"), "Pa"),
    "ΔT": (_STEP, "K"),
    "η": (say("Radiated fraction"), ""),
    "θ": (say("Tilt from the vertical"), "rad"),
    "λ": (say("Length of flame, in flame radii"), ""),
    "ν": (say("Viscosity of air, as in the Yellow Book's example"), f"{AIR_VISCOSITY * 1e6:g} × 10⁻⁶ m²/s"),
    "ξ": (say("Distance from the flame's axis, in flame radii"), ""),
    "ρ": (say("Density of the liquid"), "kg/m³"),
    "ρ_15": (say("Density at 15 °C"), "kg/m³"),
    "ρ_a": (say("Density of the air"), "kg/m³"),
    "ρ_m": (say("Density of the mixture"), "kg/m³"),
    "ρ_v": (say("Density of the vapour at 300 K"), "kg/m³"),
    "τ": (say("Transmissivity of the air"), ""),
    "φ": (say("Flux received"), "W/m²"),
}
