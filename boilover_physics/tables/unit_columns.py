"""Columns that hold the unit of another: `diameter_unit`, or a plain `unit`."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..core.findings import Cause
from ..core.layer import texts
from ..core.messages import shown
from .cells import Quantities, distinct_texts, is_blank, quantities
from .headers import Header, UnfitUnitError
from .roles import Role
from .units import UNITS, Unit

_UNIT_WORD = re.compile(r"(units?|unites?|uom|unitofmeasure(ment)?|unitedemesure)\d*")
_MAY_BE_A_PLANT = "unit,unite"  # as in "crude unit"
_BARE_NUMBER = re.compile(r"[-\d., ]+")
_KINDS = {
    "length": "length,lengths,longueur,dimension,dimensions,dim,size,linear,measure,measurement",
    "volume": "volume,vol",
    "mass": "mass,masse,weight",
    "pressure": "pressure,pression",
}

_UNFIT_UNIT = Cause(
    "unfit_unit",
    '"{value}" in the column "{column}" cannot be the unit of "{name}".',
    option="ignore",
    group_by=("column", "name"),
)


@dataclass(frozen=True)
class UnitColumn:
    name: str
    cells: np.ndarray
    is_shared: bool  # it does not say whose unit it holds, so one of another kind is another column's
    dimensions: tuple[str, ...]  # that it may give

    def read(self, cells: np.ndarray, name: str, own: Unit | None, role: Role, marks: set[str]) -> Quantities:
        """Read the `cells` of the column `name`, whose `own` unit is the one that it would have without this column."""
        distinct, indices = distinct_texts(self.cells)
        amounts = Quantities.empty(len(cells))
        for index, text in enumerate(distinct):
            rows = np.flatnonzero(indices == index)
            try:
                unit = self._unit(text, distinct, name, own, role)
            except UnfitUnitError:
                amounts.put(rows, self._refused(cells[rows], text, name, role, marks))
            else:
                amounts.put(rows, quantities(cells[rows], shown(name), unit, role.dimensions, marks))
        return amounts

    def _unit(self, text: str, all_texts: list[str], name: str, own: Unit | None, role: Role) -> Unit | None:
        header_has_unit = Header.of(name).states_unit
        if is_blank(text):
            # Beside rows in feet, a row with no unit cannot be taken for metres.
            others = [_fitting(other, self.dimensions, role) for other in all_texts]
            return own if header_has_unit or all(unit in (None, own) for unit in others) else None
        stated = Header.of_unit(text)
        if self.is_shared and stated.units and not any(unit.dimension in self.dimensions for unit in stated.units):
            return own
        unit = stated.unit(self.dimensions, UNITS[role.unit] if role.unit is not None else None)
        if header_has_unit and unit != own:
            raise UnfitUnitError
        return unit

    def _refused(self, cells: np.ndarray, text: str, name: str, role: Role, marks: set[str]) -> Quantities:
        """A cell that is empty needs no unit."""
        is_filled = quantities(cells, name, None, role.dimensions, marks).given
        amounts = Quantities.empty(len(cells))
        amounts.errors[is_filled] = texts(1, _UNFIT_UNIT(value=shown(text), column=shown(self.name), name=shown(name)))
        return amounts


def _fitting(text: str, dimensions: tuple[str, ...], role: Role) -> Unit | None:
    """The unit that a cell states, if it is of one of the `dimensions`."""
    stated = Header.of_unit(text)
    try:
        return stated.unit(dimensions, UNITS.get(role.unit or "")) if stated.states_unit else None
    except UnfitUnitError:
        return None


def _subject(name: str) -> Header | None:
    """What a column holds the unit of, which may be nothing in particular. None if it is no column of units."""
    parts = Header.of(name).words
    if parts[-1:] and parts[-1].isdigit():  # as libraries number a repeated name
        parts = parts[:-1]
    if _UNIT_WORD.fullmatch("".join(parts)):
        return Header()
    if len(name) == 10 and parts[1:] and "unit".startswith(parts[-1]):  # cut by a shapefile
        return Header(parts[:-1])
    rest = [word for word in parts if not _UNIT_WORD.fullmatch(word)]
    return Header(rest) if len(rest) < len(parts) else None


def unit_column(name: str, role: Role, columns: Mapping[str, np.ndarray]) -> UnitColumn | None:
    """Find the one among `columns` that holds the unit of the column `name`."""
    header = Header.of(name)
    subjects = {other: subject for other in columns if other != name and (subject := _subject(other))}
    for other, subject in subjects.items():
        if subject.words and subject.is_one_of(",".join(["".join(header.words), role.names])):
            return UnitColumn(other, columns[other], False, role.dimensions)
    if header.states_unit:
        return None
    usual = (UNITS[role.unit].dimension,) if role.unit is not None else role.dimensions
    for other, subject in subjects.items():
        if any(subject.is_one_of(_KINDS[dimension]) for dimension in usual if dimension in _KINDS):
            return UnitColumn(other, columns[other], False, usual)
    return _shared_column(name, role, usual, [other for other in subjects if not subjects[other].words], columns)


def _shared_column(
    name: str, role: Role, usual: tuple[str, ...], plain: list[str], columns: Mapping[str, np.ndarray]
) -> UnitColumn | None:
    """A plain "unit" serves the column before it, and any other whose usual unit is of its kind."""
    order = list(columns)
    for other in sorted(plain, key=lambda other: (order.index(other) - order.index(name)) % len(order)):
        follows = order.index(other) == order.index(name) + 1
        dimensions = role.dimensions if follows else usual
        if any(_speaks_of_unit(text, other, dimensions, role) for text in _worded_cells(columns[other])):
            return UnitColumn(other, columns[other], True, dimensions)
    return None


def _worded_cells(cells: np.ndarray) -> list[str]:
    """Under "units", bare numbers count flats."""
    distinct, _ = distinct_texts(cells)
    return [text for text in distinct[:1000] if not is_blank(text) and not _BARE_NUMBER.fullmatch(text)]


def _speaks_of_unit(text: str, column: str, dimensions: tuple[str, ...], role: Role) -> bool:
    stated = Header.of_unit(text)
    if _fitting(text, dimensions, role) or stated.is_foreign:
        return True
    return bool(stated.remarks) and not Header.of(column).is_one_of(_MAY_BE_A_PLANT)


def unexplained_unit_columns(columns: Mapping[str, np.ndarray]) -> list[str]:
    """List the columns that hold either the names of process units, or a unit that we do not know."""
    names = [name for name in columns if Header.of(name).is_one_of(_MAY_BE_A_PLANT)]
    return [name for name in names if any(Header.of_unit(text).remarks for text in _worded_cells(columns[name]))]
