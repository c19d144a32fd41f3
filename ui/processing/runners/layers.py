"""The algorithm of any job that gives layers."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from qgis.core import QgsProcessingContext, QgsProcessingException, QgsProcessingUtils

from ....boilover_physics.comparison.verdict import is_reason
from ....boilover_physics.core.feedback import Feedback
from ....boilover_physics.core.job import Output
from ....boilover_physics.core.layer import Layer
from ....boilover_physics.core.messages import say, shown
from ....boilover_physics.errors import InputError
from ....boilover_physics.formats.own_tables import Request, check_tables, opens_first
from ....boilover_physics.formats.staging import Staging, check_output, staged_together
from ....boilover_physics.formats.staging.workspace import settle
from ....boilover_physics.jobs.table import COMPARE
from ....boilover_physics.planning.cnig import cnig_file, cnig_names
from ....boilover_physics.run.bookkeeping import BOOKKEEPING
from ...outputs.destinations import (
    Address,
    Destination,
    destination_of,
    is_to_be_loaded,
    load_if_asked,
    refuse_input_as_destination,
    refuse_input_table,
    stop_loading,
)
from ...outputs.writing import LayerWriter, save_style, write_file, write_geopackage
from ...project.group import Result, apply_qml
from ...project.marks import RESULT, STUDY, mark
from ...project.results import attached_if_temporary, receive, results_of, run_in, write_temporary
from ...project.storage import reload_files
from ...text import tr
from ..parameters import output_key
from .base import Runner

_HOLD_SEVERAL = (".gpkg", ".kml")


class LayersRunner(Runner):
    def check_outputs(self, parameters: dict[str, object], context: QgsProcessingContext, feedback: Feedback) -> None:
        self._destinations: dict[Output, Destination] = {}
        for port in self.job.outputs:
            destination = destination_of(parameters.get(output_key(self.job, port)), context)
            if destination.text or port is self.job.outputs[0]:
                self._destinations[port] = destination
                self._refuse_input_table(destination)
        settle(self.output_files, feedback.warn)
        self.refuse_panels_files(self.output_files)
        for path, tables in self._tables_by_file([*(port.name for port in self.job.outputs), *BOOKKEEPING]).items():
            if path.suffix.lower() == ".gpkg":
                check_tables(Request(path, list(tables), self._chosen_names(path)), True, self.input_files)
            else:
                check_output(path, True, self.input_files)

    def _refuse_input_table(self, destination: Destination) -> None:
        if destination.table:
            refuse_input_table(Address(destination.file, table=destination.table), self.inputs.addresses)
        elif destination.file is None:
            refuse_input_as_destination(destination.text, self.inputs.addresses)

    def _tables_by_file(self, layer_names: list[str]) -> dict[Path, dict[str, str]]:
        """For each file, the name of the layer that each of its tables takes."""
        files: dict[Path, dict[str, str]] = {}
        for port, (_, path, table) in self._destinations.items():
            if path is None or port.name not in layer_names:
                continue
            holds_several = path.suffix.lower() in _HOLD_SEVERAL
            if path in files and not holds_several:
                raise InputError(say("Two outputs go to {path}. Only a GeoPackage can hold both.", path=path))
            if table:
                additions = {table: port.name}
            elif holds_several and port is self.job.outputs[0]:  # the whole result, as the command writes it
                additions = {name: name for name in layer_names}
            else:
                additions = {port.name: port.name}
            _add_tables(files.setdefault(path, {}), additions)
        return files

    @property
    def output_files(self) -> set[Path]:
        return {destination.file for destination in self._destinations.values() if destination.file}

    def _chosen_names(self, path: Path) -> list[str]:
        return [table for _, file, table in self._destinations.values() if file == path and table]

    def deliver(
        self, result: list[Layer], parameters: dict[str, object], context: QgsProcessingContext, feedback: Feedback
    ) -> dict[str, object]:
        self._layers = layers = {layer.name: layer for layer in result if not layer.own_file}
        self._joining = self._ports_to_join(parameters)
        unfiled = [port for port, to in self._destinations.items() if to.file is None and port.name in layers]
        scratch = [
            port for port in self._joining if port not in self._destinations or self._destinations[port].is_scratch
        ]
        # QGIS 3.22 has no scratch layer for shapes of several kinds.
        mixed = [port for port in unfiled if layers[port.name].geometry is not None and not layers[port.name].kind]
        scratch += [port for port in mixed if self._destinations[port].is_scratch and port not in scratch]
        with staged_together(True, self.input_files) as staging:
            self.stage_files(result, staging, context, feedback)
            sources = {
                port: self._fill_sink(layers[port.name], output_key(self.job, port), parameters, context, feedback)
                for port in unfiled
                if port not in scratch
            }
            sources |= self._scratch_sources(scratch, context, feedback)
            feedback.progress(1.0)
        self._sources = sources | self._file_sources(layers, parameters, context)
        return self.results()

    def results(self) -> dict[str, object]:
        return {
            output_key(self.job, port): source for port, source in self._sources.items() if port in self._destinations
        }

    def _ports_to_join(self, parameters: dict[str, object]) -> list[Output]:
        """The outputs that join the study. Zones never come without their tanks, which later steps need."""
        if not self.inputs.may_join_study:
            return []
        asked = [port for port in self.job.outputs if is_to_be_loaded(parameters.get(output_key(self.job, port)))]
        has_zones = any(port.name == "zones" for port in asked)
        return [port for port in self.job.outputs if port in asked or (has_zones and port.name == "tanks")]

    def _scratch_sources(
        self, ports: list[Output], context: QgsProcessingContext, feedback: Feedback
    ) -> dict[Output, str]:
        """A scratch layer would reopen empty, so these go to a file: the main output's, or one for the project."""
        ports = [port for port in ports if port.name in self._layers]
        if not ports:
            return {}
        _, file, table = self._destinations[self.job.outputs[0]]
        if file is None or table or file.suffix.lower() != ".gpkg":
            file = write_temporary([self._layers[port.name] for port in ports], context.transformContext(), feedback)
        return {port: f"{file}|layername={port.name}" for port in ports}

    def stage_files(
        self, result: list[Layer], staging: Staging, context: QgsProcessingContext, feedback: Feedback
    ) -> None:
        layers = {layer.name: layer for layer in result if not layer.own_file}
        for path, tables in self._tables_by_file(list(layers)).items():
            contents = [replace(layers[name], name=table) for table, name in tables.items()]
            if path.suffix.lower() == ".gpkg":
                write_geopackage(
                    contents, path, staging, context.transformContext(), feedback, self._chosen_names(path), self.links
                )
            else:
                write_file(contents, staging.file(path), context.transformContext(), feedback)

    def _file_sources(
        self, layers: dict[str, Layer], parameters: dict[str, object], context: QgsProcessingContext
    ) -> dict[Output, str]:
        """How each output that went to a file is opened."""
        sources, seen = {}, set()
        for port, (_, path, table) in self._destinations.items():
            if path is None or port.name not in layers:
                continue
            key = output_key(self.job, port)
            sources[port] = _source(path, table, port.name, is_further=path in seen)
            load_if_asked(parameters[key], sources[port], key, tr(port.label), context)
            seen.add(path)
        return sources

    def _fill_sink(
        self, layer: Layer, key: str, parameters: dict[str, object], context: QgsProcessingContext, feedback: Feedback
    ) -> str:
        features = LayerWriter(layer)
        sink, source = self.algorithm.parameterAsSink(
            parameters, key, context, features.fields, features.wkb_type, features.crs
        )
        if sink is None:
            raise QgsProcessingException(self.algorithm.invalidSinkError(parameters, key))
        features.write(sink, feedback)
        return source

    def arrive(self, context: QgsProcessingContext, feedback: Feedback) -> dict[str, object]:
        reload_files(context.project(), self.output_files)
        for port, source in self._sources.items():
            if port not in self._joining or not _is_in_a_file(source):
                self._style_in_place(port, source, context)
        if self._joining and not self.inputs.may_join_study:
            stop_loading(context, list(self._sources.values()))
        elif self._joining:
            self._join_study(context, feedback)
        return self.results()

    def _style_in_place(self, port: Output, source: str, context: QgsProcessingContext) -> None:
        loaded, layer = QgsProcessingUtils.mapLayerFromString(source, context), self._layers[port.name]
        if loaded is None or layer.style is None or mark(loaded, STUDY):
            return
        apply_qml(loaded, layer.style.qml)
        loaded.setCustomProperty(RESULT, "yes")
        if self._destinations[port].file is None and "|layername=" in source:
            save_style(loaded, layer.name)
        if context.willLoadLayerOnCompletion(source):  # points on top, where QGIS lets us say so
            context.layerToLoadOnCompletionDetails(source).layerSortKey = 1 if layer.kind == "Point" else 0

    def _join_study(self, context: QgsProcessingContext, feedback: Feedback) -> None:
        project, filled = context.project(), [port for port in self._joining if len(self._layers.get(port.name, ()))]
        results = [result for port in filled for result in self._results(port, context)]
        results = attached_if_temporary(project, results)
        stop_loading(context, [self._sources[port] for port in self._joining if port in self._sources])
        empty = [port.role for port in self.job.outputs if not len(self._layers.get(port.name, ()))]
        has_tanks = any(port.kind == "Point" or port.name in ("vents", "frequency") for port in filled)
        study, run = self.group(project, has_tanks, self._worse()), run_in(self._layers.values())
        views = sorted((port.name for port in filled), key=lambda name: name != "levels")
        layers = receive(study, results, empty, views, run, feedback)
        for port in filled:
            if port in self._destinations and self._destinations[port].is_scratch:
                self._sources[port] = layers[port.role].id()

    def _worse(self) -> list[str] | None:
        if self.job.algorithm != COMPARE.algorithm:
            return None
        findings = self._layers["findings"].columns
        return [text for code, text in zip(findings["code"], findings["message"]) if is_reason(code)]

    def _results(self, port: Output, context: QgsProcessingContext) -> list[Result]:
        source, provider = self._sources[port], "ogr"
        if not _is_in_a_file(source):
            written = QgsProcessingUtils.mapLayerFromString(source, context)
            source, provider = written.source(), written.providerType()
        elif source.lower().endswith(".gpkg"):  # so that it stays on this table when the file is written again
            source += f"|layername={port.name}"
        return results_of(self._layers[port.name], port.role, tr(port.label), source, provider)


