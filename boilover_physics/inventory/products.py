"""Products: ours, a user's own with Ω-13's screening of them, and the names that they go by."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from difflib import get_close_matches
from functools import cache
from typing import Any

import numpy as np

from ..core.findings import ASSUMED, METHOD, UNASSESSED, Cause
from ..core.messages import DATA, SEPARATOR, say, shown
from ..errors import InputError
from ..formats.definitions import check_keys, number_in, read_definitions
from ..models import liquid
from ..models.base import WATER_DENSITY, FloatArray
from ..models.standard import WaveOil
from ..models.thin_layer import Distillate
from ..tables.units import words

# Wide enough for any fuel, narrow enough to catch °C for K, kJ for J and per cent for a fraction.
PROPERTIES = {
    "density": (400, 2000, "kg/m³"),
    "viscosity": (0.01, 1e5, "cSt"),
    "boiling_point": (380, 900, "K"),
    "initial_boiling": (290, 900, "K"),
    "final_boiling": (380, 1300, "K"),
    "critical_temperature": (540, 1500, "K"),
    "vapour_density": (1, 30, "kg/m³"),
    "latent_heat": (1e5, 2e6, "J/kg"),
    "combustion_heat": (1.5e7, 6e7, "J/kg"),
    "upper_flammability": (0.01, 0.5, "m³/m³"),
    "absorption": (20, 400, "1/m"),
    "diffusivity": (2e-8, 5e-7, "m²/s"),
    "regression_rate": (1e-5, 3e-4, "m/s"),
    "burning_rate": (0.005, 0.2, "kg/m²/s"),
    "emissive_power": (10, 300, "kW/m²"),
}
_MODELS: dict[str, type[WaveOil | Distillate] | None] = {"standard": WaveOil, "thin_layer": Distillate, "none": None}
_PETROL_VISCOSITY, _JET_VISCOSITY = 0.37, 0.73  # cSt, Ω-13 §2.5.2 and §4.1.1
_INTERFACE_BOILING, _BOILING_RANGE = 393.0, 60.0  # K, Ω-13 §4.1.1

_OWN_STANDARD_PRODUCT = Cause(
    "own_standard_product",
    "A user's product: the wave factor is the common calibrated one, which fits Ω-13 less closely.",
    tier=METHOD,
)
_OWN_THIN_LAYER_PRODUCT = Cause(
    "own_thin_layer_product",
    "A user's product: the thin-layer model is meant for diesel, heating oil and Jet A-1 only.",
    tier=METHOD,
)
_BOILOVER_NOT_RULED_OUT = Cause(
    "boilover_not_ruled_out",
    "Ω-13's screening does not rule out a boil-over of this product. Only a test can.",
    UNASSESSED,
    option="products",
)

_LATER = ("ethanol",)  # products that came after users could define their own, which therefore win
_BIODIESEL = (
    "biodiesel",
    "EMAG",
    "EMHV",
    "EMHA",
    "EMHU",
    "FAME",
    "B100",
    "diester",
    "ester méthylique",
    "RME",
    "UCOME",
)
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
_UNTESTED = Cause(
    "product_untested",
    'GTDLI did not test whether "{name}" boils over, and its §5.2 asks for a specific study, such as small fire '
    "tests. Until then, map it to the product that you take it as, such as diesel, or define it in a product file.",
    option="product_map",
    group_by=("name",),
)
_TAKEN_UNTESTED = Cause(
    "product_taken_untested",
    'GTDLI did not test whether "{name}" boils over. Its §5.2 asks for a specific study, such as small fire tests.',
    UNASSESSED,
    group_by=("name",),
)

_PRODUCT_MAPPED = Cause("product_mapped", '"{name}" taken as {product}.', ASSUMED, "product_map", ("name",))


@dataclass(frozen=True)
class Product:
    key: str
    boilover: str  # standard, thin_layer or none
    density: float  # kg/m³ at 15 °C
    oil: Any = None  # the WaveOil or the Distillate
    correlation: tuple[tuple[float, float], ...] = ()  # Ω-13 Table 2, SELS to SEI
    flammable: bool = True
    liquefied: bool = False
    miscible: bool = False
    burning_rate: float | None = None  # kg/m²/s, where it has its own
    emission: tuple[float, ...] = ()  # likewise: a, b and k in the emissive power a + b·exp(−k·D) [kW/m²]
    names: tuple[str, ...] = ()
    source: str = ""
    warning: str = ""
    definition: str = ""  # of a user's product, as JSON, so that a result can be reopened without the file

    def density_at(self, temperature: FloatArray) -> FloatArray:
        if isinstance(self.oil, WaveOil):
            return liquid.density(self.density, self.oil.critical_temperature, temperature)
        return np.full_like(temperature, self.density)


@cache
def built_in() -> dict[str, Product]:
    return {key: _product(key, entry) for key, entry in read_definitions(DATA / "products.json")["products"].items()}


def catalogue(path: str | None) -> dict[str, Product]:
    """Give our products, and those of the user's file if there is one."""
    products = dict(built_in())
    if path:
        entries = read_definitions(path).get("products")
        if not isinstance(entries, dict):
            raise InputError(say('{path} has no object "products".', path=path))
        for key, entry in entries.items():
            try:
                products[key] = user_product(key, entry)
            except InputError as error:
                raise InputError(
                    say("{path}, product {key}: {cause}", path=path, key=shown(key), cause=error)
                ) from None
    return products


