"""GeoPackage and shapefile, through geopandas and the engine that `geopandas.options.io_engine` selects."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

import geopandas as gpd
import pyogrio

from ...core.layer import Layer, check_row_count
from ...errors import InputError
from ...results.record import BOOKKEEPING
from ..frames import to_layer
from .limits import archive_members, choose

# GDAL goes by content, and would follow the links in a virtual file that merely has one of these endings.
_SIGNATURES = {".gpkg": b"SQLite format 3", ".shp": b"\x00\x00\x27\x0a"}
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_NEVER_INPUTS = ("layer_styles", "qgis_projects", *BOOKKEEPING)


def layer_names(path: Path) -> list[str]:
    with path.open("rb") as file:
        if not file.read(16).startswith(_SIGNATURES[path.suffix.lower()]):
            raise InputError(f"{path.name} is not a {path.suffix} file, whatever its name says.")
    return [name for name, _ in pyogrio.list_layers(path)]


def read_gis(path: Path, layer: str | None, named: Sequence[str]) -> Layer:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Measured")  # M values are of no use here
        names = layer_names(path)
        name = choose(path, layer, names, [name for name in names if name not in _NEVER_INPUTS])
        info = pyogrio.read_info(path, layer=name)
        check_row_count(path.name, info["features"])
        frame = gpd.read_file(path, layer=name)
    # An integer key may be the tank's id.
    if info["fid_column"] not in ("", "fid", *frame.columns):
        keys = pyogrio.read_dataframe(path, layer=name, columns=[], read_geometry=False, fid_as_index=True).index
        frame.insert(0, info["fid_column"], keys)
    return to_layer(frame, f"{path.name} [{name}]" if len(names) > 1 else path.name)


def read_zipped_shapefile(path: Path, layer: str | None, named: Sequence[str]) -> Layer:
    members = archive_members(path)
    stems = [member[:-4] for member in members if member.lower().endswith(".shp")]
    if not stems:
        raise InputError(f"{path.name} holds no shapefile. Unpack it, and give the file that is inside.")
    stem = choose(path, next((stem for stem in stems if Path(stem).name == layer), layer), stems, stems)
    with ZipFile(path) as archive, TemporaryDirectory() as folder:
        for member in members:
            if member[:-4] == stem and member[-4:].lower() in _SHAPEFILE_PARTS:
                Path(folder, "tanks" + member[-4:].lower()).write_bytes(archive.read(member))
        return replace(read_gis(Path(folder, "tanks.shp"), None, named), name=path.name)
