"""Which column holds what, from its French or English name."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.causes import Cause
from ..core.feedback import Feedback
from ..core.layer import Layer, texts
from ..core.messages import say, shown
from ..errors import InputError
from .cells import Quantities, decimal_marks, distinct_texts, is_blank, quantities, text_of
from .units import UNITS, Unit, unit_named, words

# Words that add nothing to a name: "Diamètre du bac (en m)" is a diameter in m.
_FILLERS = {"tank", "bac", "reservoir", "cuve", "shell", "robe", "of", "the", "de", "du", "d", "la", "en", "in"}
_FILLERS |= {"nominal", "nominale", "wgs84", "wgs", "84"}

_COLUMN_NAME_CUT = Cause("column_name_cut", 'The column "{name}" is not used. If it is "{role}" cut short, rename it.')


@dataclass(frozen=True)
class Role:
    """A kind of column. `names` are comma-separated; `fallbacks` count only when no column has one of them."""

    key: str
    names: str
    unit: str | None = None  # of a bare number
    dimensions: tuple[str, ...] = ()
    fallbacks: tuple[str, ...] = ()
    fields: tuple[str, ...] = ()  # ours, which come first when one of our results is the input


ID = Role(
    "id",
    "tank id,id tank,tank no,tank number,tank nr,tank name,tank tag,tank,bac,id bac,n bac,no bac,num bac,n de bac,"
    "n du bac,numero bac,numero de bac,numero du bac,nom du bac,reservoir,n reservoir,cuve,n cuve,vessel,vessel id",
    fallbacks=("id,identifiant,identifier", "tag,repere,ref,reference", "name,nom,numero,number,no,n"),
    fields=("tank_id",),
)
PRODUCT = Role(
    "product",
    "product,produit,content,contents,contenu,substance,product name,nom produit,produit stocke,stored product,"
    "product stored,product type,type produit",
    fallbacks=("fuel,carburant,combustible,liquid,liquide,commodity,material,service",),
    fields=("product",),
)
_LENGTH = ("length",)
RADIUS = Role("radius", "radius,rayon", "m", _LENGTH)
DIAMETER = Role("diameter", f"diameter,diametre,diam,dia,{RADIUS.names}", "m", _LENGTH, ("d",), ("diameter_m",))
HEIGHT = Role("height", "height,hauteur,haut,hgt,ht,total height,hauteur totale", "m", _LENGTH, ("h",), ("height_m",))
_AMOUNT = ("length", "share", "volume", "mass")
LEVEL = Role(
    "level",
    "level,niveau,fill level,liquid level,product level,oil level,liquid height,fill height,product height,"
    "niveau liquide,niveau produit,niveau remplissage,hauteur liquide,hauteur produit,hauteur remplissage",
    "m",
    _AMOUNT,
    fields=("level_m",),
)
MASS = Role(
    "mass",
    "mass,masse,weight,poids,quantity,quantite,stock,inventory,masse stockee,stored mass",
    None,
    _AMOUNT,
    fields=("mass_kg",),
)
CONTENTS = (
    LEVEL,
    Role("fill", "fill,filling,full,remplissage", None, _AMOUNT),
    Role("fill", "taux remplissage,fill rate,filling rate", "%", _AMOUNT),
    Role("volume", "volume,vol,volume stocke,stored volume,product volume,volume produit", "m³", _AMOUNT),
    MASS,
    Role("mass", "tonnage,tonnes", "t", _AMOUNT),
)
TEMPERATURE = Role(
    "temperature",
    "temperature,temp,product temperature,product temp,storage temperature,temperature produit,temperature stockage",
    "°C",
    ("temperature",),
    fields=("temp_c",),
)
PROB_CLASS = Role(
    "prob_class",
    "prob class,probability class,probability,classe probabilite,probabilite,classe proba",
    fields=("prob_class",),
)
KINETICS = Role("kinetics", "kinetics,cinetique", fields=("kinetics",))
OFFICIAL = tuple(
    Role(
        f"off_{zone}",
        f"off {zone},official {zone},{zone} official,{zone} officiel,{zone} officielle",
        "m",
        _LENGTH,
        (f"{zone},distance {zone}",),
        (f"off_{zone}",),
    )
    for zone in ("sels", "sel", "sei")
)
LON = Role("longitude", "longitude,lon,long,lng", "°", ("angle",))
LAT = Role("latitude", "latitude,lat", "°", ("angle",))
# Coordinates are in the CRS's own unit, whatever the header says.
X = Role("x", "x,easting,east,coord x,x coord,xcoord,point x,x l93,x lambert,x lambert 93", "°", ("angle",))
Y = Role("y", "y,northing,north,coord y,y coord,ycoord,point y,y l93,y lambert,y lambert 93", "°", ("angle",))
WKT = Role("wkt", "wkt,geometry,geom,geometrie,the geom,wkt geom,geom wkt,geometry wkt")
_HEADER_ROLES = (ID, PRODUCT, DIAMETER, HEIGHT, *CONTENTS, LON, LAT, X, Y, WKT)


@dataclass(frozen=True)
class Header:
    """A column's name, split into its words and its unit."""

    words: tuple[str, ...]
    unit: Unit | None = None
    unknown_unit: bool = False

    @classmethod
    def of(cls, name: str) -> Header:
        name = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name[:200])
        if bracket := re.fullmatch(r"(.+?)[(\[]\s*(?:en |in (?=\w))?(.*)[)\]]\s*", name, re.DOTALL):
            unit = unit_named(bracket[2])
            return cls(tuple(words(bracket[1])), unit, unit is None and bool(set(words(bracket[2])) - _FILLERS))
        parts = words(name)
        for length in (2, 1):
            # Outside brackets, "min" is a minimum.
            if len(parts) > length and parts[-1] != "min" and (unit := unit_named("".join(parts[-length:]))):
                return cls(tuple(parts[:-length]), unit)
        if len(parts) > 1 and parts[0] in ("%", "pct", "percent", "pourcentage"):
            return cls(tuple(parts[1:]), UNITS["%"])
        return cls(tuple(parts))

    def is_one_of(self, names: str) -> bool:
        spellings = {"".join(self.words), "".join(word for word in self.words if word not in _FILLERS)}
        return not spellings.isdisjoint(names.replace(" ", "").split(","))


