"""From what a user calls a product to its key."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches

from ..core.causes import ASSUMED, Cause
from ..core.messages import say, shown
from ..errors import InputError
from ..tables.units import words
from .products import Product

_CRUDE = ("crude", "crude oil", "brut", "pétrole brut")
_NUMBER_TWO = ("fuel oil No. 2", "No. 2 fuel oil", "fuel No. 2", "fioul n° 2", "No. 2 oil")
_VAGUE = ["oil", "fuel", "gas", "gaz", "fuel oil", "fioul", "mazout", "huile", "pétrole", "petroleum", "carburant"]
_VAGUE += ["LPG", "GPL", "distillate", "fuel oil No. 4", "No. 4 fuel oil", "fuel oil No. 5", "No. 5 fuel oil"]
_VAPOUR_PRESSURE = re.compile(r"[(,]?\s*\bRVP[ =]*\d[\d.]*\s*(psia?)?\)?", re.IGNORECASE)  # "Gasoline (RVP 10)"

_ANY_CRUDE = Cause(
    "any_crude",
    '"{name}" could be light_crude or heavy_crude. The one that reaches further is taken.',
    ASSUMED,
    option="product_map",
    group_by=("name",),
)
_NUMBER_TWO_OIL = Cause(
    "number_two_oil",
    '"{name}" is read as heavy_fuel_oil, as in Ω-13. In the US it means heating_oil, whose zones are far smaller.',
    ASSUMED,
    option="product_map",
    group_by=("name",),
)
_PRODUCT_VAGUE = Cause(
    "product_vague",
    'The product "{name}" could be several, with different hazards. Map it to one of: {keys}.',
    option="product_map",
    group_by=("name",),
)
_PRODUCT_MISSPELT = Cause(
    "product_misspelt", 'The product "{name}" is unknown. Did you mean {key}?', option="product_map", group_by=("name",)
)
_PRODUCT_UNKNOWN = Cause(
    "product_unknown",
    'The product "{name}" is unknown. Define it in a product file, or map it to one of: {keys}.',
    option="product_map",
    group_by=("name",),
)

_PRODUCT_MAPPED = Cause("product_mapped", '"{name}" taken as {product}.', ASSUMED, "product_map", ("name",))


@dataclass(frozen=True)
class Reading:
    key: str = ""
    warning: str = ""
    error: str = ""
    mapping: str = ""  # says that the user mapped the name
    is_any_crude: bool = False  # the name does not tell light from heavy


def _plain(name: str) -> str:
    """A name without case, accents, spaces, or the many spellings of "number"."""
    return re.sub(r"\b(?:no|n|nr|number|numero) ?(?=\d)", "", " ".join(words(name))).replace(" ", "")


def _keys_by_name(products: Mapping[str, Product]) -> dict[str, str]:
    """A user's product may take one of our further names, so that adding one here breaks no product file."""
    ours = {_plain(name): key for key, product in products.items() if not product.definition for name in product.names}
    reserved: dict[str, str] = {}
    for key, product in products.items():
        for name in (key, *product.names) if product.definition else (key,):
            if reserved.setdefault(_plain(name), key) != key:
                raise InputError(say('Two products are named "{name}".', name=shown(name)))
    return ours | reserved


class ProductNames:
    """Reads names by the user's `mapping` first, then by the products' own names."""

    def __init__(self, products: Mapping[str, Product], mapping: Mapping[str, str]) -> None:
        self._known: dict[str, Reading] = {}
        for name in _CRUDE:
            warning = _ANY_CRUDE(name=name)
            self._known[_plain(name)] = Reading("heavy_crude", warning, is_any_crude=True)
        for name in _NUMBER_TWO:
            warning = _NUMBER_TWO_OIL(name=name)
            self._known[_plain(name)] = Reading("heavy_fuel_oil", warning)
        self._known.update({name: Reading(key) for name, key in _keys_by_name(products).items()})
        self._keys = list(products)
        self._known.update({_plain(name): self._mapped(name, target) for name, target in mapping.items()})

    def _mapped(self, name: str, target: str) -> Reading:
        reading = self.required(target)
        product = "crude" if reading.is_any_crude else reading.key
        return replace(reading, mapping=_PRODUCT_MAPPED(name=shown(name), product=product))

    def required(self, name: str) -> Reading:
        reading = self.read(name)
        if reading.error:
            raise InputError(reading.error)
        return reading

    def read(self, name: str) -> Reading:
        plain = _plain(name[:200])
        if plain not in self._known:
            plain = _plain(_VAPOUR_PRESSURE.sub("", name[:200]))
        if plain in self._known:
            return self._known[plain]
        if plain in map(_plain, _VAGUE):
            return Reading(error=_PRODUCT_VAGUE(name=shown(name), keys=", ".join(self._keys)))
        if close := get_close_matches(plain, self._known, 1, 0.75):
            key = self._known[close[0]].key
            return Reading(error=_PRODUCT_MISSPELT(name=shown(name), key=key))
        return Reading(error=_PRODUCT_UNKNOWN(name=shown(name), keys=", ".join(self._keys)))
