"""A page for each scenario, with its own zones, people and gravity."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...core.feedback import Feedback
from ...core.layer import Geometry, Layer
from ...core.messages import SEPARATOR, say, shown
from ...declarations.study_settings import SheetSettings
from ...errors import InputError
from ...hazards.phenomena import PHENOMENA
from ...planning.areas import Planner
from ...run.bookkeeping import read_findings
from ...run.model import Run
from ...run.scenarios import Scenarios
from ...run.stored_fields import stored_numbers, stored_texts
from ...run.zones_layer import rows_in
from ..wording import METHODS, NOT_REACHED
from . import Sheet, SheetMaker
from .layers import Surroundings, zone_areas
from .tanks import table_caption
from .words import zone_name


class ScenarioPages:
    """A sheet for each scenario, the furthest-reaching first. Each is made as it is drawn: a site may have hundreds."""

    def __init__(self, run: Run, around: Surroundings, settings: SheetSettings, geometry: Geometry) -> None:
        self._maker, self._words = (maker := SheetMaker(run, around, settings, geometry)), maker.words
        self.run, self.logo, self._findings = run.id, maker.logo, list(run.findings)
        self._exposure = _of_run(around.exposure, run)
        self._rows = np.full(run.scenarios.radii.shape, -1)
        if self._exposure is not None:
            self._rows = rows_in(self._exposure, run.scenarios)
            self._people = stored_numbers(self._exposure, "people") + stored_numbers(self._exposure, "land_people", 0)
            told = {(finding.code, finding.count) for finding in run.findings}
            stored = read_findings(stored_texts(self._exposure, "findings")[0])  # with those about the targets
            self._findings += [finding for finding in stored if (finding.code, finding.count) not in told]

    def sheets(self, feedback: Feedback) -> Iterator[Sheet]:
        order = self._maker.marks.order.tolist()
        for number, scenario in enumerate(order):
            feedback.progress(number / len(order))
            yield self._page(
                scenario, self._words(say("Scenario {number} of {count}", number=number + 1, count=len(order)))
            )

    def _page(self, scenario: int, position: str) -> Sheet:
        maker, words = self._maker, self._words
        scenarios, mark = _alone(maker.run.scenarios, scenario), maker.marks.of_scenario[scenario]
        rows = [row if row >= 0 else None for row in self._rows[scenario].tolist()]
        name, phenomenon = maker.marks.names[mark], PHENOMENA.get(scenarios.phenomenon[0])
        kind = words(phenomenon.label if phenomenon else say("Given scenario"))
        contents = maker.contents(scenarios, self._findings)
        contents = replace(
            contents,
            title=f"{name} – {words(say('{name}, early', name=kind)) if scenarios.is_early[0] else kind}",
            subtitle=[f"{maker.kind} · {position}", *self._facts(scenarios)],
            verdict=self._gravity(rows[-1]),
            caption=table_caption(scenarios, words),
            cells=self._cells(scenarios, rows),
            remark=self._remark(rows[-1]),
        )
        zones = zone_areas(Planner(scenarios, maker.crs, maker.geometry, words.language), "bands", None, {}, Feedback())
        labels = [name if other == mark else "" for other in range(len(maker.marks.names))]
        return maker.sheet(scenarios, zones, contents, maker.marks, lambda _: labels)

    def _facts(self, scenarios: Scenarios) -> list[str]:
        words = self._words
        (product,) = words.products_of(scenarios, self._maker.run.tanks)
        prob_class, kinetics = scenarios.prob_class[0], scenarios.kinetics[0]
        facts = {
            say("Product"): shown(product),
            say("Method"): words(METHODS.get(scenarios.methods[0], "")),
            say("Probability class"): shown(prob_class) or words(say("not stated")),
            say("Kinetics"): words(shown(kinetics)),
        }
        stated = [words(label) + words.colon + value for label, value in facts.items() if value]
        return [" · ".join(stated[:-2]), " · ".join(stated[-2:])]

    def _gravity(self, row: int | None) -> str:
        words = self._words
        if self._exposure is None or row is None:
            return words(say("People were not counted, so there is no gravity."))
        gravity = shown(stored_texts(self._exposure, "gravity", "")[row])
        return words(say("Gravity")) + words.colon + (gravity or words(say("not defined for these thresholds")))

    def _remark(self, row: int | None) -> str:
        if self._exposure is None or row is None:
            return ""
        doubts = stored_texts(self._exposure, "warnings", "")[row].split(SEPARATOR)
        counted = say("A zone's count includes the zones inside it, and leaves out the site where it has a boundary.")
        return " ".join(self._words(shown(text, 300)) for text in (counted, *doubts) if text)

    def _cells(self, scenarios: Scenarios, rows: list[int | None]) -> list[list[str]]:
        words, thresholds = self._words, scenarios.thresholds
        cells = [[words(say("Zone")), words(say("Distance")), words(say("People"))]]
        for zone, radius, is_unreached, row in zip(
            thresholds.zones, scenarios.radii[0], scenarios.is_unreached[0], rows
        ):
            distance = words(say("not published")) if np.isnan(radius) else words.distance(radius)
            people = np.nan if row is None else self._people[row]
            name = zone_name(zone, thresholds, words)
            cells.append([name, words(NOT_REACHED) if is_unreached else distance, words.number(people, 3)])
        return cells if rows[-1] is not None else [row[:-1] for row in cells]


def require_pdf(path: Path) -> None:
    if path.suffix.lower() != ".pdf":
        raise InputError(say("Several pages need a PDF file."))


def _of_run(exposure: Layer | None, run: Run) -> Layer | None:
    """People who were counted in other zones must not be printed beside these."""
    if exposure is None or not len(exposure) or not run.id or set(stored_texts(exposure, "run", "")) != {run.id}:
        return None
    return exposure


def _alone(scenarios: Scenarios, scenario: int) -> Scenarios:
    one = scenarios.take([scenario])
    return replace(one, thresholds=one.thresholds.as_used_by(one.phenomenon))
