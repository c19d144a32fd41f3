"""The job that gives the highest level at which a zone reaches no target."""

from __future__ import annotations

import numpy as np

from ..core.causes import REASON, Cause
from ..core.feedback import Feedback
from ..core.job import Job, Port
from ..core.layer import Geometry, Layer, column_of
from ..core.messages import say
from ..core.settings import LanguageSettings, Setting, setting
from ..errors import InputError
from ..hazards.distance_settings import DistanceSettings
from ..hazards.fill_limit import LEVEL_STEP, ZoneReach, nearest_targets
from ..hazards.unassessed import explain_missing_zones, flag_unchosen
from ..inventory.remarks import Remarks
from ..inventory.table import Table
from ..inventory.tanks import take
from ..results.record import record
from ..results.rows import every_row
from ..results.styles import AMBER, BLACK, RED, WHITE, status_style
from .ports import INVENTORY

_OUTCOMES = {
    "full": (say("Can be filled to the top"), BLACK),
    "limited": (say("Limited level"), AMBER),
    "none": (say("No level is low enough"), RED),
    "no_boilover": (say("Tank without zones"), WHITE),
}

_LEVEL_MAKES_NO_DIFFERENCE = Cause("level_makes_no_difference", "The level makes no difference to this zone.", REASON)
_NO_LEVEL_LOW_ENOUGH = Cause(
    "no_level_low_enough", "No level is low enough: the zone reaches the target at any.", REASON
)
_LEVEL_ABOVE_LIMIT = Cause("level_above_limit", "The tank's level is above its limit.")


class FillSettings(LanguageSettings, DistanceSettings):
    zone: str | None = setting("text", "Zone", "The one that must reach no target. If empty, the outermost: SEI.")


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
    reach, table = ZoneReach(rules, names.index(zone)), Table(layer, settings, feedback)
    place = table.locate(geometry)
    tanks = rules.read(table, settings, place)
    valid = table.refuse_bad_rows()

    full, low, at_limit, level = np.zeros((4, table.count))
    some = take(tanks, valid)
    full[valid], low[valid] = reach.at(some, some.height), reach.at(some, np.full(len(some), LEVEL_STEP))
    target, distance, target_names = nearest_targets(protect, place, 2 * full, table.warnings, geometry, feedback)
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
    reasons.add(has_zone & (low == full), _LEVEL_MAKES_NO_DIFFERENCE())
    reasons.add(status == "none", _NO_LEVEL_LOW_ENOUGH())
    flag_unchosen(tanks, rules, table)
    table.warnings.add(tanks.level > level, _LEVEL_ABOVE_LIMIT())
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
    feedback.report(table.findings(reasons, has_zone))
    return [every_row("limits", table, place, tanks.product, status, reasons, results, style), record(settings)]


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
