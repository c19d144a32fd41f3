"""Checked tanks, as columns."""
# ruff: noqa: RUF009 (`_column` declares a field)

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

import numpy as np

from ..core.feedback import Feedback
from ..core.findings import ASSUMED, Cause
from ..core.layer import Geometry, Layer, texts
from ..core.messages import say
from ..declarations.zone_settings import HEIGHT_LIMITS, TEMPERATURE_LIMITS, InventorySettings
from ..models.base import ZERO_CELSIUS, FloatArray
from ..models.thin_layer import MIN_DIAMETER
from ..tables.positions import Positions
from ..tables.roles import (
    CONTENTS,
    DIAMETER,
    HEIGHT,
    KINETICS,
    LEVEL,
    MASS,
    MIN_LEVEL,
    OFFICIAL,
    PROB_CLASS,
    PRODUCT,
    TEMPERATURE,
    Role,
)
from .capacity import check_capacity
from .contents import Shells, read_contents
from .fittings import DESIGN_PRESSURE, DISCHARGE, FAILURE_PRESSURE, ROOF, VENT_AREA
from .products import Product
from .stated import KINETICS_WORDS, PROB_CLASSES, read_distances, read_stated, warn_of_unread_classes
from .table import UserTable

DIAMETER_LIMITS = (MIN_DIAMETER, 200.0)  # m
_OUTLINE_AGREEMENT = 1.25
OTHER_CRUDE = {"heavy_crude": "light_crude", "light_crude": "heavy_crude"}

_HEIGHT_MISSING = Cause(
    "height_missing", "The height is missing. Fill it in, or give a default height.", option="default_height"
)
_CONTENTS_MISSING = Cause(
    "contents_missing", "The contents of this vessel are missing. Give their mass or their volume.", option="level"
)
_DIAMETER_UNLIKE_OUTLINE = Cause(
    "diameter_unlike_outline",
    "The diameter of {stated:.1f} m is used, but the outline is {drawn:.1f} m across.",
    option="diameter",
)
_OUTLINE_IS_BOX = Cause("outline_is_box", "The outline is a box. Its side is taken as the diameter.", tier=ASSUMED)
_OUTLINE_NOT_ROUND = Cause(
    "outline_not_round",
    "The outline is not round. The diameter is that of a circle of the same area; check that it is a tank.",
)
_DIAMETER_MISSING = Cause(
    "diameter_missing", "The diameter is missing. Give it in a column, or draw the tank's outline.", option="diameter"
)
_MIN_LEVEL_OUTSIDE = Cause("min_level_outside", "The lowest level must be between 0 and the tank's height.")
OFFICIAL_INCOMPLETE = Cause("official_incomplete", "Official distances need all three of SELS, SEL and SEI.")
OFFICIAL_OUT_OF_ORDER = Cause(
    "official_out_of_order", "Official distances run from the tank's centre, and grow from SELS to SEL to SEI."
)

_ASSUMED_HEIGHT = Cause("assumed_height", "Height taken as {value:g} m.", ASSUMED, "default_height")
_ASSUMED_TEMPERATURE = Cause(
    "assumed_temperature", "Product temperature taken as {value:g} °C.", ASSUMED, "product_temperature"
)
_ASSUMED_DIAMETER = Cause("assumed_diameter", "Diameter taken from the outline.", ASSUMED, "diameter")


class Column(NamedTuple):
    """A column of `Tanks`: how it is read, stored, labelled, and rounded for a run's id."""

    roles: tuple[Role, ...]  # in a user's table. The last field of each is its name in the layer `tanks`.
    label: str
    unit: str = ""  # as stored
    step: float = 0.0  # in SI units, far above the noise of arithmetic; 0 for a text
    is_listed: bool = True  # among the inputs that the note shows
    assumed_as: str = ""  # its name in the field "assumed", if not its role's
    is_rare: bool = False  # stored, and in the id, only where some tank has it, so that earlier runs keep their ids

    @property
    def fields(self) -> list[str]:
        return [role.fields[-1] for role in self.roles]


