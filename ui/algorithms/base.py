"""What all algorithms share: their inputs, settings, help, progress and errors."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis import utils
from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSource,
)
from qgis.PyQt.QtGui import QIcon

from ...boilover_physics.core.feedback import Feedback
from ...boilover_physics.core.job import Job
from ...boilover_physics.core.messages import say
from ...boilover_physics.core.settings import Setting
from ...boilover_physics.errors import InputError
from ..dialogs import dialog_for
from ..geometry import QgisGeometry
from ..parameters import control_label, input_key, parameter, value
from ..studies.storage import is_main_thread
from ..text import for_log, icon, tr
from .inputs import Inputs

# Numbered, since the toolbox sorts them.
_GROUPS = {"study": say("1. Study"), "steps": say("2. Step by step"), "tanks": say("3. Questions about tanks")}


class Stage(Feedback):
    """A stretch of Processing's progress bar, in per cent."""

    def __init__(self, feedback: QgsProcessingFeedback, start: float, end: float) -> None:
        self._feedback, self._start, self._end = feedback, start, end

    def inform(self, message: str) -> None:
        self._feedback.pushInfo(for_log(message))

    def warn(self, message: str) -> None:
        self._feedback.pushWarning(for_log(message))

    def option(self, name: str) -> str:
        return control_label(name)

    def progress(self, share: float) -> None:
        self._feedback.setProgress(self._start + share * (self._end - self._start))
        # An error, so that a model never goes on with a part of the zones.
        if self._feedback.isCanceled():
            raise QgsProcessingException(tr(say("Cancelled. No file was changed.")))


class JobAlgorithm(QgsProcessingAlgorithm):
    """Subclasses declare the outputs, and deliver what the job gives."""

    def __init__(self, job: Job) -> None:
        super().__init__()
        self.job = job

    def createInstance(self) -> JobAlgorithm:
        return type(self)(self.job)

    def name(self) -> str:
        return self.job.algorithm

    def displayName(self) -> str:
        return tr(self.job.label)

    def shortHelpString(self) -> str:
        from ..help import side_text

        return side_text(self.job)

    def helpUrl(self) -> str:
        from ..help import help_url

        return "" if utils.iface is None else help_url(self)  # the page would not outlive qgis_process

    def groupId(self) -> str:
        if self.job.command == "study":
            return "study"
        return "steps" if self.job.command == "zones" or self.job.inputs[0].is_run else "tanks"

    def group(self) -> str:
        return tr(_GROUPS[self.groupId()])

    def icon(self) -> QIcon:
        return icon(self.job.algorithm)

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        return dialog_for(self)

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        types = QgsProcessing.SourceType
        for port in self.job.inputs:
            accepted = {"Point": types.TypeVectorPoint, "MultiPolygon": types.TypeVectorPolygon}
            kind = types.TypeVectorPolygon if port.is_run else accepted.get(port.kind, types.TypeVector)
            source = QgsProcessingParameterFeatureSource(
                input_key(port), tr(port.label), [kind], optional=port.optional or bool(port.stored_with)
            )
            source.setHelp(tr(port.help))
            if port.advanced or port.table == "tanks":
                source.setFlags(source.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
            self.addParameter(source)
        settings = self.job.settings.declared()
        for name in sorted(settings, key=lambda name: settings[name].kind != "column"):
            setting = replace(settings[name], advanced=self._is_advanced(name, settings[name]))
            self.addParameter(parameter(name, setting, (setting.layer or self.job.columns_of).upper() or "INPUT"))
        self.declare_outputs()

    def _is_advanced(self, name: str, setting: Setting) -> bool:
        if name in self.job.prominent:
            return False
        # The tanks' many columns are found by their names, and would push the usual settings out of sight.
        return setting.advanced or (setting.kind == "column" and not (setting.layer or self.job.columns_of))

    def declare_outputs(self) -> None:
        raise NotImplementedError

    def check_outputs(self, parameters: dict[str, Any], context: QgsProcessingContext) -> None:
        """Refuse, before the work, what could not be delivered."""
        raise NotImplementedError

    def deliver(
        self, result: Any, parameters: dict[str, Any], context: QgsProcessingContext, feedback: Feedback
    ) -> dict[str, Any]:
        raise NotImplementedError

    def arrive(self, context: QgsProcessingContext, feedback: Feedback) -> dict[str, Any]:
        """What is left to do on the main thread. Gives the outputs, if it changes them."""
        return {}

    def given_settings(self, parameters: dict[str, Any], context: QgsProcessingContext) -> dict[str, Any]:
        declared = self.job.settings.declared()
        return {name: value(self, name, item, parameters, context) for name, item in declared.items()}

    def prepareAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        """Runs on the main thread, where the project's layers may be asked for their files."""
        with in_plain_words():
            self.inputs = Inputs(self, parameters, context)
        # A model or a batch makes results to be seen side by side, so Processing loads them in its own way.
        is_one_of_many = feedback is not None and feedback.inherits("QgsProcessingMultiStepFeedback")
        self.may_join_study = context.project() is not None and is_main_thread() and not is_one_of_many
        return True

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        with in_plain_words():
            self.settings = settings = self.job.settings(**self.given_settings(parameters, context))
            self.check_outputs(parameters, context)
            layers = self.inputs.read(context, Stage(feedback, 0, 20))
            result = self.job.run(*layers, settings, QgisGeometry(context.transformContext()), Stage(feedback, 20, 50))
            writing = Stage(feedback, 50, 100)
            outputs = self.deliver(result, parameters, context, writing)
            for line in self.job.answer(result) if self.job.answer else ():
                writing.inform(line)
            return outputs

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> dict[str, Any]:
        with in_plain_words():
            self.may_join_study = self.may_join_study and self.inputs.is_still_in(context.project())
            if self.may_join_study:
                self.inputs.remember_parts(context.project())
            return self.arrive(context, Stage(feedback or QgsProcessingFeedback(), 100, 100))

    @property
    def input_files(self) -> list[Path]:
        return self.inputs.files


@contextmanager
def in_plain_words() -> Iterator[None]:
    try:
        yield
    except (InputError, OSError) as error:
        raise QgsProcessingException(for_log(str(error))) from None
