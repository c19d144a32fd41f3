"""Why a tank has no zones, or not all that it could have."""

from __future__ import annotations

import numpy as np

from ..core.layer import texts
from ..core.messages import say
from ..inventory.fittings import may_have_fixed_roof
from ..inventory.remarks import Remarks
from ..inventory.table import Table
from ..inventory.tanks import Tanks, by_product, holding
from .phenomena.pressurisation import PRESSURISATION
from .scenarios import Rules


def flag_unchosen(tanks: Tanks, rules: Rules, table: Table) -> np.ndarray:
    """For each tank, its product's own fireball if that was not chosen. Warns of that, and of pressurisation."""
    unchosen = texts(len(tanks))
    for product, holds in by_product(tanks.product, rules.products):
        if name := rules.omitted(product):
            unchosen[holds] = name
            table.warnings.add(holds, say("The phenomenon {name} was not chosen, so its zones are missing.", name=name))
    if PRESSURISATION not in rules.phenomena:
        table.warnings.add(
            holding(tanks.product, rules.products, PRESSURISATION.concerns) & may_have_fixed_roof(table),
            say(
                "Pressurisation was not assessed, and the roof is fixed or unknown. Its fireball can reach hundreds of "
                "metres. To assess it, choose the phenomenon pressurisation."
            ),
        )
    return unchosen


def explain_missing_zones(tanks: Tanks, rules: Rules, where: np.ndarray, reasons: Remarks) -> None:
    for product, holds in by_product(tanks.product, rules.products):
        if not product.flammable:
            reason = say("The product does not burn.")
        elif product.liquefied:
            reason = say("A liquefied gas does not boil over. Its fireball is the phenomenon bleve.")
        elif product.definition and product.boilover == "none":
            reason = say("The product file declares that this product does not boil over.")
        elif product.boilover == "none":
            reason = say("Petrol forms no heat wave and is too thin to be thrown by steam (Ω-13 §2.5).")
        elif rules.omitted(product):
            reason = say("This product can boil over, but the phenomenon {name} was not chosen.", name=product.boilover)
        else:
            reason = ""
        is_empty = (tanks.mass == 0) & rules.concerns(product)
        reasons.add(where & holds & is_empty, say("The tank is empty."))
        reasons.add(where & holds & ~is_empty & bool(reason), reason)
