"""Finds the column for each role, and reads it."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..core.feedback import Feedback
from ..core.findings import ASSUMED, MISSING, Cause, few_of
from ..core.layer import Layer, cell_faults, column_of, texts
from ..core.messages import say, shown
from ..errors import InputError
from .cells import Quantities, decimal_marks, distinct_texts, is_blank, quantities, text_of
from .headers import Header, UnfitUnitError
from .roles import BUND_NAME, DISTANCES, ID, LAT, LON, SCENARIO_NAME, USUAL_ROLES, Role, X, Y
from .unit_columns import unexplained_unit_columns, unit_column
from .units import UNITS, Unit, words

_SAME_SIZE = 0.01  # two columns in different units are each rounded
_SAME_COORDINATE = 1e-4  # in degrees, about 10 m

_COLUMN_NAME_CUT = Cause("column_name_cut", 'The column "{name}" is not used. If it is "{role}" cut short, rename it.')
_COLUMN_UNUSED = Cause("column_unused", 'The column "{name}" is not used. If it is "{role}", name it as that column.')
_COLUMN_IGNORED = Cause("column_ignored", 'The column "{name}" is ignored.', ASSUMED, "ignore")
_UNITS_SHARED = Cause(
    "units_shared", 'The units in the column "{column}" are taken as those of "{name}".', ASSUMED, "ignore"
)
_NOT_UNITS = Cause(
    "not_units", 'The column "{name}" holds no unit of measure that we know, so it is not used.', option="ignore"
)
_COLUMN_UNREADABLE = Cause(
    "column_unreadable",
    'No cell of the column "{name}" reads as "{role}". If it holds something else, switch it off.',
    option="ignore",
)
_ZERO_MAY_BE_EMPTY = Cause(
    "zero_may_be_empty",
    'MapInfo stores an empty number as 0, and "{name}" is 0 in these rows: {rows}. '
    "Fill them in, or save the layer as a GeoPackage and empty those that are unknown.",
    MISSING,
)

_OSM_COLUMNS = {"man_made", "building", "@id", "osm_id", "osm_way_id", "osmid", "osm_type", "full_id", "other_tags"}
_STOREYS = re.compile(r"-?[0-5](\.0)?([;-] ?-?\d)*")
_MATERIALS = {"steel", "metal", "concrete", "iron", "aluminium", "aluminum", "plastic", "fibreglass", "fiberglass"}
_MATERIALS |= {"grp", "frp", "brick", "wood", "stone", "acier", "beton", "inox", "cs", "ss"}

_LEVEL_IS_STOREY = Cause(
    "level_is_storey",
    'The column "{name}" is not read: in OpenStreetMap it is the storey. If it is the level of the product, name it.',
    option="level",
    tier=ASSUMED,
)
_MATERIAL_IS_SHELL = Cause(
    "material_is_shell",
    'The column "{name}" is not read: it says what the tanks are made of, not what they hold.',
    option="product",
    tier=ASSUMED,
)


class Columns:
    """Finds and reads the columns of a layer, and reports each choice. Those to `ignore` are as if absent."""

    def __init__(
        self,
        layer: Layer,
        feedback: Feedback,
        ignore: Sequence[str] = (),
        axes: tuple[str | None, str | None] = (None, None),
    ) -> None:
        """`axes` are the columns that the user has named as x and y."""
        self.layer, self.feedback = layer, feedback
        self.headers = {name: Header.of(name) for name in layer.columns}
        self.used: set[str] = set()
        self.notices: list[str] = []
        self.advice: list[str] = []  # for when bad rows stop the run
        self._reported: set[tuple[str, str]] = set()
        self._named: set[str] = set()  # by the user
        self._played: set[str] = set()  # the keys of the roles that have a column
        self._alike: dict[str, list[str]] = {}  # the candidates that are read as one, under the first one's name
        for name in self._to_ignore(ignore):
            del self.headers[name]
            self.notices.append(_COLUMN_IGNORED(name=shown(name)))
        self.axes = {role: self.called(name)[:1] for role, name in zip((X, Y), axes) if name}
        if len(self.axes) == 1:
            raise InputError(say("Name the columns of both x and y, or of neither."))

    def copy(self) -> Columns:
        """Give one that chooses columns apart from this one. A choice that both make is reported once."""
        other = copy(self)
        for name in ("used", "notices", "advice", "_named", "_played", "_alike"):
            setattr(other, name, copy(getattr(self, name)))
        return other

    def _to_ignore(self, items: Sequence[str]) -> list[str]:
        names = []
        for item in items:
            parts = [item] if item in self.headers else [part.strip() for part in item.split(",")]
            names += [name for part in parts if part for name in self.called(part)]
        return list(dict.fromkeys(names))

    def candidates(self, role: Role) -> list[str]:
        """List the columns that could play `role`. One with nothing in it gives way to the others."""
        if self.axes and role in (X, Y, LON, LAT):
            return self.axes.get(role, [])
        our_fields = [name for name in role.fields if name in self.headers]
        if our_fields and {"tank_id", "tank_no"} <= set(self.headers):
            return our_fields[:1]
        empty: list[str] = []
        for spellings in (role.names, *role.fallbacks):
            matching = [name for name in self._spelt(spellings, role) if self._is_trusted(name)]
            if filled := [name for name in matching if self._is_filled(name)]:
                return filled
            empty += matching
        return empty[:1]

    def _spelt(self, spellings: str, role: Role) -> list[str]:
        names = [name for name, header in self.headers.items() if header.is_one_of(spellings) and name not in self.used]
        if not role.dimensions:  # "Contents (m3)" is an amount, not a product
            return [name for name in names if not self.headers[name].states_unit]
        return names

    def _is_trusted(self, name: str) -> bool:
        doubt = why_not_trusted(name, self.layer.columns)
        if doubt:
            self._notice(doubt)
        return not doubt

    def _is_filled(self, name: str) -> bool:
        return any(cell is not None and not is_blank(text_of(cell)) for cell in self.layer.columns[name])

    def _notice(self, message: str) -> None:
        if message not in self.notices:
            self.notices.append(message)

    def find(self, role: Role, named: str | None = None) -> str | None:
        """Find the column that the user `named`, or else the first candidate. Reading it reads the others too."""
        names = self.called(named) if named else self.candidates(role)
        if not names:
            self._warn_of_cut_names(role)
            return None
        if named:
            self._named.update(names)
        self.used.update(names)
        self._played.add(role.key)
        self.feedback.chose_columns(role.key, names)
        self._alike[names[0]] = names
        return names[0]

    def read_with(self, name: str) -> list[str]:
        """List a column that was found, and the other candidates for its role."""
        return self._alike.get(name, [name])

    def _warn_of_cut_names(self, role: Role) -> None:
        """A shapefile cuts names at ten letters. The unit may be gone with the rest, so such a column is not read."""
        known = role.names.replace(" ", "").split(",")
        for name, header in self.headers.items():
            if len(name) == 10 and header.words and name not in self.used:
                *start, last = header.words
                is_cut_word = any(full.startswith("".join(header.words)) for full in known)
                if is_cut_word or (len(last) <= 2 and "".join(start) in known):
                    self._notice(_COLUMN_NAME_CUT(name=shown(name), role=role.key))

    def warn_of_unused(self, *needs: Sequence[Role]) -> None:
        """Warn of a column with a longer name, such as "Max. liquid height", where none plays any role of a need."""
        unused = [name for name in self.headers if name not in self.used]
        # The later needs have the longer names: a liquid height is a level, not a height.
        for roles in reversed(needs):
            role = roles[0]
            names = [name for name in unused if self.headers[name].mentions(role.names)]
            unused = [name for name in unused if name not in names]
            if self._played.isdisjoint(other.key for other in roles):
                for name in names:
                    if not self.headers[name].is_one_of(role.names) and self._holds_numbers(name):
                        self._notice(_COLUMN_UNUSED(name=shown(name), role=role.key))

    def _holds_numbers(self, name: str) -> bool:
        return any(text_of(cell)[:1].isdigit() for cell in self.layer.columns[name][:1000])

    def require(self, role: Role, named: str | None = None) -> str:
        name = self.find(role, named)
        if name is None:
            raise InputError(
                say(
                    '{source} has no column for "{role}". Name it, or give a default. Its columns are: {columns}.',
                    source=shown(self.layer.name),
                    role=role.key,
                    columns=listed(list(self.headers)),
                )
            )
        return name

    def called(self, named: str) -> list[str]:
        """List the columns that go by a name that the user has given."""
        if named in self.headers:
            return [named]
        names = [name for name in self.headers if words(name) == words(named)]
        # A reader may have added a unit that the file states elsewhere.
        names = names or [name for name in self.headers if words(name.rpartition(" (")[0]) == words(named) != []]
        if not names:
            raise InputError(
                say(
                    '{source} has no column "{name}". Its columns are: {columns}.',
                    source=shown(self.layer.name),
                    name=shown(named),
                    columns=listed(list(self.headers)),
                )
            )
        return names

    def doubt(self, name: str, role: Role) -> None:
        """Say how to switch off a column that was taken for its name, and of which nothing could be read."""
        if name not in self._named:
            message = _COLUMN_UNREADABLE(name=shown(name), role=role.key)
            self._notice(message)
            self.advice.append(say("{cause} Option: {option}", cause=message, option=self._ignoring(name)))

    def _ignoring(self, name: str) -> str:
        """How this host's user switches a column off."""
        option = self.feedback.option("ignore")
        if option.endswith("="):
            return f'{option}"{shown(name)}"'
        return f"{option} {shown(name)}" if name.isidentifier() else f'{option} "{shown(name)}"'

    def numbers(self, name: str | None, role: Role) -> Quantities:
        """Read the column `name` in SI units, or give empty cells throughout if there is none."""
        if name is None:
            return Quantities.empty(len(self.layer))
        amounts = self._quantities(name, role)
        for other in self.read_with(name)[1:]:
            more = self._quantities(other, role)
            self._require_agreement(name, role, _differ(amounts, more, role))
            rows = np.flatnonzero(~amounts.given | (more.errors != "") | _is_larger_size(more, amounts))
            amounts.put(rows, more.at(rows))
        return amounts

    def _quantities(self, name: str, role: Role) -> Quantities:
        cells, unit = self.layer.columns[name], self._unit(name, role)
        is_half = bool(role.halves) and self.headers[name].mentions(role.halves)
        played = "2 × radius" if is_half else role.key
        if units := unit_column(name, role, self._cells):
            self._report(name, f"{played} ({shown(units.name)})")
            if units.is_shared:
                self._notice(_UNITS_SHARED(column=shown(units.name), name=shown(name)))
            amounts = units.read(cells, name, unit, role, self._file_marks)
        else:
            self._report(name, f"{played} ({unit.symbol})" if unit and unit.symbol not in ("°", "") else played)
            self._warn_of_unknown_units(name, role)
            amounts = quantities(cells, shown(name), unit, role.dimensions, self._file_marks)
        if np.isnan(amounts.values).all() and (amounts.given & (cell_faults(cells) == "")).any():
            self.doubt(name, role)
        if "angle" not in role.dimensions:
            self.doubt_zeros(name)
        return replace(amounts, values=2 * amounts.values) if is_half else amounts

    def doubt_zeros(self, name: str) -> None:
        """Give a notice if a column that is used has zeros, in a format that cannot tell them from empty cells."""
        if self.layer.stores_empty_as_zero and len(rows := self.layer.row_numbers[self.layer.columns[name] == 0]):
            self._notice(_ZERO_MAY_BE_EMPTY(name=shown(name), rows=few_of(rows)))

    def has_unit(self, name: str, role: Role) -> bool:
        """Tell whether a column's name, or another column, states the unit of its bare numbers."""
        return self.headers[name].states_unit or unit_column(name, role, self._cells) is not None

    def _warn_of_unknown_units(self, name: str, role: Role) -> None:
        if not self.headers[name].states_unit and "angle" not in role.dimensions:
            for other in unexplained_unit_columns(self._cells):
                self._notice(_NOT_UNITS(name=shown(other)))

    def _unit(self, name: str, role: Role) -> Unit | None:
        """The unit of the bare numbers in a column. A coordinate's depends on the CRS, and is checked with it."""
        default = UNITS[role.unit] if role.unit is not None else None
        if "angle" in role.dimensions:
            return default
        try:
            return self.headers[name].unit(role.dimensions, default)
        except UnfitUnitError:
            raise self.unfit_unit(name, role) from None

    def unfit_unit(self, name: str, role: Role) -> InputError:
        return InputError(
            say(
                'The unit of the column "{name}" is not one that "{role}" takes. Convert and rename it, or switch it '
                "off: {option}",
                name=shown(name),
                role=role.key,
                option=self._ignoring(name),
            )
        )

    def labels(self, name: str | None, role: Role) -> tuple[list[str], np.ndarray]:
        """Give the different texts in the column `name`, "" for a blank, and each row's index among them."""
        if name is None:
            return [""], np.zeros(len(self.layer), int)
        distinct, indices = self._labels(name, role)
        for other in self.read_with(name)[1:]:
            more_distinct, more_indices = self._labels(other, role)
            first, second = _comparable(distinct)[indices], _comparable(more_distinct)[more_indices]
            self._require_agreement(name, role, (first != "") & (second != "") & (first != second))
            merged = np.where(first != "", column_of(distinct)[indices], column_of(more_distinct)[more_indices])
            distinct, indices = distinct_texts(merged)
        return distinct, indices

    def _labels(self, name: str, role: Role) -> tuple[list[str], np.ndarray]:
        self._report(name, role.key)
        distinct, indices = distinct_texts(self.layer.columns[name])
        if role in (ID, SCENARIO_NAME, BUND_NAME):  # kept as written
            return distinct, indices
        return ["" if is_blank(text) else text for text in distinct], indices

    def faults(self, name: str | None) -> np.ndarray:
        """Give, for a column of labels, why each cell could not be read from its file, or ""."""
        faults = texts(len(self.layer))
        for other in self.read_with(name) if name else ():
            faults = np.where(faults != "", faults, cell_faults(self.layer.columns[other]))
        return faults

    def _require_agreement(self, name: str, role: Role, differs: np.ndarray) -> None:
        if differs.any():
            raise InputError(
                say(
                    'Which column is "{role}": {columns}? They differ in row {row}. Name it, or switch the others off '
                    "with {option}.",
                    role=role.key,
                    columns=listed(self.read_with(name)),
                    row=self.layer.row_numbers[differs.argmax()],
                    option=self.feedback.option("ignore"),
                )
            )

    def _report(self, name: str, played: str) -> None:
        if (name, played) not in self._reported:
            self._reported.add((name, played))
            self.feedback.inform(say('Column "{name}": {role}', name=shown(name), role=played))

    @property
    def _cells(self) -> dict[str, np.ndarray]:
        """The cells of the columns that are not ignored."""
        return {name: self.layer.columns[name] for name in self.headers}

    @cached_property
    def _file_marks(self) -> set[str]:
        numeric = ",".join(role.names for role in (*USUAL_ROLES, *DISTANCES) if role.dimensions)
        cells = [self.layer.columns[name][:1000] for name, header in self.headers.items() if header.is_one_of(numeric)]
        return set().union(*map(decimal_marks, cells))


