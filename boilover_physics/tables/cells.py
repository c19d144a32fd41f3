"""Cells to numbers, angles and text. What could be read in two ways is an error, never a guess."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from typing import NamedTuple

import numpy as np

from ..core.findings import Cause
from ..core.layer import UnreadableCell, column_of, is_empty, texts
from ..core.messages import shown
from ..core.settings import TWO_READINGS
from ..models.base import FloatArray
from .headers import HEMISPHERES
from .units import UNITS, Unit, folded, unit_named

_NUMBER = r"\d{1,3}(?:[.,]\d{1,20})?"
_ANGLE = re.compile(
    rf"(?P<before>[a-z]*) ?(?P<sign>[-+]?) ?(?P<degrees>{_NUMBER}(?:e[-+]\d\d)?)"
    rf"(?:(?P<mark>[°: -]+)(?P<minutes>{_NUMBER})(?:[': -]+(?P<seconds>{_NUMBER}))?)?[°'\" ]*(?P<after>[a-z]*)\.?",
    re.ASCII,
)
_LETTERED = re.compile(rf"(\d) ?d(?:eg)? ?({_NUMBER})(?: ?m(?: ?({_NUMBER}) ?s?)?)?")  # 49d28m30s; "S" is south
_MARKS = str.maketrans({"’": "'", "′": "'", "´": "'", "”": '"', "″": '"', "˚": "°"})
AXES = {"N": "latitude", "S": "latitude", "E": "longitude", "W": "longitude"}

_BLANKS = {"", "-", "--", "---", "–", "—", "?", "??", "???", "nan", "null", "<null>", "(null)", "<na>", "none"}
_BLANKS |= {"n/a", "na", "n.a.", "unknown", "unk", "not known", "not available", "not specified", "unspecified"}
_BLANKS |= {"undefined", "missing", "no data", "nodata", "tbd", "tbc", "(blank)", "(vide)", "sans objet", "s/o"}
_BLANKS |= {"nc", "n.c.", "n/c", "nd", "n.d.", "n/d", "nr", "n.r.", "inconnu", "inconnue", "non connu", "indéterminé"}
_BLANKS |= {"non renseigné", "non renseignée", "non renseigne", "non communiqué", "non disponible", "indéterminée"}
_AMBIENT = re.compile(r"(t(emp\w*)?\W+)?(amb|ambi[ae]nte?)(\W+temp\w*)?\.?|unheated|non[ -](re)?chauffee?")
_QUANTITY = re.compile(r"([-+]?) ?([.,]?\d(?:[\d.,]|[ '’](?=\d{3}(?!\d)))*)([eE][-+]?\d{1,3})?\s*(.*)", re.ASCII)
_FEET_AND_INCHES = re.compile(r"(\d{1,4}) ?(?:'|’|′|ft\.?)[ -]*(\d{1,2}(?:\.\d+)?) ?(?:\"|”|″|''|in\.?)", re.ASCII)
_PLAIN = re.compile(r"(?:-?\d{1,15}(?:\.\d{1,30})?)?", re.ASCII)
_ONE_READING = re.compile(r"-?\d{1,15}([.,](\d{1,2}|\d{4,30}))?", re.ASCII)
_SPACES = str.maketrans({"\xa0": " ", "\u202f": " ", "\u2009": " ", "−": "-", "\u200b": "", "\ufeff": ""})

_NOT_A_NUMBER = Cause("not_a_number", '"{value}" in the column "{column}" is not a number.', group_by=("column",))
_NO_UNIT = Cause(
    "no_unit",
    '"{value}" in the column "{column}" has no unit. Give one in the cell or in the column\'s name.',
    group_by=("column",),
)
_WRONG_UNIT = Cause(
    "wrong_unit",
    '"{value}" in the column "{column}" is not a number in a unit that this column takes.',
    group_by=("column",),
)
_WRONG_HEMISPHERE = Cause(
    "wrong_hemisphere",
    '"{value}" in the column "{column}" has a hemisphere of the other coordinate. Are the two swapped?',
    group_by=("column",),
)
_AMBIGUOUS = Cause(
    "ambiguous_number",
    '"{value}" in the column "{column}" is ambiguous: the mark may be for decimals or for thousands. '
    "Write it without a thousands mark, or with one more decimal.",
    group_by=("column",),
)


def read_angle(text: str) -> tuple[float, str] | None:
    """Read an angle as degrees, with "longitude" or "latitude" if the text has a hemisphere, or else "angle"."""
    text = _LETTERED.sub(lambda match: "{}°{}'{}".format(*match.groups("")), text.translate(_MARKS))
    match = _ANGLE.fullmatch(" ".join(folded(text).split()))
    if not match:
        return None
    side = match["before"] + match["after"]
    if side and side not in HEMISPHERES:
        return None
    if not (side or match["seconds"] or {"°", ":"} & set(match["mark"] or "")):
        return None  # "40-45" may be a range
    degrees = _sexagesimal([part for part in match.group("degrees", "minutes", "seconds") if part])
    if degrees is None:
        return None
    hemisphere = HEMISPHERES.get(side, "")
    if match["sign"] == "-" or hemisphere in ("S", "W"):
        degrees = -degrees
    return degrees, AXES.get(hemisphere, "angle")


def _sexagesimal(parts: list[str]) -> float | None:
    numbers = [float(part.replace(",", ".")) for part in parts]
    if not all(part.isdigit() for part in parts[:-1]) or any(number > 60 for number in numbers[1:]):
        return None
    return sum(number / 60**place for place, number in enumerate(numbers))


@dataclass(frozen=True)
class Quantities:
    """A column of numbers in SI units, NaN where the cell is empty or has an error."""

    values: FloatArray
    dimensions: np.ndarray
    errors: np.ndarray
    is_bare: np.ndarray  # the cell states no unit of its own

    @classmethod
    def empty(cls, count: int) -> Quantities:
        return cls(np.full(count, np.nan), texts(count), texts(count), np.zeros(count, bool))

    def put(self, rows: np.ndarray, other: Quantities) -> None:
        """Fill in some `rows`, of which `other` has a cell for each."""
        self.values[rows], self.dimensions[rows] = other.values, other.dimensions
        self.errors[rows], self.is_bare[rows] = other.errors, other.is_bare

    def at(self, rows: np.ndarray) -> Quantities:
        return Quantities(self.values[rows], self.dimensions[rows], self.errors[rows], self.is_bare[rows])

    @property
    def given(self) -> np.ndarray:
        return ~np.isnan(self.values) | (self.errors != "")


def text_of(cell: object) -> str:
    """Give a cell as text. A whole number that a file stores as 12.0 is "12"."""
    if isinstance(cell, str):
        return cell.strip()
    if is_empty(cell):
        return ""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def is_blank(text: str) -> bool:
    return text.strip().lower() in _BLANKS


def distinct_texts(cells: np.ndarray) -> tuple[list[str], np.ndarray]:
    """Give the different texts in a column, and each cell's index among them."""
    listed = cells.tolist()
    texts = list(map(str.strip if set(map(type, listed)) == {str} else text_of, listed))
    index_of = {text: index for index, text in enumerate(dict.fromkeys(texts))}
    return list(index_of), np.fromiter(map(index_of.__getitem__, texts), int, len(texts))


