"""The main job: a layer of tanks to the layers `zones` and `tanks`."""

from __future__ import annotations

import numpy as np

from ..core.feedback import Feedback
from ..core.layer import Geometry, Layer, column_of, texts
from ..ground.circles import Discs, Ground
from ..hazards.distance_settings import ZoneSettings
from ..hazards.scenarios import Rules, Scenarios, outermost
from ..hazards.sensitivity import ranges
from ..hazards.unassessed import explain_missing_zones, flag_unchosen
from ..inventory.remarks import Remarks
from ..inventory.table import Table
from ..inventory.tanks import Tanks
from .record import record
from .rows import every_row, ground_around, identity, joined
from .styles import area_style, footprint_swatch, point_style, tank_swatches, zone_swatches
from .tank_fields import input_fields, result_fields, rule_fields

# Labels only fit on a circle that is some centimetres across on the map.
_LABEL = "if(radius_m * 1000 / @map_scale > 18, tank_id || ' ' || zone || ' ' || ceil(radius_m) || ' m', '')"


def hazard_zones(layer: Layer, settings: ZoneSettings, geometry: Geometry, feedback: Feedback) -> list[Layer]:
    rules = settings.rules()
    table = Table(layer, settings, feedback)
    place = table.locate(geometry)
    tanks = rules.read(table, settings, place)
    feedback.progress(0.3)
    reasons = Remarks(table.count)
    found = rules.assess(tanks, ~table.errors.present, reasons)
    feedback.progress(0.6)

    reach = outermost(found, table.count)
    ground = ground_around(place, reach, table.errors)
    table.refuse_bad_rows()
    has_zones = (reach > 0) & ~table.errors.present
    if settings.default_prob_class:
        table.assumed.add(has_zones & (tanks.prob_class == ""), "prob_class")
    table.assumed.add(has_zones & (tanks.kinetics == ""), "kinetics")
    explain_missing_zones(tanks, rules, ~has_zones & ~table.errors.present, reasons)

    not_run = flag_unchosen(tanks, rules, table)

    zones = _zones(found, table, tanks, rules, settings, ground, geometry)
    zones.style = area_style("zone", zone_swatches(rules.thresholds, settings.language), _LABEL)
    for scenarios in found:
        table.warnings.include_at(scenarios.rows, scenarios.warnings)
    results = {**result_fields(found, rules, table.count), **input_fields(tanks, rules), **rule_fields(rules, tanks)}
    results["not_run"] = not_run
    if settings.sensitivity:
        results["ranges"] = texts(table.count, settings.ranges_text())
    style = point_style("status", tank_swatches(settings.language), "tank_id")
    status = column_of(["no_boilover", "ok"])[has_zones * 1]
    points = every_row("tanks", table, place, tanks.product, status, reasons, results, style)
    feedback.progress(1.0)
    flames = _footprints(found, table, ground, settings.language)
    return [zones, points, *[flames] * bool(len(flames)), record(settings)]


def _footprints(found: list[Scenarios], table: Table, ground: Ground, language: str) -> Layer:
    found = [scenarios for scenarios in found if scenarios.phenomenon.has_footprint]
    rows = joined([s.rows for s in found], int)
    radius = joined([s.effects.steps["flame_r_m"] for s in found], float)
    names = joined([texts(len(s.rows), s.phenomenon.name) for s in found])
    valid = ~table.errors.present[rows]
    columns = {**identity(table, rows[valid]), "phenomenon": names[valid], "radius_m": radius[valid]}
    style = area_style("phenomenon", [footprint_swatch(language)])
    return Layer("flames", columns, ground.discs(rows[valid], radius[valid]), ground.crs, "MultiPolygon", style)


def _zones(
    found: list[Scenarios],
    table: Table,
    tanks: Tanks,
    rules: Rules,
    settings: ZoneSettings,
    ground: Ground,
    geometry: Geometry,
) -> Layer:
    thresholds = rules.thresholds
    tank = joined([s.rows for s in found], int)
    radii = np.vstack([np.empty((0, len(thresholds.zones))), *(s.radii for s in found)])
    inner = np.nan_to_num(np.column_stack([np.zeros(len(tank)), radii[:, :-1]])) * settings.rings
    warnings = Remarks(len(tank))
    warnings.include(table.warnings.texts[tank])
    warnings.include(joined([s.warnings for s in found]))
    kinetics = joined([texts(len(s.rows), "slow" if s.phenomenon.name in settings.slow else "fast") for s in found])

    # A ring of no width would have no geometry, so it stays a disc.
    inner[inner >= radii] = 0.0
    scenario, zone = np.nonzero(~np.isnan(radii) & ~table.errors.present[tank, None])
    largest_first = np.lexsort((-zone, -radii[scenario, zone]))
    scenario, zone = scenario[largest_first], zone[largest_first]
    rows, radius = tank[scenario], radii[scenario, zone]
    prob_class = np.where(tanks.prob_class == "", texts(1, settings.default_prob_class), tanks.prob_class)
    columns = {
        **identity(table, rows),
        "product": tanks.product[rows],
        "phenomenon": joined([texts(len(s.rows), s.phenomenon.name) for s in found])[scenario],
        "zone": column_of(thresholds.names)[zone],
        "dose": np.array([threshold.dose for threshold in thresholds.zones])[zone],
        "radius_m": radius,
        **{name: values[scenario, zone] for name, values in _ranges(found, tanks, rules, settings).items()},
        "onset_h": joined([s.hours(s.effects.onset) for s in found], float)[scenario],
        "earliest_h": joined([s.hours(s.effects.earliest) for s in found], float)[scenario],
        "prob_class": prob_class[rows],
        "kinetics": np.where(tanks.kinetics[tank] == "", kinetics, tanks.kinetics[tank])[scenario],
        "method": joined(s.zone_methods.ravel() for s in found).reshape(radii.shape)[scenario, zone],
        "thresholds": texts(len(rows), thresholds.spec),
        "warnings": warnings.texts[scenario],
    }
    return Layer(
        "zones", columns, Discs(ground, rows, radius, inner[scenario, zone], geometry), ground.crs, "MultiPolygon"
    )


def _ranges(found: list[Scenarios], tanks: Tanks, rules: Rules, settings: ZoneSettings) -> dict[str, np.ndarray]:
    if not settings.sensitivity:
        return {}
    each, shape = [ranges(scenarios, tanks, rules, settings) for scenarios in found], (-1, len(rules.thresholds.zones))
    return {
        "low_m": joined((found.low.ravel() for found in each), float).reshape(shape),
        "high_m": joined((found.high.ravel() for found in each), float).reshape(shape),
        "driver": joined(found.driver.ravel() for found in each).reshape(shape),
    }
