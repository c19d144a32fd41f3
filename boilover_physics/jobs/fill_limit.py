"""The job that gives the highest level at which a zone reaches no target."""

from __future__ import annotations

from ..core.feedback import Feedback
from ..core.findings import finding_of
from ..core.job import Job, Port
from ..core.layer import Geometry, Layer
from ..core.messages import say
from ..core.settings import LanguageSettings, Setting, setting
from ..errors import InputError
from ..ground.features import Features
from ..hazards.distance_settings import DistanceSettings
from ..hazards.fill_limit import ZoneReach, explain_limits, fill_limits, warn_of_limits
from ..inventory.surroundings import placed_beside
from ..inventory.table import Table
from ..inventory.targets import layer_notices, remoteness_notices
from ..results.limit_layer import limit_layer, limits_in_words
from ..results.record import record
from .ports import INVENTORY


class FillSettings(LanguageSettings, DistanceSettings):
    zone: str | None = setting("text", "Zone", "The one that must reach no target. If empty, the outermost: SEI.")
    protect_crs: str | None = setting("crs", "CRS of the targets", "For targets that state none.", advanced=True)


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

    protect, crs = placed_beside(protect, settings.protect_crs, feedback.option("protect_crs"), geometry)
    limits = fill_limits(reach, tanks, valid, place, protect, crs, table.warnings, feedback)
    reasons = explain_limits(limits, tanks, rules, table.errors)
    warn_of_limits(limits, tanks, rules, table)
    remoteness = remoteness_notices(Features(protect.geometry or [], crs), place.lon[valid], place.lat[valid], 0.0)
    notices = [*layer_notices(protect), *remoteness, *rules.fire_assumptions]
    feedback.report([*map(finding_of, notices), *table.findings(reasons, limits.has_zone)])
    return [limit_layer(table, place, tanks, zone, limits, reasons, settings.language), record(settings)]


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
    answer=limits_in_words,
)
