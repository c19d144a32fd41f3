"""Where French law requires the vents that rule out pressurisation."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..core.causes import REASON, Cause
from ..core.messages import say
from ..inventory.products import Product
from ..inventory.remarks import Remarks
from ..inventory.tanks import Tanks
from ..models import pressurisation
from .phenomena.pressurisation import ROOF_NOT_FIXED

_WAIVED_FROM = 20.0  # m across
ARTICLE_15 = say(
    "Article 15 of the arrêté of 3 October 2010 (as of September 2021) requires these vents only for tanks under 20 m "
    "across whose pressurisation's SEL leaves the site. It waives the vents elsewhere, not the study of the fireball."
)
_NOT_A_FLAMMABLE_LIQUID = Cause("not_a_flammable_liquid", "The product is not a flammable liquid.", REASON)


def why_not_sized(burns: np.ndarray, sized: np.ndarray) -> Remarks:
    reasons = Remarks(len(sized))
    reasons.add(~burns, _NOT_A_FLAMMABLE_LIQUID())
    reasons.add(burns & ~sized, ROOF_NOT_FIXED())
    return reasons


def legal_duty(tanks: Tanks, sized: np.ndarray, products: Mapping[str, Product]) -> np.ndarray:
    full = tanks.filled_to(tanks.height, products)
    sel = np.ceil(pressurisation.sel_distance(pressurisation.fireball_mass(full.mass)))
    duty = Remarks(len(tanks))
    duty.add(
        sized & (tanks.diameter >= _WAIVED_FROM),
        say("Vents not required: the tank is 20 m or more across. That does not rule out the fireball."),
    )
    duty.add(
        sized & (tanks.diameter < _WAIVED_FROM),
        lambda row: say("Vents required if the full tank's SEL of {sel:.0f} m leaves the site.", sel=sel[row]),
    )
    return duty.texts
