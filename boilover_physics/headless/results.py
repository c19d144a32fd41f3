"""A run's layers, from its files or from the data frame that carries them."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from uuid import uuid4

import pandas as pd

from ..core.layer import Layer, unique_name
from ..errors import InputError
from ..formats.paths import FileSource, file_beside
from ..formats.staging.workspace import settle
from ..run.bookkeeping import BOOKKEEPING, check_format
from ..study.folder import TABLES
from .frames import to_frame, to_layer
from .reading import read_layer
from .reading.gis import layer_names

_KEY = "boilover"
_NOT_IN_NAMES = re.compile(r'[\\/:*?"<>|\[\]]')  # of files and of sheets


class _Origin(dict):
    """Rides in a frame's `attrs` with the other layers of its run.

    pandas copies, compares and serialises `attrs`, so this looks to it like a small dictionary.
    """

    outline: Layer  # the frame's own name and style
    others: Sequence[Layer]

    def __deepcopy__(self, memo: object) -> _Origin:
        return self


class Compared(dict[str, pd.DataFrame]):
    """The frames of a comparison by name, with its verdict."""

    def __init__(self, frames: Mapping[str, pd.DataFrame], reasons: Sequence[str]) -> None:
        super().__init__(frames)
        self.reasons = list(reasons)

    @property
    def is_worse(self) -> bool:
        return bool(self.reasons)


def carrier(layer: Layer, others: Sequence[Layer] = ()) -> pd.DataFrame:
    """Give `layer` as a frame that remembers its style and the `others`."""
    origin = _Origin(run=uuid4().hex)
    origin.outline, origin.others = replace(layer, columns={}, geometry=None), others
    frame = to_frame(layer)
    frame.attrs[_KEY] = origin
    return frame


def carried(frame: pd.DataFrame, name: str) -> list[Layer]:
    """Give the frame as a layer, as it now stands, then the layers that it carries."""
    layer, origin = to_layer(frame, name), frame.attrs.get(_KEY)
    if not isinstance(origin, _Origin):
        return [layer]
    return [replace(origin.outline, columns=layer.columns, geometry=layer.geometry, crs=layer.crs), *origin.others]


def layers_of(frames: Mapping[str, pd.DataFrame]) -> list[Layer]:
    """Give every frame and all that it carries as layers, each under a name of its own."""
    groups = {str(key): carried(frame, str(key)) for key, frame in frames.items()}
    heads = [group[0] for group in groups.values()]
    layers: list[Layer] = []
    for key, (head, *others) in groups.items():
        others = [layer for layer in others if not _is_given(layer, head, heads)]
        if key != head.name and any(other is not head and other.name == head.name for other in heads):
            # One of several runs. No layer keeps its plain name, or it would pass for part of another run.
            layers += [replace(head, name=key), *(replace(layer, name=f"{key}_{layer.name}") for layer in others)]
            continue
        taken = {layer.name for layer in [*heads, *layers]}
        layers.append(head)
        layers += [replace(layer, name=f"{key}_{layer.name}") if layer.name in taken else layer for layer in others]
    unique: set[str] = set()
    return [replace(layer, name=unique_name(_NOT_IN_NAMES.sub("_", layer.name), unique)) for layer in layers]


def users_frames(frames: Mapping[str, pd.DataFrame]) -> list[str]:
    """Give the layer names of the frames that are no result of ours, which a later result must leave in the file."""
    keys = [key for key, frame in frames.items() if _KEY not in frame.attrs and "run" not in frame.columns]
    return [_NOT_IN_NAMES.sub("_", str(key)) for key in keys]


def _is_given(layer: Layer, head: Layer, heads: Sequence[Layer]) -> bool:
    """Whether a layer that `head` carries is also among the frames, where it may have been edited."""
    return any(other.name == layer.name and _runs(other) <= _runs(head) | _runs(layer) for other in heads)


def _runs(layer: Layer) -> set[str]:
    return set(layer.columns.get("run", ()))


def carried_layer(frame: pd.DataFrame, name: str) -> Layer | None:
    others = getattr(frame.attrs.get(_KEY), "others", ())
    return next((layer for layer in others if layer.name == name), None)


def read_result(path: Path, further: Sequence[str] = ()) -> dict[str, Layer]:
    """Read the layers of a result of the hazard zones, by name, the zones first. FILE::KEY is one of several runs.

    A folder stands for its study. `further` tables are read where the run has them.
    """
    path, key = FileSource.parse(path)
    settle([path])
    if (path / TABLES).is_file():
        path = path / TABLES
    if path.suffix.lower() in (".kml", ".csv", ".xlsx"):
        raise InputError(f"{path.name} cannot feed later steps. Save the zones as a GeoPackage, shapefile or GeoJSON.")
    names = layer_names(path) if path.suffix.lower() == ".gpkg" and path.is_file() else []
    prefix = "" if key in (None, "zones") else f"{key}_"
    if (key or "zones") in names:
        tables = {"zones": key or "zones"} | {name: prefix + name for name in ("tanks", "flames", *BOOKKEEPING)}
        layers = {name: read_layer(path, table) for name, table in tables.items() if table in names}
        others = {name: read_layer(path, prefix + name) for name in further if prefix + name in names}
        layers |= {name: layer for name, layer in others.items() if "run" in layer.columns}  # or it is the user's
    else:
        layers = {"zones": read_layer(path, key)}
        if file_beside(path, "tanks").is_file():
            layers["tanks"] = read_layer(file_beside(path, "tanks"))
    if "record" in layers:
        check_format(layers["record"])
    return layers


def missing_tanks() -> InputError:
    return InputError("The layer tanks of that run is needed too. Give the run's GeoPackage, or --tanks (tanks=).")
