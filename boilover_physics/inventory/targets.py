"""How many people each target holds, and what is doubtful about a layer of targets."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.feedback import Feedback
from ..core.findings import ASSUMED, MISSING, Cause
from ..core.layer import Crs, Geometry, Layer
from ..core.messages import say, shown
from ..declarations.study_settings import CountSettings, ExposureSettings
from ..errors import InputError
from ..ground import earth, wkb
from ..ground.features import Features
from ..models.base import FloatArray
from ..tables.cells import quantities
from ..tables.columns import Columns, listed
from ..tables.remarks import Remarks, refuse_rows
from ..tables.roles import ID, LAT, LON, Role, X, Y
from ..tables.units import UNITS
from .surroundings import Placed, placed

_PEOPLE = Role(
    "people",
    "people,persons,personnes,population,pop,inhabitants,habitants,residents,occupants,effectif,count,"
    "total population,population totale,number people,nombre personnes,nb personnes,nombre habitants,nb habitants",
    "",
    ("count",),
    ("ind,individus",),  # INSEE's grids
)
_DWELLINGS = Role(
    "dwellings",
    "dwellings,households,housing units,logements,nombre logements,nb logements,nb logts,menages",
    "",
    ("count",),
)
_NEAR = 5000.0  # m; targets are hardly gathered for a site if none is as near as this
_EARTH_RADIUS = 6_371_000.0  # m, mean

_COUNT_MISSING = Cause("count_missing", 'The count in "{column}" is empty.', option="default_count")
_COUNT_NEGATIVE = Cause("count_negative", 'The count in "{column}" is negative.')
_ONE_PERSON_EACH = Cause(
    "one_person_each", "There is no count column, so each target counts as one person.", MISSING, "default_count"
)
_COULD_COUNT = Cause("could_count", "These columns hold numbers, and could be the count: {columns}.", option="count")
_ASSUMED_COUNT = Cause(
    "assumed_count", "Count taken as {value:g} for {count} of {total} targets.", ASSUMED, "default_count"
)
_COUNT_FACTOR = Cause("count_factor", "Each count is multiplied by {value:g}.", ASSUMED, "count_factor")
_DWELLINGS_AS_PEOPLE = Cause(
    "dwellings_as_people",
    'The column "{column}" counts dwellings, and each is taken as one person.',
    MISSING,
    "count_factor",
)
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


@dataclass(frozen=True)
class Targets:
    layer: Layer  # with the shapes that its columns may hold
    crs: Crs
    counts: FloatArray  # people
    columns: Columns

    def figures(self) -> list[object]:
        total = max(len(self.layer), self.columns.layer.total_rows or 0)
        return [Placed(wkb.read(self.layer.geometry or []), self.crs), self.counts, total]


def read_targets(layer: Layer, settings: ExposureSettings, geometry: Geometry, feedback: Feedback) -> Targets:
    columns = Columns(layer, feedback, settings.ignore)
    return Targets(*placed(columns, settings.crs, geometry), read_counts(columns, settings), columns)


def read_counts(columns: Columns, settings: CountSettings) -> FloatArray:
    """Read the number of people at each target. What was assumed goes to `columns.notices`."""
    name = columns.find(_PEOPLE, settings.count)
    if name is None and settings.count_factor is not None:
        name = columns.find(_DWELLINGS)
    counts = _stated_counts(columns, name, settings.default_count) if name else _same_counts(columns, settings)
    if settings.count_factor is not None:
        columns.notices.append(_COUNT_FACTOR(value=settings.count_factor))
        return counts * settings.count_factor
    if name and columns.headers[name].is_one_of(_DWELLINGS.names):
        columns.notices.append(_DWELLINGS_AS_PEOPLE(column=shown(name)))
    return counts


def _stated_counts(columns: Columns, name: str, default: float | None) -> FloatArray:
    counts, errors = columns.numbers(name, _PEOPLE), Remarks(len(columns.layer))
    errors.include(counts.errors)
    errors.add(counts.values < 0, _COUNT_NEGATIVE(column=shown(name)))
    is_empty = ~counts.given
    if default is None:
        errors.add(is_empty, _COUNT_MISSING(column=shown(name)))
    refuse_rows(columns.layer, errors, columns.feedback, columns.advice)
    if is_empty.any():
        columns.notices.append(_ASSUMED_COUNT(value=default, count=is_empty.sum(), total=len(is_empty)))
        counts.values[is_empty] = default
    return counts.values


def _same_counts(columns: Columns, settings: CountSettings) -> FloatArray:
    """The same count at every target, where there is no count column."""
    if settings.default_count == 0:
        raise InputError(
            say(
                "{source} has no count column, so a default of 0 counts nobody. Name one with {option}: {columns}.",
                source=shown(columns.layer.name),
                option=columns.feedback.option("count"),
                columns=listed(list(columns.headers)),
            )
        )
    total, count = len(columns.layer), settings.default_count or 1.0
    if settings.default_count is None and settings.count_factor is None:
        columns.notices.append(_ONE_PERSON_EACH())
    else:
        columns.notices.append(_ASSUMED_COUNT(value=count, count=total, total=total))
    if names := [name for name in columns.headers if _could_count(columns, name)]:
        columns.notices.append(_COULD_COUNT(columns=listed(names)))
    return np.full(total, count)


def _could_count(columns: Columns, name: str) -> bool:
    header = columns.headers[name]
    other_roles = ",".join([LON.names, LAT.names, X.names, Y.names, *ID.fallbacks, "fid,objectid"])
    if name in columns.used or header.units or header.is_one_of(other_roles):
        return False
    cells = columns.layer.columns[name]
    sample = quantities(cells[:: len(cells) // 1000 + 1], name, UNITS[""], ("count",), set())
    return bool((sample.values > 0).any() and not (sample.values < 0).any() and (sample.errors == "").all())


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
    while len(tanks) and at_least.min() < 0.99 * nearest:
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