def _comparable(labels: list[str]) -> np.ndarray:
    return column_of([label.casefold() for label in labels])


def _is_size(amounts: Quantities) -> np.ndarray:
    return (amounts.dimensions == "length") | (amounts.dimensions == "volume") | (amounts.dimensions == "mass")


def _is_larger_size(amounts: Quantities, other: Quantities) -> np.ndarray:
    return _is_size(amounts) & (amounts.values > other.values)


def _differ(first: Quantities, second: Quantities, role: Role) -> np.ndarray:
    """Where two columns both have a number, and not the same."""
    gap = np.abs(first.values - second.values)
    if "angle" in role.dimensions:
        return gap > _SAME_COORDINATE
    tolerance = np.where(_is_size(first), _SAME_SIZE, 1e-9) * np.abs(first.values)
    return (gap > tolerance) | (~np.isnan(gap) & (first.dimensions != second.dimensions))


def listed(names: list[str]) -> str:
    quoted = [f'"{shown(name, 40)}"' for name in names[:30]]
    if len(names) > len(quoted):
        quoted.append("…")
    return ", ".join(quoted)


def why_not_trusted(name: str, columns: Mapping[str, np.ndarray]) -> str:
    """Give a notice of why a column is not trusted, or "" for one that may be what its name says."""
    if name == "level" and not _OSM_COLUMNS.isdisjoint(columns):
        filled = _filled(columns[name])
        if filled and all(map(_STOREYS.fullmatch, filled)):
            return _LEVEL_IS_STOREY(name=name)
    if name.lower() == "material" and any(_MATERIALS.intersection(words(text)) for text in _filled(columns[name])):
        return _MATERIAL_IS_SHELL(name=name)
    return ""


def _filled(cells: np.ndarray) -> list[str]:
    distinct, _ = distinct_texts(cells)
    return [text for text in distinct if not is_blank(text)]
