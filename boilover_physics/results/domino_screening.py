"""A layer of tanks to its domino effects, with all that a reader must know of them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields

import numpy as np

from ..core.causes import MISSING, REASON, UNASSESSED, Cause
from ..core.feedback import Feedback
from ..core.findings import Finding, finding_of, gravest_first, grouped
from ..core.layer import Geometry, Layer, texts
from ..hazards import domino
from ..hazards.distance_settings import DistanceSettings
from ..hazards.domino import Neighbours, Pairs
from ..hazards.domino_settings import DominoSettings
from ..hazards.phenomena.tank_fire import TANK_FIRE, assumptions, flames
from ..hazards.projections.reading import ready_to_throw
from ..hazards.projections.throw_settings import ProjectionSettings
from ..hazards.projections.throws import all_throws
from ..hazards.unassessed import DOES_NOT_BURN, TANK_EMPTY
from ..inventory.positions import Positions
from ..inventory.products import Product
from ..inventory.remarks import Remarks
from ..inventory.table import INVALID_TANKS, Table
from ..inventory.tanks import Tanks, holding, read_tanks, take
from ..models.base import FloatArray
from ..models.escalation import FITTED_VOLUMES
from .zone_layers import WEATHER

_SCREENING = Cause(
    "domino_screening",
    "The domino effects are a screening list: no cooling is credited, and no time is safe time. The flame and "
    "Landucci's time to failure are second-hand.",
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
    "domino_no_height", "A tank without a height is a target at its worst height, whatever that is.", option="height"
)
_VESSEL_AS_SOURCE = Cause(
    "domino_from_vessel", "The domino effects of an LPG vessel's own fire or BLEVE are not assessed.", UNASSESSED
)
_VESSEL_AS_TARGET = Cause(
    "domino_on_vessel",
    "The target is a pressure vessel, which may BLEVE. Landucci's relation does not cover it, so no time is given.",
)
_UNKNOWN_TARGET = Cause("domino_no_time", "The target's size or product is unknown, so no time is given.")
_BEYOND_FIT = Cause(
    "domino_beyond_fit",
    "The time to failure is extrapolated: the relation is for tanks of 25 to 17,500 m³ (not verified against the "
    "publication), and falls towards zero for larger ones.",
)
_OVERLAP = Cause("domino_overlap", "The two tanks overlap. Check their positions and diameters.")
_ESCALATES = Cause(
    "domino_escalates",
    "A neighbour's fire could light this tank, whose boil-over would be the graver event.",
)
_OIL_MAY_GO_FURTHER = Cause(
    "domino_oil_not_validated",
    "The reach of thrown oil is not validated, and may be far too short: at Czechowice in 1971 burning oil landed "
    "beyond 200 m. It grows with the water depth.",
    option="water_depth",
)
_REACHES_NONE = Cause("domino_reaches_none", "Neither its heat nor its thrown oil reaches another tank.", REASON)


@dataclass(frozen=True)
class Screening:
    table: Table
    place: Positions
    tanks: Tanks
    boilover: np.ndarray  # for each tank
    reasons: Remarks  # likewise: why it is no source
    pairs: Pairs
    times: FloatArray  # s, for each pair
    escalates: np.ndarray  # likewise
    warnings: Remarks  # likewise
    findings: list[Finding]


def screen(layer: Layer, settings: DominoSettings, geometry: Geometry, feedback: Feedback) -> Screening:
    rules, throwing = settings.part(DistanceSettings).rules(), settings.part(ProjectionSettings)
    products, table = rules.products, Table(layer, settings, feedback)
    place = table.locate(geometry)
    tanks = read_tanks(table, settings, products, TANK_FIRE.concerns, place)
    tanks, water = ready_to_throw(tanks, table, products, throwing)
    table.refuse_bad_rows()
    valid, neighbours = ~table.errors.present, Neighbours(tanks, place, feedback)
    _warn_of_sizes(table, tanks)

    burning = np.flatnonzero(valid & holding(tanks.product, products, TANK_FIRE.concerns) & (tanks.mass > 0))
    batches = list(domino.heated_pairs(burning, flames(take(tanks, burning), rules.conditions), neighbours))
    for throws in all_throws(tanks, water, products, valid, throwing):
        if throws.thrown in ("oil", "fall_out"):
            batches += domino.splashed_pairs(throws, neighbours)
            messages = texts(len(throws.rows), _OIL_MAY_GO_FURTHER()) if throws.thrown == "oil" else throws.warnings
            table.warnings.include_at(throws.rows, messages)
    pairs = _in_order(batches)

    boilover = domino.boilover_kinds(tanks, products)
    times, escalates = domino.failure_times(pairs, tanks, products), domino.escalates(pairs, boilover)
    table.warnings.add(_among(pairs.target[escalates], table.count), _ESCALATES())
    warnings, reasons = _pair_warnings(pairs, times, tanks, products), _reasons(pairs, burning, tanks, products)
    of_run = [
        _SCREENING(),
        WEATHER(temperature=settings.air_temperature, humidity=settings.humidity),
        *assumptions(rules.conditions),
    ]
    findings = [*map(finding_of, of_run), *_of_tanks(table, reasons), *_of_targets(pairs, warnings, table)]
    return Screening(table, place, tanks, boilover, reasons, pairs, times, escalates, warnings, gravest_first(findings))


def _among(rows: np.ndarray, count: int) -> np.ndarray:
    return np.bincount(rows, minlength=count) > 0


def _in_order(batches: list[Pairs]) -> Pairs:
    """By source, then by target, with the heat before the oil."""
    none = Pairs(np.empty(0, int), np.empty(0, int), texts(0), *np.empty((3, 0)))
    pairs = Pairs(
        *(np.concatenate([getattr(batch, item.name) for batch in (none, *batches)]) for item in fields(Pairs))
    )
    return take(pairs, np.lexsort((pairs.target, pairs.source)))


def _warn_of_sizes(table: Table, tanks: Tanks) -> None:
    table.warnings.add(np.isnan(tanks.diameter), _NO_DIAMETER())
    table.warnings.add(np.isnan(tanks.height), _NO_HEIGHT())


def _reasons(pairs: Pairs, burning: np.ndarray, tanks: Tanks, products: Mapping[str, Product]) -> Remarks:
    reasons = Remarks(len(tanks))
    reasons.add(holding(tanks.product, products, lambda product: not product.flammable), DOES_NOT_BURN())
    reasons.add(holding(tanks.product, products, lambda product: product.liquefied), _VESSEL_AS_SOURCE())
    reasons.add(holding(tanks.product, products, TANK_FIRE.concerns) & (tanks.mass == 0), TANK_EMPTY())
    reasons.add(_among(burning, len(tanks)) & ~_among(pairs.source, len(tanks)), _REACHES_NONE())
    return reasons


def _pair_warnings(pairs: Pairs, times: FloatArray, tanks: Tanks, products: Mapping[str, Product]) -> Remarks:
    warnings, is_heat, target = Remarks(len(pairs)), ~np.isnan(pairs.flux), pairs.target
    is_vessel = holding(tanks.product, products, lambda product: product.liquefied)[target]
    volume = (tanks.area * tanks.height)[target]
    warnings.add(is_vessel, _VESSEL_AS_TARGET())
    warnings.add(is_heat & ~is_vessel & np.isnan(times), _UNKNOWN_TARGET())
    warnings.add(~np.isnan(times) & (volume != np.clip(volume, *FITTED_VOLUMES)), _BEYOND_FIT())
    warnings.add(pairs.distance < (tanks.diameter[pairs.source] + tanks.diameter[target]) / 2, _OVERLAP())
    return warnings


def _of_tanks(table: Table, reasons: Remarks) -> list[Finding]:
    """A default counts at every tank, since it may be why there is no pair."""
    return [
        finding_of(_INVALID(), table.ids[table.errors.present]) if finding.code == INVALID_TANKS.code else finding
        for finding in table.findings(reasons, ~table.errors.present)
    ]


def _of_targets(pairs: Pairs, warnings: Remarks, table: Table) -> list[Finding]:
    """The pairs' warnings, naming each target once."""
    by_target = Remarks(table.count)
    for message in dict.fromkeys(warnings.texts[warnings.present].tolist()):
        by_target.add(_among(pairs.target[warnings.texts == texts(1, message)], table.count), message)
    return grouped(by_target.texts, table.ids)