def user_product(key: str, entry: Any) -> Product:
    """Make the product that a user declares, once it has passed Ω-13's screening."""
    if (key in built_in() and key not in _LATER) or not re.fullmatch(r"[A-Za-z]\w{0,39}", key, re.ASCII):
        raise InputError(say("A key is a new name of letters, digits and underscores."))
    _check_form(entry)
    kind = entry["boilover"]
    _check_properties(entry, kind)
    objections = _objections(entry, kind)
    if objections and kind != "none":
        raise InputError(SEPARATOR.join(objections))
    if kind == "thin_layer" and entry["regression_rate"] / entry["diffusivity"] < 1.2 * entry["absorption"]:
        raise InputError(say("The thin-layer model needs regression_rate / diffusivity well above absorption."))
    warning = {
        "standard": _OWN_STANDARD_PRODUCT(),
        "thin_layer": _OWN_THIN_LAYER_PRODUCT(),
        "none": "" if objections else _BOILOVER_NOT_RULED_OUT(),
    }[kind]
    kept = {name: value for name, value in entry.items() if name != "names"}
    return _product(key, entry, warning=warning, definition=json.dumps(kept, separators=(",", ":")))


def _check_form(entry: Any) -> None:
    check_keys(entry, {"boilover", "names", "source", "miscible", "pure", *PROPERTIES})
    names = entry.get("names", [])
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        raise InputError(say('"names" is a list of texts.'))
    if not all(isinstance(entry.get(flag, False), bool) for flag in ("miscible", "pure")):
        raise InputError(say('"miscible" and "pure" are true or false.'))
    kind = entry.get("boilover")
    if not isinstance(kind, str) or kind not in _MODELS:
        raise InputError(say('"boilover" must be standard, thin_layer or none. Only a fire test can tell (Ω-13 §5).'))


def _check_properties(entry: dict[str, object], kind: str) -> None:
    needed = {"density", "viscosity"}
    if model := _MODELS[kind]:
        needed |= {item.name for item in fields(model)}
    for name, limits in PROPERTIES.items():
        if name in needed or name in entry:
            number_in(entry, name, *limits)


def _objections(entry: dict[str, Any], kind: str) -> list[str]:
    """Why Ω-13 §1.4 and §4.1.1 rule out a boil-over of this `kind`."""
    rules = [
        (entry["density"] >= WATER_DENSITY, say("A liquid must be lighter than water to boil over (Ω-13 §1.4).")),
        (entry.get("miscible"), say("A liquid that mixes with water does not boil over (Ω-13 §1.4).")),
        (
            entry["viscosity"] <= _PETROL_VISCOSITY,
            say("A liquid must be more viscous than petrol, 0.37 cSt, to boil over (Ω-13 §1.4)."),
        ),
    ]
    if kind == "standard":
        boiling_range = entry["final_boiling"] - max(entry["initial_boiling"], _INTERFACE_BOILING)
        rules += [
            (entry.get("pure"), say("A pure liquid forms no heat wave (Ω-13 §1.4).")),
            (
                boiling_range < _BOILING_RANGE,
                say("A heat wave needs a boiling range of 60 K above 393 K (Ω-13 §4.1.1)."),
            ),
            (
                entry["viscosity"] <= _JET_VISCOSITY,
                say("A standard boil-over needs a viscosity above 0.73 cSt at 393 K (Ω-13 §4.1.1)."),
            ),
        ]
    return [message for broken, message in rules if broken]


def _product(key: str, entry: dict[str, Any], **extra: str) -> Product:
    model, oil = _MODELS[entry["boilover"]], None
    if model:
        oil = model(**{item.name: float(entry[item.name]) for item in fields(model) if item.name in entry})
    return Product(
        key=key,
        boilover=entry["boilover"],
        density=float(entry["density"]),
        oil=oil,
        correlation=tuple((factor, exponent) for factor, exponent in entry.get("correlation", ())),
        flammable=entry.get("flammable", True),
        liquefied=entry.get("liquefied", False),
        miscible=entry.get("miscible", False),
        burning_rate=entry.get("burning_rate"),
        emission=(entry["emissive_power"], 0, 0) if "emissive_power" in entry else tuple(entry.get("emission", ())),
        names=tuple(entry.get("names", ())),
        source=str(entry.get("source", "")),
        **extra,
    )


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
        for name in (key, *product.names) if product.definition else () if key in _LATER else (key,):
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
        self._known.update({_plain(name): Reading(error=_UNTESTED(name=name)) for name in _BIODIESEL})
        self._known.update({name: Reading(key) for name, key in _keys_by_name(products).items()})
        self._keys = list(products)
        self._known.update({_plain(name): self._mapped(name, target) for name, target in mapping.items()})

    def _mapped(self, name: str, target: str) -> Reading:
        reading = self.required(target)
        product = "crude" if reading.is_any_crude else reading.key
        if _plain(name) in map(_plain, _BIODIESEL) and reading.key in built_in():
            reading = replace(reading, warning=_TAKEN_UNTESTED(name=shown(name)))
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
            known = self._known[plain]
            return Reading(error=_UNTESTED(name=shown(name))) if known.error else known
        if plain in map(_plain, _VAGUE):
            return Reading(error=_PRODUCT_VAGUE(name=shown(name), keys=", ".join(self._keys)))
        if close := get_close_matches(plain, [name for name, known in self._known.items() if known.key], 1, 0.75):
            key = self._known[close[0]].key
            return Reading(error=_PRODUCT_MISSPELT(name=shown(name), key=key))
        return Reading(error=_PRODUCT_UNKNOWN(name=shown(name), keys=", ".join(self._keys)))
