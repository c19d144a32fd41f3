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

from ....boilover_physics.core.feedback import Feedback
from ....boilover_physics.core.job import Port
from ....boilover_physics.core.layer import Layer
from ....boilover_physics.core.messages import say
from ....boilover_physics.core.settings import Settings
from ....boilover_physics.errors import InputError
from ....boilover_physics.run.reading import INPUTS_EDITED, SCENARIOS_EDITED
from ....boilover_physics.study.recipe import setting_files
from ...inputs.candidates import layer_of_same_run
from ...inputs.features import Snapshot, read_source
from ...inputs.file_details import FileDetails, details_of, details_of_mixed
from ...outputs.destinations import Address, addresses_of
from ...project.group import Subject, find_study
from ...project.marks import LAYERS_EDITED, add_part, is_result
from ...project.results import MadeFrom
from ...project.storage import is_main_thread
from ...project.watching import file_digests
from ...text import is_null
from ..algorithm import JobAlgorithm
from ..parameters import input_key

_WATCHED = ("inventory", "targets", "site", "scenarios")


class InputLayers:
    def __init__(self, algorithm: JobAlgorithm, parameters: dict[str, object], context: QgsProcessingContext) -> None:
        self._algorithm, self._ports, self.parameters = algorithm, algorithm.job.inputs, dict(parameters)
        self.may_join_study = False
        self.addresses: list[Address] = []
        self.layer_ids: dict[str, str] = {}
        self._digests: dict[str, list[str]] = {}
        self._file_names: dict[str, str] = {}
        self._origins: dict[str, FileDetails] = {}
        self._snapshots: dict[str, Snapshot] = {}
        layers: dict[str, QgsVectorLayer] = {}
        project = context.project()
        for port in self._ports:
            if port.stored_with in layers and not self.is_given(port):
                self.parameters[input_key(port)] = layer_of_same_run(layers[port.stored_with], port.table, project)
            if isinstance(layer := self.layer(port, context), QgsVectorLayer):
                layers[port.name] = layer
                self._take_note(port, layer, project)
        # Of two runs, the later one is what the result is about.
        self._main = ([port for port in self._ports if port.is_run][-1:] or self._ports[:1])[0]
        subject = layers.get(self._main.name)
        self.subject = Subject("?", "?", "?") if subject is None else Subject.of(subject)
        self._users = [name for name, layer in layers.items() if _is_in(project, layer) and not is_result(layer)]
        self._was_in_project = subject is not None and _is_in(project, subject)
        self._edits = _edits_since(project, self.subject) if self._main.is_run else []

    def _take_note(self, port: Port, layer: QgsVectorLayer, project: QgsProject | None) -> None:
        self.layer_ids[port.name] = layer.id()
        self._origins[port.name] = details_of_mixed(layer) if port.name == "scenarios" else details_of(layer)
        addresses = addresses_of(layer, project)
        self.addresses += addresses
        self._file_names[port.name] = next((address.file.name for address in addresses if address.file), "")
        given = self.parameters[input_key(port)]
        self._snapshots[port.name] = Snapshot(layer, getattr(given, "selectedFeaturesOnly", False))

    def is_still_in(self, project: QgsProject) -> bool:
        """Tell whether the layer is still there: during the run, the user may remove it or open another project."""
        return not self._was_in_project or project.mapLayer(self.subject.layer_id) is not None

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

    def described(self, settings: Settings, folder: str = "") -> MadeFrom:
        """Describe what the results were made from, once the inputs are read."""
        tanks = self.subject.inputs or self._digests.get("inventory", ["", ""])[1]
        return MadeFrom(tanks, self._digests, vars(settings), file_digests(setting_files(settings)), folder)

    def read(self, context: QgsProcessingContext, feedback: Feedback) -> dict[str, Layer | None]:
        layers = {port.name: self._read(port, context, feedback) for port in self._ports}
        for name in self._users if self.may_join_study else ():
            if name in _WATCHED:
                self._digests[name] = [self.layer_ids[name], self._snapshots[name].digest()]
        self._snapshots.clear()  # they hold their files open
        return layers

    def _read(self, port: Port, context: QgsProcessingContext, feedback: Feedback) -> Layer | None:
        if not self.is_given(port) and port.optional:
            return None
        if not self.is_given(port) and port.stored_with:
            raise InputError(
                say("The tank results of these zones cannot be found. Choose them, or run the zones again.")
            )
        key = input_key(port)
        source = self._snapshots.get(port.name)
        if source is None or is_limited(self.parameters[key]):
            source = self._algorithm.parameterAsSource(self.parameters, key, context)
        if source is None:
            raise QgsProcessingException(self._algorithm.invalidSourceError(self.parameters, key))
        layer = read_source(source, self._origins.get(port.name, FileDetails()), context.transformContext(), feedback)
        layer.file_name = self._file_names.get(port.name, "")
        if port is self._main:
            layer.notices = [*layer.notices, *self._edits]
        return layer

    def remember_parts(self, project: QgsProject) -> None:
        """Mark each layer with the part that it played, so that the next dialog offers the same layers."""
        for name, layer_id in self.layer_ids.items():
            layer = project.mapLayer(layer_id)
            if layer is not None and not is_result(layer):
                add_part(layer, name)


def is_limited(given: Any) -> bool:
    """Tell whether a source has a limit or a filter of Processing's own."""
    if not isinstance(given, QgsProcessingFeatureSourceDefinition):
        return False
    return given.featureLimit >= 0 or bool(getattr(given, "filterExpression", ""))


def _is_in(project: QgsProject | None, layer: QgsMapLayer) -> bool:
    return project is not None and project.mapLayer(layer.id()) is not None


def _edits_since(project: QgsProject | None, zones: Subject) -> list[str]:
    """Notices of what a run was made from and has changed. Looked at afresh: a file may be changed from outside."""
    study = find_study(project, zones) if project is not None and is_main_thread() else None
    if study is None:
        return []
    layers, digests = study.input_layers(), study.input_digests()
    notices: list[str] = [
        cause()
        for part, cause in (("inventory", INPUTS_EDITED), ("scenarios", SCENARIOS_EDITED))
        if part in layers and Snapshot(layers[part]).digest() != digests[part][1]
    ]
    if notices:
        study.set_edited(LAYERS_EDITED, True)
    return notices