def _is_in_a_file(source: str) -> bool:
    return Path(source.partition("|")[0]).is_file()


def _add_tables(tables: dict[str, str], additions: dict[str, str]) -> None:
    for table, layer_name in additions.items():
        if any(other.lower() == table.lower() and tables[other] != layer_name for other in tables):
            raise InputError(say('Two outputs go to the table "{name}". Give each its own.', name=shown(table)))
        tables[table] = layer_name


def _source(path: Path, table: str, layer_name: str, is_further: bool) -> str:
    """A plain path opens a file's first layer, which may be one of the user's."""
    if path.suffix.lower() == ".kml" and is_further:
        return f"{path}|layername={layer_name}"
    if path.suffix.lower() == ".gpkg" and (table or not opens_first(path, layer_name)):
        return f"{path}|layername={table or layer_name}"
    return str(path)


class PlanningRunner(LayersRunner):
    def check_outputs(self, parameters: dict[str, object], context: QgsProcessingContext, feedback: Feedback) -> None:
        super().check_outputs(parameters, context, feedback)
        code = self.settings.cnig
        self._cnig_path: Path | None = None
        if not code:
            return
        folder = self.algorithm.parameterAsFileOutput(parameters, "CNIG_FOLDER", context)
        if not folder:
            raise InputError(say("Choose a folder for the CNIG export."))
        self._cnig_path = Path(folder, cnig_file(code))
        if self._cnig_path.resolve() in self.output_files:
            raise InputError(
                say("{path} is the CNIG export. Choose another name for the output.", path=self._cnig_path)
            )
        Path(folder).mkdir(parents=True, exist_ok=True)
        settle([self._cnig_path], feedback.warn)
        check_tables(Request(self._cnig_path, cnig_names(code)), True, self.input_files)

    def stage_files(
        self, result: list[Layer], staging: Staging, context: QgsProcessingContext, feedback: Feedback
    ) -> None:
        super().stage_files(result, staging, context, feedback)
        if self._cnig_path is not None:
            tables = [layer for layer in result if layer.own_file]
            write_geopackage(tables, self._cnig_path, staging, context.transformContext(), feedback, links=self.links)

    def results(self) -> dict[str, object]:
        folder = {} if self._cnig_path is None else {"CNIG_FOLDER": str(self._cnig_path.parent)}
        return super().results() | folder

    def arrive(self, context: QgsProcessingContext, feedback: Feedback) -> dict[str, object]:
        if self._cnig_path is not None:
            reload_files(context.project(), [self._cnig_path])
        return super().arrive(context, feedback)
