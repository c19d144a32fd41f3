"""The foot of the panel: where the study stands, its view, and its buttons."""

from __future__ import annotations

from typing import NamedTuple

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QHBoxLayout, QMenu, QProgressBar, QPushButton, QToolButton, QVBoxLayout, QWidget

from ...boilover_physics.core.findings import MISSING, Finding
from ...boilover_physics.core.messages import say
from ...boilover_physics.run.preview import Preview
from ..project.group import VIEW, StudyGroup
from ..project.marks import mark
from ..project.views import VIEWS
from ..project.watching import Answer
from ..text import tr
from .controls import ComboBox, plain_label
from .state import PanelState

_ALERT = "background: #ffe100; color: black; padding: 3px"
_QUIET = "padding: 3px"

_MOST_LINES = 4


class Status(NamedTuple):
    text: str
    look: str = _QUIET


def status_of(state: PanelState, preview: Preview, answer: Answer | None) -> Status:
    """Say where the study stands. `answer` is None while the watcher is asking."""
    tanks, study = state.tanks, state.study
    if tanks is None:
        return Status(say("Choose the tanks, or make a new layer for them."))
    if study is None and not tanks.featureCount():
        return Status(say("Click on the map to place a tank."))
    stored = answer.verdict.stored if answer and not answer.why_not else None
    lines = [*filter(None, [preview.fault]), *state.lost, *_gaps(stored.run.findings if stored else preview.findings)]
    if study is None:
        return Status("\n".join(lines) or say("Not run yet. The zones on the map follow your edits."))
    if answer is None:
        return Status("\n".join([say("Checking whether the study is still current…"), *lines]))
    if stored is None:
        return Status("\n".join([say("Out of date. {cause}", cause=answer.why_not), *lines]), _ALERT)
    ids = say("Up to date: run {id}, study {study}.", id=stored.run.id, study=stored.run.study)
    return Status(
        "\n".join([ids if stored.run.study else say("Up to date: run {id}.", id=stored.run.id), *lines]),
        _ALERT if lines else _QUIET,
    )


def _gaps(findings: list[Finding]) -> list[str]:
    if invalid := sum(finding.count for finding in findings if finding.code == "invalid_tanks"):
        return [say("Tanks that lack their zones: {count}. See the findings.", count=invalid)]
    is_incomplete = any(finding.severity == MISSING for finding in findings)
    return [say("Some zones or people are missing. See the findings.")] if is_incomplete else []


def with_failure(status: Status, failure: str) -> Status:
    """Add why the last action failed, under where the study stands."""
    first = status.text.partition("\n")[0]
    return Status("\n".join(dict.fromkeys([first, *failure.split("\n")])), _ALERT) if failure else status


class Footer(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.status, self.progress, self.view, self.menu = plain_label(), QProgressBar(), ComboBox(), QMenu(self)
        self.run, self.sheet, self.note = QPushButton(), QPushButton(tr(say("Sheet"))), QPushButton(tr(say("Note")))
        self.spot = QPushButton(tr(say("Spot")))
        self.spot.setCheckable(True)
        self.spot.setToolTip(tr(say("Click on the map for the zone, the level and the heat at that spot")))
        for name in ("status", "view", "run", "sheet", "note", "spot"):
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
        for widgets in ((self.run, self.view), (self.sheet, self.note, self.spot, more)):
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
