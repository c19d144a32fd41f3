"""The plugin's menu."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis import processing
from qgis.core import Qgis, QgsProject
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QAction

from ..boilover_physics.core.messages import say
from ..boilover_physics.errors import InputError
from ..boilover_physics.jobs.table import JOBS
from .example import load_example
from .provider import NAME
from .studies.group import studies
from .studies.keeping import keep_run
from .studies.marks import KEPT, mark
from .text import for_log, icon, tr


class Menu:
    def __init__(self, iface: Any) -> None:
        self._iface, self._title = iface, tr(NAME)
        self._actions: list[QAction] = []
        self._add("boilover", tr(say("Load the example depot")), self._show_example)
        for job in JOBS:
            self._add(job.algorithm, tr(job.label) + "…", partial(_open_dialog, job.algorithm))
        self._add("compare", tr(say("Keep this run to compare with")), self._keep_run)

    def _add(self, icon_name: str, label: str, slot: Any) -> None:
        action = QAction(icon(icon_name), label)
        action.triggered.connect(lambda: slot())
        self._iface.addPluginToMenu(self._title, action)
        self._actions.append(action)

    def _keep_run(self) -> None:
        current = [study for study in studies(QgsProject.instance()) if not mark(study.node, KEPT)]
        try:
            if not current:
                raise InputError(say("There is no run to keep yet."))
            message = say('Kept as "{name}".', name=keep_run(current[0]).node.name())
            self._iface.messageBar().pushMessage(for_log(message), Qgis.MessageLevel.Success)
        except InputError as error:
            self._iface.messageBar().pushMessage(for_log(str(error)), Qgis.MessageLevel.Warning)

    def _show_example(self) -> None:
        """Loads the depot and opens the dialog on it, so that Run is the only click left."""
        project, canvas = QgsProject.instance(), self._iface.mapCanvas()
        was_empty = not project.mapLayers()
        tanks = load_example(project)
        if was_empty:
            project.setCrs(tanks.crs())
        self._iface.setActiveLayer(tanks)
        view = canvas.mapSettings().layerExtentToOutputExtent(tanks, tanks.extent().buffered(700))
        # QGIS zooms to a project's first layer a moment later, which would undo this.
        QTimer.singleShot(0, lambda: (canvas.setExtent(view), canvas.refresh()))
        _open_dialog("study")

    def remove(self) -> None:
        for action in self._actions:
            self._iface.removePluginMenu(self._title, action)


def _open_dialog(algorithm: str) -> None:
    processing.execAlgorithmDialog(f"boilover:{algorithm}")
