"""Where each row is: from its geometry or outline, or from x/y, lon/lat or WKT columns."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from ..core.feedback import Feedback
from ..core.findings import Cause
from ..core.layer import Crs, Geometry, Layer
from ..core.messages import say, shown
from ..errors import InputError
from ..ground import earth, wkb
from ..ground.earth import on_earth
from ..models.base import FloatArray
from .columns import Columns
from .coordinates import read_coordinate
from .remarks import Remarks
from .roles import LAT, LON, WKT, X, Y
from .units import UNITS

_ROUND = 0.8  # least share of its enclosing circle that a round outline fills; a hexagon fills 0.83
_SQUARE = 0.1  # how far the sides, and the diagonals, of a bounding box may differ

MAX_VERTICES = 1_000_000  # of any one shape
_DEEPEST_WKT = 20  # brackets; a MultiPolygon in a collection has four
_TRUE_SCALE = 1e-3  # a site's own grid is nearer than this to true scale, and a national one is not at its origin
_SRID = re.compile(r"^SRID=(\d{1,6});")
_BEYOND_USE = 15.0  # degrees past a CRS's stated area that are let through: national grids are often stretched

_INVALID_WKT = Cause("invalid_wkt", 'The column "{column}" does not hold valid WKT.')
_POSITION_OUTSIDE_CRS = Cause(
    "position_outside_crs",
    "The position ({x:.8g} ; {y:.8g}) cannot be in {crs}. Check the CRS and the order of the coordinates.",
    option="crs",
)
_POSITION_IN_DEGREES = Cause(
    "position_in_degrees",
    "The position ({x:.8g} ; {y:.8g}) looks like degrees, but the layer's CRS is not in degrees. State the right one, "
    "such as EPSG:4326.",
    option="crs",
)
_TOO_MANY_VERTICES = Cause(
    "too_many_vertices", "The shape has {count} vertices, above the limit of {limit}. Simplify it, or split it."
)
_POSITION_ZERO = Cause("position_zero", "The position is 0, 0, which programs write for one that is missing.")
NO_POSITION = Cause("no_position", "There is no position.")
_SEVERAL_PARTS = Cause("several_parts", "The geometry has several parts. Give each tank a row of its own.")
_OPEN_LINE = Cause("open_line", "An open line is not a tank's outline.")

UNREADABLE_GEOMETRY = Cause("unreadable_geometry", "The geometry cannot be read.")


@dataclass(frozen=True)
class Outlines:
    lon: FloatArray
    lat: FloatArray
    diameter: FloatArray  # NaN without an area
    is_box: np.ndarray
    is_round: np.ndarray


def measure(lon: FloatArray, lat: FloatArray, size: np.ndarray) -> Outlines:
    """Measure closed rings of `size` vertices each, on the ground.

    A round outline has its vertices on the shell, so it gives the circle through them. A square gives its longer
    side. Any other shape gives the circle of equal area.
    """
    start = np.cumsum(size) - size
    ring = np.repeat(np.arange(len(size)), size)
    east, north = earth.offsets(lon[start][ring], lat[start][ring], earth.in_space(lon, lat))
    # Each ring starts and ends at the origin, so the step from one ring to the next has no length and no area.
    next_east, next_north = np.roll(east, -1), np.roll(north, -1)
    cross = east * next_north - next_east * north
    side = np.hypot(next_east - east, next_north - north)

    def total(values: FloatArray) -> FloatArray:
        return np.add.reduceat(values, start)

    area = total(cross) / 2
    has_area = np.abs(area) > 1e-3
    area = np.where(has_area, area, 1.0)
    centre_east = np.where(has_area, total((east + next_east) * cross) / (6 * area), 0.0)
    centre_north = np.where(has_area, total((north + next_north) * cross) / (6 * area), 0.0)
    spoke = np.hypot(east - centre_east[ring], north - centre_north[ring])
    longest = np.maximum(np.maximum.reduceat(spoke, start), 1e-9)
    is_corner = side > 1e-6
    corners = total(is_corner.astype(float))
    equal_area = np.sqrt(np.abs(area) * 4 / np.pi)
    filled = np.abs(area) / (np.pi * longest**2)
    longest_side = np.maximum.reduceat(side, start)
    is_box = (corners == 4) & (np.abs(area) > (1 - _SQUARE) * longest_side**2) & (filled > (1 - _SQUARE) * 2 / np.pi)
    is_round = filled >= _ROUND
    mean_spoke = total(np.where(is_corner, spoke, 0.0)) / np.maximum(corners, 1)
    through_vertices = np.maximum(2 * mean_spoke, equal_area)
    diameter = np.select([~has_area, is_box, is_round], [np.nan, longest_side, through_vertices], equal_area)
    return Outlines(*earth.displaced(lon[start], lat[start], centre_east, centre_north), diameter, is_box, is_round)


@dataclass(frozen=True)
class Positions:
    """Each tank's centre, NaN where it has none, and what its outline tells."""

    crs: Crs
    x: FloatArray
    y: FloatArray
    lon: FloatArray
    lat: FloatArray
    diameter: FloatArray
    is_box: np.ndarray
    is_irregular: np.ndarray


