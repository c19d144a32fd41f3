"""An algorithm's input layers: looked at on the main thread, and then read on any."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)

from ...boilover_physics.core.feedback import Feedback
from ...boilover_physics.core.job import Port
from ...boilover_physics.core.layer import Layer
from ...boilover_physics.core.messages import say
from ...boilover_physics.errors import InputError
from ...boilover_physics.results.fingerprint import contents_digest
from ..companions import companion
from ..features import is_null, read_source
from ..origins import Origin, origin_of
from ..parameters import input_key
from ..sources import Address, addresses_of
from ..studies.group import Subject
from ..studies.marks import add_part, is_result


class Inputs:
    def __init__(self, algorithm: Any, parameters: dict[str, Any], context: QgsProcessingContext) -> None:
        self._algorithm, self._ports, self.parameters = algorithm, algorithm.job.inputs, dict(parameters)
        self.addresses: list[Address] = []
        self.layer_ids: dict[str, str] = {}
        self.digests: dict[str, str] = {}  # of the user's layers, once they are read
        self._origins: dict[str, Origin] = {}
        layers: dict[str, QgsVectorLayer] = {}
        for port in self._ports:
            if port.stored_with in layers and not self.is_given(port):
                self.parameters[input_key(port)] = companion(layers[port.stored_with], port.table, context.project())
            if isinstance(layer := self.layer(port, context), QgsVectorLayer):
                layers[port.name] = layer
                self.layer_ids[port.name], self._origins[port.name] = layer.id(), origin_of(layer)
                self.addresses += addresses_of(layer, context.project())
        # Of two runs, the later one is what the result is about.
        main = [port for port in self._ports if port.is_run][-1:] or self._ports[:1]
        self.subject = Subject.of(layers[main[0].name]) if main[0].name in layers else Subject("?", "?", "?")

    def is_given(self, port: Port) -> bool:
        given = self.parameters.get(input_key(port))
        return not is_null(given) and not (isinstance(given, str) and not given)

    def layer(self, port: Port, context: QgsProcessingContext) -> QgsMapLayer | None:
        given = self.parameters.get(input_key(port))
        if isinstance(given, QgsProcessingFeatureSourceDefinition):
            source = given.source.valueAsString(context.expressionContext())[0]
            return QgsProcessingUtils.mapLayerFromString(source, context)
        return self._algorithm.parameterAsVectorLayer(self.parameters, input_key(port), context)

    @property
    def files(self) -> list[Path]:
        return [address.file for address in self.addresses if address.file]

    @property
    def tanks_digest(self) -> str:
        return self.subject.inputs or self.digests.get("inventory", "")

    def read(self, context: QgsProcessingContext, feedback: Feedback) -> list[Layer | None]:
        return [self._read(port, context, feedback) for port in self._ports]

    def _read(self, port: Port, context: QgsProcessingContext, feedback: Feedback) -> Layer | None:
        if not self.is_given(port) and port.optional:
            return None
        if not self.is_given(port) and port.stored_with:
            raise InputError(
                say("The tank results of these zones cannot be found. Choose them, or run the zones again.")
            )
        source = self._algorithm.parameterAsSource(self.parameters, input_key(port), context)
        if source is None:
            raise QgsProcessingException(self._algorithm.invalidSourceError(self.parameters, input_key(port)))
        layer = read_source(source, self._origins.get(port.name, Origin()), context.transformContext(), feedback)
        if port.name == "inventory":
            self.digests[port.name] = contents_digest(layer)
        return layer

    def remember_parts(self, project: QgsProject) -> None:
        """So that the next dialog offers the same layers."""
        for name, layer_id in self.layer_ids.items():
            layer = project.mapLayer(layer_id)
            if layer is not None and not is_result(layer):
                add_part(layer, name)
