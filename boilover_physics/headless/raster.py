"""A grid to a GeoTIFF, with its QGIS style beside it."""

from __future__ import annotations

from pathlib import Path

import rasterio
from rasterio.windows import Window

from ..core.feedback import Feedback
from ..core.layer import Layer
from ..documents.dose_grid import NO_DATA, TILE, Grid
from .frames import native


def write_grid(grid: Grid, path: Path, feedback: Feedback) -> None:
    height, width = grid.shape
    place = rasterio.Affine(grid.step[0], 0, grid.corner[0], 0, -grid.step[1], grid.corner[1])
    crs = native(Layer("", {}, crs=grid.crs)).to_wkt()
    storage = {"tiled": True, "blockxsize": TILE, "blockysize": TILE, "compress": "deflate", "predictor": 3}
    # On a full disk libtiff prints to the terminal and GDAL may not fail, so Python does the writing.
    with rasterio.MemoryFile() as memory:
        with memory.open("GTiff", width, height, 1, crs, place, "float32", NO_DATA, **storage) as raster:
            raster.set_band_description(1, grid.description)
            raster.update_tags(**grid.tags)
            for row, column, values in grid.tiles(feedback):
                raster.write(values, 1, window=Window(column, row, values.shape[1], values.shape[0]))
        path.write_bytes(memory.getbuffer())
    path.with_suffix(".qml").write_text(grid.qml, encoding="utf-8")
