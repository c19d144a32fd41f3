"""What a group's results were made from, and what the user has chosen in the panel. Both are saved in the project."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsLayerTreeGroup, QgsMapLayer, QgsPathResolver, QgsProject, QgsRasterLayer, QgsVectorLayer

from ...boilover_physics.declarations.study_settings import StudySettings
from ...boilover_physics.study.recipe import is_file_setting
from .marks import PANEL, mark, table_of

_MADE_FROM, _ENTRY = "boilover/made_from", ("boilover", "panel")
# What 1.1.0 kept on a group.
_EARLIER = ("digests", "settings", "files", "folder", "source_id", "source", "layers_edited", "settings_edited")


class Input(NamedTuple):
    """An input: a layer of the project, or else where to open it."""

    layer_id: str
    uri: str = ""
    provider: str = ""
    rows: list[int] | None = None  # the ids of its features, if only some were run
    digest: str = ""  # of all its rows, where the results have no id that covers them

    @classmethod
    def of(cls, layer: QgsMapLayer, rows: list[int] | None = None) -> Input:
        """Keep the address of a file alone: that of a server may hold a password."""
        return cls(layer.id(), layer.source() if table_of(layer)[0] else "", layer.providerType(), rows)

    def is_same(self, other: Input) -> bool:
        return self.layer_id == other.layer_id or (bool(self.uri) and self.uri == other.uri)

    def layer(self, project: QgsProject) -> QgsMapLayer | None:
        layer = project.mapLayer(self.layer_id)
        if layer is None and self.uri and self.provider == "gdal":
            layer = QgsRasterLayer(self.uri)
        elif layer is None and self.uri:
            layer = QgsVectorLayer(self.uri, "", self.provider, QgsVectorLayer.LayerOptions(False))
        return layer if layer is not None and layer.isValid() else None


@dataclass(frozen=True)
class MadeFrom:
    job: str  # an algorithm, or PANEL
    sources: dict[str, Input]  # by the name of their input, the main one first
    settings: dict[str, Any] = field(default_factory=dict)  # which a shapefile or a temporary result cannot hold
    files: dict[str, str] = field(default_factory=dict)  # like `Input.digest`, for the files that they name
    selected_from: dict[str, int] = field(default_factory=dict)  # as in study.json
    worse: list[str] | None = None  # of a comparison, which may have no row to say why the new run is worse

    @property
    def main(self) -> Input:
        return next(iter(self.sources.values()), Input(""))

    def replaces(self, other: MadeFrom) -> bool:
        """Tell whether both are the same algorithm on the same input, or on a part of it."""
        is_same_extent = (self.main.rows is None) == (other.main.rows is None)
        return self.job == other.job and self.main.is_same(other.main) and is_same_extent

    def save(self, node: QgsLayerTreeGroup) -> None:
        node.setCustomProperty(_MADE_FROM, json.dumps(asdict(self)))
        for name in _EARLIER:
            node.removeCustomProperty(f"boilover/{name}")

    @classmethod
    def of(cls, node: QgsLayerTreeGroup, project: QgsProject) -> MadeFrom:
        if not (text := mark(node, _MADE_FROM)):
            return _as_first_stored(node, project)
        entries = json.loads(text)
        entries["sources"] = {name: Input(*source) for name, source in entries["sources"].items()}
        return cls(**entries)


def _as_first_stored(node: QgsLayerTreeGroup, project: QgsProject) -> MadeFrom:
    """Read a group of 1.1.0, in which the panel and the toolbox shared one."""
    digests, settings, files = (json.loads(mark(node, f"boilover/{name}") or "{}") for name in _EARLIER[:3])
    sources = {name: Input(layer_id, digest=digest) for name, (layer_id, digest) in digests.items()}
    job = "study" if mark(node, "boilover/folder") else "hazardzones" if sources else ""
    if job == "study" and sources and sources["inventory"].layer_id in _entries(project):
        job = PANEL
    return MadeFrom(job, sources, settings, files)


def _with_paths(settings: Mapping[str, Any], convert: Callable[[str], str]) -> dict[str, Any]:
    """Convert the paths among some settings. A project stores them as it does its layers', to be moved with it."""
    declared = StudySettings.declared()
    return {
        name: convert(value) if name in declared and is_file_setting(name, declared[name], value) else value
        for name, value in settings.items()
    }


