"""What the operator states of a scenario: its class, its kinetics, its distances, or why it is ruled out.

What a tank's columns state of single phenomena travels as one JSON text for each tank, since most tanks have none.
"""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.findings import ASSUMED, Cause
from ..core.layer import column_of, texts
from ..core.messages import say, shown
from ..declarations.zone_settings import BOILOVER, BOILOVERS, PHENOMENON_LABELS, PHENOMENON_SPELLINGS
from ..errors import InputError
from ..models.base import FloatArray
from ..tables.cells import distinct_texts, is_blank
from ..tables.headers import Header
from ..tables.roles import EXCLUDED, KINETICS, OFFICIAL, PROB_CLASS, Role
from ..tables.units import words
from .table import UserTable, keywords

PROB_CLASSES = {letter: f"{letter},class {letter},classe {letter}" for letter in "ABCDE"}
KINETICS_WORDS = {"fast": "fast,rapide,rapid,r", "slow": "slow,lente,lent,l"}
_LIMITS = (1.0, 10_000.0)  # m
_PREFIX = "json:"  # without it, GDAL turns the text into an object when it writes GeoJSON
_YES = {"yes", "y", "true", "x", "1", "oui", "o", "vrai"}
_NO = {"no", "n", "false", "0", "non", "faux"}
_ASPECTS = (replace(PROB_CLASS, fallbacks=("class,classe",)), KINETICS, EXCLUDED, *OFFICIAL)
_LIKE_A_CLASS = ("prob", "class", "indice", "freq", "kinet", "cinet")

RULED_OUT = Cause(
    "ruled_out", "{cause}: ruled out by the operator, “{reason}”.", ASSUMED, "exclude", ("cause", "reason")
)
_NO_REASON = Cause("excluded_without_reason", 'The column "{name}" must hold the reason, which the documents print.')
_LOOKS_STATED = Cause(
    "column_like_a_class",
    'The column "{name}" looks like a class or a kinetics, and is not read. Rename it, such as to prob_class or '
    "prob_class_tank_fire.",
    option="ignore",
    group_by=("name",),
)


def read_distances(
    table: UserTable, roles: tuple[Role, ...], may_be_zero: bool = False
) -> tuple[FloatArray, np.ndarray]:
    """Read the operator's SELS, SEL and SEI [m] as (rows, 3), NaN where empty or bad, and tell where they are given."""
    everywhere, columns = np.ones(table.count, bool), []
    for role in roles:
        stated = table.columns.numbers(table.columns.find(role), role)
        table.errors.include(stated.errors)
        is_zero = (stated.values == 0) & may_be_zero
        checked = table.within(np.where(is_zero, np.nan, stated.values), role, _LIMITS, everywhere)
        columns.append((np.where(is_zero, 0.0, checked), stated.given))
    distances, given = (np.column_stack(parts) for parts in zip(*columns))
    return distances, given


def read_reasons(table: UserTable, role: Role = EXCLUDED) -> np.ndarray:
    """Read why each row is ruled out, or "". A mere yes is an error."""
    name = table.columns.find(role)
    distinct, indices = table.columns.labels(name, role)
    plain = ["".join(words(text)).removesuffix("0") or text.strip()[:1] for text in distinct]  # 1.0 is 1
    table.errors.include(table.columns.faults(name))
    table.errors.add(np.array([text in _YES for text in plain])[indices], _NO_REASON(name=shown(name)))
    return column_of(["" if word in _YES | _NO else shown(text, 300) for word, text in zip(plain, distinct)])[indices]


def _without(spellings: str, name: str) -> str:
    for spelling in spellings.split(","):
        name = name.replace(f" {spelling} ", " ")
    return name


def _subject(header: Header) -> tuple[str, Header]:
    """The phenomenon that a column's name speaks of, or "", and the rest of its name."""
    name = " ".join(["", *header.words, ""])
    for phenomenon, spellings in PHENOMENON_SPELLINGS.items():
        if (rest := _without(spellings, name)) != name:
            return phenomenon, Header(_without(PHENOMENON_SPELLINGS[BOILOVER], rest).split())
    return "", header


def _roles(table: UserTable) -> dict[str, dict[str, Role]]:
    """For each phenomenon that some column speaks of, a role for each aspect, which finds those columns alone."""
    names: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for header in table.columns.headers.values():
        phenomenon, rest = _subject(header)
        for aspect in _ASPECTS if phenomenon else ():
            if rest.is_one_of(",".join([aspect.names, *aspect.fallbacks])):
                names[phenomenon][aspect.key].append(" ".join(header.words))
    return {
        phenomenon: {
            aspect.key: Role(f"{aspect.key}_{phenomenon}", ",".join(own[aspect.key]), aspect.unit, aspect.dimensions)
            for aspect in _ASPECTS
        }
        for phenomenon, own in names.items()
    }


