"""What every table of tanks or vessels has: ids, products, numbers within limits, and something to say of each row."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import replace

import numpy as np

from ..core.feedback import Feedback
from ..core.findings import ASSUMED, MISSING, Cause, Finding, errors_in, finding_of, gravest_first, grouped
from ..core.layer import Geometry, Layer, column_of, texts, unique_name
from ..core.messages import say, shown
from ..declarations.zone_settings import TableSettings
from ..errors import InputError
from ..models.base import FloatArray
from ..tables.columns import Columns
from ..tables.positions import Positions, located, positions
from ..tables.remarks import Names, Remarks, refuse_bad_tanks
from ..tables.roles import ID, LON, PRODUCT, WKT, Role, X
from ..tables.units import UNITS, words
from .products import Product, ProductNames, Reading

_SAME_ID = Cause("same_id", "Another tank has the same id. Both are kept; tank_no tells them apart.", option="id")
_SAME_SPOT = Cause("same_spot", "Another tank stands at the same spot. Both are kept.")
_PRODUCT_MISSING = Cause(
    "product_missing", "The product is empty. Fill it in, or give a default product.", option="default_product"
)
_OUTSIDE_LIMITS = Cause(
    "outside_limits",
    '"{role}" is {value:g} {unit}, outside the limits of {low:g} to {high:g}. Check it and its unit.',
    group_by=("role",),
)
_VALUE_MISSING = Cause("value_missing", '"{role}" is missing.', group_by=("role",))
_UNKNOWN_KEYWORD = Cause(
    "unknown_keyword", '"{value}" in the column "{column}" is not one of: {choices}.', group_by=("column",)
)

_ASSUMED_PRODUCT = Cause("assumed_product", "Product taken as {product}.", ASSUMED, "default_product")
INVALID_TANKS = Cause("invalid_tanks", "The zones of invalid tanks are missing.", MISSING)
_PART_OF_LAYER = Cause(
    "part_of_layer",
    "This covers only {count} of {total} tanks. The others were not selected, or are filtered out.",
    MISSING,
)


class UserTable:
    """A user's layer while it is being understood."""

    id_role, same_id = ID, _SAME_ID

    def __init__(self, layer: Layer, settings: TableSettings, feedback: Feedback) -> None:
        if not len(layer):
            raise InputError(say("{source} has no rows.", source=shown(layer.name)))
        self.layer, self.settings, self.feedback = layer, settings, feedback
        self.count = len(layer)
        self.columns = Columns(layer, feedback, settings.ignore, (settings.x, settings.y))
        self.errors, self.warnings = Remarks(self.count), Remarks(self.count)
        self.assumed = Names(self.count, ", ")  # the inputs that are defaults
        self.assumptions = Remarks(self.count)  # the same with their values, and the names that were mapped
        if layer.faults is not None:
            self.errors.include(layer.faults)
        self.ids = self._ids()
        self._product_assumptions = texts(self.count)
        self.product_names = texts(self.count)  # as the user wrote them
        self.is_any_crude = np.zeros(self.count, bool)

    def copy(self) -> UserTable:
        other = copy(self)
        vars(other).update(
            {name: part.copy() for name, part in vars(self).items() if isinstance(part, (Remarks, Columns))}
        )
        return other

    def _ids(self) -> np.ndarray:
        name = self.columns.find(self.id_role, self.settings.id)
        distinct, indices = self.columns.labels(name, self.id_role)
        self.errors.include(self.columns.faults(name))
        ids = column_of(distinct)[indices]
        unnamed = ids == ""
        ids[unnamed] = [f"#{row + 1}" for row in np.flatnonzero(unnamed).tolist()]
        repeated = (np.bincount(indices) > 1)[indices] & ~unnamed
        self.warnings.add(repeated, self.same_id())
        return ids

    def locate(self, geometry: Geometry) -> Positions:
        layer, crs = located(self.columns, self.settings.crs, geometry, self.errors)
        places = positions(layer, crs, self.errors)
        self.warnings.add(_shares_a_spot(places), _SAME_SPOT())
        return places

    def locate_if_placed(self, geometry: Geometry) -> Positions | None:
        """Locate the rows if the layer has positions, or else give None. This is for jobs whose results need no map."""
        is_placed = any(self.layer.geometry or ()) or any(self.columns.candidates(role) for role in (LON, X, WKT))
        return self.locate(geometry) if is_placed else None

    def product_keys(self, products: Mapping[str, Product]) -> np.ndarray:
        """Give each row's product key, or "" and an error. Also set `is_any_crude`."""
        settings = self.settings
        names = ProductNames(products, settings.product_map or {})
        default = Reading(error=_PRODUCT_MISSING())
        if settings.default_product:
            default = replace(names.required(settings.default_product), mapping="")
        find = self.columns.find if settings.default_product else self.columns.require
        name = find(PRODUCT, settings.product)
        distinct, indices = self.columns.labels(name, PRODUCT)
        readings = [names.read(text) if text else default for text in distinct]
        self.product_names = column_of(distinct)[indices]
        self._doubt_product_column(name, [reading for text, reading in zip(distinct, readings) if text])
        is_default = np.array([not text and not default.error for text in distinct])[indices]
        self.assumptions.include(column_of([reading.mapping for reading in readings])[indices])
        self.assume(is_default, _ASSUMED_PRODUCT, product=default.key)
        self._product_assumptions = self.assumptions.texts.copy()
        faults = self.columns.faults(name)
        self.errors.include(np.where(faults != "", faults, column_of([reading.error for reading in readings])[indices]))
        self.warnings.include(column_of([reading.warning for reading in readings])[indices])
        self.warnings.include(column_of([products[r.key].warning if r.key else "" for r in readings])[indices])
        self.is_any_crude = np.array([reading.is_any_crude for reading in readings])[indices]
        return column_of([reading.key for reading in readings])[indices]

    def _doubt_product_column(self, name: str | None, readings: list[Reading]) -> None:
        """A name such as "service" or "fuel" is taken for want of a better one."""
        is_fallback = name is not None and not self.columns.headers[name].is_one_of(PRODUCT.names)
        if name and is_fallback and readings and all(reading.error for reading in readings):
            self.columns.doubt(name, PRODUCT)

    def bounded(
        self, role: Role, name: str | None, limits: tuple[float, float], needed: np.ndarray
    ) -> tuple[FloatArray, np.ndarray]:
        """Read a column in SI units, NaN where bad, and tell where it is not empty. `limits` are in the role's unit."""
        stated = self.columns.numbers(name, role)
        self.complain(stated.errors != "", stated.errors.__getitem__, needed)
        return self.within(stated.values, role, limits, needed), stated.given

    def assume(self, where: np.ndarray, cause: Cause, **values: object) -> None:
        """Record a default. The cause's code is "assumed_" and the input's name."""
        self.assumed.add(where, cause.code.removeprefix("assumed_"))
        self.assumptions.add(where, cause(**values))

    def or_assumed(
        self, role: Role, limits: tuple[float, float], default: float, needed: np.ndarray, cause: Cause
    ) -> FloatArray:
        """Read a column as `bounded` does, with a `default`, in the role's unit, that is recorded as assumed."""
        values, given = self.bounded(role, self.columns.find(role), limits, needed)
        self.assume(needed & ~given, cause, value=default)
        return np.where(needed & ~given, default * UNITS[role.unit or ""].factor, values)

    def within(self, values: FloatArray, role: Role, limits: tuple[float, float], needed: np.ndarray) -> FloatArray:
        unit = UNITS[role.unit or ""]
        in_unit = (values - unit.offset) / unit.factor
        outside = (in_unit < limits[0] - 1e-9) | (in_unit > limits[1] + 1e-9)

        def message(row: int) -> str:
            return _OUTSIDE_LIMITS(role=role.key, value=in_unit[row], unit=unit.symbol, low=limits[0], high=limits[1])

        self.complain(outside, message, needed)
        return np.where(outside, np.nan, values)

    def complain(self, where: np.ndarray, message: Callable[[int], str], needed: np.ndarray) -> None:
        """Report a bad value: as an error where the result depends on it, and as a warning elsewhere."""
        self.errors.add(where & needed, message)
        self.warnings.add(where & ~needed, message)

    def require(self, role: Role, missing: np.ndarray) -> None:
        self.errors.add(missing, _VALUE_MISSING(role=role.key))

    def category(
        self, role: Role, spellings: Mapping[str, str], needed: np.ndarray, named: str | None = None
    ) -> np.ndarray:
        """Read a column of keywords, "" where empty. `spellings` lists, for each keyword, how it may be written."""
        name = self.columns.find(role, named)
        distinct, indices = self.columns.labels(name, role)
        keys = keywords(distinct, indices, spellings)
        faults = self.columns.faults(name)
        self.complain(faults != "", faults.__getitem__, needed)
        is_unknown = (keys == "") & (column_of(distinct)[indices] != "") & (faults == "")
        if name and is_unknown.any() and (keys == "").all():
            self.columns.doubt(name, role)
        self.complain(
            is_unknown,
            lambda row: _UNKNOWN_KEYWORD(
                value=shown(distinct[indices[row]]), column=shown(name), choices=", ".join(spellings)
            ),
            needed,
        )
        return keys

    def refuse_bad_rows(self) -> np.ndarray:
        """Stop if there are bad rows, unless they may be skipped. Gives the indices of the good ones."""
        if not self.settings.skip_invalid:
            refuse_bad_tanks(self.layer, self.ids, self.errors, self.feedback, self.columns.advice)
        return np.flatnonzero(~self.errors.present)

    def findings(self, reasons: Remarks, has_result: np.ndarray) -> list[Finding]:
        """List the findings once all is computed. A default counts where there is a result; the product's, always."""
        invalid, nothing = self.errors.present, texts(1)
        findings = [finding_of(notice) for notice in (*self.layer.notices, *self.columns.notices)]
        if (self.layer.total_rows or 0) > self.count:
            findings.append(finding_of(_PART_OF_LAYER(count=self.count, total=self.layer.total_rows)))
        findings += grouped(np.where(invalid, texts(1, INVALID_TANKS()), nothing), self.ids)
        findings += errors_in(self.errors.texts, self.ids)
        findings += grouped(np.where(invalid, nothing, reasons.texts), self.ids)
        findings += grouped(np.where(has_result, self.assumptions.texts, self._product_assumptions), self.ids)
        findings += grouped(np.where(invalid, nothing, self.warnings.texts), self.ids)
        return gravest_first(findings)