def known_roles(names: list[str]) -> int:
    """How many different things a row would name if it were the header."""
    headers = [Header.of(name) for name in names]
    spellings = [",".join([role.names, *role.fallbacks[:1]]) for role in _HEADER_ROLES]
    return len([names for names in spellings if any(header.is_one_of(names) for header in headers)])


class Columns:
    """Finds and reads the columns of a layer, and reports each choice."""

    def __init__(self, layer: Layer, feedback: Feedback) -> None:
        self.layer, self.feedback = layer, feedback
        self.headers = {name: Header.of(name) for name in layer.columns}
        self.used: set[str] = set()
        self.notices: list[str] = []

    def candidates(self, role: Role) -> list[str]:
        """The columns that could play `role`. One with nothing in it gives way to the others."""
        our_fields = [name for name in role.fields if name in self.headers]
        if our_fields and {"tank_id", "tank_no"} <= set(self.headers):
            return our_fields[:1]
        empty: list[str] = []
        for spellings in (role.names, *role.fallbacks):
            matching = self._spelt(spellings, role)
            if filled := [name for name in matching if any(map(text_of, self.layer.columns[name]))]:
                return filled
            empty += matching
        return empty[:1]

    def _spelt(self, spellings: str, role: Role) -> list[str]:
        names = [name for name, header in self.headers.items() if header.is_one_of(spellings) and name not in self.used]
        if role.key == "product":  # "Contents (m3)" is an amount
            return [name for name in names if self.headers[name].unit is None]
        return names

    def find(self, role: Role, named: str | None = None) -> str | None:
        """The column that the user `named`, or else the only candidate, or None."""
        names = self._named(named) if named else self.candidates(role)
        if not names:
            self._warn_of_cut_names(role)
            return None
        if len(names) > 1:
            raise InputError(
                say(
                    'Which column is "{role}": {columns}? Name it, or rename the others.',
                    role=role.key,
                    columns=_listed(names),
                )
            )
        self.used.add(names[0])
        return names[0]

    def _warn_of_cut_names(self, role: Role) -> None:
        """A shapefile cuts names at ten letters. The unit may be gone with the rest, so such a column is not read."""
        known = role.names.replace(" ", "").split(",")
        for name, header in self.headers.items():
            if len(name) == 10 and header.words and name not in self.used:
                *start, last = header.words
                is_cut_word = any(full.startswith("".join(header.words)) for full in known)
                if is_cut_word or (len(last) <= 2 and "".join(start) in known):
                    message = _COLUMN_NAME_CUT(name=shown(name), role=role.key)
                    self.notices.append(message)

    def require(self, role: Role, named: str | None = None) -> str:
        name = self.find(role, named)
        if name is None:
            raise InputError(
                say(
                    '{source} has no column for "{role}". Name it, or give a default. Its columns are: {columns}.',
                    source=shown(self.layer.name),
                    role=role.key,
                    columns=_listed(list(self.headers)),
                )
            )
        return name

    def _named(self, named: str) -> list[str]:
        if named in self.headers:
            return [named]
        names = [name for name in self.headers if words(name) == words(named)]
        if not names:
            raise InputError(
                say(
                    '{source} has no column "{name}". Its columns are: {columns}.',
                    source=shown(self.layer.name),
                    name=shown(named),
                    columns=_listed(list(self.headers)),
                )
            )
        return names

    def numbers(self, name: str | None, role: Role) -> Quantities:
        """The column `name` in SI units; empty cells throughout if there is none."""
        count = len(self.layer)
        if name is None:
            return Quantities(np.full(count, np.nan), texts(count), texts(count))
        unit = self._unit(name, role)
        self._report(name, role, f" ({unit.symbol})" if unit and unit.symbol not in ("°", "") else "")
        return quantities(self.layer.columns[name], shown(name), unit, role.dimensions, self._file_marks)

    def _unit(self, name: str, role: Role) -> Unit | None:
        """Of the bare numbers in a column."""
        header = self.headers[name]
        if header.unit and header.unit.dimension in role.dimensions:
            return header.unit
        if (header.unit or header.unknown_unit) and role.unit not in ("°", ""):
            raise InputError(
                say('The unit of the column "{name}" is not one that "{role}" takes.', name=shown(name), role=role.key)
            )
        return UNITS[role.unit] if role.unit is not None else None

    def labels(self, name: str | None, role: Role) -> tuple[list[str], np.ndarray]:
        """The different texts in the column `name`, "" for a blank, and each row's index among them."""
        if name is None:
            return [""], np.zeros(len(self.layer), int)
        self._report(name, role, "")
        distinct, indices = distinct_texts(self.layer.columns[name])
        return ["" if role is not ID and is_blank(text) else text for text in distinct], indices

    def _report(self, name: str, role: Role, unit: str) -> None:
        self.feedback.inform(say('Column "{name}": {role}', name=shown(name), role=role.key + unit))

    @cached_property
    def _file_marks(self) -> set[str]:
        numeric = ",".join(role.names for role in _HEADER_ROLES if role.dimensions)
        cells = [self.layer.columns[name][:1000] for name, header in self.headers.items() if header.is_one_of(numeric)]
        return set().union(*map(decimal_marks, cells))


def _listed(names: list[str]) -> str:
    quoted = [f'"{shown(name, 40)}"' for name in names[:30]]
    if len(names) > len(quoted):
        quoted.append("…")
    return ", ".join(quoted)
