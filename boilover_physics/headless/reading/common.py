"""What the readers share: which table is meant, a library's failure in our words, and records as a layer."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from json import JSONDecodeError
from pathlib import Path
from typing import TypeVar
from xml.parsers.expat import ExpatError

import numpy as np
import shapely

from ...core.layer import Layer, check_row_count, column_of, texts
from ...core.messages import shown
from ...errors import InputError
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
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (InputError, MemoryError):
        raise
    except PermissionError as error:
        raise InputError(f"{path} cannot be opened. Close it in other programs, and check its permissions.") from error
    except (JSONDecodeError, ExpatError) as error:
        raise InputError(
            f"{path} cannot be read as a {path.suffix} file: it is damaged or cut short at line {error.lineno}."
        ) from error
    except Exception as error:  # the parsers raise all sorts of things on a damaged file
        raise InputError(
            f"{path} cannot be read as a {path.suffix} file. "
            "It is damaged, incomplete, protected by a password, or of another kind. Save or export it again."
        ) from error


def records_layer(
    name: str, rows: Sequence[Record], sources: list[Entry], shape_of: Callable[[Entry], object], crs: str = "EPSG:4326"
) -> Layer:
    """Make a layer of `rows`. `shape_of` builds each geometry from its entry in `sources`; a failure is a bad row."""
    check_row_count(name, len(rows))
    shapes, faults = [], texts(len(rows))
    for index, source in enumerate(sources):
        try:
            shapes.append(shape_of(source))
        except (ValueError, TypeError, LookupError, AttributeError, shapely.errors.ShapelyError):
            shapes.append(None)
            faults[index] = UNREADABLE_GEOMETRY()
    return Layer(name, columns_of(rows), shapely.to_wkb(column_of(shapes)).tolist(), ProjCrs(crs), faults=faults)


def columns_of(rows: Sequence[Record]) -> dict[str, np.ndarray]:
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: column_of([row.get(name) for row in rows]) for name in names}
