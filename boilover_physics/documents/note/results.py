"""The note's tables of scenarios and of tanks, with their people and gravity."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.layer import Layer
from ...core.messages import SEPARATOR, say, shown
from ...models.base import FloatArray
from ...planning.pprt import CLASSES, VERDICTS, Matrix, read_matrix
from ...run.scenarios import Scenarios
from ...run.stored_fields import stored_numbers, stored_texts
from ...run.zones_layer import rows_in
from ..markup import Html, table, tag
from ..wording import METHODS, Words

NOBODY_COUNTED = say("Nobody was counted, so no gravity is assigned. This does not mean that nobody is exposed.")

_STATUS = {"ok": say("zones left out"), "no_boilover": say("no zones"), "invalid": say("INVALID: zones missing")}
_SHORT_METHODS = METHODS | {"larger": say("model and Table 2")}


@dataclass(frozen=True)
class People:
    """The people exposed and the gravity, by scenario, in the order of the run's zones."""

    counts: FloatArray  # (scenarios, zones), each with the zones inside it; NaN where there is no such zone
    gravity: np.ndarray  # "" with thresholds that have none
    warnings: np.ndarray
    has_land: bool  # among the counts
    is_accident: np.ndarray  # it reaches off site
    verdict: np.ndarray
    is_recalled: bool  # are the verdicts
    cells_of_grid: dict[str, dict[str, str]]  # the verdict by gravity and by class, where that is known

    @property
    def urgency(self) -> np.ndarray:
        """Give the rank of each scenario's verdict, 0 for the worst. What stays on the site comes last."""
        ranks = np.array([VERDICTS.index(name) if name in VERDICTS else 0 for name in self.verdict], int)
        return np.where(self.is_accident, ranks, len(VERDICTS))

    @property
    def rank(self) -> np.ndarray:
        """Give the rank of each scenario's gravity, 0 for the gravest."""
        return np.array([CLASSES.index(name) if name in CLASSES else len(CLASSES) for name in self.gravity], int)

    @cached_property
    def doubts(self) -> list[str]:
        return list(dict.fromkeys(part for text in self.warnings for part in text.split(SEPARATOR) if part))

    def cells(self, scenario: int, words: Words) -> list[str]:
        """Give a scenario's counts, then its gravity, with a mark where it has a warning."""
        marks = [str(n) for n, doubt in enumerate(self.doubts, 1) if doubt in self.warnings[scenario]]
        gravity = Html(tag("span", self.gravity[scenario] or "–") + (tag("sup", ",".join(marks)) if marks else ""))
        return [*(people_in_words(count, words) for count in self.counts[scenario]), gravity]

    def footnotes(self, words: Words) -> Html:
        notes = [Html(tag("sup", n) + tag("span", f" {words(text)} ")) for n, text in enumerate(self.doubts, 1)]
        return Html("".join(notes))


def people_in_words(people: float, words: Words) -> str:
    """Write a count. The least part of a person raises the gravity, so it is not written as 0."""
    return f"<\xa0{words.number(0.01)}" if 0 < people < 0.01 else words.number(people, 3)


def people_of(scenarios: Scenarios, exposure: Layer, matrix: Matrix | None = None) -> People | None:
    """Read each scenario's people from the layer exposure. Give None unless it has every zone of the `scenarios`."""
    rows, is_drawn = rows_in(exposure, scenarios), ~np.isnan(scenarios.radii)
    if (rows[is_drawn] < 0).any():
        return None
    matrix, outermost = matrix or read_matrix(None), rows[:, -1]
    counts, land = stored_numbers(exposure, "people"), np.zeros(len(exposure))
    gravity, is_accident = stored_texts(exposure, "gravity")[outermost], np.ones(len(scenarios), bool)
    verdict, is_recalled = matrix.verdicts_of(gravity, scenarios.prob_class), matrix.has_our_verdicts
    if "verdict" in exposure.columns:  # which 1.1.0 did not store
        land = stored_numbers(exposure, "land_people" if "land_people" in exposure.columns else "land_peopl")  # cut
        verdict, is_accident = (
            stored_texts(exposure, "verdict")[outermost],
            stored_numbers(exposure, "accident")[outermost] > 0,
        )
        is_recalled = bool(stored_texts(exposure, "standing").any())
    return People(
        np.where(is_drawn, (counts + land)[rows], np.nan),
        gravity,
        stored_texts(exposure, "warnings")[outermost],
        bool(land.any()),
        is_accident,
        verdict,
        is_recalled,
        matrix.verdicts if is_recalled == matrix.has_our_verdicts else {},
    )


def tank_link(name: str, row: int) -> Html:
    return tag("a", name, href=f"#tank{row + 1}")


