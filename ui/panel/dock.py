"""The panel itself, which ties its parts to the project."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from qgis.core import QgsProject
from qgis.gui import QgisInterface, QgsDockWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QFrame, QScrollArea, QTabWidget, QVBoxLayout, QWidget

from ...boilover_physics.core.findings import ERROR, gravest_first
from ...boilover_physics.core.messages import say
from ...boilover_physics.errors import InputError
from ...boilover_physics.jobs.table import STUDY
from ..background import disconnect
from ..inputs.candidates import likely_inputs
from ..processing.parameters import input_key
from ..project.group import VIEW, studies
from ..project.made_from import Choices
from ..project.marks import events, mark
from ..project.watching import Watcher
from ..text import tr
from .actions import Actions
from .findings import FindingList
from .footer import Footer, Status, status_of, with_failure
from .forms import InputsForm, SettingsForm
from .live import LiveZones
from .people import PeopleLayers
from .questions import ColumnChoices, Questions
from .result import ResultView
from .running import Runner
from .state import PanelState
from .tank_view import TankView

_RESULT_TAB, _INPUTS_TAB, _FINDINGS_TAB = range(3)


def _scrolling(*widgets: QWidget) -> QScrollArea:
    area, page = QScrollArea(), QWidget()
    layout = QVBoxLayout(page)
    layout.setContentsMargins(2, 2, 2, 2)
    for widget in widgets:
        layout.addWidget(widget)
    layout.addStretch()
    area.setWidget(page)
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    return area


class StudyPanel(QgsDockWidget):
    def __init__(self, iface: QgisInterface, watcher: Watcher) -> None:
        super().__init__(tr(say("Boil-over study")))
        self.setObjectName("BoiloverStudyPanel")
        self._iface, self._watcher, self._failure = iface, watcher, ""
        self._was_stale = False
        self._of_tanks: list[object] = []
        self._site_id = ""  # the tanks for which a tab was last chosen
        self._gone: set[str] = set()  # of the chosen layers
        self.state = state = PanelState(QgsProject.instance(), self)
        self.live, self.runner = LiveZones(state, watcher), Runner(state)
        self._inputs, self._questions, self._columns = InputsForm(state), Questions(state), ColumnChoices(state)
        self._findings, self._tank, self._settings = FindingList(iface.mapCanvas()), TankView(), SettingsForm(state)
        self._people, self._footer, self._tabs = PeopleLayers(state), Footer(), QTabWidget()
        self._actions = Actions(iface, state, watcher, self)
        self._result = ResultView(state, iface.mapCanvas())
        self._lay_out()
        self._connect_controls()
        self._connect_project()
        self._read_project()

    @property
    def is_busy(self) -> bool:
        return self.live.is_busy or self.runner.is_running or self._watcher.is_busy

    def _lay_out(self) -> None:
        self._tabs.addTab(_scrolling(self._result), tr(say("Result")))
        self._tabs.addTab(_scrolling(self._questions, self._people, self._columns), tr(say("Inputs")))
        self._tabs.addTab(self._findings, "")
        self._tabs.addTab(_scrolling(self._tank), tr(say("Tank")))
        self._tabs.addTab(_scrolling(self._settings), tr(say("Settings")))
        self._tabs.setStyleSheet("QTabBar::tab { padding: 3px 4px }")
        page = QWidget()
        page.setMinimumWidth(340)
        layout = QVBoxLayout(page)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addWidget(self._inputs)
        layout.addWidget(self._tabs, 1)
        layout.addWidget(self._footer)
        self.setWidget(page)

    def _connect_controls(self) -> None:
        footer, actions = self._footer, self._actions
        for part, button in self._inputs.new_buttons.items():
            button.clicked.connect(self._guarded(partial(actions.new, part)))
        for button, action in {
            footer.spot: self._toggle_spot,
            footer.run: self._run_or_cancel,
            footer.sheet: actions.open_sheet,
            footer.note: actions.open_note,
        }.items():
            button.clicked.connect(self._guarded(action))
        for label, action in actions.further().items():
            footer.menu.addAction(tr(label)).triggered.connect(self._guarded(action))
        self._result.tool.setButton(footer.spot)
        self._result.tool.canvasClicked.connect(lambda *_: self._tabs.setCurrentIndex(_RESULT_TAB))
        footer.view.activated.connect(self._choose_view)
        self.state.changed.connect(self._state_changed)
        self.live.updated.connect(self._show_live)
        self.runner.progressed.connect(lambda percent: footer.progress.setValue(int(percent)))
        self.runner.arrived.connect(self._results_arrived)
        self.runner.ended.connect(self._run_ended)
        self.visibilityChanged.connect(self._follow_if_open)

    def _connect_project(self) -> None:
        project = self.state.project
        self._connections = [
            project.readProject.connect(self._read_project),
            project.cleared.connect(self._read_project),
            project.layersAdded.connect(self._show_layers),
            events.chosen.connect(self._read_if_other),
            project.layersWillBeRemoved["QStringList"].connect(self._layers_going),
            project.layersRemoved.connect(self._show_layers),
            self._watcher.changed.connect(self._show_study),
        ]

    def stop(self) -> None:
        """Stop all work and disconnect the signals, before the plugin is unloaded."""
        disconnect([*self._connections, *self._of_tanks])
        self.state.changed.disconnect()
        self.visibilityChanged.disconnect(self._follow_if_open)
        self.runner.arrived.disconnect()
        self.runner.ended.disconnect()
        self.runner.cancel_and_wait()
        self.live.stop()
        self._iface.mapCanvas().unsetMapTool(self._result.tool)
        self._cover_only("")

    def _guarded(self, action: Callable[[], None]) -> Callable[..., None]:
        def run(*_: object) -> None:
            try:
                self._failure = ""
                action()
            except (InputError, OSError) as error:
                self._failure = str(error)
            self._show_study()

        return run

    def suggest_layers(self) -> None:
        """Choose likely layers for the parts that have none."""
        if self.state.tanks is None:
            likely = likely_inputs(STUDY, self.state.project, self._iface.activeLayer())
            for port in STUDY.inputs:
                if self.state.layer(port.name) is None and (port.name == "inventory" or self.state.study is None):
                    self.state.set_layer(port.name, likely.get(input_key(port)))

    def _read_project(self, *_: object) -> None:
        self.runner.cancel()
        self._failure, self._was_stale = "", False
        self._result.tool.clear()
        self.live.forget()
        self.state.read()

    def _read_if_other(self) -> None:
        if Choices.of(self.state.project) != self.state.choices:  # once the project has another name
            self.state.read()

    def _show_layers(self, *_: object) -> None:
        self._inputs.show_state()
        self._people.offer_layers()
        if set(self.state.layer_ids.values()) - {"", *self.state.project.mapLayers()} != self._gone:
            self._gone = set(self.state.layer_ids.values()) - {"", *self.state.project.mapLayers()}
            self._follow_if_open()

    def _toggle_spot(self) -> None:
        canvas, tool = self._iface.mapCanvas(), self._result.tool
        if canvas.mapTool() is tool:
            canvas.unsetMapTool(tool)
        else:
            canvas.setMapTool(tool)

    def _layers_going(self, layer_ids: list[str]) -> None:
        if set(layer_ids) & set(self.state.layer_ids.values()):
            self.runner.cancel()

    def _forget_failure(self) -> None:
        """Drop it after an edit, which may have mended its cause."""
        self._failure = ""

    def _state_changed(self) -> None:
        self._failure = ""
        disconnect(self._of_tanks)
        if (tanks := self.state.tanks) is not None:
            self._of_tanks = [
                tanks.selectionChanged.connect(self._show_selection),
                tanks.layerModified.connect(self._forget_failure),
            ]
        self._inputs.show_state()
        self._people.show_state()
        self._settings.show_state()
        self._follow_if_open()

    def _follow_if_open(self, *_: object) -> None:
        if self.isHidden():
            self.live.stop_following()
        else:
            self.live.follow()
        self._show_study()

    def _show_live(self) -> None:
        live = self.live.current
        self._questions.show_preview(live.preview)
        self._columns.show_preview(live.preview)
        self._people.show_state()
        needs_answers = self.state.study is None and (
            live.preview.fault or any(each.severity == ERROR for each in live.preview.findings)
        )
        if self._site_id != self.state.layer_ids.get("inventory") and (live.preview.run or live.preview.fault):
            self._tabs.setCurrentIndex(_INPUTS_TAB if needs_answers else _RESULT_TAB)
            self._site_id = self.state.layer_ids.get("inventory", "")
        self._show_selection()
        self._show_study()

    def _show_selection(self, *_: object) -> None:
        self._tank.show_selection(self.live.current, self.state.tanks)
        self.live.show_selection()

    def _show_study(self) -> None:
        study, live = self.state.study, self.live.current
        last = None if study is None else self._watcher.answers.get(study.key)
        is_stale = last is not None and last.verdict.has_stale_zones
        if study is not None and is_stale and not self._was_stale and not self.isHidden():
            study.show("zones")
        self._was_stale = is_stale
        # The live zones stand in for those of the last run, which would otherwise show through them.
        is_live = study is None or (is_stale and mark(study.node, VIEW) == "zones")
        is_live = is_live and self.state.tanks is not None and not self.isHidden()
        self.live.set_shown(is_live)
        self._cover_only(study.key if study is not None and is_live else "")

        answer = None if self._watcher.is_busy else last
        status = status_of(self.state, live.preview, answer)
        if self.runner.printer.is_running and not (last and answer and last.verdict.stale):
            status = Status(say("The results are written. The sheets and the note follow…"))
        self._footer.show_status(with_failure(status, self._failure))
        stored = last.verdict.stored if last is not None and not last.verdict.stale else None
        has_note = answer is not None and not answer.why_not and not self.runner.is_running
        self._footer.show_study(study, self.state.tanks is not None, self.runner.is_running, has_note)
        findings = gravest_first(stored.run.findings if stored else live.preview.findings)
        self._findings.show_findings(findings, live, self.state.tanks)
        self._tabs.setTabText(_FINDINGS_TAB, tr(say("Findings ({count})", count=len(findings))))
        self._result.show_result(stored, live.preview)

    def _cover_only(self, key: str) -> None:
        for study in studies(self.state.project):
            study.cover(study.key == key)

    def _choose_view(self, *_: object) -> None:
        if study := self.state.study:
            study.show(self._footer.view.currentData())
        self._show_study()

    def _run_or_cancel(self) -> None:
        if self.runner.is_running:
            self.runner.cancel()
            return
        if self.state.lost:
            raise InputError(self.state.lost[0])
        self._watcher.reload_saved()
        self.state.set_folder(str(self.state.folder))
        self._footer.progress.setValue(0)
        self.runner.start()

    def _run_ended(self, error: str, log: list[str]) -> None:
        self._watcher.ask()
        self._failure = error
        if not error and log:
            self._actions.tell_summary(log)
        self._show_study()

    def _results_arrived(self) -> None:
        self._watcher.ask()
        self._tabs.setCurrentIndex(_RESULT_TAB)
