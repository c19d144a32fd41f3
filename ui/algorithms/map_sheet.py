"""The map sheet: a print layout in the project, and its export."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingParameterMultipleLayers,
    QgsProject,
)

from ...boilover_physics.core.feedback import Feedback
from ...boilover_physics.core.messages import say
from ...boilover_physics.documents.sheet import Sheet
from ..studies.group import study_of
from ..studies.sheets import export, put_sheet, visible_backgrounds
from ..text import tr
from .document import DocumentAlgorithm


def background_parameter() -> QgsProcessingParameterMultipleLayers:
    layers = QgsProcessingParameterMultipleLayers(
        "BACKGROUND", tr(say("Background layers")), QgsProcessing.SourceType.TypeMapLayer, optional=True
    )
    layers.setHelp(tr(say("If none is chosen, the project's visible layers, other than results.")))
    return layers


class MapSheetAlgorithm(DocumentAlgorithm):
    def flags(self) -> Any:
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagNoThreading  # it touches the project

    def declare_outputs(self) -> None:
        self.addParameter(background_parameter())
        super().declare_outputs()

    def write(
        self, result: Sheet, path: Path, parameters: dict[str, Any], context: QgsProcessingContext, feedback: Feedback
    ) -> None:
        project = context.project() or QgsProject()
        backgrounds = self.parameterAsLayerList(parameters, "BACKGROUND", context) or visible_backgrounds(project)
        feedback.progress(0.0)  # the last chance to cancel with the project as it was
        layout = put_sheet(study_of(project, self.inputs.subject), result, backgrounds)
        export(layout, path)
        feedback.inform(say('The layout "{name}" is in the project\'s layout manager.', name=layout.name()))
