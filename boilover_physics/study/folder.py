"""A study's folder, written whole or not at all. Each host adds its own way to write tables and sheets."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from ..core.job import input_of
from ..core.layer import Layer
from ..core.messages import say
from ..errors import InputError
from ..formats.geopackage import is_database
from ..formats.own_tables import Request, check_tables, opens_first
from ..formats.paths import FileSource
from ..formats.staging import Staging, check_output, staged_together
from . import Study
from .documents import DOCUMENTS, Documents
from .input_copy import copy_of
from .recipe import INPUTS, StudyFile, study_text

TABLES, SETTINGS = "study.gpkg", "study.json"


def _copy_name(name: str) -> str:
    return f"input_{name}.gpkg"


def holds_study(folder: Path) -> bool:
    return (folder / SETTINGS).is_file()


def check_folder(folder: Path, overwrite: bool, inputs: Sequence[Path]) -> None:
    """Refuse, before the work, a folder to which the study cannot be written or where something would be lost."""
    for path in (folder, *folder.parents):
        if path.exists() and not path.is_dir():
            raise InputError(say("{path} is a file. A study is written to a folder.", path=path))
    if not folder.exists():
        return
    if holds_study(folder) and not overwrite:
        raise InputError(
            f"{folder} holds a study. Choose another folder, which keeps that one to compare with, or replace it "
            "with --overwrite (overwrite=True). Other files in it are left alone."
        )
    for name in (*DOCUMENTS, SETTINGS):
        check_output(folder / name, overwrite, inputs)
    check_tables(Request(folder / TABLES, ["zones", "tanks"]), overwrite, inputs)


@contextmanager
def staged_folder(folder: Path, overwrite: bool, inputs: Sequence[Path]) -> Iterator[Staging]:
    """Stage a study's files in `folder`. A folder that had to be made goes again if the study is not written."""
    made = [parent for parent in (folder, *folder.parents) if not parent.exists()]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with staged_together(overwrite, inputs) as staging:
            staging.watch([folder / name for name in (*DOCUMENTS, SETTINGS)])
            yield staging
    except BaseException:
        for parent in made:
            with suppress(OSError):
                parent.rmdir()
        raise


def stage_study(
    study: Study,
    documents: Documents | None,
    recipe: StudyFile,
    unsaved: Mapping[str, Layer],
    folder: Path,
    staging: Staging,
    write_tables: Callable[[Sequence[Layer], Path], None],
) -> list[Path]:
    """Stage all but the sheets, and list the study's files. `unsaved` are the inputs that no file holds as read.

    Without `documents`, which may then follow, those of the earlier run are removed.
    """
    copies = {_copy_name(name): [copy_of(name, layer)] for name, layer in unsaved.items()}
    for name, tables in {TABLES: study.layers, **copies}.items():
        # The user chose none of these names, so no table of theirs gives way.
        check_tables(Request(folder / name, [table.name for table in tables]), staging.overwrite, staging.inputs)
        write_tables(tables, folder / name)
    names = [TABLES, *(documents.names if documents else ()), *copies]
    if documents:
        stage_files(documents, folder, staging)
    recipe = _with_copies(recipe, unsaved, folder)
    staging.file(folder / SETTINGS).write_text(study_text(recipe, study.settings, folder), encoding="utf-8")
    if holds_study(folder) or (staging.overwrite and (folder / TABLES).exists()):
        _remove_earlier(folder, names, recipe, staging)
    return [folder / name for name in (*names, SETTINGS)]


def stage_files(documents: Documents, folder: Path, staging: Staging) -> None:
    for name, content in documents.files.items():
        staging.file(folder / name).write_bytes(content)


def _remove_earlier(folder: Path, written: list[str], recipe: StudyFile, staging: Staging) -> None:
    """A sheet of an earlier run would pass for one of this run."""
    in_use = {source.path.resolve() for source in (*recipe.inputs.values(), *recipe.backgrounds)}
    keys = [path.stem.removeprefix("input_") for path in folder.glob(_copy_name("*"))]
    copies = [
        _copy_name(key) for key in keys if input_of(key) in INPUTS and _is_only_a_copy(folder / _copy_name(key), key)
    ]
    for name in (*DOCUMENTS, *copies):
        if name not in written and (folder / name).resolve() not in in_use:
            staging.remove(folder / name)


def _is_only_a_copy(path: Path, name: str) -> bool:
    """Whether a file is only our copy of an input: not the user's, nor one to which they have added tables."""
    return is_database(path) and opens_first(path, name)


def _with_copies(recipe: StudyFile, unsaved: Mapping[str, Layer], folder: Path) -> StudyFile:
    copies = {name: FileSource(folder / _copy_name(name), name) for name in unsaved}
    totals = {name: layer.total_rows or 0 for name, layer in unsaved.items() if (layer.total_rows or 0) > len(layer)}
    return replace(recipe, inputs={**recipe.inputs, **copies}, selected_from={**recipe.selected_from, **totals})