class Results:
    """The note's tables of results. `rows` are the scenarios' among the `tanks`, or -1 for a given one."""

    def __init__(
        self, scenarios: Scenarios, rows: np.ndarray, tanks: Layer, people: People | None, words: Words
    ) -> None:
        self.scenarios, self.rows, self.tanks, self.people, self.words = scenarios, rows, tanks, people, words
        self._names = [words.zone(name) for name in scenarios.thresholds.names]

    def by_gravity(self) -> np.ndarray:
        """Order the scenarios by verdict; then by gravity; then by people, from the inside out; then by reach."""
        keys = [-self.scenarios.radii[:, -1]]
        if self.people is not None:
            keys += [*-np.nan_to_num(self.people.counts.T[::-1]), self.people.rank, self.people.urgency]
        return np.lexsort(keys)

    def governing(self, most: int) -> list[int]:
        """Pick those with a verdict; then the gravest, each zone's furthest and most peopled, and each phenomenon's."""
        order = self.by_gravity()
        if not len(order):
            return []
        measures = [*self.scenarios.radii.T, *(self.people.counts.T if self.people else ())]
        judged = order[self.people.verdict[order] != ""] if self.people else []
        chosen = [*judged, order[0], *(order[np.nan_to_num(measure[order]).argmax()] for measure in measures)]
        _, firsts = np.unique(self.scenarios.phenomenon[order].astype(str), return_index=True)
        kept = list(dict.fromkeys([*chosen, *order[np.sort(firsts)], *order[:most]]))[:most]
        return [scenario for scenario in order.tolist() if scenario in kept]

    def _distances(self, scenario: int) -> list[str]:
        return self.words.zone_distances(self.scenarios.radii[scenario], self.scenarios.is_unreached[scenario])

    def overview(self, chosen: Iterable[int]) -> Html:
        """Write a table of the `scenarios`, with their classes, their distances and their people."""
        words, scenarios, rows = self.words, self.scenarios, []
        for scenario in chosen:
            name, row = shown(scenarios.name[scenario], 40), self.rows[scenario]
            rows.append(
                [
                    tank_link(name, row) if row >= 0 else tag("a", name),
                    words.kind(scenarios, scenario),
                    f"{scenarios.prob_class[scenario] or '–'}, {words(scenarios.kinetics[scenario])}",
                    *self._distances(scenario),
                    *(self.people.cells(scenario, words) if self.people else ()),
                    *([self.people.verdict[scenario].replace(" ", "\xa0") or "–"] if self.people else ()),
                ]
            )
        header = [words(say("Scenario")), words(say("Phenomenon")), words(say("Class, kinetics")), *self._names]
        groups = [("", 3), (words(say("Distance (m)")), len(self._names))]
        if self.people:
            header += [*self._names, words(say("Gravity")), words(say("Verdict"))]
            groups += [(words(say("People exposed")), len(self._names)), ("", 2)]
        numbers = range(3, len(header) - 2 if self.people else len(header))
        return table(header, rows, numbers, groups, class_="scenarios")

    def footnote(self, has_site: bool) -> Html:
        words, notes = self.words, []
        if self.people:
            notes.append(say("A zone's count includes the zones inside it."))
            if has_site:
                notes.append(say("People on the site are left out."))
            if self.people.has_land:
                notes.append(say("Open ground is included."))
        if self.scenarios.lacks_sels.any():
            notes.append(say("A dash for a distance: the method gives none."))
        doubts = self.people.footnotes(words) if self.people else ""
        return tag("p", " ".join(map(words, notes)), " ", doubts, class_="small")

    def by_tank(self) -> Html:
        """Write a table of every tank, with or without zones."""
        words, scenarios, methods = self.words, self.scenarios, self.scenarios.methods
        hours = scenarios.onset, scenarios.earliest
        rows: list[list[object]] = []
        for row, (name, product, status) in enumerate(
            zip(stored_texts(self.tanks, "tank_id"), words.products(self.tanks), stored_texts(self.tanks, "status"))
        ):
            start = [row + 1, tank_link(name, row), product]
            chosen = np.flatnonzero(self.rows == row).tolist()
            rows += [
                [
                    *start,
                    words.kind(scenarios, scenario),
                    words(_SHORT_METHODS[methods[scenario]]),
                    *self._distances(scenario),
                    *(words.number(times[scenario], 2) for times in hours),
                ]
                for scenario in chosen
            ]
            if not chosen:
                state = words(_STATUS.get(status, ""))
                rows.append(
                    [*start, state if status == "no_boilover" else tag("strong", state), *[""] * (len(self._names) + 3)]
                )
        labels = (say("No."), say("Tank"), say("Product"), say("Phenomenon"), say("Method"))
        header = [*map(words, labels), *self._names, words(say("Onset")), words(say("Earliest"))]
        groups = [("", len(labels)), (words(say("Distance (m)")), len(self._names)), (words(say("Time (h)")), 2)]
        return table(header, rows, [0, *range(len(labels), len(header))], groups, class_="long")
