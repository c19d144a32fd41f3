"""Where French law requires the vents that rule out pressurisation."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..core.messages import say
from ..inventory.products import Product
from ..inventory.remarks import Remarks
from ..inventory.tanks import Tanks
from ..models import pressurisation

_WAIVED_FROM = 20.0  # m across
ARTICLE_15 = say(
    "Article 15 of the arrêté of 3 October 2010 (as of September 2021) requires these vents only for tanks under 20 m "
    "across whose pressurisation's SEL leaves the site. It waives the vents elsewhere, not the study of the fireball."
)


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
