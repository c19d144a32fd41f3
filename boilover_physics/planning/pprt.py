"""The French scales: a PPRT's hazard levels, and gravity. The matrix is recalled, so users can replace its file."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.layer import column_of
from ..core.messages import DATA, say
from ..errors import InputError
from ..formats.definitions import read_definitions
from ..models.base import FloatArray

# From the most severe, with the code and the colour of the CNIG's Géostandard PPR.
LEVELS = {
    "TF+": ("07", (240, 128, 128)),
    "TF": ("06", (233, 150, 122)),
    "F+": ("05", (238, 221, 130)),
    "F": ("04", (245, 222, 179)),
    "M+": ("03", (176, 196, 222)),
    "M": ("02", (135, 206, 250)),
    "Fai": ("01", (143, 188, 143)),
}
WEIGHTS = {"E": 1, "D": 10, "C": 100, "B": 1000, "A": 10_000}  # ten of a class make one of the next
STEPS = (1, 5, 11)  # the sums at which "below 5E", "5E to D" and "above D" begin
_COLUMNS = ("below 5E", "5E to D", "above D")
PRINCIPLES = {
    "R": say("strict ban"),
    "r": say("ban with exceptions"),
    "B": say("allowed with conditions"),
    "b": say("allowed with lighter conditions"),
    "-": say("recommendations"),
}
RECALLED = say("The matrix of hazard levels and the zoning principles have not been verified against the PPRT guide.")

CLASSES = ("Désastreux", "Catastrophique", "Important", "Sérieux", "Modéré")
VERDICTS = ("NON", "MMR 2", "MMR 1", "")  # of a cell of the grid of probability against gravity, the worst first
RECALLED_VERDICT = say("verdict recalled, not verified")


@dataclass(frozen=True)
class Matrix:
    ranks: np.ndarray  # (intensity, column): index among LEVELS
    zoning: dict[str, str]
    verdicts: dict[str, dict[str, str]]  # by gravity and by probability class
    has_our_verdicts: bool

    def figures(self) -> list[object]:
        return [self.ranks, self.zoning, self.verdicts]

    @property
    def has_our_levels(self) -> bool:
        ours = read_matrix(None)
        return bool((self.ranks == ours.ranks).all()) and self.zoning == ours.zoning

    def verdicts_of(self, gravities: np.ndarray, classes: np.ndarray) -> np.ndarray:
        return column_of([self.verdicts.get(row, {}).get(column, "") for row, column in zip(gravities, classes)])

    def levels(self, sums: np.ndarray) -> np.ndarray:
        """Give the index among LEVELS, or -1, from the summed weights (places, 3) that reach SELS, SEL and SEI."""
        intensity = np.argmax(sums > 0, axis=1)
        column = np.searchsorted(STEPS, sums[np.arange(len(sums)), intensity], "right") - 1
        return np.where(column < 0, -1, self.ranks[intensity, column])


def read_matrix(path: str | None) -> Matrix:
    ours = read_definitions(DATA / "pprt.json")
    own = read_definitions(path) if path else ours
    table = {"verdicts": ours["verdicts"]} | own  # an older file has none

    def entry(choices: list[str], *keys: str) -> str:
        value: Any = table
        for key in keys:
            value = value.get(key) if isinstance(value, dict) else None
        if value not in choices:
            where, listed = " › ".join(keys), ", ".join(choice or '""' for choice in choices)
            raise InputError(say("In {path}, {key} must be one of: {choices}.", path=path, key=where, choices=listed))
        return value

    levels = list(LEVELS)
    ranks = [
        [levels.index(entry(levels, "matrix", zone, name)) for name in _COLUMNS] for zone in ("SELS", "SEL", "SEI")
    ]
    zoning = {level: entry(list(PRINCIPLES), "zoning", level) for level in LEVELS}
    verdicts = {row: {name: entry(list(VERDICTS), "verdicts", row, name) for name in WEIGHTS} for row in CLASSES}
    return Matrix(np.array(ranks), zoning, verdicts, not path or "verdicts" not in own)


def gravity(people: FloatArray, lethal_off_site: np.ndarray) -> np.ndarray:
    """Class each scenario by the `people` off site within its SELS, SEL and SEI. The worst column decides.

    The text leaves exactly 10, 100 and 1,000 open; they take the worse class.
    """
    sels, sel, sei = people.T
    reaches = [
        (sels >= 10) | (sel >= 100) | (sei >= 1000),
        (sels > 1) | (sel >= 10) | (sei >= 100),
        (sels > 0) | (sel > 1) | (sei >= 10),
        lethal_off_site | (sel > 0) | (sei >= 1),
    ]
    return column_of(CLASSES)[np.select(reaches, range(4), 4)]
