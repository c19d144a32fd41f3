"""Units as people write them."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass

from ..models.base import ZERO_CELSIUS


@dataclass(frozen=True)
class Unit:
    """SI value = number × `factor` + `offset`."""

    symbol: str
    dimension: str
    factor: float = 1.0
    offset: float = 0.0


_SPELLINGS = {
    Unit("m", "length"): "m metre metres meter meters",
    Unit("km", "length", 1e3): "km kilometres kilometers",
    Unit("cm", "length", 0.01): "cm centimetres centimeters",
    Unit("mm", "length", 0.001): "mm millimetres millimeters",
    Unit("ft", "length", 0.3048): "ft feet foot pied pieds pi ' ’ ′",
    Unit("in", "length", 0.0254): "in inch inches pouce pouces po \" '' ” ′′",
    Unit("yd", "length", 0.9144): "yd yard yards",
    Unit("%", "share", 0.01): "% pct percent percentage pourcent pourcentage",
    Unit("fraction", "share"): "fraction frac ratio",
    Unit("m³", "volume"): "m3 cbm cubicmetres cubicmeters metrescubes",
    Unit("L", "volume", 0.001): "l litre litres liter liters",
    Unit("hL", "volume", 0.1): "hl",
    Unit("bbl", "volume", 0.158987294928): "bbl bbls barrel barrels baril barils",
    Unit("kbbl", "volume", 158.987294928): "kbbl",
    Unit("US gal", "volume", 0.003785411784): "gal gallon gallons usgal usgallons",
    Unit("ft³", "volume", 0.3048**3): "ft3 cuft cubicfeet",
    Unit("kg", "mass"): "kg kilograms kilogrammes",
    Unit("t", "mass", 1e3): "t tonne tonnes metricton metrictons metrictonnes",
    Unit("kt", "mass", 1e6): "kt",
    Unit("lb", "mass", 0.45359237): "lb lbs pounds",
    Unit("°C", "temperature", 1.0, ZERO_CELSIUS): "c degc degreesc degresc celsius degreescelsius degrescelsius",
    Unit("°F", "temperature", 5 / 9, ZERO_CELSIUS - 32 * 5 / 9): "f degf degreesf fahrenheit degreesfahrenheit",
    Unit("K", "temperature"): "k kelvin",
    Unit("m²", "area"): "m2 sqm",
    Unit("km²", "area", 1e6): "km2 sqkm",
    Unit("ha", "area", 1e4): "ha hectare hectares",
    Unit("cm²", "area", 1e-4): "cm2",
    Unit("ft²", "area", 0.3048**2): "ft2 sqft",
    Unit("MPa", "pressure", 1e6): "mpa",
    Unit("kPa", "pressure", 1e3): "kpa",
    Unit("Pa", "pressure"): "pa",
    Unit("bar", "pressure", 1e5): "bar bars",
    Unit("bara", "absolute", 1e5): "bara",
    Unit("barg", "gauge", 1e5): "barg",
    Unit("mbar", "pressure", 100.0): "mbar",
    Unit("psi", "pressure", 6894.757): "psi",
    Unit("psia", "absolute", 6894.757): "psia",
    Unit("psig", "gauge", 6894.757): "psig",
    Unit("°", "angle"): "deg degree degrees degres dd",
    Unit("s", "time"): "s sec",
    Unit("min", "time", 60.0): "min minutes",
    Unit("h", "time", 3600.0): "hr hrs hours heures",
    Unit("/year", "rate"): "peryear paran /year /yr /an 1/year 1/yr 1/an",
    Unit("kg/s", "flow"): "kg/s kgs",
    Unit("kW/m²", "flux", 1e3): "kw/m2 kwm2",
    Unit("", "count"): "",
}
UNITS = {unit.symbol: unit for unit in _SPELLINGS}
_BY_SPELLING = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}


def folded(text: str) -> str:
    """Give `text` in lower case, without accents or invisible marks."""
    letters = unicodedata.normalize("NFKD", text.replace("º", "°")).lower()
    return "".join(char for char in letters if unicodedata.category(char) not in ("Mn", "Cf"))


def words(text: str) -> list[str]:
    """Split a name into its words, whatever its case, accents and punctuation."""
    return re.findall(r"[^\W_]+|%", folded(text).replace("ø", " diameter ").replace("⌀", " diameter "))


def unit_named(text: str) -> Unit | None:
    spelling = re.sub(r"[\s.^]", "", folded(text))
    return UNITS["°"] if spelling == "°" else _BY_SPELLING.get(spelling.lstrip("°"))
