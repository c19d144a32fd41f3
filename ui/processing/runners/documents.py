"""The algorithms that give one file: the note, the map sheet and the dose raster."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsMapLayer,
    QgsMapLayerStyle,
    QgsProcessingContext,
    QgsProcessingUtils,
    QgsProject,
    QgsRasterBlock,
    QgsRasterFileWriter,
    QgsRasterLayer,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QByteArray

from ....boilover_physics.core.feedback import Feedback
from ....boilover_physics.core.job import input_of
from ....boilover_physics.core.layer import Layer
from ....boilover_physics.core.messages import say
from ....boilover_physics.documents.dose_grid import NO_DATA, Grid
from ....boilover_physics.documents.note import Note
from ....boilover_physics.documents.sheet import Sheet
from ....boilover_physics.documents.sheet.letters import letters_of
from ....boilover_physics.documents.sheet.scenario_pages import ScenarioPages, require_pdf
from ....boilover_physics.formats.staging import check_ending, check_output, staged_together
from ....boilover_physics.formats.staging.workspace import settle
from ...layout.items import set_banner
from ...outputs.destinations import stop_loading
from ...outputs.writing import native, write_error
from ...project.currency import show_verdict, verdict_on
from ...project.group import Result, apply_qml
from ...project.marks import RESULT, RUN, events, mark
from ...project.results import attached_if_temporary, receive
from ...project.sheets import check_letters, check_logo, export_pages, export_together, put_sheet, visible_backgrounds
from ...project.storage import reload_files
from ...project.symbols import grey_if_unstyled
from ...text import tr
from .base import Runner
from .inputs import InputLayers

_FLOAT = Qgis.DataType.Float32


class DocumentRunner(Runner):
    def output_path(self, parameters: dict[str, object], context: QgsProcessingContext) -> str:
        return self.algorithm.parameterAsFileOutput(parameters, "OUTPUT", context)

    def check_outputs(self, parameters: dict[str, object], context: QgsProcessingContext, feedback: Feedback) -> None:
        self.output = self.output_path(parameters, context)
        settle([Path(self.output)], feedback.warn)
        check_ending(Path(self.output), self.job.endings)
        check_output(Path(self.output), True, self.input_files)
        self.refuse_panels_files([Path(self.output)])

    def deliver(
        self, result: Any, parameters: dict[str, object], context: QgsProcessingContext, feedback: Feedback
    ) -> dict[str, object]:
        with staged_together(True, self.input_files) as staging:
            if isinstance(result, Note):
                result.stage(Path(self.output), staging)
            else:
                self.write(result, staging.file(Path(self.output)), parameters, context, feedback)
        return {"OUTPUT": self.output}

    def write(
        self, result: Any, path: Path, parameters: dict[str, object], context: QgsProcessingContext, feedback: Feedback
    ) -> None:
        raise NotImplementedError


def as_backgrounds(layers: list[QgsMapLayer], inputs: InputLayers, context: QgsProcessingContext) -> list[QgsMapLayer]:
    """Give the layers to draw as backgrounds, less those that a sheet draws as in its legend."""
    drawn = [layer_id for name, layer_id in inputs.layer_ids.items() if input_of(name) in ("targets", "site", "bunds")]
    for layer in layers:
        is_just_opened = context.temporaryLayerStore().mapLayer(layer.id()) is not None
        if is_just_opened and isinstance(layer, QgsVectorLayer):
            grey_if_unstyled(layer)
    return [layer for layer in layers if layer.id() not in drawn]


class MapSheetRunner(DocumentRunner):
    def write(
        self,
        result: list[Sheet] | ScenarioPages,
        path: Path,
        parameters: dict[str, object],
        context: QgsProcessingContext,
        feedback: Feedback,
    ) -> None:
        project = context.project() or QgsProject()
        chosen = self.algorithm.parameterAsLayerList(parameters, "BACKGROUND", context)
        backgrounds = as_backgrounds(chosen or visible_backgrounds(project), self.inputs, context)
        check_logo((result if isinstance(result, ScenarioPages) else result[0]).logo)
        if isinstance(result, ScenarioPages):
            pages = export_pages(result, project, lambda: backgrounds, path, feedback)
            check_letters({letter for page in pages for letter in letters_of(page)}, feedback)
            return
        feedback.progress(0.0)  # the last chance to cancel with the project as it was
        if len(result) > 1:
            require_pdf(path)
        study = self.group(project)
        layouts = [put_sheet(study, sheet, backgrounds) for sheet in result]
        for layout in layouts:
            set_banner(layout, False)  # the sheet itself says if its run is out of date
        export_together(layouts, path, result[0])
        check_letters(set().union(*map(letters_of, result)), feedback)
        show_verdict(study, verdict_on(study))
        events.arrived.emit()
        for layout in layouts:
            feedback.inform(say('The layout "{name}" is in the project\'s layout manager.', name=layout.name()))


class RasterRunner(DocumentRunner):
    def output_path(self, parameters: dict[str, object], context: QgsProcessingContext) -> str:
        return self.algorithm.parameterAsOutputLayer(parameters, "OUTPUT", context)

    def write(
        self, result: Grid, path: Path, parameters: dict[str, object], context: QgsProcessingContext, feedback: Feedback
    ) -> None:
        self._grid = result
        (height, width), (west, north) = result.shape, result.corner
        extent = QgsRectangle(west, north - height * result.step[1], west + width * result.step[0], north)
        writer = QgsRasterFileWriter(str(path))
        writer.setOutputFormat("GTiff")
        # Renamed in QGIS 3.44.
        set_options = getattr(writer, "setCreationOptions", None) or writer.setCreateOptions
        set_options(["TILED=YES", "COMPRESS=DEFLATE", "PREDICTOR=3"])
        band = writer.createOneBandRaster(_FLOAT, width, height, extent, native(Layer("", {}, crs=result.crs)))
        try:
            is_written = _fill(band, result, feedback)
        finally:
            if band is not None:
                sip.delete(band)  # closes the file, even if a traceback still holds it
        if not is_written or not _is_readable(path):
            raise write_error(self.output, tr(say("the export failed")))
        path.with_suffix(".qml").write_text(result.qml, encoding="utf-8")

    def arrive(self, context: QgsProcessingContext, feedback: Feedback) -> dict[str, object]:
        reload_files(context.project(), [Path(self.output)])
        if not context.willLoadLayerOnCompletion(self.output):
            return {}
        if self.inputs.may_join_study:
            self._join_study(context, feedback)
        else:  # Processing loads a result without the style that lies beside it
            loaded = QgsProcessingUtils.mapLayerFromString(self.output, context)
            apply_qml(loaded, self._grid.qml)
            loaded.setCustomProperty(RESULT, "yes")
        return {}

    def _join_study(self, context: QgsProcessingContext, feedback: Feedback) -> None:
        grid, project = self._grid, context.project()
        stop_loading(context, [self.output])
        study, run = self.group(project), grid.tags["run"]
        for layer in study.layers("dose"):
            _rename_run(layer, run)
        result = Result("dose", tr(self.job.label), self.output, "gdal", grid.qml, " ".join(grid.legend))
        layers = receive(study, attached_if_temporary(project, [result]), (), ["dose"], run, feedback)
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
