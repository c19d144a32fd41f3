"""The kinds of target, and the rule by which each is counted. The rules are recalled, so users can replace them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..core.layer import Layer
from ..core.messages import DATA, say
from ..errors import InputError
from ..formats.definitions import check_keys, number_in, read_definitions
from ..tables.roles import Role

ANY, LINE, AREA = -1, 1, 2  # the dimension of the shapes that a kind takes
_KM, _HA, _KM2 = 1e3, 1e4, 1e6  # in m and m²


class Kind(NamedTuple):
    label: str
    counted: str = ""  # what its rule counts, if it has one
    dimension: int = ANY
    unit: float = 1.0  # of length or of area, that the rule is stated for
    role: Role | None = None  # the column of its amount
    words: str = ""  # that name this kind of land


def _role(key: str, names: str, *fallbacks: str) -> Role:
    return Role(key, names, "", ("count",), fallbacks)


def _daily(things: str) -> str:
    endings = ("", " day", " per day", " a day", " jour", " par jour", " j")
    return ",".join(thing + ending for thing in things.split(",") for ending in endings)


_CENSUS_YEARS = ",".join(
    f"pop{year:02},pop20{year:02},population20{year:02},p{year:02}pop,totp20{year:02},pmun{year:02}"
    for year in range(36)
)
PEOPLE = _role(
    "people",
    "people,persons,personnes,population,pop,inhabitants,habitants,residents,occupants,effectif,count,"
    "total population,population totale,number people,nombre personnes,nb personnes,nombre habitants,nb habitants",
    "ind,individus",  # INSEE's grids
    "einwohner,einwohnerzahl,ewz,inwoners,aantal inwoners,poblacion,habitantes,popolazione,abitanti,totp,tot pop,"
    "pop tot,pop total,total pop,pmun,population municipale,usual residents,pop100,p0010001,p1001n,b01003001e",
    _CENSUS_YEARS,
)
_DWELLINGS = _role(
    "dwellings", "dwellings,households,housing units,logements,nombre logements,nb logements,nb logts,menages"
)
_TRAFFIC = _role("traffic", "tmja,aadt,adt,dtv,mja," + _daily("traffic,trafic,vehicles,vehicules,veh"))

KINDS = {
    "people": Kind(say("people"), role=PEOPLE),
    "dwellings": Kind(say("dwellings"), say("dwelling"), role=_DWELLINGS),
    "jam": Kind(
        say("road that jams"),
        say("lane, on each km"),
        LINE,
        _KM,
        _role("jam_lanes", "jam lanes,jammed lanes,voies embouteillees,voies congestionnees"),
    ),
    "road": Kind(say("road"), say("vehicles a day, on each km"), LINE, _KM, _TRAFFIC),
    "railway": Kind(
        say("railway"),
        say("train a day, on each km"),
        LINE,
        _KM,
        _role("trains", _daily("trains,nb trains,passenger trains")),
    ),
    "waterway": Kind(
        say("waterway"),
        say("barge a day, on each km"),
        LINE,
        _KM,
        _role("barges", _daily("barges,peniches,boats,bateaux")),
    ),
    "footpath": Kind(
        say("footpath"),
        say("walkers a day, on each km"),
        LINE,
        _KM,
        _role("walkers", _daily("walkers,promeneurs,pedestrians,pietons,randonneurs")),
    ),
    "per_ha": Kind(say("people for each ha"), "", AREA, _HA),
    "per_km2": Kind(say("people for each km²"), "", AREA, _KM2),
    "fields": Kind(
        say("fields and woods"),
        "ha",
        AREA,
        _HA,
        words="field fields farmland meadow pasture wood woods forest marsh wasteland champ champs culture cultures "
        "prairie prairies bois foret friche friches marais agricole",
    ),
    "gardens": Kind(
        say("gardens and yards"),
        "ha",
        AREA,
        _HA,
        words="garden gardens yard yards allotments orchard vineyard jardin jardins verger vergers vigne vignes",
    ),
    "busy_ground": Kind(
        say("car parks and sports grounds"),
        "ha",
        AREA,
        _HA,
        words="parking parkings park parc sport sports pitch stade",
    ),
    "cells": Kind(say("cells of a population grid")),
    "open_ground": Kind(say("other ground off site"), "km²", AREA, _KM2),
}
KEYS = list(KINDS)
CHOICES = KEYS[: KEYS.index("cells")]  # that a user may give a layer
_BUILT_IN = DATA / "counting.json"


@dataclass(frozen=True)
class CountingRules:
    rules: dict[str, tuple[float, float]]  # so many people for so much of the amount
    is_recalled: bool

    def rate(self, key: str) -> float:
        """Give the people for an amount of 1: on a whole target, or on each m or m² of it."""
        people, each = self.rules.get(key, (1.0, 1.0))
        return people / each / KINDS[key].unit

    def wording(self, key: str) -> str:
        if key not in self.rules:
            return say("as stated")
        text = rule_in_words(key, *self.rules[key])
        return say("{cause} (recalled)", cause=text) if self.is_recalled else text


def rule_in_words(key: str, people: float, each: float = 1.0) -> str:
    return say("People: {people:g} for {each:g} {cause}", people=people, each=each, cause=KINDS[key].counted)


def read_rules(path: str | None) -> CountingRules:
    built_in = read_definitions(_BUILT_IN)
    table, rules = read_definitions(path) if path else built_in, {}
    for key in (key for key in built_in if key != "source"):
        try:
            check_keys(table, set(built_in))
            check_keys(table.get(key), {"people", "for_each", "of"})
            rules[key] = (
                number_in(table[key], "people", 0, 1e4, "people"),
                number_in(table[key], "for_each", 0.01, 1e6, built_in[key]["of"]),
            )
        except InputError as error:
            raise InputError(say('In {path}, the rule "{key}": {cause}', path=path, key=key, cause=error)) from None
    return CountingRules(rules, not path)


def without_ground(exposed: Layer | None) -> Layer | None:
    """Leave out land and the cells of grids, which would hide a map's zones."""
    if exposed is None or "counted_as" not in exposed.columns or exposed.geometry is None:
        return exposed
    ground = [key for key, kind in KINDS.items() if kind.dimension == AREA or key == "cells"]
    rows = np.flatnonzero(~np.isin(exposed.columns["counted_as"].astype(str), ground)).tolist()
    return replace(exposed, columns={}, geometry=[exposed.geometry[row] for row in rows])
