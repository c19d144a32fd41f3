"""Processing's own dialogs, made to offer the right layers."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from qgis import processing
from qgis.core import Qgis, QgsMapLayer, QgsProject
from qgis.gui import QgsFileWidget, QgsMapLayerComboBox
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, pyqtSlot
from qgis.PyQt.QtWidgets import QDialog, QWidget

from ...boilover_physics.core.job import AnyJob, Port
from ...boilover_physics.declarations.study_settings import StudySettings
from ...boilover_physics.errors import InputError
from ...boilover_physics.study.recipe import read_study_file
from ..inputs.candidates import likely_inputs, may_serve
from ..inputs.study_files import parameters_of
from ..text import for_log
from .algorithm import JobAlgorithm
from .parameters import input_key

Widget = TypeVar("Widget", bound=QWidget)
_being_made: list[AnyJob] = []


def dialog_for(algorithm: JobAlgorithm) -> QDialog | None:
    """Make an algorithm's dialog. Give None while Processing makes the plain one, for which it asks again."""
    if _being_made:
        return None
    _being_made.append(algorithm.job)
    try:
        dialog = processing.createAlgorithmDialog(algorithm)
    finally:
        _being_made.clear()
    _Offers(dialog, algorithm.job)
    if algorithm.job.settings is StudySettings:
        control(dialog, "SETTINGS", QgsFileWidget).fileChanged.connect(_study_opener(dialog))
    return dialog


def control(dialog: QDialog, key: str, kind: type[Widget]) -> Widget:
    """Find a parameter's widget by its class's name, since Python is handed some of QGIS's widgets as plain ones."""
    wrapper = dialog.mainWidget().wrappers[key]
    widget = wrapper.widget if hasattr(wrapper, "widget") else wrapper.wrappedWidget()  # ours, or QGIS's
    parts = [widget, *widget.findChildren(QWidget)]
    return sip.cast(next(part for part in parts if part.inherits(kind.__name__)), kind)


class _Offers(QObject):
    """The layers that a dialog offers. It lives as long as the dialog, to which results are added while it is open."""

    def __init__(self, dialog: QDialog, job: AnyJob) -> None:
        super().__init__(dialog)
        self._boxes: dict[Port, QgsMapLayerComboBox] = {
            port: control(dialog, input_key(port), QgsMapLayerComboBox) for port in job.inputs
        }
        self._left_out: dict[Port, list[str]] = {}
        project = QgsProject.instance()
        active = dialog.mainWidget().wrappers[input_key(job.inputs[0])].widgetContext().activeLayer()
        self._leave_out_results()
        for box in self._boxes.values():
            box.setAllowEmptyLayer(True)  # or the first layer would stand in for one that was never chosen
        likely = likely_inputs(job, project, active)
        for port, box in self._boxes.items():
            box.setLayer(likely.get(input_key(port)))
        project.layersAdded.connect(self._leave_out_results)

    @pyqtSlot()
    def _leave_out_results(self) -> None:
        layers: list[QgsMapLayer] = list(QgsProject.instance().mapLayers().values())
        for port, box in self._boxes.items():
            unfit = [layer for layer in layers if not may_serve(layer, port)]
            # Not the box's own list: that may hold layers that were removed, and reading it would crash QGIS.
            if (ids := [layer.id() for layer in unfit]) != self._left_out.get(port):
                self._left_out[port] = ids
                box.setExceptedLayerList(unfit)


def _study_opener(dialog: QDialog) -> Callable[[str], None]:
    def fill_in(path: str) -> None:
        """Fill in the controls from a study's file. They then show what will run, and can be changed."""
        if not Path(path).is_file():
            return
        try:
            study = read_study_file(Path(path))
        except InputError as error:
            dialog.messageBar().pushMessage(for_log(str(error)), Qgis.MessageLevel.Critical)
            return
        parameters = parameters_of(study, QgsProject.instance())
        if not study.selected_from:  # which no control can show
            parameters["SETTINGS"] = None
        dialog.setParameters(parameters)

    return fill_in
