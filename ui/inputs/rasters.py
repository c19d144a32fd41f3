"""A raster of people, of which only a window is ever read."""

from __future__ import annotations

import hashlib

import numpy as np
from qgis.core import QgsCoordinateTransformContext, QgsRasterLayer, QgsRectangle

from ...boilover_physics.core.layer import Layer, Raster, check_raster
from ...boilover_physics.core.messages import say, shown
from ...boilover_physics.errors import InputError
from ...boilover_physics.models.base import FloatArray
from ..geometry import QgisCrs
from ..project.marks import table_of


class RasterSnapshot(Raster):
    """Made on the main thread, and read on any."""

    def __init__(self, layer: QgsRasterLayer) -> None:
        self._name, self._crs, self._file = shown(layer.name()), layer.crs(), table_of(layer)[0]
        if self._file is None or not self._file.is_file():
            raise InputError(say("No file holds the raster {source}. Save it as a GeoTIFF.", source=self._name))
        check_raster(self._name, layer.bandCount(), layer.width() > 0)
        self._provider, extent = layer.dataProvider().clone(), layer.extent()
        self.size, self.corner = (layer.width(), layer.height()), (extent.xMinimum(), extent.yMaximum())
        self.step = (extent.width() / layer.width(), -extent.height() / layer.height())

    def read(self, rows: range, columns: range) -> FloatArray:
        (west, north), (across, down) = self.corner, self.step
        left, right = west + columns.start * across, west + columns.stop * across
        window = QgsRectangle(left, north + rows.stop * down, right, north + rows.start * down)
        block = self._provider.block(1, window, len(columns), len(rows))
        if not block.isValid():
            raise InputError(say("QGIS cannot open {path}.", path=self._file))
        return np.array(
            [
                [np.nan if block.isNoData(row, column) else block.value(row, column) for column in range(len(columns))]
                for row in range(len(rows))
            ]
        )

    def as_layer(self, context: QgsCoordinateTransformContext) -> Layer:
        return Layer(self._name, {}, crs=QgisCrs(self._crs, context) if self._crs.isValid() else None, raster=self)

    def digest(self) -> str:
        """Go by the file's date and size, since a country's cells are too many to read."""
        status = self._file.stat() if self._file else None
        return hashlib.sha256(
            repr([status and (status.st_mtime_ns, status.st_size), self._crs.authid()]).encode()
        ).hexdigest()[:16]
