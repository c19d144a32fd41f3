"""The bund fires in a note: their zones, and then each one's flame and sides."""

from __future__ import annotations

import numpy as np

from ...core.messages import say
from ...hazards.phenomena.bund_fire import BundFire
from ...run.scenarios import Scenarios
from ..markup import Html, table, tag
from ..wording import METHODS, Words

_SIDES = say("The reach opposite the middle of each side runs from the bund's nearest edge. A recess may add to it.")


def bunds_section(scenarios: Scenarios, fires: dict[int, BundFire], words: Words) -> list[Html]:
    if not fires:
        return []
    return [tag("p", words(_SIDES)), *(_bund(scenarios, scenario, fire, words) for scenario, fire in fires.items())]


def _bund(scenarios: Scenarios, scenario: int, fire: BundFire, words: Words) -> Html:
    outline, names = fire.flames[0].outline, [words.zone(name) for name in scenarios.thresholds.names]
    facts = {
        say("Area"): f"{words.number(outline.area)}\xa0m²",
        say("Perimeter"): f"{words.number(outline.perimeter)}\xa0m",
        say("Diameter"): f"{words.number(outline.diameter)}\xa0m",
        say("Probability class"): scenarios.prob_class[scenario] or "–",
        say("Kinetics"): words(scenarios.kinetics[scenario]),
    }
    labels = (
        say("Product"),
        say("Burning rate (kg/m²/s)"),
        say("Length (m)"),
        say("Tilt (°)"),
        say("Emissive power (kW/m²)"),
    )
    flames = [
        [
            words.product_as_named(fuel.product, fuel.named),
            *map(words.number, (fuel.burning_rate, flame.length, np.degrees(flame.tilt), fuel.power / 1e3)),
        ]
        for fuel, flame in zip(fire.fuels, fire.flames)
    ]
    bearings = np.round(90 - np.degrees(np.angle(outline.sides.normals))) % 360
    sides = [
        [words.number(bearing), words.number(length, 3), *words.zone_distances(reaches, np.isnan(reaches))]
        for bearing, length, reaches in sorted(zip(bearings, outline.sides.lengths, fire.by_side.tolist()))
    ]
    drawn = words.zone_distances(scenarios.radii[scenario], scenarios.is_unreached[scenario])
    sides.append([tag("strong", cell) for cell in (words(say("Drawn")), "", *drawn)])
    header = [
        words(say("Side that faces (° from north)")),
        words(say("Length (m)")),
        *(f"{name} (m)" for name in names),
    ]
    return tag(
        "div",
        tag("h3", f"{scenarios.name[scenario]} – {words(METHODS[scenarios.method[scenario, -1]])}"),
        tag("dl", *(tag("div", tag("dt", words(label)), tag("dd", text)) for label, text in facts.items())),
        table(list(map(words, labels)), flames, range(1, len(labels))),
        table(header, sides, range(1, len(header))),
        class_="whole",
    )
