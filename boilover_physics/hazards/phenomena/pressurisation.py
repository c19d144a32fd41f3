"""The fireball of fixed-roof tanks that a fire pressurises."""

from __future__ import annotations

import numpy as np

from ...core.findings import METHOD, REASON, Cause
from ...core.messages import say
from ...inventory.fittings import read_vents
from ...inventory.products import Product
from ...inventory.tanks import Tanks
from ...models import pressurisation as model
from ...models import vents
from ...models.base import FloatArray
from ...tables.remarks import Remarks
from .base import Conditions, Effects, Phenomenon, Step
from .notation import Equation

ROOF_NOT_FIXED = Cause("roof_not_fixed", "No pressurisation: the roof is not fixed.", REASON)
_VENTS_SUFFICE = Cause(
    "vents_suffice",
    "The vents rule out pressurisation: {fitted:g} m² fitted, {required:.2f} m² required with the tank full, at "
    "{pressure:g} mbar and a discharge coefficient of {coefficient:g}.",
    REASON,
)
_NO_PUBLISHED_SELS = Cause("no_published_sels", "Pressurisation has no published SELS, so none is drawn.", tier=METHOD)
_VENTS_TOO_SMALL = Cause(
    "vents_too_small",
    "The vents are too small to rule out pressurisation: {fitted:g} m² fitted, {required:.2f} m² required.",
    tier=METHOD,
)


def required_vents(tanks: Tanks) -> FloatArray:
    """Size the vents [m²] with each tank full: GTDLI takes the greatest flow, and the level may rise above today's."""
    flow = vents.vapour_flow(vents.wetted_area(tanks.diameter, tanks.height))
    return vents.required_area(flow, tanks.design_pressure, tanks.discharge)


def _rule_out(tanks: Tanks, reasons: Remarks, where: np.ndarray) -> None:
    reasons.add(where & (tanks.roof != "fixed"), ROOF_NOT_FIXED())
    required = required_vents(tanks)
    reasons.add(
        where & (tanks.roof == "fixed") & (tanks.vent_area >= required),
        lambda row: _VENTS_SUFFICE(
            fitted=tanks.vent_area[row],
            required=required[row],
            pressure=tanks.design_pressure[row] / 100,
            coefficient=tanks.discharge[row],
        ),
    )


def _effects(tanks: Tanks, product: Product, conditions: Conditions, warnings: Remarks) -> Effects:
    mass = model.fireball_mass(tanks.mass)
    sel, sei, required = model.sel_distance(mass), model.sei_distance(mass), required_vents(tanks)
    warnings.add_to_all(_NO_PUBLISHED_SELS())
    warnings.add(tanks.vent_area > 0, lambda row: _VENTS_TOO_SMALL(fitted=tanks.vent_area[row], required=required[row]))
    return Effects(
        method="formula",
        published=np.column_stack([np.full(len(tanks), np.nan), sel, sei]),
        steps={"press_kg": mass, "press_sel": sel, "press_sei": sei},
    )


PRESSURISATION = Phenomenon(
    name="pressurisation",
    short_label=say("pressurisation"),
    concerns=lambda product: product.flammable and not product.liquefied,
    effects=_effects,
    rule_out=_rule_out,
    has_flame=False,
    has_sels=False,
    read=read_vents,
    inputs=("roof", "vent_area", "design_pressure", "discharge"),
    steps=(
        Step("press_kg", say("Mass in the fireball"), "kg", "GTDLI §6.4", "M"),
        Step("press_sel", "SEL", "m", "GTDLI §6.4", "d_SEL"),
        Step("press_sei", "SEI", "m", "GTDLI §6.4", "d_SEI"),
    ),
    equations=(
        Equation("M = 0.1*M_0", "GTDLI §6.4"),
        Equation("d_SEL = 5.86*M**(1/3)", "GTDLI §6.4"),
        Equation("d_SEI = 8.23*M**(1/3)", "GTDLI §6.4"),
        Equation("S_w = π*D*min(H, 9)", "GTDLI §6.3.1"),
        Equation("U = (70900*S_w**0.82/335)*sqrt(342/86)", "GTDLI §6.3.1"),
        Equation("S = (U/(3600*C_d))*sqrt(1.3/(2*Δp))", "GTDLI §6.3.2"),
    ),
    remarks=(say("Vents of at least the area S rule the fireball out: GTDLI §6.3, on which INERIS gave no opinion."),),
    limits=say(
        "Pressurisation: the fall-back formula of GTDLI (2007). It gives no SELS, so the worst effects near the tank "
        "are not drawn."
    ),
)
