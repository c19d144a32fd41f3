"""The layers of targets, read as one, and what is doubtful about them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..core.feedback import Feedback
from ..core.findings import ASSUMED, MISSING, OF_LAYER, Cause, Message, Statement, statements_in
from ..core.layer import Crs, Geometry, Layer, column_of, texts
from ..core.messages import SEPARATOR, say, shown
from ..declarations.study_settings import ExposureSettings
from ..errors import InputError
from ..formats.notices import ROWS_NOT_SHOWN
from ..ground import earth, wkb
from ..ground.features import Features, in_other_crs
from ..models.base import FloatArray
from ..tables.cells import distinct_texts
from ..tables.columns import Columns
from ..tables.positions import crs_of
from ..tables.roles import Role
from .counting import KEYS, KINDS, CountingRules, read_rules
from .grids import Reaches, cell_column, cells_around, with_named_cells
from .layer_options import countings, layer_names
from .people import COUNT_FACTOR, Counting, Headcounts
from .surroundings import Placed, placed

_NAME = Role("name", "name,nom", fallbacks=("libelle,label,toponyme,ref,route,road",))
_NEAR = 5000.0  # m; targets are hardly gathered for a site if none is as near as this
_EARTH_RADIUS = 6_371_000.0  # m, mean

_PART_OF_TARGETS = Cause(
    "part_of_targets",
    "This covers only {count} of the {total} rows of {source}. The others were not selected, or are filtered out.",
    MISSING,
)
_NO_TARGET_NEAR = Cause(
    "no_target_near",
    "No target is near any tank: the nearest is about {distance:.0f} km away. Their x and y may be swapped, or their "
    "CRS wrong.",
    MISSING,
)
_RECALLED = Cause(
    "counting_recalled",
    "Dwellings, traffic and land are counted by rules that are recalled from the circular of 10 May 2010, and not "
    "verified against it.",
    ASSUMED,
    "counting",
)


class Counted(NamedTuple):
    """One layer of targets, once it is read."""

    layer: Layer  # with its shapes repaired
    crs: Crs
    shapes: Features
    names: np.ndarray  # "" where it states none
    kind: np.ndarray
    amount: FloatArray
    people: FloatArray
    notices: list[str]
    told: list[str]  # how each kind in it is counted


@dataclass(frozen=True)
class Targets:
    """The rows of all the layers, in the CRS of the first."""

    layer: Layer
    crs: Crs
    whole: Features
    parts: list[Counted]
    sources: list[str]  # the layers' names
    rules: CountingRules
    notices: list[str]

    def of_rows(self, name: str) -> np.ndarray:
        """Give one of the arrays of `Counted`, for all the layers."""
        return np.concatenate([getattr(part, name) for part in self.parts])

    @property
    def source(self) -> np.ndarray:
        return np.repeat(np.arange(len(self.parts)), [len(part.layer) for part in self.parts])

    def figures(self) -> list[object]:
        figures: list[object] = [self.rules.rules]
        for layer, crs, _, names, kind, amount, people, *_ in self.parts:
            shapes = Placed(wkb.read(layer.geometry or []), crs)
            is_whole = np.array([each.dimension < 0 for each in KINDS.values()])[kind]
            # A length or an area carries the noise of a projection.
            figures += [shapes, names, kind, np.where(is_whole, people, amount), max(len(layer), layer.total_rows or 0)]
        return figures


def read_targets(
    layers: Sequence[Layer], scenarios: Reaches, settings: ExposureSettings, geometry: Geometry, feedback: Feedback
) -> Targets:
    rules, sources, parts, notices = read_rules(settings.counting), layer_names(layers), [], []
    reach = scenarios.reach.max(initial=0.0)
    for layer, source, how in zip(_with_parts_joined(layers), sources, countings(layers, settings)):
        if layer.raster is not None:
            layer = cells_around(layer, layer.raster, crs_of(layer, how.settings.crs, geometry, feedback), scenarios)
            part = _of_raster(layer, how)
        else:
            part = count_layer(layer, how, rules, geometry, feedback)
        parts.append(part)
        for line in part.told:
            feedback.inform(say("Layer {name}: {cause}", name=shown(source), cause=line))
        own = [*part.notices, *remoteness_notices(part.shapes, scenarios.lon, scenarios.lat, reach)]
        notices += layer_notices(part.layer) + [_about(source, each) if len(layers) > 1 else each for each in own]
    _refuse_twins(parts, sources)
    if rules.is_recalled and any(KEYS[kind] in rules.rules for part in parts for kind in np.unique(part.kind)):
        notices.append(_RECALLED())
    crs = parts[0].crs
    merged = parts[0].layer if len(parts) == 1 else _merged([part.layer for part in parts], crs)
    whole = parts[0].shapes if len(parts) == 1 else Features(merged.geometry or [], crs)
    return Targets(merged, crs, whole, parts, sources, rules, notices)


def _with_parts_joined(layers: Sequence[Layer]) -> list[Layer]:
    """QGIS makes a layer of each kind of shape in a file. If all of them are given, none lacks anything."""

    def lack(layer: Layer) -> Statement | None:
        statements = (statement for notice in layer.notices for statement in statements_in(notice))
        return next((statement for statement in statements if statement.code == ROWS_NOT_SHOWN.code), None)

    lacks, joined = [lack(layer) for layer in layers], []
    for layer, own in zip(layers, lacks):
        if own is not None:
            parts = [part for part, its in zip(layers, lacks) if its and its.values["source"] == own.values["source"]]
            count = int(own.values["count"])
            if sum(map(len, parts)) == len(layer) + count:
                notices = [notice for notice in layer.notices if notice != own.text]
                layer = replace(layer, notices=notices, total_rows=(layer.total_rows or 0) - count)
        joined.append(layer)
    return joined


def count_layer(layer: Layer, how: Counting, rules: CountingRules, geometry: Geometry, feedback: Feedback) -> Counted:
    settings, cell = how.settings, cell_column(layer)
    is_placed_by_ids = cell is not None and not any(layer.geometry or ()) and not settings.x
    if cell is not None and is_placed_by_ids:
        layer = with_named_cells(layer, cell, geometry)
    columns = Columns(layer, feedback, settings.ignore, (settings.x, settings.y))
    layer, crs = placed(columns, settings.crs, geometry)
    if not is_placed_by_ids:
        layer = replace(layer, geometry=repaired_shapes(layer, geometry))
    shapes, names = Features(layer.geometry or [], crs), texts(len(layer))
    if name := next(iter(columns.candidates(_NAME)), cell):
        distinct, indices = distinct_texts(layer.columns[name])
        names = column_of(distinct)[indices]
    counts = Headcounts(columns, shapes, names, how, rules)
    told = [_told(KEYS[kind], counts.columns_of.get(KEYS[kind]), rules) for kind in np.unique(counts.kind)]
    kind = np.where((counts.kind == 0) & (shapes.dimension == 2) & bool(cell), KEYS.index("cells"), counts.kind)
    return Counted(layer, crs, shapes, names, kind, counts.amount, counts.people, columns.notices, told)


def _told(key: str, column: str | None, rules: CountingRules) -> str:
    parts = [KINDS[key].label, *([say('column "{name}"', name=shown(column, 30))] if column else [])]
    return SEPARATOR.join(parts + ([rules.wording(key)] if key in rules.rules else []))


def _of_raster(cells: Layer, how: Counting) -> Counted:
    if how.kind not in ("", "people", "per_ha", "per_km2") or cells.crs is None:
        raise InputError(
            say("{source} is a raster, which holds people in each cell or their density.", source=cells.name)
        )
    shapes, amount = Features(cells.geometry or [], cells.crs), cells.columns["people"]
    key = how.kind if how.kind in ("per_ha", "per_km2") else "cells"
    people = amount if key == "cells" else amount * shapes.size / KINDS[key].unit
    notices: list[str] = []
    if (factor := how.settings.count_factor) is not None and key == "cells":
        people, notices = people * factor, [COUNT_FACTOR(value=factor)]
    kind = np.full(len(cells), KEYS.index(key))
    return Counted(cells, cells.crs, shapes, texts(len(cells)), kind, amount, people, notices, [KINDS[key].label])


def _about(source: str, notice: str) -> str:
    """Say of which layer a notice is. It keeps its code."""
    (statement,) = statements_in(notice)
    named = Statement(statement.code, statement.values | {OF_LAYER: shown(source, 40)})
    return Message.of(named.text, [named])


def _refuse_twins(parts: list[Counted], sources: list[str]) -> None:
    for later, part in enumerate(parts):
        for earlier, other in enumerate(parts[:later]):
            if len(part.layer) and part.layer.geometry == other.layer.geometry and (part.people == other.people).all():
                raise InputError(
                    say(
                        "{first} and {second} hold the same targets, which would be counted twice.",
                        first=shown(sources[earlier]),
                        second=shown(sources[later]),
                    )
                )


def _merged(layers: list[Layer], crs: Crs) -> Layer:
    shapes = []
    for layer in layers:
        own = list(layer.geometry or [])
        converted = own if layer.crs is None or _is_same(layer.crs, crs) else in_other_crs(own, layer.crs, crs)
        if converted is None:
            raise InputError(
                say(
                    "{source} goes beyond {crs}, the CRS of the first layer of targets. Give it first, or clip it.",
                    source=shown(layer.name),
                    crs=crs.name,
                )
            )
        shapes += converted
    names = dict.fromkeys(name for layer in layers for name in layer.columns)
    columns = {
        name: np.concatenate([layer.columns.get(name, texts(len(layer), None)).astype(object) for layer in layers])
        for name in names
    }
    return Layer("targets", columns, shapes, crs)


def _is_same(crs: Crs, other: Crs) -> bool:
    return crs is other or (crs.name == other.name and crs.name.startswith("EPSG:"))


def repaired_shapes(targets: Layer, geometry: Geometry) -> list[bytes | None]:
    """Repair the polygons: one that crosses itself has parts that cancel. One that repair would erase is left alone."""
    shapes = list(targets.geometry or [])
    polygons = {row: shape for row, shape in enumerate(shapes) if shape and wkb.is_polygon(shape)}
    for row in np.array(list(polygons), int)[geometry.invalid_among(list(polygons.values()))].tolist():
        if geometry.area(loaded := geometry.load(polygons[row])) > 0:
            shapes[row] = geometry.dump(loaded)
    return shapes


def layer_notices(layer: Layer) -> list[str]:
    """List what a layer of targets lacks as a whole."""
    notices = list(layer.notices)
    if (layer.total_rows or 0) > len(layer):
        notices.append(_PART_OF_TARGETS(count=len(layer), total=layer.total_rows, source=shown(layer.name)))
    return notices


def remoteness_notices(targets: Features, lon: FloatArray, lat: FloatArray, reach: float) -> list[str]:
    """Give a notice if no target is near any tank at `lon` and `lat`, whose zones `reach` [m] so far at most."""
    tanks = earth.in_space(lon, lat)
    near, nearest = max(_NEAR, reach), np.inf
    at_least = np.zeros(len(tanks))  # from each tank to its nearest target, by what is known of the other tanks
    while len(tanks) and len(targets.size) and at_least.min() < 0.99 * nearest:
        tank = at_least.argmin()
        _, distances, _ = targets.near(lon[tank], lat[tank], 3 * _EARTH_RADIUS)
        nearest = min(nearest, distances.min())
        if nearest <= near:
            return []
        at_least = np.maximum(at_least, distances.min() - np.linalg.norm(tanks - tanks[tank], axis=1))
    if np.isinf(nearest):
        return []
    over_the_ground = 2 * _EARTH_RADIUS * np.arcsin(min(nearest / (2 * _EARTH_RADIUS), 1.0))
    return [_NO_TARGET_NEAR(distance=float(f"{over_the_ground / 1000:.2g}"))]
