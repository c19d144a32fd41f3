"""People and gravity in the note."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.layer import Layer
from ..core.messages import SEPARATOR, say
from ..models.base import FloatArray
from ..planning.gravity import CLASSES
from ..results.stored import Circles
from ..results.tank_fields import stored_numbers, stored_texts
from .markup import Html, tag
from .wording import Words

NOBODY_COUNTED = say("Nobody was counted, so no gravity is assigned. This does not mean that nobody is exposed.")
_PROBABILITIES = "EDCBA"
_KEY = ("tank_no", "phenomenon", "zone")


@dataclass(frozen=True)
class People:
    """By scenario, as in the run's circles."""

    counts: FloatArray  # (scenarios, zones), each with the zones inside it; NaN where there is no such zone
    gravity: np.ndarray  # "" with thresholds that have none
    warnings: np.ndarray

    @property
    def rank(self) -> np.ndarray:
        """0 for the gravest."""
        return np.array([CLASSES.index(name) if name in CLASSES else len(CLASSES) for name in self.gravity], int)

    @cached_property
    def doubts(self) -> list[str]:
        return list(dict.fromkeys(part for text in self.warnings for part in text.split(SEPARATOR) if part))

    def cells(self, scenario: int, words: Words) -> list[str]:
        """The counts, then the gravity, with a mark where it has a warning."""
        marks = [str(n) for n, doubt in enumerate(self.doubts, 1) if doubt in self.warnings[scenario]]
        gravity = Html(tag("span", self.gravity[scenario] or "–") + (tag("sup", ",".join(marks)) if marks else ""))
        return [*(_count(count, words) for count in self.counts[scenario]), gravity]

    def footnotes(self, words: Words) -> Html:
        notes = [Html(tag("sup", n) + tag("span", f" {words(text)} ")) for n, text in enumerate(self.doubts, 1)]
        return Html("".join(notes))


def _count(people: float, words: Words) -> str:
    """Lines and polygons count by their share. The least part of a person raises the gravity, so it is not 0."""
    return f"<\xa0{words.number(0.01)}" if 0 < people < 0.01 else words.number(people, 3)


def people_of(circles: Circles, exposure: Layer) -> People | None:
    """From the layer exposure. None unless it has every zone of the `circles`."""
    row_of = {key: row for row, key in enumerate(zip(*(stored_texts(exposure, name) for name in _KEY)))}
    rows = np.array([row_of.get(key, -1) for key in zip(*(stored_texts(circles.layer, name) for name in _KEY))], int)
    if (rows < 0).any():
        return None
    counts = np.where(circles.rows >= 0, stored_numbers(exposure, "people")[rows[circles.rows]], np.nan)
    outermost = rows[circles.rows[:, -1]]
    return People(counts, stored_texts(exposure, "gravity")[outermost], stored_texts(exposure, "warnings")[outermost])


def probability_grid(circles: Circles, people: People, words: Words) -> Html:
    """The number of scenarios in each cell. No cell is coloured: which are acceptable is not for the note to say."""
    classes = circles.texts("prob_class", "")
    columns = [*_PROBABILITIES, *([""] if (classes == "").any() else [])]
    top = tag(
        "tr",
        tag("th", words(say("Gravity")), rowspan=2),
        tag("th", words(say("Probability class")), colspan=len(columns)),
    )
    letters = tag("tr", *(tag("th", name or words(say("none"))) for name in columns))
    rows = []
    for gravity in CLASSES:
        counts = [int(((people.gravity == gravity) & (classes == name)).sum()) for name in columns]
        rows.append(tag("tr", tag("th", gravity), *(tag("td", count or "") for count in counts)))
    return tag("table", tag("thead", top, letters), tag("tbody", *rows), class_="grid")
