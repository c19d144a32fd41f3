"""The map sheet: a print layout in the project, and its export."""

from __future__ import annotations

from itertools import chain, count
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsLayoutExporter,
    QgsMapLayer,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingParameterMultipleLayers,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize

from ...boilover_physics.core.feedback import Feedback
from ...boilover_physics.core.messages import say
from ...boilover_physics.core.staging import staged_together
from ...boilover_physics.documents.sheet import Sheet
from ..features import RESULT_MARK, write_error
from ..files import write_geopackage
from ..layout import build_layout
from ..text import tr
from .document import DocumentAlgorithm

_DPI = 200


class MapSheetAlgorithm(DocumentAlgorithm):
    def flags(self) -> Any:
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagNoThreading  # it touches the project

    def declare_outputs(self) -> None:
        layers = QgsProcessingParameterMultipleLayers(
            "BACKGROUND", tr(say("Background layers")), QgsProcessing.SourceType.TypeMapLayer, optional=True
        )
        layers.setHelp(tr(say("If none is chosen, the project's visible layers, other than results.")))
        self.addParameter(layers)
        super().declare_outputs()

    def write(
        self, result: Sheet, path: Path, parameters: dict[str, Any], context: QgsProcessingContext, feedback: Feedback
    ) -> None:
        project = context.project() or QgsProject()
        backgrounds = self.parameterAsLayerList(parameters, "BACKGROUND", context) or _visible_backgrounds(project)
        ours = self._kept_layers(result, project, context, feedback)
        layout = build_layout(result, project, ours, backgrounds)
        exporter = QgsLayoutExporter(layout)
        if path.suffix.lower() == ".pdf":
            settings = QgsLayoutExporter.PdfExportSettings()
            settings.dpi, settings.exportMetadata, settings.appendGeoreference = _DPI, False, False
            is_written = exporter.exportToPdf(str(path), settings) == QgsLayoutExporter.ExportResult.Success
        else:
            is_written = exporter.renderPageToImage(0, QSize(), _DPI).save(str(path))
        if not is_written:
            raise write_error(self.output, tr(say("the export failed")))
        project.layoutManager().addLayout(layout)
        feedback.inform(say('The layout "{name}" is in the project\'s layout manager.', name=layout.name()))

    def _kept_layers(
        self, sheet: Sheet, project: QgsProject, context: QgsProcessingContext, feedback: Feedback
    ) -> list[QgsVectorLayer]:
        """The sheet's own layers, in a file beside the output, since scratch layers would not outlive the session."""
        output = Path(self.output)
        names = chain([f"{output.stem}_layers.gpkg"], (f"{output.stem}_layers_{number}.gpkg" for number in count(2)))
        file = next(output.with_name(name) for name in names if not output.with_name(name).exists())
        layers = [layer for layer, _ in [*sheet.areas, sheet.tanks]]
        with staged_together(False) as staging:
            write_geopackage(layers, file, staging, context.transformContext(), feedback)
        loaded = [QgsVectorLayer(f"{file}|layername={layer.name}", layer.name) for layer in layers]
        group = project.layerTreeRoot().addGroup(sheet.title)
        group.setItemVisibilityChecked(False)
        group.setExpanded(False)
        for layer in reversed(loaded):
            layer.setCustomProperty(RESULT_MARK, True)
            group.addLayer(project.addMapLayer(layer, False))
        return loaded


def _visible_backgrounds(project: QgsProject) -> list[QgsMapLayer]:
    def is_result(layer: QgsMapLayer) -> bool:
        return bool(layer.customProperty(RESULT_MARK)) or (
            isinstance(layer, QgsVectorLayer) and "tank_no" in layer.fields().names()
        )

    root = project.layerTreeRoot()
    return [layer for layer in root.layerOrder() if root.findLayer(layer).isVisible() and not is_result(layer)]
