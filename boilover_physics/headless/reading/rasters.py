"""A GeoTIFF of people, of which only a window is ever read."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import rasterio
from rasterio.windows import Window

from ...core.layer import Layer, Raster, check_raster
from ...models.base import FloatArray
from ..geometry import ProjCrs
from .common import own_errors


@dataclass
class _GeoTiff(Raster):
    path: Path
    size: tuple[int, int]
    corner: tuple[float, float]
    step: tuple[float, float]

    def read(self, rows: range, columns: range) -> FloatArray:
        with own_errors(self.path), _opened(self.path) as file:
            cells = file.read(1, window=Window(columns.start, rows.start, len(columns), len(rows)), masked=True)
            return np.asarray(cells.astype(float).filled(np.nan) * file.scales[0] + file.offsets[0])


def _opened(path: Path) -> rasterio.DatasetReader:
    # GDAL goes by content, and would follow the links in a virtual file that merely has this ending.
    return rasterio.open(path.absolute(), driver="GTiff")


def read_raster(path: Path) -> Layer:
    with own_errors(path), _opened(path) as file:
        place = file.transform
        check_raster(path.name, file.count, not (place.is_identity or place.b or place.d))
        raster = _GeoTiff(path, (file.width, file.height), (place.c, place.f), (place.a, place.e))
        return Layer(
            path.name, {}, crs=ProjCrs(file.crs.to_wkt()) if file.crs else None, file_name=path.name, raster=raster
        )