def _column(role: Role | tuple[Role, ...], label: str, *details: Any, **more: Any) -> Any:
    return field(metadata={"column": Column(role if isinstance(role, tuple) else (role,), label, *details, **more)})


_OTHER_MASS = Role("mass", "", fields=("other_kg",))  # never read: it follows from the contents
_STATED, _EARLY = Role("stated", "", fields=("stated",)), Role("early_level", "", fields=("early_m",))  # likewise


@dataclass(frozen=True)
class Tanks:
    """SI units. A number that is unknown is NaN, and a text is empty."""

    product: np.ndarray = _column(PRODUCT, say("Product"), is_listed=False)
    diameter: FloatArray = _column(DIAMETER, say("Diameter"), "m", 1e-3)
    height: FloatArray = _column(HEIGHT, say("Height"), "m", 1e-3)
    level: FloatArray = _column(LEVEL, say("Level"), "m", 1e-4)
    mass: FloatArray = _column(MASS, say("Mass stored"), "kg", 1.0, assumed_as="level")
    # Of a crude that may be light or heavy. The id takes its ratio to the mass.
    other_mass: FloatArray = _column(_OTHER_MASS, say("Mass as the other crude"), "kg", 1e-4, is_listed=False)
    temperature: FloatArray = _column(TEMPERATURE, say("Product temperature"), "°C", 1e-3)
    prob_class: np.ndarray = _column(PROB_CLASS, say("Probability class"))
    kinetics: np.ndarray = _column(KINETICS, say("Kinetics"))
    official: FloatArray = _column(OFFICIAL, say("official distances"), "m", 1e-3, is_listed=False)  # (tanks, 3)
    roof: np.ndarray = _column(ROOF, say("Roof"))
    vent_area: FloatArray = _column(VENT_AREA, say("Vents fitted"), "m²", 1e-4)
    design_pressure: FloatArray = _column(DESIGN_PRESSURE, say("Design pressure"), "mbar", 1e-2)  # gauge
    discharge: FloatArray = _column(DISCHARGE, say("Discharge coefficient"), "", 1e-4)
    failure_pressure: FloatArray = _column(FAILURE_PRESSURE, say("Failure pressure"), "MPa", 1.0)  # absolute
    stated: np.ndarray = _column(_STATED, say("Stated of single phenomena"), is_listed=False, is_rare=True)
    min_level: FloatArray = _column(MIN_LEVEL, say("Lowest level"), "m", 1e-4, is_rare=True)
    early_level: FloatArray = _column(_EARLY, say("Level of the early boil-over"), "m", 1e-4, is_rare=True)

    @classmethod
    def of(cls, product: np.ndarray, **known: np.ndarray) -> Tanks:
        """Make tanks of which all but the `product` and the `known` fields is unknown."""
        count = len(product)
        unknown = {
            name: np.full(count, np.nan) if column.step else texts(count)
            for name, column in COLUMNS.items()
            if name not in known
        }
        return cls(**{**unknown, "official": np.full((count, 3), np.nan), "product": product, **known})

    def __len__(self) -> int:
        return len(self.product)

    @property
    def present(self) -> list[str]:
        """List the columns, but for the rare ones that no tank has."""

        def is_filled(name: str) -> bool:
            cells = getattr(self, name)
            return bool(np.isfinite(cells).any() if COLUMNS[name].step else cells.astype(bool).any())

        return [name for name, column in COLUMNS.items() if not column.is_rare or is_filled(name)]

    @property
    def unofficial(self) -> Tanks:
        """Give the tanks without the operator's distances and exclusions."""
        return replace(self, official=np.full_like(self.official, np.nan), stated=texts(len(self)))

    @property
    def area(self) -> FloatArray:
        return np.pi / 4 * self.diameter**2

    def filled_to(self, level: FloatArray, products: Mapping[str, Product]) -> Tanks:
        volume = level * self.area
        mass = volume * _density(self.product, self.temperature, products)
        other_mass = volume * _density(self._other_product(), self.temperature, products)
        return replace(self, level=level, mass=mass, other_mass=other_mass)

    @property
    def is_any_crude(self) -> np.ndarray:
        return ~np.isnan(self.other_mass)

    def with_other_crude(self, where: np.ndarray, products: Mapping[str, Product]) -> Tanks:
        """Give the tanks with the two crudes exchanged in those of the rows `where` that may hold either."""
        where = where & self.is_any_crude
        other = self._other_product()
        level = self.other_mass / (self.area * _density(other, self.temperature, products))
        return replace(
            self,
            product=np.where(where, other, self.product),
            level=np.where(where, np.minimum(level, self.height), self.level),
            mass=np.where(where, self.other_mass, self.mass),
            other_mass=np.where(where, self.mass, self.other_mass),
        )

    def _other_product(self) -> np.ndarray:
        other = texts(len(self))
        rows = np.flatnonzero(self.is_any_crude)
        other[rows] = [OTHER_CRUDE[key] for key in self.product[rows]]
        return other


