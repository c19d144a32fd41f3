"""What a column's name states: its words, and in any part of it a unit, a multiple or a hemisphere."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from functools import lru_cache

from .units import UNITS, Unit, folded, unit_named, words

# Words that add nothing to a name: "Diamètre du bac (en m)" is a diameter in m.
_FILLERS = {"tank", "bac", "reservoir", "cuve", "shell", "robe", "of", "the", "de", "du", "d", "la", "en", "in"}
_FILLERS |= {"nominal", "nominale", "wgs84", "wgs", "84"}
# In brackets, any other word may be a unit.
_HARMLESS = re.compile(
    r"(19|20)\d\d|approx\w*|estim\w*|est|max|maxi|maximum|total|inner|inside|internal|interieure?|outer|outside|"
    r"external|exterieure?|measured|mesuree?|day|night|jour|nuit|number|nombre|nb|persons?|people|personnes?|pers|hab|"
    r"metric|metrique|si|habitants|inhabitants|decimale?s?|decimaux|gps|dms|"
    r"epsg|4326|nad83|etrs89|rgf93|x|y"
)
# Units that have no single meaning, or that we do not convert, and words that say the number is something else.
_FOREIGN = re.compile(
    r"tons?|mt|m+bbls?|mb|[km]gal|dm|km3|mm3|imp|imperial|uk|miles?|sqmi|acres?|rad|radians?|grades?|grads?|gon|"
    r"dens|density|densite|negative|negatif|positive|positif|\d+(m3|bbls?|gal|t|kg|l)"
)
_BRACKET = re.compile(r"[(\[{]([^()\[\]{}]*)(?:[)\]}]|$)")
_MULTIPLE = re.compile(
    r"(?<![a-z\d])(?P<per>(?:per|par|pour|/)[ _]*)?(?:[x×*][ _]*)?"
    r"(?:(?P<thousand>(?:1[ ,.']?)?000(?:'?s\b)?(?![ ,.]?\d)|(?:thousands?|milliers?|mille)(?![a-z]))"
    r"|(?P<million>1[ ,.']?000[ ,.']?000(?!\d)|millions?(?![a-z]))"
    r"|(?P<hundred>(?:hundreds?|centaines?)(?![a-z]))"
    r"|(?:10\^|1e)(?P<power>[-+]?\d{1,2})(?!\d))"
)
_SUPERSCRIPTS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_COORDINATES = {"longitude", "lon", "long", "lng", "latitude", "lat", "x", "y"}
_HEMISPHERES = {"N": "n north nord", "S": "s south sud", "E": "e east est", "W": "w o west ouest"}
HEMISPHERES = {word: letter for letter, spellings in _HEMISPHERES.items() for word in spellings.split()}


class UnfitUnitError(Exception):
    """A name states a unit that we do not know, or that cannot be the column's."""


@dataclass
class Header:
    """What a column's name says: its words, and the units or hemispheres that it states. Build it with `of`."""

    words: list[str] = field(default_factory=list)  # all but those that state something below
    units: set[Unit] = field(default_factory=set)
    letters: set[Unit] = field(default_factory=set)  # what lone letters would be as units: temp_f, but also pop_f
    multiple: float = 1.0
    hemispheres: set[str] = field(default_factory=set)
    remarks: list[str] = field(default_factory=list)  # words in brackets that we do not know
    is_foreign: bool = False
    is_sexagesimal: bool = False

    @classmethod
    def of(cls, name: str) -> Header:
        return _parsed(name[:200])

    @classmethod
    def of_unit(cls, text: str) -> Header:
        """Make a header from a cell that holds a unit, such as "1000 bbl"."""
        return cls.of(f"amount ({text.strip('()[] ')})")

    def is_one_of(self, names: str) -> bool:
        spellings = {"".join(self.words), "".join(word for word in self.words if word not in _FILLERS)}
        return not spellings.isdisjoint(names.replace(" ", "").split(","))

    def mentions(self, names: str) -> bool:
        """Tell whether one of `names` is among the header's words."""
        own = " ".join(["", *self.words, ""])
        return any(f" {name} " in own for name in names.split(","))

    @property
    def states_unit(self) -> bool:
        return bool(self.units or self.letters or self.multiple != 1)

    def unit(self, dimensions: tuple[str, ...], default: Unit | None) -> Unit | None:
        """Give the unit of the column's bare numbers, which must be of one of the `dimensions`."""
        stated, multiple = self.units | self.letters, self.multiple
        if UNITS["K"] in stated and "temperature" not in dimensions:
            stated, multiple = stated - {UNITS["K"]}, multiple * 1000
        fitting = {unit for unit in stated if unit.dimension in dimensions}
        unfit = stated - fitting
        if fitting or "count" in dimensions:
            unfit &= self.units
        if unfit or len(fitting) > 1 or self.remarks or self.is_foreign:
            raise UnfitUnitError
        unit = fitting.pop() if fitting else default
        if unit is None or multiple == 1:
            return unit
        return replace(unit, symbol=f"× {multiple:g} {unit.symbol}".strip(), factor=unit.factor * multiple)


