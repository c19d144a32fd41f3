"""The highest level at which a tank's zone reaches nothing that is to be protected."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..inventory.cells import text_of
from ..inventory.columns import Columns, Role
from ..inventory.layer import Geometry, Layer, column_of
from ..inventory.positions import Positions
from ..inventory.remarks import Remarks
from ..inventory.table import Table
from ..inventory.tanks import Tanks, holding, take
from ..messages import say, shown
from ..models.base import FloatArray
from ..settings import Setting, setting
from .circles import OVERSHOOT
from .features import Features, placed
from .job import INVENTORY, Job, Port
from .phenomena.standard import STANDARD
from .record import record
from .rows import every_row
from .scenarios import Rules
from .settings import DistanceSettings, LanguageSettings
from .styles import AMBER, BLACK, RED, WHITE, status_style
from .zones import explain_missing_zones, flag_unchosen

_STEP = 1e-3  # m; the limit is a whole number of these
_SCAN = 24  # levels tried from the bottom up, so that the limit holds below itself even if the reach should dip
_NAME = Role("name", "name,nom,label,libelle", fallbacks=("id,identifiant",))
_OUTCOMES = {
    "full": (say("Can be filled to the top"), BLACK),
    "limited": (say("Limited level"), AMBER),
    "none": (say("No level is low enough"), RED),
    "no_boilover": (say("Tank without zones"), WHITE),
}


class FillSettings(LanguageSettings, DistanceSettings):
    zone: str | None = setting("text", "Zone", "The one that must reach no target. If empty, the outermost: SEI.")


@dataclass(frozen=True)
class _Reach:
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
            return self.at(tanks, steps * _STEP) * OVERSHOOT <= distance

        top = np.ceil(tanks.height / _STEP)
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
        return np.minimum(np.round(clear * _STEP, 6), tanks.height)


def fill_limit(
    layer: Layer, protect: Layer, settings: FillSettings, geometry: Geometry, feedback: Feedback
) -> list[Layer]:
    rules = settings.rules()
    if "bleve" in settings.phenomena:
        raise InputError(
            say("An LPG vessel is not an upright cylinder, so it has no fill limit here. Leave out bleve.")
        )
    names = rules.thresholds.names
    zone = Setting("choice", say("Zone"), "", names[-1], choices=tuple(names)).checked(settings.zone)
    reach, table = _Reach(rules, names.index(zone)), Table(layer, settings, feedback)
    place = table.locate(geometry)
    tanks = rules.read(table, settings, place)
    valid = table.refuse_bad_rows()

    full, low, at_limit, level = np.zeros((4, table.count))
    some = take(tanks, valid)
    full[valid], low[valid] = reach.at(some, some.height), reach.at(some, np.full(len(some), _STEP))
    target, distance, target_names = _nearest(protect, place, 2 * full, table.warnings, geometry, feedback)
    level[valid] = reach.highest_level(some, distance[valid], feedback)
    warnings = Remarks(len(some))
    at_limit[valid] = reach.at(some, np.where(level[valid] > 0, level[valid], some.height), warnings)
    table.warnings.include_at(valid, warnings.texts)

    has_zone = full > 0
    level[~has_zone] = at_limit[~has_zone] = np.nan
    status = column_of(list(_OUTCOMES))[np.select([level >= tanks.height, level > 0, has_zone], range(3), 3)]
    reasons = Remarks(table.count)
    brimful = tanks.filled_to(tanks.height, rules.products)
    explain_missing_zones(brimful, rules, ~has_zone, reasons)
    rules.assess(brimful, ~has_zone & ~table.errors.present, reasons)
    reasons.add(has_zone & (low == full), say("The level makes no difference to this zone."))
    reasons.add(status == "none", say("No level is low enough: the zone reaches the target at any."))
    flag_unchosen(tanks, rules, table)
    table.warnings.add(tanks.level > level, say("The tank's level is above its limit."))
    results = {
        "zone": column_of([zone] * table.count),
        "max_level": level,
        "max_pct": np.floor(1000 * np.round(level / tanks.height, 9)) / 10,
        "lost_m3": (tanks.height - level) * tanks.area,
        "target": column_of([*target_names, None])[target],
        "target_row": column_of([*protect.row_numbers.tolist(), None])[target],
        "distance_m": np.where(target >= 0, distance, np.nan),
        "reach_m": at_limit,
    }
    style = status_style("status", _OUTCOMES, settings.language)
    return [every_row("limits", table, place, tanks.product, status, reasons, results, style), record(settings)]


def _nearest(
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
    warnings.add(is_fenced, say("The tank stands inside a target. That one is taken as a fence, not to be crossed."))
    labels = [protect.columns[name] for name in columns.candidates(_NAME)[:1]]
    names = [text_of(labels[0][row]) if labels else "" for row in range(len(protect))]
    return target, distance, [shown(name) or f"#{number}" for name, number in zip(names, protect.row_numbers)]


FILL_LIMIT = Job(
    command="fill-limit",
    algorithm="filllimit",
    label=say("Highest fill level"),
    help=say(
        "Finds for each tank the highest level at which a zone reaches none of the targets, there or at any lower "
        "level. A low tank boils over sooner, so a limit shortens the reach and the time."
    ),
    settings=FillSettings,
    inputs=(
        INVENTORY,
        Port(
            "protect", say("Targets to protect"), say("Points, lines or polygons. A polygon around a tank is a fence.")
        ),
    ),
    outputs=(
        Port(
            "limits",
            say("Fill limits"),
            say("Every input row, with max_level and the target that binds."),
            kind="Point",
        ),
    ),
    run=fill_limit,
    summary={"limits": "tank_id product status max_level max_pct lost_m3 target distance_m reason"},
)
