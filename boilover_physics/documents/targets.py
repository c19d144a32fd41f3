"""The targets that a document calls by their names, such as a school or a road."""

from __future__ import annotations

import re
from collections import Counter

import numpy as np

from ..core.layer import Layer
from ..inventory.counting import AREA, KINDS, LINE
from ..run.stored_fields import stored_numbers, stored_texts

_MOST_ALIKE = 3  # more that differ only by a number, such as "House 12", are a list and not names


def names_of(exposed: Layer) -> np.ndarray:
    """Give each target's name. A lone layer keeps its own column, in whatever case it is written."""
    return stored_texts(exposed, next((name for name in exposed.columns if name.lower() == "name"), "name"), "")


def named_targets(exposed: Layer | None, most: int) -> list[int]:
    """Give a row for each name within the zones, the most peopled first. Land and cells are left out."""
    if exposed is None or not {"zone", "off_site"} <= set(exposed.columns):
        return []
    names, kinds = names_of(exposed), stored_texts(exposed, "counted_as", "people")
    dimension = np.array([KINDS[kind].dimension if kind in KINDS else AREA for kind in kinds], int)
    is_named = (names != "") & (stored_texts(exposed, "zone") != "") & (dimension != AREA) & (kinds != "cells")
    rows, first = np.flatnonzero(is_named), dict[str, int]()
    for row in rows[np.argsort(-stored_numbers(exposed, "off_site")[rows], kind="stable")].tolist():
        first.setdefault(names[row], row)
    stems = {name: re.sub(r"[\d\W_]+", "", name) for name in first}
    alike = Counter(stems.values())
    is_kept = {
        name: stem and (alike[stem] <= _MOST_ALIKE or dimension[first[name]] == LINE) for name, stem in stems.items()
    }
    return [row for name, row in first.items() if is_kept[name]][:most]
