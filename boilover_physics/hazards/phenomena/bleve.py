"""The fireball of vessels of propane or butane."""

from __future__ import annotations

from ...core.findings import METHOD, UNASSESSED, Cause
from ...core.messages import say
from ...inventory.fittings import read_failure_pressures
from ...inventory.products import Product
from ...inventory.tanks import Tanks
from ...models import bleve as model
from ...models.lpg import BUTANE, PROPANE
from ...tables.remarks import Remarks
from .base import Conditions, Effects, Phenomenon, Step
from .notation import DOSE, Equation

FUELS = {fuel.name: fuel for fuel in (PROPANE, BUTANE)}
_LARGEST_PUBLISHED = 1e5  # kg
MISFIT = 0.015  # against Roberts's own calculations

_BEYOND_ROBERTS = Cause(
    "beyond_roberts", "Roberts does not apply his model beyond 100 t. This is extrapolated.", tier=METHOD
)
_POOL_FIRE_LEFT_OUT = Cause(
    "pool_fire_left_out",
    "Part of the contents does not flash. Its pool fire is not in the zones.",
    UNASSESSED,
    tier=METHOD,
)


def _effects(tanks: Tanks, product: Product, conditions: Conditions, warnings: Remarks) -> Effects:
    fuel = FUELS[product.key]
    flash = model.flash_fraction(fuel, tanks.failure_pressure)
    mass, radiated = model.fireball_mass(tanks.mass, flash), model.radiated_fraction(tanks.failure_pressure)
    flame = model.fireball(mass, radiated, fuel.heat_of_combustion, conditions.air(len(tanks))[1])
    warnings.add(mass > _LARGEST_PUBLISHED, _BEYOND_ROBERTS())
    warnings.add(mass < tanks.mass, _POOL_FIRE_LEFT_OUT())
    return Effects(
        method="roberts",
        flame=flame,
        misfit=MISFIT,
        steps={
            "flash": flash,
            "fuel_kg": mass,
            "radiated": radiated,
            "flame_r_m": flame.radius,
            "duration_s": flame.duration,
        },
    )


BLEVE = Phenomenon(
    name="bleve",
    short_label="BLEVE",
    concerns=lambda product: product.key in FUELS,
    effects=_effects,
    has_footprint=True,
    read=lambda table, settings, needed: {
        "failure_pressure": read_failure_pressures(table, settings.failure_pressure, needed)
    },
    inputs=("failure_pressure",),
    steps=(
        Step("flash", say("Flash fraction"), "", "Roberts", "f_v"),
        Step("fuel_kg", say("Mass in the fireball"), "kg", "Roberts", "M"),
        Step("radiated", say("Radiated fraction"), "", "Roberts", "η"),
        Step("flame_r_m", say("Radius of the flame on the ground"), "m", "Roberts [6]", "r"),
        Step("duration_s", say("Duration"), "s", "Roberts [7]", "t"),
    ),
    equations=(
        Equation("f_v = (h_l(P) - h_l(P_0))/L_v", "Roberts"),
        Equation("M = M_0*min(1, f_v/0.35)", "Roberts"),
        Equation("r = 3.65*M**(1/3)", "Roberts [6]"),
        Equation("t = 0.45*M**(1/3)", "Roberts [7]"),
        Equation("η = min(0.4, max(0.2, 0.3*(P/1.5e6)**0.239))"),
        Equation("φ = (η*ΔH_c*M/(4*π*d**2*t))*τ(d - r)", "Roberts"),
        DOSE,
    ),
    remarks=(
        say(
            "The law for the radiated fraction is fitted through Roberts's two values. The latent heat is at "
            "atmospheric pressure. No zone is smaller than the flame."
        ),
    ),
    limits=say("BLEVE: Roberts's point source (1982), not the French regulatory formula. Fragments are not included."),
)
