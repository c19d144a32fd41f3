"""The highest level at which a tank's zone reaches nothing that is to be protected."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..core.arrays import take
from ..core.feedback import Feedback
from ..core.findings import REASON, Cause, finding_of
from ..core.layer import Crs, Geometry, Layer, column_of, texts
from ..core.messages import say, shown
from ..core.settings import Setting
from ..declarations.analysis_settings import FillSettings
from ..declarations.inputs import FillInputs
from ..errors import InputError
from ..ground.circles import OVERSHOOT
from ..ground.features import Features
from ..hazards.phenomena.standard import STANDARD
from ..hazards.rules import Rules, rules_of
from ..hazards.unassessed import explain_missing_zones, flag_unchosen
from ..inventory.stated import exclusions_only
from ..inventory.surroundings import placed_beside
from ..inventory.table import UserTable
from ..inventory.tanks import Tanks, holding, read_inventory
from ..inventory.targets import layer_notices, remoteness_notices
from ..models.base import FloatArray
from ..run.bookkeeping import record
from ..run.rows import answer_lines, every_row
from ..styles.fields import described, rounded_down
from ..styles.layers import AMBER, BLACK, RED, WHITE, status_style
from ..tables.cells import text_of
from ..tables.columns import Columns
from ..tables.positions import Positions
from ..tables.remarks import Remarks
from ..tables.roles import Role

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

_OUTCOMES = {
    "full": (say("Can be filled to the top"), BLACK),
    "limited": (say("Limited level"), AMBER),
    "none": (say("No level is low enough"), RED),
    "no_boilover": (say("Tank without zones"), WHITE),
}
_LABEL = f"concat(tank_id, ' ≤ ' || {rounded_down('max_level', 2)} || ' m')"


@dataclass(frozen=True)
class ZoneReach:
    """The radius of one zone, for the worst of the chosen phenomena."""

    rules: Rules
    zone: int

    def at(self, tanks: Tanks, level: FloatArray, warnings: Remarks | None = None) -> FloatArray:
        radius, filled = np.zeros(len(tanks)), tanks.filled_to(level, self.rules.products)
        # Official distances of a standard boil-over say nothing of a fuller tank, so there our own count too.
        is_fuller = (level > tanks.level) & (~np.isnan(tanks.official[:, 0]) | tanks.stated.astype(bool))
        is_fuller &= holding(tanks.product, self.rules.products, STANDARD.concerns)
        unofficial = replace(filled.unofficial, stated=exclusions_only(filled.stated))
        for batch in self.rules.assess(filled) + self.rules.assess(unofficial, is_fuller):
            # A zone that is not published lies somewhere within the next one, which stands in for it.
            published = np.fmin.reduce(batch.radii[:, self.zone :], axis=1)
            published[batch.is_unreached[:, self.zone]] = 0.0
            radius[batch.rows] = np.maximum(radius[batch.rows], published)
            if warnings:
                warnings.include_at(batch.rows, batch.warnings)
        return radius

    def highest_level(self, tanks: Tanks, distance: FloatArray, feedback: Feedback) -> FloatArray:
        """Give the level up to which the zone, as drawn, stays short of `distance` [m]; 0 where it never does."""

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
class Protected:
    """The nearest target to each tank."""

    name: np.ndarray  # None where none is near
    row_number: np.ndarray  # likewise
    distance: FloatArray  # m, infinite where none is near


@dataclass(frozen=True)
class Limits:
    """Each tank's fill limit and reaches [m]. The level and its reach are NaN where it has no zone even when full."""

    level: FloatArray  # 0 where none is low enough
    reach: FloatArray  # at that level, or when full if there is none
    full_reach: FloatArray
    lowest_reach: FloatArray
    targets: Protected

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
    """Find each tank's fill limit. `valid` holds the good rows' indices, and `protect` has its shapes in `crs`."""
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
    """Say why a tank has no zone, or no level that helps."""
    reasons = Remarks(len(tanks))
    brimful = tanks.filled_to(tanks.height, rules.products)
    explain_missing_zones(brimful, rules, ~limits.has_zone, reasons)
    rules.assess(brimful, ~limits.has_zone & ~errors.present, reasons)
    reasons.add(limits.has_zone & (limits.lowest_reach == limits.full_reach), _LEVEL_MAKES_NO_DIFFERENCE())
    reasons.add(limits.level == 0, _NO_LEVEL_LOW_ENOUGH())
    return reasons


