"""Domino effects: which tanks a burning tank threatens, by its heat or by the oil that it throws."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace

import numpy as np

from ..core.arrays import take
from ..core.feedback import Feedback
from ..core.findings import (
    ASSUMED,
    METHOD,
    MISSING,
    REASON,
    UNASSESSED,
    Cause,
    Finding,
    finding_of,
    gravest_first,
    grouped,
)
from ..core.layer import Geometry, Layer, column_of, plain_texts, texts
from ..core.messages import say, translate
from ..declarations.analysis_settings import DominoSettings, ProjectionSettings
from ..declarations.inputs import TankInputs
from ..ground import earth, wkb
from ..hazards.phenomena import PHENOMENA
from ..hazards.phenomena.base import Conditions
from ..hazards.phenomena.bund_fire import BUND_FIRE
from ..hazards.phenomena.fuels import remark_on_fuel
from ..hazards.phenomena.standard import STANDARD
from ..hazards.unassessed import DOES_NOT_BURN, TANK_EMPTY
from ..inventory.products import Product, catalogue
from ..inventory.table import INVALID_TANKS, UserTable
from ..inventory.tanks import Inventory, Tanks, by_product, holding, read_inventory
from ..models.base import FloatArray
from ..models.escalation import FITTED_VOLUMES, time_to_failure
from ..run.bookkeeping import findings_table, record
from ..run.compute import WEATHER
from ..run.model import Run
from ..run.rows import every_row
from ..run.scenarios import Scenarios
from ..styles.fields import described, rounded_up
from ..styles.layers import BLACK, RED, WHITE, Swatch, arrow_style, status_style
from ..tables.positions import Positions
from ..tables.remarks import Remarks
from .domino_pairs import Neighbours, Pairs, bund_pairs, heated_pairs, least_threat, splashed_pairs
from .throws import all_throws, ready_to_throw

STANDING = say("Screening only: no cooling is credited, and no time is safe time.")
_GRAVITY = {"": 0, "thin_layer": 1, "standard": 2}  # of boil-overs

_SCREENING = Cause(
    "domino_screening",
    "The domino effects are a screening list: no cooling is credited, and no time is safe time. The flame and "
    "Landucci's time to failure are second-hand.",
    tier=METHOD,
)
_INVALID = Cause(
    "domino_invalid_tanks",
    "The domino effects of invalid tanks are missing. Those that have a position are still targets.",
    MISSING,
)
_NO_DIAMETER = Cause(
    "domino_no_diameter",
    "A tank without a diameter is a target at its centre only, so domino effects on it may be missing.",
    MISSING,
    option="diameter",
)
_NO_HEIGHT = Cause(
    "domino_no_height",
    "A tank without a height is a target at its worst height, whatever that is.",
    option="height",
    tier=ASSUMED,
)
_VESSEL_AS_SOURCE = Cause(
    "domino_from_vessel",
    "The domino effects of an LPG vessel's own fire or BLEVE are not assessed.",
    UNASSESSED,
    tier=METHOD,
)
_VESSEL_AS_TARGET = Cause(
    "domino_on_vessel",
    "The target is a pressure vessel, which may BLEVE. Landucci's relation does not cover it, so no time is given.",
    tier=METHOD,
)
_UNKNOWN_TARGET = Cause("domino_no_time", "The target's size or product is unknown, so no time is given.")
_BEYOND_FIT = Cause(
    "domino_beyond_fit",
    "The time to failure is extrapolated: the relation is for tanks of 25 to 17,500 m³ (not verified against the "
    "publication), and falls towards zero for larger ones.",
    tier=METHOD,
)
_OVERLAP = Cause("domino_overlap", "The two tanks overlap. Check their positions and diameters.")
_ESCALATES = Cause(
    "domino_escalates",
    "A neighbour's fire could light this tank, whose boil-over would be the graver event.",
    tier=METHOD,
)
_OIL_MAY_GO_FURTHER = Cause(
    "domino_oil_not_validated",
    "The reach of thrown oil is not validated, and may be far too short: at Czechowice in 1971 burning oil landed "
    "beyond 200 m. It grows with the water depth, and is taken as at least the radius of the fireball.",
    option="water_depth",
    tier=METHOD,
)
_REACHES_NONE = Cause("domino_reaches_none", "Neither its heat nor its thrown oil reaches another tank.", REASON)

_ARROWS = (
    Swatch("heat_worse", say("8 kW/m² or more: could start a graver boil-over"), RED),
    Swatch("heat", say("8 kW/m² or more, with no cooling"), (230, 130, 20)),
    Swatch("oil_worse", say("Thrown oil: could start a graver boil-over"), RED, "dash"),
    Swatch("oil", say("Thrown oil, not validated"), (94, 60, 153), "dash"),
)
_WIDTHS = (0.8, 0.55, 0.35, 0.2)  # mm
_MARKS = {"ok": (say("Tank that threatens another"), BLACK), "no_domino": (say("Other tank"), WHITE)}
# Labels only fit on an arrow that is some centimetres long on the map.
_LABEL = f"if(distance_m * 1000 / @map_scale > 22, {rounded_up('flux_kw_m2', 1)} || ' kW/m²', '')"


def failure_times(pairs: Pairs, tanks: Tanks, products: Mapping[str, Product]) -> FloatArray:
    """Give the time [s] to failure: NaN for thrown oil, or a target not known to be atmospheric and of a given size."""
    is_atmospheric = holding(tanks.product, products, lambda product: not product.liquefied)
    volume = np.where(is_atmospheric, tanks.area * tanks.height, np.nan)
    return time_to_failure(pairs.flux, volume[pairs.target])


def boilover_kinds(tanks: Tanks, products: Mapping[str, Product]) -> np.ndarray:
    """Give each tank's kind of boil-over, or "" if it has none or is empty."""
    kinds = texts(len(tanks))
    for product, where in by_product(tanks.product, products):
        if product.boilover != "none":
            kinds[where & (tanks.mass != 0)] = product.boilover
    return kinds


