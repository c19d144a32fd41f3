"""The parts of the note that are about single tanks."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from ...core.arrays import take
from ...core.findings import DECIDE, METHOD, REASON, cause_of
from ...core.layer import Layer
from ...core.messages import say
from ...hazards.level_curve import LevelCurve, level_curves
from ...hazards.phenomena import PHENOMENA
from ...hazards.phenomena.base import Effects, SteadyFire
from ...hazards.thresholds import DOSE_UNIT
from ...inventory.tanks import Column
from ...models.base import FloatArray
from ...run.bookkeeping import tank_statements
from ...run.physics import Heat, Workings
from ...run.scenarios import Scenarios
from ...run.stored_fields import stored_texts
from ...run.tank_fields import INPUT_NAMES, input_column, inputs_of
from ..markup import Html, bullets, plot, table, tag, typeset
from ..wording import METHODS, NOT_REACHED, Words
from .mathml import symbol_markup

_KEYWORDS = (say("fast"), say("slow"), say("fixed"), say("floating"), say("open"))
_DOSE_THERE = say("Dose there")
_POINTS = 64  # of a curve
_STEADY_FLUX = say("Steady flux (kW/m²)")


class TankPages:
    def __init__(
        self,
        scenarios: Scenarios,
        workings: Workings,
        heats: list[Heat],
        layer: Layer,
        positions: dict[str, list[str]],
        words: Words,
    ) -> None:
        self.scenarios, self.workings, self.words = scenarios, workings, words
        self.heats, self.positions = heats, positions
        self.of_tank: dict[int, list[int]] = defaultdict(list)
        for scenario, row in enumerate(workings.rows.tolist()):
            self.of_tank[row].append(scenario)
        self.tank = {
            name: stored_texts(layer, name)
            for name in ("tank_id", "product", "status", "reason", "warnings", "assumed")
        }
        self.tank["codes"] = stored_texts(layer, "codes", "")
        self.inputs = {
            item: input_column(workings.tanks, name)
            for name, item in inputs_of(workings.rules).items()
            if item.is_listed
        }
        self.zone = {name: getattr(scenarios, name) for name in ("phenomenon", "prob_class", "kinetics")}
        self.zone["method"] = scenarios.methods
        self.names = [words.zone(name) for name in scenarios.thresholds.names]
        self.curves = self._level_curves()
        self._model_radii: dict[int, FloatArray] = {}  # by the identity of a group's effects

    def _level_curves(self) -> dict[int, LevelCurve | None]:
        """The curves against the level, by scenario. Official distances do not follow the level."""
        workings, phenomena = self.workings, self.zone["phenomenon"]
        curves: dict[int, LevelCurve | None] = {}
        for name in set(phenomena) & set(PHENOMENA):
            chosen = np.flatnonzero(
                (phenomena == name)
                & (self.zone["method"] != "official")
                & ~self.scenarios.is_early
                & (workings.rows >= 0)
            )
            tanks = take(workings.tanks, workings.rows[chosen]).unofficial
            curves.update(zip(chosen.tolist(), level_curves(tanks, workings.rules, name)))
        return curves

    def _time_labels(self) -> list[str]:
        return [self.words(say("Onset (h)")), self.words(say("Earliest (h)"))]

    def section(self, row: int, number: str) -> Html:
        words, tank = self.words, {name: column[row] for name, column in self.tank.items()}
        statements = tank_statements(tank["codes"], tank["reason"], tank["warnings"])
        causes = [cause_of(statement.code) for statement in statements]
        # What is true of a whole method is said once, in the table of sources.
        messages = [
            words.statement(each)
            for each, cause in zip(statements, causes)
            if each.values or not cause or cause.tier != METHOD
        ]
        is_asked = any(not cause or (cause.tier == DECIDE and cause.severity != REASON) for cause in causes)
        kind = "missing" if tank["status"] == "invalid" else "alert" if is_asked else ""
        return tag(
            "article",
            tag("h2", tag("span", f"{number} "), words(say("Tank")), f" {tank['tank_id']}"),
            self._inputs(row),
            bullets(messages, class_=kind),
            *(self._scenario(scenario, f"{number} {tank['tank_id']}") for scenario in self.of_tank[row]),
            id=f"tank{row + 1}",
            class_="sheet" if self.of_tank[row] else "",
        )

    def _inputs(self, row: int) -> Html:
        words, assumed = self.words, self.tank["assumed"][row].split(", ")
        shown = [(say("Product"), words.product(self.tank["product"][row]), "product")]
        shown += [(label, cells[row], "position") for label, cells in self.positions.items()]
        for item, column in self.inputs.items():
            if text := self._input_text(item, column[row], row):
                shown.append((item.label, text, item.assumed_as or item.roles[0].key))
        pairs = [
            tag("div", tag("dt", words(label)), tag("dd", tag("em", text, "\xa0*") if key in assumed else text))
            for label, text, key in shown
        ]
        listed = ", ".join(words(INPUT_NAMES.get(key, key)) for key in assumed)
        footnote = tag("p", words(say("* Assumed: {values}.", values=listed))) if listed else ""
        return Html(tag("dl", *pairs) + footnote)

    def _input_text(self, item: Column, value: str | float, row: int) -> str:
        words = self.words
        if item.fields[0] in self.zone and self.of_tank[row]:  # where the defaults are filled in
            return "/".join(map(words, dict.fromkeys(self.zone[item.fields[0]][self.of_tank[row]])))
        if isinstance(value, str):
            return words(value) if value in _KEYWORDS else value
        return "" if np.isnan(value) else f"{words.number(value)}\xa0{item.unit}"

    def _scenario(self, scenario: int, tank: str) -> Html:
        words, phenomenon = self.words, PHENOMENA[self.zone["phenomenon"][scenario]]
        heading = f"{words(phenomenon.label)} – {words(METHODS[self.zone['method'][scenario]])}"
        if self.scenarios.is_early[scenario]:
            heading += " – " + words(say("early, from {level:g} m", level=self.scenarios.early_level[scenario]))
        parts = [tag("h3", heading, tag("small", tank))]  # which may be on the page before
        if result := self.workings.results[scenario]:
            batch, index = result
            steps = [
                (
                    symbol_markup(step.symbol),
                    words(step.label),
                    words.number(batch.effects.steps[step.field][index]),
                    step.unit,
                    step.reference,
                )
                for step in phenomenon.steps
            ]
            header = ["", words(say("Step")), words(say("Value")), words(say("Unit")), words(say("Source"))]
            if phenomenon.is_steady:
                curve_plot, zones = self._flux_plot(scenario), self._steady_zones(scenario)
            else:
                doses = self.heats[scenario].dose(self.scenarios.radii[scenario])
                curve_plot = self._dose_plot(scenario, doses)
                zones = self._zones(scenario, doses, batch.effects, index)
            pair = tag("div", table(header, steps, [2], class_="steps"), curve_plot, class_="pair")
            parts = [tag("div", *parts, pair, zones, class_="whole")]
        if curve := self.curves.get(scenario):
            parts.append(self._against_level(curve, tank))
        return tag("div", *parts)

    def _zones(self, scenario: int, doses: FloatArray, effects: Effects, index: int) -> Html:
        words, heat, thresholds = self.words, self.heats[scenario], self.scenarios.thresholds
        radii = self.scenarios.radii[scenario]
        fluxes = heat.flux(radii)
        columns = {
            say("Zone"): self.names,
            say("Radius drawn (m)"): [words.number(radius) for radius in radii],
            say("Flux there (kW/m²)"): [words.number(flux / 1e3) for flux in fluxes],
            _DOSE_THERE: [words.number(dose) for dose in doses],
        }
        if np.isnan(fluxes).all():  # a formula gives only distances
            del columns[say("Flux there (kW/m²)")]
        if self.zone["method"][scenario] == "larger":
            columns[say("Method")] = [words(METHODS[method]) for method in self.scenarios.method[scenario]]
        if effects.flame is not None and effects.tabulated is not None and thresholds.is_french:
            if id(effects) not in self._model_radii:
                self._model_radii[id(effects)] = thresholds.radii(effects.flame)
            model = self._model_radii[id(effects)][index]
            columns.update(self._comparison_columns(model, effects.tabulated[index]))
        if np.isfinite(self.scenarios.low[scenario]).any():
            columns.update(self._range_columns(scenario))
        rows = [row for row, radius in zip(zip(*columns.values()), radii) if not np.isnan(radius)]
        header = [
            typeset(f"{words(label)}, {DOSE_UNIT}") if label == _DOSE_THERE else words(label) for label in columns
        ]
        return table(header, rows, range(1, len(columns)))

    def _steady_zones(self, scenario: int) -> Html:
        words, thresholds = self.words, self.scenarios.thresholds
        radii = self.scenarios.radii[scenario]
        drawn = [words(NOT_REACHED) if np.isnan(radius) else words.number(radius) for radius in radii]
        header = [words(say("Zone")), words(_STEADY_FLUX), words(say("Radius drawn (m)"))]
        return table(header, zip(self.names, map(words.number, thresholds.steady_fluxes), drawn), [1, 2])

    def _flux_plot(self, scenario: int) -> Html:
        words, steady, radii = self.words, self.heats[scenario].steady, self.scenarios.radii[scenario]
        if not isinstance(steady, SteadyFire):
            return Html()
        distance = np.linspace(steady.flame.radius, 1.4 * radii[-1], _POINTS)
        at_zones = zip(self.names, radii, steady.flux(radii) / 1e3)
        marks = [mark for mark in at_zones if np.isfinite(mark[1])]
        labels = (words(say("Distance from the centre (m)")), words(_STEADY_FLUX))
        return plot(distance, {"": steady.flux(distance) / 1e3}, labels, words, marks)

    def _comparison_columns(self, model: FloatArray, published: FloatArray) -> dict[str, list[str]]:
        return {
            say("Model (m)"): [self.words.number(radius) for radius in model],
            say("Table 2, eq. 23 (m)"): [self.words.number(radius) for radius in published],
            say("Difference"): [self.words.difference(share) for share in model / published - 1],
        }

    def _range_columns(self, scenario: int) -> dict[str, list[str]]:
        words = self.words
        low, high, driver = self.scenarios.low[scenario], self.scenarios.high[scenario], self.scenarios.driver[scenario]
        spans = [f"{words.number(least // 1)}–{words.distance(most)}" for least, most in zip(low, high)]
        return {
            say("Sensitivity range (m)"): spans,
            say("Matters most"): [words(INPUT_NAMES.get(name, "–")) for name in driver],
        }

    def _dose_plot(self, scenario: int, doses: FloatArray) -> Html:
        words, heat, radii = self.words, self.heats[scenario], self.scenarios.radii[scenario]
        start = heat.nearest if heat.is_capped else 0.0
        distance = np.linspace(start, 1.4 * radii[-1], _POINTS)
        if not np.isfinite(doses).any():
            return Html()
        marks = [mark for mark in zip(self.names, radii, doses) if np.isfinite(mark[2])]
        name = words(say("interpolated dose")) if heat.is_from_zones(distance).any() else ""
        labels = (words(say("Distance from the centre (m)")), f"{words(say('Dose'))} {DOSE_UNIT}")
        return plot(distance, {name: heat.dose(distance)}, labels, words, marks, 1.6 * float(np.nanmax(doses)))

    def _against_level(self, curve: LevelCurve, tank: str) -> Html:
        words, names = self.words, self.names
        rows = [
            [words.number(level), *map(words.distance, radii), words.number(onset, 2), words.number(earliest, 2)]
            for level, radii, onset, earliest in zip(curve.level, curve.radii, curve.onset, curve.earliest)
        ]
        level, (onset, earliest) = words(say("Level (m)")), self._time_labels()
        distance, time = words(say("Distance from the centre (m)")), words(say("Time (h)"))
        reach_plot = plot(curve.level, dict(zip(names, curve.radii.T)), (level, distance), words)
        time_plot = plot(curve.level, {onset: curve.onset, earliest: curve.earliest}, (level, time), words)
        return tag(
            "div",
            tag("h3", words(say("Reach and time against the level")), tag("small", tank)),
            tag("div", reach_plot, time_plot, class_="pair"),
            table([level, *(f"{name} (m)" for name in names), onset, earliest], rows[1::2], range(len(names) + 3)),
            class_="whole",
        )
