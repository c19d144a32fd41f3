"""A raster of a whole country, against the window of it that the zones need."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import rasterio
from measure import report
from rasterio.windows import Window

_CELL, _WINDOW = 100, 60  # m; cells


def _write(path: Path, side: int) -> Path:
    place = rasterio.Affine(_CELL, 0, 650e3 - side * _CELL / 2, 0, -_CELL, 6650e3 + side * _CELL / 2)
    with rasterio.open(path, "w", "GTiff", side, side, 1, "EPSG:2154", place, "float32", compress="lzw") as file:
        for row in range(0, side, _WINDOW):
            file.write(np.full((_WINDOW, side), 1.5, "float32"), 1, window=Window(0, row, side, _WINDOW))
    return path


def country_against_window(folder: Path, command: Callable[..., tuple[float, float]]) -> None:
    (folder / "one.csv").write_text("product,diameter,height,x,y\nheavy_crude,60,20,650000,6650000\n")
    command("zones", folder / "one.csv", "--crs", 2154, "-o", folder / "one.gpkg")
    country, window = (
        min(command("exposure", folder / "one.gpkg", file, "-o", folder / "e.gpkg", "--overwrite") for _ in range(3))
        for file in (_write(folder / "country.tif", 10_200), _write(folder / "window.tif", _WINDOW))
    )
    memory = f"Memory: {country[1] / window[1]:.2f} ×."
    report("Exposure with a raster of 104 million cells", "its window", country[0], window[0], "≤ 2 ×", memory)
