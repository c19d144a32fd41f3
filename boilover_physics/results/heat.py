"""Dose and flux against distance, for each scenario of a stored result."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.feedback import Feedback
from ..core.layer import Layer
from ..core.messages import say
from ..hazards.raised_flame import RaisedFlame
from ..hazards.scenarios import Rules, Scenarios
from ..inventory.tanks import Tanks, take
from ..models.base import FloatArray
from ..models.radiation import EMISSIVE_POWER, Flame, flux_for_dose, thermal_dose
from .stored import Circles, some, tank_rows
from .tank_fields import stored_rules, stored_tanks

_INVERSE_SQUARE = -8 / 3  # power of the distance in the dose from a point source
DOSE_REACH = 2  # doses are given out to this many times the outermost zone


@dataclass(frozen=True)
class Heat:
    """From the flame that gave the scenario's zones, and otherwise interpolated between the zones."""

    flame: Flame | None
    is_interpolated: bool
    radii: FloatArray  # of the zones that have a dose
    doses: FloatArray
    nearest: float  # m; an interpolated dose stops rising here
    is_capped: bool  # the innermost zone is not published, so the dose is only a lower bound within `nearest`

    def dose(self, distance: FloatArray) -> FloatArray:
        if self.flame is not None and not self.is_interpolated:
            return thermal_dose(self.flame.flux(distance), self.flame.duration)
        if not len(self.radii):
            return np.full(distance.shape, np.nan)
        distance = np.maximum(distance, self.nearest)
        within = np.clip(distance, self.radii[0], self.radii[-1])
        between = np.exp(np.interp(np.log(within), np.log(self.radii), np.log(self.doses)))
        dose = between * (distance / within) ** _INVERSE_SQUARE
        if self.flame is None:
            return dose
        in_the_flame = thermal_dose(_emissive_power(self.flame), self.flame.duration)
        return np.minimum(dose, np.maximum(in_the_flame, self.doses[0]))

    def flux(self, distance: FloatArray) -> FloatArray:
        """W/m², never above the flame's own; NaN where the method gives no duration."""
        if self.flame is None:
            return np.full(distance.shape, np.nan)
        return np.minimum(flux_for_dose(self.dose(distance), self.flame.duration), _emissive_power(self.flame))

    def is_from_zones(self, distance: FloatArray) -> np.ndarray:
        """Where the dose rests on distances, and not on the model's flame alone."""
        if isinstance(self.flame, RaisedFlame) and not self.is_interpolated:
            return self.flame.is_raised_at(distance)
        return np.full(distance.shape, self.is_interpolated)


def _emissive_power(flame: Flame) -> FloatArray:
    """An LPG flame is brighter than a boil-over's, and stands on the ground."""
    return np.maximum(flame.flux(np.array(0.0)), EMISSIVE_POWER)


@dataclass(frozen=True)
class Rerun:
    """The tanks of a result, worked out again from their stored inputs."""

    rules: Rules
    tanks: Tanks
    rows: np.ndarray  # for each scenario of the circles, its row among the tanks
    results: list[tuple[Scenarios, int] | None]  # likewise, its group and its place there
    differs: np.ndarray  # where the stored radii are not what this version computes


def rerun(circles: Circles, layer: Layer, feedback: Feedback) -> Rerun:
    rules = stored_rules(layer)
    tanks = stored_tanks(layer, rules)
    rows = tank_rows(circles, layer)
    found = {
        (row, scenarios.phenomenon.name): (scenarios, index)
        for scenarios in rules.assess(tanks, np.isin(np.arange(len(tanks)), rows))
        for index, row in enumerate(scenarios.rows.tolist())
    }
    results = [found.get(key) for key in zip(rows.tolist(), circles.texts("phenomenon"))]
    again = [result[0].radii[result[1]] if result else np.zeros(circles.radii.shape[1]) for result in results]
    differs: Any = (np.abs(np.reshape(again, circles.radii.shape) / circles.radii - 1) > 1e-3).any(axis=1)
    if differs.any():
        feedback.warn(stale_message(circles.texts("tank_id")[differs]))
    return Rerun(rules, tanks, rows, results, differs)


def stale_message(ids: np.ndarray) -> str:
    return say("The stored zones differ from what this version computes for: {tanks}. Run them again.", tanks=some(ids))


def heats(circles: Circles, again: Rerun | None) -> list[Heat]:
    doses = np.array([zone.dose for zone in circles.thresholds.zones])
    found = []
    for scenario, radii in enumerate(circles.radii):
        flame, is_own, shell = None, False, 0.0
        if again and (result := again.results[scenario]):
            scenarios, index = result
            is_own = scenarios.flame is not None and not scenarios.is_official[index] and not again.differs[scenario]
            flames = scenarios.flame if is_own else scenarios.effects.flame
            flame = None if flames is None else take(flames, index)
            shell = again.tanks.diameter[again.rows[scenario]] / 2
            radii = radii if again.differs[scenario] else scenarios.unrounded[index]
        known = ~np.isnan(radii + doses)
        is_capped = bool(np.isnan(radii[0]))
        nearest = 0.999 * np.nanmin(radii) if is_capped else float(np.fmax(shell, radii[0] / 4))
        found.append(Heat(flame, not is_own, radii[known], doses[known], nearest, is_capped))
    return found
