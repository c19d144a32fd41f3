"""What the user has chosen in the panel, for the tanks that it is on."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...boilover_physics.core.job import all_under, input_of, numbered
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

    @property
    def target_ids(self) -> list[str]:
        return list(filter(None, all_under("targets", self.layer_ids)))

    def layer(self, part: str) -> QgsMapLayer | None:
        layer = self.project.mapLayer(self.layer_ids.get(part, ""))
        return layer if layer is not None and layer.isValid() else None

    def fields(self, part: str) -> list[str]:
        layer = self.layer(part)
        return layer.fields().names() if isinstance(layer, QgsVectorLayer) else []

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
            for part, layer_id in self.layer_ids.items()
            if input_of(part) == port.name and layer_id and self.layer(part) is None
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

    def set_layer(self, part: str, layer: QgsMapLayer | None) -> None:
        layer_id = "" if layer is None else layer.id()
        if layer_id == self.layer_ids.get(part, ""):
            return
        if part == "targets":
            self.set_targets(1, layer)
            return
        if part == "inventory" and self.layer_ids.get(part):  # another site, which has its own choices
            study = None if layer is None else self._study_of(layer)
            self.choices = Choices.of(self.project, layer_id if study is None else study.made_from.main.layer_id)
        elif part == "inventory" and (earlier := Choices.of(self.project, layer_id)).layer_ids:
            self.choices = earlier
        else:
            self.choices.given = {name: value for name, value in self.given.items() if _COLUMNS.get(name) != part}
        self._choose(layer_ids=self.layer_ids | {part: layer_id})

    def set_targets(self, place: int, layer: QgsMapLayer | None) -> None:
        """Put a layer at that place among the targets, or remove the one there. The others keep their options."""
        before = self.target_ids
        after = [*before[: place - 1], *([] if layer is None else [layer.id()]), *before[place:]]
        after = list(dict.fromkeys(after))
        moved = {str(old): after.index(key) + 1 for old, key in enumerate(before, 1) if key in after}
        options = ((*key.partition(":"), value) for key, value in (self.value("per_layer") or {}).items())
        given = {name: value for name, value in self.given.items() if moved or _COLUMNS.get(name) != "targets"}
        given["per_layer"] = {f"{moved[old]}:{option}": value for old, _, option, value in options if old in moved}
        others = {part: key for part, key in self.layer_ids.items() if input_of(part) != "targets"}
        self._choose(
            layer_ids=others | numbered("targets", after or [""]),
            given={name: value for name, value in given.items() if value != {}},
        )

    def set_folder(self, folder: str) -> None:
        if folder != self.chosen_folder and folder != str(self._scratch_folder):
            self._choose(folder=folder)

    def replace(self, layers: dict[str, QgsMapLayer], given: dict[str, Any], folder: str) -> None:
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
