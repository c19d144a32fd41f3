"""Which distances count where there are several: the model's, Table 2's, and those of the other crude."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..models.base import FloatArray
from ..models.radiation import EMISSIVE_POWER, Flame, flux_for_dose, thermal_dose
from .phenomena.base import Effects
from .thresholds import ThresholdSet, built_in_sets

FRENCH_DOSES = (1800.0, 1000.0, 600.0)
_SHORTEST = FRENCH_DOSES[0] / thermal_dose(np.array(EMISSIVE_POWER), np.array(1.0))  # s
_NEAREST = 1e-3  # m, for an edge that the ground does not reach


@dataclass(frozen=True)
class RaisedFlame:
    """Gives the French doses at the `edges` [m], which are (tanks, 3) and never inside the flame's own.

    Between the edges the dose follows a power law, unless the flame's own is higher. Inside the first and outside the
    last it is the flame's own, scaled to meet that edge. Where the edges are the flame's own, nothing changes.
    """

    own: Flame
    edges: FloatArray

    @property
    def radius(self) -> FloatArray:
        return self.own.radius

    @property
    def duration(self) -> FloatArray:
        """Give the lifetime [s], lengthened under 600 kg: too brief to give the first dose at its emissive power."""
        return np.maximum(self.own.duration, _SHORTEST)

    def flux(self, distance: FloatArray) -> FloatArray:
        own = self._own_dose(distance)
        first, _, last = self._edges
        between = np.maximum(own, self._power_law(distance))
        dose = np.select([distance < first, distance > last], [own * self._gain(0), own * self._gain(2)], between)
        return np.minimum(flux_for_dose(dose, self.duration), EMISSIVE_POWER)

    def reach(self, flux: FloatArray) -> FloatArray:
        dose = thermal_dose(flux, self.duration)
        inside, outside = (self._own_reach(dose / self._gain(edge)) for edge in (0, 2))
        between = np.maximum(self._own_reach(dose), self._power_law_reach(dose))
        reach = np.select([dose > FRENCH_DOSES[0] * (1 + 1e-12), dose < FRENCH_DOSES[2]], [inside, outside], between)
        return np.where(flux <= EMISSIVE_POWER * (1 + 1e-12), reach, 0.0)

    def is_raised_at(self, distance: FloatArray) -> np.ndarray:
        return thermal_dose(self.flux(distance), self.duration) > self._own_dose(distance) * (1 + 1e-6)

    @property
    def _edges(self) -> FloatArray:
        return np.maximum(self.edges.T, _NEAREST)

    def _own_dose(self, distance: FloatArray) -> FloatArray:
        return thermal_dose(self.own.flux(distance), self.own.duration)

    def _own_reach(self, dose: FloatArray) -> FloatArray:
        return self.own.reach(flux_for_dose(dose, self.own.duration))

    def _gain(self, edge: int) -> FloatArray:
        return FRENCH_DOSES[edge] / self._own_dose(self._edges[edge])

    def _power_law(self, distance: FloatArray) -> FloatArray:
        edges, dose = self._edges, np.array(FRENCH_DOSES[0])
        for inner in (0, 1):
            width = np.maximum(np.log(edges[inner + 1] / edges[inner]), 1e-12)
            crossed = np.clip(np.log(np.maximum(distance, _NEAREST) / edges[inner]) / width, 0, 1)
            dose = dose * (FRENCH_DOSES[inner + 1] / FRENCH_DOSES[inner]) ** crossed
        return dose

    def _power_law_reach(self, dose: FloatArray) -> FloatArray:
        edges = self._edges
        distance = edges[0]
        for inner in (0, 1):
            drop = np.log(FRENCH_DOSES[inner + 1] / FRENCH_DOSES[inner])
            crossed = np.clip(np.log(dose / FRENCH_DOSES[inner]) / drop, 0, 1)
            distance = distance * (edges[inner + 1] / edges[inner]) ** crossed
        return distance


@dataclass(frozen=True)
class Reach:
    radii: FloatArray  # (tanks, zones) [m], NaN where the method gives no such zone
    is_tabulated: np.ndarray  # (tanks, zones): Table 2 gave the radius, not the phenomenon's own method
    flame: Flame | None  # which gives each threshold at its radius; None where there are only distances


def reach_of(effects: Effects, method: str, thresholds: ThresholdSet, other_crude: Effects | None = None) -> Reach:
    """Give the reach of each zone. With the effects of the `other_crude`, each is the larger of the two."""
    if effects.steady is not None:
        radii = effects.steady.radii(thresholds.steady_fluxes)
        return Reach(radii, np.zeros(radii.shape, bool), None)
    french = _french(effects, method)
    if other_crude is not None:
        french = _larger(french, _french(other_crude, method), effects.flame)
    if thresholds.is_french or french.flame is None:
        return french
    radii = thresholds.radii(french.flame)
    if effects.flame is None or method == "model":
        return Reach(radii, np.zeros(radii.shape, bool), french.flame)
    is_beyond_model = radii > thresholds.radii(effects.flame) * (1 + 1e-6)
    return Reach(radii, is_beyond_model & french.is_tabulated.any(axis=1, keepdims=True), french.flame)


def _french(effects: Effects, method: str) -> Reach:
    """SELS, SEL and SEI."""
    if effects.published is not None and (effects.flame is None or method == "correlation"):
        return Reach(effects.published, np.full(effects.published.shape, effects.flame is not None), None)
    if effects.flame is None:
        raise ValueError("a phenomenon gives a flame or published distances")
    radii = built_in_sets()["fr"].radii(effects.flame)
    model = Reach(radii, np.zeros(radii.shape, bool), effects.flame)
    if method == "larger" and effects.tabulated is not None:
        return _larger(model, Reach(effects.tabulated, np.ones(radii.shape, bool), None), effects.flame)
    return model


def _larger(first: Reach, second: Reach, own_flame: Flame | None) -> Reach:
    radii = np.maximum(first.radii, second.radii)
    is_tabulated = np.where(second.radii > first.radii, second.is_tabulated, first.is_tabulated)
    if first.flame is None or own_flame is None:
        return Reach(radii, is_tabulated, None)
    return Reach(radii, is_tabulated, RaisedFlame(own_flame, radii))