def could_escalate(pairs: Pairs, kinds: np.ndarray) -> np.ndarray:
    """Tell where the target's boil-over is of a graver kind than the source's own, if that has any."""
    gravity = np.array([_GRAVITY[kind] for kind in kinds.tolist()])
    return gravity[pairs.target] > gravity[pairs.source]


@dataclass(frozen=True)
class Screening:
    table: UserTable
    place: Positions
    tanks: Tanks
    boilover: np.ndarray  # for each tank
    reasons: Remarks  # likewise: why it is no source
    pairs: Pairs
    times: FloatArray  # s, for each pair
    escalates: np.ndarray  # likewise
    warnings: Remarks  # likewise
    findings: list[Finding]
    bunds: Scenarios | None  # the further sources

    def of_sources(self, of_tanks: np.ndarray, name: str) -> np.ndarray:
        """Give a column for each pair's source: that of the tanks, or the bunds' own of this `name`."""
        return (of_tanks if self.bunds is None else np.concatenate([of_tanks, getattr(self.bunds, name)]))[
            self.pairs.source
        ]


@dataclass(frozen=True)
class Sources:
    """The tanks, with what decides how far they throw oil."""

    inventory: Inventory
    water: FloatArray  # m

    def figures(self) -> list[object]:
        """Give what a run's id lacks."""
        return [self.inventory.tanks.roof, self.water, self.inventory.table.errors.present]


def _burns(product: Product) -> bool:
    return any(phenomenon.heating and phenomenon.concerns(product) for phenomenon in PHENOMENA.values())


def read_sources(inventory: Inventory, settings: DominoSettings) -> Sources:
    table, products = inventory.table, catalogue(settings.products)
    tanks, water = ready_to_throw(inventory.tanks, table, products, settings.part(ProjectionSettings))
    table.refuse_bad_rows()
    return Sources(inventory._replace(tanks=tanks), water)


def screen(sources: Sources, settings: DominoSettings, feedback: Feedback, run: Run | None = None) -> Screening:
    """Screen the tanks against each other, and against the bund fires of a `run`."""
    (table, place, tanks), water, products = sources.inventory, sources.water, catalogue(settings.products)
    conditions, throwing = settings.part(Conditions), settings.part(ProjectionSettings)
    valid, neighbours = ~table.errors.present, Neighbours(tanks, place, feedback)
    _warn_of_sizes(table, tanks)

    is_filled = valid & (tanks.mass > 0)
    batches: list[Pairs] = []
    of_run: list[str] = [_SCREENING(), WEATHER(temperature=settings.air_temperature, humidity=settings.humidity)]
    for name, phenomenon in PHENOMENA.items():
        if heating := phenomenon.heating:
            for product, where in by_product(tanks.product, products):
                if phenomenon.concerns(product) and len(rows := np.flatnonzero(is_filled & where)):
                    batches += heated_pairs(
                        name, rows, heating.flames(take(tanks, rows), product, conditions), neighbours
                    )
                    table.warnings.include_at(rows, texts(len(rows), remark_on_fuel(product)))
            of_run += heating.assumptions(conditions)
    for throws in all_throws(tanks, water, products, valid, throwing):
        if throws.thrown in ("oil", "fall_out"):
            reach = throws.numbers["reach_m"]
            if throws.event == STANDARD.name:
                reach = np.maximum(reach, least_threat(take(tanks, throws.rows), products, conditions, throwing))
            batches += splashed_pairs(throws, reach, neighbours)
            messages = texts(len(throws.rows), _OIL_MAY_GO_FURTHER()) if throws.thrown == "oil" else throws.warnings
            table.warnings.include_at(throws.rows, messages)
    fires = run.workings.bunds if run and run.workings else {}
    bunds = run.scenarios.take(list(fires)) if run and fires else None
    batches += [bund_pairs(table.count + n, BUND_FIRE.name, fire, neighbours) for n, fire in enumerate(fires.values())]
    pairs = _in_order(batches)

    boilover = boilover_kinds(tanks, products)
    times, escalates = (
        failure_times(pairs, tanks, products),
        could_escalate(pairs, np.append(boilover, texts(len(fires)))),
    )
    table.warnings.add(_among(pairs.target[escalates], table.count), _ESCALATES())
    warnings, reasons = _pair_warnings(pairs, times, tanks, products), _reasons(pairs, is_filled, tanks, products)
    findings = [*map(finding_of, of_run), *_of_tanks(table, reasons), *_of_targets(pairs, warnings, table)]
    return Screening(
        table, place, tanks, boilover, reasons, pairs, times, escalates, warnings, gravest_first(findings), bunds
    )


