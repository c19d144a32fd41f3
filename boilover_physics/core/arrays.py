"""Helpers for things that travel as columns."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar

import numpy as np

Arrays = TypeVar("Arrays")


def take(arrays: Arrays, rows: np.ndarray | list[int] | slice | int) -> Arrays:
    """Take some rows of an array, or of a dataclass whose fields are arrays or such dataclasses."""
    untyped: Any = arrays
    if not is_dataclass(arrays):
        return untyped[rows]
    return replace(untyped, **{item.name: take(getattr(arrays, item.name), rows) for item in fields(untyped)})


def repeated(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Give each index `counts` times, and beside it 0, 1, 2 and so on."""
    index = np.repeat(np.arange(len(counts)), counts)
    return index, np.arange(len(index)) - (np.cumsum(counts) - counts)[index]


def joined(columns: Iterable[np.ndarray], dtype: type = object) -> np.ndarray:
    """Join the columns end to end, even if there are none."""
    return np.concatenate([np.empty(0, dtype), *columns])


def distinct(values: np.ndarray) -> np.ndarray:
    """Do as `np.unique`, by sorting: numpy 2 hashes, which takes several times as long for millions of integers."""
    ordered = np.sort(values)
    return ordered[np.append(True, ordered[1:] != ordered[:-1])[: len(ordered)]]