def _shares_a_spot(places: Positions) -> np.ndarray:
    spots = np.round(places.lon, 5) + 1j * np.round(places.lat, 5)  # about a metre
    is_placed = ~np.isnan(spots)
    is_shared = np.zeros(len(spots), bool)
    _, spot, counts = np.unique(spots[is_placed], return_inverse=True, return_counts=True)
    is_shared[is_placed] = counts[spot] > 1
    return is_shared


def keywords(distinct: list[str], indices: np.ndarray, spellings: Mapping[str, str]) -> np.ndarray:
    """Give each row's keyword, or "" for a text that is not among the `spellings`."""
    key_of = {"".join(words(text)): key for key, listed in spellings.items() for text in listed.split(",")}
    return column_of([key_of.get("".join(words(text)), "") for text in distinct])[indices]


def with_user_columns(ours: dict[str, np.ndarray], layer: Layer) -> dict[str, np.ndarray]:
    """Give our columns, then the user's. One whose name is taken gets the prefix "in_"."""
    # A copied fid would become the GeoPackage's key, and rows that share one would be dropped.
    taken = {*ours, "fid", "geom", "geometry"}
    theirs = {
        unique_name(f"in_{name}" if name.lower() in taken else name, taken): column
        for name, column in layer.columns.items()
    }
    return {**ours, **theirs}
