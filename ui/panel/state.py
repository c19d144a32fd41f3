"""What the user has chosen in the panel. It is saved in the project."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...boilover_physics.core.layer import unique_name
from ...boilover_physics.declarations.study_settings import StudySettings
from ...boilover_physics.jobs.table import STUDY
from ...boilover_physics.study.folder import holds_study
from ...boilover_physics.study.recipe import is_file_setting
from ..project.group import StudyGroup, Subject, find_study
from ..project.marks import FOLDER, mark, table_of
from ..project.storage import temporary_file
from ..text import language

_ENTRY = ("boilover", "panel")
_DECLARED = StudySettings.declared()
# The settings that name columns, with the input whose columns they are.
_COLUMNS = {name: item.layer or "inventory" for name, item in _DECLARED.items() if item.kind in ("column", "columns")}


class PanelState(QObject):
    changed = pyqtSignal()

    def __init__(self, project: QgsProject, parent: QObject) -> None:
        super().__init__(parent)
        self.project = project
        self.layer_ids: dict[str, str] = {}  # by the name of the study's input
        self.given: dict[str, Any] = {}  # settings
        self.chosen_folder = ""

    def layer(self, part: str) -> QgsVectorLayer | None:
        layer = self.project.mapLayer(self.layer_ids.get(part, ""))
        return layer if isinstance(layer, QgsVectorLayer) and layer.isValid() else None

    @property
    def tanks(self) -> QgsVectorLayer | None:
        return self.layer("inventory")

    @property
    def study(self) -> StudyGroup | None:
        """Give the study of these tanks, if they have been run."""
        study = None if self.tanks is None else find_study(self.project, Subject.of(self.tanks))
        return study if study is not None and study.layers("tanks") else None

    @property
    def files(self) -> list[str]:
        """List the files that the settings name."""
        return [value for name, value in self.given.items() if is_file_setting(name, _DECLARED[name], value)]

    @property
    def has_lost_scenarios(self) -> bool:
        """Tell whether the layer of given scenarios was removed, or its file is gone."""
        return bool(self.layer_ids.get("scenarios")) and self.layer("scenarios") is None

    def value(self, name: str) -> Any:
        return self.given.get(name, language() if name == "language" else _DECLARED[name].default)

    def settings(self) -> StudySettings:
        """Give the study's settings. Raise InputError if they are not valid."""
        return StudySettings.of({"language": language(), **self.given})

    def set_value(self, name: str, value: Any) -> None:
        self.given[name] = value
        self.given = {key: value for key, value in self.given.items() if value is not None}
        self._save()

    def set_layer(self, part: str, layer: QgsVectorLayer | None) -> None:
        layer_id = "" if layer is None else layer.id()
        if layer_id == self.layer_ids.get(part, ""):
            return
        self.layer_ids[part] = layer_id
        self.given = {name: value for name, value in self.given.items() if _COLUMNS.get(name) != part}
        if part == "inventory":
            self.chosen_folder = ""
            if study := self.study:
                self._take_over(study)
        self._save()

    def set_folder(self, folder: str) -> None:
        if folder != self.chosen_folder:
            self.chosen_folder = folder
            self._save()

    def replace(self, layers: dict[str, QgsVectorLayer], given: dict[str, Any], folder: str) -> None:
        self.layer_ids = {part: layer.id() for part, layer in layers.items()}
        self.given, self.chosen_folder = given, folder
        self._save()

    def follow(self, study: StudyGroup) -> None:
        """Take over the settings of a run, which may have come from a dialog: the live zones must follow them."""
        self._take_over(study)
        self._save()

    def _take_over(self, study: StudyGroup) -> None:
        settings = {name: value for name, value in study.settings().items() if name in _DECLARED}
        self.given = {name: value for name, value in (self.given | settings).items() if value is not None}
        if folder := mark(study.node, FOLDER):
            self.layer_ids = {"inventory": self.layer_ids.get("inventory", "")}
            self.chosen_folder = folder
        self.layer_ids |= {part: layer.id() for part, layer in study.input_layers().items()}

    def differs_from(self, study: StudyGroup) -> bool:
        """Tell whether the settings, or the choice of layers, are not those of the last run."""
        now, then = json.loads(json.dumps(vars(self.settings()))), study.settings()
        if any(now.get(name, value) != value for name, value in then.items() if name != "skip_invalid"):
            return True
        chosen = {port.name: layer.id() for port in STUDY.inputs if (layer := self.layer(port.name)) is not None}
        used = {part: layer_id for part, (layer_id, _) in study.input_digests().items()}
        if not mark(study.node, FOLDER):  # a run of the zones alone has neither targets nor site
            return chosen.get("scenarios") != used.get("scenarios")
        return chosen != used

    @property
    def folder(self) -> Path:
        """Give the folder that was chosen, or else a new one beside the project, or else beside the tanks."""
        if self.chosen_folder:
            return Path(self.chosen_folder)
        file = None if self.tanks is None else table_of(self.tanks)[0]
        if not self.project.absolutePath() and (file is None or not file.exists()):
            return temporary_file("study")
        beside = Path(self.project.absoluteFilePath()) if self.project.absolutePath() else file or Path()
        taken = {path.name.lower() for path in beside.parent.glob("*_study*") if holds_study(path) or path.is_file()}
        return beside.with_name(unique_name(f"{beside.stem}_study", taken))

    def _save(self) -> None:
        self.write()
        self.changed.emit()

    def write(self) -> None:
        """Store the state in the project. Paths are stored as its own are, so write again when it gets another name."""
        entry = {
            "layers": self.layer_ids,
            "settings": self._with_paths(self.given, self.project.writePath),
            "folder": self.project.writePath(self.chosen_folder),
        }
        if self.layer_ids or self.given:
            self.project.writeEntry(*_ENTRY, json.dumps(entry))

    def read(self) -> None:
        entry = json.loads(self.project.readEntry(*_ENTRY)[0] or "{}")
        known = {name: value for name, value in entry.get("settings", {}).items() if name in _DECLARED}
        self.layer_ids, self.given = entry.get("layers", {}), self._with_paths(known, self.project.readPath)
        self.chosen_folder = self.project.readPath(entry.get("folder", ""))
        self.changed.emit()

    @staticmethod
    def _with_paths(settings: dict[str, Any], convert: Any) -> dict[str, Any]:
        return {
            name: convert(value) if is_file_setting(name, _DECLARED[name], value) else value
            for name, value in settings.items()
        }
