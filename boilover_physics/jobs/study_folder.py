"""A study's folder, written whole or not at all. Each host adds its own way to write tables and sheets."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from ..core.file_source import FileSource
from ..core.layer import Layer
from ..core.messages import say
from ..core.staging import Staging, check_output, staged_together
from ..errors import InputError
from ..ground import wkb
from ..inventory.table import with_user_columns
from ..results.own_tables import Request, check_tables
from ..results.study_file import INPUTS, StudyFile, study_text
from .study import SHEETS, Study

TABLES, NOTE, SETTINGS = "study.gpkg", "note.html", "study.json"


def _copy_name(name: str) -> str:
    return f"input_{name}.gpkg"


def holds_study(folder: Path) -> bool:
    return (folder / SETTINGS).is_file()


def check_folder(folder: Path, overwrite: bool, inputs: Sequence[Path]) -> None:
    """Before the work."""
    if folder.exists() and not folder.is_dir():
        raise InputError(say("{path} is a file. A study is written to a folder.", path=folder))
    if not folder.exists():
        return
    if holds_study(folder) and not overwrite:
        raise InputError(
            f"{folder} holds a study. Choose another folder, which keeps that one to compare with, or replace it "
            "with --overwrite (overwrite=True). Other files in it are left alone."
        )
    for name in (*SHEETS.values(), NOTE, SETTINGS):
        check_output(folder / name, overwrite, inputs)
    check_tables(Request(folder / TABLES, ["zones", "tanks"], may_replace_users=overwrite), overwrite, inputs)


@contextmanager
def staged_folder(folder: Path, overwrite: bool, inputs: Sequence[Path]) -> Iterator[Staging]:
    """A folder that had to be made goes again if the study is not written."""
    made = [parent for parent in (folder, *folder.parents) if not parent.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    try:
        with staged_together(overwrite, inputs) as staging:
            yield staging
    except BaseException:
        with suppress(OSError):
            for parent in made:
                parent.rmdir()
        raise


def stage_study(
    study: Study,
    recipe: StudyFile,
    unsaved: Mapping[str, Layer],
    folder: Path,
    staging: Staging,
    write_tables: Callable[[Sequence[Layer], Path], None],
) -> list[Path]:
    """All but the sheets. `unsaved` are the inputs that no file holds as they were read. Gives the study's files."""
    write_tables(study.layers, folder / TABLES)
    names = [TABLES, *study.sheets]
    if study.note is not None:
        staging.file(folder / NOTE).write_text(study.note, encoding="utf-8")
        names.append(NOTE)
    for name, layer in unsaved.items():
        write_tables([_as_table(name, layer)], folder / _copy_name(name))
        names.append(_copy_name(name))
    recipe = _with_copies(recipe, unsaved, folder)
    staging.file(folder / SETTINGS).write_text(study_text(recipe, study.settings, folder), encoding="utf-8")
    if holds_study(folder):
        _remove_earlier(folder, names, recipe, staging)
    return [folder / name for name in (*names, SETTINGS)]


def _remove_earlier(folder: Path, written: list[str], recipe: StudyFile, staging: Staging) -> None:
    """A sheet of an earlier run would pass for one of this run."""
    in_use = {source.path.resolve() for source in (*recipe.inputs.values(), *recipe.backgrounds)}
    for name in (*SHEETS.values(), NOTE, *map(_copy_name, INPUTS)):
        if name not in written and (folder / name).resolve() not in in_use:
            staging.remove(folder / name)


def _with_copies(recipe: StudyFile, unsaved: Mapping[str, Layer], folder: Path) -> StudyFile:
    copies = {name: FileSource(folder / _copy_name(name), name) for name in unsaved}
    totals = {name: layer.total_rows or 0 for name, layer in unsaved.items() if (layer.total_rows or 0) > len(layer)}
    return replace(recipe, inputs={**recipe.inputs, **copies}, selected_from={**recipe.selected_from, **totals})


def _as_table(name: str, layer: Layer) -> Layer:
    shapes = layer.geometry if any(layer.geometry or ()) else None
    return Layer(name, with_user_columns({}, layer), shapes, layer.crs, wkb.common_kind(shapes or []))
