"""The foot of the panel: where the study stands, its view, and its buttons."""

from __future__ import annotations

from typing import NamedTuple

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QHBoxLayout, QMenu, QProgressBar, QPushButton, QToolButton, QVBoxLayout, QWidget

from ...boilover_physics.core.findings import MISSING
from ...boilover_physics.core.messages import say
from ...boilover_physics.run.preview import Preview
from ..project.group import VIEW, StudyGroup
from ..project.marks import mark
from ..project.views import VIEWS
from ..text import tr
from .controls import ComboBox, plain_label
from .state import PanelState

_ALERT = "background: #ffe100; color: black; padding: 3px"
_QUIET = "padding: 3px"
SCENARIOS_LOST = say("The layer of given scenarios is gone. Choose it again, or choose – to go without.")

_MOST_LINES = 4


class Status(NamedTuple):
    text: str
    look: str = _QUIET


def status_of(state: PanelState, preview: Preview) -> Status:
    tanks, study = state.tanks, state.study
    if tanks is None:
        return Status(say("Choose the tanks, or make a new layer for them."))
    if not tanks.featureCount():
        return Status(say("Click on the map to place a tank."))
    lines = [preview.fault] if preview.fault else []
    if state.has_lost_scenarios:
        lines.append(SCENARIOS_LOST)
    if invalid := sum(finding.count for finding in preview.findings if finding.code == "invalid_tanks"):
        lines.append(say("Tanks that lack their zones: {count}. See the findings.", count=invalid))
    elif any(finding.severity == MISSING for finding in preview.findings):
        lines.append(say("Some zones are missing. See the findings."))
    if study is None:
        return Status("\n".join(lines) or say("Not run yet. The zones on the map follow your edits."))
    if study.is_edited:
        return Status("\n".join([say("Out of date: the inputs differ from run {id}.", id=study.run), *lines]), _ALERT)
    return Status("\n".join([say("Up to date: run {id}.", id=study.run), *lines]))


def failure(text: str) -> Status:
    return Status(text, _ALERT)


class Footer(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.status, self.progress, self.view, self.menu = plain_label(), QProgressBar(), ComboBox(), QMenu(self)
        self.run, self.sheet, self.note = QPushButton(), QPushButton(tr(say("Sheet"))), QPushButton(tr(say("Note")))
        for name in ("status", "view", "run", "sheet", "note"):
            getattr(self, name).setObjectName(name)
        self.status.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.view.setToolTip(tr(say("What the map shows")))
        more = QToolButton()
        more.setText(tr(say("More")))
        more.setMenu(self.menu)
        more.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 0, 4, 4)
        layout.setSpacing(3)
        layout.addWidget(self.status)
        layout.addWidget(self.progress)
        for widgets in ((self.run, self.view), (self.sheet, self.note, more)):
            layout.addLayout(row := QHBoxLayout())
            for widget in widgets:
                row.addWidget(widget, 0 if widget is more else 1)

    def show_status(self, status: Status) -> None:
        self.status.setText("\n".join(tr(status.text).split("\n")[:_MOST_LINES]))
        self.status.setStyleSheet(status.look)

    def show_study(self, study: StudyGroup | None, has_tanks: bool, is_running: bool, has_note: bool) -> None:
        self.run.setText(tr(say("Cancel") if is_running else say("Run the study")))
        self.run.setEnabled(has_tanks or is_running)
        self.progress.setVisible(is_running)
        views = ["zones"] if study is None else dict.fromkeys(["zones", *study.views()])
        self.view.fill({view: tr(VIEWS[view][0]) for view in views}, study and mark(study.node, VIEW))
        self.sheet.setEnabled(study is not None and bool(study.layouts()))
        self.note.setEnabled(has_note)
