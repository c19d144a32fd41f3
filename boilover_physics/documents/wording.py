"""Words and numbers that the sheet and the note share."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..core.findings import Finding
from ..core.messages import decimal, say, translate
from ..hazards.phenomena import PHENOMENA

METHODS = {
    "calibrated": say("calibrated model"),
    "larger": say("the larger of model and Table 2"),
    "correlation": say("correlation"),
    "reconstruction": say("reconstruction"),
    "official": say("official distances"),
    "formula": say("published formula"),
    "roberts": say("Roberts's model"),
    "solid_flame": say("solid flame, second-hand"),
}
NOT_REACHED = say("not reached")
_PRODUCTS = {
    "heavy_fuel_oil": say("heavy fuel oil"),
    "light_crude": say("light crude"),
    "heavy_crude": say("heavy crude"),
    "diesel": say("diesel"),
    "heating_oil": say("heating oil"),
    "jet_a1": "Jet A-1",
    "petrol": say("petrol"),
    "water": say("water"),
}
_GENERAL_LIMITS = say(
    "Heat only, from the tank's centre, on flat open ground, with no wind and no shelter. The tank fire, blast and "
    "domino effects are not included. A line on this map is an estimate, not a boundary of safety."
)
_LIMITS_WITH_TANK_FIRE = say(
    "Heat only, from the tank's centre, on flat open ground, with no shelter, and with wind for tank fires alone. "
    "Blast and domino effects are not in the zones. A line on this map is an estimate, not a boundary of safety."
)


@dataclass(frozen=True)
class Words:
    """Call it to translate."""

    language: str

    def __call__(self, text: str) -> str:
        return translate(text, self.language)

    def run(self, run_id: str) -> str:
        return self(say("Run {id}", id=run_id) if run_id else say("Run without an id, from an earlier release"))

    def product(self, key: str) -> str:
        return self(_PRODUCTS[key]) if key in _PRODUCTS else key

    def number(self, value: float, digits: int = 4) -> str:
        """To `digits` significant figures, and never fewer than the whole units."""
        if math.isnan(value):
            return "–"
        is_whole = abs(value) > 10 ** (digits - 1) - 0.05  # 999.9999 is written as 1000 is
        text = f"{value:,.0f}" if is_whole else f"{value:.{digits}g}"
        return decimal(text.replace(",", "\u202f"), self.language)

    def distance(self, metres: float) -> str:
        """Rounded up, so that a table never shows less than the map."""
        return self.number(float(np.ceil(round(float(metres), 6))), 1)

    def zone_distances(self, radii: Iterable[float], is_unreached: Iterable[bool]) -> list[str]:
        return [self(NOT_REACHED) if never else self.distance(far) for far, never in zip(radii, is_unreached)]

    def assumptions(self, findings: Iterable[Finding]) -> str:
        """In one paragraph."""
        listed = [
            self(finding.statement.text).removesuffix(".") + (f" ({finding.count})" if finding.count else "")
            for finding in findings
        ]
        return self(say("Assumed, with the number of tanks: {values}.", values="; ".join(listed)))

    def limits(self, phenomena: Iterable[str]) -> list[str]:
        present = set(phenomena)
        general = _LIMITS_WITH_TANK_FIRE if "tank_fire" in present else _GENERAL_LIMITS
        return [self(text) for text in (*(p.limits for name, p in PHENOMENA.items() if name in present), general)]
