"""The dose raster: a GeoTIFF, with its style beside it."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterRasterDestination,
    QgsProcessingUtils,
    QgsRasterBlock,
    QgsRasterFileWriter,
    QgsRasterLayer,
    QgsRectangle,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QByteArray

from ...boilover_physics.core.feedback import Feedback
from ...boilover_physics.core.messages import say
from ...boilover_physics.documents.dose_grid import NO_DATA, Grid
from ..destinations import reload_layers
from ..features import RESULT_MARK, native, write_error
from ..text import tr
from .document import DocumentAlgorithm

_FLOAT = Qgis.DataType.Float32


class RasterAlgorithm(DocumentAlgorithm):
    def destination(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterRasterDestination("OUTPUT", tr(self.job.label))

    def output_path(self, parameters: dict[str, Any], context: QgsProcessingContext) -> str:
        return self.parameterAsOutputLayer(parameters, "OUTPUT", context)

    def write(
        self, result: Grid, path: Path, parameters: dict[str, Any], context: QgsProcessingContext, feedback: Feedback
    ) -> None:
        (height, width), (west, north) = result.shape, result.corner
        extent = QgsRectangle(west, north - height * result.step[1], west + width * result.step[0], north)
        writer = QgsRasterFileWriter(str(path))
        writer.setOutputFormat("GTiff")
        # Renamed in QGIS 3.44.
        set_options = getattr(writer, "setCreationOptions", None) or writer.setCreateOptions
        set_options(["TILED=YES", "COMPRESS=DEFLATE", "PREDICTOR=3"])
        band = writer.createOneBandRaster(_FLOAT, width, height, extent, native(result.circles.layer))
        try:
            is_written = _fill(band, result, feedback)
        finally:
            if band is not None:
                sip.delete(band)  # closes the file, even if a traceback still holds it
        if not is_written or not _is_readable(path):
            raise write_error(self.output, tr(say("the export failed")))
        path.with_suffix(".qml").write_text(result.qml, encoding="utf-8")

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> dict[str, Any]:
        """Processing loads a result without the style that lies beside it."""
        reload_layers({Path(self.output).resolve()}, context.project())
        if context.willLoadLayerOnCompletion(self.output):
            loaded = QgsProcessingUtils.mapLayerFromString(self.output, context)
            loaded.loadNamedStyle(str(Path(self.output).with_suffix(".qml")))
            loaded.setCustomProperty(RESULT_MARK, True)
        return {"OUTPUT": self.output}


def _fill(band: Any, grid: Grid, feedback: Feedback) -> bool:
    """Whether every tile could be written."""
    if band is None or not band.isValid() or not band.setNoDataValue(1, NO_DATA):
        return False
    for row, column, values in grid.tiles(feedback):
        block = QgsRasterBlock(_FLOAT, values.shape[1], values.shape[0])
        block.setData(QByteArray(values.tobytes()))
        if not band.writeBlock(block, 1, column, row):
            return False
    return True


def _is_readable(path: Path) -> bool:
    """A failure while the file is closed, as on a full disk, is not reported."""
    layer = QgsRasterLayer(str(path), "", "gdal", QgsRasterLayer.LayerOptions(False))
    return layer.isValid() and layer.dataProvider().block(1, layer.extent(), 512, 512).isValid()
