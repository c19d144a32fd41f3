"""How much a tank holds, from a level, a percentage, a volume or a mass."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..core.findings import ASSUMED, MISSING, Cause
from ..core.layer import column_of
from ..core.messages import say, shown
from ..errors import InputError
from ..models.base import FloatArray
from ..tables.cells import Quantities, quantities
from ..tables.roles import CONTENTS, LEVEL
from ..tables.units import UNITS
from .table import UserTable

_AGREEMENT = 0.05  # how far two columns may differ
_ROUNDING = 1.02  # a volume or a mass may exceed the shell's by this much, as densities and outlines are inexact
_LOW_LEVEL = 1.0  # m

_BARE_LEVELS_ALL_LOW = Cause(
    "bare_levels_all_low",
    'The column "{column}" states no unit, and gives no level above 1 m, so the zones may be far too small. '
    "Put its unit in its name, or switch it off.",
    MISSING,
    option="ignore",
    group_by=("column",),
)
_LEVELS_ALL_LOW = Cause(
    "levels_all_low", 'The column "{column}" gives no level above 1 m. Check its unit.', group_by=("column",)
)
_CONTENTS_DISAGREE = Cause(
    "contents_disagree",
    "The columns {columns} disagree on the contents. Name the one to use as the level column.",
    option="level",
)
_FRACTION_READ_AS_SHARE = Cause(
    "fraction_read_as_share", 'No value in "{column}" is above 1, so 0.8 is read as 80 %.', group_by=("column",)
)
_CONTENTS_NEGATIVE = Cause("contents_negative", 'The contents in "{column}" are negative.', group_by=("column",))
_LEVEL_ABOVE_HEIGHT = Cause(
    "level_above_height",
    'The level of {level:.4g} m is above the height of {height:.4g} m. Check the column "{column}" and the height.',
    group_by=("column",),
)

_ASSUMED_LEVEL = Cause("assumed_level", "Level taken as {value:g} {unit}.", ASSUMED, "default_level")


@dataclass(frozen=True)
class Shells:
    area: FloatArray  # m²
    height: FloatArray  # m
    density: FloatArray  # kg/m³, of the product

    def level(self, amount: Quantities) -> FloatArray:
        per_unit = {"share": self.height, "volume": 1 / self.area, "mass": 1 / (self.area * self.density)}
        return amount.values * np.select([amount.dimensions == key for key in per_unit], list(per_unit.values()), 1.0)

    def mass(self, amount: Quantities) -> FloatArray:
        """Give the mass [kg] of an `amount`. It needs no size where the amount is a volume or a mass."""
        direct = [amount.dimensions == "mass", amount.dimensions == "volume"]
        from_level = self.level(amount) * self.area * self.density
        return np.select(direct, [amount.values, amount.values * self.density], from_level)


def read_contents(
    table: UserTable, shells: Shells, named: str | None, default: str, needed: np.ndarray
) -> tuple[FloatArray, FloatArray, np.ndarray]:
    """Read each tank's level [m] and mass [kg], and tell where the contents were given as a mass."""
    level, mass = np.full(table.count, np.nan), np.full(table.count, np.nan)
    given, is_weighed = np.zeros((2, table.count), bool)
    amounts = _amounts(table, named)
    for name, amount in amounts.items():
        table.complain(amount.errors != "", amount.errors.__getitem__, needed)
        this_level, this_mass = _checked(table, shells, name, amount, needed)
        _warn_if_all_low(table, name, amount, this_level, needed)
        table.complain(
            np.abs(this_mass - mass) > _AGREEMENT * np.fmax(this_mass, mass),
            lambda _: _CONTENTS_DISAGREE(columns=", ".join(f'"{shown(name)}"' for name in amounts)),
            needed,
        )
        level, mass, given = np.fmax(level, this_level), np.fmax(mass, this_mass), given | amount.given
        is_weighed |= amount.given & (amount.dimensions == "mass")
    default_level = _assumed_level(table, shells, default, needed & ~given)
    return (
        np.where(given, level, default_level),
        np.where(given, mass, default_level * shells.area * shells.density),
        is_weighed,
    )


def _assumed_level(table: UserTable, shells: Shells, default: str, where: np.ndarray) -> FloatArray:
    amount = _default(default)
    unit = UNITS["%" if amount.dimensions[0] == "share" else "m"]
    table.assume(where, _ASSUMED_LEVEL, value=amount.values[0] / unit.factor, unit=unit.symbol)
    return np.minimum(shells.level(amount), shells.height)


def _amounts(table: UserTable, named: str | None) -> dict[str, Quantities]:
    columns = table.columns
    if named:
        name = columns.require(LEVEL, named)
        roles = {name: next((role for role in CONTENTS if columns.headers[name].is_one_of(role.names)), LEVEL)}
    else:
        roles = {column: role for role in CONTENTS if (column := columns.find(role))}
    return {name: _whole_shares(table, name, columns.numbers(name, role)) for name, role in roles.items()}


def _whole_shares(table: UserTable, name: str, amount: Quantities) -> Quantities:
    """Spreadsheets keep 80 % as 0.8. A column of bare percentages, none above 1, is read that way: the larger zones."""
    bare = (amount.dimensions == "share") & (amount.values > 0) & amount.is_bare
    if not bare.any() or amount.values[bare].max() > 0.01:
        return amount
    table.warnings.add(bare, _FRACTION_READ_AS_SHARE(column=shown(name)))
    return replace(amount, values=np.where(bare, amount.values * 100, amount.values))


def _warn_if_all_low(table: UserTable, name: str, amount: Quantities, level: FloatArray, needed: np.ndarray) -> None:
    """A whole depot is hardly ever all but empty. Shares, storeys or thousands of m³ would look so."""
    has_level = needed & (level > 0)
    if not has_level.any() or level[has_level].max() > _LOW_LEVEL:
        return
    has_no_unit = amount.is_bare[has_level].all() and not table.columns.headers[name].states_unit
    cause = _BARE_LEVELS_ALL_LOW if has_no_unit else _LEVELS_ALL_LOW
    table.warnings.add(has_level, cause(column=shown(name)))


def _checked(
    table: UserTable, shells: Shells, name: str, amount: Quantities, needed: np.ndarray
) -> tuple[FloatArray, FloatArray]:
    level = shells.level(amount)
    negative = amount.values < 0
    table.complain(negative, lambda _: _CONTENTS_NEGATIVE(column=shown(name)), needed)
    slack = np.where((amount.dimensions == "volume") | (amount.dimensions == "mass"), _ROUNDING, 1 + 1e-9)
    overfull = level > shells.height * slack
    table.complain(
        overfull,
        lambda row: _LEVEL_ABOVE_HEIGHT(level=level[row], height=shells.height[row], column=shown(name)),
        needed,
    )
    bad = negative | overfull
    return np.where(bad, np.nan, np.minimum(level, shells.height)), np.where(bad, np.nan, shells.mass(amount))


def _default(text: str) -> Quantities:
    amount = quantities(column_of([text]), "default_level", UNITS["m"], ("length", "share"), set())
    if not 0 < amount.values[0] <= (1 if amount.dimensions[0] == "share" else 50):
        raise InputError(say('The default level "{value}" is not like 80% or 12 m.', value=shown(text)))
    return amount
