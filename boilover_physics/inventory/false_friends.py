"""Columns that have one of our names and hold something else."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np

from ..core.causes import Cause
from .cells import distinct_texts, is_blank
from .units import words

_OSM_COLUMNS = {"man_made", "building", "@id", "osm_id", "osm_way_id", "osmid", "osm_type", "full_id", "other_tags"}
_STOREYS = re.compile(r"-?[0-5](\.0)?([;-] ?-?\d)*")
_MATERIALS = {"steel", "metal", "concrete", "iron", "aluminium", "aluminum", "plastic", "fibreglass", "fiberglass"}
_MATERIALS |= {"grp", "frp", "brick", "wood", "stone", "acier", "beton", "inox", "cs", "ss"}

_LEVEL_IS_STOREY = Cause(
    "level_is_storey",
    'The column "{name}" is not read: in OpenStreetMap it is the storey. If it is the level of the product, name it.',
    option="level",
)
_MATERIAL_IS_SHELL = Cause(
    "material_is_shell",
    'The column "{name}" is not read: it says what the tanks are made of, not what they hold.',
    option="product",
)


def why_not_trusted(name: str, columns: Mapping[str, np.ndarray]) -> str:
    """A notice, or "" for a column that may be what its name says."""
    if name == "level" and not _OSM_COLUMNS.isdisjoint(columns):
        filled = _filled(columns[name])
        if filled and all(map(_STOREYS.fullmatch, filled)):
            return _LEVEL_IS_STOREY(name=name)
    if name.lower() == "material" and any(_MATERIALS.intersection(words(text)) for text in _filled(columns[name])):
        return _MATERIAL_IS_SHELL(name=name)
    return ""


def _filled(cells: np.ndarray) -> list[str]:
    distinct, _ = distinct_texts(cells)
    return [text for text in distinct if not is_blank(text)]
