"""What the sheet and the note say of the user's own scenarios."""

from __future__ import annotations

import numpy as np

from ..core.layer import Crs, Layer, texts
from ..core.messages import say
from ..ground import wkb
from ..hazards.phenomena.bund_fire import BUND_FIRE
from ..run.scenarios import GIVEN, Scenarios
from ..styles.layers import BLACK, Swatch
from .markup import Html, table, tag
from .wording import Words

GIVEN_LIMITS = say(
    "Given scenarios come from other tools. Their distances run from their own point, line or polygon, and are drawn "
    "as they were given. They have no dose and no time."
)
_COLOUR = (0, 130, 130)
_BUND_COLOUR = (120, 70, 20)
_SHAPES = (say("point"), say("line"), say("polygon"))


def given_mark(language: str) -> Swatch:
    return Swatch(GIVEN, Words(language)(say("Given scenario")), _COLOUR)


def bund_mark(language: str) -> Swatch:
    return Swatch(BUND_FIRE.name, Words(language)(say("Bund")), _BUND_COLOUR)


def origin_outlines(scenarios: Scenarios, crs: Crs, language: str) -> list[tuple[Layer, list[Swatch]]]:
    """Give the lines and the outlines from which distances run, for the sheet."""
    shapes = [
        wkb.multiline(line)
        for origin in scenarios.origins.values()
        for line in np.split(
            np.column_stack(crs.from_lonlat(*origin.places(*origin.paths.xy.T))), origin.paths.start[1:]
        )
        if len(line) > 1
    ]
    layer = Layer("origins", {"kind": texts(len(shapes), "origins")}, shapes, crs, "MultiLineString")
    return (
        [(layer, [Swatch("origins", Words(language)(origins_label(scenarios)), BLACK, filled=False)])] if shapes else []
    )


def origins_label(scenarios: Scenarios) -> str:
    is_given = scenarios.is_given[~scenarios.is_round]
    if is_given.all():
        return say("Shape of a given scenario")
    return say("Bund, or shape of a given scenario") if is_given.any() else say("Edge of a bund")


def given_section(scenarios: Scenarios, words: Words) -> Html:
    """Write the note's section on the given scenarios."""
    classes, kinetics = scenarios.prob_class, scenarios.kinetics
    rows = [
        [
            name,
            ", ".join(words(_SHAPES[dimension]) for dimension in _dimensions(scenarios, scenario)),
            classes[scenario] or "–",
            words(kinetics[scenario]),
            *words.zone_distances(scenarios.radii[scenario], scenarios.is_unreached[scenario]),
        ]
        for scenario, name in zip(np.flatnonzero(scenarios.is_given).tolist(), scenarios.name[scenarios.is_given])
    ]
    if not rows:
        return Html()
    labels = (say("Name"), say("Distances from"), say("Probability class"), say("Kinetics"))
    header = [*map(words, labels), *(f"{zone} (m)" for zone in scenarios.thresholds.names)]
    heading = tag("h3", words(say("Given scenarios")))
    return tag("div", heading, table(header, rows, range(len(labels), len(header))), tag("p", words(GIVEN_LIMITS)))


def _dimensions(scenarios: Scenarios, scenario: int) -> list[int]:
    origin = scenarios.origins.get(scenario)
    return [0] if origin is None else np.unique(origin.paths.dimension).tolist()
