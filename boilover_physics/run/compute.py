"""A layer of tanks to a run, with its layers `zones` and `tanks`."""

from __future__ import annotations

import numpy as np

from ..core.arrays import joined
from ..core.causes import ASSUMED, Cause
from ..core.feedback import Feedback
from ..core.findings import Finding, finding_of, gravest_first
from ..core.layer import Geometry, Layer, column_of, plain_texts, texts
from ..core.messages import shown
from ..declarations.zone_settings import ZoneSettings
from ..ground.circles import Discs, Ground
from ..hazards.rules import Batch, Rules, outermost, rules_of
from ..hazards.sensitivity import NO_FIRE_RANGE, ranges
from ..hazards.unassessed import explain_missing_zones, flag_unchosen
from ..inventory.table import UserTable
from ..inventory.tanks import Tanks
from ..styles.expressions import tank_label
from ..styles.fields import described
from ..styles.layers import area_style, footprint_swatch, tank_style, tank_swatches, zone_style, zone_swatches
from ..tables.positions import Positions
from ..tables.remarks import Remarks
from .bookkeeping import codes_column
from .ids import run_id
from .model import Run
from .physics import Physics
from .rows import every_row, ground_around, identity
from .tank_fields import input_fields, result_fields, rule_fields

_ASSUMED_CLASS = Cause("assumed_prob_class", "Probability class taken as {value}.", ASSUMED, "default_prob_class")
_ASSUMED_KINETICS = Cause("assumed_kinetics", "Kinetics taken as fast.", ASSUMED, "slow")
_ASSUMED_SLOW = Cause("assumed_slow", "Kinetics taken as slow for {names}, and otherwise as fast.", ASSUMED, "slow")
WEATHER = Cause(
    "weather", "Air taken at {temperature:g} °C and {humidity:g} % relative humidity.", ASSUMED, "air_temperature"
)
_FIRE_SHARES_CLASS = Cause(
    "fire_shares_class",
    "A tank fire takes its tank's probability class, though it is likelier than the boil-over that follows it. It "
    "is fast even where the boil-over is slow, unless it is among the slow phenomena.",
    option="prob_class",
)


def compute_run(
    layer: Layer, settings: ZoneSettings, geometry: Geometry, feedback: Feedback
) -> tuple[Run, list[Layer]]:
    """Compute the run, and all the layers that store it."""
    rules = rules_of(settings)
    table = UserTable(layer, settings, feedback)
    place = table.locate(geometry)
    tanks = rules.read(table, settings, place)
    feedback.progress(0.3)
    reasons = Remarks(table.count)
    assessed = rules.assess(tanks, ~table.errors.present, reasons)
    feedback.progress(0.6)

    reach = outermost(assessed, table.count)
    ground = ground_around(place, reach, table.errors)
    table.refuse_bad_rows()
    has_zones = (reach > 0) & ~table.errors.present
    _assume_classes(table, tanks, has_zones, settings)
    explain_missing_zones(tanks, rules, ~has_zones & ~table.errors.present, reasons)
    not_run = flag_unchosen(tanks, rules, table)

    zones = _zones(assessed, table, tanks, rules, settings, ground, geometry)
    style = zone_style(zone_swatches(rules.used_thresholds, settings.language))
    zones.style = described(style, "zones", settings.language)
    for scenarios in assessed:
        table.warnings.include_at(scenarios.rows, scenarios.warnings)
    weather = finding_of(WEATHER(temperature=settings.air_temperature, humidity=settings.humidity))
    findings = gravest_first([*table.findings(reasons, has_zones), weather, *_fire_findings(rules, settings)])
    physics = Physics(rules, tanks, assessed)
    run = Run(run_id(table, place, tanks, rules, settings), zones, None, findings, physics)
    run.zones = run.stamped(zones)

    more_fields = {"not_run": not_run, "input_file": texts(table.count, shown(layer.file_name, 255))}
    if settings.sensitivity:
        more_fields["ranges"] = texts(table.count, settings.ranges_text())
    more_fields |= {"codes": codes_column(table, reasons), **run.stamp(table.count)}
    run.tanks = _tank_points(physics, table, place, has_zones, reasons, more_fields, settings.language)
    layers = [run.zones, run.tanks]
    if len(flames := _footprints(assessed, table, ground, settings.language)):
        layers.append(run.stamped(flames))
    feedback.progress(1.0)
    return run, layers


def _fire_findings(rules: Rules, settings: ZoneSettings) -> list[Finding]:
    if not rules.has_tank_fire:
        return []
    messages = [*rules.fire_assumptions, _FIRE_SHARES_CLASS()]
    if settings.sensitivity:
        messages.append(NO_FIRE_RANGE())
    return [finding_of(message) for message in messages]


def _assume_classes(table: UserTable, tanks: Tanks, has_zones: np.ndarray, settings: ZoneSettings) -> None:
    if settings.default_prob_class:
        table.assume(has_zones & (tanks.prob_class == ""), _ASSUMED_CLASS, value=settings.default_prob_class)
    lacks_kinetics = has_zones & (tanks.kinetics == "")
    table.assumed.add(lacks_kinetics, "kinetics")
    slow = ", ".join(settings.slow)
    table.assumptions.add(lacks_kinetics, _ASSUMED_SLOW(names=slow) if slow else _ASSUMED_KINETICS())