COLUMNS: dict[str, Column] = {item.name: item.metadata["column"] for item in fields(Tanks)}


def by_product(keys: np.ndarray, products: Mapping[str, Product]) -> Iterator[tuple[Product, np.ndarray]]:
    """Yield each product that is present, and where it is."""
    present = set(keys.tolist())
    return ((product, keys == key) for key, product in products.items() if key in present)


def holding(keys: np.ndarray, products: Mapping[str, Product], chosen: Callable[[Product], bool]) -> np.ndarray:
    """Tell where the product is one that is `chosen`."""
    is_chosen = np.zeros(len(keys), bool)
    for product, where in by_product(keys, products):
        if chosen(product):
            is_chosen |= where
    return is_chosen


def _density(keys: np.ndarray, temperature: FloatArray, products: Mapping[str, Product]) -> FloatArray:
    density = np.full(len(keys), np.nan)
    for product, where in by_product(keys, products):
        density[where] = product.density_at(temperature[where])
    return density


def read_tanks(
    table: UserTable,
    settings: InventorySettings,
    products: Mapping[str, Product],
    concerns: Callable[[Product], bool],
    outlines: Positions | None = None,
) -> Tanks:
    """Read every row as a tank; the faults go to `table.errors`. Only liquids that the job `concerns` need a size."""
    keys = table.product_keys(products)
    needed = holding(keys, products, lambda product: concerns(product) and not product.liquefied)
    is_vessel = holding(keys, products, lambda product: concerns(product) and product.liquefied)
    needs_size = needed | (keys == "")  # so that one run lists all the faults of a row
    checked = needs_size | is_vessel

    diameter = _diameter(table, settings, outlines, needs_size, checked)
    height, has_height = _height(table, settings, needs_size, checked)
    temperature = _temperature(table, settings, needed, checked)
    shells = Shells(np.pi / 4 * diameter**2, height, _density(keys, temperature, products))
    level, mass, is_weighed = read_contents(table, shells, settings.level, settings.default_level, checked)
    check_capacity(table, shells, has_height, needed)
    table.errors.add(
        is_vessel & np.isnan(mass) & ~table.errors.present,
        _CONTENTS_MISSING(),
    )
    min_level = _min_level(table, height, checked)
    table.columns.warn_of_unused([DIAMETER], [HEIGHT], CONTENTS, [TEMPERATURE])
    light_per_metre = shells.area * products["light_crude"].density_at(temperature)
    as_light_crude = np.where(is_weighed, np.minimum(mass, light_per_metre * height), light_per_metre * level)
    tanks = Tanks.of(
        product=keys,
        diameter=diameter,
        height=height,
        level=level,
        mass=mass,
        other_mass=np.where(table.is_any_crude, as_light_crude, np.nan),
        temperature=temperature,
        prob_class=table.category(PROB_CLASS, PROB_CLASSES, checked, settings.prob_class),
        kinetics=table.category(KINETICS, KINETICS_WORDS, checked, settings.kinetics),
        official=_official(table, diameter),
        stated=read_stated(table, checked),
        min_level=min_level,
    )
    warn_of_unread_classes(table)
    return tanks


