"""The dose raster: a GeoTIFF, with its style beside it."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsMapLayerStyle,
    QgsProcessingContext,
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
from ..destinations import stop_loading
from ..features import native, write_error
from ..studies.arrival import attached_if_temporary, receive
from ..studies.group import Result, apply_qml, study_of
from ..studies.marks import RESULT, RUN, mark
from ..studies.storage import reload_files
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
        self._grid = result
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

    def arrive(self, context: QgsProcessingContext, feedback: Feedback) -> dict[str, Any]:
        reload_files(context.project(), [Path(self.output)])
        if not context.willLoadLayerOnCompletion(self.output):
            return {}
        if self.may_join_study:
            self._join_study(context, feedback)
        else:  # Processing loads a result without the style that lies beside it
            loaded = QgsProcessingUtils.mapLayerFromString(self.output, context)
            apply_qml(loaded, self._grid.qml)
            loaded.setCustomProperty(RESULT, "yes")
        return {}

    def _join_study(self, context: QgsProcessingContext, feedback: Feedback) -> None:
        grid, project = self._grid, context.project()
        stop_loading(context, [self.output])
        study, run = study_of(project, self.inputs.subject), grid.tags["run"]
        for layer in study.layers("dose"):
            _rename_run(layer, run)
        result = Result("dose", tr(self.job.label), self.output, "gdal", grid.qml, " ".join(grid.legend))
        layers = receive(
            study,
            attached_if_temporary(project, [result]),
            (),
            ["dose"],
            run,
            self.inputs.described(self.settings),
            feedback,
        )
        for name, value in grid.tags.items():
            layers["dose"].setCustomProperty(f"boilover/{name}", value)


def _rename_run(layer: QgsRasterLayer, run: str) -> None:
    """The legend names the run, also in a style that the user has changed."""
    if earlier := mark(layer, RUN):
        style = QgsMapLayerStyle()
        style.readFromLayer(layer)
        QgsMapLayerStyle(style.xmlData().replace(earlier, run)).writeToLayer(layer)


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