def _tank_points(
    physics: Physics,
    table: UserTable,
    place: Positions,
    has_zones: np.ndarray,
    reasons: Remarks,
    more_fields: dict[str, np.ndarray],
    language: str,
) -> Layer:
    rules, tanks, scenarios = physics
    fields = result_fields(scenarios, rules, table.count) | input_fields(tanks, rules) | rule_fields(rules, tanks)
    status = np.where(has_zones, texts(1, "ok"), texts(1, "no_boilover"))
    style = tank_style("status", tank_swatches(language), tank_label(table.count))
    layer = every_row("tanks", table, place, tanks.product, status, reasons, fields | more_fields, style)
    users_fields = list(layer.columns)[len(layer.columns) - len(table.layer.columns) :]
    layer.style = described(style, "tanks", language, users_fields)
    return layer


def _footprints(assessed: list[Batch], table: UserTable, ground: Ground, language: str) -> Layer:
    assessed = [scenarios for scenarios in assessed if scenarios.phenomenon.has_footprint]
    rows = joined([s.rows for s in assessed], int)
    radius = joined([s.effects.steps["flame_r_m"] for s in assessed], float)
    names = joined([texts(len(s.rows), s.phenomenon.name) for s in assessed])
    valid = ~table.errors.present[rows]
    columns = {**identity(table, rows[valid]), "phenomenon": names[valid], "radius_m": radius[valid]}
    style = described(area_style("phenomenon", [footprint_swatch(language)]), "flames", language)
    return Layer("flames", columns, ground.discs(rows[valid], radius[valid]), ground.crs, "MultiPolygon", style)


def _zones(
    assessed: list[Batch],
    table: UserTable,
    tanks: Tanks,
    rules: Rules,
    settings: ZoneSettings,
    ground: Ground,
    geometry: Geometry,
) -> Layer:
    thresholds = rules.thresholds
    tank = joined([s.rows for s in assessed], int)
    radii = np.vstack([np.empty((0, len(thresholds.zones))), *(s.radii for s in assessed)])
    inner = _inner_radii(radii, settings.rings)
    warnings = Remarks(len(tank))
    warnings.include(table.warnings.texts[tank])
    warnings.include(joined([s.warnings for s in assessed]))
    kinetics = joined([_kinetics(scenarios, tanks, settings) for scenarios in assessed])

    scenario, zone = np.nonzero(~np.isnan(radii) & ~table.errors.present[tank, None])
    largest_first = np.lexsort((-zone, -radii[scenario, zone]))
    scenario, zone = scenario[largest_first], zone[largest_first]
    rows, radius = tank[scenario], radii[scenario, zone]
    is_steady = joined([np.full(len(s.rows), s.phenomenon.is_steady) for s in assessed], bool)[scenario]
    prob_class = np.where(tanks.prob_class == "", texts(1, settings.default_prob_class), tanks.prob_class)
    columns = {
        **identity(table, rows),
        "product": tanks.product[rows],
        "phenomenon": joined([texts(len(s.rows), s.phenomenon.name) for s in assessed])[scenario],
        "zone": column_of(thresholds.names)[zone],
        "dose": np.where(is_steady, np.nan, np.array([threshold.dose for threshold in thresholds.zones])[zone]),
        "radius_m": radius,
        **{name: values[scenario, zone] for name, values in _ranges(assessed, tanks, rules, settings).items()},
        "onset_h": joined([s.hours(s.effects.onset) for s in assessed], float)[scenario],
        "earliest_h": joined([s.hours(s.effects.earliest) for s in assessed], float)[scenario],
        "prob_class": prob_class[rows],
        "kinetics": kinetics[scenario],
        "method": joined(s.zone_methods.ravel() for s in assessed).reshape(radii.shape)[scenario, zone],
        "thresholds": texts(len(rows), thresholds.spec),
        "warnings": plain_texts(warnings.texts)[scenario],
        "scenarios": np.full(len(rows), len(np.unique(scenario))),
        "flux_kw_m2": np.where(is_steady, thresholds.steady_fluxes[zone], np.nan),
        "unreached": joined([s.is_unreached.sum(axis=1) for s in assessed], int)[scenario],
    }
    return Layer(
        "zones", columns, Discs(ground, rows, radius, inner[scenario, zone], geometry), ground.crs, "MultiPolygon"
    )


def _kinetics(scenarios: Batch, tanks: Tanks, settings: ZoneSettings) -> np.ndarray:
    """A tank is called slow for the hours before its fireball. Its fire gives no such time."""
    assumed = texts(len(scenarios.rows), "slow" if scenarios.phenomenon.name in settings.slow else "fast")
    stated = tanks.kinetics[scenarios.rows]
    return assumed if scenarios.phenomenon.is_steady else np.where(stated == "", assumed, stated)


def _inner_radii(radii: np.ndarray, as_rings: bool) -> np.ndarray:
    inner = np.zeros(radii.shape)
    if as_rings:
        inner[:, 1:] = np.nan_to_num(radii[:, :-1])
    # A ring of no width would have no geometry, so it stays a disc.
    inner[inner >= radii] = 0.0
    return inner


def _ranges(assessed: list[Batch], tanks: Tanks, rules: Rules, settings: ZoneSettings) -> dict[str, np.ndarray]:
    if not settings.sensitivity:
        return {}
    spreads = [ranges(scenarios, tanks, rules, settings) for scenarios in assessed]
    shape = (-1, len(rules.thresholds.zones))
    return {
        "low_m": joined((spread.low.ravel() for spread in spreads), float).reshape(shape),
        "high_m": joined((spread.high.ravel() for spread in spreads), float).reshape(shape),
        "driver": joined(spread.driver.ravel() for spread in spreads).reshape(shape),
    }
