"""The domino effects in a study's note."""

from __future__ import annotations

import numpy as np

from ...analyses.domino import domino_summary, most_urgent_first
from ...core.layer import Layer
from ...core.messages import say
from ...hazards.phenomena import PHENOMENA
from ...run.stored_fields import stored_numbers, stored_texts
from ...styles.fields import EVENTS
from ..markup import Html, bullets, table, tag
from ..wording import Words

_MOST_ROWS = 100
_NUMBERS = ("flux_kw_m2", "ttf_min", "gap_m", "reach_m")
_TEXTS = ("source", "target", "src_prod", "tgt_prod", "phenomenon", "warnings", "escalates")
_NAMES = EVENTS | {name: phenomenon.short_label for name, phenomenon in PHENOMENA.items()}
_METHOD = (
    say(
        "Heat: the fire's flux at the worst point of the target's shell or roof, with the wind towards it. "
        "A pair is listed from 8 kW/m² (arrêté of 29 September 2005). No tank shelters another."
    ),
    say(
        "The time to failure is that of an atmospheric tank, by Landucci and others (2009). A * marks a limit "
        "of the method: see the sources and limits."
    ),
    say(
        "Thrown oil: the target's shell is within the reach from the source's centre. That model is not validated, so "
        "a standard boil-over reaches at least as far as its fireball, and as a thin layer would."
    ),
    say("Graver: the target can have a standard boil-over and the source cannot, or only the target can boil over."),
)


def has_thrown_oil(arrows: Layer) -> bool:
    return bool(np.isnan(stored_numbers(arrows, "flux_kw_m2")).any())


def domino_section(layer: Layer, words: Words) -> list[Html]:
    columns = {name: stored_numbers(layer, name) for name in _NUMBERS} | {
        name: stored_texts(layer, name) for name in _TEXTS
    }
    arrows = Layer(layer.name, columns)
    parts = [
        tag("p", words(domino_summary(arrows))),
        bullets(map(words, _METHOD)),
    ]
    if len(arrows):
        parts.append(_pairs(arrows, words))
    if len(arrows) > _MOST_ROWS:
        further = say("Further pairs, less urgent, are in the study's data: {count}.", count=len(arrows) - _MOST_ROWS)
        parts.append(tag("p", words(further)))
    return parts


def _pairs(arrows: Layer, words: Words) -> Html:
    """Fluxes and reaches are rounded up, and gaps and times down."""
    header = [
        say("Source"),
        say("Target"),
        say("Phenomenon"),
        say("Gap (m)"),
        say("Flux (kW/m²)"),
        say("Failure (min)"),
        say("Reach (m)"),
        say("Graver boil-over"),
    ]
    rows = []
    for index in most_urgent_first(arrows)[:_MOST_ROWS]:
        pair = {name: cells[index] for name, cells in arrows.columns.items()}
        time = words.number(np.floor(pair["ttf_min"] * 10) / 10)
        rows.append(
            [
                f"{pair['source']} ({words.product(pair['src_prod'])})",
                f"{pair['target']} ({words.product(pair['tgt_prod']) or '?'})",
                words(_NAMES[pair["phenomenon"]]),
                words.number(np.floor(round(pair["gap_m"], 6))),
                words.number(np.ceil(round(pair["flux_kw_m2"] * 10, 6)) / 10),
                f"{time}*" if pair["warnings"] else time,
                words.distance(pair["reach_m"]),
                words(say("yes")) if pair["escalates"] == "yes" else "",
            ]
        )
    return table([words(title) for title in header], rows, range(3, 7), class_="long")
