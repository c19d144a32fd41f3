"""The algorithm of any job that gives layers."""

from __future__ import annotations

import re
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterFeatureSink,
    QgsProcessingUtils,
    QgsProperty,
)

from ...boilover_physics.core.feedback import Feedback
from ...boilover_physics.core.job import Port
from ...boilover_physics.core.layer import Layer
from ...boilover_physics.core.messages import say
from ...boilover_physics.core.staging import staged
from ...boilover_physics.errors import InputError
from ..features import RESULT_MARK, Features, apply_style, is_null
from ..files import write_file
from ..text import tr
from .base import JobAlgorithm

_PROVIDER = re.compile(r"\w{3,}:")  # memory:, ogr:, postgres:, but not a drive letter
_TABLE = re.compile(r"ogr:dbname='(.*?)' table=\"(.*?)\"")


class LayersAlgorithm(JobAlgorithm):
    def output_key(self, port: Port) -> str:
        return "OUTPUT" if port is self.job.outputs[0] else port.name.upper()

    def declare_outputs(self) -> None:
        types = QgsProcessing.SourceType
        kinds = {"Point": types.TypeVectorPoint, "MultiPolygon": types.TypeVectorPolygon}
        for port in self.job.outputs:
            sink = QgsProcessingParameterFeatureSink(
                self.output_key(port),
                tr(port.label),
                kinds.get(port.kind, types.TypeVectorAnyGeometry),
                optional=port is not self.job.outputs[0],
            )
            sink.setHelp(tr(port.help))
            self.addParameter(sink)

    def deliver(
        self, result: list[Layer], parameters: dict[str, Any], context: QgsProcessingContext, feedback: Feedback
    ) -> dict[str, Any]:
        layers = {layer.name: layer for layer in result}
        self.delivered: dict[str, tuple[str, Layer]] = {}
        files: dict[Path, dict[str, Layer]] = {}
        for port in self.job.outputs:
            key, layer = self.output_key(port), layers.get(port.name)
            text = _destination(parameters.get(key), context)
            if layer is None or (not text and key != "OUTPUT"):
                continue
            if text in ("", "TEMPORARY_OUTPUT") or _PROVIDER.match(text):
                self._refuse_input_table(text)
                self.delivered[key] = self._fill_sink(layer, key, parameters, context, feedback), layer
                continue
            source = self.parameterAsOutputLayer(parameters, key, context)
            path = Path(source).resolve()
            if path in files:
                source = _as_further_layer(source, layer, context)
            # A GeoPackage given as the main output holds the whole result, as the command's does.
            takes_all = key == "OUTPUT" and path.suffix.lower() == ".gpkg"
            for content in result if takes_all else [layer]:
                files.setdefault(path, {})[content.name] = content
            self.delivered[key] = source, layer
        with ExitStack() as stack:
            for path, contents in files.items():
                stand_in = stack.enter_context(staged(path, True, self.input_files))
                write_file(list(contents.values()), stand_in, context.transformContext(), feedback)
            feedback.progress(1.0)
        self.results = {key: source for key, (source, _) in self.delivered.items()}
        return self.results

    def _refuse_input_table(self, text: str) -> None:
        if table := _TABLE.match(text):
            for path, name in self.input_tables:
                if path.resolve() == Path(table[1]).resolve() and name.lower() in ("", table[2].lower()):
                    raise InputError(say("{path} is an input. Choose another name for the output.", path=path))

    def _fill_sink(
        self, layer: Layer, key: str, parameters: dict[str, Any], context: QgsProcessingContext, feedback: Feedback
    ) -> str:
        features = Features(layer)
        sink, source = self.parameterAsSink(parameters, key, context, features.fields, features.wkb_type, features.crs)
        if sink is None:
            raise QgsProcessingException(self.invalidSinkError(parameters, key))
        features.write(sink, feedback)
        return source

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> dict[str, Any]:
        for source, layer in self.delivered.values():
            loaded = QgsProcessingUtils.mapLayerFromString(source, context)
            if loaded is None or layer.style is None:
                continue
            apply_style(loaded, layer.style)
            loaded.setCustomProperty(RESULT_MARK, True)
            if "|layername=" in source and not loaded.listStylesInDatabase()[0] > 0:
                loaded.saveStyleToDatabase(layer.name, "", True, "")
            if context.willLoadLayerOnCompletion(source):  # points on top, where QGIS lets us say so
                context.layerToLoadOnCompletionDetails(source).layerSortKey = 1 if layer.kind == "Point" else 0
        return self.results


def _destination(given: Any, context: QgsProcessingContext) -> str:
    if isinstance(given, QgsProcessingOutputLayerDefinition):
        given = given.sink
    if isinstance(given, QgsProperty):
        return given.valueAsString(context.expressionContext())[0]
    return "" if is_null(given) else str(given)


def _as_further_layer(path: str, layer: Layer, context: QgsProcessingContext) -> str:
    if not path.lower().endswith(".gpkg"):
        raise InputError(say("Two outputs go to {path}. Only a GeoPackage can hold both.", path=path))
    source = f"{path}|layername={layer.name}"
    if context.willLoadLayerOnCompletion(path):
        context.addLayerToLoadOnCompletion(source, QgsProcessingContext.LayerDetails(layer.name, context.project()))
    return source
