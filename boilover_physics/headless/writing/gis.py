"""GeoPackage, shapefile and GeoJSON, through geopandas and the engine that `geopandas.options.io_engine` selects."""

from __future__ import annotations

import os
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

import geopandas as gpd
import pyogrio

from ...core.csv_file import write_csv_file
from ...core.feedback import Feedback
from ...core.formats import fit_for_shapefile
from ...core.layer import Layer
from ...core.parts import chunks, file_for
from ...core.staging import Staging
from ...results.geojson import fit_for_geojson
from ...results.own_tables import Request, staged_tables
from ..frames import attributes, with_geometry


def write_geopackage(
    layers: Sequence[Layer], path: Path, staging: Staging, feedback: Feedback, chosen_names: Collection[str] = ()
) -> None:
    """`layers` take the place of the earlier result in `path`, beside the user's tables, when `staging` ends."""
    request = Request(path, [layer.name for layer in layers], chosen_names, may_replace_users=staging.overwrite)
    with staged_tables(request, layers, staging, feedback) as stand_in:
        for layer in layers:
            # QGIS 3.22 warns of any later version.
            version = {} if stand_in.exists() else {"VERSION": "1.2"}
            _write(layer, layers, stand_in, feedback, driver="GPKG", layer=layer.name, **version)


def write_shapefiles(layers: Sequence[Layer], path: Path, feedback: Feedback) -> None:
    layers = [layer if layer.geometry is None else fit_for_shapefile(layer, feedback) for layer in layers]
    _write_each(layers, path, feedback, driver="ESRI Shapefile", encoding="utf-8")


def write_geojson(layers: Sequence[Layer], path: Path, feedback: Feedback) -> None:
    layers = [fit_for_geojson(layer) for layer in layers]
    # Or GDAL would write a text such as "[1]" as a list.
    _write_each(layers, path, feedback, driver="GeoJSON", AUTODETECT_JSON_STRINGS="NO")


def _write_each(layers: Sequence[Layer], path: Path, feedback: Feedback, **options: Any) -> None:
    for layer in layers:
        file = file_for(layer, layers, path)
        if layer.geometry is None:
            write_csv_file(layer, file.with_suffix(".csv"))
        else:
            _write(layer, layers, file, feedback, **options)
        if layer.style:
            file.with_suffix(".qml").write_text(layer.style.qml, encoding="utf-8")


def _write(source: Layer, layers: Sequence[Layer], path: Path, feedback: Feedback, **options: Any) -> None:
    table = attributes(source)
    if source.geometry is None:
        pyogrio.write_dataframe(table, path, **options)
        return
    for rows in chunks(source, layers, feedback):
        frame = with_geometry(table.iloc[rows], source, rows)
        if options["driver"] == "GeoJSON":
            frame = frame.set_crs(source.crs and source.crs.name, allow_override=True)
        frame.to_file(path, mode="a" if rows.start else "w", index=False, **_geometry_type(frame, source), **options)
    _check_whole(path, source, options)


def _geometry_type(frame: gpd.GeoDataFrame, layer: Layer) -> dict[str, Any]:
    """Stated, since it cannot be inferred from a layer that is empty."""
    if gpd.options.io_engine != "fiona":
        return {"geometry_type": layer.kind or "Unknown"}
    return {"schema": {**gpd.io.file.infer_schema(frame), "geometry": layer.kind or "Unknown"}}


def _check_whole(path: Path, layer: Layer, options: dict[str, Any]) -> None:
    """GDAL does not report every failed write on a full disk."""
    if options["driver"] == "GeoJSON":
        is_whole = _has_closing_brackets(path)
    else:
        is_whole = _has_last_row(path, layer, options.get("layer"))
    if not is_whole:
        raise OSError(f"{path.name} could not be written whole. The disk may be full.")


def _has_closing_brackets(path: Path) -> bool:
    with path.open("rb") as file:
        file.seek(-min(8, path.stat().st_size), os.SEEK_END)
        return b"".join(file.read().split()).endswith(b"]}")


def _has_last_row(path: Path, layer: Layer, table: str | None) -> bool:
    last = pyogrio.read_dataframe(path, layer=table, skip_features=max(len(layer) - 1, 0))
    if last.crs is None or len(last.columns) <= len(layer.columns):
        return False
    if not layer.geometry:
        return last.empty
    if len(last) != 1:
        return False
    return last.geometry.iloc[0] is not None or layer.geometry[-1] is None
