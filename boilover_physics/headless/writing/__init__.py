"""Layers to files, whole or not at all. The file's ending chooses the writer."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ...core.feedback import Feedback
from ...core.layer import Layer
from ...core.messages import shown
from ...core.staging import check_ending, staged
from ...errors import InputError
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


ENDINGS = tuple(_WRITERS)


@contextmanager
def writing(path: Path, endings: Sequence[str], overwrite: bool, inputs: Sequence[str | Path]) -> Iterator[Path]:
    """The file to write in place of `path`."""
    check_ending(path, endings)
    with staged(path, overwrite, inputs) as stand_in:
        try:
            yield stand_in
        except (InputError, MemoryError):
            raise
        except Exception as error:  # each library has its own errors for a full disk
            raise OSError(f"{path} was not written: {shown(error, 300)}") from error


def write_layers(layers: Sequence[Layer], path: Path, feedback: Feedback) -> None:
    """Where a format holds one layer, the first goes to `path` and each other one to `<path>_<layer>`."""
    apart = [layer for layer in layers if layer.own_file]
    if apart:
        write_geopackage(apart, path.with_name(apart[0].own_file), feedback)
    # Named as the standard's file, the output is that file and nothing more.
    if not path.exists() and len(apart) < len(layers):
        _WRITERS[path.suffix.lower()]([layer for layer in layers if not layer.own_file], path, feedback)
