"""The kinds of planning area, drawn in any CRS."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..core.feedback import Feedback, StepFeedback
from ..core.findings import ALL_UP_TO, few_of
from ..core.layer import Crs, Geometry, Layer, Shape, column_of, texts
from ..core.messages import say, translate
from ..declarations.study_settings import MatrixSettings, StudySettings
from ..errors import InputError
from ..run.model import Run
from ..run.scenarios import Scenarios
from ..styles.fields import described
from ..styles.layers import Swatch, merged_style, zone_swatches
from . import overlay
from .pprt import LEVELS, PRINCIPLES, RECALLED, WEIGHTS, Matrix
from .scenario_list import scenario_list
from .slivers import part_areas, without_slivers

AGGREGATES = {"A-D": "ABCD", "E": "E"}  # the two maps of the arrêté of 4 September 2025, second-hand
_DARKER = {"TF+": (170, 20, 50)}  # in the CNIG's colours, TF+ and TF cannot be told apart


def level_swatches(matrix: Matrix, language: str) -> list[Swatch]:
    return [
        Swatch(level, f"{level} – {translate(PRINCIPLES[matrix.zoning[level]], language)}", _DARKER.get(level, colour))
        for level, (_, colour) in LEVELS.items()
    ]


def slow_swatch(scenarios: Scenarios, language: str) -> Swatch:
    zone = scenarios.thresholds.names[-1]
    return Swatch(
        zone, translate(say("Slow phenomena: {zone} envelope", zone=zone), language), (70, 40, 140), "dash", False
    )


def without_strict_ban(scenarios: Scenarios) -> list[str]:
    """Say why the levels are mild even beside some tanks, if they are."""
    lacks_sels = scenarios.lacks_sels & (scenarios.kinetics != "slow")
    if not lacks_sels.any():
        return []
    return [
        say(
            "Pressurisation has no published SELS, so it gives no level TF and no strict ban, even beside the tank. "
            "That is a gap in the method, not a sign of safety: {tanks}.",
            tanks=few_of(scenarios.name[lacks_sels], most=ALL_UP_TO),
        )
    ]


@dataclass(frozen=True)
class Planner:
    scenarios: Scenarios
    crs: Crs
    geometry: Geometry
    language: str
    smallest: float = 1.0  # m²
    shortest_side: float = 0.0  # m

    @property
    def is_slow(self) -> np.ndarray:
        return self.scenarios.kinetics == "slow"

    def why_no_levels(self) -> str:
        if not self.scenarios.thresholds.is_french:
            return self.scenarios.thresholds.not_french(say("Hazard levels"))
        unclassed = np.array([name not in WEIGHTS for name in self.scenarios.prob_class], bool) & ~self.is_slow
        if unclassed.any():
            return say(
                "There are no hazard levels: a probability class (column prob_class, A to E) is missing for {tanks}.",
                tanks=few_of(np.unique(self.scenarios.name[unclassed])),
            )
        return ""

    def require_levels(self) -> None:
        if reason := self.why_no_levels():
            raise InputError(reason)

    def bands(self) -> Layer:
        return self._bands

    @cached_property
    def _bands(self) -> Layer:
        thresholds = self.scenarios.thresholds
        areas = overlay.bands(self._drawn(np.ones(len(self.scenarios), bool)), self.geometry)
        columns = {"zone": column_of(thresholds.names), "dose": np.array([zone.dose for zone in thresholds.zones])}
        columns["flux_kw_m2"] = thresholds.steady_fluxes
        return self._layer("bands", columns, areas, zone_swatches(thresholds, self.language))

    def of_classes(self, classes: str) -> Planner:
        """Give the planner of one of the two aggregated maps."""
        is_member = np.isin(self.scenarios.prob_class, list(AGGREGATES[classes]))
        return self if is_member.all() else replace(self, scenarios=self.scenarios.take(is_member))

    @property
    def unclassed(self) -> str:
        """Name the scenarios that neither aggregated map can hold."""
        return self.scenarios.named(~np.isin(self.scenarios.prob_class, list(WEIGHTS)))

    def aggregated(self) -> Layer:
        """Give the bands of classes A to D, and then of class E, with the area that each owes to slow scenarios."""
        names, parts = self.scenarios.thresholds.names, []
        for classes in AGGREGATES:
            own = self.of_classes(classes)
            if not self.scenarios.thresholds.is_french:
                own = replace(own, scenarios=own.scenarios.take([]))
            bands = own.bands()
            count, slow = len(bands), list(dict.fromkeys(own.scenarios.name[own.is_slow]))
            marks = {
                "band": column_of([f"{classes} {zone}" for zone in bands.columns["zone"]]),
                "slow": texts(count, ", ".join(slow)),
                "slow_m2": own._owed_to_slow(bands) if slow else np.zeros(count),
                "unclassed": texts(count, self.unclassed),
            }
            parts.append(replace(bands, columns={"classes": texts(count, classes), **bands.columns, **marks}))
        swatches = [
            Swatch(
                f"{classes} {name}",
                f"{classes}: {swatch.label}",
                swatch.colour,
                "solid",
                classes != "E",
                classes == "E",
            )
            for classes in AGGREGATES
            for name, swatch in zip(names, zone_swatches(self.scenarios.thresholds, self.language))
        ]
        columns = {name: np.concatenate([part.columns[name] for part in parts]) for name in parts[0].columns}
        shapes = [shape for part in parts for shape in part.geometry or ()]
        style = described(merged_style("band", swatches), "aggregated", self.language)
        return Layer("aggregated", columns, shapes, self.crs, "MultiPolygon", style)

    def _owed_to_slow(self, bands: Layer) -> np.ndarray:
        """The area [m²] of each band that no fast scenario puts in that zone."""
        geometry, fast, areas = (
            self.geometry,
            dict(zip(self.scenarios.thresholds.names, self._drawn(~self.is_slow))),
            [],
        )
        for zone, shape in zip(bands.columns["zone"], bands.geometry or ()):
            rest = geometry.difference(geometry.load(shape or b""), overlay.envelope(fast[zone], geometry))
            areas.append(part_areas(rest, self.crs, geometry)[1].sum())
        return np.round(areas)

    def levels(self, matrix: Matrix, feedback: Feedback) -> Layer:
        """Give the layer of hazard levels, which is empty where `why_no_levels` gives a reason."""
        areas = [self.geometry.union([])] * len(LEVELS)
        if not self.why_no_levels():
            weights = np.array([WEIGHTS.get(name, 0) for name in self.scenarios.prob_class], int)
            areas = overlay.levels(self._drawn(~self.is_slow), weights, matrix, self.geometry, feedback)
        columns = {
            "level": column_of(list(LEVELS)),
            "zoning": column_of([code.strip("-") for code in matrix.zoning.values()]),
            "principle": column_of([translate(PRINCIPLES[code], self.language) for code in matrix.zoning.values()]),
            "standing": column_of([translate(say("not verified against the PPRT guide"), self.language)] * len(LEVELS)),
        }
        return self._layer("levels", columns, areas, level_swatches(matrix, self.language), self.geometry.merged(areas))

    def slow(self) -> Layer:
        swatch = slow_swatch(self.scenarios, self.language)
        area = overlay.envelope(self._drawn(self.is_slow)[-1], self.geometry)
        return self._layer("slow", {"zone": column_of([swatch.value])}, [area], [swatch])

    def _drawn(self, chosen: np.ndarray) -> list[overlay.Drawn]:
        return overlay.draw(self.scenarios, self.crs, chosen, self.geometry, self.shortest_side)

    def _layer(
        self,
        name: str,
        columns: dict[str, np.ndarray],
        areas: list[Shape],
        swatches: list[Swatch],
        covered: Shape | None = None,
    ) -> Layer:
        areas = without_slivers(areas, self.smallest, self.crs, self.geometry, covered)
        sizes = np.array([part_areas(area, self.crs, self.geometry)[1].sum() for area in areas])
        present = np.flatnonzero(sizes)
        field = next(iter(columns))
        return Layer(
            name,
            {key: column[present] for key, column in {**columns, "area_m2": sizes}.items()},
            [self.geometry.dump(areas[index]) for index in present],
            self.crs,
            "MultiPolygon",
            described(merged_style(field, swatches), name, self.language),
        )


def planning_areas(
    run: Run, matrix: Matrix, settings: MatrixSettings, geometry: Geometry, feedback: Feedback
) -> list[Layer]:
    """Give the layers bands, levels, slow, aggregated and scenario_list."""
    planner = Planner(run.scenarios, run.scenarios.crs, geometry, settings.language)
    _qualify_levels(planner, settings, feedback)
    if planner.unclassed and run.scenarios.thresholds.is_french:
        feedback.warn(lacks_classes(planner.unclassed))
    feedback.progress(0.0)
    bands = planner.bands()
    feedback.progress(0.2)
    levels = planner.levels(matrix, StepFeedback(feedback, 0.2, 0.9))
    feedback.progress(0.9)
    areas = (bands, levels, planner.slow(), planner.aggregated())
    return [*map(run.stamped, areas), scenario_list(run, settings.language)]


def lacks_classes(names: str) -> str:
    return say("The aggregated maps lack the zones of {tanks}, whose probability class is missing.", tanks=names)


def _qualify_levels(planner: Planner, settings: MatrixSettings, feedback: Feedback) -> None:
    """Say why there are no levels, or what to know before using them. A study says the latter in its documents."""
    tell_gap = feedback.inform if isinstance(settings, StudySettings) else feedback.warn
    if reason := planner.why_no_levels():
        feedback.warn(reason)
        return
    for message in without_strict_ban(planner.scenarios):
        tell_gap(message)
    if not settings.matrix:
        feedback.inform(RECALLED)
