"""The grid of probability against gravity: the accidents that reach off site, and each cell's verdict."""

from __future__ import annotations

import numpy as np

from ...core.messages import say, shown
from ...planning.pprt import CLASSES, VERDICTS
from ...run.scenarios import Scenarios
from ..markup import Html, tag
from ..wording import Words
from .results import People

PROBABILITIES = "EDCBA"
_MEANING = say(
    "NON: the risk must be cut at its source. MMR: it must be as low as is reasonably possible, rank 2 first."
)
_RECALLED = say("The verdicts are recalled, and not verified.")
_NEW_SITE = say("On a new site, Désastreux in class E is partly NON.")


def counted_grid(scenarios: Scenarios, people: People, words: Words) -> Html:
    """Write the small grid of the first page, with the number of accidents in each cell."""
    notes = [say("Accidents that reach off site, from the rarest class (E) to the likeliest (A).")]
    caption = tag("p", " ".join(map(words, notes + [_RECALLED] * people.is_recalled)), class_="small")
    return Html(_grid(scenarios, people, words, False) + caption)


def named_grid(scenarios: Scenarios, people: People, words: Words) -> list[Html]:
    notes = [say("Only scenarios that reach off site are accidents."), _MEANING]
    notes += [_NEW_SITE, _RECALLED] if people.is_recalled else []
    heading = tag("h3", words(say("Probability against gravity")))
    return [heading, tag("p", " ".join(map(words, notes))), _grid(scenarios, people, words, True)]


def accidents_in(scenarios: Scenarios, people: People, gravity: str, letter: str) -> tuple[str, list[int]]:
    """Give a cell's verdict and its accidents. An early part is the same accident as its whole."""
    is_inside = (
        people.is_accident & ~scenarios.is_early & (people.gravity == gravity) & (scenarios.prob_class == letter)
    )
    inside = np.flatnonzero(is_inside).tolist()
    return people.verdict[inside[0]] if inside else people.cells_of_grid.get(gravity, {}).get(letter, ""), inside


def _grid(scenarios: Scenarios, people: People, words: Words, has_names: bool) -> Html:
    columns = [*PROBABILITIES, *([""] if (scenarios.prob_class[people.is_accident] == "").any() else [])]

    def cell(gravity: str, name: str) -> Html:
        verdict, inside = accidents_in(scenarios, people, gravity, name)
        names = [tag("div", f"{shown(scenarios.name[each], 40)}, {words.kind(scenarios, each)}") for each in inside]
        content = names if has_names else [tag("div", len(inside) or "\xa0")]
        shade = VERDICTS.index(verdict) if verdict in VERDICTS else 0
        return tag("td", tag("small", verdict.replace(" ", "\xa0") or "\xa0"), *content, class_=f"verdict{shade}")

    top = tag(
        "tr",
        tag("th", words(say("Gravity")), rowspan=2),
        tag("th", words(say("Probability class")), colspan=len(columns)),
    )
    letters = tag("tr", *(tag("th", name or words(say("none"))) for name in columns))
    rows = [tag("tr", tag("th", gravity), *(cell(gravity, name) for name in columns)) for gravity in CLASSES]
    return tag("table", tag("thead", top, letters), tag("tbody", *rows), class_="grid named" if has_names else "grid")
