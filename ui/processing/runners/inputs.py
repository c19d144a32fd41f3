"""An algorithm's input layers: looked at on the main thread, and then read on any."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsProject,
    QgsProperty,
    QgsRasterLayer,
    QgsVectorLayer,
)

from ....boilover_physics.core.feedback import Feedback
from ....boilover_physics.core.job import Port, numbered
from ....boilover_physics.core.layer import Layer
from ....boilover_physics.core.messages import say, shown
from ....boilover_physics.core.settings import Settings
from ....boilover_physics.errors import InputError
from ....boilover_physics.jobs.table import HAZARD_ZONES, STUDY
from ....boilover_physics.study.recipe import setting_files
from ...inputs.candidates import layer_of_same_run
from ...inputs.features import Snapshot, read_source, snapshot_of
from ...inputs.file_details import FileDetails, details_for
from ...inputs.rasters import RasterSnapshot
from ...outputs.destinations import Address, addresses_of
from ...project.currency import Question, file_digests, is_judged
from ...project.group import group_of, plain_name
from ...project.made_from import Input, MadeFrom
from ...project.marks import add_part, is_result, is_zones, run_of
from ...project.storage import is_main_thread
from ...text import is_null, tr
from ..algorithm import JobAlgorithm
from ..parameters import input_key, more_key


class InputLayers:
    def __init__(self, algorithm: JobAlgorithm, parameters: dict[str, object], context: QgsProcessingContext) -> None:
        self._algorithm, self.parameters = algorithm, dict(parameters)
        self._further: dict[str, QgsMapLayer] = {}  # the whole layers of inputs that take many
        self.ports = [each for port in algorithm.job.inputs for each in self._spread(port, context)]
        self.may_join_study = False
        self.addresses: list[Address] = []
        self.layer_ids: dict[str, str] = {}
        self._sources: dict[str, Input] = {}
        self._file_names: dict[str, str] = {}
        self._origins: dict[str, FileDetails] = {}
        self._snapshots: dict[str, Snapshot | RasterSnapshot] = {}
        layers: dict[str, QgsMapLayer] = {}
        project = context.project()
        for port in self.ports:
            is_chosen = self.is_given(port)
            if port.stored_with in layers and not is_chosen:
                self.parameters[input_key(port)] = layer_of_same_run(layers[port.stored_with], port.table, project)
            if isinstance(layer := self.layer(port, context), QgsVectorLayer) or port.name in self._further:
                layers[port.name] = layer
                self._take_note(port, layer, is_chosen, context)
        # Of two runs, the later one is what the result is about.
        self._main = ([port for port in self.ports if port.is_run][-1:] or self.ports[:1])[0]
        main = layers.get(self._main.name)
        self.main_name, self._was_in_project = "?" if main is None else plain_name(main), _is_in(project, main)
        self._counts = (
            ""
            if main is None or self._main.is_run
            else _counts(self._sources[self._main.name], self._origins[self._main.name])
        )
        study = group_of(project, main) if self._main.is_run and project is not None and is_main_thread() else None
        self._question = Question(study) if study is not None and is_judged(study) else None
        if study is not None:
            self.main_name = plain_name(study.node)

    def _spread(self, port: Port, context: QgsProcessingContext) -> list[Port]:
        """Give a port for each layer of an input."""
        if not port.many:
            return [port]
        first, more = self.parameters.get(input_key(port)), self.parameters.get(more_key(port))
        if isinstance(more, QgsProperty):
            more = more.value(context.expressionContext())[0]
        further = more if isinstance(more, list) else [more] if more else []
        is_source = isinstance(first, (QgsProcessingFeatureSourceDefinition, QgsProperty))
        if self.is_given(port) and not is_source:
            further = [*(first if isinstance(first, list) else [first]), *further]
        layers = [None] * is_source + [_opened(each, context) for each in further]
        for key, layer in numbered(port.name, layers).items():
            if layer is not None:
                self._further[key], self.parameters[key.upper()] = layer, layer.id()
        if not layers and not port.optional:
            raise InputError(say('Choose a layer for "{cause}".', cause=port.label))
        return [replace(port, name=key) for key in numbered(port.name, layers)] or [port]

    def _take_note(self, port: Port, layer: QgsMapLayer, is_chosen: bool, context: QgsProcessingContext) -> None:
        if is_zones(layer) and not port.is_run:  # a dialog offers the active layer for every input
            raise InputError(
                say(
                    '"{cause}" cannot be the zones {name}. Choose your own layer.',
                    cause=port.label,
                    name=shown(layer.name()),
                )
            )
        self.layer_ids[port.name] = layer.id()
        self._origins[port.name] = details_for(port.name, layer)
        addresses = addresses_of(layer, context.project())
        self.addresses += addresses
        self._file_names[port.name] = next((address.file.name for address in addresses if address.file), "")
        key, rows = input_key(port), None
        if is_limited(self.parameters[key]):
            source = self._algorithm.parameterAsSource(self.parameters, key, context)
            flag = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
            rows = [feature.id() for feature in source.getFeatures(QgsFeatureRequest(), flag)]
        elif getattr(self.parameters[key], "selectedFeaturesOnly", False):
            rows = layer.selectedFeatureIds()
        self._snapshots[port.name] = snapshot_of(layer, rows)
        if is_chosen and not (port.stored_with and is_result(layer)):  # what goes with a run is covered by its id
            self._sources[port.name] = Input.of(layer, rows)._replace(digest=run_of(layer) if port.is_run else "")

    def is_still_in(self, project: QgsProject) -> bool:
        """Tell whether the layer is still there: during the run, the user may remove it or open another project."""
        return not self._was_in_project or project.mapLayer(self.layer_ids[self._main.name]) is not None

    def is_given(self, port: Port) -> bool:
        given = self.parameters.get(input_key(port))
        return not is_null(given) and not (isinstance(given, (str, list)) and not given)

    def layer(self, port: Port, context: QgsProcessingContext) -> QgsMapLayer | None:
        if port.name in self._further:
            return self._further[port.name]
        given = self.parameters.get(input_key(port))
        if isinstance(given, QgsProcessingFeatureSourceDefinition):
            source = given.source.valueAsString(context.expressionContext())[0]
            return QgsProcessingUtils.mapLayerFromString(source, context)
        return self._algorithm.parameterAsVectorLayer(self.parameters, input_key(port), context)

    @property
    def files(self) -> list[Path]:
        return [address.file for address in self.addresses if address.file]

    def made_from(self, settings: Settings, job: str = "") -> MadeFrom:
        """Describe what the results are made from. That is complete once the inputs are read."""
        sources = dict(sorted(self._sources.items(), key=lambda item: item[0] != self._main.name))
        files = {} if self._has_id else file_digests(setting_files(settings))
        return MadeFrom(job or self._algorithm.name(), sources, vars(settings), files)

    @property
    def _has_id(self) -> bool:
        return self._algorithm.name() in (STUDY.algorithm, HAZARD_ZONES.algorithm)

    def group_name(self, label: str) -> str:
        """Name a group for what it covers."""
        return f"{label} – {self.main_name}{self._counts}"

    def read(self, context: QgsProcessingContext, feedback: Feedback) -> dict[str, Layer | None]:
        layers = {port.name: self._read(port, context, feedback) for port in self.ports}
        if self._question is not None and (zones := layers[self._main.name]) is not None:
            zones.notices = [*zones.notices, *self._question.notices(self._algorithm.name())]
        for name, source in self._sources.items() if self.may_join_study and not self._has_id else ():
            if not any(port.is_run and port.name == name for port in self.ports):
                self._sources[name] = source._replace(digest=self._snapshots[name].digest())
        self._snapshots, self._further, self._question = {}, {}, None  # they hold their files open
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
        if source is None:
            source = self._algorithm.parameterAsSource(self.parameters, key, context)
        if source is None:
            raise QgsProcessingException(self._algorithm.invalidSourceError(self.parameters, key))
        layer = read_source(source, self._origins.get(port.name, FileDetails()), context.transformContext(), feedback)
        layer.file_name = self._file_names.get(port.name, "")
        return layer

    def remember_parts(self, project: QgsProject) -> None:
        """Mark each layer with the part that it played, so that the next dialog offers the same layers."""
        for name, layer_id in self.layer_ids.items():
            layer = project.mapLayer(layer_id)
            if layer is not None and not is_result(layer):
                add_part(layer, name)


def _opened(given: object, context: QgsProcessingContext) -> QgsMapLayer:
    """Open one of several layers. Processing's own list would leave out, in silence, one that it cannot."""
    layer = given if isinstance(given, QgsMapLayer) else QgsProcessingUtils.mapLayerFromString(str(given), context)
    if not isinstance(layer, (QgsVectorLayer, QgsRasterLayer)) or not layer.isValid():
        raise InputError(say("QGIS cannot open {path}.", path=shown(given, 200)))
    return layer


def is_limited(given: Any) -> bool:
    """Tell whether a source has a limit or a filter of Processing's own."""
    if not isinstance(given, QgsProcessingFeatureSourceDefinition):
        return False
    return given.featureLimit >= 0 or bool(getattr(given, "filterExpression", ""))


def _is_in(project: QgsProject | None, layer: QgsMapLayer | None) -> bool:
    return project is not None and layer is not None and project.mapLayer(layer.id()) is not None


def _counts(source: Input, details: FileDetails) -> str:
    if source.rows is None:
        return ""
    return f" ({tr(say('{count} of {total} tanks', count=len(source.rows), total=details.total_rows))})"
