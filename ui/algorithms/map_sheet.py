"""The map sheet: a print layout in the project, and its export."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingParameterMultipleLayers,
    QgsProject,
    QgsVectorLayer,
)

from ...boilover_physics.core.feedback import Feedback
from ...boilover_physics.core.messages import say
from ...boilover_physics.documents.sheet import Sheet
from ...boilover_physics.documents.sheet_scenarios import ScenarioPages
from ..studies.group import study_of
from ..studies.looks import grey_if_unstyled
from ..studies.sheets import check_logo, export, export_pages, put_sheet, visible_backgrounds
from ..text import tr
from .document import DocumentAlgorithm
from .inputs import Inputs


def background_parameter() -> QgsProcessingParameterMultipleLayers:
    layers = QgsProcessingParameterMultipleLayers(
        "BACKGROUND", tr(say("Background layers")), QgsProcessing.SourceType.TypeMapLayer, optional=True
    )
    layers.setHelp(tr(say("If none is chosen, the project's visible layers, other than results.")))
    return layers


def as_backgrounds(layers: list[QgsMapLayer], inputs: Inputs, context: QgsProcessingContext) -> list[QgsMapLayer]:
    """Without the targets and the site, which a sheet draws as its legend has them."""
    drawn = [inputs.layer_ids.get(name) for name in ("targets", "site")]
    for layer in layers:
        is_just_opened = context.temporaryLayerStore().mapLayer(layer.id()) is not None
        if is_just_opened and isinstance(layer, QgsVectorLayer):
            grey_if_unstyled(layer)
    return [layer for layer in layers if layer.id() not in drawn]


class MapSheetAlgorithm(DocumentAlgorithm):
    def flags(self) -> Any:
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagNoThreading  # it touches the project

    def declare_outputs(self) -> None:
        self.addParameter(background_parameter())
        super().declare_outputs()

    def write(
        self,
        result: Sheet | ScenarioPages,
        path: Path,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: Feedback,
    ) -> None:
        project = context.project() or QgsProject()
        chosen = self.parameterAsLayerList(parameters, "BACKGROUND", context)
        backgrounds = as_backgrounds(chosen or visible_backgrounds(project), self.inputs, context)
        check_logo(result.logo)
        if isinstance(result, ScenarioPages):
            export_pages(result, project, backgrounds, path, feedback)
            return
        feedback.progress(0.0)  # the last chance to cancel with the project as it was
        layout = put_sheet(study_of(project, self.inputs.subject), result, backgrounds)
        export(layout, path, result.dpi)
        feedback.inform(say('The layout "{name}" is in the project\'s layout manager.', name=layout.name()))
