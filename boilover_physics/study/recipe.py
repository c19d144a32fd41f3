"""study.json: the inputs and the settings of a study, from which either host repeats it."""

from __future__ import annotations

import json
import os
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from ..core.findings import Cause
from ..core.job import all_under, input_of, numbered
from ..core.layer import Layer
from ..core.messages import DATA, say, shown
from ..core.settings import Setting, Settings
from ..declarations.inputs import StudyInputs
from ..declarations.study_settings import StudySettings
from ..errors import InputError
from ..formats.definitions import BACKSLASH_HINT, FORMAT, read_definitions
from ..formats.paths import FileSource
from ..hazards.thresholds import built_in_sets
from .input_copy import as_first_read

# The key of each input. The command and the algorithm call the tanks the inventory.
INPUTS = {"tanks" if port.name == "inventory" else port.name: port for port in StudyInputs.ports()}
# What a file that leaves a setting out stands for: the defaults of 1.1.0, which wrote none of them.
_IMPLIED = DATA / "study_defaults.json"
_EARLIER_DEFAULT = Cause(
    "earlier_default",
    'study.json leaves out "{key}", so it keeps the default of its time, {own}. Today\'s default is {value}.',
)
_JSON_TYPES: dict[str, tuple[type, ...]] = {
    "flag": (bool,),
    "number": (int, float),
    "choices": (list, str),
    "columns": (list, str),
    "mapping": (dict,),
    "crs": (str, int),
}


@dataclass(frozen=True)
class StudyFile:
    inputs: Mapping[str, FileSource] = field(default_factory=dict)  # by their names in INPUTS
    backgrounds: tuple[FileSource, ...] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)  # only those that were given
    selected_from: Mapping[str, int] = field(default_factory=dict)  # rows of the layer that an input is a part of
    implied: Collection[str] = ()  # the settings that it leaves out, and whose default has changed since

    def overridden(
        self, inputs: Mapping[str, FileSource], backgrounds: tuple[FileSource, ...], settings: Mapping[str, Any]
    ) -> StudyFile:
        """Give a copy in which what is given overrides the file. A setting that is None is not given."""
        return StudyFile(
            {**{key: file for key, file in self.inputs.items() if input_of(key) not in inputs}, **inputs},
            backgrounds or self.backgrounds,
            {**self.settings, **{name: value for name, value in settings.items() if value is not None}},
            {name: total for name, total in self.selected_from.items() if input_of(name) not in inputs},
            self.implied,
        )

    def as_filed(self, name: str, layer: Layer, settings: Settings) -> Layer:
        """Give an input as it was first read. A copy of a selection says so, and the tanks tell of earlier defaults."""
        layer = as_first_read(layer)
        if name == "tanks":
            layer = replace(layer, notices=[*layer.notices, *self.earlier_defaults(settings)])
        return replace(layer, total_rows=self.selected_from[name]) if name in self.selected_from else layer

    def earlier_defaults(self, settings: Settings) -> list[str]:
        declared = settings.declared()
        return [
            _EARLIER_DEFAULT(
                key=name, own=json.dumps(getattr(settings, name)), value=json.dumps(declared[name].default)
            )
            for name in self.implied
            if (name in settings.in_use() or "bunds" in self.inputs)
            and (name != "land_density" or {"site", "targets"} <= set(self.inputs))
        ]


def study_inputs(layers: Mapping[str, Layer | None]) -> StudyInputs:
    """Take the layers by their keys in study.json."""
    return StudyInputs.of({input_name(key): layer for key, layer in layers.items()})


def input_name(key: str) -> str:
    return "inventory" if key == "tanks" else key


def study_key(name: str) -> str:
    return "tanks" if name == "inventory" else name


def is_file_setting(name: str, declaration: Setting, value: Any) -> bool:
    if not isinstance(value, str) or not value:
        return False
    return declaration.kind == "file" or (name == "thresholds" and value.strip().lower() not in built_in_sets())


def setting_files(settings: Settings) -> list[Path]:
    values = ((name, declaration, getattr(settings, name)) for name, declaration in settings.declared().items())
    return [Path(value) for name, declaration, value in values if is_file_setting(name, declaration, value)]


def files_of(study: StudyFile, settings: Settings) -> list[Path]:
    """List all the files that a study reads."""
    return [*(source.path for source in (*study.inputs.values(), *study.backgrounds)), *setting_files(settings)]


