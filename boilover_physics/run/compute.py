"""From a layer of tanks to a run, and from a run to its layers."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from ..core.arrays import joined
from ..core.feedback import Feedback
from ..core.findings import ASSUMED, Cause, finding_of, gravest_first
from ..core.layer import Geometry, Layer, texts
from ..core.messages import shown
from ..declarations.zone_settings import ZoneSettings
from ..hazards.rules import Batch, Rules, rules_of
from ..hazards.sensitivity import ranges
from ..hazards.unassessed import explain_missing_zones, flag_unchosen, tell_exclusions
from ..inventory.stated import with_exclusions
from ..inventory.table import UserTable
from ..inventory.tanks import Inventory, read_inventory
from ..styles.expressions import tank_label
from ..styles.fields import described
from ..styles.layers import area_style, footprint_swatch, tank_style, tank_swatches, zone_style, zone_swatches
from ..tables.positions import Positions
from ..tables.remarks import Remarks
from .bookkeeping import codes_column
from .classes import Classes
from .ids import run_id
from .model import Run
from .physics import Physics
from .rows import NOT_DRAWABLE, every_row
from .scenarios import Scenarios
from .tank_fields import input_fields, result_fields, rule_fields
from .zones_layer import zones_layer

WEATHER = Cause(
    "weather", "Air taken at {temperature:g} °C and {humidity:g} % relative humidity.", ASSUMED, "air_temperature"
)


def read_for_zones(layer: Layer, settings: ZoneSettings, geometry: Geometry, feedback: Feedback) -> Inventory:
    rules = rules_of(settings)
    return read_inventory(layer, settings, rules.products, rules.concerns, geometry, feedback)


def compute_run(inventory: Inventory, settings: ZoneSettings, feedback: Feedback) -> Run:
    """Compute the scenarios of the tanks. The inventory gains their remarks."""
    (table, place, tanks), rules = inventory, rules_of(settings)
    tanks = rules.complete(replace(tanks, stated=with_exclusions(tanks.stated, settings.exclude)), table)
    feedback.progress(0.3)
    reasons = Remarks(table.count)
    tell_exclusions(tanks, rules, reasons)
    batches = rules.assess(tanks, ~table.errors.present, reasons)
    tanks = Classes(tanks, settings).with_early_levels(batches, rules, table)
    physics = Physics(rules, tanks, batches + rules.early_parts(tanks, batches))
    feedback.progress(0.6)

    not_run = flag_unchosen(tanks, rules, table)
    scenarios = _scenarios(physics, table, place, settings)
    if not (is_drawable := scenarios.is_drawable).all():
        table.errors.add(
            np.isin(np.arange(table.count) + 1, scenarios.number[~is_drawable]), NOT_DRAWABLE(crs=place.crs.name)
        )
        scenarios = scenarios.take(~table.errors.present[scenarios.number - 1])
    table.refuse_bad_rows()
    has_zones = np.bincount(scenarios.number - 1, minlength=table.count) > 0
    of_classes = Classes(tanks, settings).findings(batches, table, has_zones)
    explain_missing_zones(tanks, rules, ~has_zones & ~table.errors.present, reasons)
    for batch in batches:
        table.warnings.include_at(batch.rows, batch.warnings)

    findings = gravest_first(
        [*table.findings(reasons, has_zones), *of_classes, *map(finding_of, _notices(rules, settings))]
    )
    run = Run(run_id(table, place, tanks, rules, settings), scenarios, None, findings, physics)
    more_fields = {"not_run": not_run, "input_file": texts(table.count, shown(table.layer.file_name, 255))}
    more_fields["product_as"] = table.product_names
    if settings.sensitivity:
        more_fields["ranges"] = texts(table.count, settings.ranges_text())
    more_fields |= {"codes": codes_column(table, reasons), **run.stamp(table.count)}
    run.tanks = _tank_points(physics, table, place, has_zones, reasons, more_fields, settings.language)
    feedback.progress(1.0)
    return run


def run_layers(run: Run, settings: ZoneSettings, geometry: Geometry) -> list[Layer]:
    """Write the layers that store a run: zones, tanks, and flames if there are any."""
    language, scenarios = settings.language, run.found
    zones, flames = zones_layer(run, settings, geometry), run.footprints(scenarios.crs)
    swatches = zone_swatches(
        scenarios.thresholds.as_used_by([*settings.phenomena, *set(scenarios.phenomenon[~scenarios.is_round])]),
        language,
    )
    zones.style = described(zone_style(swatches), "zones", language)
    flames.style = described(area_style("phenomenon", [footprint_swatch(language)]), "flames", language)
    return [zones, *(run.stamped(layer) for layer in (run.tanks, flames) if layer)]


def _notices(rules: Rules, settings: ZoneSettings) -> list[str]:
    notices = [WEATHER(temperature=settings.air_temperature, humidity=settings.humidity), *rules.assumptions]
    return notices + list({each.no_range for each in rules.phenomena if each.no_range and settings.sensitivity})


def _scenarios(physics: Physics, table: UserTable, place: Positions, settings: ZoneSettings) -> Scenarios:
    """Gather those that have zones, each around its tank's centre."""
    rules, tanks, batches = physics
    count, classes = len(rules.thresholds.zones), Classes(tanks, settings)
    has_zones = joined((batch.has_zones for batch in batches), bool)

    def gathered(column: Callable[[Batch], np.ndarray], dtype: type = object) -> np.ndarray:
        return joined(map(column, batches), dtype)[has_zones]

    def by_zone(tables: Iterable[np.ndarray], dtype: type = object) -> np.ndarray:
        return joined((each.ravel() for each in tables), dtype).reshape(-1, count)[has_zones]

    rows = gathered(lambda batch: batch.rows, int)
    warnings = Remarks(len(rows))
    warnings.include(table.warnings.texts[rows])
    warnings.include(gathered(lambda batch: batch.warnings))
    spread = {}
    if settings.sensitivity:
        spreads = [ranges(batch, tanks, rules, settings) for batch in batches]
        spread["low"], spread["high"] = (
            by_zone((each.low for each in spreads), float),
            by_zone((each.high for each in spreads), float),
        )
        spread["driver"] = by_zone(each.driver for each in spreads)
    return Scenarios.of(
        place.crs,
        rules.thresholds,
        by_zone((batch.radii for batch in batches), float),
        name=table.ids[rows],
        number=rows + 1,
        phenomenon=gathered(lambda batch: texts(len(batch.rows), batch.phenomenon.name)),
        product=tanks.product[rows],
        prob_class=gathered(classes.prob_class),
        kinetics=gathered(classes.kinetics),
        early_level=gathered(lambda batch: np.where(batch.is_early, tanks.early_level[batch.rows], np.nan), float),
        warnings=warnings.texts,
        onset=gathered(lambda batch: batch.hours(batch.effects.onset), float),
        earliest=gathered(lambda batch: batch.hours(batch.effects.earliest), float),
        is_unreached=by_zone((batch.is_unreached for batch in batches), bool),
        method=by_zone(batch.zone_methods for batch in batches),
        **{name: getattr(place, name)[rows] for name in ("x", "y", "lon", "lat")},
        **spread,
    )


def _tank_points(
    physics: Physics,
    table: UserTable,
    place: Positions,
    has_zones: np.ndarray,
    reasons: Remarks,
    more_fields: dict[str, np.ndarray],
    language: str,
) -> Layer:
    rules, tanks, batches = physics
    fields = (
        result_fields([each for each in batches if not each.is_early], rules, table.count)
        | input_fields(tanks, rules)
        | rule_fields(rules, tanks)
    )
    status = np.where(has_zones, texts(1, "ok"), texts(1, "no_boilover"))
    style = tank_style("status", tank_swatches(language), tank_label(table.count))
    layer = every_row("tanks", table, place, tanks.product, status, reasons, fields | more_fields, style)
    users_fields = list(layer.columns)[len(layer.columns) - len(table.layer.columns) :]
    layer.style = described(style, "tanks", language, users_fields)
    return layer
