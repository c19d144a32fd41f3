"""How a product burns in a steady fire."""

from __future__ import annotations

import numpy as np

from ...core.findings import ASSUMED, Cause
from ...inventory.products import Product
from ...models.base import FloatArray
from ...models.tank_fire import emissive_power
from .base import Conditions

_RECALLED_FUEL = Cause(
    "fire_recalled_fuel",
    "{product}: burning rate taken as {value:g} kg/m²/s. It and the emissive power are recalled, not verified.",
    ASSUMED,
    group_by=("product",),
)
_OWN_FUEL = Cause(
    "fire_own_fuel",
    "{product}: burning rate or emissive power taken from the product file.",
    ASSUMED,
    "products",
    ("product",),
)


def fuel_of(product: Product, conditions: Conditions, diameter: FloatArray) -> tuple[float, FloatArray]:
    """Give the burning rate [kg/m²/s] and the emissive power [W/m²]: the product's own, or else the run's."""
    power = emissive_power(diameter)
    if product.emission:
        least, more, decay = product.emission
        power = 1e3 * (least + more * np.exp(-decay * diameter))
    elif conditions.emissive_power is not None:
        power = np.full_like(diameter, conditions.emissive_power * 1e3)
    return product.burning_rate or conditions.burning_rate, power


def remark_on_fuel(product: Product) -> str:
    if not (product.burning_rate or product.emission):
        return ""
    if product.definition:
        return _OWN_FUEL(product=product.key)
    return _RECALLED_FUEL(product=product.key, value=product.burning_rate)
