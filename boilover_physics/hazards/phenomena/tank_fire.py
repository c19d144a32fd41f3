"""The steady fire of a tank of flammable liquid."""

from __future__ import annotations

import numpy as np

from ...core.findings import ASSUMED, METHOD, REASON, Cause
from ...core.messages import say
from ...inventory.products import Product
from ...inventory.tanks import Tanks
from ...models import tank_fire as model
from ...models.base import FloatArray
from ...tables.remarks import Remarks
from .base import Conditions, Effects, Heating, Phenomenon, SteadyFire, Step
from .fuels import fuel_of, remark_on_fuel
from .notation import Equation

_SECOND_HAND = Cause(
    "tank_fire_second_hand",
    "The tank fire's relations are second-hand, and its burning rate and wind are assumed.",
    tier=METHOD,
)
_WIND = Cause(
    "fire_wind", "Steady fires: wind taken as {value:g} m/s, from the worst direction.", ASSUMED, "wind_speed"
)
_BURNING_RATE = Cause(
    "fire_burning_rate",
    "Burning rate taken as {value:g} kg/m²/s, for products without their own.",
    ASSUMED,
    "burning_rate",
)
_POWER = Cause(
    "fire_power", "Emissive power taken as {value:g} kW/m², for products without their own.", ASSUMED, "emissive_power"
)
_TARGET_HEIGHT = Cause(
    "fire_target_height", "Targets of steady fires taken at {value:g} m above the ground.", ASSUMED, "target_height"
)
_NOTICEABLE = 0.5  # m, of a radius
_NOT_REACHED = Cause(
    "threshold_not_reached",
    "Not reached by the tank fire at the target height, and so not drawn: {zones}.",
    option="target_height",
    group_by=("zones",),
    tier=METHOD,
)
_NONE_REACHED = Cause(
    "no_threshold_reached",
    "The tank fire reaches no threshold at the target height.",
    option="target_height",
    tier=METHOD,
)
_EMPTY_WITHOUT_FIRE = Cause(
    "empty_without_fire",
    "The tank is empty, so only its official distances are drawn, and no tank fire.",
    option="level",
    tier=ASSUMED,
)
_FURTHER_ON_GROUND = Cause(
    "fire_further_on_ground",
    "The tank fire reaches further on the ground than at the target height, so its zones are too small for people "
    "there.",
    option="target_height",
)
_FIRE_TOO_WEAK = Cause("fire_too_weak", "The tank fire's flux stays below the threshold.", REASON)
_NO_RANGE = Cause(
    "no_fire_range",
    "A steady fire has no sensitivity range: its wind, burning rate and emissive power weigh most, and no spread is "
    "known for them. Run it with other values.",
    option="sensitivity",
    tier=METHOD,
)
FLAME_EQUATIONS = (
    Equation("u_r = max(1, u*(ρ_a/(g*m_b*D))**(1/3))", "CPR 14E §6.6.3"),
    Equation("L = 55*D*(m_b/(ρ_a*sqrt(g*D)))**0.67*u_r**-0.21", "Thomas"),
    Equation("tan(θ)/cos(θ) = 0.666*(u**2/(g*D))**0.333*(u*D/ν)**0.117", "CPR 14E §6.6.3"),
    Equation("E = 20000 + 120000*exp(-0.12*D)", "Mudan, Croce"),
)


def _flames(tanks: Tanks, product: Product, conditions: Conditions) -> model.TiltedFlame:
    """Give each tank's flame, which stands on the rim whatever the level."""
    rate, power = fuel_of(product, conditions, tanks.diameter)
    return model.flame(tanks.diameter, tanks.height, rate, conditions.wind_speed, *conditions.air(len(tanks)), power)


def _of_flames(conditions: Conditions) -> list[str]:
    """List what the flames rest on."""
    messages: list[str] = [_WIND(value=conditions.wind_speed), _BURNING_RATE(value=conditions.burning_rate)]
    if conditions.emissive_power is not None:
        messages.append(_POWER(value=conditions.emissive_power))
    return messages


def _of_zones(conditions: Conditions) -> list[str]:
    return [*_of_flames(conditions), _TARGET_HEIGHT(value=conditions.target_height)]


def _effects(tanks: Tanks, product: Product, conditions: Conditions, warnings: Remarks) -> Effects:
    flame, height = _flames(tanks, product, conditions), np.full(len(tanks), conditions.target_height)
    peak_distance, peak_flux = flame.peak(height)
    warnings.add_to_all(_SECOND_HAND())
    if remark := remark_on_fuel(product):
        warnings.add_to_all(remark)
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


def _review(effects: Effects, radii: FloatArray, names: list[str], fluxes: FloatArray, warnings: Remarks) -> None:
    unreached = np.isnan(radii).sum(axis=1)
    for count in range(1, len(names)):
        warnings.add(unreached == count, _NOT_REACHED(zones=", ".join(names[:count])))
    warnings.add(unreached == len(names), _NONE_REACHED())
    if effects.steady is not None and effects.steady.height.any():  # above a low flame, a target gets less
        flame, ground = effects.steady.flame, np.zeros(len(radii))
        on_ground = SteadyFire(flame, ground, flame.peak(ground)[0]).radii(fluxes)
        warnings.add((on_ground > np.nan_to_num(radii) + _NOTICEABLE).any(axis=1), _FURTHER_ON_GROUND())


TANK_FIRE = Phenomenon(
    name="tank_fire",
    short_label=say("tank fire"),
    concerns=lambda product: product.flammable and not product.liquefied,
    effects=_effects,
    is_steady=True,
    follows_mass=False,
    no_range=_NO_RANGE(),
    if_no_zones=_FIRE_TOO_WEAK(),
    if_empty=_EMPTY_WITHOUT_FIRE(),
    assumptions=_of_zones,
    heating=Heating(_flames, _of_flames),
    review=_review,
    steps=(
        Step("fire_l_m", say("Length of the tank fire's flame"), "m", "Thomas", "L"),
        Step("fire_tilt", say("Tilt from the vertical"), "°", "CPR 14E §6.6.3", "θ"),
        Step("fire_kw_m2", say("Emissive power"), "kW/m²", "Mudan, Croce", "E"),
        Step("peak_kw_m2", say("Highest steady flux at the target height"), "kW/m²", "CPR 14E §6.6.3"),
        Step("peak_at_m", say("Distance of the highest steady flux"), "m", "CPR 14E §6.6.3"),
    ),
    equations=(
        *FLAME_EQUATIONS,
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
            "the settings, or the product's own, replaces E."
        ),
    ),
    limits=say(
        "Tank fire: a tilted flame on the rim, second-hand from the Yellow Book (2005) and Mudan and Croce. Its zones "
        "are steady fluxes, not doses, and one without a distance is not reached."
    ),
)