def _min_level(table: UserTable, height: FloatArray, checked: np.ndarray) -> FloatArray:
    stated = table.columns.numbers(table.columns.find(MIN_LEVEL), MIN_LEVEL)
    table.complain(stated.errors != "", stated.errors.__getitem__, checked)
    level = np.where(stated.dimensions == "share", stated.values * height, stated.values)
    table.complain((level < 0) | (level > height), lambda _: _MIN_LEVEL_OUTSIDE(), checked)
    return level


def _height(
    table: UserTable, settings: InventorySettings, needed: np.ndarray, checked: np.ndarray
) -> tuple[FloatArray, np.ndarray]:
    height, given = table.bounded(HEIGHT, table.columns.find(HEIGHT, settings.height), HEIGHT_LIMITS, checked)
    if settings.default_height is None:
        table.errors.add(needed & ~given, _HEIGHT_MISSING())
        return height, given
    table.assume(~given, _ASSUMED_HEIGHT, value=settings.default_height)
    return np.where(given, height, settings.default_height), given


def _temperature(table: UserTable, settings: InventorySettings, needed: np.ndarray, checked: np.ndarray) -> FloatArray:
    name = table.columns.find(TEMPERATURE, settings.temperature)
    temperature, given = table.bounded(TEMPERATURE, name, TEMPERATURE_LIMITS, checked)
    table.assume(needed & ~given, _ASSUMED_TEMPERATURE, value=settings.product_temperature)
    return np.where(given, temperature, settings.product_temperature + ZERO_CELSIUS)


def _diameter(
    table: UserTable, settings: InventorySettings, outlines: Positions | None, needed: np.ndarray, checked: np.ndarray
) -> FloatArray:
    name = table.columns.find(DIAMETER, settings.diameter)
    is_radius = name is not None and table.columns.headers[name].mentions(DIAMETER.halves)
    role = replace(DIAMETER, key="2 × radius") if is_radius else DIAMETER
    diameter, given = table.bounded(role, name, DIAMETER_LIMITS, checked)
    if outlines is not None:
        stated, drawn = diameter, outlines.diameter
        table.warnings.add(
            np.abs(np.log(stated / drawn)) > np.log(_OUTLINE_AGREEMENT),
            lambda row: _DIAMETER_UNLIKE_OUTLINE(stated=stated[row], drawn=drawn[row]),
        )
        measured = ~given & ~np.isnan(drawn)
        table.warnings.add(measured & outlines.is_box, _OUTLINE_IS_BOX())
        table.warnings.add(
            measured & outlines.is_irregular,
            _OUTLINE_NOT_ROUND(),
        )
        table.assume(measured, _ASSUMED_DIAMETER)
        from_outline = table.within(np.where(measured, drawn, np.nan), DIAMETER, DIAMETER_LIMITS, checked)
        diameter, given = np.where(given, stated, from_outline), given | measured
    table.errors.add(needed & ~given, _DIAMETER_MISSING())
    return diameter


def _official(table: UserTable, diameter: FloatArray) -> FloatArray:
    distances, given = read_distances(table, OFFICIAL)
    table.errors.add(given.any(axis=1) & ~given.all(axis=1), OFFICIAL_INCOMPLETE())
    table.errors.add(
        (np.diff(np.column_stack([diameter / 2, distances])) < 0).any(axis=1),
        OFFICIAL_OUT_OF_ORDER(),
    )
    return distances


class Inventory(NamedTuple):
    """A layer of tanks as it was read, before any phenomenon or analysis reads its own columns."""

    table: UserTable
    place: Positions
    tanks: Tanks

    def copy(self) -> Inventory:
        """Give one whose further reading and remarks leave this one as it is."""
        return self._replace(table=self.table.copy())


def read_inventory(
    layer: Layer,
    settings: InventorySettings,
    products: Mapping[str, Product],
    concerns: Callable[[Product], bool],
    geometry: Geometry,
    feedback: Feedback,
) -> Inventory:
    table = UserTable(layer, settings, feedback)
    place = table.locate(geometry)
    return Inventory(table, place, read_tanks(table, settings, products, concerns, place))
