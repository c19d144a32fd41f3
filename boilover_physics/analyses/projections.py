"""Thrown oil, roofs and fall-out as layers: reaches, not dose zones."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..core.arrays import joined
from ..core.feedback import Feedback
from ..core.findings import REASON, Cause
from ..core.layer import Geometry, Layer, Shape, column_of, plain_texts, texts
from ..core.messages import say, translate
from ..declarations.analysis_settings import ProjectionSettings
from ..declarations.inputs import ProjectionInputs
from ..ground import earth, wkb
from ..ground.circles import Ground
from ..ground.earth import on_earth
from ..ground.features import Features
from ..hazards.unassessed import TANK_EMPTY
from ..inventory.products import catalogue
from ..inventory.surroundings import enclosures
from ..inventory.table import UserTable
from ..inventory.tanks import holding, read_inventory
from ..models.base import FloatArray
from ..models.spill import Piece, Spill, spill
from ..models.stream_tubes import Tubes
from ..run.bookkeeping import record
from ..run.rows import every_row, ground_around, identity
from ..styles.expressions import label_of_few
from ..styles.fields import described
from ..styles.layers import BLACK, WHITE, Swatch, area_style, status_style
from ..tables.remarks import Remarks
from .throws import NUMBERS, Throws, all_throws, furthest_throw, is_viscous, ready_to_throw

_LABEL = "tank_id || ' ' || ceil(reach_m) || ' m'"
# Outlines in cold colours, so that a reach is never taken for a dose zone.
_REACHES = (
    Swatch("oil", say("Thrown oil"), (94, 60, 153), "solid", False),
    Swatch("fall_out", say("Fall-out of a thin layer"), (94, 60, 153), "dot", False),
    Swatch("roof", say("Roof fragment"), (0, 109, 119), "solid", False),
    Swatch("roof_max", say("Roof fragment, upper bound"), (0, 109, 119), "dash", False),
)
_SPILLS = (
    Swatch("outside", say("Oil outside the bund"), (140, 107, 177)),
    Swatch("inside", say("Oil inside the bund"), (204, 204, 225)),
    Swatch("no_bund", say("Oil, with no bund given"), (170, 150, 200)),
)

_THROWS_NOTHING = Cause("throws_nothing", "The product neither boils over nor froths over.", REASON)
_NO_BUND = Cause("no_bund", "No bund surrounds this tank, so all its oil counts as outside.")


class Bunds:
    def __init__(self, layer: Layer, geometry: Geometry, stated_crs: str | None, crs_option: str) -> None:
        paths, self._crs = enclosures(layer, geometry, stated_crs, crs_option)
        paths = paths.take(~paths.is_hole)
        self._rings = np.split(paths.xy, paths.start[1:])
        self._features = Features([wkb.polygon([ring]) for ring in self._rings], self._crs)

    def around(self, lon: FloatArray, lat: FloatArray) -> Iterator[FloatArray]:
        """Yield the walls around a place, the smallest first, in metres east and north of it."""
        near = self._features.near(lon, lat, 0.0)[0]
        near = near[self._features.seen_from(lon, lat, near).surrounds()] if len(near) else near
        for bund in near[np.argsort(self._features.size[near])]:
            points = earth.in_space(*on_earth(self._crs, *self._rings[bund].T))
            yield np.column_stack(earth.offsets(lon, lat, points))


def landed(tubes: Tubes, bunds: Bunds | None, lon: FloatArray, lat: FloatArray) -> tuple[Spill, bool]:
    """Give one tank's spill, and whether a bund surrounds the tank."""
    for wall in bunds.around(lon, lat) if bunds else ():
        with suppress(ValueError):  # the wall crosses itself, or runs through the tank's centre
            return spill(tubes, wall), True
    return spill(tubes, None), False


def drawn(piece: Piece, ground: Ground, tank: int, geometry: Geometry) -> bytes:
    def polygon(ring: FloatArray) -> Shape:
        return geometry.load(ground.outline(tank, np.vstack([ring, ring[:1]])))

    shape = polygon(piece.outline)
    return geometry.dump(shape if piece.hole is None else geometry.difference(shape, polygon(piece.hole)))


def projections(
    inputs: ProjectionInputs, settings: ProjectionSettings, geometry: Geometry, feedback: Feedback
) -> list[Layer]:
    products = catalogue(settings.products)
    table, place, tanks = read_inventory(inputs.inventory, settings, products, is_viscous, geometry, feedback)
    tanks, water = ready_to_throw(tanks, table, products, settings)
    events = list(all_throws(tanks, water, products, ~table.errors.present, settings))

    reach = furthest_throw(events, table.count)
    ground = ground_around(place, reach, table.errors)
    table.refuse_bad_rows()
    spills, masses = _spills(
        events, table, _read_bunds(inputs.bunds, settings, geometry, feedback), ground, geometry, feedback
    )
    reaches = _reaches(events, table, masses, ground)
    language = settings.language
    label = label_of_few(_LABEL, len(reaches))
    reaches.style = described(area_style("thrown", _in(language, _REACHES), label), "projections", language)
    spills.style = described(area_style("side", _in(language, _SPILLS)), "spills", language)

    reasons, can_throw = Remarks(table.count), holding(tanks.product, products, is_viscous)
    reasons.add(~can_throw, _THROWS_NOTHING())
    reasons.add(can_throw & (reach == 0), TANK_EMPTY())
    marks = {"ok": (say("Tank with projections"), BLACK), "no_boilover": (say("Other tank"), WHITE)}
    style = described(status_style("status", marks, language), "projections/tanks", language)
    results = {"reach_m": np.where(reach > 0, reach, np.nan), "roof": tanks.roof, "water_cm": 100 * water}
    status = np.where(reach > 0, texts(1, "ok"), texts(1, "no_boilover"))
    points = every_row("tanks", table, place, tanks.product, status, reasons, results, style)
    for throws in events:
        table.warnings.include_at(throws.rows, throws.warnings)
    feedback.report(table.findings(reasons, reach > 0))
    return [reaches, spills, _tubes(events, table), points, record(settings)]


