"""The jobs as Processing knows them. The engine is loaded only when one runs, so that QGIS starts quickly."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from qgis import utils
from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputFile,
    QgsProcessingOutputString,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterRasterDestination,
    QgsProcessingProvider,
)
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QWidget

from ...boilover_physics.core.job import AnyJob, Port
from ...boilover_physics.core.messages import say
from ...boilover_physics.core.settings import Setting
from ...boilover_physics.errors import InputError
from ...boilover_physics.jobs.table import DOSE_GRID, JOBS, MAP_SHEET, PLANNING_ZONES, STUDY
from ..text import for_log, icon, tr
from .parameters import Sources, as_chosen_in_form, input_key, more_key, output_key, parameter

# Numbered, since the toolbox sorts them.
_GROUPS = {"study": say("1. Study"), "steps": say("2. Step by step"), "tanks": say("3. Questions about tanks")}

NAME = say("Boil-over hazard zones")


class JobAlgorithm(QgsProcessingAlgorithm):
    def __init__(self, job: AnyJob) -> None:
        super().__init__()
        self.job = job

    def createInstance(self) -> JobAlgorithm:
        return type(self)(self.job)

    def name(self) -> str:
        return self.job.algorithm

    def displayName(self) -> str:
        return tr(self.job.label)

    def shortHelpString(self) -> str:
        from .help import side_text

        return side_text(self.job)

    def helpUrl(self) -> str:
        from .help import help_url

        return "" if utils.iface is None else help_url(self)  # the page would not outlive qgis_process

    def groupId(self) -> str:
        if self.job.command == "study":
            return "study"
        return "steps" if self.job.command == "zones" or self.job.inputs[0].is_run else "tanks"

    def group(self) -> str:
        return tr(_GROUPS[self.groupId()])

    def icon(self) -> QIcon:
        return icon(self.job.algorithm)

    def createCustomParametersWidget(self, parent: QWidget | None = None) -> QWidget | None:
        from .dialogs import dialog_for

        return dialog_for(self)

    def initAlgorithm(self, configuration: dict[str, object] | None = None) -> None:
        types = QgsProcessing.SourceType
        for port in self.job.inputs:
            accepted = {"Point": types.TypeVectorPoint, "MultiPolygon": types.TypeVectorPolygon}
            kind = types.TypeVectorPolygon if port.is_run else accepted.get(port.kind, types.TypeVector)
            source = (Sources if port.many else QgsProcessingParameterFeatureSource)(
                input_key(port), tr(port.label), [kind], optional=port.optional or port.many or bool(port.stored_with)
            )
            source.setHelp(tr(port.help))
            for each in [source, _more_parameter(port)] if port.many else [source]:
                if port.advanced or port.table == "tanks":
                    each.setFlags(each.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
                self.addParameter(each)
        settings = self.job.settings.declared()
        for name in sorted(settings, key=lambda name: settings[name].kind != "column"):
            setting = replace(settings[name], advanced=self._is_advanced(name, settings[name]))
            self.addParameter(parameter(name, setting, (setting.layer or self.job.columns_of).upper() or "INPUT"))
        self._declare_outputs()

    def _is_advanced(self, name: str, setting: Setting) -> bool:
        if name in self.job.prominent:
            return False
        # The tanks' many columns are found by their names, and would push the usual settings out of sight.
        return setting.advanced or (setting.kind == "column" and not (setting.layer or self.job.columns_of))

    def flags(self) -> QgsProcessingAlgorithm.Flags:
        if self.name() == MAP_SHEET.algorithm:  # it touches the project
            return super().flags() | QgsProcessingAlgorithm.Flag.FlagNoThreading
        return super().flags()

    def _declare_outputs(self) -> None:
        if self.name() in (STUDY.algorithm, MAP_SHEET.algorithm):
            self.addParameter(_background_parameter())
        if self.name() == STUDY.algorithm:
            self._declare_study()
        elif self.job.endings:
            self._declare_document()
        else:
            self._declare_layers()
        if self.name() == PLANNING_ZONES.algorithm:
            self._declare_cnig()

    def _declare_document(self) -> None:
        label, filters = tr(self.job.label), [f"{ending[1:].upper()} (*{ending})" for ending in self.job.endings]
        file: QgsProcessingParameterDefinition = QgsProcessingParameterRasterDestination("OUTPUT", label)
        if self.name() != DOSE_GRID.algorithm:
            file = QgsProcessingParameterFileDestination("OUTPUT", label, ";;".join(filters))
        file.setHelp(tr(say("The file to write.")))
        self.addParameter(file)

    def _declare_layers(self) -> None:
        types = QgsProcessing.SourceType
        kinds = {
            "Point": types.TypeVectorPoint,
            "LineString": types.TypeVectorLine,
            "MultiPolygon": types.TypeVectorPolygon,
        }
        for port in self.job.outputs:
            sink = QgsProcessingParameterFeatureSink(
                output_key(self.job, port),
                tr(port.label),
                kinds.get(port.kind, types.TypeVectorAnyGeometry),
                optional=port is not self.job.outputs[0],
            )
            sink.setHelp(tr(port.help))
            self.addParameter(sink)

    def _declare_cnig(self) -> None:
        folder = QgsProcessingParameterFolderDestination(
            "CNIG_FOLDER", tr(say("Folder for the CNIG export")), None, True, False
        )
        folder.setHelp(tr(say("Needed with a GASPAR code.")))
        self.addParameter(folder)

    def _declare_study(self) -> None:
        earlier = QgsProcessingParameterFile("SETTINGS", tr(say("Repeat a study")), extension="json", optional=True)
        earlier.setHelp(tr(say("Its study.json. Whatever else you choose here overrides it.")))
        self.addParameter(earlier)
        load = QgsProcessingParameterBoolean("LOAD", tr(say("Show the results in the project")), True)
        load.setHelp(tr(say("In the study's group, in place of those of its last run.")))
        self.addParameter(load)
        folder = QgsProcessingParameterFolderDestination("OUTPUT", tr(say("Folder of the study")))
        folder.setHelp(tr(say("A study that is already there is replaced. Other files are left alone.")))
        self.addParameter(folder)
        self.addOutput(QgsProcessingOutputFile("LAYERS", tr(say("All layers"))))
        self.addOutput(QgsProcessingOutputFile("NOTE", tr(say("Calculation note"))))
        self.addOutput(QgsProcessingOutputString("RUN", tr(say("Run id"))))
        self.addOutput(QgsProcessingOutputString("STUDY", tr(say("Study id"))))

    def preprocessParameters(self, parameters: dict[str, object]) -> dict[str, object]:
        """Take what a dialog sends. What a script passes does not come this way, and so counts in full."""
        return as_chosen_in_form(self, parameters)

    def prepareAlgorithm(
        self, parameters: dict[str, object], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        from .runners import runner_for

        self._runner = runner_for(self)
        with in_plain_words():
            self._runner.prepare(parameters, context, feedback)
        return True

    def processAlgorithm(
        self, parameters: dict[str, object], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, object]:
        with in_plain_words():
            return self._runner.process(parameters, context, feedback)

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> dict[str, object]:
        with in_plain_words():
            return self._runner.finish(context, feedback or QgsProcessingFeedback())


def _more_parameter(port: Port) -> QgsProcessingParameterMultipleLayers:
    label = tr(say("{cause}: further layers", cause=port.label))
    layers = QgsProcessingParameterMultipleLayers(
        more_key(port), label, QgsProcessing.SourceType.TypeMapLayer, optional=True
    )
    layers.setHelp(tr(say("Roads, railways, land, or rasters of people. Each is counted by its own columns.")))
    return layers


def _background_parameter() -> QgsProcessingParameterMultipleLayers:
    layers = QgsProcessingParameterMultipleLayers(
        "BACKGROUND", tr(say("Background layers")), QgsProcessing.SourceType.TypeMapLayer, optional=True
    )
    layers.setHelp(tr(say("If none is chosen, the project's visible layers, other than results.")))
    return layers


@contextmanager
def in_plain_words() -> Iterator[None]:
    try:
        yield
    except (InputError, OSError) as error:
        raise QgsProcessingException(for_log(str(error))) from None


class BoiloverProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "boilover"

    def name(self) -> str:
        return tr(NAME)

    def icon(self) -> QIcon:
        return icon("boilover")

    def loadAlgorithms(self) -> None:
        for job in JOBS:
            self.addAlgorithm(JobAlgorithm(job))
