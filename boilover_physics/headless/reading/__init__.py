"""Users' files to layers. The file's ending chooses the reader."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

from ...core.layer import Layer
from ...errors import InputError
from ...formats.delimited import read_delimited
from ...formats.raw import archive_members, check_size
from .common import choose, own_errors
from .gis import is_mapinfo, read_drawing, read_gis, read_parquet
from .json_formats import read_json
from .kml import read_kml
from .spreadsheets import read_workbook


def read_layer(path: str | Path, layer: str | None = None, named: Sequence[str] = ()) -> Layer:
    """Read the file's one table, or its sheet or `layer` of that name. Columns the user `named` help find a header."""
    path = Path(path)
    with own_errors(path):
        return replace(_reader_of(path)(path, layer, named), file_name=path.name)


def read_people(path: str | Path, layer: str | None = None, named: Sequence[str] = ()) -> Layer:
    """Do as `read_layer`, for an input that may be a raster too."""
    if Path(path).suffix.lower() not in (".tif", ".tiff") or not Path(path).is_file():
        return read_layer(path, layer, named)
    from .rasters import read_raster  # slow to import, and seldom needed

    return read_raster(Path(path))


def _reader_of(path: Path) -> Callable[[Path, str | None, Sequence[str]], Layer]:
    ending = path.suffix.lower()
    if ending == ".gdb" and path.is_dir():
        return read_gis
    if not path.is_file():
        raise InputError(f"{path} is not a file.")
    if ending not in _READERS:
        raise InputError(f"{path} is not a kind of file that can be read. Save it as one of: {', '.join(_READERS)}.")
    check_size(path.name, path.stat().st_size)
    return read_gis if ending == ".tab" and is_mapinfo(path) else _READERS[ending]


def _read_zip(path: Path, layer: str | None, named: Sequence[str]) -> Layer:
    """`layer` names one of several data sets, or else a layer of the only one."""
    with ZipFile(path) as archive, TemporaryDirectory() as folder:
        members = archive_members(path.name, archive)
        datasets = _datasets(members)
        if not datasets:
            raise InputError(
                f"{path.name} holds no file that can be read. Unpack it, and give the file that is inside."
            )
        wanted = next((name for name in datasets if layer in (name, Path(name).stem, name.rpartition(".")[0])), None)
        if len(datasets) == 1 and wanted is None:
            dataset, inner_layer = datasets[0], layer
        else:
            dataset, inner_layer = choose(path, wanted or layer, datasets, datasets), None
        unpacked = _unpack(archive, members, dataset, Path(folder))
        return replace(_reader_of(unpacked)(unpacked, inner_layer, named), name=path.name)


def _datasets(members: list[str]) -> list[str]:
    """An archive's data sets: those with shapes, if any, since tables and JSON beside them are their documentation."""
    names = dict.fromkeys(str(Path(name).parent) if name.endswith(".gdbtable") else name for name in members)
    readable = [name for name in names if Path(name).suffix.lower() in _READERS.keys() - {".zip", ".txt"}]
    with_shapes = [name for name in readable if Path(name).suffix.lower() not in (*_TEXTS, *_WORKBOOKS, ".json")]
    return with_shapes or readable


def _unpack(archive: ZipFile, members: list[str], dataset: str, folder: Path) -> Path:
    """A data set and its side files. Their folders in the archive are dropped, so that none can lead outside."""
    main = Path(dataset)
    unpacked = folder / (main.stem + main.suffix.lower())
    for member in members:
        part = Path(member)
        if part.parent == main:
            unpacked.mkdir(exist_ok=True)
            (unpacked / part.name).write_bytes(archive.read(member))
        elif part.with_suffix("") == main.with_suffix(""):
            unpacked.with_suffix(part.suffix.lower()).write_bytes(archive.read(member))
    return unpacked


_TEXTS = (".csv", ".tsv", ".txt")
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_READERS = {
    **dict.fromkeys((*_TEXTS, ".tab"), read_delimited),
    **dict.fromkeys(_WORKBOOKS, read_workbook),
    **dict.fromkeys((".gpkg", ".shp", ".fgb", ".mif", ".gdb"), read_gis),
    **dict.fromkeys((".parquet", ".geoparquet"), read_parquet),
    **dict.fromkeys((".geojson", ".json"), read_json),
    **dict.fromkeys((".kml", ".kmz"), read_kml),
    ".dxf": read_drawing,
    ".zip": _read_zip,
}