def setting_paths(settings: Mapping[str, object]) -> list[str]:
    """List the files that some settings name."""
    declared = StudySettings.declared()
    return [
        str(value)
        for name, value in settings.items()
        if name in declared and is_file_setting(name, declared[name], value)
    ]


def _entries(project: QgsProject) -> dict[str, Any]:
    """Give the panel's choices for each layer of tanks, by its id, the present one first."""
    entry = json.loads(project.readEntry(*_ENTRY)[0] or "{}")
    others = entry.pop("others", {})
    return {entry.get("layers", {}).get("inventory", ""): entry, **others}


@dataclass
class Choices:
    """What the user has chosen in the panel for one layer of tanks."""

    layer_ids: dict[str, str] = field(default_factory=dict)  # by the name of the study's input
    given: dict[str, Any] = field(default_factory=dict)  # settings
    folder: str = ""  # "" until it is chosen or run, and where it is another project's

    @classmethod
    def of(cls, project: QgsProject, tanks_id: str | None = None) -> Choices:
        """Read those for some tanks, or else the present ones."""
        entries = _entries(project)
        entry = next(iter(entries.values())) if tanks_id is None else entries.get(tanks_id, {})
        known = {name: value for name, value in entry.get("settings", {}).items() if name in StudySettings.declared()}
        return cls(entry.get("layers", {}), _with_paths(known, project.readPath), _own_folder(entry, project))

    def save(self, project: QgsProject) -> None:
        """Make these the present ones."""
        others = {key: entry for key, entry in _entries(project).items() if project.mapLayer(key) is not None}
        others.pop(self.layer_ids.get("inventory", ""), None)
        settings = _with_paths(self.given, project.writePath)
        entry = {
            "layers": self.layer_ids,
            "settings": settings,
            **_folder_entry(self.folder, project),
            "others": others,
        }
        project.writeEntry(*_ENTRY, json.dumps(entry))


def _folder_entry(folder: str, project: QgsProject) -> dict[str, str]:
    """Name a folder with its owner. One beside the project moves with it; any other is of that very file alone."""
    file = Path(project.absoluteFilePath())
    if folder and project.fileName() and file.parent in Path(folder).parents:
        return {"folder": Path(folder).relative_to(file.parent).as_posix(), "owner": file.name}
    return {"folder": folder, "owner": project.absoluteFilePath()}


def _own_folder(entry: Mapping[str, Any], project: QgsProject) -> str:
    """Give the folder, unless it is that of the project which this one was saved or copied from."""
    folder, file = entry.get("folder", ""), Path(project.absoluteFilePath())
    if "owner" not in entry:  # 1.1.0 named none, so only a folder that bears the project's name is surely its own
        path = Path(project.readPath(folder))
        return str(path) if path.parent == file.parent and path.name.startswith(f"{file.stem}_study") else ""
    if not folder or entry["owner"] == project.absoluteFilePath():
        return str(folder)
    return str(file.parent / folder) if entry["owner"] == file.name else ""


def follow_name(project: QgsProject, earlier: str) -> None:
    """Keep the choices true once a project that was at `earlier` has another name. A first name claims the folders."""
    entries = _entries(project)
    if not any(entries.values()):
        return

    def moved(path: str) -> str:
        return project.writePath(QgsPathResolver(earlier).readPath(path))

    for entry in entries.values():
        entry["settings"] = _with_paths(entry.get("settings", {}), moved)
        if entry.get("owner") == "":
            entry |= _folder_entry(entry["folder"], project)
    present, *others = entries.items()
    project.writeEntry(*_ENTRY, json.dumps(present[1] | {"others": dict(others)}))
