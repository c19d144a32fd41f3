"""A grid to a GeoTIFF, with its QGIS style beside it."""

from __future__ import annotations

from pathlib import Path

import rasterio
from rasterio.windows import Window

from ..core.feedback import Feedback
from ..documents.dose_grid import NO_DATA, TILE, Grid
from .frames import native


def write_grid(grid: Grid, path: Path, feedback: Feedback) -> None:
    height, width = grid.shape
    place = rasterio.Affine(grid.step[0], 0, grid.corner[0], 0, -grid.step[1], grid.corner[1])
    crs = native(grid.circles.layer).to_wkt()
    storage = {"tiled": True, "blockxsize": TILE, "blockysize": TILE, "compress": "deflate", "predictor": 3}
    with rasterio.open(path, "w", "GTiff", width, height, 1, crs, place, "float32", NO_DATA, **storage) as file:
        file.set_band_description(1, grid.description)
        file.update_tags(**grid.tags)
        for row, column, values in grid.tiles(feedback):
            file.write(values, 1, window=Window(column, row, values.shape[1], values.shape[0]))
    with rasterio.open(path) as file:  # GDAL does not report every failed write on a full disk; a read does
        file.checksum(1)
    path.with_suffix(".qml").write_text(grid.qml, encoding="utf-8")