def warn_of_limits(limits: Limits, tanks: Tanks, rules: Rules, table: UserTable) -> None:
    flag_unchosen(tanks, rules, table)
    table.warnings.add(tanks.level > limits.level, _LEVEL_ABOVE_LIMIT())


def _nearest_targets(protect: Layer, crs: Crs, place: Positions, within: FloatArray, warnings: Remarks) -> Protected:
    """The nearest target to each tank, of those that may lie `within` [m] of it."""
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
    return Protected(names[target], row_numbers[target], distance)


def _target_names(protect: Layer) -> list[str]:
    labels = [protect.columns[name] for name in Columns(protect, Feedback()).candidates(_NAME)[:1]]
    names = [text_of(labels[0][row]) if labels else "" for row in range(len(protect))]
    return [shown(name) or f"#{number}" for name, number in zip(names, protect.row_numbers)]


def limit_layer(
    table: UserTable, place: Positions, tanks: Tanks, zone: str, limits: Limits, reasons: Remarks, language: str
) -> Layer:
    targets = limits.targets
    fields = {
        "zone": texts(table.count, zone),
        "max_level": limits.level,
        "max_pct": np.floor(1000 * np.round(limits.level / tanks.height, 9)) / 10,
        "lost_m3": (tanks.height - limits.level) * tanks.area,
        "target": targets.name,
        "target_row": targets.row_number,
        "distance_m": np.where(np.isfinite(targets.distance), targets.distance, np.nan),
        "reach_m": limits.reach,
    }
    style = described(status_style("status", _OUTCOMES, language, _LABEL), "limits", language)
    return every_row("limits", table, place, tanks.product, _status(limits, tanks), reasons, fields, style)


def _status(limits: Limits, tanks: Tanks) -> np.ndarray:
    status = texts(len(tanks), "no_boilover")
    status[limits.has_zone] = "none"
    status[limits.level > 0] = "limited"
    status[limits.level >= tanks.height] = "full"
    return status


def limits_in_words(layers: list[Layer]) -> list[str]:
    status = layers[0].columns["status"]
    is_bound = (status == "none") | (status == "limited")
    return answer_lines(layers[0], is_bound | (status == "full"), is_bound, _sentence)


def _sentence(row: dict[str, Any]) -> str:
    tank, zone, target = shown(row["tank_id"]), shown(row["zone"]), row["target"]
    if row["status"] == "full":
        return say("{tank} can be filled to the top: its zone {zone} reaches no target.", tank=tank, zone=zone)
    if row["status"] == "none":
        return say(
            "{tank} has no level low enough: its zone {zone} reaches {target}.", tank=tank, zone=zone, target=target
        )
    return say(
        "{tank} can be filled to {level:.2f} m ({share:.1f} %) before its zone {zone} reaches {target}.",
        tank=tank,
        level=np.floor(np.round(100 * row["max_level"], 6)) / 100,
        share=row["max_pct"],
        zone=zone,
        target=target,
    )


def fill_limit(inputs: FillInputs, settings: FillSettings, geometry: Geometry, feedback: Feedback) -> list[Layer]:
    rules = rules_of(settings)
    if "bleve" in settings.phenomena:
        raise InputError(
            say("An LPG vessel is not an upright cylinder, so it has no fill limit here. Leave out bleve.")
        )
    names = rules.thresholds.names
    zone = str(Setting("choice", say("Zone"), "", names[-1], choices=tuple(names)).checked(settings.zone))
    table, place, tanks = read_inventory(inputs.inventory, settings, rules.products, rules.concerns, geometry, feedback)
    reach, tanks = ZoneReach(rules, names.index(zone)), rules.complete(tanks, table)
    valid = table.refuse_bad_rows()

    protect, crs = placed_beside(inputs.protect, settings.protect_crs, feedback.option("protect_crs"), geometry)
    limits = fill_limits(reach, tanks, valid, place, protect, crs, table.warnings, feedback)
    reasons = explain_limits(limits, tanks, rules, table.errors)
    warn_of_limits(limits, tanks, rules, table)
    remoteness = remoteness_notices(Features(protect.geometry or [], crs), place.lon[valid], place.lat[valid], 0.0)
    notices = [*layer_notices(protect), *remoteness, *rules.assumptions]
    feedback.report([*map(finding_of, notices), *table.findings(reasons, limits.has_zone)])
    return [limit_layer(table, place, tanks, zone, limits, reasons, settings.language), record(settings)]
