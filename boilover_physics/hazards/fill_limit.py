"""The highest level at which a tank's zone reaches nothing that is to be protected."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..core.causes import Cause
from ..core.feedback import Feedback
from ..core.layer import Geometry, Layer
from ..core.messages import shown
from ..ground.circles import OVERSHOOT
from ..ground.features import Features
from ..inventory.cells import text_of
from ..inventory.columns import Columns, Role
from ..inventory.positions import Positions
from ..inventory.remarks import Remarks
from ..inventory.surroundings import placed
from ..inventory.tanks import Tanks, holding
from ..models.base import FloatArray
from .phenomena.standard import STANDARD
from .scenarios import Rules

LEVEL_STEP = 1e-3  # m; the limit is a whole number of these
_SCAN = 24  # levels tried from the bottom up, so that the limit holds below itself even if the reach should dip
_NAME = Role("name", "name,nom,label,libelle", fallbacks=("id,identifiant",))

_TARGET_IS_FENCE = Cause(
    "target_is_fence", "The tank stands inside a target. That one is taken as a fence, not to be crossed."
)


@dataclass(frozen=True)
class ZoneReach:
    """The radius of one zone, for the worst of the chosen phenomena."""

    rules: Rules
    zone: int

    def at(self, tanks: Tanks, level: FloatArray, warnings: Remarks | None = None) -> FloatArray:
        radius, filled = np.zeros(len(tanks)), tanks.filled_to(level, self.rules.products)
        # Official distances of a standard boil-over say nothing of a fuller tank, so there our own count too.
        is_fuller = (level > tanks.level) & ~np.isnan(tanks.official[:, 0])
        is_fuller &= holding(tanks.product, self.rules.products, STANDARD.concerns)
        unofficial = replace(filled, official=np.full_like(tanks.official, np.nan))
        for found in self.rules.assess(filled) + self.rules.assess(unofficial, is_fuller):
            # A zone that is not published lies somewhere within the next one, which stands in for it.
            radius[found.rows] = np.maximum(radius[found.rows], np.fmin.reduce(found.radii[:, self.zone :], axis=1))
            if warnings:
                warnings.include_at(found.rows, found.warnings)
        return radius

    def highest_level(self, tanks: Tanks, distance: FloatArray, feedback: Feedback) -> FloatArray:
        """Up to which the zone, as drawn, stays short of `distance` [m]; 0 where it never does."""

        def is_clear(steps: np.ndarray) -> np.ndarray:
            return self.at(tanks, steps * LEVEL_STEP) * OVERSHOOT <= distance

        top = np.ceil(tanks.height / LEVEL_STEP)
        clear, reached = np.zeros(len(tanks)), top + 1
        for done, share in enumerate(np.linspace(0, 1, _SCAN)):
            feedback.progress(done / _SCAN)
            steps = np.maximum(np.round(share * top), 1)
            reached = np.where(is_clear(steps), reached, np.minimum(reached, steps))
            clear = np.where(steps < reached, steps, clear)
        while (reached - clear > 1).any():
            middle = (clear + reached) // 2
            passes = is_clear(middle) | (middle == clear)
            clear, reached = np.where(passes, middle, clear), np.where(passes, reached, middle)
        return np.minimum(np.round(clear * LEVEL_STEP, 6), tanks.height)


def nearest_targets(
    protect: Layer, place: Positions, within: FloatArray, warnings: Remarks, geometry: Geometry, feedback: Feedback
) -> tuple[np.ndarray, FloatArray, list[str]]:
    """Each tank's nearest target `within` [m] or -1, the distance to it, and every target's name."""
    columns = Columns(protect, feedback)
    protect, crs = placed(columns, None, geometry)
    features = Features(protect.geometry or [], crs)
    target, distance, is_fenced = np.full(len(within), -1), np.full(len(within), np.inf), np.zeros(len(within), bool)
    for row in np.flatnonzero(within > 0):
        near, least, most = features.near(place.lon[row], place.lat[row], within[row])
        if len(near):
            near = near[least <= most.min()]
            view = features.seen_from(place.lon[row], place.lat[row], near)
            distances = view.outline_distance()
            target[row], distance[row], is_fenced[row] = (
                near[distances.argmin()],
                distances.min(),
                view.surrounds().any(),
            )
    warnings.add(is_fenced, _TARGET_IS_FENCE())
    labels = [protect.columns[name] for name in columns.candidates(_NAME)[:1]]
    names = [text_of(labels[0][row]) if labels else "" for row in range(len(protect))]
    return target, distance, [shown(name) or f"#{number}" for name, number in zip(names, protect.row_numbers)]
