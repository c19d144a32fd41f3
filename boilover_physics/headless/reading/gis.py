"""GIS formats, through geopandas and the engine that `geopandas.options.io_engine` selects."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio

from ...core.layer import Layer, check_row_count
from ...errors import InputError
from ...formats.shapefile import file_beside, side_table_notices
from ...run.bookkeeping import NEVER_INPUTS
from ..frames import to_layer
from .common import choose, own_errors

# GDAL goes by content, and would follow the links in a virtual file that merely has one of these endings.
_SIGNATURES = {
    ".gpkg": rb"SQLite format 3\0",
    ".shp": rb"\0\0\x27\x0a",
    ".fgb": rb"fgb\x03",
    ".tab": rb"(\xef\xbb\xbf)?\s*!table",
    ".mif": rb"(\xef\xbb\xbf)?\s*version\s",
    ".dxf": rb"(\xef\xbb\xbf)?\s*(999|0\s+SECTION)\s|AutoCAD Binary DXF",
}
_LINKS = re.compile(rb"<(OGR|GDAL|VRT|WFS)|create\s+view|IsSeamless\"\s*=\s*\"TRUE", re.IGNORECASE)
_HEAD_BYTES = 2**20
_NEEDED_BESIDE = {".shp": (".shx",), ".mif": (".mid",)}


def is_mapinfo(path: Path) -> bool:
    return _has_signature(_head(path), ".tab")


def layer_names(path: Path) -> list[str]:
    with own_errors(path):
        _check_kind(path)
        return [name for name, _ in pyogrio.list_layers(path.absolute())]


def read_gis(path: Path, layer: str | None, named: Sequence[str]) -> Layer:
    names = layer_names(path)
    name = choose(path, layer, names, [name for name in names if name not in NEVER_INPUTS])
    notices = side_table_notices(path)
    table = to_layer(_frame(path, name), f"{path.name} [{name}]" if len(names) > 1 else path.name)
    return replace(table, notices=notices, stores_empty_as_zero=path.suffix.lower() in (".tab", ".mif"))


def read_drawing(path: Path, layer: str | None, named: Sequence[str]) -> Layer:
    """Read one of a DXF's own layers, without its texts."""
    frame = _frame(path, layer_names(path)[0])
    frame = frame[~frame["SubClasses"].fillna("").str.contains("Text|Dimension|Leader")]
    names = list(dict.fromkeys(frame["Layer"]))
    name = choose(path, layer, names, names)
    return to_layer(frame.loc[frame["Layer"] == name, ["Layer", "geometry"]], f"{path.name} [{name}]")


def read_parquet(path: Path, layer: str | None, named: Sequence[str]) -> Layer:
    from pyarrow import parquet  # slow to import, and seldom needed

    with path.open("rb") as file:
        metadata = parquet.read_metadata(file)
        check_row_count(path.name, metadata.num_rows)
        has_shapes = b"geo" in (metadata.metadata or {})
        return to_layer(gpd.read_parquet(file) if has_shapes else pd.read_parquet(file), path.name)


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_HEAD_BYTES)


def _has_signature(head: bytes, ending: str) -> bool:
    return re.match(_SIGNATURES[ending], head, re.IGNORECASE) is not None


def _check_kind(path: Path) -> None:
    ending = path.suffix.lower()
    is_genuine = (path / "a00000001.gdbtable").is_file() if ending == ".gdb" else _has_signature(_head(path), ending)
    if not is_genuine:
        raise InputError(f"{path.name} is not a {path.suffix} file, whatever its name says.")
    if path.is_file() and _LINKS.search(_head(path).partition(b"\0")[0]):
        raise InputError(
            f"{path.name} only points to other files. Give one of those, or save it as a table of its own."
        )
    for needed in _NEEDED_BESIDE.get(ending, ()):
        if file_beside(path, needed) is None:
            raise InputError(f"{path.name} needs the file {path.stem}{needed} beside it.")


def _frame(path: Path, name: str) -> pd.DataFrame:
    source = path.absolute()
    info = pyogrio.read_info(source, layer=name, force_feature_count=True)
    check_row_count(path.name, info["features"])
    # A shape that cannot be built is then one bad row, and not the end of the file.
    options = {} if gpd.options.io_engine == "fiona" else {"on_invalid": "ignore"}
    frame = gpd.read_file(source, layer=name, **options)
    # The other formats count deleted rows too.
    if path.suffix.lower() in (".fgb", ".mif") and len(frame) < info["features"]:
        raise InputError(f"{path.name} is damaged: only {len(frame)} of its {info['features']} rows can be read.")
    # An integer key may be the tank's id.
    if info["fid_column"] not in ("", "fid", *frame.columns):
        keys = pyogrio.read_dataframe(source, layer=name, columns=[], read_geometry=False, fid_as_index=True).index
        frame.insert(0, info["fid_column"], keys)
    return frame
