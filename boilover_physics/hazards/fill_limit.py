"""The highest level at which a tank's zone reaches nothing that is to be protected."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..core.causes import REASON, Cause
from ..core.feedback import Feedback
from ..core.layer import Crs, Layer, column_of
from ..core.messages import shown
from ..ground.circles import OVERSHOOT
from ..ground.features import Features
from ..inventory.cells import text_of
from ..inventory.columns import Columns, Role
from ..inventory.positions import Positions
from ..inventory.remarks import Remarks
from ..inventory.table import Table
from ..inventory.tanks import Tanks, holding, take
from ..models.base import FloatArray
from .phenomena.standard import STANDARD
from .scenarios import Rules
from .unassessed import explain_missing_zones, flag_unchosen

LEVEL_STEP = 1e-3  # m; the limit is a whole number of these
_SCAN = 24  # levels tried from the bottom up, so that the limit holds below itself even if the reach should dip
_NAME = Role("name", "name,nom,label,libelle", fallbacks=("id,identifiant",))

_TARGET_IS_FENCE = Cause(
    "target_is_fence", "The tank stands inside a target. That one is taken as a fence, not to be crossed."
)
_LEVEL_MAKES_NO_DIFFERENCE = Cause("level_makes_no_difference", "The level makes no difference to this zone.", REASON)
_NO_LEVEL_LOW_ENOUGH = Cause(
    "no_level_low_enough", "No level is low enough: the zone reaches the target at any.", REASON
)
_LEVEL_ABOVE_LIMIT = Cause("level_above_limit", "The tank's level is above its limit.")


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
        for scenarios in self.rules.assess(filled) + self.rules.assess(unofficial, is_fuller):
            # A zone that is not published lies somewhere within the next one, which stands in for it.
            published = np.fmin.reduce(scenarios.radii[:, self.zone :], axis=1)
            published[scenarios.is_unreached[:, self.zone]] = 0.0
            radius[scenarios.rows] = np.maximum(radius[scenarios.rows], published)
            if warnings:
                warnings.include_at(scenarios.rows, scenarios.warnings)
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


@dataclass(frozen=True)
class Targets:
    """The nearest one to each tank."""

    name: np.ndarray  # None where none is near
    row_number: np.ndarray  # likewise
    distance: FloatArray  # m, infinite where none is near


@dataclass(frozen=True)
class Limits:
    """For each tank [m]. The level and its reach are NaN where the tank has no zone even when full."""

    level: FloatArray  # 0 where none is low enough
    reach: FloatArray  # at that level, or when full if there is none
    full_reach: FloatArray
    lowest_reach: FloatArray
    targets: Targets

    @property
    def has_zone(self) -> np.ndarray:
        return self.full_reach > 0


def fill_limits(
    reach: ZoneReach,
    tanks: Tanks,
    valid: np.ndarray,
    place: Positions,
    protect: Layer,
    crs: Crs,
    warnings: Remarks,
    feedback: Feedback,
) -> Limits:
    """`valid` holds the indices of the good rows, and `protect` has its shapes in `crs`."""
    full, lowest, at_limit, level = np.zeros((4, len(tanks)))
    valid_tanks = take(tanks, valid)
    full[valid] = reach.at(valid_tanks, valid_tanks.height)
    lowest[valid] = reach.at(valid_tanks, np.full(len(valid), LEVEL_STEP))
    targets = _nearest_targets(protect, crs, place, 2 * full, warnings)
    level[valid] = reach.highest_level(valid_tanks, targets.distance[valid], feedback)

    limit_warnings = Remarks(len(valid))
    limit_or_full = np.where(level[valid] > 0, level[valid], valid_tanks.height)
    at_limit[valid] = reach.at(valid_tanks, limit_or_full, limit_warnings)
    warnings.include_at(valid, limit_warnings.texts)
    return Limits(np.where(full > 0, level, np.nan), np.where(full > 0, at_limit, np.nan), full, lowest, targets)


def explain_limits(limits: Limits, tanks: Tanks, rules: Rules, errors: Remarks) -> Remarks:
    """Why a tank has no zone, or no level that helps."""
    reasons = Remarks(len(tanks))
    brimful = tanks.filled_to(tanks.height, rules.products)
    explain_missing_zones(brimful, rules, ~limits.has_zone, reasons)
    rules.assess(brimful, ~limits.has_zone & ~errors.present, reasons)
    reasons.add(limits.has_zone & (limits.lowest_reach == limits.full_reach), _LEVEL_MAKES_NO_DIFFERENCE())
    reasons.add(limits.level == 0, _NO_LEVEL_LOW_ENOUGH())
    return reasons


def warn_of_limits(limits: Limits, tanks: Tanks, rules: Rules, table: Table) -> None:
    flag_unchosen(tanks, rules, table)
    table.warnings.add(tanks.level > limits.level, _LEVEL_ABOVE_LIMIT())


def _nearest_targets(protect: Layer, crs: Crs, place: Positions, within: FloatArray, warnings: Remarks) -> Targets:
    """Of those that may lie `within` [m] of each tank."""
    features = Features(protect.geometry or [], crs)
    target, distance, is_fenced = np.full(len(within), -1), np.full(len(within), np.inf), np.zeros(len(within), bool)
    for row in np.flatnonzero(within > 0):
        near, least, most = features.near(place.lon[row], place.lat[row], within[row])
        if len(near):
            near = near[least <= most.min()]
            view = features.seen_from(place.lon[row], place.lat[row], near)
            distances = view.outline_distance()
            target[row], distance[row] = near[distances.argmin()], distances.min()
            is_fenced[row] = view.surrounds().any()
    warnings.add(is_fenced, _TARGET_IS_FENCE())
    # A tank with no target has the index -1, which picks the None.
    names = column_of([*_target_names(protect), None])
    row_numbers = column_of([*protect.row_numbers.tolist(), None])
    return Targets(names[target], row_numbers[target], distance)


def _target_names(protect: Layer) -> list[str]:
    labels = [protect.columns[name] for name in Columns(protect, Feedback()).candidates(_NAME)[:1]]
    names = [text_of(labels[0][row]) if labels else "" for row in range(len(protect))]
    return [shown(name) or f"#{number}" for name, number in zip(names, protect.row_numbers)]
