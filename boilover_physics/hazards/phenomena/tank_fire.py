"""The steady fire of a tank of flammable liquid."""

from __future__ import annotations

import numpy as np

from ...core.causes import ASSUMED, Cause
from ...core.messages import say
from ...inventory.products import Product
from ...inventory.tanks import Tanks
from ...models import tank_fire as model
from ...tables.remarks import Remarks
from .base import Conditions, Effects, Phenomenon, SteadyFire, Step
from .notation import Equation

_SECOND_HAND = Cause(
    "tank_fire_second_hand", "The tank fire's relations are second-hand, and its burning rate and wind are assumed."
)
_WIND = Cause("fire_wind", "Tank fires: wind taken as {value:g} m/s, from the worst direction.", ASSUMED, "wind_speed")
_BURNING_RATE = Cause(
    "fire_burning_rate", "Burning rate taken as {value:g} kg/m²/s for every product.", ASSUMED, "burning_rate"
)
_POWER = Cause("fire_power", "Emissive power taken as {value:g} kW/m² for every tank.", ASSUMED, "emissive_power")
_TARGET_HEIGHT = Cause(
    "fire_target_height", "Targets of tank fires taken at {value:g} m above the ground.", ASSUMED, "target_height"
)


def flames(tanks: Tanks, conditions: Conditions) -> model.TiltedFlame:
    """Give each tank's flame, which stands on the rim whatever the level."""
    fire = conditions.fire
    power = None if fire.emissive_power is None else fire.emissive_power * 1e3
    air = conditions.air(len(tanks))
    return model.flame(tanks.diameter, tanks.height, fire.burning_rate, fire.wind_speed, *air, power)


def assumptions(conditions: Conditions) -> list[str]:
    """List what the `flames` rest on."""
    fire = conditions.fire
    messages: list[str] = [_WIND(value=fire.wind_speed), _BURNING_RATE(value=fire.burning_rate)]
    if fire.emissive_power is not None:
        messages.append(_POWER(value=fire.emissive_power))
    return messages


def zone_assumptions(conditions: Conditions) -> list[str]:
    return [*assumptions(conditions), _TARGET_HEIGHT(value=conditions.fire.target_height)]


def _effects(tanks: Tanks, product: Product, conditions: Conditions, warnings: Remarks) -> Effects:
    flame, height = flames(tanks, conditions), np.full(len(tanks), conditions.fire.target_height)
    peak_distance, peak_flux = flame.peak(height)
    warnings.add_to_all(_SECOND_HAND())
    return Effects(
        method="solid_flame",
        steady=SteadyFire(flame, height, peak_distance),
        steps={
            "fire_l_m": flame.length,
            "fire_tilt": np.degrees(flame.tilt),
            "fire_kw_m2": flame.power / 1e3,
            "peak_kw_m2": peak_flux / 1e3,
            "peak_at_m": peak_distance,
        },
    )


TANK_FIRE = Phenomenon(
    name="tank_fire",
    label=say("Tank fire (steady flux)"),
    short_label=say("tank fire"),
    concerns=lambda product: product.flammable and not product.liquefied,
    effects=_effects,
    is_steady=True,
    steps=(
        Step("fire_l_m", say("Length of the tank fire's flame"), "m", "Thomas", "L"),
        Step("fire_tilt", say("Tilt from the vertical"), "°", "CPR 14E §6.6.3", "θ"),
        Step("fire_kw_m2", say("Emissive power"), "kW/m²", "Mudan, Croce", "E"),
        Step("peak_kw_m2", say("Highest steady flux at the target height"), "kW/m²", "CPR 14E §6.6.3"),
        Step("peak_at_m", say("Distance of the highest steady flux"), "m", "CPR 14E §6.6.3"),
    ),
    equations=(
        Equation("u_r = max(1, u*(ρ_a/(g*m_b*D))**(1/3))", "CPR 14E §6.6.3"),
        Equation("L = 55*D*(m_b/(ρ_a*sqrt(g*D)))**0.67*u_r**-0.21", "Thomas"),
        Equation("tan(θ)/cos(θ) = 0.666*(u**2/(g*D))**0.333*(u*D/ν)**0.117", "CPR 14E §6.6.3"),
        Equation("E = 20000 + 120000*exp(-0.12*D)", "Mudan, Croce"),
        Equation("r = D/2"),
        Equation("s = min(L, (z_t - H)/cos(θ))"),
        Equation("ξ = (d - s*sin(θ))/r"),
        Equation("b(λ) = ξ - λ*sin(θ)"),
        Equation("a_1(λ) = (λ*cos(θ))**2 + (b(λ) + 1)**2"),
        Equation("a_2(λ) = (λ*cos(θ))**2 + (b(λ) - 1)**2"),
        Equation("β = arctan(sqrt((ξ - 1)/(ξ + 1)))"),
        Equation("J(λ) = (1/sqrt(a_1(λ)*a_2(λ)))*arctan(sqrt((ξ - 1)*a_1(λ)/((ξ + 1)*a_2(λ))))"),
        Equation("K = sqrt(1 + (ξ**2 - 1)*cos(θ)**2)"),
        Equation("W(λ) = (1/K)*arctan((λ*ξ - (ξ**2 - 1)*sin(θ))/(K*sqrt(ξ**2 - 1)))"),
        Equation("G_v(λ) = (λ*cos(θ)/b(λ))*(((a_1(λ) + a_2(λ))/2)*J(λ) - β) + W(λ)*cos(θ)"),
        Equation("G_h(λ) = W(λ)*sin(θ) - ((a_1(λ) + a_2(λ))/2 - 2)*J(λ)"),
        Equation("F_v = (1/π)*(G_v((L - s)/r) - G_v(-(s/r)))"),
        Equation("F_h = (1/π)*(G_h((L - s)/r) - G_h(-(s/r)))"),
        Equation("x = sqrt((d - r - max(s, 0)*sin(θ))**2 + max(H - z_t, 0)**2)"),
        Equation("φ = E*sqrt(F_v**2 + F_h**2)*τ(x)", "CPR 14E §6.6.3"),
    ),
    remarks=(
        say(
            "The view factors are Mudan's, for the side of a sheared cylinder seen from downwind, taken between the "
            "rim and the flame's tip. A zone ends where the flux last falls to its threshold. An emissive power among "
            "the settings replaces E."
        ),
    ),
    limits=say(
        "Tank fire: a tilted flame on the rim, second-hand from the Yellow Book (2005) and Mudan and Croce. Its zones "
        "are steady fluxes, not doses, and one without a distance is not reached. Bund fires are not computed."
    ),
)
