"""The algorithm of a job that gives one file, and of the note in particular."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingParameterDefinition, QgsProcessingParameterFileDestination

from ...boilover_physics.core.feedback import Feedback
from ...boilover_physics.core.messages import say
from ...boilover_physics.core.staging import check_ending, check_output, staged
from ..text import tr
from .base import JobAlgorithm


class DocumentAlgorithm(JobAlgorithm):
    def destination(self) -> QgsProcessingParameterDefinition:
        filters = ";;".join(f"{ending[1:].upper()} (*{ending})" for ending in self.job.endings)
        return QgsProcessingParameterFileDestination("OUTPUT", tr(self.job.label), filters)

    def output_path(self, parameters: dict[str, Any], context: QgsProcessingContext) -> str:
        return self.parameterAsFileOutput(parameters, "OUTPUT", context)

    def declare_outputs(self) -> None:
        destination = self.destination()
        destination.setHelp(tr(say("The file to write.")))
        self.addParameter(destination)

    def check_outputs(self, parameters: dict[str, Any], context: QgsProcessingContext) -> None:
        self.output = self.output_path(parameters, context)
        check_ending(Path(self.output), self.job.endings)
        check_output(Path(self.output), True, self.input_files)

    def deliver(
        self, result: Any, parameters: dict[str, Any], context: QgsProcessingContext, feedback: Feedback
    ) -> dict[str, Any]:
        with staged(Path(self.output), True, self.input_files) as stand_in:
            self.write(result, stand_in, parameters, context, feedback)
        return {"OUTPUT": self.output}

    def write(
        self, result: Any, path: Path, parameters: dict[str, Any], context: QgsProcessingContext, feedback: Feedback
    ) -> None:
        path.write_text(result, encoding="utf-8")
