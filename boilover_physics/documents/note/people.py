"""How the people were counted: each layer and its rule, each accident's count, and the targets that have a name."""

from __future__ import annotations

import numpy as np

from ...core.layer import Layer
from ...core.messages import say, shown
from ...inventory.counting import KINDS
from ...run.stored_fields import stored_numbers, stored_texts
from ...run.zones_layer import scenario_of_rows
from ..markup import Html, table, tag
from ..targets import named_targets, names_of
from ..wording import Words
from .extras import Extras
from .results import Results, people_in_words

_MOST_ACCIDENTS, _MOST_NAMES = 20, 40


def count_section(results: Results, extras: Extras, words: Words) -> list[Html]:
    exposed, breakdown = extras.exposed, extras.breakdown
    if exposed is None or breakdown is None or "counted_as" not in exposed.columns:  # which 1.1.0 did not store
        return []
    return [_layers(exposed, breakdown, words), *_named(exposed, words), *_breakdown(results, breakdown, words)]


def kind_in_words(kind: str, words: Words) -> str:
    return words(KINDS[kind].label) if kind in KINDS else kind


def _layers(exposed: Layer, breakdown: Layer, words: Words) -> Html:
    rules = dict(zip(stored_texts(breakdown, "kind"), stored_texts(breakdown, "rule")))
    totals: dict[tuple[str, ...], list[float]] = {}
    keys = zip(*(stored_texts(exposed, name, "") for name in ("from_layer", "from_file", "counted_as")))
    for key, people in zip(keys, np.nan_to_num(stored_numbers(exposed, "off_site")).tolist()):
        totals.setdefault(key, []).append(people)
    rows = [
        [
            shown(layer),
            file or "–",
            kind_in_words(kind, words),
            rules.get(kind, "–"),
            words.number(len(people)),
            people_in_words(sum(people), words),
        ]
        for (layer, file, kind), people in totals.items()
    ]
    if "open_ground" in rules:
        rows.append(["–", "–", kind_in_words("open_ground", words), rules["open_ground"], "", ""])
    labels = (
        say("Layer of targets"),
        say("File"),
        say("Counted as"),
        say("Rule"),
        say("Targets"),
        say("People off site"),
    )
    return table(list(map(words, labels)), rows, [4, 5])


def _named(exposed: Layer, words: Words) -> list[Html]:
    cells = [stored_texts(exposed, name) for name in ("zone", "level", "zoning", "tank_id")]
    names, people = names_of(exposed), np.nan_to_num(stored_numbers(exposed, "off_site"))
    rows = [
        [
            shown(names[row]),
            people_in_words(people[names == names[row]].sum(), words),
            *(shown(each[row]) or "–" for each in cells),
        ]
        for row in named_targets(exposed, _MOST_NAMES)
    ]
    labels = (
        say("Name"),
        say("People off site"),
        say("Zone"),
        say("Hazard level"),
        say("Zoning"),
        say("Worst scenario"),
    )
    heading = tag("h3", words(say("Named targets within the zones")))
    return [heading, table(list(map(words, labels)), rows, [1])] if rows else []


def _breakdown(results: Results, breakdown: Layer, words: Words) -> list[Html]:
    scenarios, of_row = results.scenarios, scenario_of_rows(breakdown, results.scenarios)
    layers, kinds, zones = (stored_texts(breakdown, name) for name in ("layer", "kind", "zone"))
    people, names = stored_numbers(breakdown, "people"), scenarios.thresholds.names
    counted = set(of_row.tolist())
    listed, rows = [each for each in results.by_gravity().tolist() if each in counted], []
    for scenario in listed[:_MOST_ACCIDENTS]:
        parts: dict[tuple[str, str], dict[str, float]] = {}
        for row in np.flatnonzero(of_row == scenario):
            parts.setdefault((layers[row], kinds[row]), {})[zones[row]] = people[row]
        called = f"{shown(scenarios.name[scenario], 40)}, {words.kind(scenarios, scenario)}"
        for place, ((layer, kind), counts) in enumerate(sorted(parts.items(), key=lambda part: -max(part[1].values()))):
            cells = (counts.get(zone, 0.0 * radius) for zone, radius in zip(names, scenarios.radii[scenario]))
            rows.append(
                [
                    called * (not place),
                    shown(layer) or "–",
                    kind_in_words(kind, words),
                    *(people_in_words(cell, words) for cell in cells),
                ]
            )
    header = [*map(words, (say("Scenario"), say("Layer of targets"), say("Counted as"))), *map(words.zone, names)]
    rest = say("Further scenarios, in the study's tables: {count}.", count=len(listed) - _MOST_ACCIDENTS)
    parts_of_note = [
        tag("h3", words(say("People in each zone, by layer"))),
        table(header, rows, range(3, len(header)), class_="long"),
    ]
    return [*parts_of_note, tag("p", words(rest)) if len(listed) > _MOST_ACCIDENTS else Html()] if rows else []