def _among(rows: np.ndarray, count: int) -> np.ndarray:
    return np.bincount(rows, minlength=count)[:count] > 0


def _in_order(batches: list[Pairs]) -> Pairs:
    """All the pairs, by source and then by target, with the heat before the oil."""
    none = Pairs(np.empty(0, int), np.empty(0, int), texts(0), *np.empty((4, 0)))
    pairs = Pairs(
        *(np.concatenate([getattr(batch, item.name) for batch in (none, *batches)]) for item in fields(Pairs))
    )
    return take(pairs, np.lexsort((pairs.target, pairs.source)))


def _warn_of_sizes(table: UserTable, tanks: Tanks) -> None:
    table.warnings.add(np.isnan(tanks.diameter), _NO_DIAMETER())
    table.warnings.add(np.isnan(tanks.height), _NO_HEIGHT())


def _reasons(pairs: Pairs, is_filled: np.ndarray, tanks: Tanks, products: Mapping[str, Product]) -> Remarks:
    reasons = Remarks(len(tanks))
    reasons.add(holding(tanks.product, products, lambda product: not product.flammable), DOES_NOT_BURN())
    reasons.add(holding(tanks.product, products, lambda product: product.liquefied), _VESSEL_AS_SOURCE())
    burns = holding(tanks.product, products, _burns)
    reasons.add(burns & (tanks.mass == 0), TANK_EMPTY())
    reasons.add(burns & is_filled & ~_among(pairs.source, len(tanks)), _REACHES_NONE())
    return reasons


def _pair_warnings(pairs: Pairs, times: FloatArray, tanks: Tanks, products: Mapping[str, Product]) -> Remarks:
    warnings, is_heat, target = Remarks(len(pairs)), ~np.isnan(pairs.flux), pairs.target
    is_vessel = holding(tanks.product, products, lambda product: product.liquefied)[target]
    volume = (tanks.area * tanks.height)[target]
    warnings.add(is_vessel, _VESSEL_AS_TARGET())
    warnings.add(is_heat & ~is_vessel & np.isnan(times), _UNKNOWN_TARGET())
    warnings.add(~np.isnan(times) & (volume != np.clip(volume, *FITTED_VOLUMES)), _BEYOND_FIT())
    warnings.add((pairs.gap < 0) & np.isfinite(tanks.diameter[target]), _OVERLAP())
    return warnings


def _of_tanks(table: UserTable, reasons: Remarks) -> list[Finding]:
    """A default counts at every tank, since it may be why there is no pair."""
    return [
        finding_of(_INVALID(), table.ids[table.errors.present]) if finding.code == INVALID_TANKS.code else finding
        for finding in table.findings(reasons, ~table.errors.present)
    ]


def _of_targets(pairs: Pairs, warnings: Remarks, table: UserTable) -> list[Finding]:
    """The pairs' warnings, naming each target once."""
    by_target = Remarks(table.count)
    for message in dict.fromkeys(warnings.texts[warnings.present].tolist()):
        by_target.add(_among(pairs.target[warnings.texts == texts(1, message)], table.count), message)
    return grouped(by_target.texts, table.ids)


def domino_layers(screening: Screening, language: str) -> list[Layer]:
    return [_arrows(screening, language), _tank_points(screening, language)]


