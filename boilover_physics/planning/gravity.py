"""The gravity scale of the French arrêté of 29 September 2005."""

from __future__ import annotations

import numpy as np

from ..core.layer import column_of
from ..models.base import FloatArray

CLASSES = ("Désastreux", "Catastrophique", "Important", "Sérieux", "Modéré")


def gravity(people: FloatArray, lethal_off_site: np.ndarray) -> np.ndarray:
    """The class of each scenario, from the `people` off site within its SELS, SEL and SEI. The worst column decides.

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