def located(columns: Columns, stated: str | None, geometry: Geometry, errors: Remarks) -> tuple[Layer, Crs]:
    """Give the layer with a geometry for each row that has a position, and its CRS. `stated` is the user's CRS."""
    layer = columns.layer
    crs = geometry.crs(stated) if stated else None
    if any(layer.geometry or ()) and not columns.axes:
        if crs and not belies_its_crs(layer):
            _refuse_other_crs(layer, crs)
    else:
        layer = _from_columns(columns, crs, geometry, errors)
    crs = _required(crs or layer.crs, layer, columns.feedback)
    return replace(layer, crs=crs), crs


def crs_of(raster: Layer, stated: str | None, geometry: Geometry, feedback: Feedback) -> Crs:
    crs = geometry.crs(stated) if stated else None
    _refuse_other_crs(raster, crs)
    return _required(crs or raster.crs, raster, feedback)


def _required(crs: Crs | None, layer: Layer, feedback: Feedback) -> Crs:
    if crs is None:
        raise InputError(
            say(
                "{source} has no coordinate system (CRS). State it with {option}, for instance EPSG:2154; it is "
                "never guessed.",
                source=shown(layer.name),
                option=feedback.option("crs"),
            )
        )
    return crs


def _refuse_other_crs(layer: Layer, stated: Crs | None) -> None:
    if stated and layer.crs and stated.name != layer.crs.name:
        raise InputError(
            say(
                "{source} says that it is in {own}, not {stated}. Results come in the input's CRS.",
                source=shown(layer.name),
                own=layer.crs.name,
                stated=stated.name,
            )
        )


def belies_its_crs(layer: Layer) -> bool:
    """Tell whether the user may know better: GeoJSON claims degrees whatever it holds, and a .prj may be another's."""
    if layer.crs is None:
        return False
    xy = wkb.read(layer.geometry or []).xy
    return bool((np.abs(xy) > 360).any()) if layer.crs.is_geographic else _are_degrees(layer.crs, xy)


def _are_degrees(crs: Crs, xy: FloatArray) -> bool:
    """Whether degrees are passed off as the units of a projected `crs`."""
    if not ((np.abs(xy) <= 180).all() and (xy % 1 != 0).any()):
        return False
    if crs.area_of_use is not None:
        return True
    # A site's own grid has no stated area, and may well start at a tank. But no site fits in one metre.
    origin, *ends = earth.in_space(*on_earth(crs, np.array([0.0, 1.0, 0.0]), np.array([0.0, 0.0, 1.0])))
    metres = np.linalg.norm(ends - origin, axis=1)
    is_true = any((np.abs(metres / UNITS[unit].factor - 1) < _TRUE_SCALE).all() for unit in ("m", "ft", "yd", "km"))
    return not is_true or bool(0 < np.ptp(xy, axis=0).max() * metres[0] < 1)


def _from_columns(columns: Columns, crs: Crs | None, geometry: Geometry, errors: Remarks) -> Layer:
    layer = columns.layer
    for roles in [(X, Y), (LON, LAT)] if crs and not crs.is_geographic else [(LON, LAT), (X, Y)]:
        if all(columns.candidates(role) for role in roles):
            if roles[0] is LON:
                own: Crs | None = geometry.crs("EPSG:4326")
                x, y = (read_coordinate(columns, role, own, crs is not None, errors) for role in roles)
            else:
                own = layer.crs
                x, y = (read_coordinate(columns, role, crs or own, True, errors) for role in roles)
            return replace(layer, geometry=wkb.points(x, y), crs=own)
    if name := columns.find(WKT):
        distinct, indices = columns.labels(name, WKT)
        codes = {stated[1] if (stated := _SRID.match(text)) else "" for text in distinct if text}
        if len(codes) == 1 and (code := codes.pop()):  # extended WKT states its CRS
            layer, distinct = (
                replace(layer, crs=geometry.crs(f"EPSG:{code}")),
                [_SRID.sub("", text) for text in distinct],
            )
            _refuse_other_crs(layer, crs)
        shapes = [geometry.wkb_from_wkt(text) if text and not _is_too_deep(text) else None for text in distinct]
        unreadable = np.array([bool(text) and shape is None for text, shape in zip(distinct, shapes)])
        faults = columns.faults(name)
        errors.include(faults)
        errors.add(unreadable[indices] & (faults == ""), _INVALID_WKT(column=shown(name)))
        return replace(layer, geometry=[shapes[index] for index in indices])
    if layer.geometry is None:
        raise InputError(
            say(
                "{source} has no positions. It needs geometry, or columns for longitude and latitude, x and y, or WKT. "
                "Other columns can be named as its x and y.",
                source=shown(layer.name),
            )
        )
    return layer