def _read_bunds(
    layer: Layer | None, settings: ProjectionSettings, geometry: Geometry, feedback: Feedback
) -> Bunds | None:
    if layer is None:
        return None
    for notice in layer.notices:
        feedback.warn(notice)
    return Bunds(layer, geometry, settings.bunds_crs, feedback.option("bunds_crs"))


def _in(language: str, swatches: tuple[Swatch, ...]) -> list[Swatch]:
    return [replace(swatch, label=translate(swatch.label, language)) for swatch in swatches]


def _reaches(
    events: list[Throws], table: UserTable, masses: dict[tuple[str, int], tuple[float, float]], ground: Ground
) -> Layer:
    rows = joined((throws.rows for throws in events), int)
    event, thrown = (joined(texts(len(t.rows), getattr(t, name)) for t in events) for name in ("event", "thrown"))
    unknown = (np.nan, np.nan)
    split = [
        masses.get((name, row), unknown) if kind == "oil" else unknown for name, kind, row in zip(event, thrown, rows)
    ]
    warnings = Remarks(len(rows))
    warnings.include(table.warnings.texts[rows])
    warnings.include(joined(throws.warnings for throws in events))
    columns = {
        **identity(table, rows),
        "event": event,
        "thrown": thrown,
        **{
            name: joined((t.numbers.get(name, np.full(len(t.rows), np.nan)) for t in events), float) for name in NUMBERS
        },
        **dict(zip(("inside_kg", "outside_kg"), np.reshape(split, (-1, 2)).T)),
        "assumed": table.assumed.texts[rows],
        "warnings": plain_texts(warnings.texts),
    }
    order = np.argsort(rows, kind="stable")
    order = order[~table.errors.present[rows[order]]]
    shapes = ground.discs(rows[order], columns["reach_m"][order])
    return Layer(
        "projections", {name: column[order] for name, column in columns.items()}, shapes, ground.crs, "MultiPolygon"
    )


def _spills(
    events: list[Throws], table: UserTable, bunds: Bunds | None, ground: Ground, geometry: Geometry, feedback: Feedback
) -> tuple[Layer, dict[tuple[str, int], tuple[float, float]]]:
    """The pieces, and the mass inside and outside the bund by event and row."""
    jets = [
        (throws.event, row, throws.tubes[index])
        for throws in events
        for index, row in enumerate(throws.rows.tolist())
        if throws.tubes and not table.errors.present[row]
    ]
    masses, pieces, unbunded = {}, [], np.zeros(table.count, bool)
    for done, (event, row, tubes) in enumerate(jets):
        feedback.progress(done / len(jets))
        spill, has_bund = landed(tubes, bunds, ground.lon[row], ground.lat[row])
        pieces += [(event, row, piece) for piece in spill.pieces]
        if bunds:
            masses[event, row], unbunded[row] = (spill.inside, spill.outside), not has_bund
    table.warnings.add(unbunded, _NO_BUND())
    columns = {
        **identity(table, np.array([row for _, row, _ in pieces], int)),
        "event": column_of([event for event, _, _ in pieces]),
        "tube": np.array([piece.tube + 1 for _, _, piece in pieces], int),
        "shape": column_of([piece.shape for _, _, piece in pieces]),
        "azimuth": np.array([piece.azimuth for _, _, piece in pieces], float),
        "side": column_of([_side(piece, bunds) for _, _, piece in pieces]),
        "mass_kg": np.array([piece.mass for _, _, piece in pieces], float),
    }
    shapes = [drawn(piece, ground, row, geometry) for _, row, piece in pieces]
    return Layer("spills", columns, shapes, ground.crs, "MultiPolygon"), masses


def _side(piece: Piece, bunds: Bunds | None) -> str:
    if not bunds:
        return "no_bund"
    return "outside" if piece.outside else "inside"


def _tubes(events: list[Throws], table: UserTable) -> Layer:
    jets = [(throws, throws.tubes) for throws in events if throws.tubes]
    rows = joined((np.repeat(throws.rows, tubes.mass.shape[1]) for throws, tubes in jets), int)
    columns = {
        **identity(table, rows),
        "event": joined(texts(tubes.mass.size, throws.event) for throws, tubes in jets),
        "tube": joined((np.indices(tubes.mass.shape)[1].ravel() + 1 for _, tubes in jets), int),
        "mass_kg": joined((tubes.mass.ravel() for _, tubes in jets), float),
        "speed_m_s": joined((tubes.speed.ravel() for _, tubes in jets), float),
        "angle_deg": joined((np.degrees(tubes.angle).ravel() for _, tubes in jets), float),
        "landing_m": joined((tubes.landing.ravel() for _, tubes in jets), float),
    }
    return Layer("tubes", {name: column[~table.errors.present[rows]] for name, column in columns.items()})
