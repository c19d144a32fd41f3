"""Words and numbers that the sheet and the note share."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..core.findings import (
    ALL_UP_TO,
    ASSUMED,
    ERROR,
    METHOD,
    MISSING,
    OF_LAYER,
    REMARK,
    UNASSESSED,
    WARNING,
    Finding,
    Statement,
    cause_of,
    few_of,
)
from ..core.layer import Layer
from ..core.messages import decimal, say, shown, translate
from ..declarations.study_settings import StudySettings
from ..hazards.phenomena import PHENOMENA
from ..hazards.phenomena.base import conditions_of
from ..hazards.thresholds import ThresholdSet
from ..run.model import Run
from ..run.physics import read_fuels
from ..run.scenarios import Scenarios
from ..run.stored_fields import stored_texts

METHODS = {
    "calibrated": say("calibrated model"),
    "larger": say("the larger of model and Table 2"),
    "correlation": say("correlation"),
    "reconstruction": say("reconstruction"),
    "official": say("official distances"),
    "formula": say("published formula"),
    "roberts": say("Roberts's model"),
    "solid_flame": say("solid flame"),
}
GIVEN_LABEL = say("given scenario")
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
# What a finding to decide is called by its severity, and any other by its tier.
HEADINGS = {
    MISSING: say("INCOMPLETE"),
    ERROR: say("INVALID"),
    UNASSESSED: say("NOT ASSESSED"),
    WARNING: say("TO CHECK"),
    ASSUMED: say("Assumed"),
    METHOD: say("Method"),
}
_REMEDIES = {
    "invalid_tanks": say("Correct their rows."),
    "part_of_layer": say("Run all the tanks together."),
    "phenomenon_not_chosen": say("Choose that phenomenon, or rule it out with a reason."),
    "pressurisation_not_assessed": say("Choose that phenomenon, or rule it out with a reason."),
    "bund_fires_not_assessed": say("Give the bunds, or a reason to rule them out."),
    "outside_every_bund": say("Draw its bund, or rule that fire out with a reason."),
    "slow_at_every_level": say("Give the time that it takes to shelter people."),
    "product_taken_untested": say("Define it in a product file, by that study's result."),
    "fire_shares_class": say("Give the tank fire a class of its own."),
    "outside_site": say("Check the boundary and the tank's position."),
    "one_person_each": say("Name the count column, or give a default count."),
}
_GENERAL_LIMITS = say(
    "Heat only, from the phenomena named here, on flat open ground, with no wind and no shelter. "
    "Blast and domino effects are not in the zones. A line on this map is an estimate, not a boundary of safety."
)
AGGREGATED_KINDS = {
    "A-D": say("Thermal zones of classes A to D, aggregated"),
    "E": say("Thermal zones of class E, aggregated"),
}
AGGREGATED = say(
    "The arrêté of 4 September 2025 (read second-hand) asks for one map of classes A to D, and one of class E. Slow "
    "scenarios are included."
)
SHORT_FOR_CRUDES = say(
    "Table 2 may itself be short for crudes: a heat wave at the 200 °C that Ω-13 reports would give 1.6 to 1.7 times "
    "its SEI."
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
        text = _IN_A_REPORT.get(statement.code, statement.cause.template).format(**values)
        return self(say("Layer {name}: {cause}", name=values[OF_LAYER], cause=text) if OF_LAYER in values else text)

    def tank_count(self, count: int) -> str:
        return self(say("1 tank") if count == 1 else say("{count} tanks", count=self.number(count)))

    def assumption(self, finding: Finding) -> str:
        """Word an assumption, with no full stop, such as: Height taken as 18 m (356 tanks)"""
        text = self.statement(finding.statement).removesuffix(".")
        return f"{text} ({self.tank_count(finding.count)})" if finding.count else text

    def tanks(self, finding: Finding, most: int = ALL_UP_TO) -> str:
        """Name a finding's tanks: all of them, or of more than `most` the first few."""
        tanks = few_of(finding.tanks, finding.count, most)
        return self(say("{tanks}; the figures are the first one's", tanks=tanks)) if finding.varies else tanks

    def finding(self, finding: Finding, most: int = ALL_UP_TO) -> str:
        """Word a finding, with its number of tanks and their names."""
        text = self.statement(finding.statement)
        if not finding.count:
            return text
        return f"{text.removesuffix('.')} ({self.tank_count(finding.count)}{self.colon}{self.tanks(finding, most)})."

    def question(self, finding: Finding, most: int = ALL_UP_TO) -> str:
        """Word a finding that must be decided, and say how to settle it unless its own last sentence does."""
        remedy, setting = _REMEDIES.get(finding.code, ""), StudySettings.declared().get(finding.option)
        is_advised = ". " in finding.statement.text and finding.code not in _IN_A_REPORT
        if not remedy and not is_advised:
            remedy = say("Check it, and correct the input if need be.")
            remedy = say("See the setting “{name}”.", name=self(setting.label)) if setting else remedy
        return f"{self.finding(finding, most)} {self(remedy)}".rstrip()

    @property
    def colon(self) -> str:
        return "\xa0: " if self.language == "fr" else ": "

    def crudes(self, scenarios: Scenarios) -> list[str]:
        """Give the doubt about Table 2, if a zone rests on it."""
        is_crude = np.isin(scenarios.product, ["light_crude", "heavy_crude"]) & (scenarios.phenomenon == "standard")
        return [self(SHORT_FOR_CRUDES)] if (is_crude & (scenarios.methods != "official")).any() else []

    def product_as_named(self, key: str, named: str) -> str:
        """Name a product as the user did. Our own keys are put in words."""
        return self.product(shown(named, 40) if named and key else key)

    def products(self, tanks: Layer) -> list[str]:
        """Name each tank's product as the user did."""
        return list(map(self.product_as_named, stored_texts(tanks, "product"), stored_texts(tanks, "product_as", "")))

    def products_of(self, scenarios: Scenarios, tanks: Layer | None) -> list[str]:
        """Do as `products`, for each scenario."""
        own = {}
        if tanks is not None:
            own = dict(
                zip(zip(stored_texts(tanks, "tank_no", ""), stored_texts(tanks, "tank_id")), self.products(tanks))
            )
        return [
            own.get(key) or self.product_as_named(product, _named_among(fuels, product))
            for key, product, fuels in zip(scenarios.keys, scenarios.product, scenarios.fuels)
        ]

    def limits(self, phenomena: Iterable[str]) -> list[str]:
        present = set(phenomena)
        general = _LIMITS_WITH_WIND if "wind_speed" in conditions_of(present) else _GENERAL_LIMITS
        return [self(text) for text in (*(p.limits for name, p in PHENOMENA.items() if name in present), general)]


def _named_among(fuels: str, product: str) -> str:
    """Give the user's name for one of a bund's stored `fuels`."""
    return next((fuel.named for fuel in read_fuels(fuels) if fuel.product == product), "") if fuels else ""
