"""The effect that a text of a table of scenarios speaks of: heat, or one that is not ours."""

from __future__ import annotations

import re
from collections.abc import Sequence

from .cells import text_of
from .headers import Header
from .roles import DISTANCES
from .units import folded

THERMAL = "thermal"
_WORDS = {
    THERMAL: r"therm\w*|th|heat|radiation|rayonnement|kw",
    "blast": r"surp\w*|overpressures?|blast|pression|pressure|mbars?|hpa",
    "toxic": r"tox\w*|ppm",
    "projection": r"projections?|projectiles?|missiles?",
}
_PATTERNS = {name: re.compile(rf"(?<![a-z])(?:{words})(?![a-z])") for name, words in _WORDS.items()}
_THRESHOLD = re.compile(r"[(\[][^)\]]*(?:kw|mbar|hpa|ppm).*|\d[\d ]*(?:kw ?/? ?m[²2]?|mbars?|hpa|ppm).*")
_GENERAL = re.compile(r"(?<![a-z])(?:effects?|effets?|seuils?|zones?|des?)(?![a-z])")
_BY_FLUX = re.compile(r"(?<![\d.,])([853]) ?kw")


def effects_in(text: str) -> list[str]:
    plain = folded(text[:200])
    return [name for name, pattern in _PATTERNS.items() if pattern.search(plain)]


def distance_header(name: str) -> Header | None:
    """Give the header of a column of distances, without its effect and its threshold, or None for any other column."""
    plain = bare = folded(name[:200])
    for pattern in (_THRESHOLD, *_PATTERNS.values()):
        bare = pattern.sub(" ", bare)
    tried = [
        bare if effects_in(name) else name,
        bare,
        _GENERAL.sub(" ", bare),
        _GENERAL.sub(" ", bare, 1),
        re.sub(r"_\d+$", "", bare),
    ]
    if (flux := _BY_FLUX.search(plain)) and set(Header.of(_GENERAL.sub(" ", bare)).words) <= {"distance", "m"}:
        tried.append({"8": "sels", "5": "sel", "3": "sei"}[flux[1]])
    headers = map(Header.of, tried)
    return next((header for header in headers if any(header.is_one_of(role.names) for role in DISTANCES)), None)


def is_header_of_distances(row: Sequence[object]) -> bool:
    return sum(distance_header(text) is not None for text in map(text_of, row) if text[:1].isalnum()) > 1


def under_effects(names: list[str], above: Sequence[Sequence[object]]) -> list[str]:
    """Give the columns' names, of which a distance that is not thermal takes its effect from the rows `above`."""
    row = next((row for row in reversed(above) if any(effects_in(text_of(cell)) for cell in row)), None)
    if row is None or not is_header_of_distances(names):
        return names
    named, heading, cells = [], "", [text_of(cell) for cell in row]
    width = max(len(names), len(cells))
    is_title = sum(map(bool, cells)) == 1 and bool(cells[0])
    for name, cell in zip([*names, *[""] * width], [*cells, *[""] * width][:width]):
        heading = cell or heading
        is_other = len(effects := effects_in(heading)) == 1 and effects != [THERMAL] and not effects_in(name)
        if name and is_other and distance_header(name):
            name = f"{effects[0]} {name}"
        named.append(name or ("" if is_title else cell))  # a cell may be merged over both rows
    return named
