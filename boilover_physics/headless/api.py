"""The Python functions. Their keyword settings are listed in docs/reference.md."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, Union

import geopandas as gpd
import pandas as pd

from ..errors import BoiloverWarning, InputError
from ..feedback import Feedback
from ..inventory.layer import Layer
from ..study.job import Job
from ..study.zones import HAZARD_ZONES
from .frames import to_frame, to_layer
from .geometry import ShapelyGeometry
from .reading import read_layer
from .results import carried, carried_layer, carrier, missing_tanks, read_result
from .writing import write_layers

File = Union[str, PathLike]
Source = Union[pd.DataFrame, str, PathLike]


class _Log(Feedback):
    def inform(self, message: str) -> None:
        logging.getLogger("boilover_physics").info("%s", message)

    def warn(self, message: str) -> None:
        warnings.warn(message, BoiloverWarning, stacklevel=2)


def _layer(source: Source | None, name: str) -> Layer | None:
    if source is None:
        return None
    return to_layer(source, name) if isinstance(source, pd.DataFrame) else read_layer(Path(source))


def _run(job: Job, layers: list[Layer | None], settings: dict[str, Any]) -> Any:
    return job.run(*layers, job.settings(**settings), ShapelyGeometry(), _Log())


def read_tanks(path: File, layer: str | None = None) -> pd.DataFrame:
    """An inventory from any accepted file, or from its sheet or `layer`, with its cells as they were written."""
    found = read_layer(Path(path), layer)
    if found.faults is not None and any(found.faults):
        rows = found.file_rows if found.file_rows is not None else range(1, len(found) + 1)
        raise InputError(f"{found.name} has damaged rows.", [f"row {n}: {f}" for n, f in zip(rows, found.faults) if f])
    return to_frame(found, typed=False)


def hazard_zones(gdf: Source, **settings: Any) -> gpd.GeoDataFrame:
    """A row for each tank, phenomenon and zone, in the CRS of `gdf`, which may also be a table or a file.

    Raises `InputError` with all bad rows, unless `skip_invalid=True`. `tank_results` gives the fate of every row.
    """
    zones, *others = _run(HAZARD_ZONES, [_layer(gdf, "tanks")], settings)
    return carrier(zones, others)


def tank_results(zones: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """A point for every input row behind `zones`, with its status, inputs and intermediate results."""
    tanks = carried_layer(zones, "tanks")
    if tanks is None:
        raise missing_tanks()
    return carrier(tanks)


def read_zones(path: File) -> gpd.GeoDataFrame:
    """Stored zones, as `hazard_zones` gave them."""
    zones, *others = (replace(layer, name=name) for name, layer in read_result(Path(path)).items())
    return carrier(zones, others)


def write_result(result: pd.DataFrame | Mapping[str, pd.DataFrame], path: File, *, overwrite: bool = False) -> None:
    """Write what one of these functions gave, with all its layers and styles, whole or not at all."""
    frames = {"result": result} if isinstance(result, pd.DataFrame) else result
    layers = [layer for name, frame in frames.items() for layer in carried(frame, name)]
    write_layers(layers, Path(path), overwrite, (), _Log())
