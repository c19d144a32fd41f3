"""The two ids: `run` for the zones, and `study` for all further figures. Both follow from the declarations.

They take the inputs as understood, rounded far above the noise of arithmetic, so that every host and processor agrees.
"""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from ..core.layer import Crs
from ..core.settings import Settings
from ..declarations.zone_settings import SensitivitySettings, ZoneSettings
from ..hazards.phenomena import PHENOMENA
from ..hazards.phenomena.base import conditions_of
from ..hazards.rules import Rules
from ..inventory.bunds import Bunds
from ..inventory.given import Given
from ..inventory.surroundings import Placed
from ..inventory.table import UserTable
from ..inventory.tanks import COLUMNS, Tanks, by_product
from ..models.base import FloatArray
from ..tables.cells import text_of
from ..tables.positions import Positions
from .physics import read_fuels
from .scenarios import Scenarios

_LENGTH = 8  # hexadecimal digits
_NOTHING = -(2**62)
_CODE = re.compile(r"\w+:\w+")


class Understood(Protocol):
    """An input other than the tanks, once it is read."""

    def figures(self) -> Sequence[object]:
        """Give all of it that any figure rests on: texts, numbers in SI units, and `Placed` shapes."""


def _rounded(values: FloatArray, step: float) -> bytes:
    bounded = np.clip(values, _NOTHING * step, -_NOTHING * step)  # a bad row may hold any number
    return np.nan_to_num(np.round(bounded / step), nan=_NOTHING).astype("<i8").tobytes()


def _texts(column: np.ndarray) -> bytes:
    return "\0".join([*column.tolist(), ""]).encode(errors="replace")


def _id(parts: Iterable[bytes]) -> str:
    return hashlib.sha256(b"".join(parts)).hexdigest()[:_LENGTH]


def _positions(crs: Crs, x: FloatArray, y: FloatArray) -> bytes:
    """The hosts agree on the code of a CRS, but not on a name. One without a code is told by where it leads."""
    step = 1e-8 if crs.is_geographic else 1e-3
    written = _rounded(x, step) + _rounded(y, step)
    if _code(crs):
        return written
    apart = np.array([[0, 1, 0], [0, 0, 1]])[..., None] * step * 1e6  # one tank alone would not show the unit
    places = crs.to_lonlat(*(np.nan_to_num(np.array([x, y]))[:, None] + apart).reshape(2, -1))
    return written + _rounded(np.concatenate(places), 1e-6)


def _code(crs: Crs) -> str:
    return crs.name if _CODE.fullmatch(crs.name) else ""


def run_id(table: UserTable, place: Positions, tanks: Tanks, rules: Rules, settings: ZoneSettings) -> str:
    """Give the id of the tanks' zones, from every column of `Tanks` and every setting that has figures."""
    understood = {
        "crs": _code(place.crs),
        "rows": max(table.count, table.layer.total_rows or 0),
        "products": [product.definition for product, _ in by_product(tanks.product, rules.products)],
        "thresholds": rules.thresholds.spec,
    }
    entries = _in_released_order(settings.part(ZoneSettings).figures()) | understood
    # A mass that follows from the level carries the noise of a density.
    is_weighed, ratio = np.isnan(tanks.level), tanks.other_mass / np.maximum(tanks.mass, 1e-9)
    columns = vars(replace(tanks, mass=np.where(is_weighed, tanks.mass, np.nan), other_mass=ratio))
    steps = {name: COLUMNS[name].step for name in tanks.present}
    words = [table.ids, *(columns[name] for name, step in steps.items() if not step), table.assumed.texts]
    return _id(
        [
            json.dumps(entries, sort_keys=True).encode(),
            *map(_texts, words),
            _positions(place.crs, place.x, place.y),
            *(_rounded(columns[name], step) for name, step in steps.items() if step),
            _rounded(table.errors.present.astype(float), 1.0),
        ]
    )


def _in_released_order(figures: dict[str, Any]) -> dict[str, object]:
    """Group the settings as 1.1.0 did, so that a filed run keeps its id. One that is not named here stays as it is."""
    ranges = {name: figures.pop(name) for name in SensitivitySettings.declared()}
    grouped = {
        "conditions": {name: figures.pop(name) for name in conditions_of(figures["phenomena"])},
        "ranges": ranges if ranges["sensitivity"] else None,
        "prob_class": figures.pop("default_prob_class"),
        "phenomena": [name for name in PHENOMENA if name in figures["phenomena"]],
        "slow": sorted(figures["slow"]),
    }
    return figures | grouped


def with_given_id(of_tanks: str, given: Given) -> str:
    """Give the id of a run that has these scenarios of the user's too."""
    table = given.table
    rows: list[object] = [of_tanks, max(table.count, table.layer.total_rows or 0), table.ids.tolist()]
    for row in np.flatnonzero(~table.errors.present).tolist():
        shape = given.origins[row].text if row in given.origins else f"{given.lon[row]:.8f} {given.lat[row]:.8f}"
        radii = [f"{radius:.3f}" for radius in given.radii[row]]
        rows.append([row, shape, radii, given.prob_class[row], given.kinetics[row]])
    return _id([json.dumps(rows).encode()])


def with_bunds_id(before: str, bunds: Bunds, fires: Scenarios) -> str:
    """Give the id of a run that has these bunds too."""
    table = bunds.table
    words = [table.ids, bunds.excluded, fires.name, fires.product, fires.prob_class, fires.kinetics]
    shapes = [origin.text for origin in fires.origin]
    count = max(table.count, table.layer.total_rows or 0)
    rest = [_rounded(each.astype(float), 1e-3) for each in (bunds.official, table.errors.present)]
    # A product of the user's may be a bund's alone, and so not be in the tanks' id.
    rates = [
        [fuel.product, fuel.burning_rate, round(fuel.power, -2)] for text in fires.fuels for fuel in read_fuels(text)
    ]
    return _id([json.dumps([before, count, shapes, rates]).encode(), *map(_texts, words), *rest])


def row_ids(table: UserTable, rows: Sequence[int] | np.ndarray) -> list[str]:
    """Give an id for each of these rows as it is written, whatever its place, its CRS or its host."""
    columns = {name.lower(): cells for name, cells in table.layer.columns.items() if name.lower() != "fid"}
    written = ({name: text_of(cells[row]) for name, cells in columns.items()} for row in rows)
    filled = ({name: text for name, text in cells.items() if text} for cells in written)
    return sorted(_id([json.dumps(cells, sort_keys=True).encode()]) for cells in filled)


def study_id(run: str, settings: Settings, inputs: Iterable[Understood | None]) -> str:
    """Give the id of the figures that follow from a run with these settings and these further inputs."""
    own = {name: value for name, value in settings.figures().items() if name not in ZoneSettings.declared()}
    figures = [figure for item in inputs if item is not None for figure in (type(item).__name__, *item.figures())]
    return _id(hashlib.sha256(_written(figure)).digest() for figure in (run, own, *figures))


def _written(figure: object) -> bytes:
    if isinstance(figure, Placed):
        paths, crs = figure
        outline = (
            _rounded(each.astype(float), 1.0) for each in (paths.size, paths.owner, paths.dimension, paths.is_hole)
        )
        return b"".join([_code(crs).encode(), _positions(crs, *paths.xy.T), *outline])
    if isinstance(figure, np.ndarray):
        return _texts(figure) if figure.dtype == object else _rounded(figure.astype(float), 1e-6)
    return json.dumps(figure, sort_keys=True).encode()
