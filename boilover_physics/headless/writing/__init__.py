"""Layers to files, whole or not at all. The file's ending chooses the writer."""

from __future__ import annotations

import re
import warnings
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ...core.feedback import Feedback
from ...core.layer import Layer
from ...core.messages import shown
from ...errors import BoiloverWarning, InputError
from ...formats.kml_writing import write_kml
from ...formats.own_tables import Request, check_tables
from ...formats.paths import file_beside
from ...formats.staging import Staging, check_ending, check_output, staged_together
from ...formats.staging.workspace import settle
from .gis import write_geojson, write_geopackage, write_shapefiles
from .tables import write_csv, write_xlsx

_WRITERS = {
    ".shp": write_shapefiles,
    ".geojson": write_geojson,
    ".kml": write_kml,
    ".csv": write_csv,
    ".xlsx": write_xlsx,
}
_ONE_LAYER_EACH = (".shp", ".geojson", ".csv")
ENDINGS = (".gpkg", *_WRITERS)

_HARMLESS = re.compile(
    "You are attempting to write an empty"
    "|too larger? number with respect to field width"  # a shapefile drops the last of 15 decimals
)
_NO_ROOM = re.compile(
    "No space left|File too large|disk is full|disk I/O error|quota|may be full|[Ww]rite.*(fail|error)"
)


def with_ending(path: Path) -> Path:
    """Add .gpkg to an output that has no ending, unless it is a folder."""
    return path if path.suffix or path.is_dir() else path.with_suffix(".gpkg")


def check_layers_output(path: Path, names: Sequence[str], overwrite: bool, inputs: Sequence[str | Path]) -> None:
    """Refuse, before the work, an output to which layers of these names cannot be written."""
    check_ending(path, ENDINGS)
    if path.suffix.lower() == ".gpkg":
        check_tables(Request(path, names, may_replace_users=overwrite), overwrite, inputs)
        return
    for file in [path, *files_beside(path, names[1:])]:
        check_output(file, overwrite, inputs)


def files_beside(path: Path, names: Sequence[str]) -> list[Path]:
    """Give the files to which further layers go, where they exist already."""
    if path.suffix.lower() not in _ONE_LAYER_EACH:
        return []
    return [file_beside(path, name) for name in names if file_beside(path, name).exists()]


@contextmanager
def writing(path: Path, overwrite: bool, inputs: Sequence[str | Path], feedback: Feedback) -> Iterator[Staging]:
    """Stage the files that go with the output `path`, which is the one that messages name."""
    settle([path], feedback.warn)
    with staged_together(overwrite, inputs) as staging, in_our_words(path, feedback):
        yield staging


def write_layers(
    layers: Sequence[Layer], path: Path, staging: Staging, feedback: Feedback, chosen_names: Collection[str] = ()
) -> None:
    """Write the layers. Where a format holds one, the first goes to `path` and each other one to `<path>_<layer>`."""
    check_ending(path, ENDINGS)
    own_files = sorted({layer.own_file for layer in layers if layer.own_file})
    for name in own_files:
        write_geopackage([layer for layer in layers if layer.own_file == name], path.with_name(name), staging, feedback)
    others = [layer for layer in layers if not layer.own_file]
    # Named as the standard's file, the output is that file and nothing more.
    if not others or path.name.lower() in own_files:
        return
    if path.suffix.lower() == ".gpkg":
        write_geopackage(others, path, staging, feedback, chosen_names)
    else:
        _WRITERS[path.suffix.lower()](others, staging.file(path), feedback)


@contextmanager
def in_our_words(path: Path, feedback: Feedback) -> Iterator[None]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield
        except (InputError, MemoryError):
            raise
        except Exception as error:  # each library has its own errors
            raise OSError(f"{path} was not written, and earlier files are as they were. {_cause(error)}") from error
    for category, text in dict.fromkeys((warning.category, str(warning.message)) for warning in caught):
        if category is BoiloverWarning:
            feedback.warn(text)
        elif issubclass(category, (UserWarning, RuntimeWarning)) and not _HARMLESS.search(text):
            feedback.warn(f"Check {path.name}. It was written with this remark: {shown(text, 200)}")


def _cause(error: Exception) -> str:
    if _NO_ROOM.search(f"{error} {error.__cause__}"):
        return "The disk may be full."
    return f"The cause: {shown(error, 200)}"
