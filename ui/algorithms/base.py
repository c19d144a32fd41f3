"""What all algorithms share: their inputs, settings, help, progress and errors."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingParameterFeatureSource,
    QgsProcessingUtils,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QIcon

from ...boilover_physics.core.feedback import Feedback
from ...boilover_physics.core.job import Job, Port
from ...boilover_physics.core.layer import Layer
from ...boilover_physics.core.messages import say
from ...boilover_physics.errors import InputError
from ...boilover_physics.jobs.ports import ZONES
from ..features import read_source
from ..geometry import QgisGeometry
from ..origins import Origin, origin_of
from ..parameters import control_label, parameter, value
from ..sources import Address, addresses_of
from ..text import for_log, icon, tr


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
        return tr(self.job.help)

    def icon(self) -> QIcon:
        return icon(self.job.algorithm)

    def input_key(self, port: Port) -> str:
        return "INPUT" if port is self.job.inputs[0] else port.name.upper()

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        types = QgsProcessing.SourceType
        for port in self.job.inputs:
            accepted = {"Point": types.TypeVectorPoint, "MultiPolygon": types.TypeVectorPolygon}
            kind = types.TypeVectorPolygon if port is ZONES else accepted.get(port.kind, types.TypeVector)
            source = QgsProcessingParameterFeatureSource(
                self.input_key(port), tr(port.label), [kind], optional=port.optional
            )
            source.setHelp(tr(port.help))
            self.addParameter(source)
        settings = self.job.settings.declared()
        for name in sorted(settings, key=lambda name: settings[name].kind != "column"):
            setting = replace(settings[name], advanced=False) if name in self.job.prominent else settings[name]
            self.addParameter(parameter(name, setting, self.job.columns_of.upper() or "INPUT"))
        self.declare_outputs()

    def declare_outputs(self) -> None:
        raise NotImplementedError

    def check_outputs(self, parameters: dict[str, Any], context: QgsProcessingContext) -> None:
        """Refuse, before the work, what could not be delivered."""
        raise NotImplementedError

    def deliver(
        self, result: Any, parameters: dict[str, Any], context: QgsProcessingContext, feedback: Feedback
    ) -> dict[str, Any]:
        raise NotImplementedError

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        job = self.job
        try:
            given = {
                name: value(self, name, item, parameters, context) for name, item in job.settings.declared().items()
            }
            settings = job.settings(**given)
            self.check_outputs(parameters, context)
            layers = [self._read(port, parameters, context, Stage(feedback, 0, 20)) for port in job.inputs]
            result = job.run(*layers, settings, QgisGeometry(context.transformContext()), Stage(feedback, 20, 50))
            return self.deliver(result, parameters, context, Stage(feedback, 50, 100))
        except (InputError, OSError) as error:
            raise QgsProcessingException(for_log(str(error))) from None

    def prepareAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        """Runs on the main thread, where the project's layers may be asked for their files."""
        self.input_addresses: list[Address] = []
        self._origins: dict[str, Origin] = {}
        for port in self.job.inputs:
            given = parameters.get(self.input_key(port))
            if isinstance(given, QgsProcessingFeatureSourceDefinition):
                layer = QgsProcessingUtils.mapLayerFromString(
                    given.source.valueAsString(context.expressionContext())[0], context
                )
            else:
                layer = self.parameterAsVectorLayer(parameters, self.input_key(port), context)
            if isinstance(layer, QgsVectorLayer):
                self._origins[port.name] = origin_of(layer)
            if layer is not None:
                self.input_addresses += addresses_of(layer, context.project())
        return True

    @property
    def input_files(self) -> list[Path]:
        return [address.file for address in self.input_addresses if address.file]

    def _read(
        self, port: Port, parameters: dict[str, Any], context: QgsProcessingContext, feedback: Feedback
    ) -> Layer | None:
        key = self.input_key(port)
        source = self.parameterAsSource(parameters, key, context)
        if source is None and (not port.optional or parameters.get(key)):
            raise QgsProcessingException(self.invalidSourceError(parameters, key))
        if source is None:
            return None
        return read_source(source, self._origins.get(port.name, Origin()), context.transformContext(), feedback)