def decimal_marks(cells: Iterable[object]) -> set[str]:
    """Give the decimal marks that these cells prove to be in use: 45,5 proves the comma, 1,200,000 the point."""
    marks = set()
    for text in {cell for cell in cells if isinstance(cell, str)}:
        match = _QUANTITY.fullmatch(text.translate(_SPACES).strip())
        if match and not TWO_READINGS.fullmatch(match[2]):
            marks.add(_decimal_mark(match[2]))
    return marks - {""}


def _decimal_mark(digits: str) -> str:
    marks = [char for char in digits if char in ".,"]
    if not marks:
        return ""
    last = marks[-1]
    if marks.count(last) == 1:
        return last
    return "." if last == "," else ","  # a mark that is repeated is for thousands


def quantities(
    cells: np.ndarray, name: str, unit: Unit | None, dimensions: tuple[str, ...], file_marks: set[str]
) -> Quantities:
    """Read the column `name`, whose cells are in `unit` unless they say otherwise."""
    if cells.dtype == object and unit is not None and _are_plain(cells.tolist()):
        cells = np.array([float(cell or "nan") for cell in cells.tolist()])
    elif cells.dtype == object and unit is not None and set(map(type, cells.tolist())) <= {float, int, type(None)}:
        with suppress(OverflowError):  # such a number gets its own message below
            cells = cells.astype(float)
    if cells.dtype.kind in "fiu" and unit is not None and not np.isinf(cells).any():
        values = cells.astype(float) * unit.factor + unit.offset
        return Quantities(values, texts(len(cells), unit.dimension), texts(len(cells)), np.ones(len(cells), bool))
    listed = [cell if isinstance(cell, str) or _is_number(cell) else text_of(cell) for cell in cells.tolist()]
    reader = _CellReader(name, unit, dimensions, decimal_marks(listed), file_marks)
    reading_of = {cell: reader.read(cell) for cell in set(listed)}
    readings = [reading_of[cell] for cell in listed]
    return Quantities(
        np.array([reading.value for reading in readings], float),
        np.array([reading.dimension for reading in readings], object),
        column_of([reading.error for reading in readings]),
        np.array([reading.is_bare for reading in readings], bool),
    )


