"""Tanks, with what decides how far they throw."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from ...core.causes import ASSUMED, Cause
from ...inventory.columns import Role
from ...inventory.fittings import read_roofs
from ...inventory.products import Product
from ...inventory.table import Table
from ...inventory.tanks import Tanks, holding
from ...models.base import WATER_BOILS, FloatArray
from .throw_settings import WATER_LIMITS, ProjectionSettings
from .throws import with_further_crude

_WATER = Role("water_depth", "water,water depth,water layer,eau,hauteur eau,pied eau", "cm", ("length",))
_ASSUMED_WATER = Cause("assumed_water_depth", "Water depth taken as {value:g} cm.", ASSUMED, "water_depth")


def is_viscous(product: Product) -> bool:
    return product.boilover != "none"


def ready_to_throw(
    tanks: Tanks, table: Table, products: Mapping[str, Product], settings: ProjectionSettings
) -> tuple[Tanks, FloatArray]:
    """The tanks with their roofs, and the depth [m] of the water in each."""
    can_froth_over = holding(tanks.product, products, is_viscous) & (tanks.temperature >= WATER_BOILS)
    has_piston = can_froth_over | holding(tanks.product, products, lambda product: product.boilover == "standard")
    tanks = replace(tanks, roof=read_roofs(table, can_froth_over))
    water = table.or_assumed(_WATER, WATER_LIMITS, settings.water_depth, has_piston, _ASSUMED_WATER)
    return with_further_crude(tanks, water, products, ~table.errors.present, settings), water
