"""What the user has chosen in the panel, for the tanks that it is on."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...boilover_physics.core.layer import unique_name
from ...boilover_physics.core.messages import say
from ...boilover_physics.declarations.study_settings import StudySettings
from ...boilover_physics.jobs.table import STUDY
from ...boilover_physics.study.folder import holds_study
from ..project.group import StudyGroup, earlier_group
from ..project.made_from import Choices, Input, MadeFrom
from ..project.marks import PANEL, events, table_of
from ..project.storage import temporary_file
from ..text import language

_DECLARED = StudySettings.declared()
# The settings that name columns, with the input whose columns they are.
_COLUMNS = {name: item.layer or "inventory" for name, item in _DECLARED.items() if item.kind in ("column", "columns")}


class PanelState(QObject):
    changed = pyqtSignal()

    def __init__(self, project: QgsProject, parent: QObject) -> None:
        super().__init__(parent)
        self.project, self.choices = project, Choices.of(project)
        self._scratch_folder = temporary_file("study")

    @property
    def layer_ids(self) -> dict[str, str]:
        return self.choices.layer_ids

    @property
    def given(self) -> dict[str, Any]:
        return self.choices.given

    @property
    def chosen_folder(self) -> str:
        return self.choices.folder

    def layer(self, part: str) -> QgsVectorLayer | None:
        layer = self.project.mapLayer(self.layer_ids.get(part, ""))
        return layer if isinstance(layer, QgsVectorLayer) and layer.isValid() else None

    @property
    def tanks(self) -> QgsVectorLayer | None:
        return self.layer("inventory")

    @property
    def study(self) -> StudyGroup | None:
        """Give the panel's study of these tanks, if it has one."""
        return None if self.tanks is None else self._study_of(self.tanks)

    def _study_of(self, tanks: QgsVectorLayer) -> StudyGroup | None:
        return earlier_group(self.project, MadeFrom(PANEL, {"inventory": Input.of(tanks)}))

    @property
    def lost(self) -> list[str]:
        """Say which of the chosen layers were removed, or have lost their file."""
        return [
            say('The layer for "{cause}" is gone. Choose it again, or choose – to go without.', cause=port.label)
            for port in STUDY.inputs[1:]
            if self.layer_ids.get(port.name) and self.layer(port.name) is None
        ]

    def value(self, name: str) -> Any:
        if name != "language" or name in self.given:
            return self.given.get(name, _DECLARED[name].default)
        study = self.study  # keeps its language in a QGIS that has another
        return language() if study is None else study.made_from.settings.get(name, language())

    def settings(self) -> StudySettings:
        """Give the study's settings. Raise InputError if they are not valid."""
        return StudySettings.of({**self.given, "language": self.value("language")})

    def set_value(self, name: str, value: object) -> None:
        self._choose(given={key: each for key, each in (self.given | {name: value}).items() if each is not None})

    def set_layer(self, part: str, layer: QgsVectorLayer | None) -> None:
        layer_id = "" if layer is None else layer.id()
        if layer_id == self.layer_ids.get(part, ""):
            return
        if part == "inventory" and self.layer_ids.get(part):  # another site, which has its own choices
            study = None if layer is None else self._study_of(layer)
            self.choices = Choices.of(self.project, layer_id if study is None else study.made_from.main.layer_id)
        elif part == "inventory" and (earlier := Choices.of(self.project, layer_id)).layer_ids:
            self.choices = earlier
        else:
            self.choices.given = {name: value for name, value in self.given.items() if _COLUMNS.get(name) != part}
        self._choose(layer_ids=self.layer_ids | {part: layer_id})

    def set_folder(self, folder: str) -> None:
        if folder != self.chosen_folder and folder != str(self._scratch_folder):
            self._choose(folder=folder)

    def replace(self, layers: dict[str, QgsVectorLayer], given: dict[str, Any], folder: str) -> None:
        self._choose(layer_ids={part: layer.id() for part, layer in layers.items()}, given=given, folder=folder)

    @property
    def folder(self) -> Path:
        """Give the project's own folder, or else a new one beside the project, or else beside the tanks."""
        if self.chosen_folder:
            return Path(self.chosen_folder)
        file = None if self.tanks is None else table_of(self.tanks)[0]
        if not self.project.absolutePath() and (file is None or not file.exists()):
            return self._scratch_folder
        beside = Path(self.project.absoluteFilePath()) if self.project.absolutePath() else file or Path()
        taken = {path.name.lower() for path in beside.parent.glob("*_study*") if holds_study(path) or path.is_file()}
        return beside.with_name(unique_name(f"{beside.stem}_study", taken))

    def _choose(self, **changes: Any) -> None:
        replace(self.choices, **changes).save(self.project)
        self.read()
        events.chosen.emit()

    def read(self) -> None:
        self.choices = Choices.of(self.project)
        self.changed.emit()
