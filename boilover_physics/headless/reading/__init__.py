"""Users' files to layers. The file's ending chooses the reader."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ...core.layer import Layer
from ...core.messages import shown
from ...errors import InputError
from .delimited import read_delimited
from .gis import read_gis, read_zipped_shapefile
from .limits import check_size
from .web_formats import read_geojson, read_kml
from .workbooks import read_ods, read_xlsx

_READERS = {
    **dict.fromkeys((".csv", ".tsv", ".txt", ".tab"), read_delimited),
    **dict.fromkeys((".xlsx", ".xlsm"), read_xlsx),
    ".ods": read_ods,
    **dict.fromkeys((".gpkg", ".shp"), read_gis),
    ".zip": read_zipped_shapefile,
    **dict.fromkeys((".geojson", ".json"), read_geojson),
    **dict.fromkeys((".kml", ".kmz"), read_kml),
}


def read_layer(path: str | Path, layer: str | None = None, named: Sequence[str] = ()) -> Layer:
    """The file's one table, or its sheet or `layer` of that name. Columns `named` by the user help find a header."""
    path = Path(path)
    if not path.is_file():
        raise InputError(f"{path} is not a file.")
    reader = _READERS.get(path.suffix.lower())
    if reader is None:
        raise InputError(f"{path} is not a kind of file that can be read. Save it as one of: {', '.join(_READERS)}.")
    check_size(path.name, path.stat().st_size)
    try:
        return reader(path, layer, named)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # the parsers raise all sorts of things on a damaged file
        raise InputError(f"{path} cannot be read as a {path.suffix} file: {shown(error, 200)}") from error
