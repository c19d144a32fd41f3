"""The user's own scenarios: three distances from a point, a line or a polygon, computed with another tool."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..core.feedback import Feedback
from ..core.findings import ASSUMED, Cause
from ..core.layer import Geometry, Layer, texts
from ..core.messages import say, shown
from ..declarations.zone_settings import ScenarioSettings, TableSettings
from ..errors import InputError
from ..ground import wkb
from ..ground.buffers import LARGEST_EXTENT, Origin, shape_text
from ..ground.earth import on_earth
from ..ground.features import divided
from ..models.base import FloatArray
from ..tables.cells import text_of
from ..tables.columns import listed
from ..tables.effects import distance_header, effects_in
from ..tables.headers import Header
from ..tables.positions import located
from ..tables.roles import DISTANCES, KINETICS, PROB_CLASS, SCENARIO_NAME
from ..tables.units import words
from .stated import KINETICS_WORDS, PROB_CLASSES, warn_of_unread_classes
from .surroundings import check_positions
from .table import UserTable
from .thermal_rows import ThermalRows

_LIMITS = (0.1, 10_000.0)  # m
_MOST_VERTICES = 25_000  # of a shape whose zones are swept along each edge
_SHORT = 10.0  # m; below it, 1.200 may have meant 1200
_NOT_REACHED = {"notreached", "unreached", "nonatteint", "nonatteinte", "nonatteints", "pasatteint"}

_NO_DISTANCE = Cause(
    "given_no_distance", '"{role}" is missing. Give a distance, or write "not reached" or 0.', group_by=("role",)
)
_OUT_OF_ORDER = Cause(
    "given_out_of_order", "The distances must grow from SELS to SEL to SEI, and only the inner ones can be not reached."
)
_TOO_LARGE = Cause("given_too_large", "The shape is more than {limit:.0f} km across. Split it.")
_SAME_NAME = Cause("given_same_name", "Another scenario has the same name. Both are kept.")
_NO_ZONES = Cause("given_no_zones", "No threshold is reached, so there are no zones.", tier=ASSUMED)
_INSIDE_NOT_SELS = Cause(
    "given_inside_not_sels",
    "The SELS is not reached, so even the inside of the polygon is in no SELS. If it burns, give a small distance.",
)
_VERY_SHORT = Cause(
    "given_very_short", "The SEI is under {limit:.0f} m. Check its unit, and that no point stands for thousands."
)
_CLOSED_LINE = Cause(
    "given_closed_line", "A closed line is taken with all that it encloses. If it is a pipe, cut it in two.", ASSUMED
)
_ASSUMED_CLASS = Cause("given_prob_class", "Probability class taken as {value}.", ASSUMED)
_ASSUMED_KINETICS = Cause("given_kinetics", "Kinetics taken as fast.", ASSUMED)


class ScenarioTable(UserTable):
    id_role, same_id = SCENARIO_NAME, _SAME_NAME


@dataclass(frozen=True)
class Given:
    """Every row, with its faults in `table.errors`."""

    table: UserTable
    radii: FloatArray  # (rows, 3) [m]: SELS, SEL and SEI, NaN where not reached
    prob_class: np.ndarray
    kinetics: np.ndarray
    lon: FloatArray
    lat: FloatArray
    origins: dict[int, Origin]  # of the rows that are not one point

    @property
    def has_zones(self) -> np.ndarray:
        return ~self.table.errors.present & ~np.isnan(self.radii[:, -1])


def read_given(
    rows: ThermalRows, settings: ScenarioSettings, default_class: str | None, geometry: Geometry, feedback: Feedback
) -> Given:
    named = (settings.scenarios_sels, settings.scenarios_sel, settings.scenarios_sei)
    own = TableSettings(
        id=rows.name_column, ignore=settings.scenarios_ignore, x=settings.scenarios_x, y=settings.scenarios_y
    )
    table = ScenarioTable(_with_zeros(rows.layer, named), own, feedback)
    everywhere, headers = np.ones(table.count, bool), table.columns.headers
    for name in list(headers):
        headers[name] = distance_header(name) or headers[name]
        if name in rows.other_columns:
            del headers[name]
    radii = _distances(table, named)
    lon, lat, origins = read_shapes(table, settings.scenarios_crs, geometry)
    prob_class = table.category(PROB_CLASS, PROB_CLASSES, everywhere, settings.scenarios_prob_class)
    kinetics = table.category(KINETICS, KINETICS_WORDS, everywhere, settings.scenarios_kinetics)
    warn_of_unread_classes(table)
    if default_class:
        table.assumptions.add(prob_class == "", _ASSUMED_CLASS(value=default_class))
        prob_class[prob_class == ""] = default_class
    table.assumptions.add(kinetics == "", _ASSUMED_KINETICS())
    kinetics[kinetics == ""] = "fast"

    is_area = np.array([row in origins and (origins[row].paths.dimension == 2).any() for row in range(table.count)])
    table.warnings.add(np.isnan(radii[:, -1]), _NO_ZONES())
    table.warnings.add(radii[:, -1] < _SHORT, _VERY_SHORT(limit=_SHORT))
    table.warnings.add(is_area & np.isnan(radii[:, 0]), _INSIDE_NOT_SELS())
    return Given(table, radii, prob_class, kinetics, lon, lat, origins)


def _with_zeros(layer: Layer, named: tuple[str | None, ...]) -> Layer:
    """A field of numbers says "not reached" with 0, and so do the others now. "NA" and "NR" may mean unknown."""
    columns = dict(layer.columns)
    for name, cells in layer.columns.items():
        if cells.dtype == object and (distance_header(name) or words(name) in [words(each or "") for each in named]):
            is_unreached = ["".join(words(text_of(cell))) in _NOT_REACHED for cell in cells]
            columns[name] = np.where(is_unreached, texts(1, "0 m"), cells)
    return replace(layer, columns=columns)


def _distances(table: UserTable, named: tuple[str | None, ...]) -> FloatArray:
    columns, everywhere, distances = table.columns, np.ones(table.count, bool), []
    for role, chosen in zip(DISTANCES, named):
        name = columns.find(role, chosen)
        if chosen and name and effects_in(name):  # its threshold is no unit
            columns.headers[name] = distance_header(name) or Header.of(role.key)
        if name is None:
            raise InputError(
                say(
                    '{source} has no column for "{role}". It needs sels, sel and sei. Its columns are: {columns}.',
                    source=shown(table.layer.name),
                    role=role.key,
                    columns=listed(list(columns.headers)),
                )
            )
        stated = columns.numbers(name, role)
        table.errors.include(stated.errors)
        table.errors.add(~stated.given, _NO_DISTANCE(role=role.key))
        is_zero = stated.values == 0
        checked = table.within(np.where(is_zero, np.nan, stated.values), role, _LIMITS, everywhere)
        distances.append(np.where(is_zero, 0.0, checked))
    radii = np.round(np.column_stack(distances), 6)
    table.errors.add((np.diff(radii) < 0).any(axis=1), _OUT_OF_ORDER())
    return np.where(radii == 0, np.nan, radii)


def read_shapes(
    table: UserTable, stated_crs: str | None, geometry: Geometry
) -> tuple[FloatArray, FloatArray, dict[int, Origin]]:
    """Give the centre of each row that has a sound shape, and those shapes that are not one point."""
    layer, crs = located(table.columns, stated_crs, geometry, table.errors)
    check_positions(layer, crs, table.errors, _MOST_VERTICES)
    lon, lat, origins = np.full(table.count, np.nan), np.full(table.count, np.nan), {}
    is_closed_line, shapes = np.zeros(table.count, bool), layer.geometry or []
    for row in np.flatnonzero(~table.errors.present).tolist():
        paths = wkb.read([shapes[row]])
        encloses = (paths.dimension == 1) & paths.is_closed & (paths.size > 3)
        is_closed_line[row] = encloses.any()
        # A ring of fewer than three corners encloses nothing.
        dimension = np.where(paths.size > 3, paths.dimension + encloses, np.minimum(paths.dimension, paths.size > 1))
        paths = replace(paths, dimension=dimension).take(~paths.is_hole | (paths.size > 3))
        paths = divided(paths, crs)
        places = np.column_stack(on_earth(crs, *paths.xy.T))
        if len(places) == 1:
            lon[row], lat[row] = places[0]
        else:
            origins[row] = Origin(shape_text(replace(paths, xy=places)))
            lon[row], lat[row] = origins[row].lon, origins[row].lat
    table.assumptions.add(is_closed_line, _CLOSED_LINE())
    too_large = [row for row, origin in origins.items() if not origin.extent <= LARGEST_EXTENT]
    table.errors.add(np.isin(np.arange(table.count), too_large), _TOO_LARGE(limit=2 * LARGEST_EXTENT / 1000))
    return lon, lat, origins
