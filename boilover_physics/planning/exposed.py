"""The layer `exposed`: each target with its name, its worst scenario, its hazard level and its zoning."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..core.layer import Geometry, Layer, Style, column_of, texts
from ..core.messages import shown
from ..ground import wkb
from ..ground.features import Features, reprojected
from ..inventory.counting import KEYS
from ..inventory.table import with_user_columns
from ..inventory.targets import Targets
from ..models.base import FloatArray
from ..run.model import Run
from ..run.physics import DOSE_REACH, Heat
from ..styles.fields import described
from ..styles.layers import Swatch, mark_style, zone_swatches
from .pprt import LEVELS, Matrix
from .study_rules import FIELD, StudyRules

_ONE_SPOT = 30.0  # m; a target of a smaller radius takes every scenario that touches it as if they met there


class Worst:
    """For each target, the scenario with the most severe zone there and, among those, the highest dose.

    A scenario without a dose comes after any with one. It scores from 0 down to -1, as the target lies further out.
    """

    def __init__(self, count: int, zones: int) -> None:
        self.rank, self.scenario = np.full(count, zones), np.full(count, -1)
        self.dose, self.distance = np.full(count, -1.0), np.full(count, np.nan)

    def _compared(
        self, targets: np.ndarray, distance: FloatArray, radii: FloatArray, heat: Heat
    ) -> tuple[np.ndarray, np.ndarray, FloatArray]:
        """Where a scenario at this `distance` is worse than any so far, with its rank and its dose."""
        # A zone that the method does not give (NaN) holds nobody.
        rank = np.searchsorted(np.nan_to_num(radii, nan=-1.0), distance)
        dose = np.zeros(len(targets))
        contends = rank <= self.rank[targets]
        if heat.has_dose:
            dose[contends] = np.nan_to_num(heat.dose(distance[contends]))
        else:
            dose = -distance / (distance + radii[-1])
        return contends & ((rank < self.rank[targets]) | (dose > self.dose[targets])), rank, dose

    def is_beaten(self, targets: np.ndarray, distance: FloatArray, radii: FloatArray, heat: Heat) -> np.ndarray:
        is_worse, _, _ = self._compared(targets, distance, radii, heat)
        return is_worse

    def offer(self, scenario: int, targets: np.ndarray, distance: FloatArray, radii: FloatArray, heat: Heat) -> None:
        is_worse, rank, dose = self._compared(targets, distance, radii, heat)
        is_worse &= distance <= DOSE_REACH * radii[-1]
        rows = targets[is_worse]
        self.scenario[rows], self.rank[rows] = scenario, rank[is_worse]
        self.dose[rows], self.distance[rows] = dose[is_worse], distance[is_worse]


class Weights:
    """For each target and zone, the summed weights of the fast scenarios that touch it, and of those that hold it."""

    def __init__(self, count: int, zones: int) -> None:
        self.touching, self.holding = np.zeros((count, zones), int), np.zeros((count, zones), int)

    def levels(
        self, targets: Layer, shapes: Features, matrix: Matrix, drawn: Callable[[], Layer], geometry: Geometry
    ) -> np.ndarray:
        """Give the index among LEVELS, or -1, of the most severe level on each target. Only long ones need the map."""
        ranks = matrix.levels(self.touching)
        unsure = np.flatnonzero((ranks != matrix.levels(self.holding)) & (shapes.radius > _ONE_SPOT))
        if not len(unsure) or targets.crs is None or (levels := drawn()).crs is None:
            return ranks
        outlines = reprojected(levels.geometry or [], levels.crs, targets.crs)
        areas = {list(LEVELS).index(name): geometry.load(each) for name, each in zip(levels.columns["level"], outlines)}
        for row in unsure.tolist():
            shape = geometry.load((targets.geometry or [])[row] or b"")
            met = (rank for rank, area in areas.items() if rank >= ranks[row] and not geometry.distance(shape, area))
            ranks[row] = next(met, ranks[row])
        return ranks


def exposed_layer(
    run: Run, targets: Targets, worst: Worst, people: FloatArray, ranks: np.ndarray, rules: StudyRules, language: str
) -> Layer:
    scenarios, layer, count = run.scenarios, targets.layer, len(targets.layer)

    def of_worst(values: Sequence[object] | np.ndarray) -> np.ndarray:
        return column_of([*values, None])[worst.scenario]

    dose_from, flux = texts(count, None), np.full(count, np.nan)
    for scenario in np.unique(worst.scenario[worst.scenario >= 0]):
        rows = np.flatnonzero(worst.scenario == scenario)
        heat = run.heats[scenario]
        if heat.has_dose:
            dose_from[rows] = _dose_sources(heat, worst.distance[rows])
        elif heat.steady is not None:
            flux[rows] = heat.steady.flux(worst.distance[rows]) / 1e3
    columns = {
        "zone": column_of([*scenarios.thresholds.names, None])[worst.rank],
        "dose": np.where(worst.dose > 0, worst.dose, np.nan),
        "dose_from": dose_from,
        "tank_id": of_worst(scenarios.name),
        "phenomenon": of_worst(scenarios.phenomenon),
        "distance_m": worst.distance,
        "off_site": people,
        "flux_kw_m2": flux,
        "level": column_of([*LEVELS, None])[ranks],
        "zoning": column_of([*(code.strip("-") for code in rules.matrix.zoning.values()), None])[ranks],
        "from_layer": column_of(targets.sources)[targets.source],
        "from_file": column_of([shown(part.layer.file_name, 255) for part in targets.parts])[targets.source],
        "counted_as": column_of(KEYS)[targets.of_rows("kind")],
        FIELD: texts(count, rules.text),
        **run.stamp(count),
    }
    columns, kind = _with_names(columns, targets), wkb.common_kind(layer.geometry or [])
    exposed = Layer("exposed", columns, layer.geometry, targets.crs, kind)
    if kind:
        return replace(exposed, style=_style(run, kind, language))
    kinds = [wkb.SHAPES[dimension] for dimension in np.unique(targets.whole.dimension)]
    return replace(exposed, styles={kind: _style(run, kind, language) for kind in kinds})


def _style(run: Run, kind: str, language: str) -> Style:
    swatches = [*zone_swatches(run.scenarios.thresholds, language), Swatch("", "–", (200, 200, 200))]
    return described(mark_style("zone", swatches, kind), "exposed", language)


def _with_names(ours: dict[str, np.ndarray], targets: Targets) -> dict[str, np.ndarray]:
    """Add the names and the users' columns. A lone layer's own column `name` stays as it is."""
    layer = targets.layer
    if len(targets.parts) == 1 and "name" in map(str.lower, layer.columns):
        return with_user_columns(ours, layer)
    names = targets.of_rows("names")
    numbers = np.concatenate([part.layer.row_numbers for part in targets.parts])
    unnamed = np.flatnonzero(names == "")
    names[unnamed] = [f"#{number}" for number in numbers[unnamed].tolist()]
    theirs = {name: cells for name, cells in layer.columns.items() if name.lower() != "name"}
    return with_user_columns(ours | {"name": names}, replace(layer, columns=theirs))


def _dose_sources(heat: Heat, distance: FloatArray) -> np.ndarray:
    sources = texts(len(distance), "flame")
    sources[heat.is_from_zones(distance)] = "zones"
    if heat.is_capped:
        sources[distance < heat.nearest] = "at_least"
    return sources
