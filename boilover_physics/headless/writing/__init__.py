"""Layers to files, whole or not at all. The file's ending chooses the writer."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ...errors import InputError
from ...feedback import Feedback
from ...inventory.layer import Layer
from ...messages import shown
from ...staging import check_output, staged
from .gis import write_geojson, write_geopackage, write_shapefiles
from .kml import write_kml
from .tables import write_csv, write_xlsx

_WRITERS = {
    ".gpkg": write_geopackage,
    ".shp": write_shapefiles,
    ".geojson": write_geojson,
    ".kml": write_kml,
    ".csv": write_csv,
    ".xlsx": write_xlsx,
}


def check_destination(
    path: Path, overwrite: bool, inputs: Sequence[str | Path], endings: Sequence[str] = tuple(_WRITERS)
) -> None:
    check_output(path, overwrite, inputs)
    if path.suffix.lower() not in endings:
        raise InputError(f"{path} must end in one of: {', '.join(endings)}.")


def write_layers(
    layers: Sequence[Layer], path: Path, overwrite: bool, inputs: Sequence[str | Path], feedback: Feedback
) -> None:
    """Where a format holds one layer, the first goes to `path` and each other one to `<path>_<layer>`."""
    check_destination(path, overwrite, inputs)
    with staged(path, overwrite, inputs) as stand_in:
        try:
            _WRITERS[path.suffix.lower()](layers, stand_in, feedback)
        except (InputError, MemoryError):
            raise
        except Exception as error:  # each library has its own errors for a full disk
            raise OSError(f"{path} was not written: {shown(error, 300)}") from error