def _arrows(screening: Screening, language: str) -> Layer:
    pairs, table, tanks, place = screening.pairs, screening.table, screening.tanks, screening.place
    target, is_heat = pairs.target, ~np.isnan(pairs.flux)
    arrow = np.where(is_heat, 0, 2) + np.where(screening.escalates, 0, 1)
    columns = {
        "source": screening.of_sources(table.ids, "name"),
        "target": table.ids[target],
        "phenomenon": pairs.phenomenon,
        "flux_kw_m2": pairs.flux / 1e3,
        "ttf_min": screening.times / 60,
        "reach_m": pairs.reach,
        "distance_m": pairs.distance,
        "gap_m": pairs.gap,
        "boilover": screening.boilover[target],
        "escalates": np.where(screening.escalates, texts(1, "yes"), texts(1, "no")),
        "arrow": column_of([swatch.value for swatch in _ARROWS])[arrow],
        "source_no": screening.of_sources(np.arange(table.count) + 1, "number"),
        "target_no": target + 1,
        "src_prod": screening.of_sources(tanks.product, "product"),
        "tgt_prod": tanks.product[target],
        "warnings": plain_texts(screening.warnings.texts),
        "standing": texts(len(pairs), STANDING),
    }
    swatches = [replace(swatch, label=translate(swatch.label, language)) for swatch in _ARROWS]
    style = described(arrow_style("arrow", swatches, _WIDTHS, _LABEL), "domino", language)
    return Layer("domino", columns, wkb.lines(_ends(screening)), place.crs, "LineString", style)


def _ends(screening: Screening) -> np.ndarray:
    """The two ends of each pair's line, from centre to centre."""
    pairs, place = screening.pairs, screening.place
    start = np.column_stack([screening.of_sources(place.x, "x"), screening.of_sources(place.y, "y")])
    end = np.column_stack([place.x, place.y])[pairs.target]
    if (is_same := (start == end).all(axis=1)).any():  # a line of no length would be invalid
        rows = pairs.target[is_same]
        beside = earth.displaced(place.lon[rows], place.lat[rows], np.zeros(len(rows)), np.ones(len(rows)))
        end[is_same] = np.column_stack(place.crs.from_lonlat(*beside))
    if place.crs.is_geographic:  # the short way across the antimeridian
        end[:, 0] -= 360 * np.round((end[:, 0] - start[:, 0]) / 360)
    return np.stack([start, end], axis=1)


def _tank_points(screening: Screening, language: str) -> Layer:
    pairs, table, tanks = screening.pairs, screening.table, screening.tanks
    sources, targets = np.divmod(np.unique(pairs.source * table.count + pairs.target), table.count)
    flux, time = np.full((2, table.count), np.nan)
    np.fmax.at(flux, pairs.target, pairs.flux)
    np.fmin.at(time, pairs.target, screening.times)
    results = {
        "reaches": np.bincount(sources, minlength=table.count)[: table.count],
        "reached_by": np.bincount(targets, minlength=table.count),
        "flux_kw_m2": flux / 1e3,
        "ttf_min": time / 60,
        "diameter_m": tanks.diameter,
        "height_m": tanks.height,
        "standing": texts(table.count, STANDING),
    }
    status = np.where(results["reaches"] > 0, texts(1, "ok"), texts(1, "no_domino"))
    style = described(status_style("status", _MARKS, language), "domino_tanks", language)
    return every_row("domino_tanks", table, screening.place, tanks.product, status, screening.reasons, results, style)


def most_urgent_first(arrows: Layer) -> np.ndarray:
    """Order the arrows: those that could start a graver boil-over, then the others; within each, by falling flux."""
    flux = np.round(np.nan_to_num(arrows.columns["flux_kw_m2"]), 6)
    return np.lexsort((-flux, arrows.columns["escalates"] != "yes"))


def domino_in_words(layers: list[Layer]) -> list[str]:
    return [domino_summary(layers[0])]


def domino_summary(arrows: Layer) -> str:
    is_heat = ~np.isnan(arrows.columns["flux_kw_m2"])
    return say(
        "Domino effects, a screening list with no cooling credited: {heat} by heat, {oil} by thrown oil. "
        "Of these, {worse} could start a graver boil-over.",
        heat=is_heat.sum(),
        oil=(~is_heat).sum(),
        worse=(arrows.columns["escalates"] == "yes").sum(),
    )


def domino(inputs: TankInputs, settings: DominoSettings, geometry: Geometry, feedback: Feedback) -> list[Layer]:
    inventory = read_inventory(inputs.inventory, settings, catalogue(settings.products), _burns, geometry, feedback)
    screening = screen(read_sources(inventory, settings), settings, feedback)
    feedback.report(screening.findings)
    return [*domino_layers(screening, settings.language), record(settings), findings_table(screening.findings)]
