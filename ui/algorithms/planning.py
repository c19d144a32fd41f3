"""The planning zones, which may also write the CNIG's file."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingParameterFolderDestination

from ...boilover_physics.core.feedback import Feedback
from ...boilover_physics.core.layer import Layer
from ...boilover_physics.core.messages import say
from ...boilover_physics.core.staging import Staging
from ...boilover_physics.errors import InputError
from ...boilover_physics.planning.cnig import cnig_file, cnig_names
from ...boilover_physics.results.own_tables import Request, check_tables
from ..files import write_geopackage
from ..parameters import value
from ..studies.storage import reload_files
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

    def check_outputs(self, parameters: dict[str, Any], context: QgsProcessingContext) -> None:
        super().check_outputs(parameters, context)
        code = value(self, "cnig", self.job.settings.declared()["cnig"], parameters, context)
        self._cnig_path: Path | None = None
        if not code:
            return
        folder = self.parameterAsFileOutput(parameters, "CNIG_FOLDER", context)
        if not folder:
            raise InputError(say("Choose a folder for the CNIG export."))
        self._cnig_path = Path(folder, cnig_file(code))
        if self._cnig_path.resolve() in self.output_files:
            raise InputError(
                say("{path} is the CNIG export. Choose another name for the output.", path=self._cnig_path)
            )
        Path(folder).mkdir(parents=True, exist_ok=True)
        check_tables(Request(self._cnig_path, cnig_names(code)), True, self.input_files)

    def stage_files(
        self, result: list[Layer], staging: Staging, context: QgsProcessingContext, feedback: Feedback
    ) -> None:
        super().stage_files(result, staging, context, feedback)
        if self._cnig_path is not None:
            tables = [layer for layer in result if layer.own_file]
            write_geopackage(tables, self._cnig_path, staging, context.transformContext(), feedback)

    def results(self) -> dict[str, Any]:
        folder = {} if self._cnig_path is None else {"CNIG_FOLDER": str(self._cnig_path.parent)}
        return super().results() | folder

    def arrive(self, context: QgsProcessingContext, feedback: Feedback) -> dict[str, Any]:
        if self._cnig_path is not None:
            reload_files(context.project(), [self._cnig_path])
        return super().arrive(context, feedback)
