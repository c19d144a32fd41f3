"""The plugin's menu and its toolbar button."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from qgis import processing
from qgis.core import QgsProject
from qgis.gui import QgisInterface
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, QTimer, pyqtBoundSignal
from qgis.PyQt.QtWidgets import QAction

from ..boilover_physics.core.messages import say
from ..boilover_physics.jobs.table import JOBS
from .processing.algorithm import NAME
from .project.marks import STUDY, events, is_result, mark
from .text import icon, tr

if TYPE_CHECKING:
    from .panel.dock import StudyPanel
    from .project.selection import Selection
    from .project.watching import Watcher


def _open_dialog(algorithm: str) -> None:
    # Processing, which brings this function, may start after this plugin.
    processing.execAlgorithmDialog(f"boilover:{algorithm}")


class Menu:
    """What needs the engine is imported when it is first asked for, or a project has results to follow."""

    def __init__(self, iface: QgisInterface) -> None:
        self._iface, self._title = iface, tr(NAME)
        self._actions: list[QAction] = []
        self._followers: tuple[Watcher, Selection] | None = None
        self.panel: StudyPanel | None = None
        for signal in self._signals():
            signal.connect(self._follow_results)
        self._follow_results()
        self.button = self._add("boilover", tr(say("Study panel")), self._toggle_panel)
        self.button.setCheckable(True)
        iface.addToolBarIcon(self.button)
        self._add("boilover", tr(say("Load the example depot")), self.show_example)
        for job in JOBS:
            self._add(job.algorithm, tr(job.label) + "…", partial(_open_dialog, job.algorithm))

    @staticmethod
    def _signals() -> list[pyqtBoundSignal]:
        return [QgsProject.instance().layersAdded, QgsProject.instance().readProject, events.arrived]

    def _follow_results(self, *_: object) -> None:
        project = QgsProject.instance()
        layers, layouts = project.mapLayers().values(), project.layoutManager().printLayouts()
        if not self._followers and (any(map(is_result, layers)) or any(mark(item, STUDY) for item in layouts)):
            self._watcher()

    def _watcher(self) -> Watcher:
        from .project.selection import Selection
        from .project.watching import Watcher

        self._followers = self._followers or (Watcher(QgsProject.instance()), Selection(QgsProject.instance()))
        return self._followers[0]

    def _add(self, icon_name: str, label: str, slot: Callable[[], object]) -> QAction:
        action = QAction(icon(icon_name), label)
        action.triggered.connect(lambda: slot())
        self._iface.addPluginToMenu(self._title, action)
        self._actions.append(action)
        return action

    def _toggle_panel(self) -> None:
        if self.button.isChecked():
            self._open_panel()
        elif self.panel is not None:
            self.panel.close()

    def _open_panel(self) -> None:
        from .panel.dock import StudyPanel

        if self.panel is None:
            self.panel = StudyPanel(self._iface, self._watcher())
            self._iface.addTabifiedDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel, [], True)
            self.panel.openedStateChanged.connect(self.button.setChecked)
        self.panel.setUserVisible(True)
        self.button.setChecked(True)
        self.panel.suggest_layers()

    def show_example(self) -> None:
        """Load the depot and open the panel on it, so that its zones are there with no further click."""
        from .project.example import load_example

        project, canvas = QgsProject.instance(), self._iface.mapCanvas()
        was_empty = not project.mapLayers()
        tanks = load_example(project)
        if was_empty:
            project.setCrs(tanks.crs())
        self._iface.setActiveLayer(tanks)
        view = canvas.mapSettings().layerExtentToOutputExtent(tanks, tanks.extent().buffered(700))
        # QGIS zooms to a project's first layer a moment later, which would undo this.
        QTimer.singleShot(0, lambda: (canvas.setExtent(view), canvas.refresh()))
        self._open_panel()

    def remove(self) -> None:
        if self.panel is not None:
            self.panel.stop()
            self._iface.removeDockWidget(self.panel)
            sip.delete(self.panel)
        for signal in self._signals():
            signal.disconnect(self._follow_results)
        for follower in self._followers or ():
            follower.stop()
        self._iface.removeToolBarIcon(self.button)
        for action in self._actions:
            self._iface.removePluginMenu(self._title, action)
