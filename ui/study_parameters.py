"""A study.json as the parameters of the algorithm."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject

from ..boilover_physics.jobs.study import StudySettings
from ..boilover_physics.results.study_file import StudyFile
from .file_sources import layer_for

INPUT_KEYS = {"tanks": "INPUT", "targets": "TARGETS", "site": "SITE", "scenarios": "SCENARIOS"}


def parameters_of(study: StudyFile, project: QgsProject | None) -> dict[str, Any]:
    """With every parameter that the file stands for, those that it leaves at their default included."""
    parameters: dict[str, Any] = dict.fromkeys(INPUT_KEYS.values())
    parameters |= {INPUT_KEYS[name]: layer_for(source, project) for name, source in study.inputs.items()}
    parameters["BACKGROUND"] = [layer_for(source, project) for source in study.backgrounds] or None
    return parameters | setting_parameters(StudySettings(**study.settings))


def setting_parameters(settings: StudySettings) -> dict[str, Any]:
    return {name.upper(): _as_parameter(value) for name, value in vars(settings).items()}


def _as_parameter(value: Any) -> Any:
    if isinstance(value, dict):
        return [cell for pair in value.items() for cell in pair] or None
    if isinstance(value, tuple):
        return list(value) or None
    return value
