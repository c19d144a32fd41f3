"""A tank's stated capacity. No result rests on it, so it serves to check the diameter and the height."""

from __future__ import annotations

import numpy as np

from ..core.feedback import Feedback
from ..core.findings import MISSING, Cause
from ..core.messages import shown
from ..errors import InputError
from ..models.base import FloatArray
from ..tables.roles import CAPACITY
from ..tables.units import UNITS
from .contents import Shells
from .table import UserTable

# Of the shell's volume; assumed. A working capacity leaves room at the top, but a height in feet alone gives 0.3.
_LEAST, _MOST = 0.4, 1.25
_UNSTATED = [UNITS[symbol].factor for symbol in ("m³", "L", "bbl", "US gal")]  # what a bare number may be in

_SIZES_IN_FEET = Cause(
    "sizes_in_feet",
    'The diameter and the height give {times:.0f} times the capacity in "{column}", but would fit it in feet. '
    'If they are in feet, add "(ft)" to the names of their columns.',
    MISSING,
    "ignore",
    group_by=("column",),
)
_CAPACITY_DIFFERS = Cause(
    "capacity_differs",
    'The diameter and the height give {volume:.0f} m³, but the capacity in "{column}" is {capacity:.0f} m³. '
    "Check all three and their units, and that no radius stands for a diameter.",
    MISSING,
    "ignore",
    group_by=("column",),
)


def check_capacity(table: UserTable, shells: Shells, has_height: np.ndarray, needed: np.ndarray) -> None:
    """Warn where the capacity belies the size. A default height may well be too great, but must not be too small."""
    columns = table.columns.copy()
    columns.feedback = Feedback()
    if (name := columns.find(CAPACITY)) is None:
        return
    try:
        stated = columns.numbers(name, CAPACITY)
    except InputError:  # a unit of several meanings checks nothing
        return
    capacity = np.where(stated.dimensions == "mass", stated.values / shells.density, stated.values)
    shell = shells.area * shells.height
    has_no_unit = stated.is_bare & (not columns.has_unit(name, CAPACITY))
    shares = (capacity / shell)[:, None] * np.where(has_no_unit[:, None], _UNSTATED, 1.0)
    is_odd = needed & (shares[:, 0] > 0) & ~_fits(shares, np.where(has_height, _LEAST, 0.0)[:, None])
    is_feet = is_odd & has_height & _fits(shares / UNITS["ft"].factor ** 3, _LEAST)
    table.warnings.add(is_feet, lambda row: _SIZES_IN_FEET(times=1 / shares[row, 0], column=shown(name)))
    table.warnings.add(
        is_odd & ~is_feet, lambda row: _CAPACITY_DIFFERS(volume=shell[row], capacity=capacity[row], column=shown(name))
    )


def _fits(shares: FloatArray, least: FloatArray | float) -> np.ndarray:
    return np.asarray(((shares >= least) & (shares <= _MOST)).any(axis=1))
