"""A study from files or frames to its folder."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..core.feedback import Feedback, StepFeedback
from ..core.job import input_of
from ..core.layer import Layer
from ..declarations.study_settings import StudySettings
from ..errors import InputError
from ..formats.paths import FileSource
from ..formats.staging.workspace import settle
from ..jobs.table import STUDY
from ..study import Study
from ..study.documents import SCENARIO_PAGES
from ..study.folder import check_folder, stage_study, staged_folder
from ..study.input_copy import as_first_read
from ..study.recipe import INPUTS, StudyFile, check_study_keys, files_of, read_study_file, study_inputs
from .documents import as_backgrounds, write_document
from .geometry import ShapelyGeometry
from .reading import read_layer, read_people
from .writing import in_our_words
from .writing.gis import write_geopackage


def write_study(
    settings_file: Path | None,
    inputs: Mapping[str, FileSource | Layer],
    backgrounds: Sequence[FileSource | Layer],
    given: Mapping[str, Any],
    folder: Path,
    overwrite: bool,
    feedback: Feedback,
    without: Sequence[str] = (),
) -> tuple[Study, list[Path]]:
    """Run a study and write it to `folder`. What is given overrides the `settings_file`, read `without` some keys.

    An input is a file, or a layer that no file holds.
    """
    settle([folder, settings_file or folder], feedback.warn)
    unsaved = {name: source for name, source in inputs.items() if isinstance(source, Layer)}
    recipe = _recipe(settings_file, inputs, backgrounds, given, _keys(without))
    if "tanks" not in {*recipe.inputs, *unsaved}:
        raise InputError("A study needs tanks. Give them, or a study.json that names them.")
    settings = StudySettings.of(recipe.settings)
    input_files = files_of(recipe, settings)
    settle(input_files, feedback.warn)
    check_folder(folder, overwrite, input_files)

    named = settings.named_columns()
    layers = {
        key: (read_people if INPUTS[input_of(key)].many else read_layer)(*source, named)
        for key, source in recipe.inputs.items()
    } | unsaved
    layers = {name: recipe.as_filed(name, layer, settings) for name, layer in layers.items()}
    frames = [source for source in backgrounds if isinstance(source, Layer)]
    if frames:
        feedback.warn("A background that is no file is drawn, but study.json cannot name it.")
    drawn = [*frames, *(read_layer(*file) for file in recipe.backgrounds)]
    drawn = as_backgrounds(drawn, settings.background_crs, feedback.option("background_crs"), feedback)
    study = STUDY.run(study_inputs(layers), settings, ShapelyGeometry(), StepFeedback(feedback, 0.0, 0.4))
    documents = study.documents(StepFeedback(feedback, 0.4, 0.6))

    writing = StepFeedback(feedback, 0.6, 1.0)
    with staged_folder(folder, overwrite, input_files) as staging, in_our_words(folder, feedback):
        files = stage_study(
            study,
            documents,
            recipe,
            _with_stated_crs({name: as_first_read(layer) for name, layer in unsaved.items()}, study.settings),
            folder,
            staging,
            lambda tables, path: write_geopackage(tables, path, staging, writing),
        )
        for name, sheet in documents.sheets.items():
            write_document(sheet, folder / name, staging, writing, drawn)
        if documents.pages is not None:
            write_document(documents.pages, folder / SCENARIO_PAGES, staging, writing, drawn)
    return study, files


def _keys(texts: Sequence[str]) -> list[str]:
    """The keys of a study's file that `texts` name. Each may be written as its flag is."""
    joined = texts if isinstance(texts, str) else ",".join(texts)
    keys = [key.strip().replace("-", "_") for key in joined.split(",") if key.strip()]
    check_study_keys(keys)
    return keys


def _recipe(
    settings_file: Path | None,
    inputs: Mapping[str, FileSource | Layer],
    backgrounds: Sequence[FileSource | Layer],
    given: Mapping[str, Any],
    without: list[str],
) -> StudyFile:
    replaced = [*without, *inputs, *(name for name, value in given.items() if value is not None)]
    if backgrounds:
        replaced.append("background")
    stored = read_study_file(settings_file, replaced) if settings_file else StudyFile()
    files = {name: source for name, source in inputs.items() if isinstance(source, FileSource)}
    return stored.overridden(files, tuple(source for source in backgrounds if isinstance(source, FileSource)), given)


def _with_stated_crs(layers: Mapping[str, Layer], settings: StudySettings) -> dict[str, Layer]:
    """Shapes are not written without a CRS."""
    completed = dict(layers)
    for name, layer in layers.items():
        crs = getattr(settings, "crs" if name == "tanks" else f"{input_of(name)}_crs")
        if input_of(name) == "targets":
            crs = (settings.per_layer or {}).get(f"{name.partition('_')[2] or 1}:crs", crs)
        if layer.crs is None and crs and any(layer.geometry or ()):
            completed[name] = replace(layer, crs=ShapelyGeometry().crs(crs))
    return completed