def _is_too_deep(wkt: str) -> bool:
    """The hosts' parsers call themselves for each bracket, until they crash."""
    steps = (1 if bracket in "([" else -1 for bracket in re.findall(r"[][()]", wkt))
    return max(accumulate(steps), default=0) > _DEEPEST_WKT


def check_vertices(paths: wkb.Paths, errors: Remarks, limit: int = MAX_VERTICES) -> None:
    counts = np.bincount(paths.owner, paths.size, len(errors.texts)).astype(int)
    errors.add(counts > limit, lambda row: _TOO_MANY_VERTICES(count=f"{counts[row]:,}", limit=f"{limit:,}"))


def is_misplaced(crs: Crs, xy: FloatArray, lon: FloatArray, lat: FloatArray) -> np.ndarray:
    """Tell where coordinates are 0, 0, fall far outside the area of `crs`, or are degrees passed off as metres."""
    is_zero = (xy == 0).all(axis=1)
    if crs.is_geographic:
        return np.isnan(lon) | is_zero
    if crs.area_of_use is None:
        return np.isnan(lon) | _are_degrees(crs, xy)
    west, south, east, north = crs.area_of_use
    width = (east - west) % 360 or 360
    inside = (lon - west + _BEYOND_USE) % 360 <= width + 2 * _BEYOND_USE
    inside &= (lat >= south - _BEYOND_USE) & (lat <= north + _BEYOND_USE)
    is_pole = np.abs(lat) > 89.999  # a polar grid has its origin there
    return ~inside | _are_degrees(crs, xy) | (is_zero & ~is_pole)


def misplaced_message(crs: Crs, xy: FloatArray) -> str:
    if not xy.any():
        return _POSITION_ZERO()
    if crs.area_of_use is None and not crs.is_geographic and (np.abs(xy) <= 180).all():
        return _POSITION_IN_DEGREES(x=xy[0], y=xy[1])
    return _POSITION_OUTSIDE_CRS(x=xy[0], y=xy[1], crs=crs.name)


def _single_shapes(layer: Layer, errors: Remarks) -> wkb.Paths:
    """The point or the outer line of each row that has exactly one."""
    paths = wkb.read(layer.geometry or [])
    check_vertices(paths, errors)
    paths = paths.take(~paths.is_hole)
    parts = np.bincount(paths.owner, minlength=len(layer))
    errors.add((parts == 0) & ~errors.present, NO_POSITION())
    errors.add(parts > 1, _SEVERAL_PARTS())
    return paths.take(parts[paths.owner] == 1)


def positions(layer: Layer, crs: Crs, errors: Remarks) -> Positions:
    """Find the centre of each row's one point or one outline."""
    count = len(layer)
    paths = _single_shapes(layer, errors)

    lon, lat = on_earth(crs, paths.xy[:, 0], paths.xy[:, 1])
    centres = np.full((4, count), np.nan)  # x, y, longitude and latitude
    centres[:, paths.owner] = np.vstack([paths.xy.T, lon, lat])[:, paths.start]
    vertex_owner = np.repeat(paths.owner, paths.size)
    misplaced = np.zeros(count, bool)
    misplaced[vertex_owner[is_misplaced(crs, paths.xy, lon, lat)]] = True
    errors.add(misplaced, lambda row: misplaced_message(crs, centres[:2, row]))
    centres[:, misplaced] = np.nan

    errors.add(np.isin(np.arange(count), paths.owner[~paths.is_closed]), _OPEN_LINE())
    is_outline = (paths.dimension > 0) & paths.is_closed & ~misplaced[paths.owner]
    diameter, is_box, is_irregular = np.full(count, np.nan), np.zeros(count, bool), np.zeros(count, bool)
    if is_outline.any():
        rows, vertices = paths.owner[is_outline], np.repeat(is_outline, paths.size)
        drawn = measure(lon[vertices], lat[vertices], paths.size[is_outline])
        centres[:, rows] = [*crs.from_lonlat(drawn.lon, drawn.lat), drawn.lon, drawn.lat]
        diameter[rows], is_box[rows], is_irregular[rows] = drawn.diameter, drawn.is_box, ~drawn.is_box & ~drawn.is_round
    x, y, lon, lat = centres
    return Positions(crs, x, y, lon, lat, diameter, is_box, is_irregular)
