"""GeoPackage, shapefile and GeoJSON. The first two use the engine that `geopandas.options.io_engine` names."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from pathlib import Path

import geopandas as gpd
import pyogrio

from ...core.feedback import Feedback
from ...core.layer import Layer
from ...formats.csv_file import write_csv_file
from ...formats.geojson import write_geojson_file
from ...formats.own_tables import Request, staged_tables
from ...formats.paths import chunks, file_for
from ...formats.shapefile import fit_for_shapefile
from ...formats.staging import Staging
from ..frames import attributes, with_geometry


def write_geopackage(
    layers: Sequence[Layer], path: Path, staging: Staging, feedback: Feedback, chosen_names: Collection[str] = ()
) -> None:
    """Put `layers` in place of the earlier result in `path`, beside the user's tables, when `staging` ends."""
    request = Request(path, [layer.name for layer in layers], chosen_names, may_replace_users=staging.overwrite)
    with staged_tables(request, layers, staging, feedback) as stand_in:
        for layer in layers:
            # QGIS 3.22 warns of any later version.
            version = {} if stand_in.exists() else {"VERSION": "1.2"}
            _write(layer, layers, stand_in, feedback, driver="GPKG", layer=layer.name, **version)


def write_shapefiles(layers: Sequence[Layer], path: Path, feedback: Feedback) -> None:
    layers = [layer if layer.geometry is None else fit_for_shapefile(layer, feedback) for layer in layers]
    for layer, file in _files_with_shapes(layers, path):
        _write(layer, layers, file, feedback, driver="ESRI Shapefile", encoding="utf-8")
    _write_tables_and_styles(layers, path)


def write_geojson(layers: Sequence[Layer], path: Path, feedback: Feedback) -> None:
    for layer, file in _files_with_shapes(layers, path):
        write_geojson_file(layer, file, chunks(layer, layers, feedback))
    _write_tables_and_styles(layers, path)


def _files_with_shapes(layers: Sequence[Layer], path: Path) -> list[tuple[Layer, Path]]:
    return [(layer, file_for(layer, layers, path)) for layer in layers if layer.geometry is not None]


def _write_tables_and_styles(layers: Sequence[Layer], path: Path) -> None:
    for layer in layers:
        file = file_for(layer, layers, path)
        if layer.geometry is None:
            write_csv_file(layer, file.with_suffix(".csv"))
        if layer.style:
            file.with_suffix(".qml").write_text(layer.style.qml, encoding="utf-8")


def _write(source: Layer, layers: Sequence[Layer], path: Path, feedback: Feedback, **options: str) -> None:
    table = attributes(source)
    if source.geometry is None:
        pyogrio.write_dataframe(table, path, **options)
        return
    for rows in chunks(source, layers, feedback):
        frame = with_geometry(table.iloc[rows], source, rows)
        frame.to_file(path, mode="a" if rows.start else "w", index=False, **_geometry_type(frame, source), **options)
    # GDAL does not report every failed write on a full disk.
    if not _has_last_row(path, source, options.get("layer")):
        raise OSError(f"{path.name} could not be written whole. The disk may be full.")


def _geometry_type(frame: gpd.GeoDataFrame, layer: Layer) -> dict[str, object]:
    """The options that state the geometry's type, since it cannot be inferred from a layer that is empty."""
    if gpd.options.io_engine != "fiona":
        return {"geometry_type": layer.kind or "Unknown"}
    return {"schema": {**gpd.io.file.infer_schema(frame), "geometry": layer.kind or "Unknown"}}


def _has_last_row(path: Path, layer: Layer, table: str | None) -> bool:
    last = pyogrio.read_dataframe(path, layer=table, skip_features=max(len(layer) - 1, 0))
    if last.crs is None or len(last.columns) <= len(layer.columns):
        return False
    if not layer.geometry:
        return last.empty
    if len(last) != 1:
        return False
    return last.geometry.iloc[0] is not None or layer.geometry[-1] is None
