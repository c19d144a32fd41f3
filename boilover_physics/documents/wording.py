"""Words and numbers that the sheet and the note share."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..core.findings import REMARK, Finding, Statement, cause_of, few_of
from ..core.messages import decimal, say, translate
from ..hazards.phenomena import PHENOMENA
from ..hazards.phenomena.base import conditions_of
from ..hazards.thresholds import ThresholdSet
from ..run.model import Run
from ..run.scenarios import Scenarios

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
GIVEN_LABEL = say("given")
NOT_REACHED = say("not reached")
_PRODUCTS = {
    "heavy_fuel_oil": say("heavy fuel oil"),
    "light_crude": say("light crude"),
    "heavy_crude": say("heavy crude"),
    "diesel": say("diesel"),
    "heating_oil": say("heating oil"),
    "jet_a1": "Jet A-1",
    "petrol": say("petrol"),
    "ethanol": say("ethanol"),
    "water": say("water"),
    "crude": say("crude"),
}
FRENCH_ZONES = {
    "SELS": say("significant lethal effects"),
    "SEL": say("first lethal effects"),
    "SEI": say("irreversible effects"),
}
_OTHER_ZONES = {
    "high_lethality": say("high lethality"),
    "lethality": say("lethality"),
    "irreversible": say("irreversible"),
    "reversible": say("reversible"),
    "alert": say("alert"),
    "inner": say("inner"),
    "middle": say("middle"),
    "outer": say("outer"),
}
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_translated = lru_cache(maxsize=4096)(translate)  # a note says the same of many tanks
_KEPT = {"name": "{name}", "product": "{product}"}  # to be filled in from a statement
_UNKNOWN_PRODUCT = say("The product “{name}” is unknown.", **_KEPT)
_NOT_CHOSEN = say("{name}: not assessed, so its zones are missing.", **_KEPT)
# Causes that a report words differently from a log, which names keys and settings and says what to do about them.
_IN_A_REPORT = {
    "product_mapped": say("“{name}” taken as {product}.", **_KEPT),
    "any_crude": say("“{name}” taken as light or heavy crude, whichever reaches further.", **_KEPT),
    "number_two_oil": say(
        "“{name}” taken as heavy fuel oil, as in Ω-13. In the US it means heating oil, whose zones are far smaller.",
        **_KEPT,
    ),
    "product_vague": say("The product “{name}” could be several, with different hazards.", **_KEPT),
    "product_misspelt": _UNKNOWN_PRODUCT,
    "product_unknown": _UNKNOWN_PRODUCT,
    "same_id": say("Several tanks have the same name. All are kept."),
    "phenomenon_not_chosen": _NOT_CHOSEN,
    "boilover_not_chosen": _NOT_CHOSEN,
    "liquefied_gas": say("A liquefied gas does not boil over. Its fireball is a BLEVE."),
    "pressurisation_not_assessed": say(
        "Pressurisation was not assessed, and the roof is fixed or unknown. Its fireball can reach hundreds of metres."
    ),
    "bund_fires_not_assessed": say("Bund fires were not assessed. They often decide the hazard levels off site."),
    "slow_at_every_level": say(
        "The boil-over is taken as slow at every level, though a low tank boils over sooner (GTDLI §2.4)."
    ),
    "height_missing": say("The height is missing."),
    "diameter_missing": say("The diameter is missing."),
}
_NAME_A_PHENOMENON = ("phenomenon_not_chosen", "boilover_not_chosen")
_GENERAL_LIMITS = say(
    "Heat only, from the tank's centre, on flat open ground, with no wind and no shelter. Tank and bund fires, "
    "blast and domino effects are not included. A line on this map is an estimate, not a boundary of safety."
)
_LIMITS_WITH_WIND = say(
    "Heat only, on flat open ground, with no shelter, and with wind for steady fires alone. "
    "Blast and domino effects are not in the zones. A line on this map is an estimate, not a boundary of safety."
)


@dataclass(frozen=True)
class Words:
    """Words and numbers in one language. Call it to translate."""

    language: str

    def __call__(self, text: str) -> str:
        return _translated(text, self.language)

    def run(self, run: Run) -> str:
        if not run.id:
            return self(say("Run without an id, from an earlier release"))
        return self(
            say("Run {id}, study {study}", id=run.id, study=run.study) if run.study else say("Run {id}", id=run.id)
        )

    def product(self, key: str) -> str:
        return self(_PRODUCTS[key]) if key in _PRODUCTS else key

    def kind(self, scenarios: Scenarios, scenario: int) -> str:
        """Name a scenario's phenomenon, in short."""
        name = scenarios.phenomenon[scenario]
        kind = self(PHENOMENA[name].short_label if name in PHENOMENA else GIVEN_LABEL if name else "")
        return self(say("{name}, early", name=kind)) if scenarios.is_early[scenario] else kind

    def zone(self, name: str) -> str:
        return self(_OTHER_ZONES[name]) if name in _OTHER_ZONES else name

    def zone_in_full(self, name: str, thresholds: ThresholdSet) -> str:
        """Give a zone's name with its meaning, such as: SEL, first lethal effects"""
        return f"{name}, {self(FRENCH_ZONES[name])}" if thresholds.is_french else self.zone(name)

    def number(self, value: float, digits: int = 4) -> str:
        """Write a number to `digits` significant figures, and never fewer than the whole units."""
        if math.isnan(value):
            return "–"
        is_whole = abs(value) > 10 ** (digits - 1) - 0.05  # 999.9999 is written as 1000 is
        text = f"{value:,.0f}" if is_whole else f"{value + 0.0:.{digits}g}"  # adding 0 takes the sign off -0
        if "e" in text:
            figures, _, power = text.partition("e")
            text = f"{figures}\xa0×\xa010{str(int(power)).translate(_RAISED)}"
        return decimal(text.replace(",", "\u202f").replace("-", "−"), self.language)

    def difference(self, share: float) -> str:
        """Write a `share` in whole per cent, with a sign unless it is 0."""
        percent = np.round(share * 100)
        return f"{'+' if percent > 0 else ''}{self.number(percent)}\xa0%" if np.isfinite(percent) else "–"

    def distance(self, metres: float) -> str:
        """Write a distance [m], rounded up, so that a table never shows less than the map."""
        return self.number(float(np.ceil(round(float(metres), 6))), 1)

    def zone_distances(self, radii: Iterable[float], is_unreached: Iterable[bool]) -> list[str]:
        return [self(NOT_REACHED) if never else self.distance(far) for far, never in zip(radii, is_unreached)]

    def statement(self, statement: Statement) -> str:
        """Word a statement for a report: products and phenomena by their names, no advice on running the program."""
        if cause_of(statement.code) is None:
            return statement.text
        values = dict(statement.values)
        if statement.code == REMARK.code:  # format 1 stores only text
            return re.sub(r"\b[a-z]+_[a-z_1]+\b", lambda key: self.product(key[0]), self(statement.text))
        if statement.code == "assumed_earlier":  # format 1 names what was assumed, without its value
            return self(values["cause"])
        if "product" in values:
            values["product"] = self.product(values["product"])
        if statement.code in _NAME_A_PHENOMENON and values["name"] in PHENOMENA:
            values["name"] = self(PHENOMENA[values["name"]].label)
        if statement.code == "threshold_not_reached":
            values["zones"] = ", ".join(map(self.zone, values["zones"].split(", ")))
        if statement.code == "assumed_slow":
            names = values["names"].replace(" ", "").split(",")
            values["names"] = ", ".join(self(PHENOMENA[n].short_label) if n in PHENOMENA else n for n in names)
        return self(_IN_A_REPORT.get(statement.code, statement.cause.template).format(**values))

    def tank_count(self, count: int) -> str:
        return self(say("1 tank") if count == 1 else say("{count} tanks", count=self.number(count)))

    def assumption(self, finding: Finding) -> str:
        """Word an assumption, with no full stop, such as: Height taken as 18 m (356 tanks)"""
        text = self.statement(finding.statement).removesuffix(".")
        return f"{text} ({self.tank_count(finding.count)})" if finding.count else text

    def assumptions(self, findings: Iterable[Finding]) -> str:
        """Word the assumptions in one paragraph."""
        semicolon = self.colon.replace(":", ";")
        return self(say("Assumptions: {values}.", values=semicolon.join(map(self.assumption, findings))))

    def finding(self, finding: Finding) -> str:
        """Word a finding, with its number of tanks and the first few of them."""
        text = self.statement(finding.statement)
        if not finding.count:
            return text
        tanks = few_of(finding.tanks, finding.count)
        if finding.varies:
            tanks = self(say("{tanks}; the figures are the first one's", tanks=tanks))
        return f"{text.removesuffix('.')} ({self.tank_count(finding.count)}{self.colon}{tanks})."

    @property
    def colon(self) -> str:
        return "\xa0: " if self.language == "fr" else ": "

    def limits(self, phenomena: Iterable[str]) -> list[str]:
        present = set(phenomena)
        general = _LIMITS_WITH_WIND if "wind_speed" in conditions_of(present) else _GENERAL_LIMITS
        return [self(text) for text in (*(p.limits for name, p in PHENOMENA.items() if name in present), general)]