def read_study_file(path: Path, replaced: Collection[str] = ()) -> StudyFile:
    """Read a study's file, without the entries named in `replaced`, so that a file that has moved can be given anew."""
    entries = read_definitions(path)
    try:
        check_study_keys(entries)
        entries = {key: value for key, value in entries.items() if value is not None and key not in replaced}
        declared = StudySettings.declared()
        implied = {
            name: value
            for name, value in read_definitions(_IMPLIED).items()
            if "bunds" not in entries  # which no file of that time had
            and name not in (*entries, *replaced)
            and declared[name].checked(value) != declared[name].default
        }
        study = StudyFile(
            _sources(entries, path.parent),
            tuple(_source("background", text, path.parent) for text in _listed(entries.get("background", []))),
            _settings(entries | implied, declared, path.parent),
            _totals(entries.get("selected_from", {}), replaced),
            list(implied),
        )
        StudySettings.of(study.settings)
    except InputError as error:
        raise InputError(say("The study {path} cannot be repeated. {cause}", path=path, cause=error)) from None
    return study


def check_study_keys(keys: Iterable[str]) -> None:
    known = [*INPUTS, "background", "selected_from", *StudySettings.declared()]
    for key in keys:
        if key in known:
            continue
        if close := get_close_matches(key.replace("-", "_").lower(), known, 1):
            raise InputError(say('The key "{key}" is unknown. Did you mean "{name}"?', key=shown(key), name=close[0]))
        raise InputError(say('The key "{key}" is unknown.', key=shown(key)))


def _wrong_type(key: str, value: Any) -> InputError:
    return InputError(say('"{key}" cannot be {value}.', key=key, value=shown(json.dumps(value, ensure_ascii=False))))


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _sources(entries: Mapping[str, Any], folder: Path) -> dict[str, FileSource]:
    sources: dict[str, FileSource] = {}
    for name, port in INPUTS.items():
        if name in entries:
            listed = _listed(entries[name]) if port.many else [entries[name]]
            sources |= numbered(name, [_source(name, text, folder) for text in listed])
    return sources


def _source(key: str, text: Any, folder: Path) -> FileSource:
    if not isinstance(text, str) or not text or "\0" in text:
        raise _wrong_type(key, text)
    if set(text) & set("\b\f\n\r\t"):  # as in "data\new\tanks.csv"
        raise InputError(str(_wrong_type(key, text)), by_cause=[BACKSLASH_HINT])
    path = folder.resolve() / text.replace("\\", "/")
    with suppress(OSError, ValueError):  # a name that the system cannot hold
        source = FileSource.parse(path)
        path = Path(os.path.normpath(source.path))
        if path.exists():
            return source._replace(path=path)
    raise InputError(say('The file for "{key}" is missing: {path}', key=key, path=shown(path, 400)))


def _settings(entries: Mapping[str, Any], declared: Mapping[str, Setting], folder: Path) -> dict[str, Any]:
    settings = {name: entries[name] for name in declared if name in entries}
    for name, value in settings.items():
        items = list(value.values()) if isinstance(value, dict) else value if isinstance(value, list) else []
        holds_only_texts = all(isinstance(item, str) for item in items)
        if type(value) not in _JSON_TYPES.get(declared[name].kind, (str,)) or not holds_only_texts:
            raise _wrong_type(name, value)
        _check_value(name, declared[name], value)
        if is_file_setting(name, declared[name], value):
            settings[name] = str(_source(name, value, folder).path)
    return settings


def _check_value(key: str, declaration: Setting, value: Any) -> None:
    try:
        declaration.checked(value)
    except InputError as error:
        raise InputError(say('The key "{key}" is wrong: {cause}', key=key, cause=error)) from None


def _totals(totals: Any, replaced: Collection[str]) -> dict[str, int]:
    if not isinstance(totals, dict) or not all(
        input_of(name) in INPUTS and type(rows) is int for name, rows in totals.items()
    ):
        raise _wrong_type("selected_from", totals)
    return {name: rows for name, rows in totals.items() if input_of(name) not in replaced}


def study_text(study: StudyFile, settings: Settings, folder: Path) -> str:
    """Write a study's inputs and changed settings as JSON, for a file in `folder`."""
    entries: dict[str, Any] = {"format": FORMAT}
    for name in INPUTS:
        if paths := [source.seen_from(folder) for source in all_under(name, study.inputs)]:
            entries[name] = paths if len(paths) > 1 else paths[0]
    if study.backgrounds:
        entries["background"] = [source.seen_from(folder) for source in study.backgrounds]
    if study.selected_from:
        entries["selected_from"] = dict(study.selected_from)
    for name, item in settings.declared().items():
        value = getattr(settings, name)
        if item.affects != "look" or value != item.default:  # so that no later default can change a figure
            entries[name] = FileSource(Path(value)).seen_from(folder) if is_file_setting(name, item, value) else value
    return json.dumps(entries, ensure_ascii=False, indent=2) + "\n"
