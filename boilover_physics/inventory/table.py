"""What every table of tanks or vessels has: ids, products, numbers within limits, and something to say of each row."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np

from ..core.feedback import Feedback
from ..core.layer import Geometry, Layer, column_of, unique_name
from ..core.messages import say, shown
from ..errors import InputError
from ..models.base import FloatArray
from .columns import ID, LON, PRODUCT, WKT, Columns, Role, X
from .positions import Positions, located, positions
from .product_names import ProductNames, Reading
from .products import Product
from .remarks import Remarks, refuse_bad_rows
from .table_settings import TableSettings
from .units import UNITS, words


class Table:
    """A user's layer while it is being understood."""

    def __init__(self, layer: Layer, settings: TableSettings, feedback: Feedback) -> None:
        if not len(layer):
            raise InputError(say("{source} has no rows.", source=shown(layer.name)))
        self.layer, self.settings, self.feedback = layer, settings, feedback
        self.count = len(layer)
        self.columns = Columns(layer, feedback)
        self.errors, self.warnings = Remarks(self.count), Remarks(self.count)
        self.assumed = Remarks(self.count, ", ")
        if layer.faults is not None:
            self.errors.include(layer.faults)
        self.ids = self._ids()
        self.is_any_crude = np.zeros(self.count, bool)

    def _ids(self) -> np.ndarray:
        distinct, indices = self.columns.labels(self.columns.find(ID, self.settings.id), ID)
        ids = column_of(distinct)[indices]
        unnamed = ids == ""
        ids[unnamed] = [f"#{row + 1}" for row in np.flatnonzero(unnamed).tolist()]
        repeated = (np.bincount(indices) > 1)[indices] & ~unnamed
        self.warnings.add(repeated, say("Another tank has the same id. Both are kept; tank_no tells them apart."))
        return ids

    def locate(self, geometry: Geometry) -> Positions:
        layer, crs = located(self.columns, self.settings.crs, geometry, self.errors)
        found = positions(layer, crs, self.errors)
        spots = np.round(found.lon, 5) + 1j * np.round(found.lat, 5)  # about a metre
        known = ~np.isnan(spots)
        shared = np.zeros(self.count, bool)
        _, which, counts = np.unique(spots[known], return_inverse=True, return_counts=True)
        shared[known] = counts[which] > 1
        self.warnings.add(shared, say("Another tank stands at the same spot. Both are kept."))
        return found

    def locate_if_placed(self, geometry: Geometry) -> Positions | None:
        """For jobs whose results need no map."""
        is_placed = any(self.layer.geometry or ()) or any(self.columns.candidates(role) for role in (LON, X, WKT))
        return self.locate(geometry) if is_placed else None

    def product_keys(self, products: Mapping[str, Product]) -> np.ndarray:
        """Each row's product key, or "" and an error. Also sets `is_any_crude`."""
        settings = self.settings
        names = ProductNames(products, settings.product_map or {})
        default = Reading(error=say("The product is empty. Fill it in, or give a default product."))
        if settings.default_product:
            default = names.required(settings.default_product)
        find = self.columns.find if settings.default_product else self.columns.require
        distinct, indices = self.columns.labels(find(PRODUCT, settings.product), PRODUCT)
        readings = [names.read(text) if text else default for text in distinct]
        self.assumed.add(np.array([not text and not default.error for text in distinct])[indices], "product")
        self.errors.include(column_of([reading.error for reading in readings])[indices])
        self.warnings.include(column_of([reading.warning for reading in readings])[indices])
        self.warnings.include(column_of([products[r.key].warning if r.key else "" for r in readings])[indices])
        self.is_any_crude = np.array([reading.is_any_crude for reading in readings])[indices]
        return column_of([reading.key for reading in readings])[indices]

    def bounded(
        self, role: Role, name: str | None, limits: tuple[float, float], needed: np.ndarray, scale: float = 1.0
    ) -> tuple[FloatArray, np.ndarray]:
        """A column in SI units, NaN where it is bad, and where it is not empty. `limits` are in the role's unit."""
        read = self.columns.numbers(name, role)
        self.complain(read.errors != "", read.errors.__getitem__, needed)
        return self.within(read.values * scale, role, limits, needed), read.given

    def or_assumed(self, role: Role, limits: tuple[float, float], default: float, needed: np.ndarray) -> FloatArray:
        """Like `bounded`, with a `default`, in the role's unit, that is recorded as assumed."""
        values, given = self.bounded(role, self.columns.find(role), limits, needed)
        self.assumed.add(needed & ~given, role.key)
        return np.where(needed & ~given, default * UNITS[role.unit or ""].factor, values)

    def within(self, values: FloatArray, role: Role, limits: tuple[float, float], needed: np.ndarray) -> FloatArray:
        unit = UNITS[role.unit or ""]
        in_unit = (values - unit.offset) / unit.factor
        outside = (in_unit < limits[0] - 1e-9) | (in_unit > limits[1] + 1e-9)

        def message(row: int) -> str:
            return say(
                '"{role}" is {value:g} {unit}, outside the limits of {low:g} to {high:g}. Check it and its unit.',
                role=role.key,
                value=in_unit[row],
                unit=unit.symbol,
                low=limits[0],
                high=limits[1],
            )

        self.complain(outside, message, needed)
        return np.where(outside, np.nan, values)

    def complain(self, where: np.ndarray, message: Callable[[int], str], needed: np.ndarray) -> None:
        """A bad value is an error where the result depends on it, and a warning elsewhere."""
        self.errors.add(where & needed, message)
        self.warnings.add(where & ~needed, message)

    def require(self, role: Role, missing: np.ndarray) -> None:
        self.errors.add(missing, say('"{role}" is missing.', role=role.key))

    def category(self, role: Role, spellings: Mapping[str, str], needed: np.ndarray) -> np.ndarray:
        """A column of keywords, "" where empty. `spellings` lists, for each keyword, how it may be written."""
        name = self.columns.find(role)
        distinct, indices = self.columns.labels(name, role)
        keys = keywords(distinct, indices, spellings)
        self.complain(
            (keys == "") & (column_of(distinct)[indices] != ""),
            lambda row: say(
                '"{value}" in the column "{column}" is not one of: {choices}.',
                value=shown(distinct[indices[row]]),
                column=shown(name),
                choices=", ".join(spellings),
            ),
            needed,
        )
        return keys

    def refuse_bad_rows(self) -> np.ndarray:
        """Stop if there are bad rows, unless they may be skipped. Gives the indices of the good ones."""
        refuse_bad_rows(self.layer, self.ids, self.errors, self.settings.skip_invalid, self.feedback)
        return np.flatnonzero(~self.errors.present)


def keywords(distinct: list[str], indices: np.ndarray, spellings: Mapping[str, str]) -> np.ndarray:
    """Each row's keyword, or "" for a text that is not among the `spellings`."""
    known = {"".join(words(text)): key for key, texts in spellings.items() for text in texts.split(",")}
    return column_of([known.get("".join(words(text)), "") for text in distinct])[indices]


def with_user_columns(ours: dict[str, np.ndarray], layer: Layer) -> dict[str, np.ndarray]:
    """Our columns, then the user's. One whose name is taken gets the prefix "in_"."""
    # A copied fid would become the GeoPackage's key, and rows that share one would be dropped.
    taken = {*ours, "fid", "geom", "geometry"}
    theirs = {
        unique_name(f"in_{name}" if name.lower() in taken else name, taken): column
        for name, column in layer.columns.items()
    }
    return {**ours, **theirs}