def _are_plain(cells: list[object]) -> bool:
    """Whether `float` reads these texts as `_CellReader` would, and many times faster."""
    plain = [cell for cell in cells if isinstance(cell, str) and _PLAIN.fullmatch(cell)]
    if len(plain) < len(cells):
        return False
    dotted = [text.lstrip("-") for text in plain if "." in text]
    may_be_thousands = bool(dotted) and all(map(TWO_READINGS.fullmatch, dotted))
    return not may_be_thousands


def _is_number(cell: object) -> bool:
    return isinstance(cell, Real) and not isinstance(cell, bool) and bool(-1e300 < cell < 1e300)  # type: ignore[operator]


class _Reading(NamedTuple):
    value: float = np.nan  # SI
    dimension: str = ""
    error: str = ""
    is_bare: bool = False


class _Unreadable(Exception):
    def __init__(self, cause: Cause) -> None:
        self.cause = cause


def _number(sign: str, digits: str, decimal_mark: str, exponent: str) -> float:
    whole, fraction = digits, ""
    if decimal_mark:
        whole, _, fraction = digits.partition(decimal_mark)
    if not re.fullmatch(r"\d*|\d{1,3}([ '’.,]\d{3})+", whole) or not re.fullmatch(r"\d*", fraction):
        raise _Unreadable(_NOT_A_NUMBER)
    number = float(sign + re.sub(r"\D", "", whole) + "." + fraction + exponent)
    if not _is_number(number):
        raise _Unreadable(_NOT_A_NUMBER)
    return number


@dataclass(frozen=True)
class _CellReader:
    name: str
    unit: Unit | None
    dimensions: tuple[str, ...]
    column_marks: set[str]
    file_marks: set[str]

    def read(self, cell: str | float) -> _Reading:
        if isinstance(cell, UnreadableCell):
            return _Reading(error=cell.fault)
        if isinstance(cell, str) and self._states_nothing(cell.translate(_SPACES)):
            return _Reading()
        try:
            number, unit, is_bare = self._parse(cell) if isinstance(cell, str) else (float(cell), self._unit(""), True)
        except _Unreadable as fault:
            return _Reading(error=fault.cause(value=shown(cell), column=self.name))
        return _Reading(number * unit.factor + unit.offset, unit.dimension, "", is_bare)

    def _states_nothing(self, text: str) -> bool:
        """An ambient temperature is no figure, so the default serves, and is listed as assumed."""
        return is_blank(text) or ("temperature" in self.dimensions and bool(_AMBIENT.fullmatch(folded(text).strip())))

    def _parse(self, cell: str) -> tuple[float, Unit, bool]:
        """The number, its unit, and whether that is the column's."""
        if _ONE_READING.fullmatch(cell):  # most cells, which need none of the steps below
            return float(cell.replace(",", ".")), self._unit(""), True
        text = cell.translate(_SPACES).strip().lstrip("'")
        if "angle" in self.dimensions and (angle := read_angle(text)):
            degrees, axis = angle
            if axis not in self.dimensions:
                raise _Unreadable(_WRONG_HEMISPHERE)
            return degrees, Unit("°", axis), False
        if "length" in self.dimensions and (imperial := _FEET_AND_INCHES.fullmatch(text)):
            return float(imperial[1]) + float(imperial[2]) / 12, UNITS["ft"], False
        match = _QUANTITY.fullmatch(text)
        if not match:
            raise _Unreadable(_NOT_A_NUMBER)
        sign, digits, exponent, suffix = match.groups("")
        unit = self._unit(suffix)
        has_two_readings = TWO_READINGS.fullmatch(digits) and not exponent
        mark = self._settle(digits, unit) if has_two_readings else _decimal_mark(digits)
        return _number(sign, digits, mark, exponent), unit, not suffix

    def _unit(self, suffix: str) -> Unit:
        if "count" in self.dimensions and suffix.lower() in ("k", "thousand"):
            return Unit("", "count", 1e3)
        unit = unit_named(suffix) if suffix else self.unit
        if unit is None and not suffix:
            raise _Unreadable(_NO_UNIT)
        if unit is None or unit.dimension not in self.dimensions:
            raise _Unreadable(_WRONG_UNIT)
        return unit

    def _settle(self, digits: str, unit: Unit) -> str:
        """The decimal mark of a number like 1,200 or 1.200."""
        written = digits[-4]
        if unit.dimension == "angle":
            return written
        if len(self.column_marks) == 1:
            return next(iter(self.column_marks))
        # Where thousands are plausible, only the column itself can rule them out.
        counts_thousands = unit.dimension in ("volume", "mass", "count") or unit.symbol in ("mm", "cm", "kPa", "Pa")
        if not counts_thousands and (written == "." or self.file_marks == {","}):
            return written
        raise _Unreadable(_AMBIGUOUS)