@lru_cache(maxsize=4096)
def _parsed(name: str) -> Header:
    header = Header()
    text = _tidied(name)
    header.is_sexagesimal = "dms" in words(text)
    body, brackets = _BRACKET.sub(" ", text), _BRACKET.findall(text)
    if not words(body):
        body, brackets = text, []
    parts = words(_without_multiple(re.sub(r"in[ _](?=thousand|million|hundred)", "", body), header))
    is_coordinate = not _COORDINATES.isdisjoint(parts)
    if is_coordinate:
        parts = [word for word in _without_hemispheres(parts, header) if word not in ("dms", "decimal")]
    header.words = _without_units(parts, header) or parts[:1]
    for bracket in brackets:
        _read_bracket(bracket, header, is_coordinate)
    header.is_foreign |= any(map(_FOREIGN.fullmatch, [*header.words, *header.remarks]))
    return header


def _tidied(name: str) -> str:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name)
    text = re.sub(r"(?<=10)[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda power: "^" + power[0].translate(_SUPERSCRIPTS), text)
    # The letters of "l'huile" and "tank's" are not litres and seconds.
    return re.sub(r"\bl['’](?=[a-z])|(?<=de_)l_|(?<=[a-z])['’]s\b", " ", folded(text))


def _without_multiple(text: str, header: Header) -> str:
    for match in _MULTIPLE.finditer(text):
        header.is_foreign |= bool(match["per"])
        if match["power"]:
            header.multiple *= 10.0 ** int(match["power"])
        else:
            header.multiple *= {"hundred": 1e2, "thousand": 1e3, "million": 1e6}[str(match.lastgroup)]
    return _MULTIPLE.sub(" ", text)


def _without_hemispheres(parts: list[str], header: Header) -> list[str]:
    header.hemispheres |= {HEMISPHERES[word] for word in parts if word in HEMISPHERES}
    return [word for word in parts if word not in HEMISPHERES]


def _without_units(parts: list[str], header: Header) -> list[str]:
    kept, index = [], 0
    while index < len(parts):
        word, following = parts[index], parts[index + 1 : index + 2]
        if following and (unit := unit_named(word + following[0])) and unit.symbol != "min":
            header.units.add(unit)
            index += 1
        elif not _is_unit(parts, index):
            kept.append(word)
        elif unit := unit_named(word):
            is_letter = len(word) == 1 and word != "%"
            (header.letters if is_letter else header.units).add(unit)
        index += 1
    return kept


def _is_unit(parts: list[str], index: int) -> bool:
    """Outside brackets, "min" is a minimum, "in" may be a preposition, and a first letter is a symbol."""
    word = parts[index]
    if word == "in":
        following = parts[index + 1 : index + 2]
        if following:
            return index > 0 and following[0] in ("max", "min", "avg", "mean", "nominal", "approx")
        return index > 0
    if index == 0 and len(word) == 1:
        return word == "%"
    return word != "min" and unit_named(word) is not None


def _read_bracket(text: str, header: Header, is_coordinate: bool) -> None:
    text = _without_multiple(re.sub(r"^\s*(en|in) (?=\S)", "", text), header)
    parts = words(text)
    if is_coordinate:
        parts = _without_hemispheres(parts, header)
        if not parts:
            return
    if unit := unit_named(text):
        header.units.add(unit)
        return
    within = Header()
    rest = _without_units(["of", *parts], within)
    header.units |= within.units | within.letters
    header.remarks += [word for word in rest if word not in _FILLERS and not _HARMLESS.fullmatch(word)]
    if "in" in rest and not within.states_unit:  # "(in, inside)"
        header.units.add(UNITS["in"])