def read_stated(table: UserTable, needed: np.ndarray) -> np.ndarray:
    """Read the columns that speak of one phenomenon, such as prob_class_tank_fire."""
    entries: dict[int, dict[str, dict[str, object]]] = defaultdict(lambda: defaultdict(dict))
    for phenomenon, roles in _roles(table).items():
        distances, given = read_distances(table, tuple(roles[role.key] for role in OFFICIAL), may_be_zero=True)
        cells = {
            "prob_class": table.category(roles[PROB_CLASS.key], PROB_CLASSES, needed),
            "kinetics": table.category(roles[KINETICS.key], KINETICS_WORDS, needed),
            "excluded": read_reasons(table, roles[EXCLUDED.key]),
        }
        for aspect, column in cells.items():
            for row in np.flatnonzero(column != "").tolist():
                entries[row][phenomenon][aspect] = column[row]
        for row in np.flatnonzero(given.any(axis=1)).tolist():
            entries[row][phenomenon]["official"] = [None if np.isnan(far) else round(far, 3) for far in distances[row]]
    stated = texts(table.count)
    stated[list(entries)] = [_written(entry) for entry in entries.values()]
    return stated


def warn_of_unread_classes(table: UserTable) -> None:
    """Name each column that is not used, although its name and its cells are those of a class or a kinetics."""
    columns = table.columns
    for name, header in columns.headers.items():
        is_named_so = any(word.startswith(_LIKE_A_CLASS) for word in header.words) or _subject(header)[0]
        if is_named_so and name not in columns.used:
            distinct = [text for text in distinct_texts(table.layer.columns[name])[0] if not is_blank(text)]
            if keywords(distinct, np.arange(len(distinct)), PROB_CLASSES | KINETICS_WORDS).any():
                columns.notices.append(_LOOKS_STATED(name=shown(name)))


def _written(entry: Mapping[str, Any]) -> str:
    return _PREFIX + json.dumps(entry, ensure_ascii=False, sort_keys=True, separators=(",", ":")) if entry else ""


def _read(text: str) -> dict[str, Any]:
    try:
        return dict(json.loads(text.removeprefix(_PREFIX) or "{}"))
    except (ValueError, TypeError):
        raise InputError(say("The field stated is damaged. A shapefile may have cut it; use a GeoPackage.")) from None


def for_phenomenon(by_name: Mapping[str, Any] | None, phenomenon: str) -> Any:
    """Give a phenomenon's entry, or else that of both boil-overs if it is one, or else None."""
    entries = by_name or {}
    return entries.get(phenomenon) or (entries.get(BOILOVER) if phenomenon in BOILOVERS else None)


def stated_of(stated: np.ndarray, phenomenon: str, aspect: str) -> np.ndarray:
    """Give what each row states of one aspect of a phenomenon, or ""."""
    values, rows = texts(len(stated)), np.flatnonzero(stated.astype(bool))
    known = {
        text: for_phenomenon({name: entry.get(aspect) for name, entry in _read(text).items()}, phenomenon) or ""
        for text in set(stated[rows].tolist())
    }
    values[rows] = column_of([known[text] for text in stated[rows].tolist()])
    return values


def stated_distances(stated: np.ndarray, phenomenon: str) -> FloatArray:
    """Give the operator's distances [m] for a phenomenon, as (rows, 3): NaN where empty, and 0 where not reached."""
    listed, distances = stated_of(stated, phenomenon, "official"), np.full((len(stated), 3), np.nan)
    for row in np.flatnonzero(listed.astype(bool)).tolist():
        distances[row] = np.array(listed[row], float)
    return distances


def with_exclusions(stated: np.ndarray, reasons: Mapping[str, str] | None) -> np.ndarray:
    """Rule these phenomena out at every tank. One that has a reason of its own keeps it."""
    if not reasons:
        return stated

    def completed(text: str) -> str:
        entry = _read(text)
        for phenomenon, reason in reasons.items():
            entry.setdefault(phenomenon, {}).setdefault("excluded", shown(reason, 300))
        return _written(entry)

    known = {text: completed(text) for text in set(stated.tolist())}
    return column_of([known[text] for text in stated.tolist()])


def ruled_out(phenomenon: str, reason: str) -> str:
    return RULED_OUT(cause=PHENOMENON_LABELS[phenomenon], reason=reason)


def exclusions_only(stated: np.ndarray) -> np.ndarray:
    kept = {
        text: _written({name: {"excluded": own["excluded"]} for name, own in _read(text).items() if "excluded" in own})
        for text in set(stated.tolist())
    }
    return column_of([kept[text] for text in stated.tolist()])
