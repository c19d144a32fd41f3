"""The parts of the note that are about single tanks."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from ..core.layer import Layer
from ..core.messages import say
from ..hazards.level_curve import LevelCurve, level_curves
from ..hazards.phenomena import PHENOMENA
from ..hazards.phenomena.base import Effects, Input
from ..hazards.thresholds import DOSE_UNIT
from ..inventory.tanks import take
from ..models.base import FloatArray
from ..results.heat import Heat
from ..results.stored import Circles
from ..results.stored_findings import tank_messages
from ..results.tank_fields import INPUT_NAMES, input_column, inputs_of, stored_numbers, stored_texts
from ..results.workings import Workings
from .markup import Html, bullets, plot, table, tag
from .wording import METHODS, NOT_REACHED, Words

_KEYWORDS = (say("fast"), say("slow"), say("fixed"), say("floating"), say("open"))
_STEADY_FLUX = say("Steady flux (kW/m²)")
_STATUS = {"ok": say("zones left out"), "no_boilover": say("no zones"), "invalid": say("INVALID: zones missing")}


class TankPages:
    def __init__(self, circles: Circles, workings: Workings, heats: list[Heat], layer: Layer, words: Words) -> None:
        self.circles, self.workings, self.words = circles, workings, words
        self.heats = heats
        self.scenarios: dict[int, list[int]] = defaultdict(list)
        for scenario, row in enumerate(workings.rows.tolist()):
            self.scenarios[row].append(scenario)
        self.tank = {
            name: stored_texts(layer, name)
            for name in ("tank_id", "product", "status", "reason", "warnings", "assumed")
        }
        self.tank["codes"] = stored_texts(layer, "codes", "")
        self.inputs = {item: input_column(workings.tanks, item) for item in inputs_of(workings.rules)}
        self.zone = {name: circles.texts(name) for name in ("phenomenon", "prob_class", "kinetics")}
        self.zone["method"] = circles.methods
        self.zone_methods = stored_texts(circles.layer, "method")[circles.rows]
        zones = circles.layer
        self.ranges: list[np.ndarray] = []  # low, high and driver, if the run has them
        if "driver" in zones.columns:
            self.ranges = [
                stored_numbers(zones, "low_m"),
                stored_numbers(zones, "high_m"),
                stored_texts(zones, "driver"),
            ]
        self.hours = [stored_numbers(circles.layer, name)[circles.rows[:, -1]] for name in ("onset_h", "earliest_h")]
        self.curves = self._level_curves()
        self._model_radii: dict[int, FloatArray] = {}  # by the identity of a group's effects

    def _level_curves(self) -> dict[int, LevelCurve | None]:
        """By scenario. Official distances do not follow the level."""
        workings, phenomena = self.workings, self.zone["phenomenon"]
        curves: dict[int, LevelCurve | None] = {}
        for name in set(phenomena) & set(PHENOMENA):
            scenarios = np.flatnonzero((phenomena == name) & (self.zone["method"] != "official"))
            tanks = take(workings.tanks, workings.rows[scenarios])
            curves.update(zip(scenarios.tolist(), level_curves(tanks, workings.rules, name)))
        return curves

    def summary(self) -> Html:
        words, names = self.words, self.circles.thresholds.names
        rows: list[list[object]] = []
        for row, name in enumerate(self.tank["tank_id"]):
            start = [tag("a", name, href=f"#tank{row + 1}"), words.product(self.tank["product"][row])]
            rows += [[*start, *self._summary_cells(scenario)] for scenario in self.scenarios[row]]
            if not self.scenarios[row]:
                rows.append([*start, words(_STATUS.get(self.tank["status"][row], "")), *[""] * (len(names) + 3)])
        header = [words(label) for label in (say("Tank"), say("Product"), say("Phenomenon"), say("Method"))]
        return table(
            [*header, *(f"{name} (m)" for name in names), *self._time_labels()], rows, range(4, len(names) + 6)
        )

    def _summary_cells(self, scenario: int) -> list[str]:
        words, phenomenon = self.words, PHENOMENA[self.zone["phenomenon"][scenario]]
        return [
            words(phenomenon.short_label),
            words(METHODS[self.zone["method"][scenario]]),
            *words.zone_distances(self.circles.radii[scenario], self.circles.is_unreached[scenario]),
            *(words.number(hours[scenario], 2) for hours in self.hours),
        ]

    def _time_labels(self) -> list[str]:
        return [self.words(say("Onset (h)")), self.words(say("Earliest (h)"))]

    def section(self, row: int) -> Html:
        words, tank = self.words, {name: column[row] for name, column in self.tank.items()}
        messages = map(words, tank_messages(tank["codes"], tank["reason"], tank["warnings"]))
        return tag(
            "section",
            tag("h2", words(say("Tank {tank}", tank=tank["tank_id"]))),
            bullets(messages, class_="alert" if tank["warnings"] or tank["status"] == "invalid" else ""),
            self._inputs(row),
            *(self._scenario(scenario) for scenario in self.scenarios[row]),
            id=f"tank{row + 1}",
            class_="sheet" if self.scenarios[row] else "",
        )

    def _inputs(self, row: int) -> Html:
        words, assumed = self.words, self.tank["assumed"][row].split(", ")
        shown = [(say("Product"), words.product(self.tank["product"][row]), "product")]
        for item, column in self.inputs.items():
            if text := self._input_text(item, column[row], row):
                shown.append((item.label, text, item.assumed_as or item.attribute))
        pairs = [
            tag("div", tag("dt", words(label)), tag("dd", tag("em", text, "\xa0*") if key in assumed else text))
            for label, text, key in shown
        ]
        listed = ", ".join(words(INPUT_NAMES.get(key, key)) for key in assumed)
        footnote = tag("p", words(say("* Assumed: {values}.", values=listed))) if listed else ""
        return Html(tag("dl", *pairs) + footnote)

    def _input_text(self, item: Input, value: str | float, row: int) -> str:
        words = self.words
        if item.field in self.zone and self.scenarios[row]:  # where the defaults are filled in
            return "/".join(map(words, dict.fromkeys(self.zone[item.field][self.scenarios[row]])))
        if isinstance(value, str):
            return words(value) if value in _KEYWORDS else value
        return "" if np.isnan(value) else f"{words.number(value)}\xa0{item.unit}"

    def _scenario(self, scenario: int) -> Html:
        words, phenomenon = self.words, PHENOMENA[self.zone["phenomenon"][scenario]]
        parts = [tag("h3", f"{words(phenomenon.label)} – {words(METHODS[self.zone['method'][scenario]])}")]
        if result := self.workings.results[scenario]:
            scenarios, index = result
            steps = [
                (words(step.label), words.number(scenarios.effects.steps[step.field][index]), step.unit, step.reference)
                for step in phenomenon.steps
            ]
            header = [words(say("Step")), words(say("Value")), "", words(say("Equation"))]
            if phenomenon.is_steady:
                curve_plot, zones = self._flux_plot(scenario), self._steady_zones(scenario)
            else:
                doses = self.heats[scenario].dose(self.circles.radii[scenario])
                curve_plot = self._dose_plot(scenario, doses)
                zones = self._zones(scenario, doses, scenarios.effects, index)
            parts += [tag("div", table(header, steps, [1]), curve_plot, class_="pair"), zones]
        if curve := self.curves.get(scenario):
            parts.append(self._against_level(curve))
        return tag("div", *parts)

    def _zones(self, scenario: int, doses: FloatArray, effects: Effects, index: int) -> Html:
        words, heat, thresholds = self.words, self.heats[scenario], self.circles.thresholds
        radii = self.circles.radii[scenario]
        columns = {
            say("Zone"): thresholds.names,
            say("Radius drawn (m)"): [words.number(radius) for radius in radii],
            say("Flux there (kW/m²)"): [words.number(flux / 1e3) for flux in heat.flux(radii)],
            say("Dose there"): [words.number(dose) for dose in doses],
        }
        if self.zone["method"][scenario] == "larger":
            columns[say("Method")] = [words(METHODS[method]) for method in self.zone_methods[scenario]]
        if effects.flame is not None and effects.tabulated is not None and thresholds.is_french:
            if id(effects) not in self._model_radii:
                self._model_radii[id(effects)] = thresholds.radii(effects.flame)
            model = self._model_radii[id(effects)][index]
            columns.update(self._comparison_columns(model, effects.tabulated[index]))
        if self.ranges:
            columns.update(self._range_columns(scenario))
        rows = [row for row, radius in zip(zip(*columns.values()), radii) if not np.isnan(radius)]
        return table([words(label) for label in columns], rows, range(1, len(columns)))

    def _steady_zones(self, scenario: int) -> Html:
        words, thresholds = self.words, self.circles.thresholds
        radii = self.circles.radii[scenario]
        drawn = [words(NOT_REACHED) if np.isnan(radius) else words.number(radius) for radius in radii]
        header = [words(say("Zone")), words(_STEADY_FLUX), words(say("Radius drawn (m)"))]
        return table(header, zip(thresholds.names, map(words.number, thresholds.steady_fluxes), drawn), [1, 2])

    def _flux_plot(self, scenario: int) -> Html:
        words, steady, radii = self.words, self.heats[scenario].steady, self.circles.radii[scenario]
        if steady is None:
            return Html()
        distance = np.linspace(steady.flame.radius, 1.4 * radii[-1], 120)
        at_zones = zip(self.circles.thresholds.names, radii, steady.flux(radii) / 1e3)
        marks = [mark for mark in at_zones if np.isfinite(mark[1])]
        labels = (words(say("Distance from the centre (m)")), words(_STEADY_FLUX))
        return plot(distance, {"": steady.flux(distance) / 1e3}, labels, words, marks)

    def _comparison_columns(self, model: FloatArray, published: FloatArray) -> dict[str, list[str]]:
        return {
            say("Model (m)"): [self.words.number(radius) for radius in model],
            say("Table 2, eq. 23 (m)"): [self.words.number(radius) for radius in published],
            say("Difference"): [f"{share * 100:+.0f} %" for share in model / published - 1],
        }

    def _range_columns(self, scenario: int) -> dict[str, list[str]]:
        words = self.words
        low, high, driver = (column[self.circles.rows[scenario]] for column in self.ranges)
        spans = [f"{words.number(least // 1)}–{words.distance(most)}" for least, most in zip(low, high)]
        return {
            say("Sensitivity range (m)"): spans,
            say("Matters most"): [words(INPUT_NAMES.get(name, "–")) for name in driver],
        }

    def _dose_plot(self, scenario: int, doses: FloatArray) -> Html:
        words, heat, radii = self.words, self.heats[scenario], self.circles.radii[scenario]
        start = heat.nearest if heat.is_capped else 0.0
        distance = np.linspace(start, 1.4 * radii[-1], 120)
        if not np.isfinite(doses).any():
            return Html()
        marks = [mark for mark in zip(self.circles.thresholds.names, radii, doses) if np.isfinite(mark[2])]
        name = words(say("interpolated between the zones")) if heat.is_from_zones(distance).any() else ""
        labels = (words(say("Distance from the centre (m)")), f"{words(say('Dose'))} {DOSE_UNIT}")
        return plot(distance, {name: heat.dose(distance)}, labels, words, marks, 1.6 * float(np.nanmax(doses)))

    def _against_level(self, curve: LevelCurve) -> Html:
        words, names = self.words, self.circles.thresholds.names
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
            tag("h3", words(say("Reach and time against the level"))),
            tag("div", reach_plot, time_plot, class_="pair"),
            table([level, *(f"{name} (m)" for name in names), onset, earliest], rows[1::2], range(len(names) + 3)),
            class_="whole",
        )
