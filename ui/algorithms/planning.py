"""The planning zones, which may also write the CNIG's file."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingParameterFolderDestination

from ...boilover_physics.core.feedback import Feedback
from ...boilover_physics.core.layer import Layer
from ...boilover_physics.core.messages import say
from ...boilover_physics.core.staging import staged
from ...boilover_physics.errors import InputError
from ..files import write_file
from ..text import tr
from .layers import LayersAlgorithm


class PlanningAlgorithm(LayersAlgorithm):
    def declare_outputs(self) -> None:
        super().declare_outputs()
        folder = QgsProcessingParameterFolderDestination(
            "CNIG_FOLDER", tr(say("Folder for the CNIG export")), None, True, False
        )
        folder.setHelp(tr(say("Needed with a GASPAR code.")))
        self.addParameter(folder)

    def deliver(
        self, result: list[Layer], parameters: dict[str, Any], context: QgsProcessingContext, feedback: Feedback
    ) -> dict[str, Any]:
        tables = [layer for layer in result if layer.own_file]
        if not tables:
            return super().deliver(result, parameters, context, feedback)
        folder = self.parameterAsFileOutput(parameters, "CNIG_FOLDER", context)
        if not folder:
            raise InputError(say("Choose a folder for the CNIG export."))
        Path(folder).mkdir(parents=True, exist_ok=True)
        with staged(Path(folder, tables[0].own_file), True, self.input_files) as stand_in:
            write_file(tables, stand_in, context.transformContext(), feedback)
            others = [layer for layer in result if not layer.own_file]
            self.results = super().deliver(others, parameters, context, feedback) | {"CNIG_FOLDER": folder}
        return self.results
