"""A run's layers, from its files or from the data frame that carries them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any
from uuid import uuid4

import pandas as pd

from ..core.layer import Layer
from ..errors import InputError
from ..results.record import BOOKKEEPING, check_format
from .frames import to_frame, to_layer
from .reading import read_layer
from .reading.gis import layer_names

_KEY = "boilover"


class _Origin(dict):
    """Rides in a frame's `attrs` with the other layers of its run.

    pandas copies, compares and serialises `attrs`, so this looks to it like a small dictionary.
    """

    outline: Layer  # the frame's own name and style
    others: Sequence[Layer]

    def __deepcopy__(self, memo: object) -> _Origin:
        return self


def carrier(layer: Layer, others: Sequence[Layer] = ()) -> Any:
    """`layer` as a frame that remembers its style and the `others`."""
    origin = _Origin(run=uuid4().hex)
    origin.outline, origin.others = replace(layer, columns={}, geometry=None), others
    frame = to_frame(layer)
    frame.attrs[_KEY] = origin
    return frame


def carried(frame: pd.DataFrame, name: str) -> list[Layer]:
    """The frame as a layer, as it now stands, then the layers that it carries."""
    layer, origin = to_layer(frame, name), frame.attrs.get(_KEY)
    if not isinstance(origin, _Origin):
        return [layer]
    return [replace(origin.outline, columns=layer.columns, geometry=layer.geometry, crs=layer.crs), *origin.others]


def carried_layer(frame: pd.DataFrame, name: str) -> Layer | None:
    others = getattr(frame.attrs.get(_KEY), "others", ())
    return next((layer for layer in others if layer.name == name), None)


def read_result(path: Path) -> dict[str, Layer]:
    """The layers of a result of the hazard zones, by name, the zones first."""
    layers: dict[str, Layer]
    if path.suffix.lower() in (".kml", ".csv", ".xlsx"):
        raise InputError(f"{path.name} cannot feed later steps. Save the zones as a GeoPackage, shapefile or GeoJSON.")
    names = layer_names(path) if path.suffix.lower() == ".gpkg" and path.is_file() else []
    if "zones" in names:
        layers = {name: read_layer(path, name) for name in ("zones", "tanks", "flames", *BOOKKEEPING) if name in names}
    else:
        layers = {"zones": read_layer(path)}
        tanks_file = path.with_name(f"{path.stem}_tanks{path.suffix}")
        if tanks_file.is_file():
            layers["tanks"] = read_layer(tanks_file)
    if "record" in layers:
        check_format(layers["record"])
    return layers


def missing_tanks() -> InputError:
    return InputError("The layer tanks of that run is needed too. Give the run's GeoPackage, or --tanks (tanks=).")
