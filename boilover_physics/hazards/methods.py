"""Which distances count where there are several: the model's, Table 2's, and those of the other crude."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..models.base import FloatArray
from ..models.radiation import Flame
from .phenomena.base import Effects
from .raised_flame import RaisedFlame
from .thresholds import ThresholdSet, built_in_sets

METHODS = ("model", "correlation", "larger")


@dataclass(frozen=True)
class Reach:
    radii: FloatArray  # (tanks, zones) [m], NaN where the method gives no such zone
    is_tabulated: np.ndarray  # (tanks, zones): Table 2 gave the radius, not the phenomenon's own method
    flame: Flame | None  # which gives each threshold at its radius; None where there are only distances


def reach_of(effects: Effects, method: str, thresholds: ThresholdSet, other_crude: Effects | None = None) -> Reach:
    """With the effects of the `other_crude`, each zone is the larger of the two."""
    if effects.steady is not None:
        radii = np.column_stack([effects.steady.reach(flux * 1e3) for flux in thresholds.steady_fluxes])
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
