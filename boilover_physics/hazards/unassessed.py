"""Why a tank has no zones, or not all that it could have."""

from __future__ import annotations

import numpy as np

from ..core.findings import ASSUMED, MISSING, REASON, UNASSESSED, Cause
from ..core.layer import texts
from ..inventory.fittings import may_have_fixed_roof
from ..inventory.products import Product
from ..inventory.stated import ruled_out, stated_of
from ..inventory.table import UserTable
from ..inventory.tanks import Tanks, by_product, holding
from ..tables.remarks import Remarks
from .phenomena import PHENOMENA
from .phenomena.pressurisation import PRESSURISATION
from .rules import Rules, is_excluded

PHENOMENON_NOT_CHOSEN = Cause(
    "phenomenon_not_chosen",
    "The phenomenon {name} was not chosen, so its zones are missing.",
    MISSING,
    option="phenomena",
    group_by=("name",),
)
_PRESSURISATION_NOT_ASSESSED = Cause(
    "pressurisation_not_assessed",
    "Pressurisation was not assessed, and the roof is fixed or unknown. Its fireball can reach hundreds of "
    "metres. To assess it, choose the phenomenon pressurisation.",
    UNASSESSED,
    option="phenomena",
)
DOES_NOT_BURN = Cause("does_not_burn", "The product does not burn.", REASON)
_LIQUEFIED_GAS = Cause(
    "liquefied_gas", "A liquefied gas does not boil over. Its fireball is the phenomenon bleve.", REASON
)
_DECLARED_WITHOUT_BOILOVER = Cause(
    "declared_without_boilover", "The product file declares that this product does not boil over.", REASON
)
_PETROL_IS_TOO_THIN = Cause(
    "petrol_is_too_thin", "Petrol forms no heat wave and is too thin to be thrown by steam (Ω-13 §2.5).", REASON
)
_MIXES_WITH_WATER = Cause("mixes_with_water", "A liquid that mixes with water does not boil over (Ω-13 §1.4).", REASON)
_BOILOVER_NOT_CHOSEN = Cause(
    "boilover_not_chosen", "This product can boil over, but the phenomenon {name} was not chosen.", REASON
)
TANK_EMPTY = Cause("tank_empty", "The tank is empty.", UNASSESSED, option="level", tier=ASSUMED)


def flag_unchosen(tanks: Tanks, rules: Rules, table: UserTable) -> np.ndarray:
    """Give, for each tank, its product's own fireball if that was not chosen. Warn of that, and of pressurisation."""
    unchosen = texts(len(tanks))
    for product, holds in by_product(tanks.product, rules.products):
        if name := rules.omitted(product):
            holds = holds & ~is_excluded(tanks, name)
            unchosen[holds] = name
            table.warnings.add(holds, PHENOMENON_NOT_CHOSEN(name=name))
    if PRESSURISATION not in rules.phenomena:
        table.warnings.add(
            holding(tanks.product, rules.products, PRESSURISATION.concerns)
            & may_have_fixed_roof(table)
            & ~is_excluded(tanks, PRESSURISATION.name),
            _PRESSURISATION_NOT_ASSESSED(),
        )
    return unchosen


def tell_exclusions(tanks: Tanks, rules: Rules, reasons: Remarks) -> None:
    """Add the operator's reason for each phenomenon that is ruled out at a tank, whether it was chosen or not."""
    for name, phenomenon in PHENOMENA.items() if "stated" in tanks.present else ():
        stated = stated_of(tanks.stated, name, "excluded")
        concerned = holding(tanks.product, rules.products, phenomenon.concerns)
        for reason in dict.fromkeys(filter(None, stated[concerned].tolist())):
            reasons.add(concerned & (stated == reason), ruled_out(name, reason))


def explain_missing_zones(tanks: Tanks, rules: Rules, where: np.ndarray, reasons: Remarks) -> None:
    for product, holds in by_product(tanks.product, rules.products):
        is_empty = (tanks.mass == 0) & rules.concerns(product)
        reasons.add(where & holds & is_empty, TANK_EMPTY())
        if reason := _why_no_zones(product, rules):
            reasons.add(where & holds & ~is_empty & ~is_excluded(tanks, product.boilover), reason)
        for phenomenon in rules.phenomena:
            if phenomenon.if_no_zones and phenomenon.concerns(product):
                reasons.add(where & holds & ~is_empty & ~is_excluded(tanks, phenomenon.name), phenomenon.if_no_zones)


def _why_no_zones(product: Product, rules: Rules) -> str:
    if not product.flammable:
        return DOES_NOT_BURN()
    if product.liquefied:
        return _LIQUEFIED_GAS()
    if product.miscible:
        return _MIXES_WITH_WATER()
    if product.boilover == "none":
        return _DECLARED_WITHOUT_BOILOVER() if product.definition else _PETROL_IS_TOO_THIN()
    return _BOILOVER_NOT_CHOSEN(name=product.boilover) if rules.omitted(product) else ""
