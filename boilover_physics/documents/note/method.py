"""What the note says of its method: the settings, the equations and their symbols, the products and the references."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import NamedTuple

from ...core.messages import decimal, say
from ...declarations.zone_settings import DistanceSettings
from ...hazards.phenomena import PHENOMENA
from ...hazards.phenomena.base import Phenomenon
from ...hazards.phenomena.bleve import FUELS
from ...hazards.phenomena.notation import AIR, SYMBOLS, TIME_TO_FAILURE, Equation
from ...hazards.thresholds import ThresholdSet
from ...inventory.products import Product
from ...inventory.stated import stated_of
from ...run.physics import Workings
from ..markup import Html, bullets, table, tag, typeset
from ..wording import METHODS, Words
from .mathml import equation_markup, symbol_markup, symbols_in

_BEARINGS = {
    "air_temperature": say("Colder air holds less water, and gives larger zones."),
    "humidity": say("Drier air gives larger zones."),
    "wave_speed": say("Gives the earliest time of a standard boil-over."),
    "wind_speed": say("Steady fires: the flame leans towards each target."),
    "burning_rate": say("Steady fires: for each product that has none of its own."),
    "emissive_power": say("Steady fires: for each product that has none of its own."),
    "target_height": say("Steady fires: above the ground. Higher targets receive more."),
}
_PROPERTIES = {
    "density": "ρ_15",
    "boiling_point": "T_b",
    "initial_boiling": "T_15",
    "final_boiling": "T_85",
    "critical_temperature": "T_c",
    "vapour_density": "ρ_v",
    "latent_heat": "L_v",
    "combustion_heat": "ΔH_c",
    "upper_flammability": "c_u",
    "wave_factor": "f",
    "absorption": "k",
    "diffusivity": "α",
    "regression_rate": "v_a",
}
_SECOND_HAND = say("Cited second-hand: these publications themselves were not consulted.")


class _Publication(NamedTuple):
    cited_as: str  # in the sources of the equations that rest on it
    citation: str
    subject: str = ""  # where the title is not known
    is_read: bool = False


class Group(NamedTuple):
    label: str
    equations: Sequence[Equation]
    remarks: Sequence[str] = ()


_PUBLICATIONS = (
    _Publication(
        "", "INERIS (2015). Ω-13: Standard boil-over and thin layer boil-over. DRA-15-111777-00792A.", is_read=True
    ),
    _Publication(
        "",
        "GTDLI, Groupe de travail dépôts liquides inflammables (2007). Les boil over et autres phénomènes générant "
        "des boules de feu concernant les bacs des dépôts de liquides inflammables. Version 01.",
        is_read=True,
    ),
    _Publication(
        "Roberts",
        "Roberts, A. F. (1982). The effect of conditions prior to loss of containment on fireball behaviour. IChemE "
        "Symposium Series 71.",
        is_read=True,
    ),
    _Publication(
        "CPR 14E", "CPR 14E, Yellow Book (2005), §6.6.3.", say("Pool fires, with the formulae of Thomas and Mudan.")
    ),
    _Publication(
        "Mudan",
        "Mudan, Croce (1986). Fire hazards calculations for large open hydrocarbon fires. SFPE Handbook of fire "
        "protection engineering.",
    ),
    _Publication("Landucci", "Landucci et al. (2009).", say("Time to failure of atmospheric tanks in a fire.")),
    _Publication("Alduchov", "Alduchov, Eskridge (1996).", say("Constants of Magnus's formula for water vapour.")),
    _Publication("Cragoe", "Cragoe (1929).", say("Heat capacity of petroleum products.")),
    _Publication("Rackett", "Rackett.", say("Density of saturated liquids.")),
    _Publication(
        "Roberts",
        "Lemmon, McLinden, Wagner (2009); Bücker, Wagner (2006).",
        say("Properties of propane and butane, computed with CoolProp 8.1."),
    ),
)
_THROWN_OIL = say("“Contribution to boilover and frothover quantification”, read in a copy without authors or date.")


def settings_section(workings: Workings, words: Words) -> list[Html]:
    rules, thresholds, declared = workings.rules, workings.rules.used_thresholds, DistanceSettings.declared()
    reasons = {name: stated_of(workings.tanks.stated, name, "excluded") for name in PHENOMENA}
    ruled_out = {name: "; ".join(dict.fromkeys(each)) for name, each in reasons.items() if each.astype(bool).all()}
    assessed = [phenomenon for phenomenon in rules.phenomena if phenomenon.name not in ruled_out]
    others = [each for name, each in PHENOMENA.items() if each not in assessed and name not in ruled_out]
    has_standard = PHENOMENA["standard"] in rules.phenomena
    method = (declared["method"].label, words(METHODS.get(rules.method, METHODS["calibrated"])), "")
    rows = [
        (say("Phenomena assessed"), ", ".join(words(phenomenon.label) for phenomenon in assessed), ""),
        *(
            (say("Ruled out"), f"{words(PHENOMENA[name].label)}{words.colon}{text}", "")
            for name, text in ruled_out.items()
        ),
        (say("Phenomena not assessed"), ", ".join(words(phenomenon.label) for phenomenon in others) or "–", ""),
        *([method] if has_standard else []),
        *(
            (declared[name].label, f"{words.number(value)}\xa0{declared[name].unit}", _BEARINGS.get(name, ""))
            for name, value in rules.used_conditions.items()
            if value is not None and (has_standard or name != "wave_speed")
        ),
        (say("Water vapour in the air"), f"{words.number(rules.conditions.air(1)[1][0])}\xa0Pa", ""),
        (say("Rounding"), words(_rounding(rules.round_up)), ""),
    ]
    header = [words(say("Setting")), words(say("Value")), words(say("Remark"))]
    settings = table(header, [(words(label), value, words(remark)) for label, value, remark in rows], class_="settings")
    return [settings, tag("h3", words(say("Thresholds"))), *_thresholds(thresholds, words)]


def _rounding(step: float) -> str:
    if step:
        return say("Radii are rounded up to a multiple of {step:g} m.", step=step)
    return say("Radii are drawn as computed, and listed rounded up to the metre.")


def _thresholds(thresholds: ThresholdSet, words: Words) -> list[Html]:
    """Doses and steady fluxes each have a column, so that neither is taken for the other."""
    columns: dict[str, list[str]] = {
        say("Zone"): [words.zone_in_full(name, thresholds) for name in thresholds.names],
        say("Fireballs and boil-overs"): [typeset(words(zone.fireball_criterion)) for zone in thresholds.zones],
        say("Fires that last"): [words(zone.steady_criterion) for zone in thresholds.zones],
    }
    columns = {label: cells for label, cells in columns.items() if any(cells)}
    source = words(say("Source: {cause}", cause=thresholds.source or thresholds.name))
    return [table([words(label) for label in columns], zip(*columns.values())), tag("p", source)]


def equations_of(phenomena: Iterable[Phenomenon], has_domino: bool) -> list[Group]:
    groups = [Group(p.label, p.equations, p.remarks) for p in phenomena]
    if has_domino:
        groups.append(Group(say("Domino effects"), [TIME_TO_FAILURE]))
    return [Group(say("The air"), AIR), *groups] if groups else []


def equations_section(groups: list[Group], words: Words) -> list[Html]:
    if not groups:
        return []
    units = say(
        "Quantities and constants are in the units of the list of symbols. A number in square brackets is that of the "
        "equation in the publication. A zone ends where the heat received falls to its threshold."
    )
    parts = [tag("p", words(units))]
    for label, equations, remarks in groups:
        lines = [tag("div", equation_markup(item.text, words), tag("span", item.source)) for item in equations]
        parts += [tag("h3", words(label)), tag("div", *lines, class_="equations"), bullets(map(words, remarks))]
    return parts


def symbols_section(equations: Iterable[Equation], words: Words) -> list[Html]:
    """List the symbols of the `equations`. Those that share a meaning share a line."""
    used = {name for equation in equations for name in symbols_in(equation.text)}
    by_meaning: dict[tuple[str, str], list[Html]] = {}
    for name, meaning in SYMBOLS.items():
        if name in used:
            by_meaning.setdefault(meaning, []).append(symbol_markup(name))
    lines = [
        tag(
            "div",
            tag("span", Html(", ".join(names))),
            tag("span", words(label)),
            tag("span", _unit(unit, words)),
            class_="terms" if len(names) > 1 else "",
        )
        for (label, unit), names in sorted(by_meaning.items(), key=lambda item: len(item[1]) > 1)
    ]
    return [tag("div", *lines, class_="symbols")] if lines else []


def _unit(unit: str, words: Words) -> Html:
    return typeset(decimal(unit, words.language))


def products_section(workings: Workings, words: Words) -> list[Html]:
    keys = set(workings.tanks.product[workings.rows[workings.rows >= 0]])
    keys |= {fuel.product for fire in workings.bunds.values() for fuel in fire.fuels}
    return [_product(product, words) for key, product in workings.rules.products.items() if key in keys]


def _product(product: Product, words: Words) -> Html:
    properties = asdict(product.oil) if product.oil else {"density": product.density}
    if product.key in FUELS:
        properties["combustion_heat"] = FUELS[product.key].heat_of_combustion
    lines = []
    for name, value in properties.items():
        label, unit = SYMBOLS[_PROPERTIES[name]]
        lines.append((symbol_markup(_PROPERTIES[name]), words(label), f"{words.number(value)} {unit}"))
    if product.burning_rate:
        lines.append(
            (symbol_markup("m_b"), words(say("Burning rate")), f"{words.number(product.burning_rate)} kg/m²/s")
        )
    if product.emission:
        least, more, decay = map(words.number, product.emission)
        power = f"{least} + {more}·exp(−{decay}·D)" if product.emission[1] else least
        lines.append((symbol_markup("E"), words(say("Emissive power")), f"{power} kW/m²"))
    for zone, (factor, exponent) in zip(("SELS", "SEL", "SEI"), product.correlation):
        both = f"{words.number(factor)} ; {words.number(exponent)}"
        lines.append(
            (Html(f"{symbol_markup('A')} ; {symbol_markup('B')}"), words(say("Table 2, {zone}", zone=zone)), both)
        )
    listed = tag("div", *(tag("div", *(tag("span", cell) for cell in line)) for line in lines), class_="symbols")
    source = words(say("Source: {cause}", cause=product.source or say("defined for this study, with no source given")))
    name = words.product(product.key)
    heading = tag("h3", name if product.definition else name[:1].upper() + name[1:])
    return tag("div", heading, listed, tag("p", source), class_="whole")


def references_section(
    equations: Iterable[Equation], thresholds: ThresholdSet, has_thrown_oil: bool, words: Words
) -> list[Html]:
    cited = " ".join(equation.source for equation in equations)
    entries: dict[bool, list[str]] = {True: [words(thresholds.source)], False: []}
    for item in (each for each in _PUBLICATIONS if each.cited_as in cited):
        entries[item.is_read].append(tag("span", tag("cite", item.citation), f" {words(item.subject)}"))
    if has_thrown_oil:
        entries[True].append(words(_THROWN_OIL))
    heading = tag("h3", words(_SECOND_HAND)) if entries[False] else Html()
    return [bullets(entries[True], class_="references"), heading, bullets(entries[False], class_="references")]
