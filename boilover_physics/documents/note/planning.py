"""The note's maps for planning: the hazard levels, and the two aggregated maps."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.findings import ALL_UP_TO
from ...core.layer import Layer
from ...core.messages import say
from ...planning.areas import AGGREGATES, lacks_classes, level_swatches, without_strict_ban
from ...planning.pprt import WEIGHTS, Matrix
from ...run.stored_fields import stored_numbers, stored_texts
from ..markup import Html, table, tag
from ..wording import AGGREGATED, AGGREGATED_KINDS, Words
from .maps import Places, SiteMap

_MAP = (104, 92)  # mm


def levels_section(places: Places, levels: Layer | None, matrix: Matrix, words: Words) -> list[Html]:
    if levels is None or not len(levels):
        return []
    scenarios, is_slow = places.scenarios, places.scenarios.kinetics == "slow"
    site_map = SiteMap(replace(places, scenarios=scenarios.take(~is_slow)), words)
    drawing = site_map.of_levels(levels, level_swatches(matrix, words.language), *_MAP)
    hectares = [words.number(area / 1e4, 3) for area in stored_numbers(levels, "area_m2")]
    rows = zip(stored_texts(levels, "level"), (code or "–" for code in stored_texts(levels, "zoning")), hectares)
    areas = table([words(say("Hazard level")), words(say("Zoning")), words(say("Area (ha)"))], rows, [2])
    remarks = without_strict_ban(scenarios)
    if is_slow.any():
        remarks.append(say("Slow scenarios give no level: {names}.", names=scenarios.named(is_slow, ALL_UP_TO)))
    return [site_map.beside_legend(drawing, areas), *(tag("p", words(text)) for text in remarks)]


def aggregated_section(places: Places, words: Words) -> list[Html]:
    scenarios, parts = places.scenarios, []
    for classes, letters in AGGREGATES.items() if scenarios.thresholds.is_french else ():
        is_member = np.isin(scenarios.prob_class, list(letters))
        if is_member.any():
            site_map = SiteMap(replace(places, scenarios=scenarios.take(is_member)), words)
            names = scenarios.named(is_member, ALL_UP_TO)
            held = tag("p", words(say("Scenarios of: {names}.", names=names)), class_="small")
            drawn = site_map.beside_legend(site_map.of_zones([], *_MAP), held)
            parts.append(tag("div", tag("h3", words(AGGREGATED_KINDS[classes])), drawn, class_="whole"))
    if parts and (is_unclassed := ~np.isin(scenarios.prob_class, list(WEIGHTS))).any():
        parts.insert(0, tag("p", words(lacks_classes(scenarios.named(is_unclassed, ALL_UP_TO))), class_="missing"))
    return [tag("p", words(AGGREGATED)), *parts] if parts else []
