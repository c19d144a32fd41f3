"""What the readers share: which table is meant, a library's failure in our words, and records as a layer."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

import numpy as np
import shapely

from ...core.layer import Layer, check_table_size, column_of, texts
from ...core.messages import shown
from ...errors import InputError
from ...formats.raw import refusing_damage
from ...tables.positions import UNREADABLE_GEOMETRY
from ..geometry import ProjCrs

Record = Mapping[str, object]
Entry = TypeVar("Entry")


def choose(path: Path, wanted: str | None, names: Sequence[str], likely: Sequence[str]) -> str:
    """Pick the sheet or layer that the user `wanted`, or else the only `likely` one."""
    candidates = list(likely or names)
    if wanted:
        candidates = [wanted] if wanted in names else [name for name in names if name.lower() == wanted.lower()]
    if len(candidates) == 1:
        return candidates[0]
    listed = ", ".join(f'"{shown(name)}"' for name in names) or "none"
    fault = f'has no sheet or layer "{shown(wanted)}"' if wanted else "does not have just one table"
    raise InputError(f"{path.name} {fault}. Write FILE::LAYER, with one of: {listed}.")


@contextmanager
def own_errors(path: Path) -> Iterator[None]:
    """Keep the libraries' warnings and errors from the user. What matters in a warning shows as a bad row."""
    with refusing_damage(path), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield


def records_layer(
    name: str, rows: Sequence[Record], sources: list[Entry], shape_of: Callable[[Entry], object], crs: str = "EPSG:4326"
) -> Layer:
    """Make a layer of `rows`. `shape_of` builds each geometry from its entry in `sources`; a failure is a bad row."""
    columns, shapes, faults = columns_of(name, rows), [], texts(len(rows))
    for index, source in enumerate(sources):
        try:
            shapes.append(shape_of(source))
        except (ValueError, TypeError, LookupError, AttributeError, OverflowError, shapely.errors.ShapelyError):
            shapes.append(None)
            faults[index] = UNREADABLE_GEOMETRY()
    return Layer(name, columns, shapely.to_wkb(column_of(shapes)).tolist(), ProjCrs(crs), faults=faults)


def columns_of(source: str, rows: Sequence[Record]) -> dict[str, np.ndarray]:
    names = dict.fromkeys(name for row in rows for name in row)
    check_table_size(source, len(rows), len(names))
    columns = {name: np.empty(len(rows), object) for name in names}
    for index, row in enumerate(rows):
        for name, cell in row.items():
            columns[name][index] = cell
    return columns
