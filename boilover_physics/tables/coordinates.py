"""A column of coordinates, with the unit, the hemisphere and the minutes that the table states for it."""

from __future__ import annotations

import re

import numpy as np

from ..core.findings import Cause
from ..core.layer import Crs, texts
from ..core.messages import shown
from ..ground import earth
from ..models.base import FloatArray
from .cells import AXES, Quantities, distinct_texts, quantities
from .columns import Columns
from .headers import HEMISPHERES
from .remarks import Remarks
from .roles import Role
from .units import UNITS, folded, words

_MINUTES, _SECONDS = ("m", "mn", "min", "mins", "minute", "minutes"), ("s", "sec", "secs", "seconds", "secondes")
_SIDE = r"(hem|hemi|hemis|hemisphere|dir|direction|ref|side|sens)"
_SIDE_LETTERS = {"longitude": "(ew|we|eo|eastwest|estouest)", "latitude": "(ns|sn|northsouth|nordsud)"}
_SAME_UNIT = 0.2  # metres, feet and kilometres are much further apart than this

_UNKNOWN_HEMISPHERE = Cause(
    "unknown_hemisphere",
    '"{value}" in the column "{column}" is not a hemisphere of this coordinate.',
    option="ignore",
    group_by=("column",),
)
_SIGN_TWICE = Cause(
    "sign_twice",
    'In "{column}", a negative number stands among positive ones that are said to be west or south. '
    "Give the sign in one way only.",
    group_by=("column",),
)
_PACKED_ANGLE = Cause(
    "packed_angle",
    'The column "{column}" is said to hold degrees, minutes and seconds, but this cell is one number. '
    "Write it as 49°28'30\", or rename the column.",
    group_by=("column",),
)
_BAD_MINUTES = Cause(
    "bad_minutes",
    'The column "{column}" needs a number from 0 to 60, beside whole degrees.',
    option="ignore",
    group_by=("column",),
)


def read_coordinate(columns: Columns, role: Role, crs: Crs | None, is_stated: bool, errors: Remarks) -> FloatArray:
    """Read a coordinate in the unit of `crs`. A remark in its name may be a datum, so the CRS must then be stated."""
    fractions = _fraction_columns(columns, role)
    columns.used.update(fractions)
    side_column = _side_column(columns, role)
    name = columns.require(role)
    for each in columns.read_with(name):
        if not _suits(columns, each, role, crs, is_stated):
            raise columns.unfit_unit(each, role)
    amounts = columns.numbers(name, role)
    errors.include(amounts.errors)
    if crs and not crs.is_geographic:
        return amounts.values
    if columns.headers[name].is_sexagesimal and not fractions:
        errors.add(amounts.is_bare & ~np.isnan(amounts.values), _PACKED_ANGLE(column=shown(name)))
    degrees = _with_fractions(columns, amounts.values, fractions, errors)
    is_negative = _is_west_or_south(columns, name, side_column, role, errors) & (amounts.dimensions == "angle")
    if (degrees[is_negative] > 0).any():
        errors.add(is_negative & (degrees < 0), _SIGN_TWICE(column=shown(name)))
    return np.where(is_negative, -np.abs(degrees), degrees)


def _suits(columns: Columns, name: str, role: Role, crs: Crs | None, is_stated: bool) -> bool:
    """Whether all that a column's name states holds in `crs`."""
    header = columns.headers[name]
    units = header.units | header.letters
    if header.is_foreign or header.multiple != 1:
        return False
    if crs is None:
        return True  # the lack of a CRS is the greater fault
    if not crs.is_geographic:
        metres = _metres_per_unit(crs)
        return all(unit.dimension == "length" and abs(np.log(unit.factor / metres)) < _SAME_UNIT for unit in units)
    if header.remarks and not is_stated:
        return False
    return units <= {UNITS["°"]} and all(AXES[letter] in role.dimensions for letter in header.hemispheres)


def _metres_per_unit(crs: Crs) -> float:
    """Measured in the middle of the CRS's area, or else at its origin."""
    x = y = np.zeros(1)
    if crs.area_of_use:
        west, south, east, north = crs.area_of_use
        middle = (west + (east - west) % 360 / 2 + 180) % 360 - 180
        x, y = crs.from_lonlat(np.array([middle]), np.array([(south + north) / 2]))
    ends = earth.in_space(*crs.to_lonlat(x + np.array([0.0, 10.0]), y + np.zeros(2)))
    return float(np.linalg.norm(ends[1] - ends[0])) / 10


def _fraction_columns(columns: Columns, role: Role) -> list[str]:
    """The columns of minutes and of seconds, such as lat_min and lat_sec. Beside lat_max, lat_min is a minimum."""

    def ending_in(endings: tuple[str, ...]) -> list[str]:
        spellings = {name.replace(" ", "") + ending for name in role.names.split(",") for ending in endings}
        return [name for name in columns.headers if "".join(words(name)) in spellings][:1]

    minutes = ending_in(_MINUTES)
    if not minutes or ending_in(("max",)) or not set(columns.candidates(role)) - {*minutes, *ending_in(_SECONDS)}:
        return []
    return minutes + ending_in(_SECONDS)


def _with_fractions(columns: Columns, degrees: FloatArray, names: list[str], errors: Remarks) -> FloatArray:
    size = np.abs(degrees)
    for place, name in enumerate(names, 1):
        part = _plain_numbers(columns, name)
        is_bad = ~((part.values >= 0) & (part.values <= 60) & (degrees % 1 == 0))
        errors.add(is_bad & ~np.isnan(degrees), _BAD_MINUTES(column=shown(name)))
        size = size + part.values / 60**place
    return np.copysign(size, degrees)


def _plain_numbers(columns: Columns, name: str) -> Quantities:
    return quantities(columns.layer.columns[name], shown(name), UNITS["°"], ("angle",), set())


def _side_column(columns: Columns, role: Role) -> str | None:
    """The column that holds the hemisphere, such as lon_hemisphere or E/W."""
    own, letters = role.names.replace(" ", "").replace(",", "|"), _SIDE_LETTERS[role.dimensions[-1]]
    pattern = re.compile(rf"(gps)?({own})({_SIDE}|{letters})|{_SIDE}({own})|{_SIDE}?{letters}|hemisphere")
    for name in columns.headers:
        if pattern.fullmatch("".join(words(name))):
            distinct, _ = distinct_texts(columns.layer.columns[name])
            if any(AXES.get(_hemisphere(text)) in role.dimensions for text in distinct):
                columns.used.add(name)
                return name
    return None


def _hemisphere(text: str) -> str:
    return HEMISPHERES.get(folded(text).strip("°. "), "")


def _is_west_or_south(columns: Columns, name: str, side_column: str | None, role: Role, errors: Remarks) -> np.ndarray:
    """Where a coordinate is west or south, by the column's name or by a column of hemispheres."""
    by_name = any(columns.headers[each].hemispheres in ({"W"}, {"S"}) for each in columns.read_with(name))
    if side_column is None:
        return np.full(len(columns.layer), by_name)
    distinct, indices = distinct_texts(columns.layer.columns[side_column])
    faults = texts(len(distinct))
    for index, text in enumerate(distinct):
        if AXES.get(_hemisphere(text)) not in role.dimensions:
            faults[index] = _UNKNOWN_HEMISPHERE(value=shown(text), column=shown(side_column))
    errors.include(faults[indices])
    return np.array([_hemisphere(text) in ("W", "S") for text in distinct])[indices]
